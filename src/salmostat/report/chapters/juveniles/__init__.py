"""Chapters on the juvenile survey."""
