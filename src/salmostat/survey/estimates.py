"""Design-based means of site values for every area."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from salmostat.capture.samples import site_table
from salmostat.core.names import listing
from salmostat.core.problems import Problems, Severity
from salmostat.schema.config.juveniles import SurveySettings
from salmostat.survey.areas import AREA, Area, areas_of, check_settings, report_gaps
from salmostat.survey.contrasts import with_contrasts
from salmostat.survey.layout import Counted, Layout
from salmostat.survey.shares import share_limits
from salmostat.survey.weights import SITE_YEAR, adjusted, report_coverage, surveyed_sites

Z90 = 1.6448536269514722
_MEANS = {"frame": "str", "year": int, "scale": "str", "name": "str", "variable": int, "n": int}
_MEANS |= {"mean": float, "se": float, "unbiased": float, "df": float}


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

    @property
    def inputs(self) -> tuple[pd.DataFrame, pd.DataFrame | None, pd.DataFrame | None]:
        return self.sites, self.design, self.strata


@dataclass(frozen=True)
class Means:
    """The means over the `parts` of each of the `layouts`.

    `to_cells` is the matrix that averages the observations into one value for each site, year and variable.
    """

    layouts: list[Layout]
    parts: list[list[tuple[Area, Counted]]]
    to_cells: sparse.csr_array
    basis: str

    def over(self, parts: list[list[tuple[Area, Counted]]]) -> "Means":
        """The means of the same values over other sites."""
        return replace(self, parts=parts)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each layout, area and variable, in that order."""
        tables = [_means(layout, own) for layout, own in zip(self.layouts, self.parts, strict=True) if own]
        table = pd.concat([pd.DataFrame(columns=list(_MEANS)).astype(_MEANS), *tables], ignore_index=True)
        margin = Z90 * table["se"]
        return table.assign(lower=table["mean"] - margin, upper=table["mean"] + margin, basis=self.basis)

    @cached_property
    def shares(self) -> sparse.csr_array:
        """Each mean of `table` is its row of this matrix times the observations."""
        cells = self.to_cells.shape[0]
        shares = [_shares(layout, own, cells) for layout, own in zip(self.layouts, self.parts, strict=True) if own]
        return sparse.vstack([sparse.csr_array((0, cells)), *shares], format="csr") @ self.to_cells


def survey_means(observed: pd.DataFrame, survey: Survey, subject: str, problems: Problems) -> Means:
    """Design-weighted means for every area, with the local-neighbourhood variance (Stevens and Olsen 2003).

    `observed` needs `year`, `site`, `variable` (an integer code) and `value`. A site observed twice in a year counts
    once, with the mean of its values. An observation with no value may be marked `above_zero`, and its weight then goes
    to the other sites above zero.
    """
    check_settings(survey.sites, survey.design, survey.settings)
    designed, observed = survey.design is not None, observed.reset_index(drop=True)
    usable = observed[observed["year"].notna() & (observed["value"].notna() | observed.get("above_zero", False))]
    sites = surveyed_sites(usable, *survey.inputs)
    report_gaps(sites, survey.settings, designed, problems)
    row = pd.MultiIndex.from_frame(sites[SITE_YEAR]).get_indexer(pd.MultiIndex.from_frame(usable[SITE_YEAR]))
    _report_uncounted(usable[row < 0].dropna(subset="value"), sites, subject, problems)
    usable, row = usable[row >= 0], row[row >= 0]
    width = int(observed["variable"].max()) + 1 if len(observed) else 0
    cells = np.arange(len(sites) * width).reshape(len(sites), width)
    cell, valued = cells[row, usable["variable"].to_numpy(dtype=int)], usable["value"].notna().to_numpy()
    repeats = np.bincount(cell[valued], minlength=cells.size)
    places = (cell[valued], usable.index[valued])
    to_cells = sparse.csr_array((1 / repeats[cell[valued]], places), shape=(cells.size, len(observed)))
    values = np.bincount(cell[valued], usable["value"][valued].to_numpy(float), cells.size) / np.maximum(repeats, 1)
    # If a site's other visit caught fish but has no value, its empty visit must not make the site a zero.
    values[cell[~valued & (values[cell] == 0)]] = np.nan
    values = values.reshape(cells.shape)

    layouts = []
    for rows, variables in _alike(np.isin(cells, cell), np.isnan(values)):
        part, own = adjusted(sites.iloc[rows].reset_index(drop=True)), np.ix_(rows, variables)
        layouts.append(Layout(part, variables, values[own], cells[own], areas_of(part, survey.settings, designed)))
        if survey.design is not None:
            report_coverage(part[layouts[-1].known], survey.design, survey.strata, subject, problems)
    means = Means(layouts, [list(layout.means.items()) for layout in layouts], to_cells, survey.basis)
    if lone := sorted(means.table.loc[means.table["se"].isna(), "year"].astype("str").unique()):
        problem = f"Only one site has {subject} in {listing(lone, 5)}, for some or all of what was recorded."
        problems.add("note", problem, "Those means, and changes from them, have no standard error.")
    return means


