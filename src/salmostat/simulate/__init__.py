"""The simulated example country, whose truth is known."""
