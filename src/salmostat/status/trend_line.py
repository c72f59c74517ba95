"""The straight line through the logs of an area's yearly levels, with its 90% limits."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, Self

import numpy as np
from scipy.special import stdtrit

from salmostat.status.measures import MIN_YEARS

STAND_IN = 0.5  # the catch assumed for a year with no fish, so that it has a logarithm
_FEWEST_LOST = 10  # a disappearance needs this many earlier fish, since fewer may have been strays
_MOST_UNSEEN = 3.0  # fish: with more to be expected, the chance of catching none is under 5%
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Levels:
    """The log of each year's level, to within a constant, and their covariance.

    An `empty` year caught nothing, and is given the level that would have given half a fish. `dispersion` is the
    variance of a catch over its mean.
    """

    years: np.ndarray
    logs: np.ndarray
    covariance: np.ndarray
    empty: np.ndarray
    dispersion: float

    def expected(self) -> np.ndarray:
        """For the empty years, the fish that they would have caught at the median level of the others."""
        return STAND_IN * np.exp(np.median(self.logs[~self.empty]) - self.logs)

    def informative(self) -> Self:
        """The levels without the empty years that were fished too little to expect even one fish."""
        if not self.empty.any():
            return self
        kept = ~self.empty | (self.expected() >= 1 - 1e-9)
        covariance = self.covariance[np.ix_(kept, kept)]
        return type(self)(self.years[kept], self.logs[kept], covariance, self.empty[kept], self.dispersion)


class Line(NamedTuple):
    """The slope of the logs per year, and its limits."""

    slope: float
    lower: float
    upper: float

    @property
    def direction(self) -> str:
        return "rising" if self.lower > _ROUNDING else "falling" if self.upper < -_ROUNDING else "no clear trend"


def fit_line(levels: Levels) -> Line | None:
    """The least-squares slope of the log levels on year, with 90% limits by Student's t; None under five years.

    By our own rule, the variance is the larger of that from the residuals and that from the levels' covariance.
    """
    count = len(levels.years)
    if count < MIN_YEARS:
        return None
    centred = levels.years - levels.years.sum() / count
    weights = centred / (centred @ centred)
    slope = weights @ levels.logs
    variance = max(
        _residual_variance(levels.years, levels.logs) * (weights @ weights), weights @ levels.covariance @ weights
    )
    margin = _t95(count - 2) * np.sqrt(variance)
    lower, upper = slope - margin, slope + margin
    if levels.empty[-1] and (bound := _loss_bound(levels, weights, slice(None, None, -1))) is not None:
        lower, upper = -np.inf, min(upper, max(bound, slope))
    if levels.empty[0] and (bound := _loss_bound(levels, -weights, slice(None))) is not None:
        lower = max(lower, min(-bound, slope))
    return Line(slope, lower, upper)


def _loss_bound(levels: Levels, weights: np.ndarray, inwards: slice) -> float | None:
    """The upper limit of a slope towards a run of empty years at one end; None if the run could be chance.

    A fall to zero gives large residuals, so the usual limits would widen with the depth of the fall and hide it. Here
    the empty years are given the most fish that they could have missed, and the residual variance is that of the other
    years.
    """
    length = int(levels.empty[inwards].argmin())
    run = np.arange(len(weights))[inwards][:length]
    unseen = _MOST_UNSEEN * levels.dispersion
    others_empty, usual = levels.empty.sum() - length, levels.expected()[run].mean()
    before = usual * (~levels.empty).sum()
    expected = length * before / (len(weights) - length)
    if length <= others_empty or expected < unseen or before < _FEWEST_LOST * levels.dispersion:
        return None
    logs, rest = levels.logs.copy(), np.ones(len(weights), dtype=bool)
    logs[run] += np.log(max(unseen / (STAND_IN * length), 1))
    rest[run] = False
    contrast = np.where(rest, weights - weights[rest].mean(), 0)
    line_variance = _residual_variance(levels.years[rest], logs[rest]) * (weights @ weights)
    variance = max(line_variance, contrast @ levels.covariance @ contrast)
    return float(weights @ logs + _t95(len(weights) - 2) * np.sqrt(variance))


def _residual_variance(years: np.ndarray, logs: np.ndarray) -> float:
    """The residual variance about the line; zero if there are too few years to show any."""
    count = len(years)
    if count < 3:
        return 0.0
    x, y = years - years.sum() / count, logs - logs.sum() / count
    residuals = y - x * (x @ y) / (x @ x)
    return float(residuals @ residuals / (count - 2))


@cache
def _t95(df: int) -> float:
    return float(stdtrit(df, 0.95))
