"""The sea-temperature variables of Scarnecchia, Ísaksson and White."""

import numpy as np
import pandas as pd

from salmostat.adults.forecast_record import AnnualRecord
from salmostat.adults.regression import Regression, regress
from salmostat.core.problems import Problems

EFFECT_COLUMNS = [
    *("variable", "n", "coefficient", "p_value", "added_r_squared", "entered"),
    *("grilse_r", "grilse_p_value", "log_grilse_r", "log_grilse_p_value"),
]
_EITHER_SIDE = 5


def monthly_means(rows: pd.DataFrame) -> tuple[pd.DataFrame, int]:
    """Temperatures as years × months, and how many gaps were filled with the month's mean in five years either side.

    The filling follows Scarnecchia, Ísaksson and White. `rows` needs `year`, `month` and `temperature`. Months before
    the first record or after the last stay blank, so that no forecast rests on an imputed latest value.
    """
    years = np.arange(rows["year"].min(), rows["year"].max() + 1)
    given = rows.astype({"year": int, "month": int}).pivot(index="year", columns="month", values="temperature")
    given = given.reindex(index=years, columns=range(1, 13)).astype(float)
    seen = given.notna().to_numpy().ravel()
    inside = (np.maximum.accumulate(seen) & np.maximum.accumulate(seen[::-1])[::-1]).reshape(given.shape)
    filled = given.fillna(given.rolling(2 * _EITHER_SIDE + 1, center=True, min_periods=1).mean().where(inside))
    return filled, int(filled.notna().to_numpy().sum() - seen.sum())


def variables(months: pd.DataFrame) -> pd.DataFrame:
    """T1, T2 and T3 against the year in which a smolt class returns as grilse.

    T1 is the sum from May to December of the year before, and T3 the mean of that April and May. T2 is the sum from
    May of the grilse's year to the next April.
    """
    months = months.reindex(range(months.index[0], months.index[-1] + 2))
    summer = months.loc[:, 5:12].sum(axis=1, skipna=False)
    winter = months.loc[:, 1:4].sum(axis=1, skipna=False)
    spring = months.loc[:, 4:5].mean(axis=1, skipna=False)
    return pd.DataFrame({"T1": summer.shift(1), "T2": summer + winter.shift(-1), "T3": spring.shift(1)})


def effects(record: AnnualRecord, stepwise: Regression | None, min_years: int) -> list[tuple]:
    """Rows of `EFFECT_COLUMNS`: what each variable adds to grilse alone, and its correlation with them (their Table 3).

    `record` is that of multi-sea-winter fish, and `stepwise` the model that the variables had the chance to enter.
    """
    rows = []
    for name, temperature in record.temperatures.items():
        used = record.paired & np.isfinite(temperature)
        if used.sum() < min_years:
            continue
        terms = {"grilse": record.grilse[used], name: temperature[used]}
        alone, both = regress(record.value[used], {"grilse": terms["grilse"]}), regress(record.value[used], terms)
        if alone and both:
            added = (both.coefficients[2], both.p_value(name), both.r_squared - alone.r_squared)
            entered = stepwise is not None and name in stepwise.terms
            correlations = [
                *_correlation(record.grilse, temperature),
                *_correlation(np.log1p(record.grilse), temperature),
            ]
            rows.append((name, int(used.sum()), *added, entered, *correlations))
    return rows


def _correlation(grilse: np.ndarray, temperature: np.ndarray) -> tuple[float, float]:
    """Pearson's r over all the years that have both, and its two-sided P value."""
    used = np.isfinite(grilse) & np.isfinite(temperature)
    fit = regress(grilse[used], {"temperature": temperature[used]})
    if fit is None:
        return np.nan, np.nan
    return float(np.sign(fit.coefficients[1]) * np.sqrt(max(fit.r_squared, 0))), fit.p_value("temperature")


def for_rivers(temperatures: pd.DataFrame, regions: dict[str, str], problems: Problems) -> dict[str, pd.DataFrame]:
    """The variables of each river in `regions` that has any: its own, else its region's, else the general ones."""
    places = temperatures.assign(
        river=temperatures["river"].fillna(""), region=temperatures["region"].where(temperatures["river"].isna())
    ).fillna({"region": ""})
    groups = dict(list(places.groupby(["river", "region"])))
    chosen = {
        river: next((key for key in ((river, ""), ("", region), ("", "")) if key in groups), None)
        for river, region in regions.items()
    }
    found = {}
    for key, rows in groups.items():
        if key not in chosen.values():
            whose = f" for {''.join(key)}" if any(key) else ""
            problems.add_rows(
                "warning",
                rows.head(1),
                f"The sea temperatures{whose} apply to no river with a series.",
                "They were not used. Check the spelling, and that the rivers have a `region`.",
            )
            continue
        months, gaps = monthly_means(rows)
        found[key] = variables(months)
        if gaps:
            problems.add_rows(
                "note",
                rows.head(1),
                f"The sea temperatures that start here lack {gaps} of their months.",
                "Each was given the mean of that month in the five years either side.",
            )
    return {river: found[key] for river, key in chosen.items() if key}
