"""Weighted means over any part of a set of surveyed sites, with their sampling variances."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from salmostat.survey.variance import FEWEST_FOR_LOCAL, Weights, local_covariance, neighbourhood_weights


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


@dataclass(frozen=True)
class _Year:
    """What an area with few sites borrows from its whole survey."""

    spread: np.ndarray
    excess_kurtosis: np.ndarray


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
        self._years: dict[int, _Year] = {}

    def mean(self, rows: np.ndarray) -> Mean:
        """Over some sites of one year."""
        weight, year = self.weight[rows], self._whole_year(rows[0])
        strata = self._strata(rows)
        parts = np.array([(cell.variance, cell.unbiased) for cell in map(self._cell, strata)])
        if lone := [index for index, part in enumerate(strata) if len(part) == 1]:
            spread = self._pooled(strata) if len(rows) - len(strata) >= FEWEST_FOR_LOCAL else year.spread
            for index in lone:
                parts[index] = self.weight[strata[index][0]] ** 2 * spread
        variance, unbiased = parts.sum(axis=0)
        # Satterthwaite's rule, since one stratum with few sites and large weights may hold most of the variance. A
        # variance from n values has 2 / (2 / (n − 1) + excess kurtosis / n) degrees of freedom.
        sizes = np.array([[len(part)] for part in strata])
        each = 2 / (2 / np.maximum(sizes - 1, 1) + year.excess_kurtosis / sizes)
        unsteady = (parts[:, 1] ** 2 / each).sum(axis=0)
        freedom = np.divide(unbiased**2, unsteady, out=each.sum(axis=0), where=unsteady > 0)
        total = weight.sum()
        return Mean(weight @ self._values[rows] / total, variance / total**2, unbiased / total**2, freedom)

    def correlation(self, earlier: np.ndarray, later: np.ndarray) -> tuple[int, np.ndarray]:
        """How many sites two years' means share, and the correlation that this gives the means.

        It is the local correlation at the shared sites, scaled by the share of each year's variation that they hold.
        """
        _, first, second = np.intersect1d(self._site[earlier], self._site[later], return_indices=True)
        if len(first) < FEWEST_FOR_LOCAL:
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
        if len(rows) < FEWEST_FOR_LOCAL or np.isnan(self._xy[rows]).any():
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

    def _whole_year(self, row: int) -> _Year:
        year = self._year[row]
        if year not in self._years:
            rows = np.flatnonzero(self._year == year)
            strata = self._strata(rows)
            squares = [self._cell(part).residuals ** 2 for part in strata]
            with np.errstate(divide="ignore", invalid="ignore"):
                kurtosis = np.array([(part**2).mean(axis=0) / part.mean(axis=0) ** 2 for part in squares])
            sizes = np.array([[len(part)] for part in strata]) * np.isfinite(kurtosis)
            excess = np.nansum(sizes * (kurtosis - 3), axis=0) / np.maximum(sizes.sum(axis=0), 1)
            self._years[year] = _Year(
                self._pooled(strata if len(strata) < len(rows) else [rows]), np.maximum(excess, 0)
            )
        return self._years[year]
