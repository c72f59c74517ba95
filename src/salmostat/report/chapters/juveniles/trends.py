"""Is it getting better or worse? Trends, and the yearly indices of fishing that gives no density."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks import phrases
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, Heading, LeftOut, Paragraph, Table
from salmostat.report.blocks.juveniles import Fish, names_in, noun, side_by_side
from salmostat.report.blocks.leading import dividing_scale, leading_fish
from salmostat.report.blocks.results import Results
from salmostat.report.draw import palette, plots, style
from salmostat.survey.areas import MIN_SITES

CHAPTER = Chapter(
    title="Is it getting better or worse?",
    order=105,
    batch="years",
    needs=("indices", "trends", "trend_years"),
    uses=("site_densities",),
    absent="Add the `catches` or `timed_catches` input.",
)

_UNITS = {"density": wording.PER_100, "per_100m": "per 100 m", "per_minute": "per minute", "per_site": "per site"}
_RAW = {
    "uncorrected": "These are the fish caught, with no allowance for those missed.",
    "first_pass": "These are the fish caught on the first pass, with no allowance for those missed.",
    "count": "These are the fish seen, with no allowance for those missed.",
    "timed": "Timed fishing catches only some of the fish, and is an index of their numbers.",
}
_COUNTABLE = ("adult", "smolt", "juvenile", "kelt")  # stages that take an s, unlike fry and parr
_MUCH = 1.15  # as a ratio of areas
_COLOURS = {"falling": palette.RED, "rising": palette.BLUE, "no clear trend": palette.MUTED}


@dataclass(frozen=True)
class _Measure:
    """One measure's rows of the three tables, with densities per 100 m²."""

    name: str
    indices: pd.DataFrame
    trends: pd.DataFrame
    yearly: pd.DataFrame

    @property
    def unit(self) -> str:
        return _UNITS[self.name]

    @property
    def method(self) -> str:
        """How most of its sites were fished."""
        means = _whole(self.indices)
        commonest = means["method"].str.partition(",")[0]
        return str(means["n"].groupby(commonest).sum().idxmax())

    @property
    def noun(self) -> str:
        caught = self.method in _RAW and self.method != "count"
        return "density" if self.name == "density" else f"{'catch' if caught else 'number'} {self.unit}"

    @property
    def last_year(self) -> int:
        """Where its trends end; 0 if it has none."""
        return int(max(_whole(self.trends)["last_year"], default=0))

    @property
    def site_years(self) -> int:
        return int(_whole(self.indices).groupby("year")["n"].max().sum())


def write(results: Results) -> Iterator[Block]:
    measures = _chosen(results)
    if all(measure.trends.empty for measure in measures):
        yield LeftOut("Trends", "They need fish, and five years of fishing at the same sites or in the same strata.")
    # Other chapters give the yearly densities.
    measures = [one for one in measures if one.name != "density" or len(one.trends)]
    for measure in measures:
        if len(measures) > 1:
            yield Heading(f"The {measure.noun}")
        yield from _section(measure, measure is measures[0], results.get("site_densities"))


def _chosen(results: Results) -> list[_Measure]:
    """For each way of fishing, the best measure that most of its sites have, unless its trends stop short of
    another's. A minor way is left to the tables."""
    found: dict[str, _Measure] = {}
    for name in ("per_minute", "density", "per_100m", "per_site"):
        indices, trends, yearly = (results[table][results[table]["measure"] == name] for table in CHAPTER.needs)
        if name == "density":
            indices[["mean", "lower", "upper"]] *= 100
            yearly[["level", "fitted"]] *= 100
        measure = _Measure(name, indices, trends, yearly)
        if len(_whole(indices)):
            way = "removal" if measure.method in ("uncorrected", "first_pass") else measure.method
            best = found.get(way)
            if (
                best is None
                or measure.site_years > 1.5 * best.site_years
                or (measure.last_year > best.last_year and measure.site_years > best.site_years)
            ):
                found[way] = measure
    most = max((one.site_years for one in found.values()), default=0)
    kept = [one for one in found.values() if 4 * one.site_years >= most or _designed(one.indices)]
    return sorted(kept, key=lambda one: (one.trends.empty, not _designed(one.indices), -one.last_year, -one.site_years))


