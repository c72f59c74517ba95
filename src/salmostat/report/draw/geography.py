"""The outlines and rivers that lie under every map."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from salmostat.report.blocks.results import Results

# The first of these that the project has is drawn as the land.
OUTLINE_SCALES = ("region", "stratum", "hydrometric_area", "catchment")
MOST_RIVERS = 3000
SMALLEST_SPAN_M = 2000.0


@dataclass(frozen=True)
class BaseMap:
    """Shapely geometries, either set of which may be empty, and the bounds (west, south, east, north) to show."""

    bounds: tuple[float, float, float, float]
    land: np.ndarray
    rivers: np.ndarray

    @property
    def aspect(self) -> float:
        """Height over width."""
        west, south, east, north = self.bounds
        return (north - south) / (east - west)


def base_map(results: Results, points: pd.DataFrame | None = None) -> BaseMap | None:
    """A base that takes in the project's `boundaries` and `network`, if the chapter uses them, and these `x` and `y`.

    There is none when nothing has a place.
    """
    land = next((found.to_numpy() for scale in OUTLINE_SCALES if len(found := areas(results, scale))), np.array([]))
    network = results.get("network")
    rivers = np.array([]) if network is None else network["geometry"].to_numpy()
    corners = [shapely.total_bounds(shapes).reshape(2, 2) for shapes in (land, rivers) if len(shapes)]
    if points is not None:
        corners.append(points[["x", "y"]].dropna().to_numpy(dtype=float))
    if not sum(map(len, corners)):
        return None
    bounds = bounds_around(np.concatenate(corners))
    detail = max(bounds[2] - bounds[0], bounds[3] - bounds[1]) / 3000
    if network is not None:
        rivers = main_rivers(network)
    return BaseMap(bounds, simplified(land, detail), simplified(rivers, detail))


def areas(results: Results, scale: str) -> pd.Series:
    """The outline of each area at a scale, by name. It is empty where the project has none."""
    boundaries = results.get("boundaries")
    if boundaries is None:
        return pd.Series([], dtype=object)
    layer = boundaries[boundaries["scale"] == scale]
    parts = layer.groupby("name", sort=True)["geometry"]
    return pd.Series({name: shapely.union_all(part) if len(part) > 1 else part.iloc[0] for name, part in parts})


def outlines(results: Results, scale: str, sites: pd.DataFrame) -> tuple[pd.Series, bool]:
    """The outline of each area at a scale, and whether they had to be sketched from the sites for want of any."""
    given = areas(results, scale)
    if scale not in sites or given.index.isin(sites[scale]).any():
        return given, False
    return _sketched(sites.dropna(subset=["x", "y", scale]), scale), True


def _sketched(sites: pd.DataFrame, scale: str) -> pd.Series:
    """Give each area the ground that is near its sites, and nearer to them than to any others."""
    if sites.empty:
        return pd.Series([], dtype=object)
    xy = sites[["x", "y"]].to_numpy(dtype=float)
    west, south, east, north = bounds_around(xy)
    span = max(east - west, north - south)
    _, kept = np.unique(np.floor(xy / (span / 120)), axis=0, return_index=True)
    points, names = shapely.multipoints(xy[kept]), sites[scale].to_numpy()[kept]
    # Grown widely and then shrunk, which closes the gaps between neighbours. What is left fits the map's margin.
    grown, radius = span * max(0.035, 1.2 / np.sqrt(len(kept))), span * np.clip(0.4 / np.sqrt(len(kept)), 0.015, 0.033)
    discs = shapely.buffer(shapely.points(xy[kept]), grown, quad_segs=8)
    ground = shapely.union_all(discs).buffer(radius - grown)
    ground = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(ground))))
    if len(set(names)) == 1:
        return pd.Series({names[0]: ground})
    cells = shapely.get_parts(shapely.voronoi_polygons(points, extend_to=ground.buffer(span), ordered=True))
    cells = shapely.make_valid(cells)
    return pd.Series({name: shapely.union_all(cells[names == name]) & ground for name in sorted(set(names))})


def main_rivers(network: pd.DataFrame, most: int = MOST_RIVERS) -> np.ndarray:
    """The lines of the largest rivers. Drawing every stream of a country would hide what the map is about."""
    size = "uca" if network["uca"].notna().any() else "order"
    return network.sort_values(size, ascending=False, kind="stable")["geometry"].to_numpy()[:most]


def simplified(shapes: np.ndarray, tolerance: float) -> np.ndarray:
    return shapely.simplify(shapes, tolerance) if len(shapes) else shapes


def bounds_around(xy: Any) -> tuple[float, float, float, float]:
    """Bounds with a margin, never a sliver, even round a single point."""
    low, high = np.min(xy, axis=0), np.max(xy, axis=0)
    span = np.maximum(high - low, max(0.4 * (high - low).max(), SMALLEST_SPAN_M))
    half = span / 2 + 0.04 * span.max()
    (west, south), (east, north) = (low + high) / 2 - half, (low + high) / 2 + half
    return float(west), float(south), float(east), float(north)
