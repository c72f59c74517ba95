"""Making every line run downstream.

The network's topology decides the direction, and heights are used only where it is ambiguous. On a 50 m terrain model,
about one correct line in twenty appears to run uphill.
"""

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from salmostat.rivers.faults import Faults
from salmostat.rivers.lines import first_of_each
from salmostat.rivers.topology import components, node_arrays, node_points

CLEAR_FALL_M = 5  # a smaller difference in height may be the terrain model's error
MOST_TURNED = 3  # without heights, more lines in a row than this are taken to be drawn as meant


def _turn(lines: pd.DataFrame, turn: np.ndarray) -> pd.DataFrame:
    start, end, _ = node_arrays(lines)
    geometry = lines["geometry"].to_numpy().copy()
    geometry[turn] = shapely.reverse(geometry[turn])
    return lines.assign(geometry=geometry, from_node=np.where(turn, end, start), to_node=np.where(turn, start, end))


def shortest_links(start: np.ndarray, end: np.ndarray, cost: np.ndarray, nodes: int) -> csr_array:
    """A graph that keeps the cheapest of parallel links, where a sparse matrix would add them up."""
    keep = first_of_each(start.astype(np.int64) * nodes + end, cost)
    links = (start[keep].astype(np.int32), end[keep].astype(np.int32))
    return csr_array((np.maximum(cost[keep], 1e-9), links), shape=(nodes, nodes))


def _drawn_upstream(lines: pd.DataFrame, height: np.ndarray) -> np.ndarray:
    """The lines of river systems that have more mouths than sources, and do not fall as drawn."""
    start, end, nodes = node_arrays(lines)
    system = components(start, end, nodes)
    mouths = np.bincount(system, np.bincount(start, minlength=nodes) == 0)
    sources = np.bincount(system, np.bincount(end, minlength=nodes) == 0)
    fall = np.bincount(system[start], np.nan_to_num(height[start] - height[end]), len(mouths))
    whole_file = mouths.sum() > 1.5 * sources.sum() and mouths.max() > 2
    backwards = (mouths >= sources) if whole_file else (mouths > 1.5 * sources) & (mouths > 2)
    return (backwards & (fall < CLEAR_FALL_M))[system[start]]


def _main_outlets(start: np.ndarray, end: np.ndarray, height: np.ndarray) -> np.ndarray:
    """Each system's outlet: of its lowest ends, the one that the fewest lines would have to be turned to reach."""
    nodes = len(height)
    system = components(start, end, nodes)
    outflows, inflows = np.bincount(start, minlength=nodes), np.bincount(end, minlength=nodes)
    sink = outflows == 0
    lowest_sink = np.full(system.max() + 1, np.inf)
    with np.errstate(invalid="ignore"):
        np.minimum.at(lowest_sink, system[sink], height[sink])  # unknown if any is
    low_source = (inflows == 0) & (outflows == 1) & (height < lowest_sink[system] - CLEAR_FALL_M)
    ends = np.flatnonzero(sink | low_source)
    lowest = lowest_sink.copy()
    np.minimum.at(lowest, system[low_source], height[low_source])
    too_high = height[ends] > lowest[system[ends]] + CLEAR_FALL_M

    # Moving the outlet one line downstream saves a turn, and one line upstream costs one.
    both = np.concatenate([start, end]), np.concatenate([end, start])
    origins = first_of_each(system)
    steps, downstream = (
        dijkstra(shortest_links(*both, np.repeat(costs, len(start)), nodes), indices=origins, min_only=True)
        for costs in ((1.0, 1.0), (1.0, 0.0))
    )
    turns = np.round(steps - 2 * downstream)
    return ends[first_of_each(system[ends], too_high, turns[ends], inflows[ends] > 1, height[ends])]


def _is_mouth(fork: np.ndarray, end: np.ndarray, outlet: np.ndarray) -> bool:
    """Whether a branch looks like a delta's: it leaves the river near the outlet and heads the same way."""
    branch, river = end - fork, outlet - fork
    return bool(branch @ river > 0.5 * np.hypot(*branch) * np.hypot(*river) and river @ river < 9 * branch @ branch)


