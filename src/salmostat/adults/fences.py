"""Counts at fences and traps: season totals and the timing of the run."""

import numpy as np
import pandas as pd

from salmostat.adults.labels import season_of
from salmostat.core.problems import Problems
from salmostat.schema.config.adults import Adults

KEYS = ["river", "fence", "size", "year"]
TIMING_COLUMNS = [*KEYS, "count", "date_25", "date_50", "date_75", "first_season_percent"]
_EARLY_END = 14  # days


def mark_unfinished(counts: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """Add `unfinished`: a year whose counts stop well before the run usually has, or, if the latest, any other's."""
    counts = counts.assign(unfinished=False, count=counts["count"].astype(float))
    for (river, fence), rows in counts.dropna(subset="date").sort_values("date").groupby(["river", "fence"]):
        days, seasons = rows["date"].dt.day_of_year.astype(float), rows.groupby("year")["count"]
        last = days.groupby(rows["year"]).max()
        mostly_in = days.where(seasons.cumsum() >= 0.9 * seasons.transform("sum")).groupby(rows["year"]).min()
        for year, day in last.items():
            due = mostly_in.drop(year).median()
            latest = year == counts.loc[(counts["river"] == river) & (counts["fence"] == fence), "year"].max()
            if day < (max(due, last.drop(year).min()) if latest else due) - _EARLY_END:
                short = rows[rows["year"] == year]
                counts.loc[short.index, "unfinished"] = True
                problems.add_rows(
                    "note" if latest else "warning",
                    short.tail(1),
                    f"The counts at {fence} ({river}) stop earlier in {year} than in other years.",
                    f"The season was taken as {'still under way' if latest else 'cut short'}: it has no total or run "
                    "timing. If it is complete, add a count of 0 on its last day.",
                )
    return counts


def season_totals(counts: pd.DataFrame) -> pd.DataFrame:
    return counts[~counts["unfinished"]].groupby(KEYS, as_index=False)["count"].sum()


def run_curves(counts: pd.DataFrame) -> pd.DataFrame:
    """The share of each finished season's fish that had been counted by each date."""
    days = counts[~counts["unfinished"]].groupby([*KEYS, "date"], as_index=False)["count"].sum()
    seasons = days.groupby(KEYS)["count"]
    days["percent"] = 100 * seasons.cumsum() / seasons.transform("sum")
    # One dated row is a total with the day the fence closed, and says nothing of timing.
    return days[days["percent"].notna() & (seasons.transform("size") > 1)].reset_index(drop=True)


def run_timing(curves: pd.DataFrame, settings: Adults) -> pd.DataFrame:
    """The dates by which a quarter, half and three quarters of each run had passed."""
    first = min(settings.seasons, key=settings.seasons.__getitem__)
    curves = curves.assign(first=curves["count"].where(season_of(curves["date"], settings.seasons) == first, 0))
    rows = []
    for key, days in curves.groupby(KEYS):
        dates = days["date"].iloc[np.searchsorted(days["percent"], np.array([25, 50, 75]) - 1e-9)]
        rows.append((*key, days["count"].sum(), *dates, 100 * days["first"].sum() / days["count"].sum()))
    return pd.DataFrame(rows, columns=TIMING_COLUMNS)
