"""What the chapters on populations share."""

import pandas as pd
from matplotlib.axes import Axes

from salmostat.core import wording
from salmostat.report.blocks.juveniles import Fish
from salmostat.report.blocks.leading import leading_fish
from salmostat.report.draw import palette, style

WHY_UNCALIBRATED = {
    "too_few_pairs": "too few paired visits",
    "no_relation": "density does not clearly rise with the catch",
}
_BOX_KEY = (
    "Squares are medians, boxes hold the middle half of the sites, and lines run from the 5th to the 95th percentile"
)
_MOST_PANELS = 4
_STRAY = 0.05
_ENOUGH_SITES = 5
_MOST_LABELLED_YEARS = 14


def fish_name(species: str, lifestage: str) -> str:
    return str(Fish(species, lifestage))


def named(table: pd.DataFrame) -> pd.DataFrame:
    """With the species and life stage named together as `fish`."""
    return table.assign(fish=list(map(fish_name, table["species"], table["lifestage"])))


def leading(table: pd.DataFrame, weight: pd.Series) -> dict[str, pd.DataFrame]:
    """The rows of as many species and life stages as fit a figure, by name, in the order of the other chapters."""
    groups = table.groupby(["species", "lifestage"])
    return {str(fish): groups.get_group(fish) for fish in leading_fish(table, weight, _STRAY)[:_MOST_PANELS]}


def latest_year(sites: pd.Series) -> int:
    """From the number of sites by year, the latest year with enough of them to describe, or else the latest."""
    return int(max(sites.index[sites >= _ENOUGH_SITES], default=sites.index.max()))


def panel_title(name: str) -> str:
    return wording.capital(wording.shortened(name, 26))


def draw_boxes(ax: Axes, spread: pd.DataFrame, years: pd.Series, scale: float = 1) -> None:
    """A box for each year of a table of percentiles, under the number of sites where there is room for it."""
    p05, p25, median, p75, p95 = (spread[name] * scale for name in ("p05", "p25", "median", "p75", "p95"))
    span = years.max() - years.min() + 1
    ax.vlines(spread["year"], p05, p95, color=palette.MUTED, linewidth=0.7)
    ax.vlines(spread["year"], p25, p75, color=palette.SKY, linewidth=min(12, 110 / span))
    ax.plot(spread["year"], median, "s", color=palette.INK, markersize=min(3.5, max(1.5, 60 / span)))
    if span <= _MOST_LABELLED_YEARS:
        for year, top, n in zip(spread["year"], p95, spread["n"], strict=True):
            ax.annotate(str(n), (year, top), (0, 2), textcoords="offset points", ha="center", size=5.5)
    style.year_axis(ax, years.tolist(), most=5)
    ax.margins(y=0.1)
    ax.set_ylim(bottom=0)


def box_key(years: pd.Series) -> str:
    labelled = years.max() - years.min() < _MOST_LABELLED_YEARS
    return f"{_BOX_KEY}{', under the number of sites' if labelled else ''}."
