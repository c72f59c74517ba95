"""What every layer uses: problems, progress, names, wording and model formulas."""
