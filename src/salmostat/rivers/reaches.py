"""The network divided into reaches by the barriers that its water meets first, and totals along its stretches."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from salmostat.rivers.flow import Flow


@dataclass(frozen=True)
class Reaches:
    """A reach is all the river that has the same `exits`: the first barrier on each of its ways downstream.

    Barriers are numbered from 0, and reach i is the river whose only exit is barrier i. The next number, `sea`, is the
    reach with a free way to the sea, and its only exit. Later reaches lie above braids, and have several exits.
    """

    stretches: pd.DataFrame  # row (of the network), start_m, end_m, reach
    exits: list[frozenset[int]]
    below: list[int]  # the reach just below each barrier
    upwards: list[int]  # the barriers, each after all those below it

    @property
    def sea(self) -> int:
        return len(self.below)

    def totals(self, along: "Along") -> np.ndarray:
        """The sums of the quantities in each reach, of shape (reaches, quantities)."""
        row, start, end, reach = (self.stretches[name].to_numpy() for name in ("row", "start_m", "end_m", "reach"))
        sums = [np.bincount(reach, amount, len(self.exits)) for amount in along.between(row, start, end).T]
        return np.column_stack(sums)


def divide(network: pd.DataFrame, flow: Flow, row: np.ndarray, at: np.ndarray) -> Reaches:
    """Divide the network at barriers that stand `at` metres down each `row`, in one pass upstream."""
    sea, length = len(row), shapely.length(network["geometry"].to_numpy())
    barrier = np.lexsort((at, row))
    row, at = row[barrier], at[barrier]
    highest, lowest = np.diff(row, prepend=-1) != 0, np.diff(row, append=-1) != 0
    top = np.full(len(network), -1)
    top[row[highest]] = barrier[highest]

    exits = [frozenset([one]) for one in range(sea + 1)]
    numbers = {exits[sea]: sea}
    reach_of_node = np.where(flow.outflows == 0, sea, -1).tolist()
    edges = np.argsort(-flow.place[flow.start], kind="stable")
    for start, end, first in zip(*(values[edges].tolist() for values in (flow.start, flow.end, top)), strict=True):
        own, other = first if first >= 0 else reach_of_node[end], reach_of_node[start]
        if other >= 0 and other != own:
            both = exits[sea] if sea in (own, other) else exits[own] | exits[other]
            if (own := numbers.setdefault(both, len(exits))) == len(exits):
                exits.append(both)
        reach_of_node[start] = own

    at_foot = np.array(reach_of_node)[flow.end]
    below, foot_start = np.empty(sea, dtype=int), np.zeros(len(network))
    below[barrier] = np.where(lowest, at_foot[row], np.roll(barrier, -1))
    foot_start[row[lowest]] = at[lowest]
    stretches = {
        "row": np.concatenate([row, np.arange(len(network))]),
        "start_m": np.concatenate([np.where(highest, 0, np.roll(at, 1)), foot_start]),
        "end_m": np.concatenate([at, length]),
        "reach": np.concatenate([barrier, at_foot]),
    }
    upwards = barrier[np.argsort(flow.place[flow.start[row]], kind="stable")[::-1]]
    return Reaches(pd.DataFrame(stretches), exits, below.tolist(), upwards.tolist())


class Along:
    """Quantities that are spread evenly along each piece of the network, to be summed over any stretch."""

    def __init__(self, pieces: pd.DataFrame, per_km: np.ndarray) -> None:
        """`pieces` run down each edge in turn (row, start_m, end_m), and `per_km` has a row for each."""
        metres = (pieces["end_m"] - pieces["start_m"]).to_numpy()
        self._ruler = np.concatenate([[0], np.cumsum(metres)])
        self._top = self._ruler[np.flatnonzero(np.diff(pieces["row"].to_numpy(), prepend=-1))]
        self._running = np.vstack([np.zeros(per_km.shape[1]), np.cumsum(per_km * metres[:, None] / 1000, axis=0)]).T

    def between(self, row: np.ndarray, start: np.ndarray | float, end: np.ndarray) -> np.ndarray:
        """The sum of each quantity from `start` to `end` on each `row`, of shape (stretches, quantities)."""
        marks = self._top[row] + start, self._top[row] + end
        upper, lower = ([np.interp(mark, self._ruler, running) for running in self._running] for mark in marks)
        return np.subtract(lower, upper).T
