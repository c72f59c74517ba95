"""Rainfall and river flow in the survey season, ranked against a baseline period."""

import numpy as np
import pandas as pd

from salmostat.core.problems import Problems

# Not calendar.month_name, which follows the machine's language.
MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905
WHOLE_SEASON = "season"
MAX_MISSING_DAYS = 3
MIN_BASELINE_YEARS = 10
NEPS_BASELINE = (1981, 2010)
# The names are those of the Environment Agency's monthly water situation reports. The limits are our own choice.
CATEGORIES = [
    "exceptionally low",
    "notably low",
    "below normal",
    "normal",
    "above normal",
    "notably high",
    "exceptionally high",
]
CATEGORY_LIMITS = [5, 13, 28, 72, 87, 95]  # percentiles


def season_months(first: int, last: int) -> list[int]:
    """The months from first to last, through New Year if need be."""
    return [(first - 1 + step) % 12 + 1 for step in range((last - first) % 12 + 1)]


def season_values(series: pd.DataFrame, variable: str, months: list[int], problems: Problems) -> pd.DataFrame:
    """Total rainfall or mean flow for each station, year and period: each month, and the season if it is complete.

    `series` needs `station`, `date`, `year`, `month`, `daily`, `x`, `y` and the column named by `variable`.
    """
    monthly = _monthly(series[series["month"].isin(months)], variable, problems)
    before_new_year = monthly["month"] > months[-1]
    monthly = monthly.assign(year=monthly["year"] + before_new_year, amount=monthly["value"])
    if variable == "flow":
        monthly["amount"] *= monthly["days"]
    seasons = monthly.groupby(["station", "year"], as_index=False).agg(
        value=("amount", "sum"), days=("days", "sum"), months=("month", "size")
    )
    if variable == "flow":
        seasons["value"] /= seasons["days"]
    periods = [
        seasons[seasons["months"] == len(months)].assign(period=WHOLE_SEASON),
        *(monthly[monthly["month"] == month].assign(period=MONTHS[month - 1]) for month in months),
    ]
    values = pd.concat(periods).assign(variable=variable)[["variable", "station", "year", "period", "value"]]
    places = series[["station", "x", "y"]].dropna().drop_duplicates("station")
    return values.merge(places, on="station", how="left").astype({"year": "int64"})


def _monthly(series: pd.DataFrame, variable: str, problems: Problems) -> pd.DataFrame:
    monthly = (
        series.assign(days=series["date"].dt.days_in_month)
        .groupby(["station", "year", "month"], as_index=False)
        .agg(value=(variable, "mean"), rows=(variable, "size"), days=("days", "first"), daily=("daily", "first"))
    )
    if variable == "rainfall":
        # The total is the daily mean times the days, so a missing day counts as average and not as dry.
        monthly["value"] *= monthly["days"].where(monthly["daily"], 1)
    short = monthly["daily"] & (monthly["days"] - monthly["rows"] > MAX_MISSING_DAYS)
    for station, rows in monthly[short].groupby("station"):
        problems.add(
            "warning",
            f"The {variable} at {station} lacks more than {MAX_MISSING_DAYS} days in {len(rows)} of the season's "
            f"months, most recently {MONTHS[rows['month'].iloc[-1] - 1]} {rows['year'].iloc[-1]}.",
            "Those months, and the seasons that hold them, were not ranked.",
        )
    return monthly[~short]


def default_baseline(values: pd.DataFrame) -> tuple[int, int]:
    """The baseline of NEPS where at least half of the stations cover enough of it, else the whole record."""
    seasons = values[values["period"] == WHOLE_SEASON]
    covered = seasons["year"].between(*NEPS_BASELINE).groupby([seasons["variable"], seasons["station"]]).sum()
    if seasons.empty or (covered >= MIN_BASELINE_YEARS).mean() >= 0.5:
        return NEPS_BASELINE
    return int(seasons["year"].min()), int(seasons["year"].max())


def rank_seasons(values: pd.DataFrame, baseline: tuple[int, int], problems: Problems) -> pd.DataFrame:
    """Place each value among those of the same station and period in the baseline years. Rank 1 is the lowest.

    The percentile is the Weibull plotting position, 100 × rank / (n + 1). `values` comes from `season_values`.
    """
    keys = ["variable", "station", "period"]
    in_baseline = values["year"].between(*baseline).to_numpy()
    table = values[in_baseline].pivot(index=keys, columns="year", values="value")
    # Rounded, so that equal totals tie whatever the order in which their days were added.
    past = table.reindex(pd.MultiIndex.from_frame(values[keys])).to_numpy(dtype=float).round(9)
    value = values["value"].to_numpy(dtype=float).round(9)[:, None]
    years = np.isfinite(past).sum(axis=1)
    enough = years >= MIN_BASELINE_YEARS
    rank = 1 + (past < value).sum(axis=1)
    ties = (past == value).sum(axis=1) - in_baseline
    out_of = years + ~in_baseline
    percentile = np.where(enough, 100 * (rank + ties / 2) / (out_of + 1), np.nan)
    mean = pd.Series(np.nansum(past, axis=1) / np.maximum(years, 1), index=values.index).where(enough)
    ranked = values.assign(
        baseline_from=baseline[0],
        baseline_to=baseline[1],
        baseline_years=years,
        baseline_mean=mean,
        percent_of_baseline=100 * values["value"] / mean.where(mean > 0),
        rank=pd.Series(rank, index=values.index, dtype="Int64").where(enough),
        out_of=pd.Series(out_of, index=values.index, dtype="Int64").where(enough),
        percentile=percentile,
        category=pd.Series(categories(percentile), index=values.index, dtype="str"),
    )
    _report_short(ranked, baseline, problems)
    columns = [*ranked.columns.drop(["x", "y"]), "x", "y"]
    return ranked.sort_values(["variable", "station", "year"], kind="stable", ignore_index=True)[columns]


def categories(percentiles: np.ndarray) -> np.ndarray:
    """The class of each percentile, by our own limits. A value on a limit goes to the class nearer normal."""
    low = np.searchsorted(CATEGORY_LIMITS, percentiles, side="right")
    high = np.searchsorted(CATEGORY_LIMITS, percentiles, side="left")
    names = np.array(CATEGORIES, dtype=object)[np.where(percentiles < 50, low, high)]
    names[np.isnan(percentiles)] = None
    return names


def _report_short(ranked: pd.DataFrame, baseline: tuple[int, int], problems: Problems) -> None:
    seasons = ranked["baseline_years"].where(ranked["period"] == WHOLE_SEASON, 0)
    years = seasons.groupby([ranked["variable"], ranked["station"]]).max()
    for (variable, station), n in years[years < MIN_BASELINE_YEARS].items():
        problems.add(
            "warning",
            f"The {variable} at {station} has {n} of the {MIN_BASELINE_YEARS} complete seasons that a rank needs in "
            f"the baseline, {baseline[0]} to {baseline[1]}.",
            "Its seasons were not ranked. Give a longer record, or set `season.baseline`.",
        )
