"""Chapters on habitat, water chemistry and weather."""
