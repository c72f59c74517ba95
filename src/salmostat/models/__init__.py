"""What the fitted models share: bases, smooths, design matrices and least squares."""
