"""The sites behind each mean, and their weights where some of them have no value."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from salmostat.survey.areas import Area
from salmostat.survey.sample import Sample


@dataclass(frozen=True)
class Counted:
    """The rows of a layout that count towards one mean, and their weights."""

    rows: np.ndarray
    weight: np.ndarray


@dataclass(frozen=True)
class Layout:
    """Variables that are known at the same sites. `sites` has a row for each site and year.

    `values` and `cells` have a column for each of `variables`; a cell numbers a site and variable across all layouts.
    A value is NaN where it is only known to be above zero, as the density is of a catch with no area. A variable with
    such values has a layout to itself.
    """

    sites: pd.DataFrame
    variables: np.ndarray
    values: np.ndarray
    cells: np.ndarray
    areas: dict[Area, np.ndarray]

    @cached_property
    def sample(self) -> Sample:
        return Sample(self.sites, self.values)

    @cached_property
    def known(self) -> np.ndarray:
        return ~np.isnan(self.values[:, 0])

    @cached_property
    def means(self) -> dict[Area, Counted]:
        """The areas that have a mean."""
        return {area: counted for area, rows in self.areas.items() if (counted := self.counted(rows, self.known[rows]))}

    def counted(self, rows: np.ndarray, kept: np.ndarray) -> Counted | None:
        """The `rows` that are `kept`, reweighted to represent the rest too; None if they cannot.

        This is our own weighting-class adjustment for missing values. A zero needs no area, so it is mostly sites with
        fish that lack a density, and a plain mean of the others would be too low. The weight of a site with fish
        therefore goes to the sites with fish in its stratum, or failing that in the whole area. The weight of an empty
        site goes to the empty ones.
        """
        weight = self.sample.weight[rows]
        if kept.all():
            return Counted(rows, weight)
        stratum, fish = self.sample.stratum[rows], self.values[rows, 0] != 0
        kind = 2 * stratum + fish
        whole, left = np.bincount(kind, weight)[kind], np.bincount(kind, weight * kept)[kind]
        scaled = weight * kept * whole / np.where(left > 0, left, 1)
        if unplaced := weight[fish & (left == 0) & np.isin(stratum, stratum[kept])].sum():
            if not (fish & kept).any():
                return None
            scaled[fish] *= 1 + unplaced / scaled[fish].sum()
        return Counted(rows[kept], scaled[kept]) if kept.any() else None

    @cached_property
    def strata_with_means(self) -> dict[tuple[str, int], set[str]]:
        """For each frame and year, the strata whose own sites give a mean."""
        found: dict[tuple[str, int], set[str]] = {}
        for frame, year, scale, name in self.means:
            if scale == "stratum":
                found.setdefault((frame, year), set()).add(name)
        return found
