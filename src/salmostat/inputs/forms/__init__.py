"""The file formats that a table can be saved in. Each is read into the same grid of text."""
