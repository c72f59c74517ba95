"""Drawing maps. Coordinates are in the working CRS, in metres."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path

from salmostat.core.wording import shortened
from salmostat.report.blocks.results import Results
from salmostat.report.draw.geography import BaseMap, outlines
from salmostat.report.draw.palette import BORDER, GRID, INK, LAND, RIVER
from salmostat.report.draw.style import MAX_HEIGHT, WIDTH, new_figure

_TITLE_HEIGHT = 0.28
_LEGEND_HEIGHT = 0.55


def map_figure(
    base: BaseMap,
    titles: Sequence[str] = ("",),
    columns: int | None = None,
    rivers: bool = True,
    tallest: float = 4.6,
    width: float = WIDTH,
    locator: bool = False,
) -> tuple[Figure, list[Axes]]:
    """A map for each title, with the base drawn and room below for `style.legend`. `tallest` and `width` are inches."""
    n = len(titles)
    best = max(range(1, n + 1), key=lambda across: min(_panel_height(base, n, across, width, 6.4), tallest))
    columns = min(n, columns or best)
    rows = math.ceil(n / columns)
    height = min(_panel_height(base, n, columns, width, MAX_HEIGHT), tallest) + _TITLE_HEIGHT + _LEGEND_HEIGHT / rows
    figure, axes = new_figure(n, columns, height, width)
    west, south, east, north = base.bounds
    for ax, title in zip(axes, titles, strict=True):
        # The strip below the map is for the scale bar.
        ax.set(xlim=(west, east), ylim=(south - 0.07 * (north - south), north), aspect="equal", title=title)
        ax.set_axis_off()
        if len(base.land):
            draw_areas(ax, base.land, LAND, zorder=0)
        else:
            draw_areas(ax, [shapely.box(*base.bounds)], LAND, outline=GRID, zorder=0)
        if rivers:
            draw_lines(ax, base.rivers, RIVER, 0.4, zorder=1.5)
    _scale_bar(axes[(rows - 1) * columns], base)
    return figure, axes


def _panel_height(base: BaseMap, n: int, columns: int, width: float, room: float) -> float:
    by_width = (width / columns - 0.1) * base.aspect * 1.07
    return min(by_width, (room - _LEGEND_HEIGHT) / math.ceil(n / columns) - _TITLE_HEIGHT)


def panel_width(ax: Axes, base: BaseMap) -> float:
    """About how many inches wide a map will be once it is laid out."""
    rows, columns = ax.get_subplotspec().get_geometry()[:2]  # type: ignore[union-attr]
    width, height = np.divide(ax.figure.bbox.size, ax.figure.dpi)
    return min(width / columns - 0.1, ((height - _LEGEND_HEIGHT) / rows - _TITLE_HEIGHT) / base.aspect / 1.07)


def _scale_bar(ax: Axes, base: BaseMap) -> None:
    west, south, east, north = base.bounds
    most = (east - west) / 4
    length = max(size for step in (1, 2, 5) if (size := step * 10 ** math.floor(math.log10(most))) <= most)
    x, y = west + 0.02 * (east - west), south - 0.035 * (north - south)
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
    paths = []
    for shape in shapely.orient_polygons(np.asarray(shapes, dtype=object)):
        rings = shapely.get_rings(shapely.get_parts(shape))
        paths.append(Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings)))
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
    """Name the areas at this scale. `sites` has `x`, `y` and the sites' own columns. Call it after drawing the data."""
    name_areas(ax, base, outlines(results, scale, sites)[0])


def name_areas(ax: Axes, base: BaseMap, shapes: pd.Series) -> None:
    """Write each area's name on or beside it, the largest first, leaving out any for which there is no room."""
    west, _, east, _ = base.bounds
    metres = (east - west) / panel_width(ax, base)
    taken: list[shapely.Geometry] = []
    for name, shape in sorted(shapes[~shapely.is_empty(shapes)].items(), key=lambda item: -item[1].area):
        label = shortened(name, 22)
        x, y = shapely.get_coordinates(shapely.maximum_inscribed_circle(shape, metres / 50))[0]
        across, up = (0.028 * len(label) + 0.04) * metres, 0.07 * metres
        x = float(np.clip(x, west + across, max(east - across, west + across)))
        # A name would hide an area that is no larger than itself.
        for step in (0, -1, 1, -2, 2) if shape.area > 6 * across * up else (-2, 2, -3, 3):
            room = shapely.box(x - across, y + (step - 1) * up, x + across, y + (step + 1) * up)
            if not shapely.intersects(room, taken).any():
                taken.append(room)
                look: dict[str, Any] = {
                    "ha": "center",
                    "va": "center",
                    "size": 7.5,
                    "weight": "bold",
                    "zorder": 5,
                    "in_layout": False,
                }
                backing = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.8}
                ax.text(x, y + step * up, label, bbox=backing, **look)
                break
