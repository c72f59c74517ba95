"""GeoPackages on disk."""

import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

import geopandas as gpd
import pyogrio


def write_layers(layers: Mapping[str, gpd.GeoDataFrame], path: Path) -> None:
    """Write a new GeoPackage whose bytes depend only on its layers."""
    path.unlink(missing_ok=True)
    if "!" in str(path):  # pyogrio would cut the path there, as in the address of a file in an archive
        with tempfile.TemporaryDirectory(prefix="salmostat-") as folder:
            _write(layers, plain := Path(folder, "layers.gpkg"))
            shutil.move(plain, path)
    else:
        _write(layers, path)


def _write(layers: Mapping[str, gpd.GeoDataFrame], path: Path) -> None:
    # GDAL would otherwise stamp each layer with the time of writing.
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": "2000-01-01T00:00:00.000Z"})
    try:
        for name, layer in layers.items():
            # Version 1.2 opens without a warning in the older QGIS and ArcGIS that many offices have.
            pyogrio.write_dataframe(layer, path, layer=name, driver="GPKG", dataset_options={"VERSION": "1.2"})
    finally:
        pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": None})
