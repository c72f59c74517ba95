"""From a file's headers and cells to our typed columns."""
