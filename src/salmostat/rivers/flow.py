"""What accumulates along a network with no loops: order, catchment area and distance to sea.

Each is one pass over the nodes, in plain Python lists, which at this job are faster than arrays and need no compiler.
"""

from array import array
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise, starmap

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from salmostat.rivers.direction import shortest_links


class Flow:
    """The nodes in an order that never goes upstream, and the edges that enter each.

    The passes know nodes by their place in that order. Neighbours are then near in memory, which keeps the time linear.
    """

    def __init__(self, start: np.ndarray, end: np.ndarray, nodes: int) -> None:
        self.start, self.end = start, end
        self.outflows = np.bincount(start, minlength=nodes)
        self._into = csr_array((np.ones(len(end), dtype=bool), (end, np.arange(len(end)))), shape=(nodes, len(end)))
        self.downwards = self._downwards()
        self.place = np.argsort(self.downwards)
        entering = self._into[self.downwards]
        self.edges = entering.indices  # in order of the node that they enter
        self._bounds = entering.indptr.tolist()

    def inflows(self, node: int) -> np.ndarray:
        return self._into.indices[self._into.indptr[node] : self._into.indptr[node + 1]]

    def steps(self) -> Iterator[tuple[int, range]]:
        """Each node's place, with the positions in `edges` of the edges that enter it."""
        return enumerate(starmap(range, pairwise(self._bounds)))

    def _downwards(self) -> np.ndarray:
        waiting = array("q", self.outflows.tolist())
        above, bounds = array("q", self.start[self._into.indices].tolist()), array("q", self._into.indptr.tolist())
        upwards = np.flatnonzero(self.outflows == 0).tolist()
        for node in upwards:  # grows as it is read
            for other in above[bounds[node] : bounds[node + 1]]:
                waiting[other] -= 1
                if not waiting[other]:
                    upwards.append(other)
        if len(upwards) < len(waiting):
            raise ValueError("The network has a loop.")
        return np.array(upwards[::-1], dtype=np.int64)


def strahler_order(flow: Flow, ignored: np.ndarray) -> np.ndarray:
    """Each edge's order. It rises only where two inflows of the top order got that order at different nodes.

    An `ignored` edge raises no order.
    """
    start, skip = flow.place[flow.start[flow.edges]].tolist(), ignored[flow.edges].tolist()
    order, origin = [1] * len(flow.place), list(range(len(flow.place)))
    for node, inflows in flow.steps():
        above = [start[edge] for edge in inflows if not skip[edge]]
        if above:
            top = max([order[other] for other in above])
            origins = {origin[other] for other in above if order[other] == top}
            order[node], origin[node] = (top + 1, node) if len(origins) > 1 else (top, origins.pop())
    return np.array(order, dtype=np.int64)[flow.place[flow.start]]


def total_above(flow: Flow, local: np.ndarray) -> np.ndarray:
    """For each edge, the sum of `local` over all edges upstream of it, each counted once however the river braids.

    Where a river divides, what it has gathered becomes a parcel that every arm carries. Arms that meet keep one copy
    of each parcel, and the last copy is added back to the plain sum, so only the open braids are ever remembered.
    """
    start, amount = flow.place[flow.start[flow.edges]].tolist(), local[flow.edges].tolist()
    outflows = flow.outflows[flow.downwards].tolist()
    plain, total = [0.0] * len(outflows), [0.0] * len(outflows)
    carried: dict[int, dict[int, float]] = {}
    copies: Counter[int] = Counter()
    for node, inflows in flow.steps():
        gathered = 0.0
        parcels: dict[int, float] = {}
        for edge in inflows:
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
    return np.array(total)[flow.place[flow.start]]


def distance_to_outlet(flow: Flow, length: np.ndarray) -> np.ndarray:
    """The shortest way downstream from each edge's downstream end to an outlet."""
    graph = shortest_links(flow.end, flow.start, length, len(flow.outflows))
    return dijkstra(graph, indices=np.flatnonzero(flow.outflows == 0), min_only=True)[flow.end]
