"""Which areas and rivers a map names, and what each name belongs to."""

import re
import textwrap
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
import shapely

from salmostat.core.wording import shortened
from salmostat.report.draw.gshhg import Bounds

# The headers that name a site's river, best first. The last is the Environment Agency's.
_RIVER_HEADERS = (
    r"river",
    r"(river|stream|watercourse|waterbody|water_body)_?name(_.*)?",
    r"stream|watercourse|waterbody|water_body|tributary|burn|creek|rivi[eè]re",
    r"site_parent_name",
)
_MOST_AREAS = 45
_MOST_ANCHORS = 12
_MANY_RIVERS = 60
_ENOUGH_RIVERS = 8  # with several sites each, for those with only one to go unnamed


@dataclass(frozen=True)
class Name:
    """A name goes inside its `shape`, or else beside one of its `anchors`: rows of x and y, the best first."""

    text: str
    kind: Literal["area", "river", "site"]
    anchors: np.ndarray
    shape: shapely.Geometry | None = None


def of_outlines(shapes: pd.Series, view: Bounds) -> list[Name]:
    """The areas in view, the largest first."""
    seen = shapes[shapely.intersects(shapely.box(*view), shapes.to_numpy())]
    largest = sorted(seen.items(), key=lambda item: -item[1].area)[:_MOST_AREAS]
    return [Name(_wrapped(name), "area", _inner_points(shape), shape) for name, shape in largest]


def _inner_points(shape: shapely.Geometry) -> np.ndarray:
    """The point with most room round it, and then others all over the shape."""
    tolerance = shape.length / 500
    middle, edge = shapely.get_coordinates(shapely.maximum_inscribed_circle(shape.simplify(tolerance), tolerance))
    grid = np.reshape(np.meshgrid(*np.linspace(shape.bounds[:2], shape.bounds[2:], 7)[1:-1].T), (2, -1)).T
    inner = shape.simplify(tolerance).buffer(-0.3 * np.hypot(*(edge - middle)), quad_segs=2)
    return np.vstack([middle, grid[shapely.contains_xy(inner, grid)]])


def of_site_groups(sites: pd.DataFrame, column: str) -> list[Name]:
    """The areas that a column of the sites names, if there are several."""
    groups = _groups(sites, sites[column]) if column in sites else []
    return [Name(_wrapped(name), "area", _central(xy)) for name, xy in groups[:_MOST_AREAS] if len(groups) > 1]


def of_site_rivers(sites: pd.DataFrame, alone: bool) -> list[Name]:
    """The rivers that the sites are on, those with most sites first.

    A few streams out of very many say little, so those are named only if they are `alone`, with no areas named.
    """
    groups = _groups(sites, river_names(sites))
    if len(groups) > _MANY_RIVERS and not alone:
        return []
    if len(larger := [group for group in groups if len(group[1]) > 1]) >= _ENOUGH_RIVERS:
        groups = larger
    return [Name(_river(name), "river", _central(xy)) for name, xy in groups[:_MANY_RIVERS]]


def river_names(sites: pd.DataFrame) -> pd.Series:
    """Each site's river, from the first of the user's columns that names any; blank where none does."""
    headers = (name for pattern in _RIVER_HEADERS for name in sites if re.fullmatch(pattern, str(name)))
    columns = (_worded(sites[name]) for name in headers)
    names = next((one for one in columns if one.notna().any()), pd.Series(index=sites.index, dtype="str"))
    return names.mask(names.str.isupper().fillna(False), names.str.title().str.replace("'S", "'s"))


def of_network(network: pd.DataFrame | None, view: Bounds) -> list[Name]:
    """The named rivers of the network that are in view, the longest first."""
    if network is None or "river" not in network:
        return []
    lines = network.assign(river=_worded(network["river"])).dropna(subset="river")
    lines = lines[shapely.intersects(shapely.box(*view), lines["geometry"].to_numpy())]
    names = []
    for name in lines.groupby("river")["length_km"].sum().nlargest(_MANY_RIVERS).index:
        own = lines.loc[lines["river"] == name, "geometry"].to_numpy()
        along = shapely.line_interpolate_point(own[:, None], [0.5, 0.25, 0.75], normalized=True)
        names.append(Name(_river(name), "river", _central(shapely.get_coordinates(along))))
    return names


def of_sites(sites: pd.DataFrame) -> list[Name]:
    return [Name(shortened(name, 22), "site", xy) for name, xy in _groups(sites, sites["site"])]


def _worded(names: pd.Series) -> pd.Series:
    """Without the codes that are only numbers, which tell a reader nothing."""
    names = names.astype("str")
    return names.mask(names.str.fullmatch(r"[-+.,\d\s]*", na=True))


def _groups(sites: pd.DataFrame, names: pd.Series) -> list[tuple[str, np.ndarray]]:
    xy = sites[["x", "y"]].to_numpy(dtype=float)
    rows = sites.groupby(names).indices
    return sorted(((str(name), xy[own]) for name, own in rows.items()), key=lambda group: (-len(group[1]), group[0]))


def _central(xy: np.ndarray) -> np.ndarray:
    """Some of the points, from the middle of them outwards."""
    order = np.argsort(np.hypot(*(xy - np.median(xy, axis=0)).T), kind="stable")
    return xy[order[:: len(xy) // _MOST_ANCHORS + 1]]


def _river(name: str) -> str:
    return _wrapped(re.sub(r"(?<=\w) River$", " R.", name.title().replace("'S", "'s") if name.isupper() else name))


def _wrapped(name: object) -> str:
    text = shortened(name, 50)
    return text if len(text) <= 18 else textwrap.fill(text, min(len(text) // 2 + 5, 22), break_long_words=False)
