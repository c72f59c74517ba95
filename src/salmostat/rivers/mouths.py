"""The mouths that the user names, and how far each is from the sea."""

import numpy as np
import pandas as pd

from salmostat.core.names import quote
from salmostat.core.problems import SalmostatError
from salmostat.rivers.topology import node_arrays


class MouthError(SalmostatError):
    """An entry of `network.mouths` that does not fit the lines."""

    def __init__(self, name: str, reason: str, remedy: str) -> None:
        self.problem, self.remedy = f"`network.mouths` names {quote(name)}, {reason}.", remedy
        super().__init__(f"{self.problem} {remedy}")


def named_mouths(lines: pd.DataFrame, mouths: dict[str, float], as_drawn: bool) -> np.ndarray:
    """For each node, the km from it to the sea if it is a named mouth, and otherwise NaN.

    A line's mouth is the end that no other line meets, or else its drawn end if no line leaves that.
    """
    start, end, nodes = node_arrays(lines)
    outflows, inflows = np.bincount(start, minlength=nodes), np.bincount(end, minlength=nodes)
    named = np.flatnonzero(lines["edge"].isin(mouths))
    names, below = lines["edge"].iloc[named].to_numpy(), np.full(nodes, np.nan)
    loose, agreed = outflows + inflows == 1, np.bincount(end[named], minlength=nodes) > 1
    for name, km in mouths.items():
        rows = named[names == name]
        if not len(rows):
            remedy = "Use the line's name in the input, as `network_faults` gives it, and not that of a dropped copy."
            raise MouthError(name, "which is not a line of the network", remedy)
        top, foot = start[rows], end[rows]
        stops = foot[outflows[foot] == 0]
        choices = [stops[loose[stops] | agreed[stops]], top[loose[top] & (not as_drawn)], stops]
        if not len(found := np.concatenate(choices)):
            raise MouthError(name, "but another line carries on from it", "Name the last line of the river.")
        below[found[0]] = km
    return below
