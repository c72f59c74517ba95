"""Weighted means over any part of a set of surveyed sites, with their sampling variances."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from salmostat.survey.variance import MIN_SITES, Weights, local_covariance, neighbourhood_weights


@dataclass(frozen=True)
class Mean:
    """For each variable: a mean, its variance as NEPS has it and made unbiased, and the degrees of freedom of that."""

    mean: np.ndarray
    variance: np.ndarray
    unbiased: np.ndarray
    freedom: np.ndarray


@dataclass(frozen=True)
class _Cell:
    """The sites of one stratum within an area."""

    residuals: np.ndarray
    variance: np.ndarray
    unbiased: np.ndarray
    squares: np.ndarray  # of the values about their mean


class Sample:
    """Sites in order of id, with `year`, `site`, `stratum`, `weight`, `x` and `y`, and a row of values for each."""

    def __init__(self, sites: pd.DataFrame, values: np.ndarray) -> None:
        self.weight = sites["weight"].to_numpy(dtype=float)
        self._values = values
        self._xy = sites[["x", "y"]].to_numpy(dtype=float, na_value=np.nan)
        self._year = sites["year"].to_numpy(dtype=int)
        self._site = pd.factorize(sites["site"], sort=True)[0]
        self._stratum = pd.factorize(sites["stratum"], sort=True)[0]
        self._cells: dict[bytes, _Cell] = {}
        self._year_spread: dict[int, np.ndarray] = {}

    def mean(self, rows: np.ndarray) -> Mean:
        """Over some sites of one year."""
        weight = self.weight[rows]
        strata = self._strata(rows)
        parts = np.array([(cell.variance, cell.unbiased) for cell in map(self._cell, strata)])
        if lone := [index for index, part in enumerate(strata) if len(part) == 1]:
            spread = self._pooled(strata) if len(rows) - len(strata) >= MIN_SITES else self._pooled_in_year(rows[0])
            for index in lone:
                parts[index] = self.weight[strata[index][0]] ** 2 * spread
        variance, unbiased = parts.sum(axis=0)
        # Satterthwaite's rule, since one stratum with few sites and large weights may hold most of the variance.
        each = np.array([max(len(part) - 1, 1) for part in strata])
        unsteady = (1 / each) @ parts[:, 1] ** 2
        freedom = np.divide(unbiased**2, unsteady, out=np.full_like(unbiased, each.sum()), where=unsteady > 0)
        total = weight.sum()
        return Mean(weight @ self._values[rows] / total, variance / total**2, unbiased / total**2, freedom)

    def correlation(self, earlier: np.ndarray, later: np.ndarray) -> tuple[int, np.ndarray]:
        """How many sites two years' means share, and the correlation that this gives the means.

        It is the local correlation at the shared sites, scaled by the share of each year's variation that they hold.
        """
        _, first, second = np.intersect1d(self._site[earlier], self._site[later], return_indices=True)
        if len(first) < MIN_SITES:
            return len(first), np.zeros(self._values.shape[1])
        whole_a, whole_b = self._residuals(earlier), self._residuals(later)
        a, b = whole_a[first], whole_b[second]
        g = self._neighbourhood(later[second])
        if g is None:  # one neighbourhood of all the sites gives the plain covariance
            g = np.full((1, len(a)), 1 / len(a))
        ab, aa, bb = (local_covariance(g, u, v) for u, v in ((a, b), (a, a), (b, b)))
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = (a**2).sum(axis=0) / (whole_a**2).sum(axis=0) * (b**2).sum(axis=0) / (whole_b**2).sum(axis=0)
            return len(first), np.nan_to_num(np.clip(ab / np.sqrt(aa * bb), -1, 1) * np.sqrt(shares))

    def _strata(self, rows: np.ndarray) -> list[np.ndarray]:
        rows = rows[np.argsort(self._stratum[rows], kind="stable")]
        return np.split(rows, np.flatnonzero(np.diff(self._stratum[rows])) + 1)

    def _residuals(self, rows: np.ndarray) -> np.ndarray:
        strata = self._strata(rows)
        return np.vstack([self._cell(part).residuals for part in strata])[np.argsort(np.concatenate(strata))]

    def _neighbourhood(self, rows: np.ndarray) -> Weights | None:
        if len(rows) < MIN_SITES or np.isnan(self._xy[rows]).any():
            return None
        return neighbourhood_weights(self._xy[rows], self.weight[rows])

    def _cell(self, rows: np.ndarray) -> _Cell:
        """Kept, because the same sites make up a stratum, a part of its region and a part of the nation."""
        key = rows.tobytes()
        if key not in self._cells:
            n, weight, values = len(rows), self.weight[rows], self._values[rows]
            centred = values - weight @ values / weight.sum()
            residuals = weight[:, None] * centred
            variance = unbiased = n / max(n - 1, 1) * (residuals**2).sum(axis=0)
            if (g := self._neighbourhood(rows)) is not None:
                local = local_covariance(g, residuals, residuals)
                # Each site is part of its own neighbourhood's mean, which hides a known share of its scatter.
                unbiased = np.where(local < 0, variance, local / (1 - (g * g).sum() / n))
                variance = np.where(local < 0, variance, local)
            self._cells[key] = _Cell(residuals, variance, unbiased, n * weight @ centred**2 / weight.sum())
        return self._cells[key]

    def _pooled(self, strata: list[np.ndarray]) -> np.ndarray:
        """The variance of the values within strata; NaN if no stratum has two sites."""
        freedom = sum(len(part) - 1 for part in strata)
        return np.sum([self._cell(part).squares for part in strata], axis=0) / (freedom or np.nan)

    def _pooled_in_year(self, row: int) -> np.ndarray:
        year = self._year[row]
        if year not in self._year_spread:
            rows = np.flatnonzero(self._year == year)
            strata = self._strata(rows)
            self._year_spread[year] = self._pooled(strata if len(strata) < len(rows) else [rows])
        return self._year_spread[year]