def _whole(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["scale"] == "national"]


def _designed(rows: pd.DataFrame) -> bool:
    return bool((rows["basis"] == "design").any())


def _section(measure: _Measure, leads: bool, samples: pd.DataFrame | None) -> Iterator[Block]:
    means, trends = _whole(measure.indices), _whole(measure.trends)
    fishes = leading_fish(means, means["mean"] * means["n"])
    if not fishes:
        yield Finding(f"No fish were found at any site in {wording.years(means['year'])}.", headline=leads)
        return
    for fish in fishes:
        for row in fish.rows(trends).itertuples():
            text, falls = _trend_sentence(row, measure), row.direction == "falling" and fish in fishes[:4]
            text += _effort(row, samples)
            yield Finding(text, headline=leads and (fish.species == fishes[0].species or falls))
    if measure.name != "density":
        for species in list(dict.fromkeys(fish.species for fish in fishes))[:2]:
            text = _latest_sentence([fish for fish in fishes if fish.species == species], measure)
            yield Finding(text, headline=species == fishes[0].species)
    yield from _method(measure)
    if shown := [fish for fish in fishes if len(fish.rows(trends))]:
        yield _trend_figure(shown, measure)
    elif means["year"].nunique() > 1:
        yield _index_figure(fishes, measure)
    yield from _trend_tables(fishes, measure) if len(measure.trends) else [_index_table(fishes, measure)]


def _trend_sentence(row: Any, measure: _Measure) -> str:
    fish = Fish(row.species, row.lifestage)
    name = f"{fish}s" if fish.lifestage in _COUNTABLE else str(fish)
    span = f"the {row.last_year - row.first_year + 1} years from {row.first_year} to {row.last_year}"
    rate = f"{_percent(row.percent_per_year)} a year (90% interval {_percent(row.lower)} to {_percent(row.upper)})"
    means = fish.rows(_whole(measure.indices))
    last_seen, levels = means.loc[means["mean"] > 0, "year"].max(), fish.rows(measure.yearly)["level"]
    subject, few = measure.noun, row.sites < MIN_SITES
    if few or row.basis != "design":
        subject += f" at {'only ' * few}{wording.count(row.sites, 'site')}"
    if row.direction == "no clear trend":
        text = f"{name} showed no clear trend in {span}: the {subject} changed by {rate}."
    elif abrupt := _abrupt(row, levels):
        text = f"{name} are {row.direction}: in {span} the {subject} {abrupt}."
    else:
        change = _overall((1 + row.percent_per_year / 100) ** (row.last_year - row.first_year))
        verb = "are" if row.last_year == means["year"].max() else "were"
        text = f"{name} {verb} {row.direction}: the {subject} {change} in {span}, a change of {rate}."
    if row.direction != "falling":
        text += _late_fall(row.last_year, levels)
    if len(empty := means[means["year"] > last_seen]):
        text += f" None were caught in {wording.years(empty['year'])}."
    if row.coverage < 1:
        text += f" This is for the {wording.percent(row.coverage)} of the river that every survey covered."
    return wording.capital(text)


def _late_fall(year: int, levels: pd.Series) -> str:
    """A line through many years hardly feels a crash in the last."""
    last, usual, recent = levels.iloc[-1], levels.iloc[:-1].median(), levels.iloc[-4:-1].median()
    for before, times, words in ((usual, 4, "its usual level"), (recent, 2, "its level in the three surveys before")):
        if 0 < last < before / times:
            return f" But in {year} it was {wording.percent(min(1 - last / before, 0.99))} below {words}."
    return ""


