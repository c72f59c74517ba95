"""Regressions of short series, and checks of their residuals.

Hindcasts fit tens of thousands of these, so they are bare arrays.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, fdtrc, ndtr, stdtr, stdtrit

from salmostat.adults.normality import shapiro_wilk
from salmostat.models.least_squares import least_squares


@dataclass(frozen=True)
class Regression:
    """A fitted regression. The first column of `matrix` is the intercept."""

    terms: tuple[str, ...]
    matrix: np.ndarray
    response: np.ndarray
    coefficients: np.ndarray
    unscaled: np.ndarray  # the inverse of XᵀX
    residuals: np.ndarray

    @property
    def df(self) -> int:
        return self.matrix.shape[0] - self.matrix.shape[1]

    @property
    def rss(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def r_squared(self) -> float:
        return 1 - self.rss / float(self.response.var() * len(self.response))

    @property
    def exact(self) -> bool:
        """Whether the residuals are only rounding error."""
        return self.r_squared > 1 - 1e-12

    def p_value(self, term: str) -> float:
        """The two-sided P value of the t test of a term's coefficient."""
        at = self.terms.index(term) + 1
        se = np.sqrt(self.unscaled[at, at] * self.rss / self.df)
        return float(2 * stdtr(self.df, -abs(self.coefficients[at]) / se)) if se > 0 else 0.0

    def predict(self, values: Mapping[str, float], probabilities: np.ndarray) -> np.ndarray:
        """Quantiles of a new observation."""
        row = np.array([1, *(values[term] for term in self.terms)])
        se = np.sqrt(self.rss / self.df * (1 + row @ self.unscaled @ row))
        return row @ self.coefficients + se * stdtrit(self.df, probabilities)


def regress(response: np.ndarray, terms: Mapping[str, np.ndarray]) -> Regression | None:
    """The regression on an intercept and the terms; None if the data cannot identify it.

    It is fitted by ordinary least squares. `response` and each term have one value for each year.
    """
    matrix = np.column_stack([np.ones(len(response)), *terms.values()])
    if len(response) <= matrix.shape[1] or response.min() == response.max():
        return None
    solution = least_squares(matrix, response)
    return None if math.isnan(solution.coefficients[0]) else Regression(tuple(terms), matrix, response, *solution)


def stepwise(
    response: np.ndarray, terms: Mapping[str, np.ndarray], forced: Sequence[str], entry_p: float
) -> Regression | None:
    """Stepwise regression as in Scarnecchia, Ísaksson and White, with arrays as for `regress`.

    The forced terms are always kept. The others enter, best first, if their P value is under `entry_p`, and leave again
    if it rises above that.
    """

    def fit(names: Sequence[str]) -> Regression | None:
        return regress(response, {name: terms[name] for name in names})

    current = fit(forced)
    waiting = [name for name in terms if name not in forced]
    while current and waiting and not current.exact:
        trials = {name: trial for name in waiting if (trial := fit([*current.terms, name]))}
        best = min(trials, key=lambda name: trials[name].p_value(name), default=None)
        if best is None or trials[best].p_value(best) >= entry_p:
            break
        waiting.remove(best)
        current = trials[best]
        worst = max((name for name in current.terms if name not in forced), key=current.p_value)
        if current.p_value(worst) >= entry_p:
            current = fit([name for name in current.terms if name != worst])
    return current


def durbin_watson(fit: Regression) -> float:
    """The Durbin and Watson (1950) statistic of the residuals; NaN for an exact fit."""
    return np.nan if fit.exact else float(np.sum(np.diff(fit.residuals) ** 2) / fit.rss)


def residual_checks(fit: Regression) -> tuple[float, float, float, float]:
    """P values against positive autocorrelation, uneven variance, curvature and non-normal residuals.

    The tests are those of Durbin and Watson (1950), Koenker (1981), Ramsey (1969) and Shapiro and Wilk (1965).
    """
    if fit.exact:
        return np.nan, np.nan, np.nan, np.nan
    return _autocorrelation(fit), _variance(fit), _curvature(fit), shapiro_wilk(fit.residuals)


def misfit(p_values: Sequence[float]) -> str | None:
    """The `residual_checks` that fail at 5%, in words, or `none`. None where no check could be made."""
    faults = ("autocorrelation", "uneven variance", "curvature", "non-normal")
    failed = [fault for fault, p in zip(faults, p_values, strict=True) if p < 0.05]
    return None if np.isnan(p_values).all() else ", ".join(failed) or "none"


def _autocorrelation(fit: Regression) -> float:
    """The Durbin-Watson test, by the normal curve with the statistic's exact mean and variance for this matrix."""
    n = len(fit.response)
    steps = np.diff(np.eye(n) - fit.matrix @ fit.unscaled @ fit.matrix.T, axis=0)
    form = steps.T @ steps
    mean = np.trace(form) / fit.df
    variance = 2 * (np.sum(form**2) - fit.df * mean**2) / (fit.df * (fit.df + 2))
    return float(ndtr((durbin_watson(fit) - mean) / np.sqrt(variance))) if fit.df > 1 else np.nan


def _variance(fit: Regression) -> float:
    """Koenker's form of the Breusch-Pagan test."""
    squares = regress(fit.residuals**2, dict(zip(fit.terms, fit.matrix.T[1:], strict=True)))
    return float(chdtrc(len(fit.terms), len(fit.response) * squares.r_squared)) if squares else np.nan


def _curvature(fit: Regression) -> float:
    """Ramsey's RESET with the square of the fitted values."""
    fitted = fit.response - fit.residuals
    terms = dict(zip(fit.terms, fit.matrix.T[1:], strict=True)) | {"square": (fitted - fitted.mean()) ** 2}
    curved = regress(fit.response, terms)
    if curved is None:
        return np.nan
    return 0.0 if curved.exact else float(fdtrc(1, curved.df, max(fit.rss / curved.rss - 1, 0) * curved.df))
