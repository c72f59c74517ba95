"""Densities from timed catches at open sites, calibrated against closed sites."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import gammaincinv, ndtr, stdtrit

from salmostat.core.problems import Problems
from salmostat.models.least_squares import least_squares, with_intercept

UNIT_SECONDS = 180
FEWEST_PAIRS = 5

_GROUP = ["species", "lifestage"]
_VISIT = ["site", "date"]
_LINE = ["intercept", "slope", "slope_se", "scatter", "r_squared"]


@dataclass(frozen=True)
class Line:
    """Density = intercept + slope × catch rate.

    A site's variance about the line has two parts: the chance in counting few fish, which the slope and the time
    fished fix, and differences between sites in catchability, whose coefficient of variation is `scatter`.
    """

    coefficients: np.ndarray
    covariance: np.ndarray
    scatter: float
    pairs: int

    def predict(self, rate: np.ndarray, effort: np.ndarray) -> np.ndarray:
        """Columns of density and its 95% prediction limits. The limits are a gamma's, so they are never negative."""
        terms = with_intercept(rate)
        density = terms @ self.coefficients
        level, counting = _level(density, self.coefficients[1], effort)
        variance = counting + (self.scatter * level) ** 2 + ((terms @ self.covariance) * terms).sum(axis=1)
        tail = ndtr(stdtrit(self.pairs - 2, 0.025))
        lower, upper = (gammaincinv(level**2 / variance, share) * variance / level for share in (tail, 1 - tail))
        return np.column_stack([density, np.where(rate > 0, np.minimum(lower, density), 0), upper])


def fit_line(rate: np.ndarray, effort: np.ndarray, density: np.ndarray) -> Line | None:
    """Reweighted least squares; `effort` is in units of 180 s. There is no line unless density clearly rises."""
    if np.ptp(rate) == 0 or np.ptp(density) == 0:
        return None
    terms = with_intercept(rate)
    through_origin = np.array([0, density.sum() / rate.sum()])
    coefficients = through_origin
    for _ in range(50):
        level, counting = _level(terms @ coefficients, coefficients[1], effort)
        scatter = _scatter((density - terms @ coefficients) ** 2, counting, level)
        weights = 1 / (counting + (scatter * level) ** 2)
        best, covariance, _ = least_squares(terms, density, weights)
        if best[0] < 0:  # no catch cannot mean fewer than no fish
            best = np.array([0, *least_squares(rate[:, None], density, weights).coefficients])
        if not best[1] > 0:
            return None
        coefficients = (coefficients + best) / 2  # half steps, as whole ones can swing between two sets of weights
    # The test is the plain one of correlation, since the weights already assume that the line is real.
    t = stdtrit(len(rate) - 2, 0.95)
    if np.corrcoef(np.sqrt(rate), np.sqrt(density))[0, 1] <= t / np.sqrt(t**2 + len(rate) - 2):
        return None
    return Line(coefficients, covariance, scatter, len(rate))


def calibrate(
    timed: pd.DataFrame, site_densities: pd.DataFrame | None, problems: Problems
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The line of each species and life stage, and the density of each timed sample."""
    samples = _with_zeros(timed, problems)
    samples["catch_rate"] = samples["count"].astype(float) * UNIT_SECONDS / samples["seconds"]
    if site_densities is not None:
        closed = site_densities[site_densities["passes"] >= 2].groupby([*_VISIT, *_GROUP])["density"].mean()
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


def _level(density: np.ndarray, slope: float, effort: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The density, taken as at least half a fish's worth, and the variance that counting gives it."""
    one_fish = slope / effort
    level = np.maximum(density, one_fish / 2)
    return level, one_fish * level


def _scatter(squares: np.ndarray, counting: np.ndarray, level: np.ndarray) -> float:
    """The scatter that brings Pearson's statistic down to its degrees of freedom, by Newton's method from below."""
    extra = 0.0
    for _ in range(40):
        variance = counting + extra * level**2
        excess = (squares / variance).sum() - (len(squares) - 2)
        if excess < 1e-9:
            break
        extra += excess / (squares * (level / variance) ** 2).sum()
    return float(np.sqrt(extra))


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