def _effort(trend: Any, samples: pd.DataFrame | None) -> str:
    """A number per site takes no account of the area fished, so say if that changed much at the same sites."""
    if trend.measure != "per_site" or samples is None:
        return ""
    rows = Fish(trend.species, trend.lifestage).rows(samples).dropna(subset=["year", "area"])
    rows = rows[rows["year"].between(trend.first_year, trend.last_year) & (rows["method"] != "timed")]
    year, area = (
        values - values.groupby(rows["site"]).transform("mean")
        for values in (rows["year"].astype(float), np.log(rows["area"].astype(float)))
    )
    ratio = np.exp((year @ area) / ((year @ year) or 1) * (trend.last_year - trend.first_year))
    if 1 / _MUCH < ratio < _MUCH:
        return ""
    return f" But the area fished at these sites {_overall(ratio)}, and this figure does not allow for that."


def _abrupt(trend: Any, levels: pd.Series) -> str:
    """Words for a clear trend that ends or starts with no fish, whose rate means little; otherwise nothing."""
    if trend.direction == "falling" and trend.lower <= -100:
        return "fell to nothing"
    return "rose from nothing" if trend.direction == "rising" and levels.iloc[0] == 0 else ""


def _overall(ratio: float) -> str:
    """The change along the line, from its first year to its last."""
    if 0.42 <= ratio <= 0.58:
        return f"roughly halved (down {wording.percent(1 - ratio)})"
    if ratio >= 3:
        return f"rose about {wording.number(float(f'{ratio:.2g}'), 0)}-fold"
    if 1.8 <= ratio <= 2.25:
        return f"roughly doubled (up {wording.number(100 * (ratio - 1), 0)}%)"
    return f"fell by {wording.percent(1 - ratio)}" if ratio < 1 else f"rose by {wording.number(100 * (ratio - 1), 0)}%"


def _percent(value: float) -> str:
    return f"{wording.signed(value, 1 if abs(value) < 19.95 else 0)}%"


def _latest(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["year"] == rows["year"].max()]


def _latest_sentence(fishes: list[Fish], measure: _Measure) -> str:
    latest = _latest(pd.concat(fish.rows(_whole(measure.indices)) for fish in fishes))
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


def _method(measure: _Measure) -> Iterator[Block]:
    text = _RAW.get(measure.method, "")
    if measure.trends.empty:
        if not _designed(measure.indices):
            text += " Each site counts equally, so a mean can move because different sites were fished."
        yield from [Paragraph(text.strip())] if text else []
        return
    how = (
        "Each year's level is the survey's mean, over the river that all the surveys covered."
        if _designed(measure.trends)
        else "Each site is compared with itself, so a move to richer or poorer sites does not count as a trend. The "
        "result describes the sites that were fished, which may not be typical of the rivers round them."
    )
    yield Paragraph(f"{how} A trend is clear when its 90% interval leaves out zero. {text}".strip())
    yield Caution(
        "No clear trend does not mean no change: a short or uneven record can hide a large one. About one steady "
        "stock in ten shows a clear trend by chance, and more do where good and bad years come in runs."
    )


def _panels(fishes: list[Fish], measure: _Measure) -> tuple[style.Figure, list[style.Axes]]:
    figure, axes = style.new_figure(len(fishes), 3 if len(fishes) == 3 else 2, 2.7 if len(fishes) < 4 else 2.2)
    figure.supylabel(f"Fish {measure.unit}")
    return figure, axes


