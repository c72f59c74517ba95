"""Catches in any layout, from typed rows to one count for each visit, species, life stage and pass."""
