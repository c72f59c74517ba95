"""What accumulates along a network with no loops: order, catchment area and distance to sea.

Each is one pass over the nodes, in plain Python lists, which at this job are faster than arrays and need no compiler.
"""

from array import array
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


def strahler_order(flow: Flow, ignored: np.ndarray, given: np.ndarray) -> np.ndarray:
    """Each edge's Strahler (1957) order, with a rule that keeps braids from raising it.

    Order rises only where two inflows of the highest order got that order at different nodes. `ignored` and `given`
    have a value for each edge. An `ignored` edge raises no order. A `given` order, 0 where there is none, is kept and
    carried on downstream.
    """
    start, skip = flow.place[flow.start[flow.edges]].tolist(), ignored[flow.edges].tolist()
    stated = given[flow.edges].tolist()
    order, origin = [1] * len(flow.place), list(range(len(flow.place)))
    for node, inflows in flow.steps():
        top, top_origin, rises = 0, node, False
        for edge in inflows:
            if skip[edge]:
                continue
            above = start[edge]
            own = stated[edge] or order[above]
            own_origin = origin[above] if own == order[above] else above
            if own > top:
                top, top_origin, rises = own, own_origin, False
            elif own == top and own_origin != top_origin:
                rises = True
        if top:
            order[node], origin[node] = (top + 1, node) if rises else (top, top_origin)
    return np.where(given > 0, given, np.array(order, dtype=np.int64)[flow.place[flow.start]])


def total_above(flow: Flow, local: np.ndarray, known: np.ndarray | None = None) -> np.ndarray:
    """For each edge, the sum of `local` over all edges upstream of it, each counted once however the river braids.

    Where a river divides, what it has gathered becomes a parcel that every arm carries. Arms that meet keep one copy
    of each parcel, and the last copy is added back to the plain sum, so only the open braids are ever remembered.

    A total that is `known` at a node replaces the sum there, and carries on downstream. Within a braid it can only
    raise the sum, since a lower one may be just that arm's share.
    """
    start, amount = flow.place[flow.start[flow.edges]].tolist(), local[flow.edges].tolist()
    outflows = flow.outflows[flow.downwards].tolist()
    stated = (
        {} if known is None else dict(zip(flow.place[known >= 0].tolist(), known[known >= 0].tolist(), strict=True))
    )
    plain, total = [0.0] * len(outflows), [0.0] * len(outflows)
    carried: dict[int, tuple[dict[int, float], float]] = {}  # the parcels, shared until they change, and their sum
    copies: dict[int, int] = {}
    none: dict[int, float] = {}
    for node, inflows in flow.steps():
        gathered, parcels, held = 0.0, none, 0.0
        for edge in inflows:
            above = start[edge]
            gathered += plain[above] + amount[edge]
            if above not in carried:
                continue
            if not parcels:
                parcels, held = carried[above]
                continue
            twice, parcels = parcels.keys() & carried[above][0].keys(), parcels | carried[above][0]
            for name in twice:
                copies[name] -= 1
                if copies[name] == 1:
                    gathered += parcels.pop(name)
            held = sum(parcels.values())
        if node in stated and (stated[node] > gathered + held or not (parcels or outflows[node] > 1)):
            gathered = stated[node] - held
        total[node] = gathered + held
        if outflows[node] > 1:
            parcels, copies[node], held, gathered = parcels | {node: gathered}, 1, total[node], 0.0
            for name in parcels:
                copies[name] += outflows[node] - 1
        plain[node] = gathered
        if parcels:
            carried[node] = parcels, held
    return np.array(total)[flow.place[flow.start]]


def downstream_of(flow: Flow, marked: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """The `marked` edges, and all below them as far as any that `stops`."""
    if not marked.any() or (marked | stops).all():
        return marked
    graph = shortest_links(flow.start[~stops], flow.end[~stops], np.ones((~stops).sum()), len(flow.outflows))
    reached = np.isfinite(dijkstra(graph, indices=np.unique(flow.end[marked]), min_only=True))
    return marked | (reached[flow.start] & ~stops)


def distance_to_sea(flow: Flow, length: np.ndarray, beyond: np.ndarray) -> np.ndarray:
    """The shortest way downstream from each edge's downstream end to the sea.

    `beyond` is the rest of the way from the end of each edge, where that is an outlet short of the sea.
    """
    sea, at_sea = len(flow.outflows), np.append(flow.outflows == 0, False)
    short = np.flatnonzero(at_sea[flow.end] & (beyond > 0))
    at_sea[flow.end[short]], at_sea[sea] = False, True
    lower, upper = np.append(flow.end, np.full(len(short), sea)), np.append(flow.start, flow.end[short])
    graph = shortest_links(lower, upper, np.append(length, beyond[short]), sea + 1)
    return dijkstra(graph, indices=np.flatnonzero(at_sea), min_only=True)[flow.end]
