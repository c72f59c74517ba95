"""How the latest year's adults compare with earlier years'."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, Heading, LeftOut, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.adults import adult_words as words
from salmostat.report.chapters.adults.adult_words import ALL, YEAR, about
from salmostat.report.draw import style

CHAPTER = Chapter(
    title="Trends in adults",
    order=310,
    batch="adults",
    question="Are adults rising or falling?",
    importance=74,
    needs=("adult_series", "adult_trends"),
    uses=("adult_returns", "fence_totals", "catch_per_effort"),
    settings=("adults",),
    absent="Add the `adult_catches`, `adult_runs` or `fence_counts` input.",
)
_MEASURES = {"returns": "Returns", "spawners": "Spawners", "count": "Fence counts", "catch": "Catches"}
_LONG_RECORD = 15  # years


def write(results: Results) -> Iterator[Block]:
    trends = results["adult_trends"]
    trends = words.placed(trends[trends["years"] > 1]) if len(trends) else trends
    if trends.empty:
        yield LeftOut("Trends in adults", "They need more than one year of adults.")
        yield from _effort(results)
        yield from _gaps(results)
        return
    # Series that are still running come first, and of those the largest.
    series = words.placed(results["adult_series"])
    weight = series.groupby(["measure", "place"])["value"].mean().rename("weight")
    trends = trends.join(weight, on=["measure", "place"])
    trends = trends.sort_values(["year", "weight"], ascending=False, kind="stable")
    present = [measure for measure in _MEASURES if measure in set(trends["measure"])]
    for measure in present:
        if measure != "spawners":
            yield from _findings(trends[trends["measure"] == measure], measure, headline=measure == present[0])
    for measure in present:
        rows = trends[trends["measure"] == measure]
        yield Heading(_MEASURES[measure])
        if measure != "spawners":
            yield _figure(series[series["measure"] == measure], list(rows["place"].unique()), measure)
        if measure == "catch":
            yield Caution("Catches follow fishing effort and its rules as well as the number of fish.")
        if measure == "returns" and results.get("adult_returns") is not None:
            yield Paragraph("Where the inputs give a year's returns, they are used here in place of the tag estimate.")
        if measure == "returns" and results.config.adults.note:
            yield Caution(results.config.adults.note)
        columns = [
            Column("place", "Fence" if measure == "count" else "River"),
            Column("size", "Size", show=words.size_label),
            YEAR,
            Column("value", "Fish", digits=0),
            about("five_year_mean", "Five-year mean"),
            Column("five_year_change_percent", "Change, %", show=_change),
            about("long_term_mean", "Long-term mean"),
            Column("long_term_change_percent", "Change, %", show=_change),
        ]
        caption = f"{_MEASURES[measure]} in the last year of each series, against the five years before it and all "
        yield Table(rows, columns, caption + "earlier years.", "adult_trends", brief=measure != present[0])
    yield from _effort(results)
    yield from _gaps(results)


def _effort(results: Results) -> Iterator[Block]:
    if (rates := results.get("catch_per_effort")) is None:
        return
    yield Heading("Catch for each rod day")
    for row in words.latest(rates).sort_values(["year", "effort"], ascending=False).head(2).itertuples():
        yield Finding(
            f"In {row.year} anglers at {row.river} caught {wording.number(row.grilse_per_rod_day, 2)} grilse and "
            f"{wording.number(row.msw_per_rod_day, 2)} older fish for each rod day."
        )
    columns = [
        Column("river", "River"),
        YEAR,
        Column("effort", "Rod days", digits=0),
        Column("grilse_per_rod_day", "Grilse a rod day", digits=3),
        Column("msw_per_rod_day", "Older fish a rod day", digits=3),
    ]
    caption = "Catch over effort. It allows for how much anglers fished, but not for how well the river fished."
    yield Table(rates.sort_values("year", ascending=False, kind="stable"), columns, caption, "catch_per_effort")


def _gaps(results: Results) -> Iterator[Block]:
    totals = results.get("fence_totals")
    if totals is None or (gaps := totals[totals["basis"] != "counted"]).empty:
        return
    yield Heading("Seasons that were not fully counted")
    for row in words.latest(totals, by="fence").query("basis == 'filled' and total > counted").head(2).itertuples():
        yield Finding(
            f"The {row.year} total of {words.estimate(row.total)} {words.fish_of(row.size)} at {row.fence} is partly "
            f"estimated: {wording.number(row.counted, 0)} were counted."
        )
    columns = [
        Column("fence", "Fence"),
        Column("size", "Size", show=words.size_label),
        YEAR,
        Column("not_counted", "Not counted", show=wording.capital),
        Column("counted", "Fish counted", digits=0),
        about("total", "Total (90% interval)", ("p05", "p95")),
    ]
    caption = (
        "Gaps are filled from the run timing of other years. A season has no total if it is under way, or if too much "
        "of it is missing."
    )
    gaps = gaps.fillna({"not_counted": ""}).sort_values("year", ascending=False, kind="stable")
    yield Table(gaps, columns, caption, "fence_totals")


def _change(percent: float) -> str:
    return wording.signed(percent, 0)


def _up_or_down(percent: float) -> str:
    return f"{'down' if percent < 0 else 'up'} {abs(percent):.0f}%" if round(percent) else "level"


def _findings(trends: pd.DataFrame, measure: str, headline: bool) -> Iterator[Block]:
    year = trends["year"].max()
    now = trends[(trends["year"] == year)].dropna(subset="five_year_change_percent")
    if measure != "count" and (now["name"] == ALL).any():
        now = now[now["name"] == ALL]
    places = list(now.groupby("place", sort=False))
    if len(places) > 2:
        noun = "fences" if measure == "count" else "rivers"
        tallies = [
            f"{(rows['five_year_change_percent'] < 0).sum()} of {len(rows)} {noun} for {words.fish_of(size)}"
            for size, rows in now.groupby("size", sort=False)
        ]
        text = f"{_MEASURES[measure]} in {year} were below the mean of the five years before "
        text += "at " if measure == "count" else "in "
        yield Finding(f"{text}{wording.listed(tallies)}.", headline)
        return
    for at, (place, rows) in enumerate(places):
        parts = [
            f"{_up_or_down(row.five_year_change_percent)} for "
            f"{words.fish_of(row.size)}"
            + (f" (the lowest in {row.years} years)" if row.rank == 1 and row.value < row.long_term_mean else "")
            for row in rows.itertuples()
        ]
        text = f"{_MEASURES[measure]} for {place} in {year}, against the mean of the five years before, were "
        yield Finding(f"{text}{wording.listed(parts)}.{_long_term(rows)}", headline and at == 0)


def _long_term(rows: pd.DataFrame) -> str:
    """Five poor years would hide a long decline."""
    changes = rows["long_term_change_percent"]
    if (rows["years"] < _LONG_RECORD).any() or changes.isna().any():
        return ""
    return f" Against the mean of all earlier years, they were {wording.listed(map(_up_or_down, changes))}."


def _figure(series: pd.DataFrame, places: list[str], measure: str) -> Figure:
    shown = places[: words.MOST_PANELS]
    series = series[series["place"].isin(shown)]
    figure, axes = style.new_figure(len(shown), columns=2, height=2.1)
    colours = words.size_colours(series["size"])
    for ax, place in zip(axes, shown, strict=True):
        rows = series[series["place"] == place]
        for size, part in rows.groupby("size"):
            ax.plot(words.with_gaps(part, "value"), "o-", color=colours[size], markersize=2, linewidth=1)
        words.yearly_panel(ax, place, rows["year"])
    figure.supylabel("Fish")
    style.legend(figure, {words.size_label(size): style.line(colour) for size, colour in colours.items()})
    caption = f"{_MEASURES[measure]} by year." + words.of_first(
        len(shown), len(places), "series, latest and largest first"
    )
    return Figure(
        measure, figure, caption, f"Lines of {_MEASURES[measure].lower()} by year for {wording.listed(shown)}."
    )
