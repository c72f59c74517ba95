"""Users' files to checked tables: the only code that sees a raw file."""
