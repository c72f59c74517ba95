"""Simulated counter records with gaps, and how well the gaps are found and filled."""

import numpy as np

from salmostat.adults.count_gaps import missed_fish
from salmostat.adults.counted_days import DAYS, seasons_of, uncounted_days

DAY = np.arange(DAYS)
OPEN = (DAY >= 100) & (DAY < 320)


def daily_runs(years, rng):
    """Runs of about 800 fish that vary in size, date and length, and come in spates of four days."""
    middle, spread = rng.normal(205, 8, (years, 1)), 28 * rng.lognormal(0, 0.15, (years, 1))
    spates = rng.gamma(2, 0.5, (years, 92)).repeat(4, axis=1)[:, :DAYS]
    shape = np.exp(-(((DAY - middle) / spread) ** 2) / 2) * spates * OPEN
    return rng.poisson(800 * rng.lognormal(0, 0.4, (years, 1)) * shape / shape.sum(axis=1, keepdims=True))


def trial(others, zeros, gap, times, rng):
    """The shares of records in which a gap is found, is then filled, and is then within its interval."""
    found, errors, held = 0, [], []
    for _ in range(times):
        fish, start = daily_runs(others + 1, rng).astype(float), rng.integers(165, 225)
        first, last = {"outage": (start, start + 21), "four days": (start, start + 4), "late start": (0, 185)}.get(
            gap, (0, 0)
        )
        listed = np.tile(OPEN, (others + 1, 1)) if zeros else fish > 0
        listed[0, first:last] = False
        rows = {year: (DAY[days], fish[year, days]) for year, days in enumerate(listed)}
        missed = np.array(list(uncounted_days(seasons_of(rows)).values()))
        found += missed[0].any()
        if missed[0].any() and (estimate := missed_fish(fish * listed, missed)[0]):
            total, low, high = np.round(fish[0, listed[0]].sum() + np.array(estimate))
            errors.append(total / fish[0].sum() - 1)
            held.append(low <= fish[0].sum() <= high)
    return {
        "found": found / times,
        "filled": len(held) / times,
        "held": np.mean(held) if held else np.nan,
        "error": np.mean(errors) if errors else np.nan,
    }
