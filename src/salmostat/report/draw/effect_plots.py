"""Panels of a model's partial effects."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from salmostat.core import wording
from salmostat.report.draw import palette, plots, style

MOST_PANELS = 12
_MOST_LEVELS_IN_A_PANEL = 4
_LABELS = {
    "lifestage": "life stage",
    "doy": "day of the year",
    "uca": "catchment area",
    "order": "river order",
    "area": "area fished",
    "x": "easting",
    "y": "northing",
}
_UNITS = {"altitude": "m", "gradient": "%", "uca": "km²", "distance_to_sea": "km", "area": "m²", "x": "m", "y": "m"}
_UNITS |= dict.fromkeys(["conifer", "deciduous", "mixed", "urban"], "%")


def variable_name(variable: str) -> str:
    return _LABELS.get(variable, variable.replace("_", " "))


def _group_name(group: str) -> str:
    passes = {"first": "first pass", "later": "later passes"}
    return wording.capital(", ".join(passes.get(level, level) for level in group.split(", ")))


def split_effects(effects: pd.DataFrame) -> tuple[dict[str, pd.DataFrame], dict[str, pd.DataFrame]]:
    """By variable: the effects that fit a small panel, and those with so many levels that each needs a row."""
    small: dict[str, pd.DataFrame] = {}
    long: dict[str, pd.DataFrame] = {}
    for variable, rows in effects.groupby("variable", sort=False):
        fits = rows["kind"].iloc[0] in ("curve", "levels") and rows["level"].nunique() <= _MOST_LEVELS_IN_A_PANEL
        (small if fits or _is_year_factor(str(variable), rows) else long)[str(variable)] = rows
    return dict(list(small.items())[:MOST_PANELS]), long


def _is_year_factor(variable: str, rows: pd.DataFrame) -> bool:
    return variable == "year" and bool(rows["level"].str.fullmatch(r"\d+").all())


def effect_panels(
    effects: dict[str, pd.DataFrame], label: str, limits: tuple[float, float], rugs: dict[str, pd.Series] | None = None
) -> Figure:
    """A panel for each variable, of `mean` with its `lower` and `upper` limits. `rugs` are the values observed."""
    figure, axes = style.new_figure(len(effects), height=1.5 + 0.6 / -(-len(effects) // 3), sharey=True)
    for ax, (variable, rows) in zip(axes, effects.items(), strict=True):
        colours = dict(zip(rows["group"].unique(), palette.SERIES, strict=False))
        if rows["kind"].iloc[0] == "curve":
            _curves(ax, variable, rows, colours)
            if rugs and variable in rugs:
                x = rugs[variable].dropna().unique().astype(float)
                x = x[(x >= rows["x"].min()) & (x <= rows["x"].max())]
                ax.plot(x, np.full(len(x), limits[0]), "|", color=palette.INK, markersize=8, mew=0.4, alpha=0.5)
        else:
            _levels(ax, variable, rows, colours)
        unit = f" ({_UNITS[variable]})" if variable in _UNITS else ""
        ax.set(title=wording.capital(wording.shortened(variable_name(variable), 22)) + unit, ylim=limits)
        if len(colours) > 1:
            signs = [style.line(colour, width=2) for colour in colours.values()]
            names = [wording.shortened(_group_name(group), 22) for group in colours]
            ax.legend(signs, names, fontsize=7.5, handlelength=1, labelspacing=0.1, borderaxespad=0.1).set_in_layout(
                False
            )
    figure.supylabel(label)
    return figure


def _curves(ax: Axes, variable: str, rows: pd.DataFrame, colours: dict[str, str]) -> None:
    for group, curve in rows.groupby("group", sort=False):
        colour = colours[str(group)]
        ax.fill_between(curve["x"], curve["lower"], curve["upper"], color=colour, alpha=0.18, linewidth=0)
        ax.plot(curve["x"], curve["mean"], color=colour)
    if variable == "year":
        style.year_axis(ax, list(range(round(rows["x"].min()), round(rows["x"].max()) + 1)), 4)
    elif variable == "doy" and rows["x"].max() - rows["x"].min() > 62:
        starts = [
            day
            for day in pd.date_range("2001", periods=12, freq="MS")
            if rows["x"].min() <= day.day_of_year <= rows["x"].max()
        ]
        shown = starts[:: -(-len(starts) // 5)]
        ax.set_xticks([day.day_of_year for day in shown], [day.month_name()[:3] for day in shown])
    else:
        ax.locator_params(axis="x", nbins=3 if rows["x"].abs().max() > 9999 else 4)
        style.plain_ticks(ax.xaxis)


def _levels(ax: Axes, variable: str, rows: pd.DataFrame, colours: dict[str, str]) -> None:
    levels = list(rows["level"].unique())
    by_year = _is_year_factor(variable, rows)
    groups = list(rows.groupby("group", sort=False))
    for (group, own), offset in zip(groups, plots.offsets(len(groups), 0.3), strict=True):
        at = own["level"].astype(int) if by_year else own["level"].map(levels.index).astype(float)
        plots.intervals(ax, at + offset, own, colours[str(group)], size=2.4 if len(levels) > 12 else 4)
    if by_year:
        style.year_axis(ax, [int(level) for level in levels], 4)
    else:
        names = [wording.shortened(level, 28 // len(levels)) for level in levels]
        ax.set(xlim=(-0.6, len(levels) - 0.4), xticks=range(len(levels)), xticklabels=names)


def level_rows(rows: pd.DataFrame, label: str, limits: tuple[float, float]) -> Iterator[tuple[str, Figure]]:
    """A row for each level, highest first, with words for the caption. Nothing where there are hundreds."""
    levels = list(rows.groupby("level")["mean"].mean().sort_values(ascending=False).index)
    groups = list(rows.groupby("group", sort=False))
    for part, shown in plots.pages(levels):
        figure, [ax] = style.new_figure(height=style.rows_height(len(shown)) - 0.3 * (len(groups) == 1))
        for (_, own), colour, offset in zip(groups, palette.SERIES, plots.offsets(len(groups), 0.4), strict=False):
            placed = own.set_index("level").reindex(shown)
            plots.intervals(ax, np.arange(len(shown)) + offset, placed, colour, across=True, size=4)
        visits = rows.groupby("level")["visits"].max()
        style.name_rows(ax, shown)
        ax.set_yticklabels([f"{wording.shortened(level, 44)} ({wording.number(visits[level])})" for level in shown])
        ax.set(xlabel=label, xlim=limits)
        if len(groups) > 1:
            signs = zip(groups, palette.SERIES, strict=False)
            style.legend(figure, {_group_name(str(group)): plots.mean_sign(colour) for (group, _), colour in signs})
        yield part, figure
