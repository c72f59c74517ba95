"""Chapters on adult stocks."""
