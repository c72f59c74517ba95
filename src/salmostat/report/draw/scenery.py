"""The real world round a map, in the working CRS: what is shown of it, and when it is left out."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

import numpy as np
import shapely

from salmostat.report.draw import gshhg
from salmostat.report.draw.gshhg import Bounds

CREDIT = "Base map: GSHHG"
# The coast is good to about a kilometre and the rivers to a few, so smaller maps than these go without.
LEAST_SPAN_FOR_COAST_M = 30_000
LEAST_SPAN_FOR_RIVERS_M = 60_000
_COAST_ERROR_M = 1500
_OUT_AT_SEA_M = 5000
_MOST_SPAN_IN_DETAIL_M = 950_000
_NOTHING = np.array([], dtype=object)


@dataclass(frozen=True)
class Scenery:
    """Shapely geometries. The sea is whatever is not `land`, and the `islands` are those in lakes."""

    land: np.ndarray
    lakes: np.ndarray
    islands: np.ndarray
    rivers: np.ndarray
    countries: np.ndarray
    states: np.ndarray

    @classmethod
    def of(cls, layer: Callable[[str], np.ndarray], rivers: bool) -> "Scenery":
        land, lakes, islands, countries, states = map(layer, ("land", "lakes", "islands", "countries", "states"))
        return cls(land, lakes, islands, layer("rivers") if rivers else _NOTHING, countries, states)


def is_on_earth(crs: str, bounds: Bounds, xy: np.ndarray) -> bool:
    """Whether the CRS puts these points on or near land. If it does not, it is probably not their CRS."""
    if not len(xy) or degrees_of(crs, bounds) is None:
        return False
    west, south, east, north = np.add(bounds, _OUT_AT_SEA_M * np.array([-1, -1, 1, 1])).tolist()
    land = _layer("land", crs, (west, south, east, north))
    points = shapely.points(xy[:: len(xy) // 50 + 1])
    ashore = shapely.STRtree(points).query(land, "dwithin", _OUT_AT_SEA_M)[1]
    return len(set(ashore)) >= len(points) / 4


def scenery(crs: str, view: Bounds, span: float, sites: np.ndarray, rivers: bool) -> Scenery | None:
    """What lies in the view of a map whose subject is `span` metres across. None, if it would be too coarse."""
    if not _has_coast(crs, view, span):
        return None
    found = Scenery.of(lambda name: _layer(name, crs, view), rivers and span >= LEAST_SPAN_FOR_RIVERS_M)
    return replace(found, land=_taking_in(found.land, sites))


def sea_points(crs: str, view: Bounds, span: float) -> np.ndarray:
    if not _has_coast(crs, view, span):
        return np.empty((0, 2))
    grid = np.reshape(np.meshgrid(*np.linspace(view[:2], view[2:], 60).T), (2, -1)).T
    return np.delete(grid, _ashore(_layer("land", crs, view), grid), axis=0)


def _has_coast(crs: str, view: Bounds, span: float) -> bool:
    return bool(crs) and span >= LEAST_SPAN_FOR_COAST_M and degrees_of(crs, view) is not None


def _ashore(land: np.ndarray, xy: np.ndarray) -> np.ndarray:
    return shapely.STRtree(shapely.points(xy)).query(land, "intersects")[1]


def _taking_in(land: np.ndarray, sites: np.ndarray) -> np.ndarray:
    """The land, with its coast moved out round each site that is in the sea by no more than the coast's own error."""
    if not len(land) or not len(sites):
        return land
    wet = shapely.points(np.delete(sites, _ashore(land, sites), axis=0))
    (near, shores), gaps = shapely.STRtree(land).query_nearest(wet, _COAST_ERROR_M, return_distance=True)
    patches = shapely.buffer(shapely.shortest_line(wet[near], land[shores]), 300 + gaps / 2, quad_segs=3)
    land = land.copy()
    for shore in set(shores):
        land[shore] = shapely.union_all([shapely.make_valid(land[shore]), *patches[shores == shore]])
    return shapely.get_parts(land)[shapely.get_dimensions(shapely.get_parts(land)) == 2]


@lru_cache(maxsize=64)
def degrees_of(crs: str, bounds: Bounds) -> Bounds | None:
    """The longitudes and latitudes that take in these bounds. East is above 180 where they cross that line.

    There are none where the CRS is unknown, or the bounds are off its edge or go round a pole.
    """
    transformer = _to_degrees(crs)
    if transformer is None:
        return None
    west, south, east, north = bounds
    x, y = np.reshape(np.meshgrid(np.linspace(west, east, 9), np.linspace(south, north, 9)), (2, -1))
    longitude, latitude = transformer.transform(x, y)
    back = transformer.transform(longitude, latitude, direction="INVERSE")
    if not (np.hypot(back[0] - x, back[1] - y) < _COAST_ERROR_M).all():
        return None
    middle = longitude[len(x) // 2]
    longitude = middle + (longitude - middle + 180) % 360 - 180
    if np.ptp(longitude) > 170:
        return None
    return float(longitude.min()), float(latitude.min()), float(longitude.max()), float(latitude.max())


@lru_cache(maxsize=48)
def _layer(name: str, crs: str, view: Bounds) -> np.ndarray:
    """One layer in the working CRS. It runs a little past the view, so that its cut edges are not seen."""
    window = degrees_of(crs, view)
    if window is None:
        return _NOTHING
    west, south, east, north = window
    across, up = 0.03 * (east - west), 0.03 * (north - south)
    window = (west - across, max(south - up, -89.9), east + across, min(north + up, 89.9))
    detailed = max(view[2] - view[0], view[3] - view[1]) < _MOST_SPAN_IN_DETAIL_M
    # A parallel is a curve on the map, so long straight edges need points along them.
    found = shapely.segmentize(gshhg.shapes(name, window, "i" if detailed else "l"), across)
    placed = shapely.transform(
        found, lambda x, y: _to_degrees(crs).transform(x, y, direction="INVERSE"), interleaved=False
    )
    return placed[np.isfinite(shapely.length(placed))]


@cache
def _to_degrees(crs: str) -> Any:
    from pyproj import CRS, Transformer  # a simulated country never needs it
    from pyproj.exceptions import ProjError

    try:
        return (
            Transformer.from_crs(crs, "EPSG:4326", always_xy=True, force_over=True) if CRS(crs).is_projected else None
        )
    except ProjError:
        return None
