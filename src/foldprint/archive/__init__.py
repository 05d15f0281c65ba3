"""A study packed for PRIDE, from which it can be run again."""
