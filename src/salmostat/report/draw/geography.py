"""The outlines and rivers that lie under every map."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from salmostat.report.blocks.results import Results
from salmostat.report.draw.gshhg import Bounds
from salmostat.report.draw.scenery import Scenery, is_on_earth, scenery, sea_points
from salmostat.schema.config.model import Config

# The first of these that the project has is drawn as the land.
OUTLINE_SCALES = ("region", "stratum", "hydrometric_area", "catchment")
MOST_RIVERS = 3000
SMALLEST_SPAN_M = 2000.0
_STRAY_M = 500_000


@dataclass(frozen=True)
class BaseMap:
    """The project's own outlines and rivers, either of which may be empty, and the bounds to show.

    `points` are the x and y of what is mapped, less the `strays` that lie far off. `crs` is empty unless the map is of
    a real place.
    """

    bounds: Bounds
    land: np.ndarray
    rivers: np.ndarray
    points: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))
    strays: int = 0
    crs: str = ""

    @property
    def aspect(self) -> float:
        """Height over width."""
        west, south, east, north = self.bounds
        return (north - south) / (east - west)

    @property
    def data(self) -> np.ndarray:
        """The x and y of the points, and of places all along the outlines and rivers."""
        shapes = shapely.segmentize(np.append(self.land, self.rivers).astype(object), self.span / 30)
        return np.vstack([self.points, shapely.get_coordinates(shapes)])

    @property
    def span(self) -> float:
        west, south, east, north = self.bounds
        return max(east - west, north - south)

    def has_borders_in(self, shapes: pd.Series) -> bool:
        """Whether a border of a country or a state crosses any of these shapes."""
        found = self.scenery(self.bounds, rivers=False)
        borders = [] if found is None else [*found.countries, *found.states]
        return bool(shapely.STRtree(borders).query(shapes.to_numpy(), "intersects").size)

    def sea(self, view: Bounds) -> np.ndarray:
        """The x and y of those points of a 60 by 60 grid over the view that are at sea."""
        return sea_points(self.crs, view, self.span)

    def scenery(self, view: Bounds, rivers: bool = True) -> Scenery | None:
        """The coast, lakes and borders in a view, with the main rivers if the project has none of its own."""
        return scenery(self.crs, view, self.span, self.points, rivers and not len(self.rivers))


def base_map(results: Results, points: pd.DataFrame | None = None) -> BaseMap | None:
    """A base that takes in the project's `boundaries` and `network`, if the chapter uses them, and these `x` and `y`.

    There is none when nothing has a place.
    """
    land = next((found.to_numpy() for scale in OUTLINE_SCALES if len(found := areas(results, scale))), np.array([]))
    network = results.get("network")
    rivers = np.array([]) if network is None else network["geometry"].to_numpy()
    xy = np.empty((0, 2)) if points is None else points[["x", "y"]].dropna().to_numpy(dtype=float)
    if not (len(land) or len(rivers) or np.isfinite(xy).all(axis=1).any()):
        return None
    base = base_of(real_crs(results.config), xy, land, rivers)
    rivers, detail = rivers if network is None else main_rivers(network), base.span / 3000
    return replace(base, land=simplified(land, detail), rivers=simplified(rivers, detail))


def real_crs(config: Config) -> str:
    """The working CRS. A simulated country has none, since it must never be drawn on a real coast."""
    return "" if config.simulated else config.crs


def base_of(crs: str, xy: np.ndarray, land: Any = (), rivers: Any = ()) -> BaseMap:
    """A base that takes in these points, outlines and lines, of which there must be some. `crs` is from `real_crs`."""
    land, rivers = np.array(land, dtype=object), np.array(rivers, dtype=object)
    xy = distinct(xy[np.isfinite(xy).all(axis=1)])
    corners = [shapely.total_bounds(shapes).reshape(2, 2) for shapes in (land, rivers) if len(shapes)]
    bounds = bounds_around(np.concatenate([*corners, xy[~is_stray(xy)]]))
    shown = ((xy >= bounds[:2]) & (xy <= bounds[2:])).all(axis=1)
    if crs:
        some = np.append(land[:50], rivers[:: len(rivers) // 50 + 1])
        tried = shapely.get_coordinates(shapely.centroid(some)) if len(some) else xy[shown]
        crs = crs if is_on_earth(crs, bounds, tried) else ""
    return BaseMap(bounds, land, rivers, xy[shown], int((~shown).sum()), crs)


def distinct(xy: np.ndarray) -> np.ndarray:
    return pd.DataFrame(xy).drop_duplicates().to_numpy()


def is_stray(xy: np.ndarray) -> np.ndarray:
    """The few points that are so far from the rest that a map of them all would show the rest as one dot."""
    if len(xy) < 5:
        return np.zeros(len(xy), dtype=bool)
    away = np.hypot(*(xy - np.median(xy, axis=0)).T)
    return np.asarray(away > max(_STRAY_M, 15 * np.quantile(away, 0.95, method="lower")))


def areas(results: Results, scale: str) -> pd.Series:
    """The outline of each area at a scale, by name. It is empty where the project has none."""
    boundaries = results.get("boundaries")
    if boundaries is None:
        return pd.Series([], dtype=object)
    layer = boundaries[boundaries["scale"] == scale]
    parts = layer.groupby("name", sort=True)["geometry"]
    return pd.Series({name: shapely.union_all(part) if len(part) > 1 else part.iloc[0] for name, part in parts})


def outlines(results: Results, scale: str, sites: pd.DataFrame) -> tuple[pd.Series, bool]:
    """The outline of each area at a scale, and whether they had to be sketched from the sites for want of any."""
    given = areas(results, scale)
    if scale not in sites or given.index.isin(sites[scale]).any():
        return given, False
    return _sketched(sites.dropna(subset=["x", "y", scale]), scale), True


def _sketched(sites: pd.DataFrame, scale: str) -> pd.Series:
    """Give each area the ground that is near its sites, and nearer to them than to any others."""
    if sites.empty:
        return pd.Series([], dtype=object)
    sites = sites[~is_stray(sites[["x", "y"]].to_numpy(dtype=float))]
    xy = sites[["x", "y"]].to_numpy(dtype=float)
    west, south, east, north = bounds_around(xy)
    span = max(east - west, north - south)
    _, kept = np.unique(np.floor(xy / (span / 120)), axis=0, return_index=True)
    points, names = shapely.multipoints(xy[kept]), sites[scale].to_numpy()[kept]
    # Grown widely and then shrunk, which closes the gaps between neighbours. What is left fits the map's margin.
    grown, radius = span * max(0.035, 1.2 / np.sqrt(len(kept))), span * np.clip(0.4 / np.sqrt(len(kept)), 0.015, 0.033)
    discs = shapely.buffer(shapely.points(xy[kept]), grown, quad_segs=8)
    ground = shapely.union_all(discs).buffer(radius - grown)
    ground = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(ground))))
    if len(set(names)) == 1:
        return pd.Series({names[0]: ground})
    cells = shapely.get_parts(shapely.voronoi_polygons(points, extend_to=ground.buffer(span), ordered=True))
    cells = shapely.make_valid(cells)
    return pd.Series({name: shapely.union_all(cells[names == name]) & ground for name in sorted(set(names))})


def main_rivers(network: pd.DataFrame, most: int = MOST_RIVERS) -> np.ndarray:
    """The lines of the largest rivers. Drawing every stream of a country would hide what the map is about."""
    size = "uca" if network["uca"].notna().any() else "order"
    return network.sort_values(size, ascending=False, kind="stable")["geometry"].to_numpy()[:most]


def simplified(shapes: np.ndarray, tolerance: float) -> np.ndarray:
    return shapely.simplify(shapes, tolerance) if len(shapes) else shapes


def bounds_around(xy: Any) -> Bounds:
    """Bounds with a margin, never a sliver, even round a single point."""
    low, high = np.min(xy, axis=0), np.max(xy, axis=0)
    span = np.maximum(high - low, max(0.4 * (high - low).max(), SMALLEST_SPAN_M))
    half = span / 2 + 0.04 * span.max()
    (west, south), (east, north) = (low + high) / 2 - half, (low + high) / 2 + half
    return float(west), float(south), float(east), float(north)
