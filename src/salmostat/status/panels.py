"""Site values laid out for the survey's estimator, so that indices, trends and class shares can share the work."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from salmostat.survey.areas import AREA, Area, areas_of
from salmostat.survey.estimates import Survey
from salmostat.survey.layout import Layout
from salmostat.survey.sample import Sample
from salmostat.survey.weights import SITE_YEAR, adjusted, surveyed_sites


@dataclass(frozen=True)
class Panel:
    """Series that are known at the same sites in the same years.

    `sites` has a row for each site and year, and `series` one for each series. `cells`, of shape (sites, series), holds
    positions in `observed`. A blank `value` is one that is only known to be above zero. Series that have any share a
    panel only if they have fish at the same sites.
    """

    observed: pd.DataFrame
    cells: np.ndarray
    sites: pd.DataFrame
    series: pd.DataFrame
    areas: dict[Area, np.ndarray]
    designed: bool

    @property
    def basis(self) -> str:
        return "design" if self.designed else "indicative"

    def matrix(self, column: str) -> np.ndarray:
        return self.observed[column].to_numpy(dtype=float)[self.cells]

    def methods(self) -> pd.DataFrame:
        """`series`, each with the `method` of its sites; if they have several, the commonest is first."""
        own = (self.observed["method"].take(rows).value_counts().index for rows in self.cells.T)
        return self.series.assign(method=[", ".join(names) for names in own])

    @cached_property
    def sample(self) -> Sample:
        return Sample(self.sites, self.matrix("value"))

    @cached_property
    def filled(self) -> np.ndarray:
        """The values, with each blank at what its site's usual exposure would give."""
        values = self.matrix("value")
        return np.where(np.isnan(values), self.matrix("fish") / self.matrix("exposure"), values)

    def means(self, frames: tuple[str, ...]) -> pd.DataFrame:
        """A row for each series and area of these frames, with the mean, its `se` and its `unbiased` variance.

        As in the estimates, the weight of the `missing` sites goes to the other sites with fish.
        """
        fish = np.where(np.isnan(self.matrix("value")), np.nan, self.matrix("fish"))
        wanted = {area: rows for area, rows in self.areas.items() if area[0] in frames}
        areas = Layout(self.sites, np.arange(len(self.series)), fish, self.cells, wanted).means
        found = [self.sample.mean(own.rows, own.weight) for own in areas.values()]
        sizes = [(*area, len(own.rows), len(wanted[area]) - len(own.rows)) for area, own in areas.items()]
        table = pd.DataFrame(sizes, columns=[*AREA, "n", "missing"])
        return table.merge(self.series, how="cross").assign(
            mean=np.ravel([one.mean for one in found]),
            se=np.sqrt(np.ravel([one.variance for one in found])),
            unbiased=np.ravel([one.unbiased for one in found]),
            basis=self.basis,
        )


def stacked(tables: list[pd.DataFrame], kinds: dict[str, Any]) -> pd.DataFrame:
    """The tables joined end to end, with these columns and types even where there are no rows."""
    table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
    return table.reindex(columns=list(kinds)).astype(kinds)


def panels_of(observed: pd.DataFrame, keys: list[str], survey: Survey) -> list[Panel]:
    """Lay out a table with a `value` for each year, site and series. `keys` are the columns that name a series.

    Sites that were fished apart from the design, as timed ones often are, count equally.
    """
    groups = observed.groupby(observed["measure"].map(_follows_design(observed, survey)))
    return [panel for designed, rows in groups for panel in _panels(rows, keys, survey, bool(designed))]


def without_design(panel: Panel, survey: Survey) -> Iterator[Panel]:
    """The same series at every site and year in which they are known, all counting equally."""
    return _panels(panel.observed.merge(panel.series), list(panel.series), survey, designed=False)


def _follows_design(observed: pd.DataFrame, survey: Survey) -> dict[str, bool]:
    """For each measure, whether half of its sites are in the design, or it covers half of the design's sites."""
    follows = dict.fromkeys(observed["measure"].unique(), False)
    if survey.design is not None:
        drawn = survey.design.loc[survey.design["status"] == "sampled", SITE_YEAR]
        for measure, rows in observed[["measure", *SITE_YEAR]].drop_duplicates().groupby("measure"):
            fewer = min(rows["year"].isin(drawn["year"]).sum(), drawn["year"].isin(rows["year"]).sum())
            follows[measure] = 2 * len(rows.merge(drawn)) >= fewer > 0
    return follows


def _panels(observed: pd.DataFrame, keys: list[str], survey: Survey, designed: bool) -> Iterator[Panel]:
    sites = surveyed_sites(observed, survey.sites, survey.design if designed else None, survey.strata)
    row = pd.MultiIndex.from_frame(sites[SITE_YEAR]).get_indexer(pd.MultiIndex.from_frame(observed[SITE_YEAR]))
    column = observed.groupby(keys, sort=False).ngroup().to_numpy()
    series = observed[keys].iloc[np.unique(column, return_index=True)[1]]
    cells = np.full((len(sites), len(series)), -1)
    cells[row[row >= 0], column[row >= 0]] = np.flatnonzero(row >= 0)
    blank, empty = observed["value"].isna().to_numpy(), (observed["fish"] == 0).to_numpy()
    alike: dict[bytes, list[int]] = {}
    for index in np.flatnonzero((cells >= 0).any(axis=0)).tolist():
        present = cells[:, index] >= 0
        own = cells[present, index]
        gaps = blank[own].tobytes() + empty[own].tobytes() if blank[own].any() else b""
        alike.setdefault(present.tobytes() + gaps, []).append(index)
    settings = survey.settings if "order" in sites else survey.settings.model_copy(update={"common_orders": []})
    for columns in alike.values():
        rows = np.flatnonzero(cells[:, columns[0]] >= 0)
        placed = part = adjusted(sites.iloc[rows].reset_index(drop=True))
        if survey.design is not None and not designed:  # strata left out of the national figure stay out
            placed = part.assign(stratum=part["site"].map(survey.design.groupby("site")["stratum"].last()))
        if areas := areas_of(placed, settings, designed):
            named = series.iloc[columns].reset_index(drop=True)
            yield Panel(observed, cells[rows][:, columns], part, named, areas, designed)
