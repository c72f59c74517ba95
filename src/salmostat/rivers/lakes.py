"""Carrying rivers across the lakes that have no centre line."""

import numpy as np
import pandas as pd
import shapely
from scipy.sparse.csgraph import dijkstra

from salmostat.rivers.direction import shortest_links
from salmostat.rivers.faults import Faults
from salmostat.rivers.lines import first_of_each
from salmostat.rivers.topology import components, node_arrays, node_points, split_lines


def _ways_out(lines: pd.DataFrame, lakes: np.ndarray, lake_at: np.ndarray, max_distance: float) -> pd.DataFrame:
    """For each `lake`, every `line` that takes water away from it, with the `part` of the line that is in it.

    `lake_at` is the lake at each node where a river ends, else -1. Where several river systems leave a lake, the
    longest is taken.
    """
    start, end, nodes = node_arrays(lines)
    geometry, wanted = lines["geometry"].to_numpy(), np.unique(lake_at[lake_at >= 0])
    lake, line = shapely.STRtree(geometry).query(lakes[wanted], predicate="dwithin", distance=max_distance)
    lake, length = wanted[lake], shapely.length(geometry)
    outlets = np.flatnonzero(np.bincount(start, minlength=nodes) == 0)
    graph = shortest_links(end, start, length, nodes)
    outlet = dijkstra(graph, indices=outlets, min_only=True, return_predecessors=True)[2][end[line]]
    leaves = (outlet < 0) | (lake_at[np.maximum(outlet, 0)] != lake)
    lake, line = lake[leaves], line[leaves]

    top = shapely.get_point(geometry[line], 0)
    rises = (np.bincount(end, minlength=nodes)[start[line]] == 0) & shapely.dwithin(top, lakes[lake], max_distance)
    part = np.where(rises, top, shapely.intersection(geometry[line], lakes[lake]))
    system = components(start, end, nodes)[start]
    size = np.bincount(system, length)[system[line]]
    ways = pd.DataFrame({"lake": lake, "line": line, "part": part, "size": size})[~shapely.is_empty(part)]
    return ways[ways["size"] == ways.groupby("lake")["size"].transform("max")]


def cross_lakes(
    lines: pd.DataFrame, outlines: np.ndarray, tolerance: float, gap: float, faults: Faults
) -> pd.DataFrame:
    """Join each river that ends in a lake, or within `gap` of it, to the lake's outflow by a straight line."""
    start, end, nodes = node_arrays(lines)
    geometry, xy, max_distance = lines["geometry"].to_numpy(), node_points(lines), max(gap, tolerance)
    last = np.flatnonzero((np.bincount(start, minlength=nodes)[end] == 0) & lines["mouth_km"].isna().to_numpy())
    last = last[first_of_each(end[last])]
    points = shapely.points(xy[end[last]])
    tree = shapely.STRtree(outlines)
    point, outline = tree.query_nearest(points, max_distance, all_matches=False)
    if not len(point):
        return lines
    # One lake may be drawn as several outlines that touch, as at the edge of a map sheet.
    one, other = tree.query(outlines, predicate="dwithin", distance=tolerance)
    group = components(one, other, len(outlines))
    met, lake = np.unique(group[outline], return_inverse=True)
    members = pd.Series(outlines).groupby(group).indices
    lakes = shapely.get_parts(np.array([shapely.union_all(outlines[members[name]]) for name in met]), return_index=True)
    lakes = shapely.multipolygons(lakes[0], indices=lakes[1])
    last, points = last[point], points[point]
    lake_at = np.full(nodes, -1)
    lake_at[end[last]] = lake

    ways = pd.DataFrame({"point": np.arange(len(last)), "lake": lake}).merge(
        _ways_out(lines, lakes, lake_at, max_distance)
    )
    links = shapely.shortest_line(points[ways["point"]], ways["part"].to_numpy())
    best = first_of_each(ways["point"].to_numpy(), shapely.length(links))
    joined, line, links = last[ways["point"].to_numpy()[best]], ways["line"].to_numpy()[best], links[best]
    shut = np.setdiff1d(last, joined)
    faults.add("lake_outlet", lines.iloc[shut], xy[end[shut]])
    if not len(joined):
        return lines
    faults.add("lake_crossing", lines.iloc[joined], xy[end[joined]])
    inflows = lines.iloc[joined]
    added = inflows[lines.columns.intersection(["source_file", "stratum"])].assign(
        edge=inflows["edge"] + "_lake",
        geometry=links,
        lake=True,
        line=lines["line"].max() + 1 + np.arange(len(joined)),
        local_area=np.where(inflows["local_area"].notna() | inflows["uca"].notna(), 0, np.nan),
    )
    at = shapely.line_locate_point(geometry[line], shapely.get_point(links, -1))
    return split_lines(pd.concat([lines, added[shapely.length(links) > 0]], ignore_index=True), line, at, tolerance)
