"""Drawing maps. Coordinates are in the working CRS, in metres."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.path import Path

from salmostat.core.wording import count
from salmostat.report.blocks.results import Results
from salmostat.report.draw import place_names
from salmostat.report.draw.geography import BaseMap, areas
from salmostat.report.draw.gshhg import Bounds
from salmostat.report.draw.locator import locator_of, make_room, middle_of
from salmostat.report.draw.name_layout import Names
from salmostat.report.draw.palette import BORDER, GRID, INK, LAND, MAIN_RIVER, MUTED, OTHER_LAND, RED, RIVER, WATER
from salmostat.report.draw.scenery import CREDIT, Scenery, degrees_of
from salmostat.report.draw.style import MAX_HEIGHT, WIDTH, new_figure

_TITLE_HEIGHT = 0.28
_LEGEND_HEIGHT = 0.55
_STRIP = 0.07  # below the map, for the scale bar, as a share of its height
_MOST_SITES_NAMED = 15


def map_figure(
    base: BaseMap,
    titles: Sequence[str] = ("",),
    columns: int | None = None,
    rivers: bool = True,
    tallest: float = 3.4,
    width: float = WIDTH,
    locator: bool = False,
) -> tuple[Figure, list[Axes]]:
    """A map for each title, with the base drawn and room below for `style.legend`. `tallest` and `width` are inches.

    With `locator`, a map of a real place fills the width, and the last panel shows where in the world it is.
    """
    n = len(titles)
    best = max(range(1, n + 1), key=lambda across: min(_panel_height(base, n, across, width, 6.4), tallest))
    columns = min(n, columns or best)
    rows = math.ceil(n / columns)
    height = min(_panel_height(base, n, columns, width, MAX_HEIGHT), tallest) + _TITLE_HEIGHT + _LEGEND_HEIGHT / rows
    figure, axes = new_figure(n, columns, height, width)
    view, corner = base.bounds, None
    if locator and base.crs:
        tall = (height - _TITLE_HEIGHT * any(titles) - _LEGEND_HEIGHT / rows) / (1 + _STRIP)
        view, corner = make_room(base, (width / columns - 0.1, tall))
    west, south, east, north = view
    scenery, foot = base.scenery(view, rivers), south - _STRIP * (north - south)
    for ax, title in zip(axes, titles, strict=True):
        ax.set(xlim=(west, east), ylim=(foot, north), aspect="equal", title=title)
        ax.set_axis_off()
        if scenery:
            draw_scenery(ax, scenery, view, OTHER_LAND if len(base.land) else LAND, over_areas=rivers)
        elif corner or not len(base.land):
            draw_areas(ax, [shapely.box(*view)], OTHER_LAND if len(base.land) else LAND, outline=GRID, zorder=0)
        if len(base.land):
            draw_areas(ax, base.land, LAND, zorder=0.3)
        if rivers:
            draw_lines(ax, base.rivers, RIVER, 0.4, zorder=1.5)
    if corner:
        draw_locator(axes[-1], base, corner)
    first = axes[(rows - 1) * columns]
    notes = [f"{count(base.strays, 'far-off point')} not shown"] if base.strays else []
    if corner and not scenery and (degrees := degrees_of(base.crs, view)):
        notes.append(f"Centre {middle_of(degrees)}")
    if corner or scenery:
        notes.append(CREDIT)
    _scale_bar(first, view)
    if notes:
        _write_notes(axes[-1], view, notes, crowded=axes[-1] is first and _inches(first) < 0.65 + 0.95 * len(notes))
    return figure, axes


def _panel_height(base: BaseMap, n: int, columns: int, width: float, room: float) -> float:
    by_width = (width / columns - 0.1) * base.aspect * (1 + _STRIP)
    return min(by_width, (room - _LEGEND_HEIGHT) / math.ceil(n / columns) - _TITLE_HEIGHT)


def panel_width(ax: Axes, base: BaseMap) -> float:
    """About how many inches wide the base's bounds will be once the map is laid out."""
    return _inches(ax) * (base.bounds[2] - base.bounds[0]) / float(np.ptp(ax.get_xlim()))


def _inches(ax: Axes) -> float:
    rows, columns = ax.get_subplotspec().get_geometry()[:2]  # type: ignore[union-attr]
    width, height = np.divide(ax.figure.bbox.size, ax.figure.dpi)
    return min(width / columns - 0.1, ((height - _LEGEND_HEIGHT) / rows - _TITLE_HEIGHT) / ax.get_data_ratio())


