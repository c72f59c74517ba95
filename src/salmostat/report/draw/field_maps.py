"""The sheets that field teams take out: a map of each stratum's sites, with a list of where they are."""

import math
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from salmostat.core import wording
from salmostat.report.draw import maps, palette, style
from salmostat.report.draw.geography import bounds_around, simplified
from salmostat.report.draw.point_labels import label_points

SITES_A_PAGE = 60
_PAGE = (8.27, 11.69)  # A4, in inches, as are the sizes below
_MARGIN, _MAP_WIDTH, _LINE = 0.6, 6.8, 0.125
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


def write_field_maps(
    path: Path, pages: list[pd.DataFrame], frame: pd.DataFrame, rivers: np.ndarray, title: str
) -> None:
    """Write `pages_of` the site list as one PDF. `frame` has each line's stratum and geometry."""
    with warnings.catch_warnings(), PdfPages(path, metadata={"Title": title, "CreationDate": None}) as pdf:
        warnings.filterwarnings("ignore", "Glyph .* missing")
        for figure in draw_pages(pages, frame, rivers, title):
            pdf.savefig(figure)


def draw_pages(pages: list[pd.DataFrame], frame: pd.DataFrame, rivers: np.ndarray, title: str) -> Iterator[Figure]:
    tree, strata = shapely.STRtree(rivers), frame.groupby("stratum").indices
    for number, sites in enumerate(pages, 1):
        figure, name = Figure(figsize=_PAGE), sites["stratum"].iloc[0]
        first, last = sites["first_year"].agg(["min", "max"])
        due = f"first due in {first} to {last}" if last > first else f"for {first}"
        _text(figure, _MARGIN, 11.2, f"{wording.shortened(name, 50)}: sites {due}", size=14, weight="bold")
        _text(figure, _MARGIN, 10.93, f"{wording.shortened(title, 100)}. Page {number} of {len(pages)}.")
        list_top = 0.75 + _LINE * (math.ceil(len(sites) / 2) + 1)
        height = 10.35 - list_top - 0.55
        ax = figure.add_axes((0.87 / _PAGE[0], (10.35 - height) / _PAGE[1], _MAP_WIDTH / _PAGE[0], height / _PAGE[1]))
        _map(ax, height, sites, frame["geometry"].to_numpy()[strata[name]], tree)
        for left, part in zip((_MARGIN, 4.25), np.array_split(np.arange(len(sites)), 2), strict=True):
            if len(part):
                _list(figure, left, list_top, sites.iloc[part])
        note = "Where a site cannot be fished, take the next reserve in the order listed, not the nearest."
        _text(figure, _MARGIN, 0.55, note)
        yield figure


def _text(figure: Figure, left: float, top: float, text: str, **look: object) -> None:
    figure.text(left / _PAGE[0], top / _PAGE[1], text, va="top", **look)  # type: ignore[arg-type]


def _map(ax: Axes, height: float, sites: pd.DataFrame, lines: np.ndarray, rivers: shapely.STRtree) -> None:
    corners = np.reshape(
        bounds_around([*shapely.total_bounds(lines).reshape(2, 2), *sites[["x", "y"]].to_numpy()]), (2, 2)
    )
    size = np.array([_MAP_WIDTH, height])
    metres = (np.ptp(corners, axis=0) / size).max()  # to the inch
    (west, south), (east, north) = corners.mean(axis=0) + np.outer([-0.5, 0.5], size * metres)
    ax.set(xlim=(west, east), ylim=(south, north), xlabel="Easting (km)", ylabel="Northing (km)")
    around = rivers.geometries[np.sort(rivers.query(shapely.box(west, south, east, north)))]
    maps.draw_lines(ax, simplified(around, metres / 300), palette.RIVER, 0.5, zorder=1.6)
    maps.draw_lines(ax, simplified(lines, metres / 300), palette.BLUE, 0.9)
    step = np.diff(MaxNLocator(9, steps=[1, 2, 5, 10]).tick_values(0, max(east - west, north - south)))[0]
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
    label_points(ax, sites["x"], sites["y"], sites["draw_order"], _MAP_WIDTH)
    signs |= {"The stratum's frame": style.line(palette.BLUE), "Other rivers": style.line(palette.RIVER)}
    ax.legend(signs.values(), signs, loc="lower left", bbox_to_anchor=(0, 1), ncols=len(signs), borderaxespad=0.2)


def _list(figure: Figure, left: float, top: float, sites: pd.DataFrame) -> None:
    degrees = sites["latitude"].map("{:.5f}, ".format) + sites["longitude"].map("{:.5f}".format)
    place = {"Grid reference": sites["grid_ref"].replace("", None).fillna(degrees)} if "grid_ref" in sites else {}
    again = sites["revisit_years"].map(", every {}".format).where(sites["revisit_years"] > 1, "")
    columns = {
        "No.": sites["draw_order"].astype("str"),
        "Site": sites["site"].map(lambda name: wording.shortened(name, 17)),
        **(place or {"Latitude, longitude": degrees}),
        "Passes": sites["planned_passes"].astype("str"),
        "Due": (sites["first_year"].astype("str") + again).mask(sites["role"] == "reserve", "reserve"),
    }
    for offset, (header, cells) in zip((0, 0.27, 1.22, 2.3, 2.7), columns.items(), strict=True):
        figure.text((left + offset) / _PAGE[0], top / _PAGE[1], header, size=7.5, weight="bold")
        for row, cell in enumerate(cells, 1):
            figure.text((left + offset) / _PAGE[0], (top - row * _LINE) / _PAGE[1], cell, size=7.5)
