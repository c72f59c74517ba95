"""From salmon and trout field data to a graded, reproducible stock report."""
