"""The year effects of a Poisson regression of catches on site and year, with the site effects absorbed."""

import numpy as np

from salmostat.status.measures import MIN_YEARS
from salmostat.status.trend_line import STAND_IN, Levels

_MOST_STEPS = 200


def year_effects(years: np.ndarray, fish: np.ndarray, exposure: np.ndarray) -> Levels | None:
    """The year effects of a Poisson regression on site and year, offset by log exposure, with their covariance.

    The covariance is scaled by the Pearson dispersion. The treatment of years with no fish is our own. `fish` and
    `exposure` have the shape (sites, years), and are zero where a site was not fished.

    Only a site that had fish, and was fished in two years or more, can compare years. The result is for the latest set
    of five years or more that such sites link together; None if there is no such set.
    """
    fished = exposure > 0
    useful = fish.any(axis=1) & (fished.sum(axis=1) > 1)
    fish, exposure, fished = fish[useful], exposure[useful], fished[useful]
    # If one site had fish in every year, all years are linked and every effect is finite.
    plain = (fish > 0).all(axis=1).any()
    if not plain:
        linked = _connected(fished, fished)
        enough = np.flatnonzero(linked.sum(axis=1) >= MIN_YEARS)
        if not len(enough):
            return None
        kept = linked[enough[-1]]
        cells = np.ix_(fished[:, kept].any(axis=1), kept)
        years, fish, exposure, fished = years[kept], fish[cells], exposure[cells], fished[cells]
    totals = fish.sum(axis=0)
    empty = totals == 0
    logs, covariance, expected = _fit(fish if plain else _filled(fish, exposure, empty), exposure)

    counted = fished & ~empty
    df = counted.sum() - len(fish) - (~empty).sum() + 1
    pearson = ((fish - expected)[counted] ** 2 / expected[counted]).sum()
    dispersion = max(pearson / df, 1.0) if df > 0 else 1.0
    # A year's dispersion cannot exceed its total catch. This matters only after a collapse.
    inflation = np.sqrt(np.clip(totals, 1, dispersion))
    scaled = inflation[:, None] * (np.eye(len(years)) - totals / totals.sum())
    return Levels(years, logs, scaled @ covariance @ scaled.T, empty, dispersion)


def _connected(sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """For each pair of years, whether a chain of sites leads from the first to the second."""
    connected = sources.T.astype(float) @ targets.astype(float) > 0
    for _ in range(len(connected).bit_length()):
        if connected.all():
            break
        connected |= connected @ connected
    return connected


def _filled(fish: np.ndarray, exposure: np.ndarray, empty: np.ndarray) -> np.ndarray:
    """The catches with half a fish spread over each empty year's sites, so that every effect is finite.

    That is not enough if some years are linked to the rest only by empty visits. Every year then gets half a fish.
    """
    likely = exposure * (fish.sum(axis=1) / exposure[:, ~empty].sum(axis=1))[:, None]
    half = STAND_IN * likely / likely.sum(axis=0)
    filled = fish + half * empty
    return filled if _connected(exposure > 0, filled > 0).all() else fish + half


def _fit(fish: np.ndarray, exposure: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The year effects, a covariance that holds for their contrasts, and the fitted catches, by Newton's method.

    Given its total, a site's catches are multinomial over the years. So its own effect drops out, and the work grows
    only in proportion to the sites.
    """
    by_site, by_year = fish.sum(axis=1), fish.sum(axis=0)
    logs = np.log(by_year / ((by_site / exposure.sum(axis=1)) @ exposure))
    for _ in range(_MOST_STEPS):
        shares = exposure * np.exp(logs)
        shares /= shares.sum(axis=1)[:, None]
        expected, fitted = shares * by_site[:, None], by_site @ shares
        # The effects are identified only up to a constant. Adding 1 to every cell makes the information invertible.
        covariance = np.linalg.inv(np.diag(fitted) - expected.T @ shares + 1)
        step = covariance @ (by_year - fitted)
        size = step.max() - step.min()
        if size < 1e-7:
            break
        logs += step * (np.log1p(size) / size)  # a step shortened like this never lowers the likelihood
    return logs, covariance, expected