def draw_scenery(ax: Axes, scenery: Scenery, view: Bounds, land: str = LAND, over_areas: bool = False) -> None:
    """The sea, land, lakes, rivers and borders in a frame. All but the land may lie over areas drawn later."""
    west, south, east, north = view
    before, above = set(ax.get_children()), 1.2 if over_areas else 0.5
    draw_areas(ax, [shapely.box(*view)], WATER, "none", zorder=0)
    draw_areas(ax, scenery.land, land, MAIN_RIVER, zorder=0.1)
    draw_lines(ax, scenery.rivers, MAIN_RIVER, 0.7, zorder=above)
    draw_areas(ax, scenery.lakes, WATER, MAIN_RIVER, 0.3, zorder=above + 0.1)
    draw_areas(ax, scenery.islands, land, MAIN_RIVER, 0.3, zorder=above + 0.1)
    draw_lines(ax, scenery.states, BORDER, 0.5, zorder=above + 0.2)
    draw_lines(ax, scenery.countries, MUTED, 0.6, zorder=above + 0.2)
    frame = Rectangle((west, south), east - west, north - south, fill=False, edgecolor=BORDER, linewidth=0.5)
    frame.set(transform=ax.transData, zorder=2, clip_on=False, in_layout=False)
    for artist in set(ax.get_children()) - before:
        artist.set_clip_path(frame)
    ax.add_artist(frame)


def draw_locator(ax: Axes, base: BaseMap, corner: Bounds) -> None:
    """In this corner of the map, the world round it, with the base's bounds marked."""
    degrees = degrees_of(base.crs, base.bounds)
    if degrees is None:
        return
    found, (left, bottom, right, top) = locator_of(degrees), corner
    inset = ax.inset_axes((left, bottom, right - left, top - bottom), transform=ax.transData, zorder=6)
    west, south, east, north = found.window
    inset.set(xlim=(west, east), ylim=(south, north), xticks=[], yticks=[], in_layout=False)
    inset.spines[:].set(visible=True, color=MUTED)
    draw_scenery(inset, found.scenery, found.window, "white")
    look: dict[str, Any] = {"textcoords": "offset points", "size": 6, "color": INK, "va": "bottom"}
    for longitude, label in found.meridians.items():
        inset.axvline(longitude, color=BORDER, linewidth=0.25)
        inset.annotate(label, (longitude, south), (0, 1), ha="center", **look)
    for latitude, label in found.parallels.items():
        inset.axhline(latitude, color=BORDER, linewidth=0.25)
        inset.annotate(label, (west, latitude), (1.5, 0), **look)
    low, high = np.reshape(degrees, (2, 2))
    if high[1] - low[1] < (north - south) / 25:
        inset.plot(*(low + high) / 2, marker="o", color=RED, markersize=4, mec="white", mew=0.5, zorder=4)
    else:
        draw_areas(inset, [shapely.box(*degrees)], "none", RED, 1, zorder=4)


def _write_notes(ax: Axes, view: Bounds, notes: list[str], crowded: bool) -> None:
    """At the right of the scale bar's strip, or past its end if the map is too narrow for both."""
    _, south, east, north = view
    y = south - _STRIP / 2 * (north - south)
    ax.text(east, y, ". ".join(notes), ha="left" if crowded else "right", va="center", size=6, color=MUTED)


def _scale_bar(ax: Axes, view: Bounds) -> None:
    west, south, east, north = view
    most = (east - west) / 4
    length = max(size for step in (1, 2, 5) if (size := step * 10 ** math.floor(math.log10(most))) <= most)
    x, y = west + 0.02 * (east - west), south - _STRIP / 2 * (north - south)
    ax.add_line(Line2D([x, x + length], [y, y], color=INK, linewidth=1.2, solid_capstyle="butt"))
    label = f"{length / 1000:,g} km" if length >= 1000 else f"{length:g} m"
    ax.annotate(label, (x + length, y), (3, 0), textcoords="offset points", va="center", size=7.5)


