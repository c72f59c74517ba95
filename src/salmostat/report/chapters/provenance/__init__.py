"""Chapters on what the results were made from."""
