"""Weighted means over any part of a set of surveyed sites, with their sampling variances."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from salmostat.survey.variance import FEWEST_FOR_LOCAL, Weights, local_covariance, neighbourhood_weights


@dataclass(frozen=True)
class Mean:
    """For each variable: the mean, its variance as in NEPS, a bias-corrected variance, and its degrees of freedom."""

    mean: np.ndarray
    variance: np.ndarray
    unbiased: np.ndarray
    df: np.ndarray


@dataclass(frozen=True)
class _Cell:
    """The sites of one stratum within an area."""

    mean: np.ndarray
    residuals: np.ndarray
    variance: np.ndarray
    unbiased: np.ndarray
    squares: np.ndarray  # of the values about their mean


class Sample:
    """Sites in order of id, with `year`, `site`, `stratum`, `weight`, `x` and `y`, and a row of values for each.

    A site whose values are NaN must be left out of every mean. `site` and `stratum` are the codes of their names.
    `target_variance`, if the sites have it, is the squared coefficient of variation of their stratum's length.
    """

    def __init__(self, sites: pd.DataFrame, values: np.ndarray) -> None:
        self.weight = sites["weight"].to_numpy(dtype=float)
        self.site = pd.factorize(sites["site"], sort=True)[0]
        self.stratum = pd.factorize(sites["stratum"], sort=True)[0]
        self.target_variance = np.asarray(sites.get("target_variance", np.zeros(len(sites))), dtype=float)
        self._values = values
        self._xy = sites[["x", "y"]].to_numpy(dtype=float, na_value=np.nan)
        self._year = sites["year"].to_numpy(dtype=int)
        self._cells: dict[bytes, _Cell] = {}
        self._year_variances: dict[int, np.ndarray] = {}

    def mean(self, rows: np.ndarray, weight: np.ndarray | None = None) -> Mean:
        """The weighted mean of some sites of one year, with its local-neighbourhood variance (Stevens and Olsen 2003).

        `rows` are the positions of the sites, and `weight` replaces their own weights if given. The bias correction,
        and the pooled variance for a stratum with one site, are our own.
        """
        weight = self.weight[rows] if weight is None else weight
        strata = self._strata(rows)
        cells = [self._cell(rows[part], weight[part]) for part in strata]
        parts = np.array([(cell.variance, cell.unbiased) for cell in cells])
        if lone := [index for index, part in enumerate(strata) if len(part) == 1]:
            enough = len(rows) - len(strata) >= FEWEST_FOR_LOCAL
            pooled = _pooled(cells) if enough else self._variance_of_year(self._year[rows[0]])
            for index in lone:
                parts[index] = weight[strata[index][0]] ** 2 * pooled
        mean = _weighted_mean(self._values[rows], weight)
        # An error in a stratum's length changes the mean in proportion to that stratum's difference from the mean.
        for index, (part, cell) in enumerate(zip(strata, cells, strict=True)):
            if relative := self.target_variance[rows[part[0]]]:
                parts[index] += relative * (weight[part].sum() * (cell.mean - mean)) ** 2
        variance, unbiased = parts.sum(axis=0)
        # Degrees of freedom by Satterthwaite (1946), since one stratum with few sites may hold most of the variance.
        stratum_df = np.array([[max(len(part) - 1.0, 1.0)] for part in strata])
        denominator = (parts[:, 1] ** 2 / stratum_df).sum(axis=0)
        df = np.divide(unbiased**2, denominator, out=np.full(len(unbiased), stratum_df.sum()), where=denominator > 0)
        total = weight.sum()
        return Mean(mean, variance / total**2, unbiased / total**2, df)

    def correlation(self, earlier: np.ndarray, later: np.ndarray) -> tuple[int, np.ndarray]:
        """The number of sites that two years share, and the correlation between the years' means (our own rule).

        `earlier` and `later` are the positions of each year's sites. The result is the local correlation at the shared
        sites, scaled by the share of each year's variation that those sites hold.
        """
        _, first, second = np.intersect1d(self.site[earlier], self.site[later], return_indices=True)
        if len(first) < FEWEST_FOR_LOCAL:
            return len(first), np.zeros(self._values.shape[1])
        whole_a, whole_b = self._residuals(earlier), self._residuals(later)
        a, b = whole_a[first], whole_b[second]
        g = self._neighbourhood(later[second], self.weight[later[second]])
        if g is None:  # one neighbourhood of all the sites gives the plain covariance
            g = np.full((1, len(a)), 1 / len(a))
        ab, aa, bb = (local_covariance(g, u, v) for u, v in ((a, b), (a, a), (b, b)))
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = (a**2).sum(axis=0) / (whole_a**2).sum(axis=0) * (b**2).sum(axis=0) / (whole_b**2).sum(axis=0)
            return len(first), np.nan_to_num(np.clip(ab / np.sqrt(aa * bb), -1, 1) * np.sqrt(shares))

    def _strata(self, rows: np.ndarray) -> list[np.ndarray]:
        """The positions in `rows` of each stratum's sites."""
        order = np.argsort(self.stratum[rows], kind="stable")
        return np.split(order, np.flatnonzero(np.diff(self.stratum[rows[order]])) + 1)

    def _residuals(self, rows: np.ndarray) -> np.ndarray:
        strata = self._strata(rows)
        cells = [self._cell(rows[part], self.weight[rows[part]]) for part in strata]
        return np.vstack([cell.residuals for cell in cells])[np.argsort(np.concatenate(strata))]

    def _neighbourhood(self, rows: np.ndarray, weight: np.ndarray) -> Weights | None:
        if len(rows) < FEWEST_FOR_LOCAL or np.isnan(self._xy[rows]).any():
            return None
        return _known_neighbourhood(self._xy[rows].tobytes(), weight.astype(float).tobytes())

    def _cell(self, rows: np.ndarray, weight: np.ndarray) -> _Cell:
        """One stratum's statistics. They are cached, because the same sites recur in its region and in the nation."""
        key = rows.tobytes() + weight.tobytes()
        if key not in self._cells:
            n, values = len(rows), self._values[rows]
            mean = _weighted_mean(values, weight)
            centred = values - mean
            residuals = weight[:, None] * centred
            variance = unbiased = n / max(n - 1, 1) * (residuals**2).sum(axis=0)
            if (g := self._neighbourhood(rows, weight)) is not None:
                local = local_covariance(g, residuals, residuals)
                # The local variance is biased low by a known factor, because each site is part of its own local mean.
                unbiased = np.where(local < 0, variance, local / (1 - (g * g).sum() / n))
                variance = np.where(local < 0, variance, local)
            self._cells[key] = _Cell(mean, residuals, variance, unbiased, n * weight @ centred**2 / weight.sum())
        return self._cells[key]

    def _variance_of_year(self, year: int) -> np.ndarray:
        """The pooled variance of a year's whole survey, for use in a stratum that has only one site."""
        if year not in self._year_variances:
            rows = np.flatnonzero((self._year == year) & ~np.isnan(self._values[:, 0]))
            strata = [rows[part] for part in self._strata(rows)]
            parts = strata if len(strata) < len(rows) else [rows]
            self._year_variances[year] = _pooled([self._cell(part, self.weight[part]) for part in parts])
        return self._year_variances[year]


def _weighted_mean(values: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """The weighted mean of each column. Where all sites agree it is exactly their value, free of rounding error."""
    return np.where((values == values[0]).all(axis=0), values[0], weight @ values / weight.sum())


def _pooled(cells: list[_Cell]) -> np.ndarray:
    """The variance of the values within strata; NaN if no stratum has two sites."""
    df = sum(len(cell.residuals) - 1 for cell in cells)
    return np.sum([cell.squares for cell in cells], axis=0) / (df or np.nan)


@lru_cache(maxsize=1024)
def _known_neighbourhood(xy: bytes, weight: bytes) -> Weights:
    """Cached weights, since densities, occupancy, changes and indices are all estimated over the same sites."""
    return neighbourhood_weights(np.frombuffer(xy).reshape(-1, 2), np.frombuffer(weight))