def draw_lines(ax: Axes, lines: Any, colours: Any, width: float = 0.6, zorder: float = 2) -> None:
    """Shapely lines in one colour, or one each. Lines of a colour are drawn as one path, so 100,000 are quick."""
    lines = np.asarray(lines, dtype=object)
    each = np.broadcast_to(np.asarray(colours), lines.shape)
    for colour in dict.fromkeys(each.tolist()):
        xy, part = shapely.get_coordinates(shapely.get_parts(lines[each == colour]), return_index=True)
        gaps = np.insert(xy, np.flatnonzero(np.diff(part)) + 1, np.nan, axis=0)
        ax.add_artist(Line2D(*gaps.T, color=colour, linewidth=width, solid_capstyle="round", zorder=zorder))


def draw_areas(
    ax: Axes, shapes: Any, colours: Any, outline: str = BORDER, width: float = 0.4, zorder: float = 1
) -> None:
    """Shapely polygons filled with one colour, one each, or `"none"`."""
    shapes = shapely.orient_polygons(np.asarray(shapes, dtype=object))
    parts, shape_of = shapely.get_parts(shapes, return_index=True)
    rings, part_of = shapely.get_rings(parts, return_index=True)
    xy, ring_of = shapely.get_coordinates(rings, return_index=True)
    codes = np.full(len(xy), Path.LINETO)
    codes[np.diff(ring_of, prepend=-1) != 0], codes[np.diff(ring_of, append=-1) != 0] = Path.MOVETO, Path.CLOSEPOLY
    edges = np.searchsorted(shape_of[part_of[ring_of]], np.arange(len(shapes) + 1))
    paths = [Path(xy[start:end], codes[start:end]) for start, end in pairwise(edges)]
    fill = colours if isinstance(colours, str) else list(colours)
    collection = PathCollection(paths, facecolors=fill, edgecolors=outline, linewidths=width, zorder=zorder)
    ax.add_collection(collection, autolim=False)


def draw_points(ax: Axes, x: Any, y: Any, colours: Any, marker: Any = "o", size: float | None = None) -> None:
    """Points in one colour, or one each; the later ones lie on top. The more there are, the smaller they are."""
    size = size or point_size(len(x))
    fill = colours if isinstance(colours, str) else list(colours)
    ax.scatter(x, y, s=size, c=fill, marker=marker, edgecolors=INK, linewidths=0.25 if size > 5 else 0.1, zorder=3)


def point_size(n: int) -> float:
    """The area of a marker, in square points, that suits a map with this many."""
    return float(np.clip(220 / math.sqrt(max(n, 1)), 2.5, 30))


def point_sign(colour: str, marker: str = "o") -> Line2D:
    """A legend's sign for `draw_points`."""
    return Line2D([], [], marker=marker, linestyle="", color=colour, markersize=5.5, mec=INK, mew=0.4)


def name_places(ax: Axes, base: BaseMap, results: Results, sites: pd.DataFrame, scale: str = "region") -> None:
    """Name the areas at this scale, or else the catchments, and the rivers. A few sites with neither are named instead.

    `sites` has `site`, `x` and `y`. The chapter should use `boundaries`, `network` and `site_table`, which has the
    sites' rivers and catchments. With no `scale`, no area is named.
    """
    sites = sites.dropna(subset=["x", "y"]).drop_duplicates("site", keep="last")
    if (known := results.get("site_table")) is not None:
        sites = sites.join(known.set_index("site").drop(columns=sites.columns, errors="ignore"), on="site")
    names: list[place_names.Name] = []
    tried = ""
    for tried in (scale, "catchment") if scale else ():
        shapes = areas(results, tried)
        names = (
            place_names.of_outlines(shapes, base.bounds)
            if len(shapes) > 1
            else place_names.of_site_groups(sites, tried)
        )
        if names:
            break
    if tried == "catchment" and "catchment" in sites and sites["catchment"].equals(place_names.river_names(sites)):
        names = []  # they would only repeat the rivers' names
    rivers = place_names.of_network(results.get("network"), base.bounds)
    names += rivers or place_names.of_site_rivers(sites, alone=not names)
    if len(sites) <= _MOST_SITES_NAMED and len(names) < 2:
        names += place_names.of_sites(sites)
    ax.add_artist(Names(ax, names, _STRIP))


def name_areas(ax: Axes, base: BaseMap, shapes: pd.Series) -> None:
    """Write each area's name on or beside it, the largest first, leaving out any for which there is no room."""
    ax.add_artist(Names(ax, place_names.of_outlines(shapes, base.bounds), _STRIP))
