"""A search by the user's own FragPipe, headless."""
