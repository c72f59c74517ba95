"""Capture probability: likelihood, model terms, selection, site densities and classical removal."""
