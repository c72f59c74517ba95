"""River networks, terrain, snapping, covariates and the sample frame."""
