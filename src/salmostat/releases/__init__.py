"""Frozen runs: making them, checking them, and explaining what has changed since."""
