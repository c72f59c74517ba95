"""Counts at fences and traps: season totals and the timing of the run."""

import numpy as np
import pandas as pd

from salmostat.adults.labels import season_of
from salmostat.config.adults import Adults
from salmostat.problems import Problems

KEYS = ["river", "fence", "size", "year"]
TIMING_COLUMNS = [*KEYS, "count", "date_25", "date_50", "date_75", "first_season_percent"]
_EARLY_END = 14  # days


def mark_unfinished(counts: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """Add `unfinished`: a fence's latest year, if its counts stop well before those of every other year."""
    counts = counts.assign(unfinished=False, count=counts["count"].astype(float))
    for (river, fence), rows in counts.groupby(["river", "fence"]):
        last = rows["date"].dt.day_of_year.astype(float).groupby(rows["year"]).max()
        if last.iloc[-1] < last.iloc[:-1].min() - _EARLY_END:
            latest = rows[rows["year"] == last.index[-1]]
            counts.loc[latest.index, "unfinished"] = True
            problems.add_rows(
                "note",
                latest.nlargest(1, "date"),
                f"The counts at {fence} ({river}) stop earlier in {last.index[-1]} than in any other year.",
                "The season was taken as still under way: it gets in-season advice, but no total or run timing.",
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