def _trend_figure(fishes: list[Fish], measure: _Measure) -> Figure:
    figure, axes = _panels(fishes, measure)
    kinds = set()
    for ax, fish in zip(axes, fishes, strict=True):
        rows, trend = fish.rows(measure.yearly), fish.rows(_whole(measure.trends)).iloc[0]
        kinds.add(way := trend["direction"])
        # No curve describes a fall to nothing or a rise from it, so the years are joined instead.
        abrupt = _abrupt(trend, rows["level"])
        rows = rows.assign(fitted=rows["level"]) if abrupt else rows
        ax.plot(rows["year"], rows["fitted"], _dashes(way), color=_COLOURS[way], linewidth=1.6)
        ax.plot(rows["year"], rows["level"], "o", color=palette.INK, clip_on=False, ms=4 if len(rows) < 25 else 2.5)
        ax.set_title(fish.title)
        if len(fishes) != 3:
            rate = abrupt or f"{_percent(trend['percent_per_year'])} a year"
            ax.set_title(rate, loc="right", fontweight="normal", fontsize=8.5, color=_COLOURS[way])
        style.year_axis(ax, measure.yearly["year"].tolist(), 4 if len(fishes) == 3 else 6)
        plots.density_axis(ax, rows.assign(mean=rows["level"], upper=rows["fitted"]))
    lines = {way.capitalize(): style.line(colour, _dashes(way)) for way, colour in _COLOURS.items() if way in kinds}
    style.legend(figure, {"Each year's level": style.dot(palette.INK)} | lines)
    adjusted = "on the river common to all years" if _designed(measure.trends) else "allowing for the sites fished"
    caption = f"The {measure.noun} in each year, {adjusted}, with its trend. Each panel has its own scale."
    return Figure(measure.name, figure, caption, f"Charts of the {measure.noun} of {wording.listed(fishes)} by year.")


def _dashes(direction: str) -> str:
    return "--" if direction == "no clear trend" else "-"


def _index_figure(fishes: list[Fish], measure: _Measure) -> Figure:
    figure, axes = _panels(fishes, measure)
    means, cut = _whole(measure.indices), False
    for ax, fish in zip(axes, fishes, strict=True):
        cut |= plots.history(ax, fish.rows(means), sorted(means["year"].unique()), 4 if len(fishes) == 3 else 6)
        ax.set_title(fish.title)
    caption = f"The mean {measure.noun} in each year, with 90% intervals." + f" {plots.CUT_LINES}" * cut
    return Figure(measure.name, figure, caption, f"Charts of the {measure.noun} of {wording.listed(fishes)} by year.")


def _trend_tables(fishes: list[Fish], measure: _Measure) -> Iterator[Block]:
    rows = pd.concat([fish.rows(measure.trends).assign(fish=fish.title) for fish in fishes])
    rows["period"] = rows["first_year"].astype(str) + " to " + rows["last_year"].astype(str)
    columns = [
        Column("fish", "Fish"),
        Column("period", "Period"),
        Column("years", "Years"),
        Column("sites", "Sites"),
        Column("percent_per_year", "Change a year (90% interval)", show=_percent, between=("lower", "upper")),
        Column("direction", "Trend"),
    ]
    yield Table(_whole(rows), columns, f"Trends in {measure.noun}.", "trends")
    if scale := dividing_scale(rows):
        rows = rows[rows["scale"] == scale]
        for fish in fishes[:2]:
            if len(ways := fish.rows(rows)["direction"]) > 1 and (ways != "no clear trend").any():
                falling, rising = (int((ways == way).sum()) or "none" for way in ("falling", "rising"))
                areas = f"{len(ways)} {noun(scale, 2)}"
                yield Finding(f"Of {areas} with a trend, {fish} are falling in {falling} and rising in {rising}.")
        clear = rows[rows["direction"] != "no clear trend"].sort_values("percent_per_year", kind="stable")
        caption = f"The clear trends in each {noun(scale)}, with the steepest fall first."
        yield Table(clear, [Column("name", noun(scale).capitalize()), *columns], caption, "trends", brief=True)


def _index_table(fishes: list[Fish], measure: _Measure) -> Table:
    fishes, latest = fishes[:4], _latest(measure.indices)
    if scale := dividing_scale(latest):
        rows = latest[latest["scale"] == scale]
        table = side_by_side(rows, "name", fishes).set_index("name").loc[names_in(rows)].reset_index()
        first, where = Column("name", noun(scale).capitalize()), f"{noun(scale)} in {latest['year'].max()}"
    else:
        table, first, where = side_by_side(_whole(measure.indices), "year", fishes), Column("year", "Year"), "year"
    columns = [first, Column("n", "Sites")] + [
        Column(f"mean {index}", fish.title, show=phrases.density, between=(f"lower {index}", f"upper {index}"))
        for index, fish in enumerate(fishes)
    ]
    return Table(table, columns, f"The mean {measure.noun} in each {where}, with 90% intervals.", "indices")
