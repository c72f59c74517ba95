"""Which named areas places are in, and which areas are neighbours.

`boundaries` has a row for each polygon: scale, name, first_year, last_year and geometry.
"""

import numpy as np
import pandas as pd
import shapely

from salmostat.core.problems import Problems
from salmostat.rivers.lines import first_of_each

FOR_GOOD = 2200  # a last year at or after this, such as 9999, means that there is no end
OFFSHORE_M = 1000  # river mouths often lie just off a coarsely drawn coast
TOUCHING_M = 10  # outlines that were drawn one at a time leave slivers between neighbours


def in_force(table: pd.DataFrame, year: int | None) -> np.ndarray:
    """Which rows apply in a year. With no year, those that have no end."""
    first, last = (table[name].astype(float).to_numpy() for name in ("first_year", "last_year"))
    return np.isnan(last) | (last >= FOR_GOOD) if year is None else ~(first > year) & ~(last < year)


def containing(polygons: np.ndarray, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of a point and a polygon that it is in or on."""
    polygon, point = shapely.STRtree(shapely.points(xy)).query(polygons, predicate="intersects")
    return point, polygon


def names_at(areas: pd.DataFrame, xy: np.ndarray, within: float = 0) -> pd.Series:
    """The name of the area that each point is in: the smallest if several, else the nearest within a distance."""
    polygons, labels = areas["geometry"].to_numpy(), areas["name"].to_numpy()
    names = np.full(len(xy), None, dtype=object)
    point, polygon = containing(polygons, xy)
    best = first_of_each(point, shapely.area(polygons)[polygon], polygon)
    names[point[best]] = labels[polygon[best]]
    outside = np.flatnonzero(pd.isna(names) & np.isfinite(xy).all(axis=1))
    if within and len(outside):
        point, polygon = shapely.STRtree(polygons).query_nearest(shapely.points(xy[outside]), max_distance=within)
        best = first_of_each(point, polygon)
        names[outside[point[best]]] = labels[polygon[best]]
    return pd.Series(names, dtype="str")


def latest_outlines(boundaries: pd.DataFrame) -> pd.DataFrame:
    """The boundaries, without the strata outlines that were no longer in force in the latest year."""
    strata = boundaries[boundaries["scale"] == "stratum"]
    latest = int(strata["last_year"].max()) if len(strata) and strata["last_year"].notna().all() else None
    return boundaries.drop(strata.index[~in_force(strata, latest)])[["scale", "name", "geometry"]]


def memberships(boundaries: pd.DataFrame, xy: np.ndarray) -> pd.DataFrame:
    """A column for each scale, naming the area that each point is in."""
    columns = {
        str(scale): names_at(areas, xy, OFFSHORE_M if scale == "hydrometric_area" else 0)
        for scale, areas in boundaries.groupby("scale", sort=True)
    }
    return pd.DataFrame(columns, index=pd.RangeIndex(len(xy)))


def neighbours_of(areas: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """Each pair of areas that touch, both ways round. An island is linked to its nearest area."""
    polygons, names = areas["geometry"].to_numpy(), areas["name"].to_numpy()
    one, other = shapely.STRtree(polygons).query(polygons, predicate="dwithin", distance=TOUCHING_M)
    pairs = {(a, b) for a, b in zip(names[one], names[other], strict=True) if a != b}
    for island in sorted(set(names) - {pair[0] for pair in pairs}):
        others = np.flatnonzero(names != island)
        if len(others):
            whole = shapely.geometrycollections(polygons[names == island])
            nearest = names[others[shapely.STRtree(polygons[others]).query_nearest(whole).min()]]
            pairs |= {(island, nearest), (nearest, island)}
            problems.add("note", f"The area {island} touches no other.", f"Its neighbour is the nearest, {nearest}.")
    return pd.DataFrame(sorted(pairs), columns=["name", "neighbour"], dtype="str")
