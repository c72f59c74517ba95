"""The fish that passed a fence on days that were not counted."""

import numpy as np
from scipy.special import ndtri, stdtrit

from salmostat.adults.counted_days import DAYS, is_abrupt, stretches

MIN_OTHER_YEARS = 2
_MOST_BORROWED = 0.2  # a year is a reference for run timing only if at most this share of its fish was imputed
_NEAR, _SHORT_GAP = 3, 7  # days
_DAILY_SCATTER = 0.6  # standard deviation of the log of a short gap's fish about those of the days beside it

Estimate = tuple[float, float, float]  # the median, and the 5th and 95th percentiles


def missed_fish(fish: np.ndarray, missed: np.ndarray) -> list[Estimate | None]:
    """For each year, the fish that passed on days not counted, by our own method; None if they cannot be estimated.

    Both arguments have a row for each year of one fence and size group, and a column for each day. The share of the
    run that was missed is predicted from the shares that passed on the same days of other years, with a t interval on
    the arcsine square-root scale. With too few other years, short gaps are filled from the days beside them.
    """
    fish = np.where(missed, 0, fish)
    whole = _completed(fish, missed)
    totals, imputed = whole.sum(axis=1), np.abs(whole) * missed
    sound = (totals > 0) & (imputed.sum(axis=1) <= _MOST_BORROWED * totals)
    found: list[Estimate | None] = []
    for at, days in enumerate(missed):
        passed = whole[:, days].sum(axis=1).clip(0)
        reference = sound & (imputed[:, days].sum(axis=1) <= _MOST_BORROWED * passed) & (np.arange(len(fish)) != at)
        reference &= missed[:, days].sum(axis=1) < days.sum()
        if any(end - start > _NEAR for start, end in stretches((~missed).sum(axis=0) == 0)):
            reference[:] = False  # no year shows what passes then
        if not days.any():
            found.append((0, 0, 0))
        elif reference.sum() >= MIN_OTHER_YEARS:
            found.append(_from_other_years(max(fish[at].sum(), 0), (passed[reference] / totals[reference]).clip(0, 1)))
        else:
            found.append(_from_days_beside(fish[at], days))
    return found


def closed_season(fish: np.ndarray) -> np.ndarray:
    """The days before any year's first fish and after any year's last, unless counting began or ended in mid-run."""
    counting = np.flatnonzero(fish.any(axis=0))
    closed, rate = np.zeros(DAYS, bool), np.abs(fish).sum(axis=0)
    for start, end in [(0, counting[0]), (counting[-1] + 1, DAYS)] if len(counting) else []:
        closed[start:end] = not is_abrupt((start, end), rate, 0.1)
    return closed


def _completed(fish: np.ndarray, missed: np.ndarray) -> np.ndarray:
    """The table with each gap imputed as the year's total times the day's usual share."""
    counted, sizes = ~missed, fish.sum(axis=1).clip(0)
    for _ in range(10):
        shares = fish.sum(axis=0) / np.maximum(sizes @ counted, 1e-9)
        sizes = fish.sum(axis=1).clip(0) / np.maximum(counted @ shares, 1e-9)
    return np.where(missed, np.outer(sizes, shares), fish)


def _from_other_years(counted: float, shares: np.ndarray) -> Estimate:
    angles, years = np.arcsin(np.sqrt(shares)), len(shares)
    between_years = stdtrit(years - 1, 0.95) * angles.std(ddof=1)
    # The margin is at least the binomial error of this year's fish, even if the other years agree closely by chance.
    binomial = ndtri(0.95) * np.cos(angles.mean()) / np.sqrt(4 * max(counted, 1)) * shares.any()
    margin = max(between_years, binomial) * np.sqrt(1 + 1 / years)
    median, low, high = counted * np.tan((angles.mean() + np.array([0, -margin, margin])).clip(0, np.pi / 2)) ** 2
    return median, low, high


def _from_days_beside(fish: np.ndarray, missed: np.ndarray) -> Estimate | None:
    expected = 0.0
    for start, end in stretches(missed):
        if start == 0 or end == DAYS or end - start > _SHORT_GAP:
            return None
        near = slice(max(start - _NEAR, 0), end + _NEAR)
        expected += max(fish[near][~missed[near]].mean(), 0) * (end - start)
    factor = np.exp(ndtri(0.95) * np.sqrt(_DAILY_SCATTER**2 + np.log1p(1 / max(expected, 1))))
    return expected, expected / factor, expected * factor
