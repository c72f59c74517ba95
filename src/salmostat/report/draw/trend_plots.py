"""A fish's level in each year, with its trend."""

from collections.abc import Collection
from typing import Any

from matplotlib.axes import Axes

from salmostat.report.blocks.juveniles import Fish
from salmostat.report.blocks.measures import Measure, abrupt_change, signed_percent, whole
from salmostat.report.draw import palette, plots, style

_LINES = {"falling": (palette.RED, "-"), "rising": (palette.BLUE, "-"), "no clear trend": (palette.MUTED, "--")}


def trend_panel(ax: Axes, fish: Fish, measure: Measure, few_ticks: bool = False) -> str:
    """Draw the fish's trend, which it must have, and give its direction. With `few_ticks` the panel is narrow."""
    rows, trend = fish.rows(measure.yearly), fish.rows(whole(measure.trends)).iloc[0]
    colour, dashes = _LINES[trend["direction"]]
    # No curve describes a fall to nothing or a rise from it, so the years are joined instead.
    abrupt = abrupt_change(trend, rows["level"])
    rows = rows.assign(fitted=rows["level"]) if abrupt else rows
    ax.plot(rows["year"], rows["fitted"], dashes, color=colour, linewidth=1.6)
    ax.plot(rows["year"], rows["level"], "o", color=palette.INK, clip_on=False, ms=4 if len(rows) < 25 else 2.5)
    ax.set_title(fish.title)
    if not few_ticks:
        rate = abrupt or f"{signed_percent(trend['percent_per_year'])} a year"
        ax.set_title(rate, loc="right", fontweight="normal", fontsize=8.5, color=colour)
    style.year_axis(ax, measure.yearly["year"].tolist(), 4 if few_ticks else 6)
    plots.density_axis(ax, rows.assign(mean=rows["level"], upper=rows["fitted"]))
    return trend["direction"]


def trend_key(directions: Collection[str]) -> dict[str, Any]:
    lines = {way.capitalize(): style.line(*look) for way, look in _LINES.items() if way in directions}
    return {"Each year's level": style.dot(palette.INK)} | lines
