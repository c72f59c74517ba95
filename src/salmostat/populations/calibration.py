"""Densities from timed catches at open sites, calibrated against closed sites."""

import numpy as np
import pandas as pd

from salmostat.core.problems import Problems
from salmostat.models.calibration_line import FEWEST_PAIRS, fit_line

UNIT_SECONDS = 180

_GROUP = ["species", "lifestage"]
_VISIT = ["site", "date"]
_LINE = ["intercept", "slope", "slope_se", "scatter", "r_squared"]


def calibrate(
    timed: pd.DataFrame, site_densities: pd.DataFrame | None, problems: Problems
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The line of each species and life stage, and the density of each timed sample.

    Timed catches are calibrated against closed sites as in the Miramichi assessment (Chaput et al. 1999); the weighting
    is that of `fit_line`. `timed` needs `site`, `date`, `species`, `lifestage`, `count`, `seconds` and
    `closed_density`. Where the last is blank, a multi-pass visit in `site_densities` on the same day supplies it.
    """
    samples = _with_zeros(timed, problems)
    samples["catch_rate"] = samples["count"].astype(float) * UNIT_SECONDS / samples["seconds"]
    if site_densities is not None:
        fished_down = (site_densities["passes"] >= 2) & (site_densities.get("method") != "timed")
        closed = site_densities[fished_down].groupby([*_VISIT, *_GROUP])["density"].mean()
        samples["closed_density"] = samples["closed_density"].fillna(
            samples.join(closed, on=[*_VISIT, *_GROUP])["density"]
        )
    samples[["density", "lower", "upper"]] = np.nan
    samples["status"] = "not_calibrated"

    lines = []
    for (species, lifestage), group in samples.groupby(_GROUP):
        pairs = group.dropna(subset="closed_density")
        rate, density = pairs["catch_rate"].to_numpy(), pairs["closed_density"].to_numpy()
        enough = len(pairs) >= FEWEST_PAIRS
        line = fit_line(rate, pairs["seconds"].to_numpy() / UNIT_SECONDS, density) if enough else None
        if line is None:
            status = "no_relation" if enough else "too_few_pairs"
            lines.append([species, lifestage, len(pairs), *[np.nan] * len(_LINE), status])
            _warn_uncalibrated(f"{species} {lifestage}", len(pairs), problems)
            continue
        predicted = line.predict(group["catch_rate"].to_numpy(), group["seconds"].to_numpy() / UNIT_SECONDS)
        samples.loc[group.index, ["density", "lower", "upper"]] = predicted
        samples.loc[group.index, "status"] = np.where(group["catch_rate"] > rate.max(), "extrapolated", "ok")
        fit = [np.sqrt(line.covariance[1, 1]), line.scatter, np.corrcoef(rate, density)[0, 1] ** 2]
        lines.append([species, lifestage, len(pairs), *line.coefficients, *fit, "ok"])
    return pd.DataFrame(lines, columns=[*_GROUP, "pairs", *_LINE, "status"]), samples.drop(columns="source_file")


def _with_zeros(timed: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """A row for each visit, species and life stage. A blank is not a zero, so it is dropped only after the filling."""
    visits = timed.groupby(_VISIT, as_index=False)[["seconds", "source_file", "source_line"]].first()
    grid = visits.merge(timed[_GROUP].drop_duplicates(), how="cross")
    absent = grid[~grid.set_index([*_VISIT, *_GROUP]).index.isin(timed.set_index([*_VISIT, *_GROUP]).index)]
    given = timed.assign(seconds=timed["seconds"].fillna(timed.groupby(_VISIT)["seconds"].transform("first")))
    for column in ("count", "seconds"):
        action = "The timed catch has no density."
        problems.add_rows("warning", given[given[column].isna()], f"The {column} cell is blank.", action, column)
    samples = pd.concat([given, absent.assign(count=0)]).dropna(subset=["count", "seconds"])
    samples = samples.assign(year=samples["date"].dt.year).astype({"count": "int64", "year": "int64"})
    columns = [*_VISIT, "year", "source_file", "source_line", *_GROUP, "count", "seconds", "closed_density"]
    return samples[columns].sort_values([*_VISIT, *_GROUP]).reset_index(drop=True)


def _warn_uncalibrated(fish: str, pairs: int, problems: Problems) -> None:
    if pairs >= FEWEST_PAIRS:
        problem = f"At the {pairs} closed sites, the density of {fish} does not clearly rise with the timed catch."
        remedy = "Calibrate at more sites, with a wider range of densities."
    else:
        problem = f"Calibrating timed catches of {fish} needs {FEWEST_PAIRS} closed sites, and there are {pairs}."
        remedy = "Give a closed_density, or a multi-pass visit in catches with the same site and date."
    problems.add("warning", problem, f"These timed catches have no density. {remedy}")
