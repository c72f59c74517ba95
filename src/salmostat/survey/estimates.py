"""Design-based means of site values for every area, and their changes between surveys."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import sparse

from salmostat.capture.samples import site_table
from salmostat.core.names import listing
from salmostat.core.problems import Problems, Severity
from salmostat.schema.config.juveniles import SurveySettings
from salmostat.survey.areas import AREA, Area, areas_of, check_settings, report_gaps
from salmostat.survey.contrasts import with_contrasts
from salmostat.survey.sample import Sample
from salmostat.survey.weights import SITE_YEAR, adjusted, report_coverage, surveyed_sites

Z90 = 1.6448536269514722
_MEANS = {"frame": "str", "year": int, "scale": "str", "name": "str", "variable": int, "n": int}
_MEANS |= {"mean": float, "se": float, "unbiased": float, "freedom": float}
_PAIRS = {"earlier": int, "later": int, "revisited": int, "correlation": float}


@dataclass(frozen=True)
class Survey:
    """The inputs and settings that say how sites were chosen and grouped."""

    sites: pd.DataFrame
    design: pd.DataFrame | None
    strata: pd.DataFrame | None
    settings: SurveySettings

    @property
    def basis(self) -> str:
        return "indicative" if self.design is None else "design"


@dataclass(frozen=True)
class Means:
    """A row of `table` for each area and variable, whose mean is its row of `shares` times the observations.

    `pairs` number the rows for the same area and variable in successive surveys, with the correlation of their means.
    """

    table: pd.DataFrame
    shares: sparse.csr_array
    pairs: pd.DataFrame


def survey_means(observed: pd.DataFrame, survey: Survey, subject: str, problems: Problems) -> Means:
    """Means of `value` for each `variable`, a whole number, from observations with a `year` and a `site`.

    A site observed twice in a year counts once, with the mean of its values.
    """
    check_settings(survey.sites, survey.design, survey.settings)
    usable = observed.reset_index(drop=True).dropna(subset=["year", "value"])
    sites = surveyed_sites(usable, survey.sites, survey.design, survey.strata)
    report_gaps(sites, survey.settings, survey.design is not None, problems)
    row = pd.MultiIndex.from_frame(sites[SITE_YEAR]).get_indexer(pd.MultiIndex.from_frame(usable[SITE_YEAR]))
    _report_uncounted(usable[row < 0], sites, subject, problems)
    usable, row = usable[row >= 0], row[row >= 0]
    width = int(observed["variable"].max()) + 1 if len(observed) else 0
    cell = row * width + usable["variable"].to_numpy(dtype=int)
    repeats = np.bincount(cell, minlength=len(sites) * width)
    to_cells = sparse.csr_array((1 / repeats[cell], (cell, usable.index)), shape=(len(repeats), len(observed)))
    values = to_cells @ observed["value"].to_numpy(dtype=float, na_value=np.nan)
    values, present = values.reshape(len(sites), width), (repeats > 0).reshape(len(sites), width)

    tables, pairs = [_empty(_MEANS)], [_empty(_PAIRS)]
    shares = [sparse.csr_array((0, len(repeats)))]
    for rows, variables in _alike(present):
        part = adjusted(sites.iloc[rows].reset_index(drop=True))
        if survey.design is not None:
            report_coverage(part, survey.design, survey.strata, subject, problems)
        sample = Sample(part, values[np.ix_(rows, variables)])
        areas = areas_of(part, survey.settings, survey.design is not None)
        if areas:
            pairs.append(_pairs(sample, areas, len(variables), sum(map(len, tables))))
            tables.append(_means(sample, areas, variables))
            shares.append(_shares(sample, areas, rows[:, None] * width + variables, len(repeats)))
    table = pd.concat(tables, ignore_index=True)
    table["lower"], table["upper"] = table["mean"] - Z90 * table["se"], table["mean"] + Z90 * table["se"]
    table["basis"] = survey.basis
    if lone := sorted(table.loc[table["se"].isna(), "year"].astype("str").unique()):
        problem = f"Only one site has {subject} in {listing(lone, 5)}, for some or all of what was recorded."
        problems.add("note", problem, "Those means, and changes from them, have no standard error.")
    return Means(table, sparse.vstack(shares, format="csr") @ to_cells, pd.concat(pairs, ignore_index=True))


def site_weights(observed: pd.DataFrame, survey: Survey) -> pd.DataFrame:
    """The sites that count in each year, with their weights before and after adjustment."""
    known = observed.dropna(subset=["year", "value"])[SITE_YEAR].drop_duplicates()
    sites = surveyed_sites(known, survey.sites, survey.design, survey.strata).merge(known, on=SITE_YEAR)
    table = sites[[*SITE_YEAR, "stratum"]].assign(design_weight=sites["weight"], weight=adjusted(sites)["weight"])
    return table.assign(region=sites.reindex(columns=["region"])["region"].astype("str"))


def measurement_estimates(measured: pd.DataFrame, survey: Survey, problems: Problems) -> pd.DataFrame:
    """The mean of each measured variable."""
    codes, names = pd.factorize(measured["variable"], sort=True)
    survey = replace(survey, sites=site_table(survey.sites, measured[["site", "x", "y"]], None))
    table = survey_means(measured.assign(variable=codes), survey, "a measurement", problems).table
    table["variable"] = names[table["variable"]]
    table["unit"] = table["variable"].map(measured.groupby("variable")["unit"].first())
    columns = ["frame", "year", "variable", "scale", "name", "n", "mean", "se", "lower", "upper", "unit", "basis"]
    return with_contrasts(table[columns].sort_values(columns[:5], ignore_index=True))


def _report_uncounted(outside: pd.DataFrame, sites: pd.DataFrame, subject: str, problems: Problems) -> None:
    """Years before the first survey are the historical record, and need no remark."""
    first, last = sites["year"].astype(float).agg(["min", "max"])
    later = outside.loc[~outside["year"].isin(sites["year"]) & ~(outside["year"].astype(float) < first), "year"]
    if len(later):
        years = listing(later.drop_duplicates().sort_values().astype("str"), 5)
        problem = f"Some sites have {subject} in {years}, but the design has no sampled site then."
        severity: Severity = "note" if later.max() < last else "warning"
        problems.add(
            severity, problem, "There are no estimates for areas in those years. To get them, add to `design`."
        )
    for year, names in outside[outside["year"].isin(sites["year"])].groupby("year")["site"].unique().items():
        problem = (
            f"Some sites with {subject} in {year} are not sampled sites of that year's design: {listing(names, 5)}."
        )
        problems.add("note", problem, "They do not count towards the estimates for areas.")


def _empty(kinds: dict) -> pd.DataFrame:
    return pd.DataFrame(columns=list(kinds)).astype(kinds)


def _alike(present: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The sites and variables of each set of variables known at the same sites, which can share weights."""
    groups: dict[bytes, list[int]] = {}
    for variable, column in enumerate(present.T):
        if column.any():
            groups.setdefault(column.tobytes(), []).append(variable)
    for variables in groups.values():
        yield np.flatnonzero(present[:, variables[0]]), np.array(variables)


