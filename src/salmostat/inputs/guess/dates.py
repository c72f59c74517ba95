"""When the visits were made."""

import re
from datetime import date

import numpy as np

from salmostat.core.names import listing, quote
from salmostat.inputs.guess.draft import Draft
from salmostat.inputs.guess.roles import year_in
from salmostat.inputs.guess.tables import Field
from salmostat.inputs.text.dates import read_dates
from salmostat.schema.inputs.limits import UnreadableError

_LONGEST_SURVEY = 70  # years; a larger number is a two-digit year, not a count of years
_NUMERIC_DATE = re.compile(r"[0-9]{1,2}([/.-])[0-9]{1,2}\1([0-9]{4}|[0-9]{2})\b")


def find_dates(draft: Draft) -> None:
    """The date, or else the year."""
    if years := [holds.year for holds in draft.counts.values() if holds.year]:
        if min(years) == 1:
            _ask_first_year(draft, "the columns of counts")
        return
    year, month, day = (draft.first(role) for role in ("year", "month", "day"))
    plain = year and year.between(1800, 2100, whole=True) == 1
    if dates := draft.roles.get("date"):
        _use_dates(draft, next(one for one in dates if one.filled >= 0.9 * max(other.filled for other in dates)))
    elif (
        plain
        and year
        and month
        and day
        and not (year.blank | month.blank | day.blank).any()
        and month.between(1, 12) == 1
    ):
        draft.use("date", [year, month, day])
    if year and (plain or not draft.has("date")):
        _use_years(draft, year)


def _use_years(draft: Draft, column: Field) -> None:
    draft.use("year", column)
    if column.between(0, 99) < 0.8:
        draft.translate("year", {text: year_in(text) for text in column.labels if year_in(text) != text})
    elif column.between(_LONGEST_SURVEY, 99):
        years = {text: int(text) for text in column.labels if text.isdigit() and int(text) < 100}
        draft.translate("year", {text: str(year + (1900 if year >= 50 else 2000)) for text, year in years.items()})
    else:
        _ask_first_year(draft, quote(column.header))


def _ask_first_year(draft: Draft, where: str) -> None:
    question = f"Which year is number 1 in {where}? Write the year before it: 1992, if 1 is 1993."
    draft.ask(question, "add", "year")


def _use_dates(draft: Draft, column: Field) -> None:
    draft.use("date", column)
    texts = column.tally.index.tolist()
    try:
        found = read_dates(texts, None, typed=not draft.table.grid.delimiter)
    except UnreadableError:
        found = _settle_order(draft, column, texts)
    if (unread := [text for text, day in found.items() if isinstance(day, str)]) and draft.first("year"):
        draft.translate("date", dict.fromkeys(unread, ""))
        draft.notes.append(f"{listing(unread)} are not dates, so their visits have only a year.")


def _settle_order(draft: Draft, column: Field, texts: list[str]) -> dict[str, date | str]:
    """Day first or month first: by a column of months, by full stops, or by the order that gives a short season."""
    shape = next(filter(None, map(_NUMERIC_DATE.match, texts)), None)
    if not shape:
        return {}
    year = "%Y" if len(shape[2]) == 4 else "%y"
    formats = [shape[1].join([*parts, year]) for parts in (("%d", "%m"), ("%m", "%d"))]
    readings = {form: read_dates(texts, form, typed=False) for form in formats}
    if not all(isinstance(day, date) for found in readings.values() for day in found.values()):
        return {}  # the dates are mixed or swapped, which the reader explains
    months = {form: _months(column, found) for form, found in readings.items()}
    spans = {form: np.ptp(found[found > 0]) for form, found in months.items()}
    stated = draft.first("month")
    fitting = [form for form in formats if stated and (months[form] == stated.numbers).mean() > 0.9]
    fitting = fitting or (
        formats[:1] if shape[1] == "." else [form for form in formats if 2 * spans[form] < max(spans.values())]
    )
    if len(fitting) != 1:
        question = (
            f"Is the date {quote(shape[0])} day first or month first? Write {formats[0]} or {formats[1]}, in quotes."
        )
        draft.ask(question, "date_format")
        return {}
    draft.settings["date_format"] = fitting[0]
    order = "day first" if fitting[0] == formats[0] else "month first"
    draft.notes.append(
        f"The dates could be read either way, and are more likely {order}. If not, change `date_format`."
    )
    return readings[fitting[0]]


def _months(column: Field, dates: dict[str, date | str]) -> np.ndarray:
    return column.each(lambda text: getattr(dates.get(text), "month", 0))


def is_dated(draft: Draft) -> bool:
    return draft.has("date") or draft.has("year") or any(holds.year for holds in draft.counts.values())


def supply_year(draft: Draft, others: list[Draft]) -> None:
    """Take the year from the sheet's name, or from the file's if the files name different years.

    A single file's name may give only the year of a report.
    """
    table = draft.table
    of_file = year_in(table.path.stem)
    series = any(year_in(other.table.path.stem) not in ("", of_file) for other in others)
    if year := year_in(table.grid.sheet) or (of_file if series else ""):
        draft.set("constants", "year", int(year))
        draft.notes.append(f"No column gives the date, so the year is {year}, from the name of the sheet or file.")
    else:
        draft.ask(f"In which year was {table} fished? No column gives a date or a year.", "constants", "year")