def site_weights(observed: pd.DataFrame, survey: Survey) -> pd.DataFrame:
    """The sites that count in each year, with their weights before and after adjustment."""
    known = observed.dropna(subset=["year", "value"])[SITE_YEAR].drop_duplicates()
    sites = surveyed_sites(known, *survey.inputs).merge(known, on=SITE_YEAR)
    table = sites[[*SITE_YEAR, "stratum"]].assign(design_weight=sites["weight"], weight=adjusted(sites)["weight"])
    return table.assign(region=sites.reindex(columns=["region"])["region"].astype("str"))


def measurement_estimates(measured: pd.DataFrame, survey: Survey, problems: Problems) -> pd.DataFrame:
    """The design-weighted mean of each measured variable, by `survey_means`.

    `measured` needs `year`, `site`, `x`, `y`, `variable` and `value`, and may have `unit`, `whole` and `yes_or_no`. The
    limits of a proportion or percentage stay between 0 and its `whole`, which is 1 or 100.
    """
    codes, names = pd.factorize(measured["variable"], sort=True)
    survey = replace(survey, sites=site_table(survey.sites, measured[["site", "x", "y"]], None))
    table = survey_means(measured.assign(variable=codes), survey, "a measurement", problems).table
    table["variable"] = names[table["variable"]]
    kinds = measured.reindex(columns=["variable", "unit", "whole", "yes_or_no"]).groupby("variable").first()
    table = table.join(kinds.reindex(table["variable"]).set_axis(table.index))
    share, answers = table["whole"].notna(), table["yes_or_no"].eq(True)
    table.loc[share, "lower"] = table.loc[share, "lower"].clip(lower=0)
    table.loc[share, "upper"] = np.minimum(table["upper"], table["whole"])[share]
    table.loc[answers, "lower"], table.loc[answers, "upper"] = share_limits(table[answers])
    columns = ["frame", "year", "variable", "scale", "name", "n", "mean", "se", "lower", "upper", "unit", "basis"]
    return with_contrasts(table[columns].sort_values(columns[:5], ignore_index=True))


def _report_uncounted(outside: pd.DataFrame, sites: pd.DataFrame, subject: str, problems: Problems) -> None:
    """Report observations outside the design. Years before the first survey are historical, and are not reported."""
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


def _alike(present: np.ndarray, unknown: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The sites and variables of each set of variables known at the same sites, which can share weights."""
    groups: dict[bytes | int, list[int]] = {}
    for variable, column in enumerate(present.T):
        if column.any():
            groups.setdefault(variable if unknown[:, variable].any() else column.tobytes(), []).append(variable)
    for variables in groups.values():
        yield np.flatnonzero(present[:, variables[0]]), np.array(variables)


def _means(layout: Layout, parts: list[tuple[Area, Counted]]) -> pd.DataFrame:
    means = [layout.sample.mean(counted.rows, counted.weight) for _, counted in parts]
    table = pd.DataFrame([(*area, len(counted.rows)) for area, counted in parts], columns=[*AREA, "n"])
    return table.loc[table.index.repeat(len(layout.variables))].assign(
        variable=np.tile(layout.variables, len(parts)),
        mean=np.concatenate([found.mean for found in means]),
        se=np.sqrt(np.concatenate([found.variance for found in means])),
        unbiased=np.concatenate([found.unbiased for found in means]),
        df=np.concatenate([found.df for found in means]),
    )


def _shares(layout: Layout, parts: list[tuple[Area, Counted]], cells: int) -> sparse.csr_array:
    rows = np.concatenate([counted.rows for _, counted in parts])
    share = np.concatenate([counted.weight / counted.weight.sum() for _, counted in parts])
    area = np.repeat(np.arange(len(parts)), [len(counted.rows) for _, counted in parts])
    count = len(layout.variables)
    places = ((area[:, None] * count + np.arange(count)).ravel(), layout.cells[rows].ravel())
    return sparse.csr_array((np.repeat(share, count), places), shape=(len(parts) * count, cells))
