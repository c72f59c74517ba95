"""Site studies: calibration, cohort survival and open-population abundance."""
