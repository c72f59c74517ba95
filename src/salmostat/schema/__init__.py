"""What a project may hold: its config, its inputs and its result tables."""
