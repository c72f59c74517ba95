"""What chapters are given and are made of: results, text and tables."""
