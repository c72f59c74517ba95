"""Populations at single sites: calibration, cohort survival and open-population abundance."""