def _dead_ends(lines: pd.DataFrame, height: np.ndarray, sea_level: float, named: np.ndarray) -> np.ndarray:
    """The lines to turn so that water which now stops at a dead end reaches its system's outlet."""
    start, end, nodes = node_arrays(lines)
    outlets = _main_outlets(start, end, height)
    if named.any():
        system = components(start, end, nodes)
        outlets = np.union1d(outlets[~np.isin(system[outlets], system[named])], np.flatnonzero(named))
    stops = np.setdiff1d(np.flatnonzero(np.bincount(start, minlength=nodes) == 0), outlets)
    if not len(stops):
        return np.zeros(len(lines), dtype=bool)
    costs = np.repeat([1e-6, 1.0], len(start))
    graph = shortest_links(np.concatenate([end, start]), np.concatenate([start, end]), costs, nodes)
    cost, onward, outlet = dijkstra(graph, indices=outlets, min_only=True, return_predecessors=True)
    along = np.zeros(nodes, dtype=bool)
    along[start[onward[start] == end]] = True
    against = (onward[end] == start) & ~along[end]

    xy, inflows = node_points(lines), np.bincount(end, minlength=nodes)
    drained, turned = cost < 0.5, np.zeros(nodes, dtype=bool)
    for stop in stops[np.argsort(cost[stops], kind="stable")]:
        node, wrong = stop, []
        while not drained[node]:
            drained[node] = True
            if not along[node]:
                wrong.append(node)
            node = onward[node]
        if not wrong:
            continue
        climb = (height[wrong] - height[onward[wrong]]).sum()
        if named[outlet[stop]]:
            turned[wrong] = True
        elif abs(climb) > CLEAR_FALL_M:
            turned[wrong] = climb > 0
        elif inflows[stop] > 1:
            turned[wrong] = len(wrong) <= MOST_TURNED
        elif not height[stop] <= sea_level + CLEAR_FALL_M:
            few = len(wrong) <= MOST_TURNED or (inflows[wrong] == 1).all()
            turned[wrong] = few and not _is_mouth(xy[onward[wrong[-1]]], xy[stop], xy[outlet[stop]])
    return against & turned[end]


def open_loops(lines: pd.DataFrame, as_drawn: bool, faults: Faults) -> pd.DataFrame:
    """Break each loop by reversing the lines that lead away from its exit.

    If lines must stay as drawn, each of those is detached at its upper end instead, as is a line that forms a ring.
    """
    start, end, nodes = node_arrays(lines)
    ring = start == end
    if ring.any():
        faults.add("loop", lines[ring])
        start = np.where(ring, nodes + np.cumsum(ring) - 1, start)
        lines, nodes = lines.assign(from_node=start), nodes + int(ring.sum())
    circuit = components(start, end, nodes, "strong")
    inside = circuit[start] == circuit[end]
    if not inside.any():
        return lines
    way_out = np.zeros(nodes, dtype=bool)
    way_out[start[~inside]] = True
    closed = first_of_each(circuit, ~way_out)
    way_out[closed] = True
    graph = shortest_links(end[inside], start[inside], shapely.length(lines["geometry"].to_numpy()[inside]), nodes)
    distance = dijkstra(graph, indices=np.flatnonzero(way_out), min_only=True)
    # Between two exits, water runs towards the one with the greater excess of outflows over inflows.
    gain = np.bincount(end[~inside], minlength=nodes) - np.bincount(start[~inside], minlength=nodes)
    rank = np.argsort(np.lexsort((gain, distance)))
    turn = inside & (rank[end] > rank[start])
    faults.add("loop", lines[turn])
    if as_drawn:
        return lines.assign(from_node=np.where(turn, nodes + np.cumsum(turn) - 1, start))
    return _turn(lines, turn)


def turn_downstream(
    lines: pd.DataFrame, height: np.ndarray, sea_level: float, named: np.ndarray, faults: Faults
) -> pd.DataFrame:
    """Turn the lines that are drawn against the flow.

    `height` is that of each node, missing where unknown. `named` marks the nodes that the user says are mouths; a
    river system that has any gets no other outlet.
    """
    backwards = _drawn_upstream(lines, height)
    if named.any():
        start, end, nodes = node_arrays(lines)
        system = components(start, end, nodes)
        backwards &= ~np.isin(system[start], system[end[named[end]]])
    lines = _turn(lines, backwards)
    turn = _dead_ends(lines, height, sea_level, named) | named[lines["from_node"]]
    faults.add("reversed", lines[turn != backwards])
    return _turn(lines, turn)
