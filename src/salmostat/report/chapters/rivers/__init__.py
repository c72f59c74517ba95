"""Chapters on the river network and the sample frame."""
