"""The condition and trend of Special Areas of Conservation."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks import phrases
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, LeftOut, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.report.draw import plots, style
from salmostat.status.condition import FITTED, NOT_ASSESSED

CHAPTER = Chapter(
    title="Protected sites",
    order=150,
    batch="condition",
    question="How are the protected sites?",
    importance=50,
    needs=("sac_condition", "sac_surveys"),
    settings=("sac_condition",),
)

SURVEYS_SHOWN = 3
SITES_A_FIGURE = 18


def write(results: Results) -> Iterator[Block]:
    sites, surveys = results["sac_condition"], results["sac_surveys"]
    if sites.empty:
        yield LeftOut("The condition of protected sites", "Give `sites` a `sac` column, or add a `sac` boundary layer.")
        return
    assessed = sites[sites["condition"] != NOT_ASSESSED]
    sampled = sites[(sites["condition"] != NOT_ASSESSED) | sites["overall_trend"].notna()]
    years = sorted(surveys["year"].unique())
    yield from _findings(sites, assessed, surveys, years)
    yield Paragraph(
        "A Special Area of Conservation (SAC) is assessed if every survey fished at least five of its sites. It is "
        f"Destroyed if no survey found {results.config.sac_condition.species}, Unfavourable if any survey gave it an "
        "overall Grade 3, and otherwise Favourable. A life stage is Declining or Recovering if its mean density moved "
        "the same way from each survey to the next, where both fished; the overall trend follows either life stage "
        "unless they conflict."
    )
    if (surveys["basis"] == "indicative").any():
        yield Caution(phrases.INDICATIVE)
    if (surveys["benchmark_source"] == "fitted").any():
        yield Caution(phrases.FITTED)
    if len(sampled):
        if 2 <= len(years) <= 4:
            odds = {2: "every time", 3: "one time in three", 4: "one time in twelve"}[len(years)]
            yield Caution(
                f"A trend is a direction, not a test. With {len(years)} surveys, chance alone gives a life stage "
                f"a trend {odds}."
            )
        shown = surveys[surveys["name"].isin(sampled["name"]) & surveys["year"].isin(years[-SURVEYS_SHOWN:])]
        yield _table(sampled, shown)
        for part, names in plots.pages(list(sampled["name"]), SITES_A_FIGURE, limit=4):
            yield _densities(shown[shown["name"].isin(names)], names, part)
    if len(assessed) < len(sites):
        columns = [Column("name", "SAC"), Column("reason", "Reason")]
        yield Table(sites.drop(assessed.index), columns, "Protected sites that were not assessed.", "sac_condition")


def _findings(sites: pd.DataFrame, assessed: pd.DataFrame, surveys: pd.DataFrame, years: list[int]) -> Iterator[Block]:
    if assessed.empty and (sites["reason"] == FITTED).any():
        text = f"No protected site was assessed, because the benchmark stands only for {phrases.OWN_BEST}."
        yield Finding(f"{text} An assessment needs a supplied benchmark.", headline=True)
    elif assessed.empty:
        yield Finding(
            "No protected site could be assessed. Each needs five sites and a grade in every survey "
            f"({wording.years(years)}) and in any fishing since; the setting sac_condition.years narrows the surveys."
        )
    else:
        named = {state: list(rows["name"]) for state, rows in assessed.groupby("condition")}
        good = len(named.get("Favourable", []))
        text = f"Of {wording.count(len(assessed), 'protected site')} assessed, {good or 'none'} "
        text += f"{'are' if good > 1 else 'is'} in favourable condition."
        for state in ("Unfavourable", "Destroyed"):
            if names := named.get(state):
                text += f" {wording.listed(names)} {'are' if len(names) > 1 else 'is'} classed as {state.lower()}."
        partial = set(surveys.loc[surveys["frame_share"] < 1, "name"])
        if names := [name for name in named.get("Favourable", []) if name in partial]:
            text += f" Not every survey covered the whole of {wording.listed(names)}."
        yield Finding(text, headline=True)
    for trend, verb in (("Declining", "fell"), ("Recovering", "rose")):
        if names := list(sites.loc[sites["overall_trend"] == trend, "name"]):
            yield Finding(f"Fry or parr {verb} from each survey to the next in {wording.listed(names)}.")


def _table(sites: pd.DataFrame, surveys: pd.DataFrame) -> Table:
    marks = surveys.assign(mark=phrases.marked(surveys["overall"], surveys["overall_close"], surveys["frame_share"]))
    grades = marks.pivot(index="name", columns="year", values="mark").rename(columns=str)
    columns = [
        Column("name", "SAC"),
        *(Column(year, f"Grade {year}", grade=True) for year in grades.columns),
        Column("condition", "Condition"),
        *(Column(f"{stage}_trend", f"{stage.capitalize()} trend") for stage in ("fry", "parr", "overall")),
    ]
    caption = "The condition of each protected site, with its overall grade in the latest surveys."
    caption += f" {phrases.CLOSE}" if surveys["overall_close"].any() else ""
    caption += phrases.partial_note(surveys)
    return Table(sites.join(grades, on="name"), columns, caption, "sac_condition")


def _densities(surveys: pd.DataFrame, names: Sequence[str], part: str) -> Figure:
    colours = plots.year_colours(sorted(surveys["year"].unique()))
    height = style.rows_height(len(names) * min(len(colours), 2)) + 0.3
    figure, axes = style.new_figure(2, height=height, sharey=True)
    signs = {str(year): plots.mean_sign(colour) for year, colour in colours.items()}
    cut = False
    for ax, stage in zip(axes, ("fry", "parr"), strict=True):
        rows = 100 * surveys.set_index(["year", "name"]).filter(like=f"{stage}_")
        rows.columns = rows.columns.str.removeprefix(f"{stage}_")
        for (year, colour), offset in zip(colours.items(), plots.offsets(len(colours)), strict=True):
            y, own = np.arange(len(names)) + offset, rows.loc[year].reindex(names)
            plots.intervals(ax, y, own, colour, across=True, size=3.6)
            plots.benchmarks(ax, y, own, across=True, size=6)
        ax.set(title=stage.capitalize(), xlabel=plots.DENSITY)
        style.name_rows(ax, names)
        plots.band_rows(ax, len(names))
        cut |= plots.density_axis(ax, rows, across=True)
        signs |= plots.benchmark_key(rows.assign(benchmark_source=surveys["benchmark_source"].to_numpy()), across=True)
    style.legend(figure, signs)
    frame = ", on the river orders common to all surveys" if (surveys["frame"] == "common").any() else ""
    return Figure(
        f"densities{part}",
        figure,
        f"Mean density in each protected site{part}, with 90% intervals{frame}.{f' {plots.CUT_LINES}' if cut else ''}",
        f"Fry and parr densities in {wording.listed(names)} in {wording.years(colours)}.",
    )
