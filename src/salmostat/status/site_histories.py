"""Each site's own record over the years, and its trend."""

from typing import Any

import numpy as np
import pandas as pd

from salmostat.status.measures import FISH, MIN_YEARS
from salmostat.status.trend_line import fit_line
from salmostat.status.year_effects import year_effects

HISTORY = ["site", *FISH]
_PREFERRED = {"density": 0, "per_100m": 1, "per_minute": 2, "per_site": 3}
_ENOUGH = 2 / 3  # of the years that the longest record has
_FEWEST_FISH = 10  # over all the years
_COLUMNS: dict[str, Any] = dict.fromkeys([*HISTORY, "measure"], "str")
_COLUMNS |= dict.fromkeys(["first_year", "last_year", "years"], int)
_COLUMNS |= dict.fromkeys(["percent_per_year", "lower", "upper"], float) | {"direction": "str"}


def site_histories(measures: pd.DataFrame) -> pd.DataFrame:
    """The rows of `site_measures` in one measure for each site, species and life stage, oldest first.

    The measure must have at least two thirds as many years as any other. Of those, the latest to end is taken,
    and then a density before fish per 100 m, per minute and per site.
    """
    keys = [*HISTORY, "measure"]
    valued = measures.assign(year=measures["year"].where(measures["value"].notna()))
    spans = valued.groupby(keys, as_index=False).agg(years=("year", "count"), last=("year", "max"))
    spans = spans[spans["years"] >= _ENOUGH * spans.groupby(HISTORY)["years"].transform("max")]
    ranked = spans.assign(rank=spans["measure"].map(_PREFERRED)).sort_values(["last", "rank"], ascending=[False, True])
    return measures.merge(ranked.drop_duplicates(HISTORY)[keys]).sort_values([*HISTORY, "year"], ignore_index=True)


def site_trends(histories: pd.DataFrame) -> pd.DataFrame:
    """The yearly rate of change at each site that has five years and ten fish, with 90% limits (our own rule).

    It is the least-squares line through the logs of catch over exposure, as for an area with only that site.
    `histories` is from `site_histories`, and needs `year`, `fish` and `exposure`.
    """
    catches = histories.groupby(HISTORY)["fish"]
    long = histories[(catches.transform("size") >= MIN_YEARS) & (catches.transform("sum").round(6) >= _FEWEST_FISH)]
    years, fish, exposure = (long[name].to_numpy() for name in ("year", "fish", "exposure"))
    rows = []
    for key, own in long.groupby([*HISTORY, "measure"]).indices.items():
        levels = year_effects(years[own], fish[None, own], exposure[None, own])
        if levels and (line := fit_line(levels := levels.informative())):
            used = levels.years
            rows.append((*key, used[0], used[-1], len(used), *100 * np.expm1(line), line.direction))
    return pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
