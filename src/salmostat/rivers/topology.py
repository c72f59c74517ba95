"""Joining loose lines into a graph: parts, shared ends, junctions in mid-line, and gaps.

Each function takes and returns a table of lines with `edge` and `geometry`, and carries its other columns along.
"""

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from salmostat.rivers.faults import Faults
from salmostat.rivers.lines import MeasuredLines, end_points, first_of_each, spans_between

POSSIBLE_GAP_M = 250


def components(start: np.ndarray, end: np.ndarray, nodes: int, connection: str = "weak") -> np.ndarray:
    """For each node, the number of the connected piece that it is in."""
    links = coo_array((np.ones(len(start), dtype=bool), (start, end)), shape=(nodes, nodes))
    return connected_components(links, connection=connection)[1]


def node_arrays(lines: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, int]:
    """Each line's upstream and downstream node, and the number of nodes."""
    start, end = lines["from_node"].to_numpy(), lines["to_node"].to_numpy()
    return start, end, int(max(start.max(initial=-1), end.max(initial=-1))) + 1


def node_points(lines: pd.DataFrame) -> np.ndarray:
    """The coordinates of each node."""
    start, end, nodes = node_arrays(lines)
    xy = np.zeros((nodes, 2))
    xy[start], xy[end] = end_points(lines["geometry"].to_numpy())
    return xy


def _divide(lines: pd.DataFrame, parent: np.ndarray, parts: np.ndarray) -> pd.DataFrame:
    """Replace lines by their parts, which share out the local area by length."""
    length = shapely.length(parts)
    whole = np.bincount(parent, length)[parent]
    share = np.divide(
        length, whole, out=np.ones(len(parts)), where=whole > 0
    )  # joining its ends may shrink a line away
    divided = lines.iloc[parent].reset_index(drop=True)
    return divided.assign(geometry=parts, local_area=divided["local_area"] * share)


def single_lines(lines: pd.DataFrame, faults: Faults) -> pd.DataFrame:
    """One simple line a row."""
    geometry = lines["geometry"].to_numpy().copy()
    several = shapely.get_num_geometries(geometry) > 1
    faults.add("multi_part", lines[several])
    geometry[several] = shapely.line_merge(geometry[several], directed=True)
    parts, parent = geometry, np.arange(len(geometry))
    if (shapely.get_type_id(geometry) != shapely.GeometryType.LINESTRING).any():
        parts, parent = shapely.get_parts(geometry, return_index=True)
    real = shapely.length(parts) > 0
    return _divide(lines, parent[real], parts[real])


def join_ends(lines: pd.DataFrame, tolerance: float) -> pd.DataFrame:
    """Number the nodes, from west to east, and move line ends that are within the tolerance onto one point."""
    geometry = lines["geometry"].to_numpy()
    ends = np.concatenate(end_points(geometry))
    places, place = np.unique(ends[:, 0] + 1j * ends[:, 1], return_inverse=True)
    xy = np.column_stack([places.real, places.imag])
    near = KDTree(xy).query_pairs(tolerance, output_type="ndarray")
    # The two ends of a very short line stay apart, or it would become a loop.
    own = np.sort(place.reshape(2, -1), axis=0)
    near = near[~np.isin(near[:, 0] * len(xy) + near[:, 1], own[0] * len(xy) + own[1])]
    node_of_place = components(near[:, 0], near[:, 1], len(xy))
    node = node_of_place[place]
    if len(near):
        target = xy[first_of_each(node_of_place, -np.bincount(place))][node]
        coordinates, counts = shapely.get_coordinates(geometry), shapely.get_num_coordinates(geometry)
        stop = np.cumsum(counts)
        coordinates[np.concatenate([stop - counts, stop - 1])] = target
        geometry = shapely.set_coordinates(geometry.copy(), coordinates)
    return lines.assign(geometry=geometry, from_node=node[: len(lines)], to_node=node[len(lines) :])


def cut_lines(lines: pd.DataFrame, line: np.ndarray, at: np.ndarray, tolerance: float) -> pd.DataFrame:
    """Cut the rows `line` at `at` metres from their starts."""
    geometry = lines["geometry"].to_numpy()
    measured = MeasuredLines(geometry)
    parent, start, end = spans_between(measured.length, line, at, tolerance / 2)
    parts, cut = geometry[parent], np.bincount(parent)[parent] > 1
    parts[cut] = measured.stretches(parent[cut], start[cut], end[cut])
    return _divide(lines, parent, parts)


