"""A mixture of two or three normal curves in log weight, one for each sea age, fitted to rounded weights."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

MIN_FISH = 50
# Another winter at sea about doubles a salmon's weight. Modes much closer than that are one skewed age group.
_MIN_WEIGHT_RATIO = 1.4
_LIGHTEST_TWO_SEA_WINTER = 3  # kg, as a median
_MIN_SD = 0.05
_SD_PRIOR = 10  # each curve's variance is drawn towards the common one, with the weight of this many fish
_POUND = 0.45359237
_STEPS = (1, 0.5, _POUND, 0.25, _POUND / 2, 0.2, _POUND / 4, 0.1)
_FINEST_STEP = 0.05
# First guesses at the share of the fish that lie below each break.
_STARTS = {2: [[0.1], [0.5], [0.9]], 3: [[0.05, 0.7], [0.3, 0.7], [0.5, 0.95], [0.8, 0.97]]}


@dataclass(frozen=True)
class Mixture:
    """The shares, means and standard deviations of log weight, youngest age first."""

    shares: np.ndarray
    means: np.ndarray
    sds: np.ndarray
    step: float = 0  # to which the weights were rounded, kg; 0 if they are as good as exact

    def wrong(self, cuts: np.ndarray, ages: int = 1) -> np.ndarray:
        """The expected share of fish on the wrong side of each log weight, if the first `ages` should lie below it."""
        z = (cuts[:, None] - self.means) / self.sds
        return ndtr(z * np.where(np.arange(len(self.means)) < ages, -1, 1)) @ self.shares

    def breaks(self) -> np.ndarray:
        """The weights between successive ages that misclassify fewest fish (kg), on the edges of rounding classes."""
        spans = [np.linspace(low, high, 2001) for low, high in zip(self.means, self.means[1:], strict=False)]
        if self.step:
            spans = [np.log((np.floor(np.exp(cuts) / self.step) + 0.5) * self.step) for cuts in spans]
        return np.exp([cuts[self.wrong(cuts, ages).argmin()] for ages, cuts in enumerate(spans, 1)])


def rounding_step(weights: np.ndarray, counts: np.ndarray) -> float:
    """The coarsest step in kg, such as a half or a pound, to which most of the weights were rounded."""
    for step in _STEPS:
        off = np.abs(weights / step - np.round(weights / step))
        if np.average(off < 0.03, weights=counts) > 0.7:
            return step
    return _FINEST_STEP


def fit_mixture(weights: np.ndarray, counts: np.ndarray) -> Mixture | None:
    """Two or three age groups, whichever BIC prefers; None where the weights (kg) show only one.

    The mixture is fitted by expectation-maximisation (Dempster et al. 1977). Each weight is treated as an interval, its
    whole rounding class, so that no curve can collapse onto one class. `counts` gives the fish of each weight.
    """
    if (n := counts.sum()) < MIN_FISH:
        return None
    step = rounding_step(weights, counts)
    # A few typing errors would stretch a curve, so weights far beyond all the rest are left out of the fit.
    low, high = np.quantile(weights, [0.01, 0.99], weights=counts, method="inverted_cdf")
    usable = (counts > 0) & (weights > low / 2) & (weights < 2 * high)
    classes, index = np.unique(np.round(weights[usable] / step).clip(1), return_inverse=True)
    fish = np.bincount(index, counts[usable])
    if len(classes) < 5:
        return None
    edges = np.log(step * (classes[:, None] + [-0.5, 0.5]))
    rank = (np.cumsum(fish) - fish / 2) / n
    fits = [
        fit
        for start in [[], *_STARTS[2], *(_STARTS[3] if len(classes) >= 9 else [])]
        if (fit := _fit_from(edges, fish, np.eye(len(start) + 1)[np.searchsorted(start, rank)])) and _plausible(fit[1])
    ]
    _, best = max(fits, key=lambda fit: 2 * fit[0] - 3 * len(fit[1].means) * np.log(n))
    if len(best.means) == 3 and not _apart(best)[1]:
        best = _older_joined(best)
    return replace(best, step=step if step > _FINEST_STEP else 0) if len(best.means) > 1 else None


def _apart(mixture: Mixture) -> np.ndarray:
    """Whether each curve is clearly another age than the next, and not only its tail."""
    spreads = np.sqrt((mixture.sds[1:] ** 2 + mixture.sds[:-1] ** 2) / 2)
    return np.diff(mixture.means) > np.maximum(2 * spreads, np.log(_MIN_WEIGHT_RATIO))


def _plausible(mixture: Mixture) -> bool:
    """Whether the first curve can be the grilse, and the rest older fish."""
    if len(mixture.means) < 3:
        return bool((np.diff(mixture.means) >= np.log(_MIN_WEIGHT_RATIO)).all())
    return bool(_apart(mixture)[0] and mixture.means[1:].min() > np.log(_LIGHTEST_TWO_SEA_WINTER))


def _older_joined(mixture: Mixture) -> Mixture:
    """One curve with the mean and variance of the two older ones."""
    shares, means, sds = mixture.shares, mixture.means, mixture.sds
    mean = np.average(means[1:], weights=shares[1:])
    sd = np.sqrt(np.average(sds[1:] ** 2 + (means[1:] - mean) ** 2, weights=shares[1:]))
    return Mixture(np.array([shares[0], 1 - shares[0]]), np.array([means[0], mean]), np.array([sds[0], sd]))


def _fit_from(edges: np.ndarray, fish: np.ndarray, ages: np.ndarray) -> tuple[float, Mixture] | None:
    """The log-likelihood and the fit by expectation-maximisation, from a first guess at each class's age."""
    # The mean and variance of log weight within each class (rows), for fish of each age (columns).
    within, within_variance = edges.mean(axis=1, keepdims=True), np.diff(edges) ** 2 / 12
    loglik = -np.inf
    for _ in range(300):
        members = ages * fish[:, None]
        sizes = members.sum(axis=0)
        if sizes.min() < 3:
            return None
        means = (members * within).sum(axis=0) / sizes
        squares = (members * ((within - means) ** 2 + within_variance)).sum(axis=0)
        sds = np.sqrt((squares + _SD_PRIOR * squares.sum() / sizes.sum()) / (sizes + _SD_PRIOR)).clip(_MIN_SD)
        mixture = Mixture(sizes / sizes.sum(), means, sds)

        z = (edges.T[:, :, None] - means) / sds
        mass = np.where(z[0] > 0, ndtr(-z[0]) - ndtr(-z[1]), ndtr(z[1]) - ndtr(z[0])).clip(1e-300)
        heights = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) / mass
        shift = (heights[0] - heights[1]).clip(z[0], z[1])
        within = means + sds * shift
        within_variance = sds**2 * (1 + z[0] * heights[0] - z[1] * heights[1] - shift**2).clip(0, 1)
        chances = mass @ mixture.shares
        ages = mass * mixture.shares / chances[:, None]
        before, loglik = loglik, float(fish @ np.log(chances))
        if abs(loglik - before) < 1e-3:
            break
    return loglik, mixture
