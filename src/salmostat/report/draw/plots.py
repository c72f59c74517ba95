"""Estimates with their intervals, as the juvenile chapters draw them."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from salmostat.core import wording
from salmostat.report.blocks import phrases
from salmostat.report.blocks.juveniles import Fish
from salmostat.report.draw import palette, style

DENSITY = f"Fish {wording.PER_100}"
MOST_ROWS = 45
CUT_LINES = "An interval that reaches the edge of its panel runs on beyond it."


def pages(names: Sequence[str], most: int = MOST_ROWS, limit: int = 2) -> Iterator[tuple[str, Sequence[str]]]:
    """The names in even runs that fit a page, each with words for its caption; none if they need too many pages."""
    count = -(-len(names) // most)
    size = -(-len(names) // max(count, 1))
    for page in range(count if count <= limit else 0):
        yield (f" (part {page + 1} of {count})" if count > 1 else ""), names[page * size : (page + 1) * size]


def floats(rows: pd.DataFrame, column: str) -> np.ndarray:
    """A column as plain numbers; all missing if the table lacks it."""
    return rows[column].to_numpy(dtype=float, na_value=np.nan) if column in rows else np.full(len(rows), np.nan)


def intervals(
    ax: Axes, at: Any, rows: pd.DataFrame, colour: str = palette.BLUE, across: bool = False, size: float = 4.5
) -> None:
    """Each `mean` on its interval, with a thinner line for its total interval. `across` lays them on their side."""
    at = np.asarray(at, dtype=float)
    for low, high, width in (("lower_total", "upper_total", 0.16 * size), ("lower", "upper", 0.45 * size)):
        ends = np.column_stack([floats(rows, low), floats(rows, high), np.full(len(at), np.nan)]).ravel()
        _plot(ax, np.repeat(at, 3), ends, across, color=colour, linewidth=width, solid_capstyle="butt")
    look = {"markerfacecolor": "white", "markeredgewidth": 0.25 * size, "markersize": size, "clip_on": False}
    _plot(ax, at, floats(rows, "mean"), across, marker="o", linestyle="", color=colour, zorder=4, **look)


def benchmarks(ax: Axes, at: Any, rows: pd.DataFrame, across: bool = False, size: float = 9) -> None:
    look = {"marker": "|" if across else "_", "markersize": size, "markeredgewidth": 1.6, "color": palette.RED}
    _plot(ax, np.asarray(at, dtype=float), floats(rows, "benchmark"), across, linestyle="", zorder=3, **look)


def _plot(ax: Axes, at: np.ndarray, values: np.ndarray, across: bool, **look: Any) -> None:
    # Matplotlib's layout is upset by an unclipped line that has no point to draw.
    if np.isfinite(values).any():
        ax.plot(*((values, at) if across else (at, values)), scalex=False, scaley=False, **look)


def density_axis(ax: Axes, rows: pd.DataFrame, across: bool = False) -> bool:
    """Scale from zero to hold these estimates, and say whether a line is cut: one wild interval must not squash all."""
    points = np.nan_to_num([floats(rows, "mean"), floats(rows, "benchmark")]).max(initial=0)
    ends = np.nan_to_num([floats(rows, "upper"), floats(rows, "upper_total")]).max(initial=0)
    room = (3 if len(rows) < 6 else 1.8) * points
    top = 1.06 * max(points, min(ends, room or ends)) or 1
    (ax.set_xlim if across else ax.set_ylim)(0, top)
    ax.locator_params(axis="x" if across else "y", nbins=5, steps=[1, 2, 5, 10])
    style.plain_ticks(ax.xaxis if across else ax.yaxis)
    return bool(ends > top)


def mean_sign(colour: str = palette.BLUE) -> Line2D:
    return Line2D([], [], color=colour, linewidth=2, marker="o", markerfacecolor="white", markeredgewidth=1.1)


def benchmark_key(rows: pd.DataFrame, across: bool = False) -> dict[str, Any]:
    if rows["benchmark"].isna().all():
        return {}
    sign = Line2D([], [], color=palette.RED, linestyle="", marker="|" if across else "_", markersize=9, mew=1.6)
    return {wording.capital(phrases.benchmark_noun(rows)): sign}


def interval_key(rows: pd.DataFrame, across: bool = False) -> dict[str, Any]:
    signs = {"Mean and 90% sampling interval": mean_sign(), "Total interval": style.line(palette.BLUE, width=0.7)}
    return signs | benchmark_key(rows, across)


def history(ax: Axes, rows: pd.DataFrame, years: Sequence[int], most_ticks: int = 6) -> bool:
    """One area's estimates for one fish over the years; and whether a line is cut."""
    crowded = years[-1] - years[0] > 15
    intervals(ax, rows["year"], rows, size=2.6 if crowded else 4.5)
    benchmarks(ax, rows["year"], rows, size=4 if crowded else 13)
    style.year_axis(ax, years, most_ticks)
    return density_axis(ax, rows)


def year_colours(years: Sequence[int]) -> dict[int, str]:
    """The latest is darkest."""
    return dict(zip(years, palette.ramp(len(years) + 1, ["#f0b429", "#f0b429", "#2f9e8f", "#1b2f6b"])[1:], strict=True))


def offsets(n: int, spread: float = 0.56) -> np.ndarray:
    """Where to set this many marks side by side in one slot."""
    return np.linspace(-spread / 2, spread / 2, n) if n > 1 else np.zeros(1)


def stage_histories(ax: Axes, rows: pd.DataFrame, stages: Sequence[Fish], years: Sequence[int]) -> bool:
    """One place's estimates over the years, a colour for each life stage; and whether an interval is cut.

    A long record is drawn as lines in bands, broken where a year is missing.
    """
    rows = rows.drop(columns=["lower_total", "upper_total", "benchmark"], errors="ignore")
    as_lines = len(years) > 12 and not rows.duplicated(["year", "lifestage"]).any()
    for fish, colour, offset in zip(stages, palette.SERIES, offsets(len(stages), 0.3), strict=False):
        own = fish.rows(rows)
        if as_lines:
            own = own.set_index("year").reindex(range(years[0], years[-1] + 1))
            lone = own[own["mean"].shift(1).isna() & own["mean"].shift(-1).isna()]
            ax.vlines(lone.index + offset, lone["lower"], lone["upper"], color=colour, alpha=0.3, linewidth=1.5)
            ax.fill_between(own.index, own["lower"], own["upper"], color=colour, alpha=0.2, linewidth=0)
            ax.plot(own.index, own["mean"], color=colour, linewidth=1, marker="o", markersize=1.8)
        else:
            intervals(ax, own["year"] + offset, own, colour, size=3.4)
    style.year_axis(ax, years, 5)
    return density_axis(ax, rows)


def stage_key(stages: Sequence[Fish]) -> dict[str, Any]:
    return {fish.title: mean_sign(colour) for fish, colour in zip(stages, palette.SERIES, strict=False)}


def band_rows(ax: Axes, n: int) -> None:
    """Rule between named rows that each hold several marks."""
    ax.hlines(np.arange(n - 1) + 0.5, 0, 1, transform=ax.get_yaxis_transform(), color=palette.GRID, linewidth=0.5)
