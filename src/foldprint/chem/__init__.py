"""Peptides and proteins as sequences."""
