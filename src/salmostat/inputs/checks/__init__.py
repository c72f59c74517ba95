"""Checks of an input as a whole, and of one input against another."""
