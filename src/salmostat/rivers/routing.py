"""Flow over a terrain model: the rivers that it implies, or the area that drains to rivers already drawn."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyflwdir
import shapely
from affine import Affine
from scipy import ndimage

from salmostat.rivers.grid import SHORE_M, Grid
from salmostat.rivers.lines import MeasuredLines, first_of_each, spread

# Deep and wide enough for a drawn river to win over a valley floor that the terrain puts a cell or two away.
BURN_M, BANK_M = 20, 50
EIGHT_WAYS = np.ones((3, 3), dtype=bool)
PIT = 0  # the D8 code of a cell that drains nowhere


def _beside(mask: np.ndarray, rim: bool = True) -> np.ndarray:
    """The cells in or next to a mask, and with `rim` those on the grid's rim."""
    padded = np.pad(mask, 1, constant_values=rim)
    rows = padded[:-2] | padded[1:-1] | padded[2:]
    return rows[:, :-2] | rows[:, 1:-1] | rows[:, 2:]


def _land(height: np.ndarray, sea_level: float) -> np.ndarray:
    """Cells with data, less the low ground that reaches the edge of the data. A hollow inland is not sea."""
    label, _ = ndimage.label(np.pad(~(height > sea_level), 1, constant_values=True), EIGHT_WAYS)
    return (label[1:-1, 1:-1] != label[0, 0]) & ~np.isnan(height)


def _burn(surface: np.ndarray, rivers: np.ndarray, cell_m: float) -> None:
    """Cut a trench with sloping sides along the river cells."""
    trench = np.zeros(surface.shape, dtype=bool)
    trench.flat[rivers] = True
    steps = int(np.clip(round(BANK_M / cell_m), 1, 10))
    for _ in range(steps + 1):
        surface[trench] -= BURN_M / steps
        trench = _beside(trench, rim=False)


def _route(grid: Grid, land: np.ndarray, rivers: np.ndarray, sea_level: float) -> pyflwdir.FlwdirRaster:
    """Flow directions to the shore, the edge of the data, or the river cells, with hollows filled."""
    surface = np.where(land, grid.values, np.float32(np.nan))
    if len(rivers):
        _burn(surface, rivers, np.sqrt(abs(grid.transform.determinant)))
    # Water runs round a hole in the data; it does not vanish into it.
    label, _ = ndimage.label(np.pad(~land, 1, constant_values=True), EIGHT_WAYS)
    edge = land & _beside(label[1:-1, 1:-1] == label[0, 0])
    del label
    outlets = np.union1d(np.flatnonzero(edge), rivers)
    directions = pyflwdir.fill_depressions(surface, idxs_pit=outlets, nodata=np.nan)[1]
    # Water that reaches the shore enters the sea, and does not run along the beach.
    shore = edge & (_beside(grid.values <= sea_level, rim=False) | (grid.values < sea_level + SHORE_M))
    directions[shore & (surface >= grid.values)] = PIT
    directions.flat[rivers] = PIT
    return pyflwdir.from_array(directions, ftype="d8", check_ftype=False)


def _cut_off(grid: Grid, basin: np.ndarray, line_of_basin: np.ndarray, lines: int, sea_level: float) -> np.ndarray:
    """Which lines drain ground at the edge of the data. Basins count from 1, and are 0 where there is none."""
    on_edge = basin[_beside(np.isnan(grid.values)) & (grid.values > sea_level + SHORE_M)]
    return np.bincount(line_of_basin[on_edge[on_edge > 0] - 1], minlength=lines) > 0


def _islands(grid: Grid, sea_level: float, least_cells: float) -> Iterator[tuple[Grid, np.ndarray]]:
    """Each landmass large enough for a river, on a grid of its own, so that no memory is spent on the sea."""
    label, _ = ndimage.label(_land(grid.values, sea_level), EIGHT_WAYS)
    with_shore = [
        tuple(slice(max(side.start - 1, 0), side.stop + 1) for side in box) for box in ndimage.find_objects(label)
    ]
    boxes = [(box, label[box] == number) for number, box in enumerate(with_shore, 1)]
    del label
    for box, land in boxes:
        if land.sum() >= max(least_cells, 2):
            yield Grid(grid.values[box], grid.transform @ Affine.translation(box[1].start, box[0].start)), land


