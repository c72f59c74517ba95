"""The year effects of a Poisson regression of catches on site and year, with the site effects absorbed."""

import numpy as np

from salmostat.status.measures import MIN_YEARS
from salmostat.status.trend_line import STAND_IN, Levels

_MOST_STEPS = 200


def year_effects(years: np.ndarray, fish: np.ndarray, exposure: np.ndarray) -> Levels | None:
    """`fish` and `exposure` have the shape (sites, years), and are zero where a site was not fished.

    Only a site that had fish, and was fished in two years or more, can compare years. The result is for the latest
    set of five years or more that such sites link together; None if there is no such set.
    """
    fished = exposure > 0
    useful = fish.any(axis=1) & (fished.sum(axis=1) > 1)
    fish, exposure, fished = fish[useful], exposure[useful], fished[useful]
    # One site with fish in every year settles both questions of linkage.
    plain = (fish > 0).all(axis=1).any()
    if not plain:
        linked = _reach(fished, fished)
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
    freedom = counted.sum() - len(fish) - (~empty).sum() + 1
    pearson = ((fish - expected)[counted] ** 2 / expected[counted]).sum()
    dispersion = max(pearson / freedom, 1.0) if freedom > 0 else 1.0
    # A year's catch cannot be more clumped than with all its fish in one clump. This matters only after a collapse.
    spread = np.sqrt(np.clip(totals, 1, dispersion))
    scaled = spread[:, None] * (np.eye(len(years)) - totals / totals.sum())
    return Levels(years, logs, scaled @ covariance @ scaled.T, empty, dispersion)


def _reach(sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """For each pair of years, whether a chain of sites leads from the first to the second."""
    reach = sources.T.astype(float) @ targets.astype(float) > 0
    for _ in range(len(reach).bit_length()):
        if reach.all():
            break
        reach |= reach @ reach
    return reach


def _filled(fish: np.ndarray, exposure: np.ndarray, empty: np.ndarray) -> np.ndarray:
    """The catches with half a fish spread over each empty year's sites, so that every effect is finite.

    That is not enough if some years are linked to the rest only by empty visits. Every year then gets half a fish.
    """
    likely = exposure * (fish.sum(axis=1) / exposure[:, ~empty].sum(axis=1))[:, None]
    half = STAND_IN * likely / likely.sum(axis=0)
    filled = fish + half * empty
    return filled if _reach(exposure > 0, filled > 0).all() else fish + half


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
        # The effects are free to move together; adding a constant to the information holds them still.
        covariance = np.linalg.inv(np.diag(fitted) - expected.T @ shares + 1)
        step = covariance @ (by_year - fitted)
        size = step.max() - step.min()
        if size < 1e-7:
            break
        logs += step * (np.log1p(size) / size)  # a step shortened like this never lowers the likelihood
    return logs, covariance, expected
