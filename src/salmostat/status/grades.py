"""The NEPS grades, from 1 (above the benchmark) to 3 (well below it)."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from salmostat.survey.areas import MIN_SITES

_AREA = ["frame", "year", "species", "scale", "name"]


def grade(mean: ArrayLike, lower: ArrayLike, upper: ArrayLike, benchmark: ArrayLike) -> np.ndarray:
    """The NEPS grade of each mean density (Malcolm et al. 2023); NaN where any argument is missing.

    The arguments broadcast together. `lower` and `upper` are the mean's two-sided 90% limits.
    """
    mean, lower, upper, benchmark = (np.asarray(value, dtype=float) for value in (mean, lower, upper, benchmark))
    above = mean > benchmark
    borderline = (mean > benchmark / 2) & (upper >= benchmark)
    return np.select([np.isnan(mean + lower + upper + benchmark), above & (lower > 0), borderline], [np.nan, 1, 2], 3)


def overall_grade(fry: ArrayLike, parr: ArrayLike) -> np.ndarray:
    """The overall NEPS grade from those of fry and parr (Malcolm et al. 2023); NaN where either is missing."""
    total = np.asarray(fry, dtype=float) + np.asarray(parr, dtype=float)
    return np.select([np.isnan(total), total <= 3, total == 6], [np.nan, 1, 3], 2)


def graded(estimates: pd.DataFrame, low: np.ndarray, high: np.ndarray) -> pd.DataFrame:
    """The estimates with their grades, and the grades that they would have had with means of `low` and `high`.

    `estimates` needs `n`, `mean`, `lower`, `upper` and `benchmark`. Marking a grade `close` where those two differ is
    our own rule.
    """
    enough = np.where(estimates["n"] >= MIN_SITES, 0, np.nan)

    def at(mean: ArrayLike) -> pd.Series:
        shift = mean - estimates["mean"]
        grades = grade(mean, estimates["lower"] + shift, estimates["upper"] + shift, estimates["benchmark"])
        return pd.Series(grades + enough, index=estimates.index).astype("Int64")

    table = estimates.assign(grade=at(estimates["mean"]), best_grade=at(high), worst_grade=at(low))
    return table.assign(close=(table["best_grade"] != table["worst_grade"]).fillna(False).astype(bool))


def grade_table(estimates: pd.DataFrame) -> pd.DataFrame:
    """A row for each area and species with a grade for fry or parr."""
    stages = {
        stage: estimates[(estimates["lifestage"] == stage) & estimates["grade"].notna()].set_index(_AREA)
        for stage in ("fry", "parr")
    }
    areas = stages["fry"].index.union(stages["parr"].index, sort=False)
    fry, parr = (stages[stage].reindex(areas) for stage in ("fry", "parr"))

    def overall(column: str) -> np.ndarray:
        return overall_grade(fry[column].astype(float), parr[column].astype(float))

    table = pd.DataFrame({"fry": fry["grade"], "parr": parr["grade"], "overall": overall("grade")}).astype("Int64")
    table["fry_close"], table["parr_close"] = (stage["close"].fillna(False).astype(bool) for stage in (fry, parr))
    table["overall_close"] = overall("best_grade") < overall("worst_grade")
    for column in ("basis", "benchmark_source"):
        table[column] = fry[column].fillna(parr[column])
    table["benchmark_source"] = table["benchmark_source"].mask(parr["benchmark_source"] == "fitted", "fitted")
    # Report the worse of the two life stages for missing sites and for the share of the frame covered.
    table["missing"] = np.fmax(fry["missing"], parr["missing"]).astype(int)
    table["frame_share"] = np.fmin(fry["frame_share"], parr["frame_share"])
    return table.reset_index()
