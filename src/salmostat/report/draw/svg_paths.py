"""The base map as SVG paths, for the maps that a browser draws."""

import numpy as np
import shapely

from salmostat.report.draw import palette
from salmostat.report.draw.geography import BaseMap
from salmostat.report.draw.gshhg import Bounds

Attributes = dict[str, str | float]


def scenery_paths(base: BaseMap, view: Bounds, corner: tuple[float, float], unit: float = 1) -> list[Attributes]:
    """The attributes of a path for each layer in the view, the lowest first. A map with no coast has none.

    Coordinates are counted right and down from `corner`, in steps of `unit` metres.
    """
    found = base.scenery(view)
    if found is None:
        return []
    layers = [
        (np.array([shapely.box(*view)]), palette.WATER, "none"),
        (found.land, palette.LAND, palette.MAIN_RIVER),
        (found.rivers, "none", palette.MAIN_RIVER),
        (found.lakes, palette.WATER, palette.MAIN_RIVER),
        (found.islands, palette.LAND, palette.MAIN_RIVER),
        (np.append(found.countries, found.states), "none", palette.BORDER),
    ]
    paths: list[Attributes] = []
    for shapes, fill, stroke in layers:
        shapes = shapely.simplify(shapely.clip_by_rect(shapes, *view), max(base.span / 1500, unit / 2))
        lines = shapes if fill == "none" else shapely.get_rings(shapely.get_parts(shapes))
        if path := svg_path(lines, corner, "" if fill == "none" else "z", unit):
            paths.append({"d": path, "fill": fill, "stroke": stroke, "stroke-width": 0.8})
    return paths


def svg_path(lines: np.ndarray, corner: tuple[float, float], end: str = "", unit: float = 1) -> str:
    """Lines as an SVG path, in whole units from a top left corner."""
    parts = []
    for line in shapely.get_parts(lines) if len(lines) else ():
        xy = ((shapely.get_coordinates(line) - corner) * (1, -1) / unit).round().astype(int)
        if len(xy) > 1:
            parts.append(f"M{xy[0, 0]} {xy[0, 1]}l{' '.join(map(str, np.diff(xy, axis=0).ravel().tolist()))}{end}")
    return "".join(parts)