def _trace(grid: Grid, land: np.ndarray, min_km2: float, sea_level: float) -> pd.DataFrame:
    """The rivers of one landmass, a line from each source or confluence to the next."""
    flow = _route(grid, land, np.empty(0, dtype=np.int64), sea_level)
    cell_km2 = abs(grid.transform.determinant) / 1e6
    drained = flow.upstream_area("cell").ravel()
    cells = np.flatnonzero(drained >= min_km2 / cell_km2)
    area, below = drained[cells] * cell_km2, np.searchsorted(cells, flow.idxs_ds[cells])
    flows = below != np.arange(len(cells))
    inflows = np.bincount(below[flows], minlength=len(cells))
    heads = np.flatnonzero((inflows != 1) & flows)
    stops, onward = ((inflows != 1) | ~flows).tolist(), below.tolist()
    path, sizes = [], []
    for head in heads.tolist():
        line = [head, onward[head]]
        while not stops[line[-1]]:
            line.append(onward[line[-1]])
        path += line
        sizes.append(len(line))
    if not sizes:
        return pd.DataFrame()
    steps, stop = np.array(path), np.cumsum(sizes)
    xy = grid.centres(*np.divmod(cells[steps], land.shape[1]))
    lines = shapely.linestrings(xy, indices=spread(np.array(sizes))[0])
    # A confluence's cell belongs to the line that leaves it. Steps from cell to cell would overstate the length.
    last = np.where(inflows[steps[stop - 1]] > 1, steps[stop - 2], steps[stop - 1])
    arriving = np.bincount(below[flows], area[flows], len(cells))[heads]
    return pd.DataFrame(
        {
            "geometry": shapely.simplify(lines, 700 * np.sqrt(cell_km2)),
            "local_area": area[last] - arriving,
            "source_area": np.where(inflows[heads] == 0, area[heads], np.nan),
            "cut_off": _cut_off(grid, flow.basins(idxs=cells[last]), np.arange(len(last)), len(last), sea_level),
        }
    )


def derive_rivers(grid: Grid, min_km2: float, sea_level: float) -> pd.DataFrame:
    """Lines, with the columns of a `Drainage`, wherever at least `min_km2` drains through a cell.

    Flow follows the D8 directions (O'Callaghan and Mark 1984) over the terrain, with its depressions filled.
    """
    least_cells = min_km2 * 1e6 / abs(grid.transform.determinant)
    found = [_trace(island, land, min_km2, sea_level) for island, land in _islands(grid, sea_level, least_cells)]
    return pd.concat(found, ignore_index=True) if found else pd.DataFrame()


class Drainage(NamedTuple):
    """For each line: the km² that drain straight to it and to its first cell, and whether the data's edge cuts it."""

    local_area: np.ndarray
    source_area: np.ndarray
    cut_off: np.ndarray


def drainage_to_lines(grid: Grid, geometry: np.ndarray, rank: np.ndarray, sea_level: float) -> Drainage:
    """Burn lines into the terrain, and give every cell to the first line that its water meets.

    The lines then carry the water, so a river never takes a neighbour's catchment where the two run close. A cell
    that several lines cross goes to the one of lowest `rank`. A line mostly off the terrain has no area.
    """
    cell_km2 = abs(grid.transform.determinant) / 1e6
    to = grid.transform
    measured = MeasuredLines(geometry)
    samples = np.ceil(2 * measured.length / min(np.hypot(to.a, to.d), np.hypot(to.b, to.e))).astype(int) + 1
    line, step = spread(samples)
    row, column = grid.cells(measured.points(line, step * (measured.length / np.maximum(samples - 1, 1))[line]))
    known = ~np.isnan(grid.at(row, column))
    covered = np.bincount(line, known) >= samples / 2
    if not known.any():
        return Drainage(np.full(len(geometry), np.nan), np.full(len(geometry), np.nan), covered)
    cell = row[known].astype(np.int64) * grid.values.shape[1] + column[known].astype(np.int64)
    first = first_of_each(cell, rank[line[known]], step[known])
    rivers, owner, is_source = cell[first], line[known][first], step[known][first] == 0

    land = _land(grid.values, sea_level)
    land.flat[rivers] = True
    basin = _route(grid, land, rivers, sea_level).basins(idxs=rivers)
    area = np.bincount(basin.ravel(), minlength=len(rivers) + 1)[1:] * cell_km2
    local, source = (np.bincount(owner, part, len(geometry)) for part in (area, area * is_source))
    cut_off = _cut_off(grid, basin, owner, len(geometry), sea_level)
    return Drainage(np.where(covered, local, np.nan), np.where(source > 0, source, np.nan), cut_off & covered)
