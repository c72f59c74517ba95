"""What accumulates along a network with no loops: order, catchment area and distance to sea.

Each is one pass over the nodes, in plain Python lists, which at this job are faster than arrays and need no compiler.
"""

from collections import Counter

import numpy as np
from scipy.sparse.csgraph import dijkstra

from salmostat.rivers.direction import shortest_links


class Flow:
    """Which edges enter each node, with the nodes in an order that never goes upstream."""

    def __init__(self, start: np.ndarray, end: np.ndarray, nodes: int) -> None:
        self.start, self.end = start, end
        self.outflows = np.bincount(start, minlength=nodes)
        self.inflows: list[list[int]] = [[] for _ in range(nodes)]
        for edge, node in enumerate(end.tolist()):
            self.inflows[node].append(edge)
        waiting, starts = self.outflows.tolist(), start.tolist()
        upwards = np.flatnonzero(self.outflows == 0).tolist()
        for node in upwards:  # grows as it is read
            for edge in self.inflows[node]:
                waiting[starts[edge]] -= 1
                if not waiting[starts[edge]]:
                    upwards.append(starts[edge])
        if len(upwards) < nodes:
            raise ValueError("The network has a loop.")
        self.downwards: list[int] = upwards[::-1]


def strahler_order(flow: Flow, ignored: np.ndarray) -> np.ndarray:
    """Each edge's order. It rises only where two inflows of the top order got that order at different nodes.

    An `ignored` edge raises no order.
    """
    start, skip = flow.start.tolist(), ignored.tolist()
    order, origin = [1] * len(flow.inflows), list(range(len(flow.inflows)))
    for node in flow.downwards:
        above = [start[edge] for edge in flow.inflows[node] if not skip[edge]]
        if above:
            top = max([order[other] for other in above])
            origins = {origin[other] for other in above if order[other] == top}
            order[node], origin[node] = (top + 1, node) if len(origins) > 1 else (top, origins.pop())
    return np.array(order, dtype=np.int64)[flow.start]


def total_above(flow: Flow, local: np.ndarray) -> np.ndarray:
    """For each edge, the sum of `local` over all edges upstream of it, each counted once however the river braids.

    Where a river divides, what it has gathered becomes a parcel that every arm carries. Arms that meet keep one copy
    of each parcel, and the last copy is added back to the plain sum, so only the open braids are ever remembered.
    """
    start, amount, outflows = flow.start.tolist(), local.tolist(), flow.outflows.tolist()
    plain, total = [0.0] * len(outflows), [0.0] * len(outflows)
    carried: dict[int, dict[int, float]] = {}
    copies: Counter[int] = Counter()
    for node in flow.downwards:
        gathered = 0.0
        parcels: dict[int, float] = {}
        for edge in flow.inflows[node]:
            gathered += plain[start[edge]] + amount[edge]
            if start[edge] in carried:
                if parcels:
                    copies.subtract(parcels.keys() & carried[start[edge]].keys())
                parcels |= carried[start[edge]]
        total[node] = gathered
        if parcels:
            total[node] += sum(parcels.values())
            gathered += sum(parcels.pop(name) for name in list(parcels) if copies[name] == 1)
        if outflows[node] > 1:
            parcels[node], copies[node], gathered = gathered, 1, 0.0
            copies.update(dict.fromkeys(parcels, outflows[node] - 1))
        plain[node] = gathered
        if parcels:
            carried[node] = parcels
    return np.array(total)[flow.start]


def distance_to_outlet(flow: Flow, length: np.ndarray) -> np.ndarray:
    """The shortest way downstream from each edge's downstream end to an outlet."""
    graph = shortest_links(flow.end, flow.start, length, len(flow.outflows))
    return dijkstra(graph, indices=np.flatnonzero(flow.outflows == 0), min_only=True)[flow.end]
