"""Site classes by density, and the share of river in each."""

from typing import Any, Literal

import numpy as np
import pandas as pd

from salmostat.core.names import listing
from salmostat.core.problems import Problems
from salmostat.schema.config.classes import Limits
from salmostat.status.measures import FISH
from salmostat.status.panels import panels_of, stacked
from salmostat.survey.estimates import Survey
from salmostat.survey.shares import share_limits

Scheme = Literal["nfcs"] | Limits | None

ANY_FISH = 1e-6  # per 100 m²: less than any catch can give
NFCS_NAME = "the National Fisheries Classification Scheme of England and Wales"
# Its lower limits of A to D, in fish per 100 m².
_NFCS = {
    ("salmon", "fry"): (86, 45, 23, 9),
    ("salmon", "parr"): (19, 10, 5, 3),
    ("trout", "fry"): (38, 17, 8, 3),
    ("trout", "parr"): (21, 12, 5, 2),
}
_KEYS: dict[str, Any] = {"frame": "str", "year": int} | dict.fromkeys([*FISH, "scale", "name"], "str")
_COLUMNS = _KEYS | {"class": "str", "n": int} | dict.fromkeys(["share", "se", "lower", "upper"], float)


def class_limits(scheme: Scheme) -> dict[tuple[str, str], dict[str, float]]:
    """For each species and life stage, its classes from the best down, with their lower limits. The last is zero."""
    if scheme == "nfcs":
        return {fish: dict(zip("ABCDEF", (*limits, ANY_FISH, 0), strict=True)) for fish, limits in _NFCS.items()}
    return {
        (species, stage): classes if min(classes.values()) == 0 else classes | {f"below {list(classes)[-1]}": 0}
        for species, stages in (scheme or {}).items()
        for stage, classes in stages.items()
    }


def site_classes(table: pd.DataFrame, scheme: Scheme) -> pd.Series:
    """The class of each row's `density`, in fish per m²; blank where it has none, or its fish has no limits."""
    found = np.full(len(table), None)
    per_100 = (100 * table["density"].to_numpy(dtype=float, na_value=np.nan)).round(9)  # 100 × 0.29 is under 29
    for (species, stage), classes in class_limits(scheme).items():
        own = ((table["species"] == species) & (table["lifestage"] == stage)).to_numpy()
        for name, limit in reversed(classes.items()):
            found[own & (per_100 >= limit)] = name
    return pd.Series(found, table.index, dtype="str")


def yearly_classes(measures: pd.DataFrame, scheme: Scheme, problems: Problems) -> pd.DataFrame:
    """The class of each site's mean density in each year, from `site_measures`; blank for a catch with no density."""
    table = measures[measures["measure"] == "density"].rename(columns={"value": "density"})
    _check_scheme(table, scheme, problems)
    table = table[["site", "year", *FISH, "density"]].assign(**{"class": site_classes(table, scheme)})
    return table[pd.MultiIndex.from_frame(table[FISH]).isin(list(class_limits(scheme)))].reset_index(drop=True)


def class_shares(classed: pd.DataFrame, scheme: Scheme, survey: Survey) -> pd.DataFrame:
    """The mean of each class's indicator for every area, from `yearly_classes`.

    The estimator is that of `survey_means`, and the limits are those of `share_limits`. `classed` needs `site`, `year`,
    `species`, `lifestage`, `density` and `class`.
    """
    every = [(*fish, *one) for fish, classes in class_limits(scheme).items() for one in enumerate(classes)]
    rows = classed.rename(columns={"class": "own"}).merge(pd.DataFrame(every, columns=[*FISH, "rank", "class"]))
    inside = (rows["own"] == rows["class"]).astype(float).where(rows["own"].notna())
    rows = rows.assign(measure="density", value=inside, fish=rows["density"])
    tables = []
    for panel in panels_of(rows, [*FISH, "rank", "class"], survey):
        means = panel.means(("surveyed", "common"))
        lower, upper = share_limits(means)
        tables.append(means.assign(share=means["mean"].clip(0, 1), lower=lower, upper=upper))
    table = stacked(tables, _COLUMNS | {"basis": "str", "missing": int, "rank": int})
    return table.sort_values([*_KEYS, "rank"], ignore_index=True).drop(columns="rank")


def _check_scheme(densities: pd.DataFrame, scheme: Scheme, problems: Problems) -> None:
    if densities.empty:
        problems.add("note", "Site classes need densities, and no site has one.", "There are no class shares.")
        return
    caught, limits = set(densities[FISH].itertuples(index=False, name=None)), class_limits(scheme)
    unused = [" ".join(fish) for fish in limits if fish not in caught]
    if len(unused) == len(limits) or (unused and scheme != "nfcs"):
        problem = f"`classes` has limits for {listing(unused)}, of which no site has a density."
        action = f"Those limits were not used. There are densities of {listing(map(' '.join, sorted(caught)))}."
        problems.add("warning", problem, action)
    if low := [" ".join(fish) for fish, classes in limits.items() if 0 < max(classes.values()) < 1]:
        problem = f"Every limit in `classes` for {listing(low)} is under 1, as if it were in fish per m²."
        problems.add("warning", problem, "They were taken as fish per 100 m². If they are per m², multiply by 100.")
