"""The validated study file and sample sheet."""
