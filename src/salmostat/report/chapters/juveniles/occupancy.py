"""How widely each fish was found."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Column, Figure, Finding, LeftOut, Paragraph, Table
from salmostat.report.blocks.juveniles import Fish, Juveniles, noun, side_by_side
from salmostat.report.blocks.results import Results
from salmostat.report.draw import palette, plots, style
from salmostat.survey.areas import MIN_SITES

CHAPTER = Chapter(
    title="Where the fish are",
    order=130,
    batch="years",
    needs=("site_densities", "estimates", "site_weights", "occupancy"),
)


def write(results: Results) -> Iterator[Block]:
    juveniles, table = Juveniles(results), results["occupancy"]
    if juveniles.estimates.empty or table.empty:
        return
    if table["n"].max() < MIN_SITES:
        yield LeftOut(CHAPTER.title, "It needs at least five sites in one year.")
        return
    table = table.assign(lower=table["lower_bounded"], upper=table["upper_bounded"])
    measure = "river length" if juveniles.designed else "sites"
    whole = juveniles.standing("national", table)
    for species in juveniles.species:
        parts = [
            f"{Fish(row.species, row.lifestage)} {'in' if juveniles.designed else 'at'} {wording.percent(row.mean)} "
            f"of {measure} (90% interval {wording.percent(row.lower)} to {wording.percent(row.upper)})"
            for row in whole[whole["species"] == species].head(3).itertuples()
        ]
        if parts:
            text = f"The fishing in {juveniles.year} found {wording.listed(parts)}."
            yield Finding(text)
    yield Paragraph(
        f"Occupancy is the share of {measure} where at least one fish was caught. It is not corrected for fish that "
        "were missed, so it is too low where fish are scarce."
        + (
            " With no survey design it is indicative, and depends on which sites were chosen."
            if not juveniles.designed
            else ""
        )
    )
    frame = "common" if juveniles.has_common_frame else "surveyed"
    yearly = table[(table["scale"] == "national") & (table["frame"] == frame)]
    if yearly["year"].nunique() > 1:
        yield _over_time(juveniles, yearly, measure)
    if juveniles.scales and len(rows := juveniles.standing(scale := juveniles.scales[0], table)):
        where, shown = f"in each {noun(scale)} {juveniles.when(rows)}", juveniles.fish[:4]
        yield from _by_area(shown, rows, where, measure)
        columns = [Column("label", noun(scale).capitalize()), Column("n", "Sites")]
        columns += [_share(fish.title, f" {index}") for index, fish in enumerate(shown)]
        caption = f"The share of {measure} with fish {where}, with 90% intervals."
        yield Table(side_by_side(rows, "label", shown), columns, caption, "occupancy")
    else:
        columns = [Column("fish", "Fish"), Column("n", "Sites"), _share("Occupancy (90% interval)")]
        yield Table(whole, columns, f"The share of {measure} with fish in {juveniles.year}.", "occupancy")


def _share(label: str, suffix: str = "") -> Column:
    return Column(f"mean{suffix}", label, show=wording.percent, between=(f"lower{suffix}", f"upper{suffix}"))


def _percentages(rows: pd.DataFrame) -> pd.DataFrame:
    return 100 * rows[["mean", "lower", "upper"]]


def _over_time(juveniles: Juveniles, rows: pd.DataFrame, measure: str) -> Figure:
    years = sorted(rows["year"].unique())
    figure, axes = style.new_figure(len(juveniles.species), height=2.5, sharey=True)
    signs: dict[str, str] = {}
    for ax, species in zip(axes, juveniles.species, strict=True):
        stages = juveniles.stages(species)
        for fish, offset in zip(stages, plots.offsets(len(stages), 0.3), strict=True):
            colour = signs.setdefault(fish.lifestage, palette.SERIES[len(signs) % len(palette.SERIES)])
            own = fish.rows(rows)
            plots.intervals(ax, own["year"] + offset, _percentages(own), colour, size=2.6 if len(years) > 12 else 4.5)
        style.year_axis(ax, years, 12 // len(axes))
        ax.set(title=wording.capital(wording.shortened(species, 24)), ylim=(0, 102))
    axes[0].set_ylabel(f"% of {measure}")
    style.legend(figure, {wording.capital(stage): plots.mean_sign(colour) for stage, colour in signs.items()})
    subject = f"share of {measure} with fish in each year" + (
        ", on the rivers common to all" if juveniles.has_common_frame else ""
    )
    return Figure("years", figure, f"The {subject}, with 90% intervals.", f"Chart of the {subject}.")


def _by_area(shown: list[Fish], rows: pd.DataFrame, where: str, measure: str) -> Iterator[Figure]:
    for part, labels in plots.pages(list(rows["label"].unique())):
        figure, axes = style.new_figure(len(shown), len(shown), style.rows_height(len(labels)) - 0.1, sharey=True)
        for ax, fish in zip(axes, shown, strict=True):
            own = fish.rows(rows).set_index("label").reindex(labels)
            plots.intervals(ax, np.arange(len(labels)), _percentages(own), across=True, size=4)
            style.name_rows(ax, labels)
            title = wording.shortened(fish.title, 64 // len(shown))
            ax.set(title=title, xlim=(-4, 104), xticks=[0, 50, 100], xlabel=f"% of {measure}")
        subject = f"share of {measure} with fish {where}{part}"
        alt = f"Dot plot of the {subject}. A table has the values."
        yield Figure("areas", figure, f"The {subject}, with 90% intervals.", alt)
