"""The interface to rasters, which are read a part at a time and in their own CRS."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from affine import Affine
from pyproj import Transformer

TILE_CELLS = 2000
SHORE_M = 10  # ground less than this above sea level may be the shore


@dataclass(frozen=True)
class Grid:
    """Cells, missing where there are no data, and the transform from column and row to coordinates."""

    values: np.ndarray
    transform: Affine

    def cells(self, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The row and column of points, as fractions counted from the grid's corner."""
        back = ~self.transform
        return back.d * xy[:, 0] + back.e * xy[:, 1] + back.f, back.a * xy[:, 0] + back.b * xy[:, 1] + back.c

    def centres(self, row: np.ndarray, column: np.ndarray) -> np.ndarray:
        """The coordinates of the centres of cells."""
        to, row, column = self.transform, row + 0.5, column + 0.5
        return np.column_stack([to.a * column + to.b * row + to.c, to.d * column + to.e * row + to.f])

    def at(self, row: np.ndarray, column: np.ndarray) -> np.ndarray:
        """The values of cells, missing outside the grid."""
        inside = (row >= 0) & (row < self.values.shape[0]) & (column >= 0) & (column < self.values.shape[1])
        values = np.full(len(row), np.nan)
        values[inside] = self.values[row[inside].astype(int), column[inside].astype(int)]
        return values


class Raster(Protocol):
    """A raster that may be too large to hold. `to_own` takes the working CRS to its own; None if they are the same."""

    to_own: Transformer | None
    cell_m: float

    def around(self, xy: np.ndarray) -> Grid:
        """The cells around points given in the raster's own CRS."""

    def projected(self, bounds: np.ndarray | None) -> Grid:
        """The cells within bounds, or all of them, in the working CRS."""


def in_own_crs(raster: Raster, xy: np.ndarray) -> np.ndarray:
    """Points of the working CRS in the raster's. Moving the points leaves the cells exactly as they were measured."""
    return xy if raster.to_own is None else np.column_stack(raster.to_own.transform(xy[:, 0], xy[:, 1]))


def tiles(xy: np.ndarray, size: float) -> Iterator[np.ndarray]:
    """The positions of the points in each square of a fixed grid that has any."""
    if len(xy):
        square = np.floor(xy / size)
        order = np.lexsort((square[:, 1], square[:, 0]))
        yield from np.split(order, np.flatnonzero(np.diff(square[order], axis=0).any(axis=1)) + 1)


def heights(terrain: Raster | None, xy: np.ndarray) -> np.ndarray:
    """The height at points, bilinear between the nearest cells that have data. Missing in a cell that has none."""
    result = np.full(len(xy), np.nan)
    if terrain is None:
        return result
    for rows in tiles(xy, TILE_CELLS * terrain.cell_m):
        own = in_own_crs(terrain, xy[rows])
        grid = terrain.around(own)
        row, column = grid.cells(own)
        total, weights = np.zeros((2, len(rows)))
        for near_row in (np.floor(row - 0.5), np.floor(row + 0.5)):
            for near_column in (np.floor(column - 0.5), np.floor(column + 0.5)):
                value = grid.at(near_row, near_column)
                weight = (1 - abs(row - 0.5 - near_row)) * (1 - abs(column - 0.5 - near_column))
                total += np.nan_to_num(value * weight)
                weights += np.where(np.isnan(value), 0, weight)
        known = ~np.isnan(grid.at(row, column))
        result[rows[known]] = total[known] / weights[known]
    return result
