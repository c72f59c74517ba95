"""Reading users' files into checked tables. No other package opens a raw input file."""
