"""Is it getting better or worse? Trends, and the yearly indices of fishing that gives no density."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks import phrases
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, Heading, LeftOut, Paragraph, Table
from salmostat.report.blocks.juveniles import Fish, names_in, noun, side_by_side, without_small_areas
from salmostat.report.blocks.leading import dividing_scale, leading_fish
from salmostat.report.blocks.measures import (
    Measure,
    abrupt_change,
    effort_doubt,
    is_designed,
    leading_measures,
    overall_change,
    signed_percent,
    sudden_fall,
    whole,
    yearly_rate,
)
from salmostat.report.blocks.results import Results
from salmostat.report.draw import plots, style
from salmostat.report.draw.trend_plots import trend_key, trend_panel
from salmostat.survey.areas import MIN_SITES

CHAPTER = Chapter(
    title="Is it getting better or worse?",
    order=110,
    batch="years",
    needs=("indices", "trends", "trend_years"),
    uses=("site_densities",),
)

_RAW = {
    "uncorrected": "These are the fish caught, with no allowance for those missed.",
    "first_pass": "These are the fish caught on the first pass, with no allowance for those missed.",
    "count": "These are the fish seen, with no allowance for those missed.",
    "timed": "Timed fishing catches only some of the fish, and is an index of their numbers.",
}


def write(results: Results) -> Iterator[Block]:
    measures = leading_measures(results)
    if all(measure.trends.empty for measure in measures):
        yield LeftOut("Trends", "They need fish, and five years of fishing at the same sites or in the same strata.")
    # Other chapters give the yearly densities.
    measures = [one for one in measures if one.name != "density" or len(one.trends)]
    for measure in measures:
        if len(measures) > 1:
            yield Heading(f"The {measure.noun}")
        yield from _section(measure, results.get("site_densities"))


def _section(measure: Measure, samples: pd.DataFrame | None) -> Iterator[Block]:
    means, trends = whole(measure.indices), whole(measure.trends)
    fishes = leading_fish(means, means["mean"] * means["n"])
    if not fishes:
        yield Finding(f"No fish were found at any site in {wording.years(means['year'])}.")
        return
    for fish in fishes:
        for row in fish.rows(trends).itertuples():
            yield Finding(_trend_sentence(row, measure) + effort_doubt(row, samples))
    if measure.name != "density":
        for species in list(dict.fromkeys(fish.species for fish in fishes))[:2]:
            text = _latest_sentence([fish for fish in fishes if fish.species == species], measure)
            yield Finding(text)
    if shown := [fish for fish in fishes if len(fish.rows(trends))]:
        yield _trend_figure(shown, measure)
    elif means["year"].nunique() > 1:
        yield _index_figure(fishes, measure)
    yield from _method(measure)
    yield from _trend_tables(fishes, measure) if len(measure.trends) else [_index_table(fishes, measure)]


def _trend_sentence(row: Any, measure: Measure) -> str:
    fish = Fish(row.species, row.lifestage)
    name = str(fish)
    span = f"the {row.last_year - row.first_year + 1} years from {row.first_year} to {row.last_year}"
    rate = yearly_rate(row)
    means = fish.rows(whole(measure.indices))
    last_seen, levels = means.loc[means["mean"] > 0, "year"].max(), fish.rows(measure.yearly)["level"]
    subject, few = measure.noun, row.sites < MIN_SITES
    if few or row.basis != "design":
        subject += f" at {'only ' * few}{wording.count(row.sites, 'site')}"
    if row.direction == "no clear trend":
        text = f"{name} showed no clear trend in {span}: the {subject} changed by {rate}."
    elif abrupt := abrupt_change(row, levels):
        text = f"{name} are {row.direction}: in {span} the {subject} {abrupt}."
    else:
        change = overall_change((1 + row.percent_per_year / 100) ** (row.last_year - row.first_year))
        verb = "are" if row.last_year == means["year"].max() else "were"
        text = f"{name} {verb} {row.direction}: the {subject} {change} in {span}, a change of {rate}."
    if news := sudden_fall(row, levels):
        text += f" But in {row.last_year} they were {news}."
    if len(empty := means[means["year"] > last_seen]):
        text += f" None were caught in {wording.years(empty['year'])}."
    if row.coverage < 1:
        text += f" This is for the {wording.percent(row.coverage)} of the river that every survey covered."
    return wording.capital(text)


def _latest(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["year"] == rows["year"].max()]


def _latest_sentence(fishes: list[Fish], measure: Measure) -> str:
    latest = _latest(pd.concat(fish.rows(whole(measure.indices)) for fish in fishes))
    parts = [
        f"{phrases.density(row.mean)} {fish}"
        + (
            f" (90% interval {phrases.density(row.lower)} to {phrases.density(row.upper)})"
            if row.n >= MIN_SITES and row.mean > 0
            else ""
        )
        + (f", with {wording.count(row.missing, 'site')} missing" if row.missing else "")
        for fish in fishes
        for row in fish.rows(latest).itertuples()
    ]
    sites = wording.count(latest["n"].max(), "site")
    return f"In {latest['year'].max()} the mean {measure.noun} at {sites} was {wording.listed(parts)}."


def _method(measure: Measure) -> Iterator[Block]:
    text = _RAW.get(measure.method, "")
    if measure.trends.empty:
        if not is_designed(measure.indices):
            text += " Each site counts equally, so a mean can move because different sites were fished."
        yield from [Paragraph(text.strip())] if text else []
        return
    how = (
        "Each year's level is the survey's mean, over the river that all the surveys covered."
        if is_designed(measure.trends)
        else "Each site is compared with itself, so a move to richer or poorer sites does not count as a trend. The "
        "result describes the sites that were fished, which may not be typical of the rivers round them."
    )
    yield Paragraph(f"{how} A trend is clear when its 90% interval leaves out zero. {text}".strip())
    yield Caution(
        "No clear trend does not mean no change: a short or uneven record can hide a large one. About one steady "
        "stock in ten shows a clear trend by chance, and more do where good and bad years come in runs."
    )


def _panels(fishes: list[Fish], measure: Measure) -> tuple[style.Figure, list[style.Axes]]:
    figure, axes = style.new_figure(len(fishes), 3 if len(fishes) == 3 else 2, 2.7 if len(fishes) < 4 else 2.2)
    figure.supylabel(f"Fish {measure.unit}")
    return figure, axes


def _trend_figure(fishes: list[Fish], measure: Measure) -> Figure:
    figure, axes = _panels(fishes, measure)
    ways = set()
    for ax, fish in zip(axes, fishes, strict=True):
        ways.add(trend_panel(ax, fish, measure, few_ticks=len(fishes) == 3))
    style.legend(figure, trend_key(ways))
    adjusted = "on the river common to all years" if is_designed(measure.trends) else "allowing for the sites fished"
    caption = f"The {measure.noun} in each year, {adjusted}, with its trend. Each panel has its own scale."
    return Figure(measure.name, figure, caption, f"Charts of the {measure.noun} of {wording.listed(fishes)} by year.")


def _index_figure(fishes: list[Fish], measure: Measure) -> Figure:
    figure, axes = _panels(fishes, measure)
    means, cut = whole(measure.indices), False
    for ax, fish in zip(axes, fishes, strict=True):
        cut |= plots.history(ax, fish.rows(means), sorted(means["year"].unique()), 4 if len(fishes) == 3 else 6)
        ax.set_title(fish.title)
    caption = f"The mean {measure.noun} in each year, with 90% intervals." + f" {plots.CUT_LINES}" * cut
    return Figure(measure.name, figure, caption, f"Charts of the {measure.noun} of {wording.listed(fishes)} by year.")


def _trend_tables(fishes: list[Fish], measure: Measure) -> Iterator[Block]:
    rows = pd.concat([fish.rows(measure.trends).assign(fish=fish.title) for fish in fishes])
    rows["period"] = rows["first_year"].astype(str) + " to " + rows["last_year"].astype(str)
    columns = [
        Column("fish", "Fish"),
        Column("period", "Period"),
        Column("years", "Years"),
        Column("sites", "Sites"),
        Column("percent_per_year", "Change a year (90% interval)", show=signed_percent, between=("lower", "upper")),
        Column("direction", "Trend"),
    ]
    yield Table(whole(rows), columns, f"Trends in {measure.noun}.", "trends")
    if scale := dividing_scale(rows):
        rows = without_small_areas(rows[rows["scale"] == scale].reset_index(), "sites")
        for fish in fishes[:2]:
            if len(ways := fish.rows(rows)["direction"]) > 1 and (ways != "no clear trend").any():
                falling, rising = (int((ways == way).sum()) or "none" for way in ("falling", "rising"))
                areas = f"{len(ways)} {noun(scale, 2)}"
                yield Finding(f"Of {areas} with a trend, {fish} are falling in {falling} and rising in {rising}.")
        clear = rows[rows["direction"] != "no clear trend"].sort_values("percent_per_year", kind="stable")
        caption = f"The clear trends in each {noun(scale)}, with the steepest fall first."
        yield Table(clear, [Column("name", noun(scale).capitalize()), *columns], caption, "trends", brief=True)


def _index_table(fishes: list[Fish], measure: Measure) -> Table:
    fishes, latest = fishes[:4], _latest(measure.indices)
    if scale := dividing_scale(latest):
        rows = latest[latest["scale"] == scale]
        table = side_by_side(rows, "name", fishes).set_index("name").loc[names_in(rows)].reset_index()
        first, where = Column("name", noun(scale).capitalize()), f"{noun(scale)} in {latest['year'].max()}"
    else:
        table, first, where = side_by_side(whole(measure.indices), "year", fishes), Column("year", "Year"), "year"
    columns = [first, Column("n", "Sites")] + [
        Column(f"mean {index}", fish.title, show=phrases.density, between=(f"lower {index}", f"upper {index}"))
        for index, fish in enumerate(fishes)
    ]
    return Table(table, columns, f"The mean {measure.noun} in each {where}, with 90% intervals.", "indices")
