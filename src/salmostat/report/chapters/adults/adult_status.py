"""Each river's category, from five years' chances of meeting its conservation requirement."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, LeftOut, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.adults import adult_words as words
from salmostat.report.draw import palette, style
from salmostat.report.draw.plots import MOST_ROWS

CHAPTER = Chapter(
    title="Stock status",
    order=300,
    batch="adults",
    question="What is the stock status?",
    importance=77,
    needs=("stock_status",),
    absent="Add `adult_catches` and `exploitation`, or `adult_runs`, with `adult_biology` and `spawning_areas`.",
)
_BANDS = {1: "80% or more", 2: "60% to 80%", 3: "under 60%"}
_WORDS = {1: "good", 2: "moderate", 3: "poor"}
_SOURCES = {"catch": "Catch", "tags": "Tags", "given": "Given"}


def write(results: Results) -> Iterator[Block]:
    status = results["stock_status"]
    judged = status.dropna(subset="category")
    if judged.empty:
        yield LeftOut("Stock status", "It needs eggs, a requirement, and limits for the returns or exploitation rate.")
        return
    now = words.latest(judged).astype({"category": int}).sort_values(["mean_p_met", "percent"], kind="stable")
    yield Finding(_tally(now), headline=True)
    yield Paragraph(
        "A river's category comes from its chance of having met the conservation requirement, averaged over a year "
        "and the four before: 1 from 80%, 2 from 60%, and otherwise 3. Those are the limits of Scotland's conservation "
        "regulations, but the model is not theirs, so these are never the official categories."
    )
    doubts = {
        "Fewer than five years lie behind the category of {}.": list(now["river"][now["years"] < 5]),
        "Not all removals are known for {}, so the latest chance may be too high.": list(
            now["river"][~now["removals_complete"]]
        ),
        "There is no category for {}, whose returns have no limits.": sorted(set(status["river"]) - set(now["river"])),
    }
    if notes := [text.format(wording.listed(rivers)) for text, rivers in doubts.items() if rivers]:
        yield Caution(" ".join(notes))
    if len(now) > 1:
        yield _chart(now)
    columns = [
        Column("river", "River"),
        words.YEAR,
        Column("category", "Category", show=str, grade=True),
        Column("mean_p_met", "Mean chance", show=_rounded_down),
        Column("years", "Years in the mean"),
        words.chance("p_met", "Latest chance"),
        Column("percent", "Latest eggs, % of requirement", digits=0),
        Column("basis", "Returns from", show=_SOURCES.__getitem__),
    ]
    yield Table(now, columns, "Each river in its latest year, the weakest first.", "stock_status")


def _rounded_down(chance: float) -> str:
    """So that a mean just short of a category's limit never reads as that limit."""
    return wording.chance(np.floor(100 * chance + 1e-9) / 100)


def _tally(now: pd.DataFrame) -> str:
    year = now["year"].max()
    current = now[now["year"] == year]
    ended = f" The record ends earlier in {wording.count(len(now) - len(current), 'more river')}."
    if len(current) == 1:
        row = current.iloc[0]
        text = (
            f"{row['river']} is in category {row['category']} ({_WORDS[row['category']]}) for {year}. Its mean "
            "chance of having met the "
            f"conservation requirement is {_rounded_down(row['mean_p_met'])}, from "
            f"{wording.count(row['years'], 'year')} of the last five. This is not an official category."
        )
    else:
        parts = []
        for category, rivers in current.groupby("category")["river"]:
            which = wording.listed(rivers) if len(rivers) <= 3 else _BANDS[category]
            parts.append(f"{'all' if len(rivers) == len(current) else len(rivers)} in category {category} ({which})")
        text = (
            f"Of the {len(current)} rivers, {current['river'].iloc[0]} is the weakest, in category "
            f"{(worst := current['category'].iloc[0])} ({_WORDS[worst]}). The mean chance of having met the "
            "conservation requirement in the "
            f"five years to {year} puts {wording.listed(parts)}. These are not official categories."
        )
    return text + ended * (len(current) < len(now))


def _chart(now: pd.DataFrame) -> Figure:
    """A bar for each river: named rows while they fit a page, and otherwise upright and in order."""
    named, at = len(now) <= MOST_ROWS, np.arange(len(now))
    figure, (ax,) = style.new_figure(height=style.rows_height(len(now)) + 0.2 if named else 3.2)
    mean, latest = 100 * now["mean_p_met"], 100 * now["p_met"]
    colours = [palette.GRADES[category] for category in now["category"]]
    dots: dict[str, Any] = {
        "marker": "o",
        "linestyle": "",
        "color": palette.INK,
        "mec": "white",
        "clip_on": False,
        "zorder": 4,
    }
    label = "Chance that the requirement was met, %"
    if named:
        ax.barh(at, mean, height=0.7, color=colours)
        ax.plot(latest, at, markersize=3.5, markeredgewidth=0.5, **dots)
        old = now["year"] < now["year"].max()
        style.name_rows(ax, list(now["river"].mask(old, now["river"] + " (" + now["year"].astype(str) + ")")))
        ax.set(xlim=(0, 100), xlabel=label)
    else:
        ax.bar(at + 1, mean, width=1, color=colours, linewidth=0)
        ax.plot(at + 1, latest, markersize=2.2, markeredgewidth=0.3, **dots)
        ax.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
        ax.set(ylim=(0, 100), xlim=(0.5, len(now) + 0.5), ylabel=label, xlabel="Rivers, from weakest to strongest")
    for limit in (60, 80):
        (ax.axvline if named else ax.axhline)(limit, color=palette.MUTED, linestyle="--", linewidth=0.8)
    signs = {f"Category {category}": palette.GRADES[category] for category in _BANDS}
    style.legend(figure, signs | {"Latest year alone": style.dot(palette.INK)})
    caption = "Each river's mean chance over its latest five years. Dashed lines divide the categories."
    return Figure(
        "categories",
        figure,
        caption + " The table names the rivers in the same order." * (not named),
        f"Bars of the mean chance of meeting the requirement in {len(now)} rivers, coloured by category.",
    )
