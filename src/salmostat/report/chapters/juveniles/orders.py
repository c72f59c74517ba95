"""Density from small streams to large rivers."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks import phrases
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Column, Figure, Finding, LeftOut, Paragraph, Table
from salmostat.report.blocks.juveniles import Juveniles, names_in
from salmostat.report.blocks.results import Results
from salmostat.report.draw import plots, style

CHAPTER = Chapter(
    title="Density by river order",
    order=131,
    joins="occupancy",
    batch="years",
    needs=("site_densities", "estimates", "site_weights"),
)

_MOST_YEARS = 4


def write(results: Results) -> Iterator[Block]:
    juveniles = Juveniles(results)
    if juveniles.estimates.empty:
        return
    rows = juveniles.surveyed[juveniles.surveyed["scale"] == "order"]
    if rows["name"].nunique() < 2:
        why = (
            "Every site is of one order."
            if len(rows)
            else "Give the sites an `order` column, or add the `network` input."
        )
        yield LeftOut(CHAPTER.title, why)
        return
    years = sorted(map(int, rows["year"].unique()))[-_MOST_YEARS:]
    rows = juveniles.ordered(rows[rows["year"].isin(years)].sort_values("year", ascending=False))
    for fish in juveniles.fish[:4]:
        ranked = fish.rows(rows[rows["year"] == years[-1]]).sort_values("mean")
        if ranked["mean"].nunique() > 1:
            low, high = ranked.iloc[0], ranked.iloc[-1]
            doubt = "" if high["lower_total"] > low["upper_total"] else ", though their intervals overlap"
            yield Finding(
                f"In {years[-1]}, {fish} were densest in rivers of order {high['name']} "
                f"({phrases.density(high['mean'])} {wording.PER_100}) and sparsest in order {low['name']} "
                f"({phrases.density(low['mean'])}){doubt}."
            )
    yield Paragraph(
        "Strahler order measures a river's size. A headwater is of order 1, and the order rises by one where two "
        "rivers of the same order meet."
    )
    yield _figure(juveniles, rows, years)
    columns = [
        Column("name", "Order"),
        Column("fish", "Fish"),
        *(column for column in phrases.estimate_columns(rows) if column.name not in ("p_above_benchmark", "mark")),
    ]
    caption = f"{wording.capital(phrases.mean_noun(juveniles))} by river order in {years[-1]}"
    caption += f", in fish {wording.PER_100}, with 90% intervals."
    yield Table(rows[rows["year"] == years[-1]], columns, caption, "estimates")


def _figure(juveniles: Juveniles, rows: pd.DataFrame, years: list[int]) -> Figure:
    orders, colours, cut = names_in(rows), plots.year_colours(years), False
    figure, axes = style.new_figure(
        len(juveniles.fish), juveniles.columns, 2.5 if len(juveniles.fish) <= juveniles.columns else 2.1
    )
    for index, (ax, fish) in enumerate(zip(axes, juveniles.fish, strict=True)):
        for year, offset in zip(years, plots.offsets(len(years), 0.44), strict=True):
            own = fish.rows(rows[rows["year"] == year]).set_index("name").reindex(orders)
            plots.intervals(ax, np.arange(len(orders)) + offset, own, colours[year], size=4)
            plots.benchmarks(ax, np.arange(len(orders)) + offset, own)
        cut |= plots.density_axis(ax, fish.rows(rows))
        ax.set(title=fish.title, xlim=(-0.5, len(orders) - 0.5), xticks=range(len(orders)), xticklabels=orders)
        ax.set(xlabel="River order", ylabel=plots.DENSITY if index % juveniles.columns == 0 else "")
    style.legend(
        figure, {str(year): plots.mean_sign(colour) for year, colour in colours.items()} | plots.benchmark_key(rows)
    )
    subject = f"{phrases.mean_noun(juveniles)} in rivers of each order"
    caption = f"The {subject}. Thick lines are 90% sampling intervals, and thin ones total intervals."
    return Figure(
        "density", figure, caption + (f" {plots.CUT_LINES}" if cut else ""), f"Dot plots of the {subject}, by year."
    )
