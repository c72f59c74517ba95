"""Chapters on the populations of single waters."""
