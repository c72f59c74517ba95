"""A first config, guessed from a user's file."""
