"""Changing how a project's tables are read, one choice at a time. Each change takes settings and gives new ones."""
