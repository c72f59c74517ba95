"""Whether each area's fish are rising or falling, in a way that a change of sites does not affect."""

from collections.abc import Iterator
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from salmostat.core.names import listing
from salmostat.core.problems import Problems
from salmostat.status.measures import MIN_YEARS, SERIES
from salmostat.status.panels import Panel, stacked, without_design
from salmostat.status.trend_line import STAND_IN, Levels, fit_line
from salmostat.status.year_effects import year_effects
from salmostat.survey.areas import Area
from salmostat.survey.estimates import Survey
from salmostat.survey.sample import Sample

KEYS = [*SERIES, "scale", "name"]
_KEYS: dict[str, Any] = dict.fromkeys(KEYS, "str")
_FIGURES: dict[str, Any] = dict.fromkeys(["first_year", "last_year", "years"], int)
_FIGURES |= dict.fromkeys(["percent_per_year", "lower", "upper"], float) | {"direction": "str"}
_FIGURES |= {"sites": int, "coverage": float}
_YEARLY = {"year": int, "level": float, "fitted": float}
_ROUNDING = 1e-9

Place = tuple[str, str]  # an area's scale and name


class _Record(NamedTuple):
    """One series in one area. `size` is the mean of its yearly means, and `coverage` the share of the area's river."""

    series: int
    levels: Levels
    sites: int
    size: float
    coverage: float = np.nan


def trends(panels: list[Panel], survey: Survey, problems: Problems) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The `trends` table, and for the whole survey each year's `level` and the line's `fitted` value.

    The method is our own: `fit_line` through the logs of the yearly means or, with no design, through the
    `year_effects`. `panels` come from `panels_of`.

    A design with under five surveys gives no trend, but fixed sites that were fished for longer may.
    """
    tables, yearly = [], []
    for given in panels:
        short = given.designed and given.sites["year"].nunique() < MIN_YEARS
        if short and _revisited_years(given.observed) < MIN_YEARS:
            continue
        for panel in without_design(given, survey) if short else [given]:
            table, levels = _panel_trends(panel)
            tables.append(table)
            yearly += levels
            if not short:
                _report_lost_years(panel, table, problems)
    columns = _KEYS | _FIGURES | {"method": "str", "basis": "str"}
    return stacked(tables, columns).sort_values(KEYS, ignore_index=True), stacked(yearly, _KEYS | _YEARLY)


def _revisited_years(observed: pd.DataFrame) -> int:
    """How many years have a site that was also fished in another."""
    visits = observed[["site", "year"]].drop_duplicates()
    return visits.loc[visits["site"].duplicated(keep=False), "year"].nunique()


def _panel_trends(panel: Panel) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    source = _Surveys(panel) if panel.designed else _FixedSites(panel)
    series = panel.series.to_dict("records")
    rows, yearly = [], []
    known: dict[bytes, list[tuple[_Record, tuple]]] = {}  # a stratum is often a whole region
    for place, by_year in _histories(panel).items():
        key = np.concatenate(list(by_year.values())).tobytes()
        if key not in known:
            known[key] = [(one, figures) for one in source.records(by_year) if (figures := _figures(one))]
        for record, figures in known[key]:
            rows.append((*series[record.series].values(), *place, *figures))
            if place[0] == "national":
                yearly.append(_yearly(record).assign(**series[record.series], scale=place[0], name=place[1]))
    table = pd.DataFrame(rows, columns=[*panel.series, "scale", "name", *_FIGURES])
    return table.assign(basis=panel.basis).merge(panel.methods()), yearly


def _in_frame(panel: Panel) -> list[tuple[Area, np.ndarray]]:
    """The areas to compare, earliest first. Designed surveys are compared on the common frame, if there is one."""
    frame = "common" if panel.designed and any(area[0] == "common" for area in panel.areas) else "surveyed"
    return [(area, panel.areas[area]) for area in sorted(panel.areas) if area[0] == frame]


def _histories(panel: Panel) -> dict[Place, dict[int, np.ndarray]]:
    """Each area's rows of the panel, year by year, if it has enough years."""
    found: dict[Place, dict[int, np.ndarray]] = {}
    for (_, year, scale, name), rows in _in_frame(panel):
        found.setdefault((scale, name), {})[year] = rows
    return {place: by_year for place, by_year in found.items() if len(by_year) >= MIN_YEARS}


