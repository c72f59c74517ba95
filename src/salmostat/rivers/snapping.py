"""Putting points on the nearest river, and saying why those that miss it may have done so."""

from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Transformer

from salmostat.core.problems import Problems
from salmostat.rivers.lines import first_of_each

# Snapping is doubtful if another river is within this ratio of the distance, plus a GPS error.
RIVAL_RATIO, RIVAL_M = 1.5, 10
ON_LINE_M = 0.1  # a point this close to a line was placed from the map, and has no GPS error
ROUNDED_M = 1.5  # how far such a point can move when cut to whole metres, as in a ten-figure grid reference
FAR_M = 5000  # a point this far from every river has more than a measurement error
FIT = 0.8  # the share of points that a corrected reading of the coordinates must put on a river
OTHER_CRS = ("EPSG:27700", "EPSG:29903", "EPSG:2157", "EPSG:3857", "EPSG:3035", "EPSG:5070")
SWAPPED = "x and y are swapped"
_PART = r"_[0-9]+$"


def _distances(tree: shapely.STRtree, xy: np.ndarray, limit: float | None = None) -> np.ndarray:
    """The distance from each point to the nearest line; infinite beyond the limit.

    A limit must be small, as shapely lists every line within it.
    """
    distance = np.full(len(xy), np.inf)
    real = np.flatnonzero(np.isfinite(xy).all(axis=1))
    if len(real):
        found = tree.query_nearest(shapely.points(xy[real]), limit, return_distance=True, all_matches=False)
        distance[real[found[0][0]]] = found[1]
    return distance


@cache
def _transformer(source: CRS | str, target: CRS | str) -> Transformer:
    return Transformer.from_crs(source, target, always_xy=True)


