"""Copies of lines that lie a few metres off, as when one layer reaches a map by two different datum shifts."""

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from salmostat.rivers.lines import end_points, first_of_each
from salmostat.rivers.topology import components, join_ends, node_arrays

SAME_SHAPE_M = 0.25  # rounded coordinates, and a shift that varies along a line, change its shape by less
_LEAST_BEND_M = 1  # two straight drains may really be alike


def _twins(geometry: np.ndarray, max_distance: float) -> pd.DataFrame:
    """Pairs of lines with the same shape, listed in both orders.

    The columns are `line`, `twin`, the `shift` between them (a complex number), and `turned` if they are drawn in
    opposite directions.
    """
    (top, foot), length = end_points(geometry), shapely.length(geometry)
    middle, chord = (top + foot) / 2, foot - top
    line, twin = KDTree(middle).query_pairs(max_distance, output_type="ndarray").T
    turned = (chord[line] * chord[twin]).sum(axis=1) < 0
    twist = np.hypot(*(chord[line] - np.where(turned, -1, 1)[:, None] * chord[twin]).T)
    shift = middle[twin] - middle[line]
    alike = (twist <= SAME_SHAPE_M) & (np.abs(length[line] - length[twin]) <= SAME_SHAPE_M + length[line] / 1000)
    alike &= np.hypot(*shift.T) > SAME_SHAPE_M
    steps = np.repeat(shift[alike], shapely.get_num_coordinates(geometry[line[alike]]), axis=0)
    moved = shapely.transform(geometry[line[alike]], lambda xy: xy + steps)
    alike[alike] = shapely.hausdorff_distance(moved, geometry[twin[alike]]) <= SAME_SHAPE_M
    pairs = pd.DataFrame({"line": line, "twin": twin, "shift": shift @ [1, 1j], "turned": turned})[alike]
    back = pairs.assign(line=pairs["twin"], twin=pairs["line"], shift=-pairs["shift"])
    return pd.concat([pairs, back], ignore_index=True)


def _sums(group: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each member, the sum over its group."""
    totals = np.zeros(group.max() + 1, dtype=values.dtype)
    np.add.at(totals, group, values)
    return totals[group]


def onto_originals(lines: pd.DataFrame, max_distance: float, least_length: float) -> pd.DataFrame:
    """Move each copy within `max_distance` of its original onto it, so that the search for overlaps finds it.

    The lines of one river system are copies if at least `least_length` of them, not all straight and parallel, have
    twins in another. So are those of any system that has the same shift. Within a system, each line is tested alone.
    """
    geometry = lines["geometry"].to_numpy()
    pairs, length = _twins(geometry, max_distance), shapely.length(geometry)
    if length[pairs["line"]].sum() < least_length:
        return lines
    start, end, nodes = node_arrays(join_ends(lines, SAME_SHAPE_M / 2))
    system = components(start, end, nodes)[start].astype(np.int64)
    # A river system moves as one: onto a larger system, or else onto an earlier one.
    rank = np.argsort(np.lexsort((first_of_each(system)[system], -np.bincount(system)[system])))
    pairs = pairs[rank[pairs["twin"]] < rank[pairs["line"]]]
    line, twin, shift, turned = (pairs[name].to_numpy() for name in pairs)
    group = pd.factorize(np.where(system[line] == system[twin], -1 - pairs.index, system[line] * nodes + system[twin]))[
        0
    ]
    top, foot = end_points(geometry[line])
    chord, metres = (foot - top) @ [1, 1j], _sums(group, length[line])
    straight = np.abs(_sums(group, np.abs(chord) * np.exp(2j * np.angle(chord))))  # doubled, so that either way agrees
    sure, steps = (metres >= least_length) & (metres - straight >= _LEAST_BEND_M), np.c_[shift.real, shift.imag]
    known = KDTree(np.unique(steps[sure].round(2), axis=0)).query(steps)[0] <= SAME_SHAPE_M
    copies = np.flatnonzero(sure | (known & (system[line] != system[twin])))
    odd = np.abs(shift - _sums(group, shift * length[line]) / metres)  # a short line may have several twins
    copies = copies[first_of_each(line[copies], odd[copies])]
    geometry = geometry.copy()
    for pair in copies[np.argsort(rank[line[copies]])]:  # a copy of a copy follows it
        geometry[line[pair]] = geometry[twin[pair]].reverse() if turned[pair] else geometry[twin[pair]]
    return lines.assign(geometry=geometry)
