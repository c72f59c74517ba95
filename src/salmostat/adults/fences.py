"""Counts at fences and traps: season totals and the timing of the run."""

from calendar import month_name
from datetime import date, timedelta

import numpy as np
import pandas as pd

from salmostat.adults import counted_days
from salmostat.adults.count_gaps import MIN_OTHER_YEARS, Estimate, closed_season, missed_fish
from salmostat.adults.counted_days import DAYS, Season, stretches
from salmostat.adults.labels import season_of
from salmostat.core import wording
from salmostat.core.problems import Problems
from salmostat.schema.config.adults import Adults

KEYS = ["river", "fence", "size", "year"]
TIMING_COLUMNS = [*KEYS, "count", "date_25", "date_50", "date_75", "first_season_percent"]
TOTAL_COLUMNS = [*KEYS, "basis", "counted", "total", "p05", "p95", "not_counted"]
_NEGLIGIBLE = 0.05  # a season that lacks more of its run gives no timing, and no in-season count after the gap
_UNDER_WAY = 0.1  # the latest season is taken as under way if this share of the run is still expected
_MOST_FILLED = 2 / 3  # of a total
_WIDEST = 3  # a total's upper limit over its lower
_IF_NO_FISH = "If those days were counted and no fish passed, give them a count of 0."


def season_totals(counts: pd.DataFrame, problems: Problems) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The `fence_totals` table, and the counts that can be compared between years by date.

    `counts` needs `KEYS`, date and count. The counts that come back have `unfinished`, true for a season that lacks
    part of its run. Such a season keeps only its rows from before the gap.
    """
    dates = counts["date"].dt
    day = dates.day_of_year - 1 - (dates.is_leap_year & (dates.day_of_year >= 60))  # 29 February joins the 28th
    counts = counts.assign(count=counts["count"].astype(float), day=day.astype(float))
    rows = []
    for key, season in counts[counts["date"].isna()].groupby(KEYS):
        rows.append((*key, *_whole(season["count"].sum(skipna=False)), DAYS))
    for _, fence in counts.dropna(subset="date").groupby(KEYS[:2]):
        rows += _dated_totals(fence.astype({"day": int}), problems)
    totals = pd.DataFrame(rows, columns=[*TOTAL_COLUMNS, "sound_days"]).astype(counts.dtypes[KEYS].to_dict())
    totals = totals.astype(dict.fromkeys(["counted", "total", "p05", "p95"], float) | {"not_counted": "str"})

    counts = counts.merge(totals[[*KEYS, "total", "sound_days"]], on=KEYS)
    text = "The season's net count is below zero: more fish went down than up."
    problems.add_rows("warning", counts[counts["total"] < 0].drop_duplicates(KEYS), text, "It has no total.", "count")
    totals.loc[totals["total"] < 0, ["total", "p05", "p95"]] = np.nan
    totals.loc[totals["total"].isna() & (totals["basis"] != "under_way"), "basis"] = "none"
    counts["unfinished"] = (counts["sound_days"] < DAYS) | ~(counts["total"] >= 0)
    counts = counts[counts["count"].notna() & ~(counts["day"] >= counts["sound_days"])]
    totals = totals[TOTAL_COLUMNS].sort_values(KEYS, ignore_index=True)
    return totals, counts.drop(columns=["day", "total", "sound_days"])


def _whole(counted: float) -> tuple:
    return "counted", counted, counted, np.nan, np.nan, None


def _dated_totals(rows: pd.DataFrame, problems: Problems) -> list[tuple]:
    """One fence's rows of `TOTAL_COLUMNS`, each with the day of the year up to which its count is nearly complete."""
    river, fence = rows.iloc[0][["river", "fence"]]
    days = rows.groupby(["year", "day"])["count"].sum(min_count=1).reset_index("day")
    seasons = counted_days.seasons_of(
        {year: (part["day"].to_numpy(), part["count"].to_numpy()) for year, part in days.groupby("year")}
    )
    silent = counted_days.uncounted_days(seasons)
    _report_assumptions(rows, seasons, silent, problems)
    found = []
    for size, sized in rows.groupby("size"):
        years = dict(list(sized.groupby("year")))
        fish = np.array([_daily(seasons[year], part) for year, part in years.items()])
        blank, fish = np.isnan(fish), np.nan_to_num(fish)
        missed = (blank & ~closed_season(fish)) | [silent[year] for year in years]
        timed = np.array([len(seasons[year].days) > 1 for year in years])
        estimates = missed_fish(fish, missed | ~timed[:, None])
        for at, (year, part) in enumerate(years.items()):
            counted, key = part["count"].sum(), (river, fence, size, year)
            if not missed[at].any():
                found.append((*key, *_whole(counted), DAYS))
                continue
            usual = np.abs(fish[timed & (np.arange(len(years)) != at)]).sum(axis=0)
            due = usual * missed[at] / max(usual.sum(), 1)
            closing = stretches(missed[at])[-1]
            under_way = year == max(seasons) and closing[1] == DAYS and due[closing[0] :].sum() >= _UNDER_WAY
            total = None if under_way or not timed[at] else _total(counted, estimates[at])
            basis = "under_way" if under_way else "filled" if total else "none"
            gaps = _named(missed[at])
            _report_gap(part, f"{fence} ({river}) has no count for {gaps} in {year}.", basis, counted, total, problems)
            if total and total[0] - counted <= _NEGLIGIBLE * total[0]:
                sound = DAYS
            else:
                lacking = np.cumsum(due) > _NEGLIGIBLE
                sound = int(lacking.argmax() if lacking.any() else missed[at].argmax())
            found.append((*key, basis, counted, *(total or (np.nan,) * 3), gaps, sound))
    return found