def _figures(record: _Record) -> tuple | None:
    if (line := fit_line(record.levels)) is None:
        return None
    years = record.levels.years
    return years[0], years[-1], len(years), *100 * np.expm1(line), line.direction, record.sites, record.coverage


def _yearly(record: _Record) -> pd.DataFrame:
    """The levels in the measure's own units, scaled to the same average as the plain yearly means."""
    years, logs = record.levels.years, record.levels.logs
    level = np.where(record.levels.empty, 0, np.exp(logs))
    scale = record.size / level.mean()
    fitted = np.exp(np.polyval(np.polyfit(years - years[0], logs, 1), years - years[0]))
    return pd.DataFrame({"year": years, "level": scale * level, "fitted": scale * fitted})


class _FixedSites:
    """With no design, years are compared within sites."""

    def __init__(self, panel: Panel) -> None:
        self._site = pd.factorize(panel.sites["site"])[0]
        self._values, self._fish, self._exposure = panel.filled, panel.matrix("fish"), panel.matrix("exposure")

    def records(self, by_year: dict[int, np.ndarray]) -> Iterator[_Record]:
        years = np.array(list(by_year))
        rows, year = _flattened(list(by_year.values()))
        names, site = np.unique(self._site[rows], return_inverse=True)
        fish, exposure = np.zeros((2, self._fish.shape[1], len(names), len(years)))
        fish[:, site, year], exposure[:, site, year] = self._fish[rows].T, self._exposure[rows].T
        means = np.array([self._values[own].mean(axis=0) for own in by_year.values()])
        for series in range(len(fish)):
            if levels := year_effects(years, fish[series], exposure[series]):
                levels = levels.informative()
                used = np.searchsorted(years, levels.years)
                sites = ((exposure[series][:, used] > 0).sum(axis=1) > 1).sum()
                yield _Record(series, levels, sites, means[used, series].mean())


