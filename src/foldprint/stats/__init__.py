"""Tests, linear models and multiple testing, on whole arrays."""
