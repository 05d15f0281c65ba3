"""The one opener for text tables, and the one writer."""
