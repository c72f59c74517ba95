"""Pairs of surveys, each cut down to what both fished, so that a change compares like with like."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from salmostat.survey.areas import Area
from salmostat.survey.estimates import Means
from salmostat.survey.layout import Counted, Layout

_PAIRS = {"revisited": int, "correlation": float, "sites_differ": bool}


@dataclass(frozen=True)
class Comparisons:
    """The tables of `earlier`, `later` and `pairs` have the same rows: one for each area, variable and pair of years.

    `pairs` has the number of sites `revisited`, the `correlation` that they give the two means, and `sites_differ`
    where something was left out because only one of the surveys fished it.
    """

    earlier: Means
    later: Means
    pairs: pd.DataFrame


@dataclass(frozen=True)
class _Pair:
    earlier: tuple[Area, Counted]
    later: tuple[Area, Counted]
    cut: bool


def compare_surveys(means: Means, designed: bool) -> Comparisons:
    """Pair each survey with the latest earlier one that overlaps it, and the first survey with the last.

    The pairing is our own rule. Surveys are compared on the common frame if there is one. With a design they are
    compared on the strata that both fished, and with none on the sites that both fished.
    """
    earlier, later, figures = [], [], []
    for layout in means.layouts:
        pairs = list(_pairs(layout, designed))
        earlier.append([pair.earlier for pair in pairs])
        later.append([pair.later for pair in pairs])
        for pair in pairs:
            a, b = pair.earlier[1], pair.later[1]
            revisited, correlations = layout.sample.correlation(a.rows, b.rows)
            figures += [(revisited, correlation, pair.cut) for correlation in correlations]
    table = pd.DataFrame(figures, columns=list(_PAIRS)).astype(_PAIRS)
    return Comparisons(means.over(earlier), means.over(later), table)


def _pairs(layout: Layout, designed: bool) -> Iterator[_Pair]:
    frame = "common" if any(area[0] == "common" for area in layout.means) else "surveyed"
    series: dict[tuple[str, str], list[Area]] = {}
    for area in layout.means:
        if area[0] == frame:
            series.setdefault(area[2:], []).append(area)
    match = _shared_strata if designed else _shared_sites
    for areas in series.values():
        pair = None
        for at, later in enumerate(areas):
            if pair := next(filter(None, (match(layout, earlier, later) for earlier in areas[:at][::-1])), None):
                yield pair
        if pair and pair.earlier[0] != areas[0] and (longest := match(layout, areas[0], areas[-1])):
            yield longest


def _shared_strata(layout: Layout, earlier: Area, later: Area) -> _Pair | None:
    """Cut two surveys to the strata that both fished. A stratum counts even if it has no site inside this area."""
    first, second = (layout.strata_with_means.get(area[:2], set()) for area in (earlier, later))
    rows = [layout.areas[area] for area in (earlier, later)]
    if first != second or not layout.known.all():
        rows = [own[layout.sites["stratum"].iloc[own].isin(first & second).to_numpy()] for own in rows]
    return _pair(layout, earlier, later, rows, [layout.known[own] for own in rows])


def _shared_sites(layout: Layout, earlier: Area, later: Area) -> _Pair | None:
    a, b = layout.areas[earlier], layout.areas[later]
    _, first, second = np.intersect1d(layout.sample.site[a], layout.sample.site[b], return_indices=True)
    both = layout.known[a[first]] & layout.known[b[second]]
    return _pair(layout, earlier, later, [a[first], b[second]], [both, both])


def _pair(layout: Layout, earlier: Area, later: Area, rows: list[np.ndarray], kept: list[np.ndarray]) -> _Pair | None:
    a, b = (layout.counted(own, keep) if len(own) else None for own, keep in zip(rows, kept, strict=True))
    if a is None or b is None:
        return None
    cut = len(a.rows) < len(layout.means[earlier].rows) or len(b.rows) < len(layout.means[later].rows)
    return _Pair((earlier, a), (later, b), cut)
