"""The names by which the adult tables are joined: river, branch, season and size group."""

import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from itertools import pairwise
from typing import TypeVar

import numpy as np
import pandas as pd

from salmostat.core.names import fold, lower_case
from salmostat.core.problems import Problems
from salmostat.schema.config.adults import Adults

ALL = "all"  # the whole river, the whole run, or all sizes
TOTALS = ("total", "totals")  # what spreadsheets call `all`
UNSIZED = "unsized"  # fish that were not sorted by size

_SPELT_AS = {"river": "river", "region": "region", "branch": "branch", "from_branch": "branch", "name": "branch"}

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_PARTS = {"early": 0, "mid": 1, "middle": 1, "late": 2}
_QUARTERS = {"spring": 0, "summer": 1, "autumn": 2, "fall": 2}

Tables = Mapping[str, pd.DataFrame]
T = TypeVar("T")


def lower_labels(labels: pd.Series) -> pd.Series:
    """Labels in lower case, with `all` for a blank."""
    labels = labels.astype("str").fillna(ALL)
    return labels.map({label: lower_case(label) for label in labels.unique()}).replace(list(TOTALS), ALL).astype("str")


def harmonise(tables: Tables, settings: Adults) -> dict[str, pd.DataFrame]:
    """Give each river, branch and region one spelling in all tables, and every row a branch, season and size."""
    spelling: dict[str, dict[str, str]] = {"river": {}, "region": {}, "branch": dict.fromkeys((ALL, *TOTALS), ALL)}
    result = {}
    for name, given in tables.items():
        table = given.copy()
        for column, known in _SPELT_AS.items():
            if column in table:
                names = {text: spelling[known].setdefault(fold(text), text) for text in table[column].dropna().unique()}
                table[column] = table[column].map(names).astype("str")
                table[column] = table[column].fillna(ALL) if known == "branch" else table[column]
        if "source_line" not in table:  # an earlier stage's result, in which `all` is a total
            result[name] = table
            continue
        if "season" in table:
            if "date" in table:
                table["season"] = table["season"].fillna(season_of(table["date"], settings.seasons))
            table["season"] = lower_labels(table["season"])
        if "size" in table:
            if "length" in table:
                table["size"] = table["size"].fillna(_group_of(table["length"], settings.sizes))
            table["size"] = lower_labels(table["size"]).replace(ALL, UNSIZED)
        result[name] = table
    return result


def month_day(dates: pd.Series) -> pd.Series:
    """Dates as numbers like 731, which compare the same way in leap years and others."""
    return dates.dt.month * 100 + dates.dt.day


def day_number(day: str) -> int:
    """A day of the config, such as 07-31, on the scale of `month_day`."""
    return int(day.replace("-", ""))


def season_of(dates: pd.Series, seasons: Mapping[str, str]) -> pd.Series:
    """The season of each date. A date before the first season belongs to it."""
    starts: dict[str, float] = {season: day_number(day) for season, day in seasons.items()}
    starts[min(starts, key=starts.__getitem__)] = 0
    return _group_of(month_day(dates), starts)


def _group_of(values: pd.Series, starts: Mapping[str, float]) -> pd.Series:
    names = sorted(starts, key=starts.__getitem__)
    numbers = values.to_numpy(float, na_value=np.nan)
    place = np.searchsorted([starts[name] for name in names], numbers, side="right") - 1
    return pd.Series(np.array(names)[place], index=values.index, dtype="str").where(~np.isnan(numbers) & (place >= 0))


def in_season_order(seasons: Iterable[str], settings: Adults) -> list[str]:
    """Distinct seasons by their dates in the config, else by what their names say, and otherwise in the order given."""
    distinct = list(dict.fromkeys(seasons))
    named = [season for season in distinct if season != ALL]
    months = {season: _MONTHS.index(season[:3]) for season in named if season[:3] in _MONTHS and season.isalpha()}
    days = {season: day_number(day) for season, day in settings.seasons.items()}
    for order in (days, season_numbers(named), months, _PARTS, _QUARTERS):
        if named and set(named) <= set(order):
            if order is not days and _crosses_new_year([order[season] for season in named]):
                break
            return sorted(distinct, key=({ALL: -1} | order).__getitem__)
    return distinct


def season_times(seasons: Iterable[str], settings: Adults) -> dict[str, int]:
    """Distinct seasons in order, each with its place in time: its week or day where it is numbered, else its rank."""
    ordered = in_season_order(seasons, settings)
    numbers = season_numbers(ordered)
    if numbers and list(numbers.values()) == sorted(numbers.values()) and max(numbers.values()) <= 366:
        return numbers
    return {season: rank for rank, season in enumerate(ordered)}


def season_numbers(seasons: list[str]) -> dict[str, int]:
    """The number of each season, where all are named alike, as w1 and w2 or 2024-05-01 and 2024-05-08."""
    found = [re.fullmatch(r"(\D*)(\d{4}-\d\d-\d\d|\d+)(\D*)", season) for season in seasons]
    matches = [match for match in found if match]
    if len(matches) < len(found) or len({(match[1], match[3]) for match in matches}) > 1:
        return {}
    return {match[0]: int(match[2].replace("-", "")) for match in matches}


def _crosses_new_year(places: list[int]) -> bool:
    """Whether seasons are in order but for one long step back, as from week 52 to week 1."""
    back = [before - after for before, after in pairwise(places) if after < before]
    return len(back) == 1 and back[0] >= 10 and len(places) <= places[0] - places[-1] and places[0] <= 366


def in_size_order(sizes: Iterable[str], settings: Adults) -> list[str]:
    """Distinct size groups, youngest first."""
    return sorted(set(sizes), key=lambda size: (settings.sea_ages.get(size, 99), size))


def is_grilse(size: str, settings: Adults) -> bool:
    return size == "grilse" or settings.sea_ages.get(size) == 1


def sex_of(given: pd.Series) -> pd.Series:
    known = {"f": "female", "female": "female", "hen": "female", "m": "male", "male": "male", "cock": "male"}
    return lower_labels(given).map(known).fillna("unknown").astype("str")


def place(river: str, name: str = ALL, year: int | None = None) -> str:
    """A river, branch and year as a message names them."""
    return river + ("" if name == ALL else f" ({name})") + ("" if year is None else f" in {year}")


def by_river(setting: Mapping[str, T], key: str, rivers: Iterable[str], problems: Problems) -> dict[str, T]:
    """A setting that is given by river, under the data's spelling. A river that the data lack is reported."""
    known = {fold(river): river for river in rivers} | {ALL: ALL}
    for name in setting:
        if fold(name) not in known:
            close = get_close_matches(fold(name), list(known), n=1)
            hint = f" Did you mean '{known[close[0]]}'?" if close else ""
            problems.add(
                "warning", f"`{key}` names the river '{name}', which has no data.{hint}", "The entry was ignored."
            )
    return {known[fold(name)]: value for name, value in setting.items() if fold(name) in known}
