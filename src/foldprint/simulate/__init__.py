"""Studies with planted truth."""
