"""River lines that follow the terrain, with their true order, catchment, distance to sea, altitude and gradient.

Nothing here calls the pipeline's own river code, so the one is a check on the other.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from salmostat.simulate.scale import Scale
from salmostat.simulate.terrain import CELL, Forest, Terrain

_GRADIENT_REACH = 4  # cells, about a kilometre


@dataclass(frozen=True)
class Streams:
    """The river lines. `edges` has covariates at each line's downstream end and, as `top_<name>`, its upstream end."""

    edges: pd.DataFrame
    flow: Forest  # of the rows of `edges`

    def covariates(self, rows: np.ndarray, share: np.ndarray | float) -> pd.DataFrame:
        """The covariates of points that lie a share of the way down some edges."""
        edges = self.edges.iloc[rows].reset_index(drop=True)
        names = ("altitude", "gradient", "uca", "distance_to_sea")
        return edges[["order"]].assign(**{n: edges[f"top_{n}"] * (1 - share) + edges[n] * share for n in names})


def _river_cells(terrain: Terrain, source_km2: float) -> tuple[np.ndarray, Forest]:
    """The cells that carry a river, less the third stream at any fork and the trickles that reach no other cell."""
    area, flow = terrain.area, terrain.flow
    cells = np.flatnonzero(area >= source_km2)
    cells = cells[np.argsort(-area[cells], kind="stable")]
    dropped = np.zeros(len(area))
    dropped[cells] = pd.Series(cells).groupby(flow.below[cells]).cumcount().ge(2) & terrain.land[flow.below[cells]]
    cells = cells[flow.climb(dropped)[cells] == 0]
    cells = cells[terrain.land[flow.below[cells]] | np.isin(cells, flow.below[cells])]
    number = np.full(len(area), -1)
    number[cells] = np.arange(len(cells))
    below = number[flow.below[cells]]
    return cells, Forest(np.where(below < 0, np.arange(len(cells)), below))


def _strahler(flow: Forest) -> np.ndarray:
    order, highest, total = (np.zeros(len(flow.below), int) for _ in range(3))
    for level in reversed(flow.levels):
        # With two inflows at most, their orders add up to twice the higher only when they are equal.
        order[level] = highest[level] + (total[level] == 2 * highest[level])
        np.maximum.at(highest, flow.below[level], order[level])
        np.add.at(total, flow.below[level], order[level])
    return order


def _courses(centre: np.ndarray, flow: Forest, above: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Three vertices for each cell, from its own node towards the next, bent so that the grid does not show."""
    node = 0.6 * centre + 0.2 * (centre[above] + centre[flow.below]) + rng.uniform(-0.1, 0.1, centre.shape) * CELL
    node[flow.depth == 0] = centre[flow.depth == 0]
    step = node[flow.below] - node
    sideways = step[:, ::-1] * (1, -1)
    bend = rng.normal(0, 0.09, (2, len(node), 1))
    return np.stack([node, node + step / 3 + bend[0] * sideways, node + 2 * step / 3 + bend[1] * sideways], 1).round(1)


def make_streams(terrain: Terrain, scale: Scale, rng: np.random.Generator) -> Streams:
    cells, flow = _river_cells(terrain, scale.source_km2)
    inner = np.flatnonzero(flow.depth > 0)
    inflows = np.bincount(flow.below[inner], minlength=len(cells))
    above = np.arange(len(cells))  # the larger inflow: cells are listed largest first, and `unique` finds the first
    fed, first = np.unique(flow.below[inner], return_index=True)
    above[fed] = inner[first]
    course = _courses(terrain.centres(cells), flow, above, rng)

    starts = (inflows != 1) | (flow.depth % scale.longest_edge == 0)
    top = Forest(np.where(starts, np.arange(len(cells)), above))
    inner = inner[np.lexsort((top.depth[inner], top.outlet[inner]))]
    tops, edge = np.unique(top.outlet[inner], return_inverse=True)
    lasts = inner[np.diff(edge, append=len(tops)) > 0]
    ends = flow.below[lasts]
    owner = np.concatenate([np.repeat(edge, 3), np.arange(len(tops))])
    vertices = np.concatenate([course[inner].reshape(-1, 2), course[ends, 0]])
    in_turn = np.argsort(owner, kind="stable")
    lines = shapely.linestrings(vertices[in_turn], indices=owner[in_turn])

    path = np.concatenate([course, course[flow.below, :1]], axis=1)
    to_sea = flow.climb(np.linalg.norm(np.diff(path, axis=1), axis=2).sum(axis=1))
    height, reach = terrain.height[cells], np.arange(len(cells))
    for _ in range(_GRADIENT_REACH - 1):
        reach = above[reach]

    def gradient(low: np.ndarray, high: np.ndarray) -> np.ndarray:
        return 100 * (height[high] - height[low]) / (to_sea[high] - to_sea[low])

    rivers = Forest(np.where(flow.depth[ends] > 0, np.searchsorted(tops, ends), np.arange(len(tops))))
    uca = terrain.area[cells[lasts]]
    inflow = np.bincount(rivers.below, uca * (rivers.depth > 0), len(tops))
    edges = {
        "edge": [f"E{k + 1:06d}" for k in range(len(tops))],
        "cell": cells[lasts],
        "fork": inflows[tops] == 2,
        "order": _strahler(flow)[tops],
        "local_area": (uca - inflow).round(2),
        "length_km": shapely.length(lines) / 1000,
        "uca": uca,
        "top_uca": terrain.area[cells[tops]],
        "altitude": height[ends],
        "top_altitude": height[tops],
        "distance_to_sea": to_sea[ends] / 1000,
        "top_distance_to_sea": to_sea[tops] / 1000,
        "gradient": gradient(ends, reach[lasts]),
        "top_gradient": gradient(flow.below[tops], reach[tops]),
        "geometry": lines,
    }
    return Streams(pd.DataFrame(edges), rivers)
