"""The adults of the river that the report is about, for the first page's chart and the brief's table."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from salmostat.core import wording
from salmostat.core.names import fold
from salmostat.report.blocks.document import Answer, Column, Table
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.adults import adult_words
from salmostat.report.chapters.summary.lead import Lead
from salmostat.report.draw import palette, style

_TITLES = {"returns": "Adult returns", "count": "Adults counted", "catch": "Adults caught"}
_YEARS_BESIDE_JUVENILES = 30
_YEARS_IN_A_TABLE = 15
_FEW_RIVERS = 3
_YEARS_BEFORE = 5
_STEEP_FALL = 0.5

Panel = Callable[[Axes], dict[str, Any]]  # draws, and gives its entries for the legend


def adult_panels(results: Results, lead: Lead | None, years: list[int]) -> Iterator[tuple[Panel, str]]:
    """Each panel with the words for its caption. `years` are those of the juveniles."""
    if (rows := _own_series(results, lead)).empty:
        return
    place, title = rows["place"].iloc[0], _TITLES[rows["measure"].iloc[0]]
    if lead:
        rows = rows[rows["year"] >= min([rows["year"].max() - _YEARS_BESIDE_JUVENILES + 1, *years])]
    if rows["year"].nunique() > 1:
        yield partial(_adults, title, rows, years), f"{title} are for {place}."
    if lead is None and (status := results.get("conservation")) is not None:
        status = adult_words.placed(status[status["sub_area"] == adult_words.ALL])
        status = status[status["place"] == place].drop_duplicates("year", keep="last")
        if len(status) > 1:
            yield partial(_eggs, status), "Eggs are after any known removals, with 90% intervals where there are any."


def adult_table(results: Results) -> Iterator[Table]:
    if len(rows := _own_series(results, None)):
        table = rows.pivot_table("value", "year", "size", sort=False).sort_index(ascending=False)
        columns = [adult_words.about(f"size {size}", adult_words.size_label(size)) for size in table]
        caption = f"{_TITLES[rows['measure'].iloc[0]]} for {rows['place'].iloc[0]}, the latest year first."
        shown = table[:_YEARS_IN_A_TABLE].add_prefix("size ").reset_index()
        yield Table(shown, [Column("year", "Year"), *columns], caption, "adult_series")


def worst_river(results: Results) -> Iterator[Answer]:
    """The chart and the headlines are about the largest river, so a steep fall in another is told here."""
    rows = _best_series(results)
    falls = []
    for (place, size), own in rows.groupby(["place", "size"]):
        values, year = own.set_index("year")["value"].dropna(), rows["year"].max()
        before = values[(values.index >= year - _YEARS_BEFORE) & (values.index < year)]
        if year in values and len(before) == _YEARS_BEFORE and values[year] < _STEEP_FALL * before.mean():
            falls.append((values[year] / before.mean(), place, size, year, values[year], before.mean()))
    if falls and rows["place"].nunique() > 1:
        ratio, place, size, year, last, usual = min(falls)
        title = _TITLES[rows["measure"].iloc[0]]
        statement = f"The steepest fall in {year} was for {place}."
        detail = (
            f"{title} ({adult_words.size_label(size).lower()}) were {wording.number(last, 0)}, which is "
            f"{wording.percent(1 - ratio)} below the mean of {wording.number(usual, 0)} in the five years before."
        )
        yield Answer("Where is it worst?", statement, detail, "", 62)


def _best_series(results: Results) -> pd.DataFrame:
    """Every river's rows, in the best measure that any has."""
    series = results["adult_series"]
    whole = series["name"] == adult_words.ALL
    series = series[whole] if whole.any() else series
    measure = next((name for name in _TITLES if (series["measure"] == name).any()), None)
    return adult_words.placed(series[series["measure"] == measure])


def _own_series(results: Results, lead: Lead | None) -> pd.DataFrame:
    """The best measure of one river: the only one, that of the juveniles, or with no juveniles the largest of a few."""
    if results.get("adult_series") is None:
        return pd.DataFrame()
    rows = _best_series(results)
    places = [*rows.groupby("place")["value"].mean().sort_values(ascending=False).index]
    if lead and len(places) > 1:
        catchments = lead.juveniles.surveyed.query("scale == 'catchment'")["name"].unique()
        places = [place for place in places if [fold(place)] == [*map(fold, catchments)]]
    return rows[rows["place"].isin(places[:1] if len(places) <= _FEW_RIVERS else [])]


def _adults(title: str, rows: pd.DataFrame, years: list[int], ax: Axes) -> dict[str, Any]:
    sizes = rows[rows["size"] != adult_words.ALL] if (rows["size"] != adult_words.ALL).any() else rows
    colours = dict(
        zip(adult_words.size_colours(sizes["size"]), [palette.GREEN, palette.PURPLE, palette.ORANGE], strict=False)
    )
    for size, colour in colours.items():
        ax.plot(adult_words.with_gaps(sizes[sizes["size"] == size], "value"), "o-", color=colour, ms=1.8, lw=1.1)
    if years:
        ax.axvspan(years[0] - 0.5, years[-1] + 0.5, color=palette.GRID, linewidth=0, zorder=0)
        ax.set_title("juvenile years shaded", loc="right", fontweight="normal", fontsize=8, color=palette.MUTED)
    adult_words.yearly_panel(ax, title, [*rows["year"], *years])
    ax.set_ylabel("fish")
    return {adult_words.size_label(size): style.line(colour) for size, colour in colours.items()}


def _eggs(status: pd.DataFrame, ax: Axes) -> dict[str, Any]:
    ax.vlines(status["year"], status["percent_p05"], status["percent_p95"], color=palette.BLUE, linewidth=0.8)
    ax.plot(adult_words.with_gaps(status, "percent"), "o-", color=palette.BLUE, ms=2.5, lw=1.1)
    ax.axhline(100, color=palette.RED, linewidth=1)
    adult_words.yearly_panel(ax, "Eggs, % of the requirement", status["year"])
    return {"Conservation requirement": style.line(palette.RED, width=1)}
