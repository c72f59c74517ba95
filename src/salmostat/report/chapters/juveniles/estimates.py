"""Mean densities against their benchmarks, for the whole survey and for each area."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks import phrases
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import (
    Block,
    Caution,
    Column,
    Figure,
    Finding,
    Heading,
    LeftOut,
    Paragraph,
    Table,
)
from salmostat.report.blocks.juveniles import Juveniles, noun, side_by_side
from salmostat.report.blocks.results import Results
from salmostat.report.draw import plots, style

CHAPTER = Chapter(
    title="Mean densities",
    order=101,
    joins="grades",
    batch="survey",
    needs=("site_densities", "estimates", "site_weights"),
    settings=("survey",),
)


def write(results: Results) -> Iterator[Block]:
    juveniles = Juveniles(results)
    if juveniles.estimates.empty:
        why = "No surveyed catch has a density, which needs a date, an `area` and a capture probability."
        yield LeftOut("Mean densities, grades and changes between years", f"{why} The problems say which is lacking.")
        return
    if juveniles.designed:
        yield Paragraph(
            "Each site stands for a length of river that the survey design gives it, so a mean describes all the "
            "river that could have been sampled."
        )
    else:
        yield Caution(phrases.INDICATIVE)
        yield LeftOut("Estimates that speak for whole rivers", "Add the `design` and `strata` inputs.")
    yield Paragraph(
        "Each mean has two 90% intervals. The sampling interval allows only for which sites happened to be fished; "
        "the grade rule uses it, and it can reach below zero. The total interval also allows for error in capture "
        "probability, for a few rich sites and for small samples. It is the better guide, and the one quoted."
    )
    yield from _whole(juveniles)
    for scale in juveniles.scales:
        yield from _areas(juveniles, scale)
    if not juveniles.scales:
        yield LeftOut("Results for each region", "Give the sites a `region` column with more than one region in it.")


def _whole(juveniles: Juveniles) -> Iterator[Block]:
    rows = juveniles.standing("national")
    if rows.empty:
        return
    year, sites = juveniles.year, wording.count(rows["n"].max(), "site")
    where = f"Across {juveniles.whole}" if juveniles.designed else f"At the {sites} with a density"
    for index, species in enumerate(juveniles.species):
        stages = rows[rows["species"] == species].head(3)
        sentences = [phrases.mean_sentence(row) for row in stages.itertuples()]
        caught = juveniles.samples[(juveniles.samples["year"] == year) & (juveniles.samples["count"] > 0)]
        sentences += [
            f"{fish} were caught, but have no mean density"
            for fish in juveniles.stages(species)
            if fish.rows(stages).empty and len(fish.rows(caught))
        ]
        if sentences:
            sentences[0] = f"{where} in {year}, {sentences[0]}" if index == 0 else sentences[0]
            text = " ".join(f"{wording.capital(text)}." for text in sentences)
            text += phrases.out_of_date(juveniles.fished_since(species, year), "mean density")
            yield Finding(text)
    if phrases.is_fitted(juveniles.estimates):
        yield Finding(phrases.FITTED)
    yield from map(Finding, phrases.coverage(juveniles))

    shown = pd.concat([fish.rows(rows) for fish in juveniles.fish])
    figure, [ax] = style.new_figure(height=1.0 + 0.25 * max(len(shown), 2))
    plots.intervals(ax, range(len(shown)), shown, across=True, size=5.5)
    plots.benchmarks(ax, range(len(shown)), shown, across=True, size=12)
    style.name_rows(ax, list(shown["fish"]))
    cut = plots.density_axis(ax, shown, across=True)
    ax.set_xlabel(plots.DENSITY)
    style.legend(figure, plots.interval_key(shown, across=True))
    subject = f"{wording.capital(phrases.mean_noun(juveniles))} over {juveniles.whole} in {year}"
    values = "; ".join(f"{row.fish} {phrases.density(row.mean)}" for row in shown.itertuples())
    yield Figure(
        "whole", figure, f"{subject}." + (f" {plots.CUT_LINES}" if cut else ""), f"Dot plot, per 100 m²: {values}."
    )
    columns = [Column("fish", "Fish"), *phrases.estimate_columns(rows)]
    rows = rows[rows["species"].isin(juveniles.species)]
    yield Table(phrases.with_marks(rows), columns, subject + phrases.estimate_notes(rows), "estimates")


def _areas(juveniles: Juveniles, scale: str) -> Iterator[Block]:
    rows = juveniles.standing(scale)
    if rows.empty:
        return
    yield Heading(f"By {noun(scale)}")
    if scale in juveniles.small_areas:
        yield Paragraph(f"The {noun(scale, 2)} that never had three sites are only in the result tables.")
    if rows["year"].nunique() > 1:
        yield Paragraph(
            f"The {noun(scale, 2)} were last fished in different years. Each is shown in its latest year with "
            "enough sites."
        )
    if scale == juveniles.scales[0]:
        yield from _range(juveniles, scale, rows)
    for species in juveniles.species:
        if len(own := rows[rows["species"] == species]):
            if scale == juveniles.scales[0] or (scale == "stratum" and species == juveniles.species[0]):
                yield from _area_figures(juveniles, scale, species, own)
            yield replace(_area_table(juveniles, scale, species, own), brief=scale != juveniles.scales[0])


def _area_table(juveniles: Juveniles, scale: str, species: str, rows: pd.DataFrame) -> Table:
    area = Column("label", noun(scale).capitalize())
    caption = (
        f"{wording.capital(phrases.mean_noun(juveniles))} of {species} in each {noun(scale)} {juveniles.when(rows)}"
    )
    if rows["benchmark"].notna().any():
        columns = [area, Column("lifestage", "Life stage"), *phrases.estimate_columns(rows)]
        return Table(phrases.with_marks(rows), columns, caption + phrases.estimate_notes(rows), "estimates")
    # With no grade to explain, the sampling interval adds little.
    stages = juveniles.stages(species)
    areas = rows.groupby("label")
    rows = rows.assign(missing=areas["missing"].transform("max"), frame_share=areas["frame_share"].transform("min"))
    columns = [area, Column("n", "Sites"), *phrases.gap_columns(rows)] + [
        Column(f"mean {i}", fish.title, show=phrases.density, between=(f"lower_total {i}", f"upper_total {i}"))
        for i, fish in enumerate(stages)
    ]
    caption += f", in fish {wording.PER_100}, with 90% total intervals."
    return Table(side_by_side(rows, "label", stages), columns, caption, "estimates")


def _range(juveniles: Juveniles, scale: str, rows: pd.DataFrame) -> Iterator[Finding]:
    for fish in juveniles.stages(juveniles.species[0]):
        ranked = fish.rows(rows[rows["year"] == juveniles.year]).sort_values("mean")
        if ranked["mean"].nunique() > 1:
            low, high = ranked.iloc[0], ranked.iloc[-1]
            lowest = wording.listed(ranked.loc[ranked["mean"] == low["mean"], "name"], 3)
            yield Finding(
                f"Among the {noun(scale, 2)} in {juveniles.year}, {fish} ranged from {phrases.density(low['mean'])} "
                f"{wording.PER_100} in {lowest} to {phrases.density(high['mean'])} in {high['name']}."
            )


def _area_figures(juveniles: Juveniles, scale: str, species: str, rows: pd.DataFrame) -> Iterator[Figure]:
    stages = juveniles.stages(species)
    for part, labels in plots.pages(list(rows["label"].unique())):
        figure, axes = style.new_figure(len(stages), height=style.rows_height(len(labels)) + 0.1, sharey=True)
        cut = False
        for ax, fish in zip(axes, stages, strict=True):
            shown = fish.rows(rows).set_index("label").reindex(labels)
            plots.intervals(ax, np.arange(len(labels)), shown, across=True)
            plots.benchmarks(ax, np.arange(len(labels)), shown, across=True)
            style.name_rows(ax, labels)
            cut |= plots.density_axis(ax, fish.rows(rows), across=True)
            ax.set(title=fish.title, xlabel=plots.DENSITY)
        style.legend(figure, plots.interval_key(rows, across=True))
        subject = f"{phrases.mean_noun(juveniles)} of {species} in each {noun(scale)} {juveniles.when(rows)}{part}"
        alt = f"Dot plot of the {subject}. A table has the values."
        yield Figure(
            f"{scale} {species}", figure, f"{wording.capital(subject)}." + (f" {plots.CUT_LINES}" if cut else ""), alt
        )
