"""Checks of rainfall and river flow, which bring daily, monthly and year-a-row tables to one layout."""

from pathlib import PurePosixPath

import pandas as pd

from salmostat.core.problems import Problems
from salmostat.environment.season import MONTHS
from salmostat.schema.config.model import Config

_MONTH_NAMES = {name.lower()[:end]: number for number, name in enumerate(MONTHS, 1) for end in (3, 4, None)}
_MONTH_CODES = _MONTH_NAMES | {form.format(n): n for n in range(1, 13) for form in ("{}", "{:02}", "{}.0")}
_BLANK = r"[-–—\s]*"


def check_rainfall(table: pd.DataFrame, config: Config, problems: Problems) -> pd.DataFrame:
    return _check_series(table, "rainfall", problems)


def check_flow(table: pd.DataFrame, config: Config, problems: Problems) -> pd.DataFrame:
    return _check_series(table, "flow", problems)


def _check_series(table: pd.DataFrame, amount: str, problems: Problems) -> pd.DataFrame:
    """One row for each station and day or month that has a value; `daily` says which."""
    table = _dated(_one_month_a_row(_named(table, problems), amount, problems), problems)
    blank, negative = table[amount].isna(), table[amount] < 0
    for _, rows in table[blank].groupby(["source_file", "station"]):
        problem = f"{rows['station'].iloc[0]} has no {amount} for {len(rows):,} of its days or months, starting here."
        problems.add_rows("warning", rows.head(1), problem, "They count as not measured, never as zero.", amount)
    texts = [f"The {amount} cannot be {value:g}." for value in table.loc[negative, amount]]
    action = "Correct it. If it is a code for a missing value, turn it into a blank under `values`."
    problems.add_rows("error", table[negative], texts, action, amount)
    table = _without_repeats(table[~blank & ~negative], problems)
    columns = ["station", "date", "year", "month", "daily", amount, "x", "y", "source_file", "source_line"]
    return table[columns].reset_index(drop=True)


def _named(table: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """Name each row's station.

    A file with no names is one station; a blank name in a file that has names is an error.
    """
    has_names = table["station"].notna().groupby(table["source_file"]).transform("any")
    lost = has_names & table["station"].isna()
    problems.add_rows("error", table[lost], "The station is blank.", "Fill it in.", "station")
    stems = {file: PurePosixPath(file).stem for file in table["source_file"].unique()}
    return table.assign(station=table["station"].fillna(table["source_file"].map(stems)).astype("str"))[~lost]


def _one_month_a_row(table: pd.DataFrame, amount: str, problems: Problems) -> pd.DataFrame:
    headers = [header for header in table.columns if header in _MONTH_NAMES]
    wide = table[amount].isna() & table["month"].isna() & table["date"].isna() & table[headers].notna().any(axis=1)
    parts = [table[~wide]]
    for header in headers:
        # Files may spell a month differently, so use only the files that have this header.
        rows = table[wide & table[header].notna().groupby(table["source_file"]).transform("any")]
        numbers = pd.to_numeric(rows[header], errors="coerce").astype(float)
        bad = numbers.isna() & ~rows[header].astype("str").fillna("").str.fullmatch(_BLANK)
        texts = [f"'{text}' is not a number." for text in rows.loc[bad, header]]
        problems.add_rows("error", rows[bad], texts, "Write a number, or leave it blank.", header)
        parts.append(rows.assign(month=header, **{amount: numbers})[~bad])
    table = pd.concat(parts, ignore_index=True)
    empty = table[amount].isna().groupby(table["source_file"]).transform("all")
    for file in table.loc[empty, "source_file"].unique():
        action = f"Name the column that holds it, as in `columns: {{{amount}: Value}}`."
        problems.add("error", f"The file has no column of {amount}, and none for each month.", action, file)
    return table[~empty]


def _dated(table: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    month = table["month"].str.strip(" .").str.lower().map(_MONTH_CODES).astype(float)
    parts = pd.DataFrame({"year": table["year"], "month": month, "day": table["day"].fillna(1)}).astype(float)
    built = pd.to_datetime(parts[table["date"].isna()].dropna(), errors="coerce")
    date = table["date"].dt.normalize().fillna(built)
    action = "Give a date, or a year with a month from 1 to 12 and, for daily values, a day that the month has."
    problems.add_rows("error", table[date.isna()], "The row has no valid day or month.", action, "month")
    table = table.assign(date=date, year=date.dt.year.astype("Int64"), month=date.dt.month.astype("Int64"))
    table = table[date.notna()]
    return table.assign(daily=_is_daily(table))


def _is_daily(table: pd.DataFrame) -> pd.Series:
    """A station's rows in a file are monthly if all fall on the first of the month, or the last, or in its middle."""
    day = table["date"].dt.day
    places = pd.DataFrame({"first": day == 1, "last": table["date"].dt.is_month_end, "middle": day.between(14, 16)})
    return ~places.groupby([table["source_file"], table["station"]]).transform("all").any(axis=1)


def _without_repeats(table: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """A day twice, or a month that is also given by another row, is an error at every line but the first."""
    month = ["station", "year", "month"]
    by_day = table.groupby(month)["daily"].transform("all").astype(bool)
    groups = table.assign(day=table["date"].dt.day.where(by_day, 0)).groupby([*month, "day"])
    again = groups.cumcount() > 0
    if not again.any():
        return table
    first = groups[["source_file", "source_line"]].transform("first")[again]
    texts = [
        f"{station} already has a value for this {'day' if daily else 'month'}, at line {line} of {file}."
        for station, daily, file, line in zip(
            table.loc[again, "station"], by_day[again], first["source_file"], first["source_line"], strict=True
        )
    ]
    problems.add_rows("error", table[again], texts, "Give each station one value for each day or month.", "date")
    return table[groups["station"].transform("size") == 1]
