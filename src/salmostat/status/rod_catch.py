"""Rod catch against the density of the juveniles that those adults left, nationally and by region."""

import numpy as np
import pandas as pd

from salmostat.core.names import fold_each
from salmostat.core.problems import Problems
from salmostat.status.comparable import comparable, like_with_like
from salmostat.status.ricker import MIN_POINTS, Ricker, fit_ricker
from salmostat.status.spawner_catch import area_catches

MIN_COVERAGE = 0.9
FEW_POINTS = 8  # with fewer, chance alone often gives a strong correlation
_WEAK = 0.3  # a correlation nearer to zero shows little relation
_FROM_ESTIMATES = ["frame", "scale", "name", "lifestage", "year", "basis", "n", "mean", "lower", "upper", "benchmark"]
_RICKER = ["a", "a_lower", "a_upper", "b", "b_lower", "b_upper", "peak_catch_per_km2", "peak_density"]
_CURVE = ["catch_per_km2", "mean", "lower", "upper"]


def catch_pairs(
    estimates: pd.DataFrame,
    changes: pd.DataFrame,
    catches: pd.DataFrame,
    wetted: pd.DataFrame | None,
    species: str,
    lags: dict[str, int],
    problems: Problems,
) -> pd.DataFrame:
    """Each national and regional estimate beside the catch of its parents' year. `used` marks those fit to compare."""
    rows = comparable(estimates, species)
    rows = rows[rows["scale"].isin(["national", "region"]) & rows["lifestage"].isin(lags) & rows["mean"].notna()]
    rows = _alike(rows, changes)[[*_FROM_ESTIMATES, "grade", "benchmark_source", "alike"]].assign(
        spawner_year=(rows["year"] - rows["lifestage"].map(lags).astype("int64")).astype("int64"),
        key=fold_each(rows["name"]),
    )
    totals = area_catches(catches, wetted, sorted(rows["spawner_year"].unique()), problems)
    totals = totals.assign(key=fold_each(totals["name"])).astype({"spawner_year": "int64"})
    _report_unmatched(rows, totals, problems)
    pairs = rows.merge(totals.drop(columns="name"), on=["scale", "key", "spawner_year"]).drop(columns="key")
    pairs["used"] = pairs["coverage"] >= MIN_COVERAGE
    for row in pairs[~pairs["used"]].drop_duplicates(["scale", "name", "spawner_year"]).itertuples():
        where = "the national" if row.scale == "national" else f"{row.name}'s"
        problem = f"Rivers that usually give {1 - row.coverage:.0%} of {where} catch have none for {row.spawner_year}."
        problems.add("warning", problem, "That year was not compared with juveniles. If none were caught, write 0.")
    for row in pairs[~pairs["alike"]].drop_duplicates(["scale", "name", "year"]).itertuples():
        where = "the whole area" if row.scale == "national" else row.name
        problem = f"In {where}, the survey of {row.year} did not fish the same rivers as the others."
        problems.add("warning", problem, "That year was not compared with rod catch.")
    pairs["used"] &= pairs.pop("alike")
    return pairs.sort_values(["scale", "name", "lifestage", "year"], ignore_index=True)


def _alike(rows: pd.DataFrame, changes: pd.DataFrame) -> pd.DataFrame:
    """Mark the surveys that are `alike` enough to compare. With no design, adjust for the choice of sites."""
    level = like_with_like(rows, changes)
    fullest = rows.groupby(["scale", "name", "lifestage"])["frame_share"].transform("max")
    shift = (level - rows["mean"]).where(rows["basis"] != "design").fillna(0)
    moved = {name: rows[name] + shift for name in ("mean", "lower", "upper")}
    return rows.assign(**moved, alike=level.notna() & ~(rows["frame_share"] < MIN_COVERAGE * fullest))


def _report_unmatched(juveniles: pd.DataFrame, totals: pd.DataFrame, problems: Problems) -> None:
    lacking = sorted(set(juveniles["spawner_year"]) - set(totals["spawner_year"]))
    if lacking:
        problem = f"`adult_catches` has no catch for {', '.join(map(str, lacking))}."
        problems.add("note", problem, "The juveniles spawned then were not compared with rod catch.")
    surveyed, fished = (table[table["scale"] == "region"].drop_duplicates("key") for table in (juveniles, totals))
    if surveyed.empty or fished.empty:
        return
    action = "It is not in the regional comparison. Check that `sites` and `adult_catches` spell it alike."
    for one, other, has in ((surveyed, fished, "juveniles but no"), (fished, surveyed, "no juveniles but a")):
        for name in one.loc[~one["key"].isin(other["key"]), "name"]:
            problems.add("warning", f"The region {name} has {has} rod catch.", action)


