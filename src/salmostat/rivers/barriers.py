"""What each barrier costs: the river above it, and the river that removing it would open."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from salmostat.rivers.flow import Flow, total_above
from salmostat.rivers.pieces import Cut, cut_network, in_lakes
from salmostat.rivers.reaches import Along, Reaches, divide
from salmostat.rivers.topology import node_arrays

_DECIMALS = 6  # differences of running totals are exact to about a millimetre


class Effects(NamedTuple):
    """`table` has the barriers' index. `opened` has the stretches that each opens: barrier, row, start_m, end_m."""

    table: pd.DataFrame
    opened: pd.DataFrame


def barrier_effects(
    network: pd.DataFrame, barriers: pd.DataFrame, cut: Cut | None = None, per_km: pd.DataFrame | None = None
) -> Effects:
    """For each barrier: barriers_below, km_above, km_opened and lake_km_opened. Lines across lakes are not river.

    `barriers` have `row` (of the network; -1 if on no river), `at` (metres down it), and perhaps `blocks`, which is
    false for those that fish can pass. `cut` brings the outlines of lakes. Each column of `per_km`, which has a row for
    each edge, is also summed over the river opened.

    A barrier opens the river that fish would gain by its removal, once any barriers between it and the river that
    they reach today were gone. So a barrier that fish can go round opens only its own arm of the braid.
    """
    cut, flow = cut or cut_network(network), Flow(*node_arrays(network))
    per_km = pd.DataFrame(index=network.index) if per_km is None else per_km
    river = ~in_lakes(network, cut)
    extras = per_km.to_numpy(dtype=float)[cut.pieces["row"].to_numpy()] * river[:, None]
    along = Along(cut.pieces, np.column_stack([river, ~river, extras]).astype(float))

    placed = barriers[barriers["row"] >= 0]
    row, at = placed["row"].to_numpy(dtype=int), placed["at"].to_numpy(dtype=float)
    blocks = placed["blocks"].to_numpy(dtype=bool) if "blocks" in placed else np.ones(len(placed), dtype=bool)
    reaches = divide(network, flow, row[blocks], at[blocks])
    openers = pd.DataFrame(_openers(reaches), columns=["reach", "barrier"], dtype=int)
    opened = np.zeros((len(placed), 2 + per_km.shape[1]))
    opener = np.flatnonzero(blocks)[openers["barrier"]]
    np.add.at(opened, opener, reaches.totals(along)[openers["reach"]])

    whole = along.between(np.arange(len(network)), 0, shapely.length(network["geometry"].to_numpy()))[:, 0]
    above = total_above(flow, whole)[row] + along.between(row, 0, at)[:, 0]
    just_below = _reach_at(reaches, row, at)
    just_below[blocks] = reaches.below
    table = pd.DataFrame(opened.round(_DECIMALS), placed.index, ["km_opened", "lake_km_opened", *per_km.columns]).abs()
    table.insert(0, "barriers_below", pd.array(_barriers_to_pass(reaches)[just_below], dtype="Int64"))
    table.insert(1, "km_above", above.round(_DECIMALS))
    stretches = reaches.stretches.merge(openers.assign(barrier=placed.index[opener]), on="reach")
    stretches = stretches.loc[stretches["end_m"] > stretches["start_m"], ["barrier", "row", "start_m", "end_m"]]
    return Effects(table.reindex(barriers.index), stretches.reset_index(drop=True))


def _openers(reaches: Reaches) -> Iterator[tuple[int, int]]:
    """Each reach with each barrier that opens it: any of its exits that has none of the others below it."""
    yield from ((barrier, barrier) for barrier in range(reaches.sea))
    braided = reaches.exits[reaches.sea + 1 :]
    # Sets of barriers are held as bits, and only the exits of braids need one.
    bit = {barrier: 1 << place for place, barrier in enumerate(frozenset().union(*braided))}
    lower = [0] * (reaches.sea + 1)
    for barrier in reaches.upwards if braided else ():
        for other in reaches.exits[reaches.below[barrier]]:
            lower[barrier] |= lower[other] | bit.get(other, 0)
    for reach, exits in enumerate(braided, reaches.sea + 1):
        every = sum(bit[barrier] for barrier in exits)
        yield from ((reach, barrier) for barrier in sorted(exits) if not lower[barrier] & every)


def _barriers_to_pass(reaches: Reaches) -> np.ndarray:
    """For each reach, the fewest barriers on any way to it from the sea."""
    passed = [0] * (reaches.sea + 1)
    for barrier in reaches.upwards:
        passed[barrier] = 1 + min(passed[other] for other in reaches.exits[reaches.below[barrier]])
    return np.array([min(passed[other] for other in exits) for exits in reaches.exits])


def _reach_at(reaches: Reaches, row: np.ndarray, at: np.ndarray) -> np.ndarray:
    """The reach at each place. At a barrier it is the one below."""
    stretches = reaches.stretches[reaches.stretches["row"].isin(row)]
    # Complex numbers sort by their real part, and then by their imaginary one.
    tops = stretches["row"].to_numpy() + 1j * stretches["start_m"].to_numpy()
    order = np.argsort(tops, kind="stable")
    return stretches["reach"].to_numpy()[order[np.searchsorted(tops[order], row + 1j * at, side="right") - 1]]
