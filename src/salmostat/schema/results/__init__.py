"""The result tables and their columns."""
