"""The figures of the chapter on forecasts."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.document import Figure
from salmostat.report.chapters.adults import adult_words as words
from salmostat.report.draw import palette, style


def record(chosen: pd.DataFrame, hindcasts: pd.DataFrame) -> Iterator[Figure]:
    """The recommended method's past forecasts against what came, ending with its forecast for next year."""
    past = hindcasts[hindcasts["target"] == "msw"].merge(chosen[["series", "method"]], on=["series", "method"])
    tried = chosen[chosen["series"].isin(past["series"])]
    shown = tried.head(words.MOST_PANELS)
    if shown.empty:
        return
    figure, axes = style.new_figure(len(shown), columns=2, height=2.2)
    for ax, row in zip(axes, shown.itertuples(), strict=True):
        rows = past[past["series"] == row.series]
        ax.vlines(rows["year"], rows["lower"], rows["upper"], color=palette.SKY, linewidth=2, alpha=0.6)
        ax.plot(rows["year"], rows["forecast"], "_", color=palette.BLUE, markersize=6, markeredgewidth=1.5)
        ax.plot(words.with_gaps(rows, "actual"), "o-", color=palette.INK, markersize=2.5, linewidth=0.7)
        ax.vlines(row.year, row.lower, row.upper, color=palette.RED, linewidth=2)
        ax.plot(row.year, row.forecast, "D", color=palette.RED, clip_on=False)
        words.yearly_panel(ax, row.series, [*rows["year"], row.year])
    figure.supylabel("Multi-sea-winter fish")
    signs = {
        "Actual": style.dot(palette.INK),
        "Forecast a year ahead": style.line(palette.BLUE),
        "Its interval": palette.SKY,
        "Next year": style.dot(palette.RED, "D"),
    }
    style.legend(figure, signs)
    yield Figure(
        "hindcasts",
        figure,
        "What the recommended method would have said in past years, and what it says now."
        + words.of_first(len(shown), len(tried), "series, latest and largest first"),
        f"Past forecasts with their intervals against the actual numbers, for {wording.listed(shown['series'])}.",
    )


def scatter(chosen: pd.DataFrame, models: pd.DataFrame, pairs: pd.DataFrame) -> Iterator[Figure]:
    shown = chosen[["series"]].merge(models, on="series").head(words.MOST_PANELS)
    if shown.empty:
        return
    figure, axes = style.new_figure(len(shown), height=2.1 if len(shown) > 1 else 2.8)
    for ax, model in zip(axes, shown.itertuples(), strict=True):
        rows = pairs[pairs["series"] == model.series]
        for part, colour in ((rows.iloc[:-5], palette.BORDER), (rows.iloc[-5:], palette.BLUE)):
            ax.plot(part["grilse"], part["msw"], "o", color=colour, markersize=3, clip_on=False)
        ends = np.array([rows["grilse"].min(), rows["grilse"].max()])
        ax.plot(ends, model.intercept + model.slope * ends, color=palette.INK, linewidth=1)
        ax.set(title=wording.shortened(model.series, 26), xlim=(0, None), ylim=(0, None))
        ax.locator_params(axis="x", nbins=3 if len(shown) > 1 else 6)
        style.plain_ticks(ax.xaxis)
        style.plain_ticks(ax.yaxis)
    for ax in axes[-3:]:
        ax.set_xlabel("Grilse the year before")
    figure.supylabel("Multi-sea-winter fish")
    signs = {"Last five pairs": style.dot(palette.BLUE), "Earlier": style.dot(palette.BORDER)}
    style.legend(figure, signs | {"Regression": style.line(palette.INK)})
    yield Figure(
        "regressions",
        figure,
        "Each year's multi-sea-winter fish against the grilse of the year before."
        + words.of_first(len(shown), len(models), "series"),
        f"Scatter plots with fitted lines for {wording.listed(shown['series'])}.",
    )
