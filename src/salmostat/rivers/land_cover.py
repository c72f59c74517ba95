"""The shares of land cover in strips beside a river, by exact areas of overlap."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from salmostat.rivers.grid import TILE_CELLS, Raster, in_own_crs, tiles
from salmostat.schema.inputs.rivers import COVERS

OTHER = len(COVERS)  # a cover's code is its position in COVERS
LEAST_KNOWN = 0.5  # a strip with data for less than this share of its area has no land cover


@dataclass(frozen=True)
class LandCover:
    """Rasters of cover codes, and polygons with theirs that lie on top. `mapped` names the covers they can show."""

    rasters: Sequence[Raster]
    polygons: np.ndarray
    codes: np.ndarray
    mapped: Sequence[str]

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.polygons)


def _merge_by_strip(strip: np.ndarray, shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The union of each strip's shapes, so that polygons which overlap count once."""
    strips, first, count = np.unique(strip, return_index=True, return_counts=True)
    merged = shapes[first]
    for row in np.flatnonzero(count > 1):
        merged[row] = shapely.union_all(shapes[first[row] : first[row] + count[row]])
    return strips, merged


def _polygon_areas(cover: LandCover, strips: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The area of each cover in each strip, and what is left of the strips. An earlier cover wins an overlap."""
    areas, left = np.zeros((len(strips), OTHER + 1)), strips.copy()
    strip, polygon = cover.tree.query(strips)
    order = np.lexsort((polygon, strip))
    strip, polygon = strip[order], polygon[order]
    shapely.prepare(cover.polygons[polygon])
    touches = shapely.intersects(cover.polygons[polygon], strips[strip])
    for code in range(OTHER):
        pairs = touches & (cover.codes[polygon] == code)
        shapes, overlaps = cover.polygons[polygon[pairs]], strips[strip[pairs]]
        partly = ~shapely.contains_properly(shapes, overlaps)
        overlaps[partly] = shapely.intersection(shapes[partly], overlaps[partly])
        real = shapely.area(overlaps) > 0
        rows, covered = _merge_by_strip(strip[pairs][real], overlaps[real])
        before = shapely.area(left[rows])
        left[rows] = shapely.difference(left[rows], covered)
        areas[rows, code] = np.maximum(before - shapely.area(left[rows]), 0)
    return areas, left


def _raster_shares(raster: Raster, strips: np.ndarray) -> np.ndarray:
    """The share of each strip that has each code. They add up to less than 1 where the raster has no data."""
    from exactextract import exact_extract
    from exactextract.feature import JSONFeatureSource
    from exactextract.raster import NumPyRasterSource

    shares = np.zeros((len(strips), OTHER + 1))
    for rows in tiles(shapely.bounds(strips)[:, :2], TILE_CELLS * raster.cell_m):
        own = shapely.transform(strips[rows], lambda xy: in_own_crs(raster, xy))
        grid = raster.around(shapely.get_coordinates(own))
        height, width = grid.values.shape
        if not grid.values.size:
            continue
        # In units of cells, any shape or tilt of cell is a unit square.
        own = shapely.transform(own, lambda xy, grid=grid: np.column_stack(grid.cells(xy)[::-1]) * [1, -1])
        cells = NumPyRasterSource(np.nan_to_num(grid.values, nan=-1).astype(np.int8), 0, -height, width, 0, nodata=-1)
        features = JSONFeatureSource([{"geometry": shape.__geo_interface__} for shape in own])
        found = exact_extract(cells, features, ["unique", "frac", "count"])
        for row, size, feature in zip(rows, shapely.area(own), found, strict=True):
            result = feature["properties"]
            shares[row, result["unique"]] = result["frac"] * result["count"] / size
    return shares


def cover_shares(cover: LandCover, strips: np.ndarray) -> pd.DataFrame:
    """The percentage of each strip under each mapped cover, out of the part that has data."""
    areas, left = _polygon_areas(cover, strips)
    left_area = shapely.area(left)
    # With polygons alone, whatever they do not cover is other land.
    unknown = np.flatnonzero(left_area > 1e-9)
    if not cover.rasters:
        areas[:, OTHER] = left_area
    best = np.zeros_like(areas)
    for raster in cover.rasters:
        shares = _raster_shares(raster, left[unknown])
        better = shares.sum(axis=1) > best[unknown].sum(axis=1) + 1e-6
        best[unknown[better]] = shares[better]
    areas += best * left_area[:, None]
    known = areas.sum(axis=1)
    percent = 100 * areas / np.where(known >= LEAST_KNOWN * shapely.area(strips), known, np.nan)[:, None]
    return pd.DataFrame({name: percent[:, COVERS.index(name)] for name in cover.mapped})
