"""Which years of a record were its best. Adding poorer years does not change the answer."""

import numpy as np
import pandas as pd

MIN_VISITS_WITH_FISH = 30
MIN_SITES = 10
_MIN_VISITS = 10  # in a period
_GOOD = 2 / 3  # of the best period's level

Period = tuple[int, ...]


def enough(rows: pd.DataFrame) -> bool:
    """Whether there are enough sites, and visits with fish, to fit a benchmark."""
    return (rows["count"] > 0).sum() >= MIN_VISITS_WITH_FISH and rows["site"].nunique() >= MIN_SITES


def levels(samples: pd.DataFrame, expected: np.ndarray, named: int | None = None) -> dict[Period, float]:
    """The density of each period with fish, as a multiple of what is `expected` of its sites' habitat (our own rule).

    A period is a year with ten visits, or else the shortest run of years that has ten. If a year is `named`, it is the
    only period. `samples` needs `year`, `count` and `exposure`, and `expected` has a density for each sample.
    """
    fish = samples["count"] > 0
    measured = samples["exposure"].notna() & np.isfinite(expected)
    sums = pd.DataFrame(
        {
            "visits": 1,
            "with_fish": fish,
            "measured": measured,
            "measured_with_fish": measured & fish,
            "density": (samples["count"] / samples["exposure"]).where(measured, 0),
            "expected": np.where(measured, expected, 0),
        }
    )
    yearly = sums.groupby(samples["year"]).sum()
    years, table = [int(year) for year in yearly.index], yearly.to_numpy(dtype=float)
    found = {}
    for start, year in enumerate(years):
        totals = table[start:].cumsum(axis=0)
        ends = np.flatnonzero(totals[:, 2] >= _MIN_VISITS) if named is None else np.flatnonzero([year == named])
        if len(ends) and totals[ends[0], 4] > 0:
            visits, with_fish, counted, counted_with_fish, density, expected_total = totals[ends[0]]
            # Empty visits often lack an area. Scaling by the share of all visits that had fish corrects for their loss.
            correction = (with_fish / visits) / (counted_with_fish / counted)
            found[tuple(years[start : start + ends[0] + 1])] = float(correction * density / expected_total)
    return found


def best_years(samples: pd.DataFrame, expected: np.ndarray, named: int | None) -> list[int]:
    """The years with at least two thirds of the density of the best year, or of the one named (our own rule).

    The next best years are added if a fit needs more data. The arguments are as for `levels`, with `site` too.
    """
    found = levels(samples, expected)
    standard = max((levels(samples, expected, named) if named else found).values(), default=0.0)
    measured, years = samples.dropna(subset="exposure"), {named} if named else set()
    for period in sorted(found, key=found.__getitem__, reverse=True):
        if found[period] < _GOOD * standard and enough(measured[measured["year"].isin(years)]):
            break
        years |= set(period)
    return sorted(years)
