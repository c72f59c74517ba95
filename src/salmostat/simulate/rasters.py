"""The terrain model and the land cover, on a grid twice as fine as the one that the water was routed on."""

import numpy as np
import shapely
from rasterio import Affine
from scipy import ndimage

from salmostat.simulate.scale import WEST
from salmostat.simulate.streams import Streams
from salmostat.simulate.terrain import CELL, SEA_M, Terrain, noise

FINE = CELL / 2
COVER_CODES = {1: "conifer", 2: "deciduous", 3: "mixed", 4: "urban"}
OTHER_LAND, SEA = 5, 0


def fine_transform(terrain: Terrain) -> Affine:
    return Affine(FINE, 0, WEST, 0, -FINE, terrain.north)


def fine_cells(terrain: Terrain, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return ((terrain.north - xy[:, 1]) // FINE).astype(np.intp), ((xy[:, 0] - WEST) // FINE).astype(np.intp)


def _finer(grid: np.ndarray, order: int = 1) -> np.ndarray:
    return ndimage.zoom(grid, 2, order=order, mode="nearest", grid_mode=True)


def elevation(terrain: Terrain, streams: Streams) -> np.ndarray:
    """Heights in metres, with a level valley floor under each river so that the model and the lines agree."""
    land = _finer(terrain.land.reshape(terrain.shape), 0)
    height = np.where(land, np.maximum(_finer(terrain.height.reshape(terrain.shape).astype(np.float32)), 0.5), SEA_M)
    xy, row = shapely.get_coordinates(streams.edges["geometry"], return_index=True)
    first = np.searchsorted(row, np.arange(len(streams.edges) + 1))
    share = (np.arange(len(row)) - first[row]) / (np.diff(first)[row] - 1)
    bed = streams.covariates(row, share)["altitude"].to_numpy()
    corners = [fine_cells(terrain, xy + np.array([dx, dy]) * FINE / 2) for dx in (-1, 1) for dy in (-1, 1)]
    cells = np.concatenate([np.ravel_multi_index(corner, height.shape) for corner in corners])
    floor, which = np.unique(cells, return_inverse=True)
    height.flat[floor] = np.bincount(which, np.tile(bed, 4)) / np.bincount(which)
    return height


def land_cover(terrain: Terrain, rng: np.random.Generator) -> np.ndarray:
    """Plantations on the hillsides, broadleaved woods in the glens, and towns low down beside the larger rivers."""
    height = terrain.height.reshape(terrain.shape)
    river = ndimage.distance_transform_edt(terrain.area.reshape(terrain.shape) < 40) * CELL / 1000
    liking = {
        1: noise(terrain.shape, 14, rng, 1.7) - ((height - 220) / 220) ** 2 - 0.55,
        2: noise(terrain.shape, 3, rng) - height / 250 - np.minimum(river, 1) * 0.8 - 0.1,
        3: noise(terrain.shape, 4, rng) - height / 300 - 1.2,
        4: 2 * (noise(terrain.shape, 7, rng, 2.2) - height / 60 - np.minimum(river / 2, 1.2) - 0.4),
    }
    cover = np.full(np.multiply(terrain.shape, 2), OTHER_LAND, np.uint8)
    for code in (3, 2, 1, 4):
        cover[_finer(liking[code].astype(np.float32)) > 0] = code
    cover[~_finer(terrain.land.reshape(terrain.shape), 0)] = SEA
    return cover