def split_lines(lines: pd.DataFrame, line: np.ndarray, at: np.ndarray, tolerance: float) -> pd.DataFrame:
    """Cut lines as `cut_lines` does, and number the nodes again."""
    return join_ends(cut_lines(lines, line, at, tolerance), tolerance)


def split_at_junctions(lines: pd.DataFrame, tolerance: float, faults: Faults) -> pd.DataFrame:
    """Split each line where the loose end of another touches its middle."""
    start, end, nodes = node_arrays(lines)
    geometry, xy = lines["geometry"].to_numpy(), node_points(lines)
    loose = np.flatnonzero((np.bincount(start, minlength=nodes) == 0) | (np.bincount(end, minlength=nodes) == 0))
    points = shapely.points(xy[loose])
    point, line = shapely.STRtree(geometry).query(points, predicate="dwithin", distance=tolerance)
    node = loose[point]
    # A line that ends close by is a neighbour across a very short line, not a junction.
    apart = np.minimum(np.hypot(*(xy[start[line]] - xy[node]).T), np.hypot(*(xy[end[line]] - xy[node]).T)) > tolerance
    point, line = point[apart], line[apart]
    if not len(line):
        return lines
    best = first_of_each(point, shapely.distance(points[point], geometry[line]), line)
    point, line = point[best], line[best]
    faults.add("unsplit_junction", lines.iloc[line], xy[loose[point]])
    return split_lines(lines, line, shapely.line_locate_point(geometry[line], points[point]), tolerance)


def close_gaps(lines: pd.DataFrame, tolerance: float, gap: float, faults: Faults) -> pd.DataFrame:
    """Extend a river that stops within `gap` of another river system to meet it, and report wider gaps.

    A line with a `mouth_km` ends at a mouth that the user named, and stays as it is.
    """
    start, end, nodes = node_arrays(lines)
    geometry, xy = lines["geometry"].to_numpy().copy(), node_points(lines)
    is_outlet = np.bincount(start, minlength=nodes) == 0
    last = np.flatnonzero(is_outlet[end] & lines["mouth_km"].isna().to_numpy())
    last = last[first_of_each(end[last])]
    points, system = shapely.points(xy[end[last]]), components(start, end, nodes)
    point, line = shapely.STRtree(geometry).query(points, predicate="dwithin", distance=max(gap, POSSIBLE_GAP_M))
    other = system[end[last[point]]] != system[end[line]]
    point, line = point[other], line[other]
    distance = shapely.distance(points[point], geometry[line])
    best = first_of_each(point, distance, line)
    point, line, distance = point[best], line[best], distance[best]
    at = shapely.line_locate_point(geometry[line], points[point])
    length = shapely.length(geometry[line])
    # Two mouths side by side on a shore are two rivers.
    inland = ~(is_outlet[end[line]] & (length - at <= np.maximum(2 * distance, gap)))
    wide, narrow = inland & (distance > gap), inland & (distance <= gap)
    faults.add("possible_gap", lines.iloc[last[point[wide]]], shapely.get_coordinates(points[point[wide]]))
    if not narrow.any():
        return lines

    short, line, at, length = last[point[narrow]], line[narrow], at[narrow], length[narrow]
    faults.add("gap", lines.iloc[short], xy[end[short]])
    # A river that stops short of a confluence was meant to reach it, not the bank just beside it.
    to_start, to_end = (np.hypot(*(xy[node[line]] - xy[end[short]]).T) for node in (start, end))
    at = np.where(np.minimum(to_start, to_end) > gap, at, np.where(to_start <= to_end, 0, length))
    targets = shapely.get_coordinates(shapely.line_interpolate_point(geometry[line], at))
    target_of = dict(zip(end[short], targets, strict=True))
    for row in np.flatnonzero(np.isin(end, end[short])):
        geometry[row] = shapely.linestrings([*shapely.get_coordinates(geometry[row]), target_of[end[row]]])
    return split_lines(lines.assign(geometry=geometry), line, at, tolerance)
