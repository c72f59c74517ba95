"""A coast, hills and the paths that water takes through them.

Heights are built up from the sea along the drainage, with slopes that ease as catchments grow, and the drainage is then
found again from the heights. A few rounds carve branching valleys, and no round can leave a hollow that does not drain.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage, sparse
from scipy.sparse.csgraph import dijkstra

from salmostat.simulate.scale import SOUTH, WEST

CELL = 200.0
CELL_KM2 = (CELL / 1000) ** 2
SEA_M = -2.0
_ROUNDS = 7
_STEPS = [(row, column) for row in (-1, 0, 1) for column in (-1, 0, 1) if row or column]


def noise(shape: tuple[int, ...], km: float, rng: np.random.Generator, roughness: float = 1.6) -> np.ndarray:
    """A standardised random field with features of about `km` and smaller. A higher `roughness` is smoother."""
    north, east = fft.fftfreq(shape[0], CELL / 1000)[:, None], fft.rfftfreq(shape[1], CELL / 1000)
    # The rocks have a grain from south-west to north-east.
    frequency = np.hypot((north + east) * 0.55, (north - east) * 0.9).astype(np.float32)
    spectrum = fft.rfft2(rng.standard_normal(shape, np.float32)) * np.hypot(frequency, 1 / km) ** -roughness
    field = fft.irfft2(spectrum, shape)
    return (field - field.mean()) / field.std()


class Forest:
    """Things that each drain to one other, such as cells or river lines. An outlet drains to itself."""

    def __init__(self, below: np.ndarray) -> None:
        self.below = below
        depth, outlet = (below != np.arange(len(below))).astype(np.int16), below
        while (further := depth[outlet]).any():
            depth, outlet = depth + further, outlet[outlet]
        self.depth, self.outlet = depth, outlet
        self.levels = np.split(np.argsort(depth, kind="stable"), np.cumsum(np.bincount(depth))[:-1])[1:]

    def gather(self, values: np.ndarray) -> np.ndarray:
        """Each one's value plus all the values upstream."""
        total = values.astype(float)
        for level in reversed(self.levels):
            np.add.at(total, self.below[level], total[level])
        return total

    def climb(self, values: np.ndarray) -> np.ndarray:
        """Each one's value plus the values on its way to the outlet."""
        total = values.astype(float)
        for level in self.levels:
            total[level] += total[self.below[level]]
        return total


@dataclass(frozen=True)
class Terrain:
    """A grid whose first row is the northern one. Its arrays are flat, one entry a cell."""

    shape: tuple[int, int]
    land: np.ndarray
    height: np.ndarray  # m
    area: np.ndarray  # km² that drain through the cell
    flow: Forest  # sea cells are the outlets
    lake: np.ndarray

    @property
    def north(self) -> float:
        return SOUTH + self.shape[0] * CELL

    def centres(self, cells: np.ndarray) -> np.ndarray:
        row, column = np.divmod(cells, self.shape[1])
        return np.column_stack([WEST + (column + 0.5) * CELL, self.north - (row + 0.5) * CELL])

    def cells(self, xy: np.ndarray) -> np.ndarray:
        return ((self.north - xy[:, 1]) // CELL * self.shape[1] + (xy[:, 0] - WEST) // CELL).astype(np.intp)


def _land(shape: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
    """One large island, with firths, a ragged west coast and some smaller islands."""
    south, east = np.ogrid[-1 : 1 : shape[0] * 1j, -1 : 1 : shape[1] * 1j]
    width_km = shape[1] * CELL / 1000
    radius = (np.abs(south) ** 2.6 + np.abs(east + 0.12 * np.sin(3.5 * south)) ** 2.6) ** (1 / 2.6)
    ragged = 0.075 * (1 - 0.6 * east) * noise(shape, width_km / 7, rng, 2.0)
    rim = np.maximum(np.abs(south), np.abs(east)) ** 30
    firths = 0.11 * (1 - 0.8 * east) * np.exp(-((noise(shape, width_km / 2.5, rng, 2.7) / 0.2) ** 2))
    land = 0.8 - radius + 0.11 * noise(shape, width_km / 1.5, rng, 2.6) + ragged - firths - 0.6 * rim > 0
    land = ndimage.binary_fill_holes(ndimage.binary_opening(land, iterations=2))
    return land & (rim < 0.8)


def _first_heights(land: np.ndarray, cost: np.ndarray) -> np.ndarray:
    """The cheapest way to the sea from each cell, so that water gathers along the bands of soft rock."""
    cells = np.flatnonzero(land)
    near = np.column_stack([cells + row * land.shape[1] + column for row, column in _STEPS])
    steps = cost[near] * np.hypot(*np.transpose(_STEPS))
    graph = sparse.csr_array((steps.ravel(), near.ravel(), np.append(0, np.cumsum(8 * land))), (land.size, land.size))
    shore = cells[~land.ravel()[near].all(axis=1)]
    return np.where(land.ravel(), dijkstra(graph, indices=shore, min_only=True) + cost.min(), 0)


def _drain(height: np.ndarray, land: np.ndarray) -> tuple[Forest, np.ndarray]:
    """Send each cell down its steepest slope. Also gives the length of that step."""
    cells = np.flatnonzero(land)
    offsets, lengths = np.array(_STEPS) @ (land.shape[1], 1), np.hypot(*np.transpose(_STEPS)) * CELL
    way = np.argmax([(height[cells] - height[cells + o]) / m for o, m in zip(offsets, lengths, strict=True)], axis=0)
    below, step = np.arange(land.size), np.zeros(land.size)
    below[cells], step[cells] = cells + offsets[way], lengths[way]
    return Forest(below), step


def _flood(
    height: np.ndarray, area: np.ndarray, flow: Forest, count: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Sink some valleys behind a sill, and say which cells that puts under water."""
    sills = rng.choice(np.flatnonzero((area > 25) & (area < 200) & (height > 40)), count, replace=False)
    depth = np.zeros(len(height))
    depth[sills] = rng.uniform(10, 22, count)
    sunk, lake = height - flow.climb(depth), np.zeros(len(height), bool)
    for level in flow.levels:
        surface = sunk[flow.below[level]]
        lake[level] = sunk[level] < surface
        sunk[level] = np.maximum(sunk[level], surface)
    return sunk, lake


def make_terrain(shape: tuple[int, int], lakes: int, rng: np.random.Generator) -> Terrain:
    land = _land(shape, rng)
    inland = ndimage.distance_transform_edt(land) * CELL / 1000
    west = np.linspace(1, -1, shape[1])
    highland = 1 / (1 + np.exp(-(1.2 * noise(shape, 45, rng, 2.4) + 1.6 * west + np.minimum(inland / 7, 2) - 1.2)))
    hardness = np.exp(0.35 * noise(shape, 4, rng, 1.0))
    steepness = ((0.022 + 0.085 * highland) * hardness).ravel()

    valleys = np.abs(noise(shape, 25, rng, 2.0)) + 0.08
    height = _first_heights(land, (valleys * hardness**2 * (0.15 + highland) * (1 + 6 * np.exp(-inland / 2))).ravel())
    for turn in range(_ROUNDS):
        flow, step = _drain(height, land)
        area = flow.gather(land.ravel() * CELL_KM2) * land.ravel()
        settled = flow.climb(step * steepness * (area + 0.06) ** -0.43)
        height = settled if turn == 0 else 0.3 * height + 0.7 * settled
    height, lake = _flood(height, area, flow, lakes, rng)
    return Terrain(shape, land.ravel(), np.where(land.ravel(), height, SEA_M), area, flow, lake)