def catch_fits(pairs: pd.DataFrame, problems: Problems) -> tuple[pd.DataFrame, pd.DataFrame]:
    """For each scale and life stage, the correlation and, across regions, the Ricker fit; and the fitted curves.

    The correlation is Pearson's, and the curve is that of Ricker (1954). `pairs` comes from `catch_pairs`.
    """
    fits, curves = [], [pd.DataFrame({"lifestage": pd.Series(dtype="str")} | dict.fromkeys(_CURVE, np.empty(0)))]
    for (scale, lifestage), rows in pairs[pairs["used"]].groupby(["scale", "lifestage"]):
        column = "catch" if scale == "national" else "catch_per_km2"
        rows = rows.dropna(subset=column)
        if rows.empty:
            continue
        correlation = _correlation(rows, column)
        row = {"scale": scale, "lifestage": lifestage, "n": len(rows), "correlation": correlation}
        row["relation"] = _relation(correlation, len(rows))
        if scale == "region":
            row["within_correlation"] = _within_correlation(rows)
            if fit := _fit(rows, str(lifestage), problems):
                row |= _describe(fit, rows[column].max())
                grid = np.linspace(0, rows[column].max(), 101)
                curve = dict(zip(_CURVE, [grid, *fit.curve(grid)], strict=True))
                curves.append(pd.DataFrame({"lifestage": lifestage} | curve))
        fits.append(row)
    types = {"scale": "str", "lifestage": "str", "n": "int64"}
    types |= dict.fromkeys(["correlation", "within_correlation", *_RICKER], "float64") | {"relation": "str"}
    return pd.DataFrame(fits, columns=list(types)).astype(types), pd.concat(curves, ignore_index=True)


def _correlation(rows: pd.DataFrame, column: str) -> float:
    varies = len(rows) >= 3 and rows[column].nunique() > 1 and rows["mean"].nunique() > 1
    return float(rows[column].corr(rows["mean"])) if varies else np.nan


def _relation(correlation: float, points: int) -> str | None:
    if points < FEW_POINTS:
        return "too_few_points"
    if np.isnan(correlation):
        return None
    return "little" if abs(correlation) < _WEAK else "positive" if correlation > 0 else "negative"


def _within_correlation(rows: pd.DataFrame) -> float:
    """The correlation within regions, from each region's departures from its own means."""
    rows = rows[rows.duplicated("name", keep=False)]
    both = rows[["catch_per_km2", "mean"]]
    return _correlation((both - both.groupby(rows["name"]).transform("mean")).round(12), "catch_per_km2")


def _fit(rows: pd.DataFrame, lifestage: str, problems: Problems) -> Ricker | None:
    for row in rows[rows["catch_per_km2"] == 0].itertuples():
        problem = f"{row.name} has a rod catch of 0 in {row.spawner_year}, where a Ricker curve allows no {lifestage}."
        problems.add("note", problem, "The point is shown, but is not in the fit.")
    rows = rows[rows["catch_per_km2"] > 0]
    fit = fit_ricker(rows["catch_per_km2"].to_numpy(float), rows["mean"].to_numpy(float), rows["name"].to_numpy())
    if fit is None:
        problem = f"The {len(rows)} regional pairs of rod catch and {lifestage} cannot support a Ricker curve."
        problems.add("note", problem, f"None was fitted. It needs {MIN_POINTS}, with fish at several levels of catch.")
    return fit


def _describe(fit: Ricker, most: float) -> dict[str, float]:
    """The fit's figures. The peak is given only if b is clearly above zero and the peak lies within the catches."""
    a_lower, a_upper, b_lower, b_upper = fit.limits()
    peak = 1 / fit.b if b_lower > 0 and fit.b * most >= 1 else np.nan
    values = [fit.a, a_lower, a_upper, fit.b, b_lower, b_upper, peak, fit.a * peak / np.e]
    return dict(zip(_RICKER, values, strict=True))
