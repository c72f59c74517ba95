"""The results that have a place, as layers for a GIS."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio

from salmostat.report.geography import areas
from salmostat.report.results import Results

# With no place of their own, but wanted for joining to a user's own outlines.
_JOINED = ("estimates", "grades")


def write_geopackage(path: Path, results: Results, names: list[str], dictionary: dict[str, Any]) -> None:
    """A layer for each of these tables that has geometry or coordinates, and the grades on each scale's outlines."""
    # A fixed date keeps the file the same from run to run.
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": "2000-01-01T00:00:00.000Z"})
    prefix = "SIMULATED DATA. " * results.config.simulated
    for name, table, source in _layers(results, names):
        layer = table
        if "geometry" in table:
            layer = gpd.GeoDataFrame(table, geometry="geometry", crs=results.config.crs)
        # GDAL keeps its own row number and geometry in columns, whose names must not be a user's.
        options = {"FID": "gpkg_row", "GEOMETRY_NAME": "gpkg_geometry"}
        options["DESCRIPTION"] = prefix + dictionary.get(source, {}).get("description", "")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*extension")
            pyogrio.write_dataframe(layer, path, layer=name, driver="GPKG", layer_options=options)


def _layers(results: Results, names: list[str]) -> Iterator[tuple[str, pd.DataFrame, str]]:
    """Each layer's name and content, and the table that it comes from."""
    for name in names:
        table = results[name]
        if "geometry" not in table and {"x", "y"} <= set(table.columns) and "site" in table:
            placed = table[["x", "y"]].notna().all(axis="columns")
            points = gpd.GeoSeries.from_xy(table["x"].astype(float), table["y"].astype(float))
            yield name, table.assign(geometry=points.where(placed)) if placed.any() else table, name
        elif "geometry" in table or name in _JOINED:
            yield name, table, name
    boundaries, grades = results.get("boundaries"), results.get("grades")
    if boundaries is not None:
        yield "boundaries", boundaries, "boundaries"
    if boundaries is not None and grades is not None:
        outlines = [
            pd.DataFrame({"scale": scale, "name": shapes.index, "geometry": shapes.to_numpy()})
            for scale in boundaries["scale"].unique()
            for shapes in [areas(results, scale)]
        ]
        outlined = grades.merge(pd.concat(outlines), on=["scale", "name"])
        if len(outlined):
            yield "area_grades", outlined, "grades"
