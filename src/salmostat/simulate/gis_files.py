"""The simulated country's layers and rasters, in the formats that a national agency would hold them in."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio

from salmostat.project.geopackage import write_layers
from salmostat.simulate.country import BENCHMARKS, Country
from salmostat.simulate.districts import outlines
from salmostat.simulate.rasters import elevation, fine_transform
from salmostat.simulate.scale import CRS
from salmostat.simulate.truth import wetted_width


def _write_raster(grid: np.ndarray, transform: rasterio.Affine, scale: float, path: Path) -> None:
    profile = {"height": grid.shape[0], "width": grid.shape[1], "count": 1, "dtype": grid.dtype, "transform": transform}
    with rasterio.open(path, "w", "GTiff", crs=CRS, tiled=True, compress="deflate", predictor=2, **profile) as raster:
        raster.write(grid, 1)
        raster.scales = (scale,)


def write_gis(country: Country, folder: Path) -> None:
    transform = fine_transform(country.terrain)
    decimetres = (10 * elevation(country.terrain, country.streams)).round().astype(np.int16)
    _write_raster(decimetres, transform, 0.1, folder / "elevation.tif")
    _write_raster(country.cover, transform, 1, folder / "land_cover.tif")
    edges = country.streams.edges.assign(width=wetted_width(country.streams.edges["uca"]).round(1))
    files = {
        "network": {"network": edges[["edge", "local_area", "width", *BENCHMARKS.values(), "geometry"]]},
        "barriers": {"barriers": country.barriers.drop(columns="row")},
        "lakes": {"lakes": pd.DataFrame({"geometry": country.lakes})},
        "boundaries": {scale: outlines(country.terrain, area) for scale, area in country.areas.items()},
    }
    for name, layers in files.items():
        located = {layer: gpd.GeoDataFrame(table, crs=CRS) for layer, table in layers.items()}
        write_layers(located, folder / f"{name}.gpkg")
