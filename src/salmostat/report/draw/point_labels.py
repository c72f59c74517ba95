"""Short labels beside the points of a map, kept clear of each other."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from salmostat.report.draw.palette import MUTED

_SIZE = 7.5  # points, as are all lengths here
_MARKER = 3.0
_WAYS = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (1.3, 0), (-1.3, 0), (0, 1.3), (0, -1.3)]) / np.sqrt(2)
_STEPS = np.repeat([0, 9, 18, 30], len(_WAYS))


def label_points(ax: Axes, x: Any, y: Any, labels: Any, inches: float) -> None:
    """Put each label in the nearest free place, with a line to its point if that is some way off.

    `inches` is the width that the map will have.
    """
    (west, east), (south, north) = ax.get_xlim(), ax.get_ylim()
    scale = 72 * inches / (east - west)
    xy = np.column_stack([x, y]).astype(float)
    points, corner = (xy - (west, south)) * scale, np.array([east - west, north - south]) * scale
    centres, halves = points, np.full(points.shape, _MARKER)
    for place, point, label in zip(xy, points, map(str, labels), strict=True):
        half = np.array([0.27 * len(label) * _SIZE + 0.8, 0.52 * _SIZE])
        offsets = np.resize(_WAYS, (len(_STEPS), 2)) * (half + _MARKER + 1.5 + _STEPS[:, None])
        tried = point + offsets
        overlap = (halves + half - np.abs(tried[:, None] - centres)).clip(min=0).prod(axis=2).sum(axis=1)
        outside = ((tried < half) | (tried > corner - half)).any(axis=1)
        best = np.argmin(np.where(overlap < 2, 0, overlap) + 1000 * outside)
        centres, halves = np.vstack([centres, tried[best]]), np.vstack([halves, half])
        leader = {"arrowstyle": "-", "color": MUTED, "linewidth": 0.5, "shrinkA": 0, "shrinkB": 2}
        ax.annotate(
            label,
            place,
            offsets[best],
            textcoords="offset points",
            ha="center",
            va="center_baseline",
            size=_SIZE,
            weight="bold",
            zorder=7,  # over a locator
            in_layout=False,
            bbox={"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.3},
            arrowprops=leader if _STEPS[best] else None,
        )