def _other_readings(xy: np.ndarray, crs: CRS, centre: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """The usual mistakes, each with where the points would be if it were put right."""

    def moved(points: np.ndarray, source: CRS | str, target: CRS | str) -> np.ndarray:
        return np.column_stack(_transformer(source, target).transform(*points.T))

    yield SWAPPED, xy[:, ::-1]
    degrees = moved(xy, crs, "EPSG:4326")
    yield "longitude and latitude are swapped", moved(degrees[:, ::-1], "EPSG:4326", crs)
    yield "the longitude has the wrong sign", moved(degrees * [-1, 1], "EPSG:4326", crs)
    yield "the coordinates are degrees (EPSG:4326)", moved(xy, "EPSG:4326", crs)
    yield "the coordinates are degrees (EPSG:4326), latitude first", moved(xy[:, ::-1], "EPSG:4326", crs)
    yield "the coordinates are in kilometres", xy * 1000
    longitude, latitude = moved(centre[None], crs, "EPSG:4326")[0]
    zone = int(np.nan_to_num(longitude, posinf=0) + 180) // 6
    utm = [f"EPSG:{(32601 if latitude >= 0 else 32701) + (zone + step) % 60}" for step in (0, -1, 1)]
    for other in (*utm, *OTHER_CRS):
        yield f"the coordinates are in {other}, {CRS(other).name}", moved(xy, other, crs)


def _likely_causes(tree: shapely.STRtree, xy: np.ndarray, file: np.ndarray, limit: float, crs: CRS) -> np.ndarray:
    """For each point, the mistake that best explains where it is, or None.

    Where rivers are dense, some misread points land on one by chance. So a file is judged whole before its points
    are judged singly, and when it is misread none of its points is trusted.
    """
    distance = _distances(tree, xy)
    distance[distance > FAR_M] = np.inf
    causes = np.full(len(xy), None, dtype=object)
    if (distance <= limit).all():
        return causes
    bounds = shapely.total_bounds(tree.geometries)
    for cause, other in _other_readings(xy, crs, (bounds[:2] + bounds[2:]) / 2):
        would_be = _distances(tree, other, limit)
        for name in dict.fromkeys(file):
            rows = (file == name) & pd.isna(causes)
            fits_better = rows.sum() >= 5 and np.median(would_be[rows]) < np.median(distance[rows]) / 4
            if fits_better and np.mean(would_be[rows] <= limit) >= FIT > np.mean(distance[rows] <= limit):
                causes[rows] = cause
        hopeless = np.isinf(distance) | ((cause == SWAPPED) & (distance > limit) & (would_be <= limit / 4))
        causes[pd.isna(causes) & hopeless & (would_be <= limit)] = cause
        if not (np.isinf(distance) & pd.isna(causes)).any():
            break  # any mistake but a swap throws points far from the rivers
    return causes


def _named_rows(edges: pd.Series, names: pd.Series) -> pd.DataFrame:
    """Each `point` with the `row` of the line that it names, or with those of the parts that the line was cut into."""
    wanted = pd.DataFrame({"point": np.arange(len(names)), "edge": names.array}).dropna()
    lines = pd.DataFrame({"row": np.arange(len(edges)), "edge": edges.array})
    found = [wanted.merge(lines, on="edge")]
    while len(wanted := wanted[~wanted["point"].isin(found[-1]["point"])]) and len(lines):
        lines = lines[lines["edge"].str.contains(_PART)]
        lines = lines.assign(edge=lines["edge"].str.replace(_PART, "", regex=True))
        found.append(wanted.merge(lines, on="edge"))
    return pd.concat(found)


def _pins(network: pd.DataFrame, points: pd.DataFrame, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The row of the line that each point names as its `edge`, and its distance from it.

    The distance is missing where a point names no line, and infinite where the network has no such line.
    """
    row, distance = np.full(len(xy), -1), np.full(len(xy), np.nan)
    if "edge" not in points or points["edge"].isna().all():
        return row, distance
    names = points["edge"].convert_dtypes().astype("str").where(np.isfinite(xy).all(axis=1))  # 17.0 is line 17
    distance[names.notna()] = np.inf
    point, line = _named_rows(network["edge"], names)[["point", "row"]].to_numpy(dtype=int).T
    gap = shapely.distance(shapely.points(xy[point]), network["geometry"].to_numpy()[line])
    best = first_of_each(point, gap, -line)
    row[point[best]], distance[point[best]] = line[best], gap[best]
    return row, distance


def snap(network: pd.DataFrame, points: pd.DataFrame, limit: float, crs: object) -> pd.DataFrame:
    """Snap points (x, y, source_file, and perhaps `edge`) to the network.

    A point goes to the line that it names as its `edge`. Any other goes to the nearest line within `limit`, and at a
    tie to the larger river, and then to the lower.

    Gives `row` (of the network; -1 if not snapped), `at` (metres down it), `snap_m` (also for those too far away),
    `snap_status`, `rival_order`, `cause` where the coordinates seem to be misread, `pinned` where the named line was
    used, and `pin_m`, the distance from that line.
    """
    lines, order = network["geometry"].to_numpy(), network["order"].to_numpy()
    tree, xy = shapely.STRtree(lines), points[["x", "y"]].to_numpy(dtype=float)
    located = np.flatnonzero(np.isfinite(xy).all(axis=1))
    row, at = np.full(len(xy), -1), np.full(len(xy), np.nan)
    distance, rival, cause = at.copy(), at.copy(), np.full(len(xy), None, dtype=object)
    distance[located] = _distances(tree, xy[located])
    cause[located] = _likely_causes(tree, xy[located], points["source_file"].to_numpy()[located], limit, CRS(crs))

    # An `edge` may refer to an older map. A point exactly on another line, far from the named one, stays there.
    pin_row, pin_m = _pins(network, points, xy)
    pinned = (pin_m <= limit) | ((pin_m <= FAR_M) & (distance > ON_LINE_M) & pd.isna(cause))
    row[pinned], distance[pinned], cause[pinned] = pin_row[pinned], pin_m[pinned], None

    near = np.flatnonzero((distance <= limit) & pd.isna(cause) & ~pinned)
    spots = shapely.points(xy[near])
    margin = np.where(distance[near] <= ROUNDED_M, distance[near] + 1e-6, RIVAL_RATIO * distance[near] + RIVAL_M)
    point, line = tree.query(spots, predicate="dwithin", distance=margin)
    gap = shapely.distance(spots[point], lines[line]).round(6)
    area, to_sea = network["uca"].fillna(0).to_numpy(), network["distance_to_sea"].to_numpy()
    best = first_of_each(point, gap, -order[line], -area[line], to_sea[line], line)
    row[near] = line[best]
    at[row >= 0] = shapely.line_locate_point(lines[row[row >= 0]], shapely.points(xy[row >= 0]))
    others = np.flatnonzero(order[line] != order[row[near[point]]])
    second = others[first_of_each(point[others], gap[others], line[others])]
    rival[near[point[second]]] = order[line[second]]

    cases = [~np.isfinite(xy).all(axis=1), pd.notna(cause), row < 0, ~np.isnan(rival)]
    status = np.select(cases, ["no_coordinates", "misread", "distant", "doubtful"], "snapped")
    columns = {"row": row, "at": at, "snap_m": distance, "snap_status": status, "rival_order": rival, "cause": cause}
    table = pd.DataFrame(columns | {"pinned": pinned, "pin_m": pin_m})
    return table.astype({"snap_status": "str", "rival_order": "Int64", "cause": "str"})


def report_snapping(points: pd.DataFrame, what: str, loss: str, limit: float, problems: Problems) -> None:
    """List the points that were not snapped, or only just. They have `snap`'s columns, a `name` and their source."""
    rows = points[points["snap_status"] == "misread"]
    texts = [f"{what} {row.name} is in the wrong place: most likely {row.cause}." for row in rows.itertuples()]
    remedy = f"It was not snapped, {loss}. Correct the coordinates, or the input's `columns` or `crs`."
    problems.add_rows("warning", rows, texts, remedy, "x")

    rows = points[points["snap_status"] == "distant"]
    all_astray = len(rows) == points["snap_m"].count() and (rows["snap_m"] > FAR_M).all()
    hint = " None is near the network, so a wrong CRS is the likely cause." if all_astray else ""
    texts = [
        f"{what} {name} is {f'{gap:,.0f} m' if gap < FAR_M else f'{gap / 1000:,.0f} km'} from the nearest river.{hint}"
        for name, gap in zip(rows["name"], rows["snap_m"], strict=True)
    ]
    remedy = f"It was not snapped, {loss}. Check its coordinates, or raise network.snap_m from {limit:g}."
    problems.add_rows("warning", rows, texts, remedy, "x")

    rows = points[points["snap_status"] == "no_coordinates"]
    problems.add_rows(
        "note", rows, f"{what} " + rows["name"] + " has no coordinates.", f"It was not snapped, {loss}.", "x"
    )

    rows = points[points["snap_status"] == "doubtful"]
    texts = [
        f"{what} {row.name} is {row.snap_m:.0f} m from its river, and about as near to one of order {row.rival_order}."
        for row in rows.itertuples()
    ]
    action = "The nearer was used. If that is wrong, name its line in a column `edge`, or move the point onto it."
    problems.add_rows("note", rows, texts, action, "x")

    for used, action in (
        (True, "It was put on that line all the same. Check its `edge` and its coordinates."),
        (False, "Its `edge` was not used. Correct it to a name in the table `network`, or leave it blank."),
    ):
        rows = points[(points["pin_m"] > limit) & (points["pinned"] == used)]
        texts = [
            f"{what} {name} names a line that is {'not in the network' if gap == np.inf else f'{gap:,.0f} m away'}."
            for name, gap in zip(rows["name"], rows["pin_m"], strict=True)
        ]
        problems.add_rows("warning", rows, texts, action, "edge")
