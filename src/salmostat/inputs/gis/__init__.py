"""Vector layers and rasters."""
