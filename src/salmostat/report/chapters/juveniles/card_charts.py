"""The small bar charts of a site's card, as data that both the page and the PDF draw.

A chart has `slots` of equal width. Each of its `bars` is a slot, a height from 0 to 100 and a label to stand above it.
Each of its `ticks` is a place along the axis, in slots, and a label to stand below it.
"""

from typing import Any

import numpy as np
import pandas as pd

from salmostat.core import wording
from salmostat.status.site_histories import HISTORY

Chart = dict[str, Any]

FEWEST_YEARS = 4  # for a chart
_FEWEST_SLOTS = 6  # so that the bars of a short record are not very wide
_MOST_LABELLED = 12  # slots that have room for a label each
_CLASSES_MM = (5, 10, 20, 50, 100, 200, 500)
_MOST_CLASSES = 32


def history_bars(years: list[int], values: list[float]) -> Chart | None:
    """A blank value is a year in which fish were caught but have no figure."""
    if len(years) < FEWEST_YEARS:
        return None
    first, span = years[0], years[-1] - years[0] + 1
    top = max((value for value in values if value > 0), default=1)
    roomy = span <= _MOST_LABELLED
    bars = []
    for year, value in zip(years, values, strict=True):
        label = "?" if pd.isna(value) else _short(value) if roomy or value in (0, top) else ""
        # However few the fish, their bar can be seen.
        bars.append([year - first, max(round(100 * value / top), 3) if value > 0 else 0, label])
    step = 1 if span <= 8 else 2 if span <= 16 else 5 if span <= 40 else 10
    named = years if step == 1 else range(-(-first // step) * step, years[-1] + 1, step)
    ticks = [[year - first + 0.5, str(year)] for year in named]
    return {"slots": max(span, _FEWEST_SLOTS), "bars": bars, "ticks": ticks}


def _short(value: float) -> str:
    return wording.number(
        value, 0 if value == 0 or value >= 9.95 else 1 if value >= 0.095 else wording.decimals(value, 1)
    )


def length_bars(fish: pd.DataFrame | None, samples: pd.DataFrame) -> dict[tuple[str, str, str], Chart]:
    """For each site, species and life stage, a histogram with a `caption`. The stages of a species share their axis."""
    if fish is None:
        return {}
    visits = samples.drop_duplicates("visit")[["visit", "site", "year"]]
    fish = fish[(fish["fish_length"] > 0) & (fish["count"] > 0)].merge(visits)
    fish["year"] = fish["year"].fillna(0)
    fish = fish[fish["year"] == fish.groupby(["site", "species"])["year"].transform("max")]
    of_species = fish.groupby(["site", "species"])["fish_length"]
    lengths, counts, years = (fish[name].to_numpy(dtype=float) for name in ("fish_length", "count", "year"))
    shortest, longest = (of_species.transform(end).to_numpy(dtype=float) for end in ("min", "max"))
    charts = {}
    for key, own in fish.groupby(HISTORY).indices.items():
        chart = _histogram(lengths[own], counts[own], shortest[own[0]], longest[own[0]])
        mean = wording.number(np.average(lengths[own], weights=counts[own]), 0)
        when = f" in {years[own[0]]:.0f}" if years[own[0]] else ""
        charts[key] = chart | {"caption": f"{wording.number(counts[own].sum())} fish{when}, mean {mean}"}
    return charts


def _histogram(lengths: np.ndarray, counts: np.ndarray, shortest: float, longest: float) -> Chart:
    width = next((mm for mm in _CLASSES_MM if longest - shortest < mm * (_MOST_CLASSES - 4)), _CLASSES_MM[-1])
    start = 2 * width * int(shortest // (2 * width))
    totals = np.bincount(((lengths - start) // width).astype(int), counts)
    slots = max(int((longest - start) // width) + 2, 2 * _FEWEST_SLOTS)
    step = width * (4 if slots <= 18 else 10)
    ticks = [[(mm - start) / width, str(mm)] for mm in range(-(-start // step) * step, start + slots * width, step)]
    bars = [[at, max(round(100 * totals[at] / totals.max()), 3), ""] for at in np.flatnonzero(totals).tolist()]
    return {"slots": slots, "bars": bars, "ticks": ticks}
