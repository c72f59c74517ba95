"""Sites on a map, coloured by what was caught there."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from salmostat.report.draw import maps, palette
from salmostat.report.draw.colour_classes import Classes


def draw_sites(ax: Axes, sites: pd.DataFrame, colours: np.ndarray, empty: pd.Series) -> None:
    """A dot for each site, or a cross where it is `empty`."""
    size = maps.point_size(len(sites))
    none, some = sites[empty], sites[~empty]
    ax.scatter(
        none["x"], none["y"], s=0.6 * size, c=palette.INK, marker="x", linewidths=0.5 if size > 5 else 0.3, zorder=2.5
    )
    maps.draw_points(ax, some["x"], some["y"], colours[~empty.to_numpy(dtype=bool)], size=size)


def site_key(classes: Classes, empty: bool = True) -> dict[str, Any]:
    cross = Line2D([], [], color=palette.INK, marker="x", linestyle="", markeredgewidth=0.7)
    signs = {label: maps.point_sign(colour) for label, colour in classes.entries.items()}
    return {"none": cross} | signs if empty else signs