def _daily(season: Season, rows: pd.DataFrame) -> np.ndarray:
    """One size group's fish on each day of the year; NaN where its count is blank."""
    at = np.searchsorted(season.days, rows["day"])
    values = np.bincount(at, rows["count"], len(season.days))
    return season.daily(np.where(np.isnan(season.fish), np.nan, values))


def _total(counted: float, missed: Estimate | None) -> Estimate | None:
    """A season's total with its limits, unless it would be mostly guesswork."""
    if missed is None:
        return None
    total, low, high = (float(np.round(counted + fish)) for fish in missed)
    if counted <= 0:
        return (total, low, high) if counted < 0 else None
    return (total, low, high) if missed[0] <= _MOST_FILLED * total and high <= _WIDEST * low else None


def _named(missed: np.ndarray) -> str:
    """`1 July to 9 July and the days after 3 October`."""

    def day(number: int) -> str:
        when = date(2001, 1, 1) + timedelta(number)
        return f"{when.day} {month_name[when.month]}"

    def name(start: int, end: int) -> str:
        if start == 0 or end == DAYS:
            return f"the days after {day(start - 1)}" if start else f"the days up to {day(end - 1)}"
        return day(start) if end - start == 1 else f"{day(start)} to {day(end - 1)}"

    return wording.listed([name(*gap) for gap in stretches(missed)], most=4)


def _report_gap(
    rows: pd.DataFrame, text: str, basis: str, counted: float, total: Estimate | None, problems: Problems
) -> None:
    size = rows["size"].iloc[0]
    if basis == "under_way":
        action = (
            "The season was taken as still under way: it has no total or run timing. If it is complete, add a count "
            "of 0 on its last day."
        )
    elif total is None:
        action = (
            f"The season was taken as cut short, and has no total or run timing ({size}). Filling it in takes "
            f"{MIN_OTHER_YEARS} other years that agree on how much of the run passes then, and a third of the run "
            f"counted. {_IF_NO_FISH}"
        )
    else:
        action = (
            f"The {counted:,.0f} fish counted ({size}) were raised to a total of {total[0]:,.0f} (90% interval "
            f"{total[1]:,.0f} to {total[2]:,.0f}). {_IF_NO_FISH}"
        )
    changed = total is None or total[0] != counted
    problems.add_rows("warning" if changed else "note", rows.tail(1), text, action, "date")


def _report_assumptions(
    rows: pd.DataFrame, seasons: dict[int, Season], missed: dict[int, np.ndarray], problems: Problems
) -> None:
    """Say where days were taken as having no fish, and nothing could confirm it."""
    where = "{} ({})".format(*rows.iloc[0][["fence", "river"]])
    for year, season in seasons.items():
        for start, end in counted_days.sudden_lulls(season):
            days = _named(np.isin(np.arange(DAYS), range(start, end)))
            text = f"The count at {where} is 0 from {days} in {year}, though many fish passed just before and after."
            action = "It was taken as true. If the counter was not working, leave those counts blank."
            first = rows[(rows["year"] == year) & (rows["day"] >= start)].nsmallest(1, "day")
            problems.add_rows("warning", first, text, action, "count")
    gaps = [(year, gap) for year, season in seasons.items() for gap in season.silences if not missed[year][gap[0]]]
    if any(start > 0 and end < DAYS for _, (start, end) in gaps):
        text = f"The counts at {where} seem to list only the days with fish."
        action = "Short spells with no row were taken as having no fish. Give a blank count to a day not counted."
        problems.add_rows("note", rows.head(1), text, action, "date")
    timed = [year for year, season in seasons.items() if len(season.days) > 1]
    for year, (start, end) in gaps:
        season = seasons[year]
        alone = timed == [year] and len(season.days) >= 8
        if alone and (start == 0 or end == DAYS) and counted_days.is_abrupt((start, end), season.rate, 0.4):
            text = f"The counts at {where} {'stop' if start else 'start'} in {year} while many fish were passing."
            action = "No other year shows how many were missed, so the total is only the fish counted, and may be low."
            problems.add_rows("warning", rows[rows["year"] == year].head(1), text, action, "date")


def run_curves(counts: pd.DataFrame) -> pd.DataFrame:
    """The share of each finished season's fish that had been counted by each date.

    `counts` is the second result of `season_totals`.
    """
    days = counts[~counts["unfinished"]].groupby([*KEYS, "date"], as_index=False)["count"].sum()
    seasons = days.groupby(KEYS)["count"]
    days["percent"] = 100 * seasons.cumsum() / seasons.transform("sum")
    # One dated row is a total with the day the fence closed, and says nothing of timing.
    return days[(seasons.transform("sum") > 0) & (seasons.transform("size") > 1)].reset_index(drop=True)


def run_timing(curves: pd.DataFrame, settings: Adults) -> pd.DataFrame:
    """The dates by which a quarter, half and three quarters of each run had passed.

    `curves` comes from `run_curves`.
    """
    first = min(settings.seasons, key=settings.seasons.__getitem__)
    curves = curves.assign(first=curves["count"].where(season_of(curves["date"], settings.seasons) == first, 0))
    rows = []
    for key, days in curves.groupby(KEYS):
        reached = days["percent"].cummax()  # a net count can fall back
        dates = days["date"].iloc[np.searchsorted(reached, np.array([25, 50, 75]) - 1e-9)]
        rows.append((*key, days["count"].sum(), *dates, 100 * days["first"].sum() / days["count"].sum()))
    return pd.DataFrame(rows, columns=TIMING_COLUMNS)
