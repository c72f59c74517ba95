"""The sheets that field teams take out: a map of each stratum's sites, with a list of where they are."""

import io
import math
import warnings
from collections.abc import Iterator
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
import shapely
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from salmostat.core import wording
from salmostat.report.draw import maps, palette, style
from salmostat.report.draw.geography import base_of, simplified
from salmostat.report.draw.locator import make_room
from salmostat.report.draw.point_labels import label_points
from salmostat.report.draw.scenery import CREDIT

SITES_A_PAGE = 60
# In inches. The map takes what its list leaves of the page.
_WIDTH, _ROOM, _ROW = 6.5, 8.75, 0.13
_LEFT, _RIGHT, _BELOW, _ABOVE = 0.54, 0.05, 0.42, 0.3
# Shapes as well as colours tell the roles apart, since the sheets may be printed in black and white.
_SIGNS = {"main": (palette.BLUE, "o"), "legacy": (palette.GREEN, "s"), "reserve": ("white", "^")}


def pages_of(sites: pd.DataFrame) -> list[pd.DataFrame]:
    """Each stratum's first year, with its reserves, and then its later years, shared evenly among pages."""
    groups = sites.groupby(["stratum", sites["first_year"] > sites["first_year"].min()])
    return [
        rows.iloc[part]
        for _, rows in groups
        for part in np.array_split(np.arange(len(rows)), math.ceil(len(rows) / SITES_A_PAGE))
    ]


def field_sheets(
    pages: list[pd.DataFrame], frame: pd.DataFrame, rivers: np.ndarray, crs: str
) -> Iterator[dict[str, Any]]:
    """For each of the `pages_of` a site list: its heading, its map as SVG, and its list in two halves.

    `frame` has each line's stratum and geometry, and `rivers` are the lines of the whole network. `crs` is from
    `real_crs`.
    """
    tree, strata = shapely.STRtree(rivers), frame.groupby("stratum").indices
    panels = any(sites["revisit_years"].max() > 1 for sites in pages)
    for sites in pages:
        name, (first, last) = sites["stratum"].iloc[0], sites["first_year"].agg(["min", "max"])
        due = f"first due in {first} to {last}" if last > first else f"for {first}"
        listed, half = _list(sites, panels), math.ceil(len(sites) / 2)
        figure = _map(sites, frame["geometry"].to_numpy()[strata[name]], tree, _ROOM - _ROW * half, crs)
        rows = listed.to_numpy().tolist()
        yield {
            "heading": f"{'S' if name == 'all' else f'{wording.shortened(name, 45)}: s'}ites {due}",
            "map": _svg(figure),
            "headers": list(listed),
            "halves": [part for part in (rows[:half], rows[half:]) if part],
        }


def _svg(figure: Figure) -> str:
    drawing = io.StringIO()
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "fixed"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(drawing, format="svg", metadata={"Date": None})
    return drawing.getvalue()


def _map(sites: pd.DataFrame, lines: np.ndarray, rivers: shapely.STRtree, height: float, crs: str) -> Figure:
    size = np.array([_WIDTH, height])
    whole = size + np.array([_LEFT + _RIGHT, _BELOW + _ABOVE])
    figure = Figure(figsize=tuple(whole))
    ax = figure.add_axes((*((_LEFT, _BELOW) / whole), *(size / whole)))
    base = base_of(crs, sites[["x", "y"]].to_numpy(dtype=float), rivers=lines)
    view, corner = make_room(base, (_WIDTH, height)) if base.crs else (base.bounds, None)
    corners = np.reshape(view, (2, 2))
    metres = (np.ptp(corners, axis=0) / size).max()  # to the inch
    (west, south), (east, north) = corners.mean(axis=0) + np.outer([-0.5, 0.5], size * metres)
    ax.set(xlim=(west, east), ylim=(south, north), xlabel="Easting (km)", ylabel="Northing (km)")
    if scenery := base.scenery(view):
        maps.draw_scenery(ax, scenery, view, "white")
    if corner:
        maps.draw_locator(ax, base, corner)
        figure.text(1 - _RIGHT / whole[0], 0.06 / whole[1], CREDIT, ha="right", size=6, color=palette.MUTED)
    around = rivers.geometries[np.sort(rivers.query(shapely.box(west, south, east, north)))]
    maps.draw_lines(ax, simplified(around, metres / 300), palette.RIVER, 0.5, zorder=1.6)
    maps.draw_lines(ax, simplified(lines, metres / 300), palette.BLUE, 0.9)
    step = np.diff(MaxNLocator(9, steps=[1, 2, 5, 10]).tick_values(0, metres * size.max()))[0]
    for axis, low, high in ((ax.xaxis, west, east), (ax.yaxis, south, north)):
        axis.set_ticks(np.arange(math.ceil(low / step) * step, high, step))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / 1000:g}"))
    ax.grid(axis="both", visible=True)
    ax.spines[["top", "right"]].set_visible(True)
    signs = {}
    for role, (colour, marker) in _SIGNS.items():
        if len(own := sites[sites["role"] == role]):
            ax.scatter(own["x"], own["y"], 24, colour, marker=marker, edgecolors=palette.INK, linewidths=0.6, zorder=3)
            signs[f"{role.capitalize()} site"] = maps.point_sign(colour, marker)
    label_points(ax, sites["x"], sites["y"], sites["draw_order"], _WIDTH)
    signs |= {"River in the frame": style.line(palette.BLUE), "Other rivers": style.line(palette.RIVER)}
    ax.legend(signs.values(), signs, loc="lower left", bbox_to_anchor=(0, 1), ncols=len(signs), borderaxespad=0.1)
    return figure


def _list(sites: pd.DataFrame, panels: bool) -> pd.DataFrame:
    degrees = sites["latitude"].map("{:.5f}, ".format) + sites["longitude"].map("{:.5f}".format)
    place = {"Latitude, longitude": degrees}
    if "grid_ref" in sites:
        place = {"Grid reference": sites["grid_ref"].where(sites["grid_ref"] != "", degrees)}
    again = sites["revisit_years"].map(", {}-yearly".format).replace(", 1-yearly", ", yearly") if panels else ""
    columns = {
        "No.": sites["draw_order"].astype("str"),
        "Site": sites["site"].map(lambda name: wording.shortened(name, 18)),
        **place,
        "Passes": sites["planned_passes"].astype("str"),
        "Due": (sites["first_year"].astype("str") + again).mask(sites["role"] == "reserve", "reserve"),
    }
    return pd.DataFrame(columns)
