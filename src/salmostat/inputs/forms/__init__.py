"""The forms that a table is saved in, each read to the same grid of text."""
