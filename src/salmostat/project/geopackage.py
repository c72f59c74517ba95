"""GeoPackages on disk."""

from collections.abc import Mapping
from pathlib import Path

import geopandas as gpd
import pyogrio


def write_layers(layers: Mapping[str, gpd.GeoDataFrame], path: Path) -> None:
    """Write a new GeoPackage whose bytes depend only on its layers."""
    path.unlink(missing_ok=True)
    # GDAL would otherwise stamp each layer with the time of writing.
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": "2000-01-01T00:00:00.000Z"})
    try:
        for name, layer in layers.items():
            # Version 1.2 opens without a warning in the older QGIS and ArcGIS that many offices have.
            pyogrio.write_dataframe(layer, path, layer=name, driver="GPKG", dataset_options={"VERSION": "1.2"})
    finally:
        pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": None})
