"""One year class at each site: following it through the catches, and its rate of loss."""

import numpy as np
import pandas as pd

from salmostat.core.problems import Problems
from salmostat.models.least_squares import least_squares, with_intercept
from salmostat.schema.config.populations import Survival

# No new fry can be caught until after this month, so any recorded before then belong to last year's class.
_LAST_WINTER_MONTH = 4
_MOST_EXTRAPOLATION = 4  # how far a line may be extrapolated back, in multiples of the span of its dates
_LACKS = {
    "too_few_dates": "fish on fewer than two dates",
    "dates_too_close": "dates too close together to extrapolate back to survival.start",
    "no_area": "no area",
}


def period(settings: Survival, dates: pd.Series) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The dates at which fry and smolt densities are estimated. The defaults are those of Gee et al. (1978)."""
    first = dates.min()
    if settings.start:
        start = pd.Timestamp(settings.start)
    else:
        start = pd.NaT if pd.isna(first) else min(first.replace(month=6, day=1), first)
    if settings.end:
        return start, pd.Timestamp(settings.end)
    return start, start + pd.DateOffset(years=2, month=3, day=1)


def cohorts_from_removal(removal: pd.DataFrame, settings: Survival, problems: Problems) -> pd.DataFrame:
    """The abundance of the fry of the start's year, and later of the parr they became, at each multi-pass visit."""
    start, end = period(settings, removal["date"])
    rows = removal[(removal["species"] == settings.species.lower()) & removal["date"].between(start, end)]
    # Where the decline in catch is weak, Zippin's estimate can be wild and Carle and Strub's stays near the catch.
    rows = rows[rows["method"] == np.where(rows["status"] == "weak_depletion", "carle_strub", "zippin")]
    if rows["lifestage"].nunique() > 1:
        rows = rows[rows["lifestage"] == _stage_of_class(rows, start.year)]
    elif rows["year"].nunique() > 1:
        problems.add(
            "warning",
            f"The catches of {settings.species} have one life stage, so year classes cannot be told apart.",
            "Cohort survival takes them all as one year class, which is wrong if each year's catch is of new fry.",
        )

    unknown = rows["abundance"].isna()
    action = "It has no removal estimate, and was left out of cohort survival."
    problems.add_rows("warning", rows[unknown], "The catch of the year class did not fall from pass to pass.", action)
    rows = rows[~unknown]
    twice = rows.duplicated(["site", "date"])
    action = "Cohort survival uses the first."
    problems.add_rows("warning", rows[twice], "The site has another multi-pass visit on the same day.", action)
    return rows.loc[~twice, ["site", "date", "abundance", "area", "source_file", "source_line"]]


def _stage_of_class(rows: pd.DataFrame, hatched: int) -> np.ndarray:
    fry_caught = ((rows["lifestage"] == "fry") & (rows["count"] > 0)).groupby(rows["visit"]).transform("any")
    first_winter = (rows["year"] == hatched + 1) & (rows["date"].dt.month <= _LAST_WINTER_MONTH)
    return np.where((rows["year"] == hatched) | (first_winter & fry_caught), "fry", "parr")


def site_mortality(
    cohorts: pd.DataFrame, start: pd.Timestamp, end: pd.Timestamp, problems: Problems
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each site's daily instantaneous mortality, from the regression of log abundance on days (Gee et al. 1978).

    `cohorts` needs `site`, `date`, `abundance` and `area`. Returns a table of the sites, and the abundance estimates
    with their fitted values.
    """
    rows = cohorts.astype({"abundance": float}).sort_values(["site", "date"], kind="stable").reset_index(drop=True)
    rows["days"] = (rows["date"] - start).dt.days.astype(float)
    problems.add_rows(
        "warning",
        rows[~rows["date"].between(start, end)],
        "The date is outside the period from survival.start to survival.end.",
        "The estimate was used all the same. Remove it if it is of another year class.",
        "date",
    )
    problems.add_rows(
        "warning",
        rows[rows["abundance"] == 0],
        "None of the year class was found, and zero has no logarithm.",
        "The date was left out of the site's mortality, which may therefore be too low.",
    )

    used = rows[rows["abundance"] > 0]
    dates = used.groupby("site")["days"]
    sites = rows.groupby("site")[["area"]].first()
    sites["n"] = dates.size().reindex(sites.index, fill_value=0)
    used = used[dates.transform("min") <= _MOST_EXTRAPOLATION * (dates.transform("max") - dates.transform("min"))]
    sites = sites.join(_lines(used["site"], used["days"], np.log(used["abundance"])))
    sites["fry_density"] = sites["initial_abundance"] / sites["area"]
    sites["smolt_density"] = sites["fry_density"] * np.exp(-sites["mortality"] * (end - start).days)
    sites["status"] = np.select([sites["n"] < 2, sites["mortality"].isna(), sites["area"].isna()], list(_LACKS), "used")

    firsts = rows.drop_duplicates("site").join(sites["status"], on="site")
    for status, lack in _LACKS.items():
        lacking = firsts[firsts["status"] == status]
        texts = [f"Site {site} has {lack}." for site in lacking["site"]]
        problems.add_rows("warning", lacking, texts, "It was left out of the line of mortality on fry density.")

    growing = firsts[firsts["site"].map(sites["mortality"]) < -1e-9]
    texts = [
        f"The year class grows at site {site}, so fish moved in or other ages were counted." for site in growing["site"]
    ]
    problems.add_rows("warning", growing, texts, "Its mortality is below zero. List it in survival.exclude if need be.")

    line = sites.loc[rows["site"]].reset_index()
    rows["fitted"] = line["initial_abundance"] * np.exp(-line["mortality"] * rows["days"])
    return sites.reset_index(), rows[["site", "date", "days", "abundance", "fitted"]]


def _lines(site: pd.Series, days: pd.Series, logs: pd.Series) -> pd.DataFrame:
    """Each site's line of log abundance on days. A site's rows must be next to each other."""
    n, first = logs.groupby(site, sort=False).size(), logs.groupby(site, sort=False).first()
    # Measured from the site's first value, an abundance that never changes has a slope of exactly zero.
    x, y = days.to_numpy(), logs.to_numpy() - np.repeat(first.to_numpy(), n)
    lines = pd.DataFrame(np.nan, n.index, ["intercept", "slope", "slope_variance", "covariance", "rss", "tss"])
    for size in n[n >= 2].unique():  # sites with as many dates are fitted as one stack
        rows = np.flatnonzero(np.repeat((n == size).to_numpy(), n)).reshape(-1, size)
        coefficients, unscaled, residuals = least_squares(with_intercept(x[rows]), y[rows])
        squares = [(residuals**2).sum(axis=1), size * y[rows].var(axis=1)]
        lines.loc[n == size] = np.column_stack([coefficients, unscaled[:, 1, 1], unscaled[:, 0, 1], *squares])
    df = (n - 2).where(n > 2)
    pooled = lines["rss"][n > 2].sum() / df.sum() if df.sum() else np.nan
    return pd.DataFrame(
        {
            "mortality": -lines["slope"],
            "mortality_se": np.sqrt(lines["rss"] / df * lines["slope_variance"]),
            "r_squared": (1 - lines["rss"] / lines["tss"]).where(n > 2),
            "initial_abundance": np.exp(first + lines["intercept"]),
            "error_covariance": -pooled * lines["covariance"],
        }
    )