def _means(sample: Sample, areas: dict[Area, np.ndarray], variables: np.ndarray) -> pd.DataFrame:
    means = [sample.mean(rows) for rows in areas.values()]
    table = pd.DataFrame(list(areas), columns=AREA).assign(n=[len(rows) for rows in areas.values()])
    return table.loc[table.index.repeat(len(variables))].assign(
        variable=np.tile(variables, len(areas)),
        mean=np.concatenate([found.mean for found in means]),
        se=np.sqrt(np.concatenate([found.variance for found in means])),
        unbiased=np.concatenate([found.unbiased for found in means]),
        freedom=np.concatenate([found.freedom for found in means]),
    )


def _shares(sample: Sample, areas: dict[Area, np.ndarray], cells: np.ndarray, total: int) -> sparse.csr_array:
    rows = np.concatenate(list(areas.values()))
    area = np.repeat(np.arange(len(areas)), [len(part) for part in areas.values()])
    share = sample.weight[rows] / np.bincount(area, sample.weight[rows])[area]
    count = cells.shape[1]
    places = ((area[:, None] * count + np.arange(count)).ravel(), cells[rows].ravel())
    return sparse.csr_array((np.repeat(share, count), places), shape=(len(areas) * count, total))


def _pairs(sample: Sample, areas: dict[Area, np.ndarray], count: int, offset: int) -> pd.DataFrame:
    """Each survey with the next, and the first with the last, on the common frame if there is one."""
    frame = "common" if any(area[0] == "common" for area in areas) else "surveyed"
    series: dict[tuple[str, str], list[int]] = {}
    for index, (area_frame, _, scale, name) in enumerate(areas):
        if area_frame == frame:
            series.setdefault((scale, name), []).append(index)
    members, found = list(areas.values()), []
    for years in series.values():
        for earlier, later in [*pairwise(years), *([(years[0], years[-1])] if len(years) > 2 else [])]:
            revisited, correlation = sample.correlation(members[earlier], members[later])
            starts = (offset + earlier * count, offset + later * count)
            found += [(starts[0] + k, starts[1] + k, revisited, correlation[k]) for k in range(count)]
    return pd.DataFrame(found, columns=list(_PAIRS)).astype(_PAIRS)
