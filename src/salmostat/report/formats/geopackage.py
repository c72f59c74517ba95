"""The results that have a place, as layers for a GIS."""

from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import pandas as pd

from salmostat.project.geopackage import write_layers
from salmostat.report.blocks.results import Results
from salmostat.report.draw.geography import areas

# With no place of their own, but wanted for joining to a user's own outlines.
_JOINED = ("estimates", "grades")


def write_geopackage(path: Path, results: Results, names: list[str]) -> None:
    """A layer for each of these tables that has geometry or coordinates, and the grades on each scale's outlines."""
    layers = {}
    for name, table in _layers(results, names):
        # A layer travels far from its report, so each row says that it is simulated.
        layer = table.assign(simulated=True) if results.config.simulated else table
        layers[name] = (
            gpd.GeoDataFrame(layer, geometry="geometry", crs=results.config.crs) if "geometry" in layer else layer
        )
    write_layers(layers, path)


def _layers(results: Results, names: list[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    for name in names:
        table = results[name]
        if "geometry" not in table and {"x", "y"} <= set(table.columns) and "site" in table:
            placed = table[["x", "y"]].notna().all(axis="columns")
            points = gpd.GeoSeries.from_xy(table["x"].astype(float), table["y"].astype(float))
            yield name, table.assign(geometry=points.where(placed)) if placed.any() else table
        elif "geometry" in table or name in _JOINED:
            yield name, table
    boundaries, grades = results.get("boundaries"), results.get("grades")
    if boundaries is not None:
        yield "boundaries", boundaries
    if boundaries is not None and grades is not None:
        outlines = [
            pd.DataFrame({"scale": scale, "name": shapes.index, "geometry": shapes.to_numpy()})
            for scale in boundaries["scale"].unique()
            for shapes in [areas(results, scale)]
        ]
        outlined = grades.merge(pd.concat(outlines), on=["scale", "name"])
        if len(outlined):
            yield "area_grades", outlined
