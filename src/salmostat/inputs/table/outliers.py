"""Warnings for values that are possible but far from all the others, and so may be typing errors."""

import numpy as np
import pandas as pd

from salmostat.core.problems import Problems

_FEWEST = 5
_ACTION = "It was used as it is. Check it against the field sheet."


def report_outliers(table: pd.DataFrame, problems: Problems) -> None:
    """Warn of areas, years, seasons and positions that stand apart, in a table of visits or of sites."""
    for name, check in (("area", _areas), ("year", _years), ("date", _seasons), ("x", _positions)):
        if name in table and len(known := table[table[name].notna()]) >= _FEWEST:
            check(known, problems)


def _spread(distances: pd.Series) -> float:
    """A standard deviation that the outliers themselves do not inflate."""
    return 1.4826 * float(distances.median())


def _areas(visits: pd.DataFrame, problems: Problems) -> None:
    usual = visits["area"].median()
    distance = np.log(visits["area"] / usual).abs()
    far = visits[distance > max(np.log(8), 4 * _spread(distance))]
    found = [f"The area, {area:,.6g} m², is far from the usual {usual:,.0f} m²." for area in far["area"]]
    problems.add_rows("warning", far, found, _ACTION, "area")


def _years(visits: pd.DataFrame, problems: Problems) -> None:
    """Warn of a few visits whose year is more than five years from all the rest."""
    years = np.unique(visits["year"].to_numpy(dtype="int64"))
    spell = pd.Series(np.cumsum(np.diff(years, prepend=years[0]) > 5), index=years)[visits["year"]].to_numpy()
    sizes = np.bincount(spell)
    far = visits[(sizes[spell] <= max(1, len(visits) // 100)) & (sizes.max() >= _FEWEST - 1)]
    found = [f"The year, {year}, is far from those of the other visits." for year in far["year"]]
    problems.add_rows("warning", far, found, _ACTION, "date" if visits["date"].notna().any() else "year")


def _seasons(visits: pd.DataFrame, problems: Problems) -> None:
    angle = visits["date"].dt.day_of_year * (2 * np.pi / 365.25)
    middle = np.arctan2(np.sin(angle).mean(), np.cos(angle).mean())
    days = ((angle - middle + np.pi) % (2 * np.pi) - np.pi).abs() * (365.25 / (2 * np.pi))
    far = visits[days > max(75, 4 * _spread(days))]
    found = [f"The date, {day:%Y-%m-%d}, is far outside the season of the other visits." for day in far["date"]]
    problems.add_rows("warning", far, found, f"{_ACTION} Day and month may be swapped.", "date")


def _positions(table: pd.DataFrame, problems: Problems) -> None:
    km = np.hypot(table["x"] - table["x"].median(), table["y"] - table["y"].median()) / 1000
    far = km > max(50, 8 * km.quantile(0.8, interpolation="lower"))
    found = [f"The position is {distance:,.0f} km from the middle of the others." for distance in km[far]]
    problems.add_rows("warning", table[far], found, _ACTION)
