"""The recommended forecast: a pool of the methods that scored best in earlier years. The rules are our own.

The best of a dozen scores is partly chance, so that method's interval alone would be too narrow. A mixture of all the
methods that scored nearly as well includes their disagreement in its interval.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from salmostat.adults.forecast_record import MIN_HINDCASTS, Forecast
from salmostat.adults.hindcasts import MEMORY, NORMAL_SCORES, Trial, losses

POOLED = "pooled"
_CLOSE = 1.25  # a method whose score is within this multiple of the best joins the pool
_FALL = -1.2  # a method missed a fall if the year was below this normal score of its forecast (the lowest 12%)
_SHORT = 0.8  # and below this share of its median
_CRASH = 0.5  # grilse below this share of their least in the five years before have crashed
_UNTESTED = ("latest", "smoothed", "trend", "smoothed_ratio")
_FOLLOW_A_FALL = ("latest", "trend")


def with_pool(trial: Trial) -> tuple[Trial, dict[str, float]]:
    """The trial with the pool as one more method, and the weights of its members in the year to come."""
    names = list(trial.found)
    quantiles = np.array([one.quantiles for one in trial.found.values()])
    weights = _weights(trial, names, quantiles)
    pooled = np.full(quantiles.shape[1:], np.nan)
    logs, wanted = np.log1p(quantiles[..., 3:]), ndtri(trial.probabilities)
    for year in np.flatnonzero(weights.any(axis=0)):
        members = weights[:, year].nonzero()[0]
        if len(members) == 1:
            pooled[year] = quantiles[members[0], year]
        else:
            pooled[year] = np.expm1(_mixture(logs[members, year], weights[members, year], wanted))
    last = {name: float(weight) for name, weight in zip(names, weights[:, -1], strict=True) if weight}
    n = int(np.isfinite(trial.record.value).sum())
    model = ", ".join(f"{name} {weight:.0%}" for name, weight in last.items())
    return replace(trial, found=trial.found | {POOLED: Forecast(pooled.round(9), n, model)}).within_window(), last


def _weights(trial: Trial, names: list[str], quantiles: np.ndarray) -> np.ndarray:
    """The weight of each method in each year, as methods × years, from the years before it alone.

    A method's score is divided by that of `latest` in the same years, since some years are far easier than others.
    """
    actual, able = trial.record.value[trial.at], np.isfinite(quantiles[..., 0])
    loss = losses(quantiles, actual)
    tried = np.isfinite(loss) & np.isfinite(loss[names.index("latest")])
    age = trial.at - trial.at[:, None]
    earlier = (age > 0) & (age <= trial.window)
    memory = np.where(earlier, MEMORY ** age.clip(0), 0)
    own, standard = (np.where(tried, one, 0) @ memory for one in (loss, loss[names.index("latest")]))
    relative = (own + 1e-9) / (standard + 1e-9)

    # Distrust a method that missed a fall in the latest year, or whose lower limit is at its floor of almost no fish.
    low = quantiles[..., 3 + np.abs(NORMAL_SCORES - _FALL).argmin()]
    missed = np.roll(actual < np.minimum(low, _SHORT * quantiles[..., 0]), 1, axis=1)
    empty = (quantiles[..., 1] > 0) & (quantiles[..., 1] <= trial.floors)
    exempt = np.isin(names, _FOLLOW_A_FALL)[:, None]
    trusted = able & (exempt | ~(missed | empty))
    members = _near_best(relative, trusted & (tried @ earlier.astype(int) >= MIN_HINDCASTS))

    # A very short record has no scores. The width of a level method's interval then measures its errors so far.
    widths = np.log1p(quantiles[..., 2]) - np.log1p(quantiles[..., 0])
    untested = _near_best(widths, trusted & np.isin(names, _UNTESTED)[:, None])
    untested[names.index("latest")] = able[names.index("latest")]
    members = np.where(members.any(axis=0), members, untested)
    weights = members / members.sum(axis=0).clip(1)

    # Past scores cannot show what follows a crash in grilse if there has been none.
    if "smoothed_ratio" in names:
        grilse, ratio = trial.record.grilse, names.index("smoothed_ratio")
        least = np.fmin.reduce(np.where(trial.record.before(trial.at, 5), grilse, np.nan), axis=1)
        crashed = able[ratio] & (grilse[trial.at] < _CRASH * least)
        weights[:, crashed] /= 2
        weights[ratio, crashed] += 0.5
    return weights


def _near_best(scores: np.ndarray, among: np.ndarray) -> np.ndarray:
    return among & (scores <= _CLOSE * np.where(among, scores, np.inf).min(axis=0) + 1e-9)


def _mixture(members: np.ndarray, weights: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The quantiles of a mixture at the normal scores `wanted`, from those of its members at `NORMAL_SCORES`."""
    grid = np.sort(members, axis=None)
    cumulative = weights @ ndtr([np.interp(grid, row, NORMAL_SCORES, left=-6) for row in members])
    return np.interp(wanted, ndtri(cumulative), grid)
