"""Catchments, hydrometric areas, strata and regions, which nest and follow the watersheds; and their outlines."""

import heapq

import numpy as np
import pandas as pd
import shapely
from rasterio import Affine, features
from scipy import ndimage

from salmostat.simulate.scale import REGION_NAMES, RIVER_NAMES, WEST, Scale
from salmostat.simulate.terrain import CELL, Terrain


def _borders(labels: np.ndarray) -> list[dict[int, int]]:
    """For each label, the length of its border with each neighbour."""
    count = labels.max() + 1
    a = np.concatenate([labels[1:].ravel(), labels[:, 1:].ravel()])
    b = np.concatenate([labels[:-1].ravel(), labels[:, :-1].ravel()])
    a, b = a[a != b], b[a != b]
    pairs, lengths = np.unique(np.concatenate([a * count + b, b * count + a]), return_counts=True)
    borders: list[dict[int, int]] = [{} for _ in range(count)]
    for pair, length in zip(pairs.tolist(), lengths.tolist(), strict=True):
        borders[pair // count][pair % count] = length
    return borders


def _merge(basins: np.ndarray, size: np.ndarray, count: int) -> np.ndarray:
    """Join the smallest area to a small, close neighbour until `count` are left. Gives each label's new number."""
    borders, size, group = _borders(basins), size.copy(), np.arange(len(size))
    queue = sorted(zip(size.tolist(), range(len(size)), strict=True))
    left = len(size)
    while left > count:
        was, small = heapq.heappop(queue)
        if was != size[small]:
            continue
        into = max(borders[small], key=lambda other: borders[small][other] / size[other] ** 1.5)
        for other, length in borders[small].items():
            del borders[other][small]
            if other != into:
                borders[into][other] = borders[other][into] = borders[into].get(other, 0) + length
        size[into] += size[small]
        group[group == small] = into
        heapq.heappush(queue, (int(size[into]), into))
        left -= 1
    return np.unique(group, return_inverse=True)[1]


def divide(terrain: Terrain, scale: Scale) -> dict[str, pd.Categorical]:
    """For each scale, the name of the area that each cell is in; missing in the sea and outside named areas."""
    land, cells = terrain.land, np.arange(len(terrain.land))
    mouth = np.where(land[terrain.flow.below], -1, cells)
    for level in terrain.flow.levels[1:]:
        mouth[level] = mouth[terrain.flow.below[level]]
    basin = np.full(len(land), -1)
    basin[land] = np.unique(mouth[land], return_inverse=True)[1]

    # The sea goes to the nearest coast, so that islands have neighbours.
    nearest = ndimage.distance_transform_edt(~land.reshape(terrain.shape), return_distances=False, return_indices=True)
    labels = basin.reshape(terrain.shape)[tuple(nearest)]
    areas = {}
    for name, names in (
        ("hydrometric_area", [f"HA{k + 1:02d}" for k in range(scale.hydrometric_areas)]),
        ("stratum", list(scale.stratum_names)),
        ("region", list(REGION_NAMES[: scale.regions])),
    ):
        labels = _merge(labels, np.bincount(labels.ravel()[land]), len(names))[labels]
        on_land = labels.ravel()[land]
        from_north = np.argsort(np.argsort(np.bincount(on_land, cells[land]) / np.bincount(on_land)))
        areas[name] = pd.Categorical.from_codes(np.where(land, from_north[labels.ravel()], -1), names)

    rank = np.where(land, np.argsort(np.argsort(-np.bincount(basin[land]), kind="stable"))[basin], -1)
    rivers = list(RIVER_NAMES[: scale.rivers])
    areas["catchment"] = pd.Categorical.from_codes(np.where(rank < scale.rivers, rank, -1), rivers)
    protected = [f"River {name}" for name in rivers[: scale.protected_sites]]
    areas["sac"] = pd.Categorical.from_codes(np.where(rank < scale.protected_sites, rank, -1), protected)
    return areas


def _without_steps(ring: list[tuple[float, float]]) -> np.ndarray:
    """Smooth an outline by joining the midpoints of the cells' sides.

    Neighbours still share a border, and no cell's centre changes area.
    """
    corners = shapely.get_coordinates(shapely.segmentize(shapely.linestrings(ring), CELL)).round()
    return (corners[1:] + corners[:-1]) / 2


def outlines(terrain: Terrain, area: pd.Categorical) -> pd.DataFrame:
    """The name and outline of each area."""
    codes = area.codes.reshape(terrain.shape).astype(np.int16)
    parts: list[list[shapely.Polygon]] = [[] for _ in area.categories]
    for shape, code in features.shapes(codes, codes >= 0, transform=Affine(CELL, 0, WEST, 0, -CELL, terrain.north)):
        shell, *holes = map(_without_steps, shape["coordinates"])
        parts[int(code)].append(shapely.Polygon(shell, holes))
    shapes = shapely.simplify([shapely.MultiPolygon(polygons) for polygons in parts], 0)
    return pd.DataFrame({"name": area.categories, "geometry": shapes})


def lake_outlines(terrain: Terrain) -> np.ndarray:
    """The flooded cells, rounded off into shores."""
    discs = shapely.buffer(shapely.points(terrain.centres(np.flatnonzero(terrain.lake))), 2 * CELL, quad_segs=4)
    return shapely.set_precision(shapely.get_parts(shapely.union_all(discs).buffer(-1.1 * CELL, quad_segs=4)), 1)
