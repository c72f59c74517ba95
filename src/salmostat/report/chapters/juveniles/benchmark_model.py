"""The benchmark, where it was fitted to the project's own catches."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks import phrases
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, Paragraph, Table
from salmostat.report.blocks.juveniles import Fish, Juveniles
from salmostat.report.blocks.results import Results
from salmostat.report.draw import plots
from salmostat.report.draw.effect_plots import effect_panels, level_rows, split_effects, variable_name

CHAPTER = Chapter(
    title="The fitted benchmark",
    order=760,
    batch="models",
    needs=("benchmark_fit", "benchmark_effects", "site_densities", "estimates", "site_weights"),
)

_MOST_FIGURES = 4


def write(results: Results) -> Iterator[Block]:
    fits = results.get("benchmark_fit")
    if fits is None:
        return
    juveniles = Juveniles(results)
    fits = juveniles.ordered(fits)
    fishes = [Fish(*pair) for pair in zip(fits["species"], fits["lifestage"], strict=True)]
    text = (
        f"No benchmark was supplied for {wording.listed(fishes, 5)}, so one was fitted to this project's own catches."
    )
    yield Finding(f"{text} It stands for {phrases.OWN_BEST}, and is not an official standard.")
    for fish in fishes[:_MOST_FIGURES]:
        values = fish.rows(juveniles.samples)["benchmark"].dropna()
        if len(values):
            low, high = phrases.density(values.min()), phrases.density(values.max())
            span = f"is {low} {wording.PER_100} at every site" if low == high else ""
            span = span or f"runs from {low} to {high} {wording.PER_100}, according to the site"
            yield Finding(f"For {fish} it {span}.")
    yield Caution(
        "If the stock was depleted throughout the record, a fitted benchmark is too low and the grades too kind. "
        "Supply benchmarks from undisturbed rivers where there are any."
    )
    yield Paragraph(
        "Counts are modelled as negative binomial, allowing for the area fished and for capture probability. Only "
        "the best years are fitted, so that poor ones cannot drag the benchmark down. The "
        "benchmark is the density predicted for a site in the year and on the day in the table, with any pressures "
        "held at their undisturbed values."
    )
    yield _table(fits)
    effects = juveniles.per_100("benchmark_effects").rename(columns={"density": "mean"})
    for fish in fishes[:_MOST_FIGURES]:
        yield from _effects(fish, fish.rows(effects))


def _table(fits: pd.DataFrame) -> Table:
    fits = fits.assign(pressures=fits["pressures"].where(fits["pressures"] != ""))
    columns = [Column("fish", "Fish"), Column("formula", "Terms"), Column("visits", "Visits fitted")]
    optional = [
        Column("year", "Best year"),
        Column("doy", "Day of the year"),
        Column("pressures", "Pressures held at"),
        Column("max_uca", "Catchment area cap (km²)"),
        Column("overdispersion", "Overdispersion", 2),
    ]
    columns += [column for column in optional if fits[column.name].notna().any()]
    return Table(
        fits, columns, "The fitted benchmarks, and the conditions that they are predicted for.", "benchmark_fit"
    )


def _effects(fish: Fish, effects: pd.DataFrame) -> Iterator[Figure]:
    if effects.empty:
        return
    small, long = split_effects(effects)
    limits = (0, 1.05 * min(effects["upper"].max(), 1.6 * effects["mean"].max()))
    subject = f"density of {fish} in the fitted benchmark's model"
    if small:
        caption = f"How each variable changes the {subject}, with the others at their average, and 95% intervals."
        alt = f"Panels of density against {wording.listed(map(variable_name, small), 12)}."
        yield Figure(f"{fish}", effect_panels(small, plots.DENSITY, limits), caption, alt)
    for variable, rows in long.items():
        for part, figure in level_rows(rows, plots.DENSITY, limits):
            what = f"{subject} for each {variable_name(variable)}{part}"
            caption = f"The {what}, with 95% intervals. In brackets are the visits fitted."
            yield Figure(f"{fish} {variable}", figure, caption, f"Dot plot of the {what}.")