class _Surveys:
    """With a design, each year's level is its mean over the strata that every survey fished."""

    def __init__(self, panel: Panel) -> None:
        self._sample = Sample(panel.sites, panel.filled) if np.isnan(panel.matrix("value")).any() else panel.sample
        self._site = pd.factorize(panel.sites["site"])[0]
        self._stratum, strata = pd.factorize(panel.sites["stratum"])
        self._values, self._fish, self._exposure = panel.filled, panel.matrix("fish"), panel.matrix("exposure")
        self._fished: dict[int, np.ndarray] = {}
        for (_, year, *_), rows in _in_frame(panel):
            self._fished.setdefault(year, np.zeros(len(strata), dtype=bool))[self._stratum[rows]] = True

    def records(self, by_year: dict[int, np.ndarray]) -> Iterator[_Record]:
        by_year, coverage = self._common_river(by_year)
        if len(by_year) < MIN_YEARS:
            return
        years, found = np.array(list(by_year)), [self._sample.mean(rows) for rows in by_year.values()]
        mean, variance = np.array([one.mean for one in found]), np.nan_to_num([one.variance for one in found])
        rows, year = _flattened(list(by_year.values()))
        starts, weight = np.flatnonzero(np.diff(year, prepend=-1)), self._sample.weight[rows]
        # What one fish, at an average site, adds to a year's mean.
        one_fish = np.add.reduceat(weight[:, None] / self._exposure[rows], starts)
        one_fish /= (np.bincount(year, weight) * np.bincount(year))[:, None]
        empty = mean <= 0
        level = np.where(empty, STAND_IN * one_fish, mean)
        # Cap each year's error at that of an empty year, which the pooled variance of a lone site could exceed.
        error = np.sqrt(np.minimum(np.where(empty, np.inf, variance / level**2), 1 / STAND_IN))
        dispersion = error**2 * np.add.reduceat(self._fish[rows], starts)
        sites, correlation = self._correlation(rows, year)
        for series in np.flatnonzero(~empty.all(axis=0)).tolist():
            none, own = empty[:, series], error[:, series]
            covariance = correlation[series] * own * own[:, None]
            levels = Levels(years, np.log(level[:, series]), covariance, none, max(dispersion[~none, series].mean(), 1))
            levels = levels.informative()
            yield _Record(series, levels, sites, mean[np.searchsorted(years, levels.years), series].mean(), coverage)

    def _common_river(self, by_year: dict[int, np.ndarray]) -> tuple[dict[int, np.ndarray], float]:
        """The rows in strata that were fished in all the years, and their share of the area's river.

        If that is under half, the surveys that covered under half are left out first, provided that five remain.
        """
        fished = np.array([self._fished[year] for year in by_year])
        weights = [np.bincount(self._stratum[own], self._sample.weight[own], len(fished.T)) for own in by_year.values()]
        share = np.sum(weights, axis=0) / np.maximum(fished.sum(axis=0), 1)
        share /= share.sum()
        kept = fished @ share >= 0.5 - _ROUNDING
        if share @ fished.all(axis=0) >= 0.5 - _ROUNDING or kept.sum() < MIN_YEARS:
            kept[:] = True
        common = fished[kept].all(axis=0)
        inside = {year: own[common[self._stratum[own]]] for year, own in compress(by_year.items(), kept)}
        return {year: own for year, own in inside.items() if len(own)}, round(share @ common, 9)

    def _correlation(self, rows: np.ndarray, year: np.ndarray) -> tuple[int, np.ndarray]:
        """The number of sites, and for each series the correlation that revisits give the years' means."""
        weight, values, years = self._sample.weight[rows], self._values[rows], year[-1] + 1
        cell = np.unique(self._stratum[rows] * years + year, return_inverse=True)[1]
        totals = np.zeros((cell.max() + 1, values.shape[1]))
        np.add.at(totals, cell, weight[:, None] * values)
        names, site = np.unique(self._site[rows], return_inverse=True)
        residuals = np.zeros((values.shape[1], years, len(names)))
        residuals[:, year, site] = (values - (totals / np.bincount(cell, weight)[:, None])[cell]).T * weight
        residuals /= np.maximum(np.linalg.norm(residuals, axis=2, keepdims=True), _ROUNDING)
        correlation = residuals @ residuals.transpose(0, 2, 1)
        correlation[:, range(years), range(years)] = 1
        return len(names), correlation


def _flattened(parts: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The rows of all years, and for each the position of its year."""
    return np.concatenate(parts), np.repeat(np.arange(len(parts)), [len(part) for part in parts])


def _report_lost_years(panel: Panel, table: pd.DataFrame, problems: Problems) -> None:
    """Say where the record is long enough for a trend, but no fish has a national one over the whole of it."""
    years, whole = panel.sites["year"].nunique(), table[table["scale"] == "national"]
    if years < MIN_YEARS or not panel.matrix("value").any() or (whole["years"] == years).any():
        return
    link = "strata that were fished in all of them" if panel.designed else "sites that had fish and were fished again"
    outcome = f"use at most {whole['years'].max()} of the {years} years" if len(whole) else "could not be found"
    problems.add(
        "note" if whole["years"].max() > 0.75 * years else "warning",
        f"Years are compared through {link}, and not all years of {listing(panel.series['measure'].unique())} are "
        "linked in that way.",
        f"Those trends {outcome} for the whole survey. Check that each {'stratum' if panel.designed else 'site'} has "
        "the same name in every year.",
    )
