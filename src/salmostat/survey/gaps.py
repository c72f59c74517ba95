"""What each area's mean leaves out: sites with no value, and strata that were not fished."""

import numpy as np
import pandas as pd

from salmostat.survey.areas import Area, areas_of
from salmostat.survey.estimates import Means, Survey
from salmostat.survey.outcomes import NON_TARGET, target_of
from salmostat.survey.weights import SITE_YEAR, adjusted, surveyed_sites

_STRATUM = ["year", "stratum"]


def missing_sites(means: Means, observed: pd.DataFrame, survey: Survey) -> np.ndarray:
    """For each row of the means, the area's sites that were fished that year but gave no value for it."""
    observed, designed = observed.dropna(subset="year"), survey.design is not None
    sites = surveyed_sites(observed, *survey.inputs)
    places = pd.MultiIndex.from_frame(sites[SITE_YEAR])
    row, variables = places.get_indexer(pd.MultiIndex.from_frame(observed[SITE_YEAR])), observed["variable"].to_numpy()
    missing = []
    for layout in means.layouts:
        lacks, columns = ~places.isin(pd.MultiIndex.from_frame(layout.sites.loc[layout.known, SITE_YEAR])), []
        for variable in layout.variables:
            # A design says which sites were fished. With none, only the catches do.
            lacking = sites[lacks & (designed | np.isin(np.arange(len(sites)), row[variables == variable]))]
            areas = areas_of(lacking, survey.settings, designed) if len(lacking) else {}
            columns.append([len(areas.get(area, ())) for area in layout.means])
        missing.append(np.ravel(columns, order="F"))
    return np.concatenate([[], *missing]).astype(int)


def frame_shares(means: Means, survey: Survey) -> np.ndarray:
    """For each row of the means, the share of the area's frame that lies in strata with a mean; NaN with no design."""
    if survey.design is None or means.table.empty:
        return np.full(len(means.table), np.nan)
    named = {
        name for table in (survey.design, survey.strata) if table is not None for name in table["stratum"].unique()
    }
    if all(one.strata_with_means.get(area[:2]) == named for one in means.layouts for area in one.means):
        return np.ones(len(means.table))
    river = _whole_frame(survey)
    areas = areas_of(river, survey.settings, designed=True)
    strata, length = river["stratum"].to_numpy(dtype=object), river["weight"].to_numpy(dtype=float)

    def share(area: Area, covered: set[str]) -> float:
        rows = areas[area]
        return float(np.average([name in covered for name in strata[rows]], weights=length[rows]))

    shares = [
        np.repeat([share(area, one.strata_with_means.get(area[:2], set())) for area in one.means], len(one.variables))
        for one in means.layouts
    ]
    return np.concatenate(shares).round(9)


def _whole_frame(survey: Survey) -> pd.DataFrame:
    """Weighted sites that represent each year's whole frame, fished or not, less its non-target river.

    A stratum that was not fished is represented by the sites drawn in it, in that year or else in the nearest one.
    """
    design, strata = survey.design, survey.strata
    assert design is not None
    dry = design.loc[target_of(design, design)[0] == 0, _STRATUM]
    if strata is not None:
        strata = strata.assign(frame_km=strata["frame_km"] * target_of(strata, design)[0]).query("frame_km > 0")
    design = design[(design["status"] != NON_TARGET) & ~design.index.isin(dry.index)]
    sampled = design["status"] == "sampled"
    drawn = design[sampled | ~sampled.groupby([design["year"], design["stratum"]]).transform("any")]
    drawn = drawn.assign(status="sampled")
    if strata is not None:  # a stratum with no site at all has only its length and its region
        bare = strata[~strata["stratum"].isin(drawn["stratum"])]
        drawn = pd.concat([drawn, bare[_STRATUM].assign(site="", weight=1.0, status="sampled")])
    river = adjusted(surveyed_sites(drawn, survey.sites, drawn, strata))
    parts = [river]
    for year, own in river.groupby("year"):
        others = river[~river["stratum"].isin([*own["stratum"].unique(), *dry.loc[dry["year"] == year, "stratum"]])]
        listed = () if strata is None else strata.loc[strata["year"] == year, "stratum"]
        others = others[others["stratum"].isin(listed) | _still_in_frame(others, own, river)]
        if len(others):
            distance = (others["year"] - year - 0.1).abs()
            parts.append(others[distance == distance.groupby(others["stratum"]).transform("min")].assign(year=year))
    return pd.concat(parts, ignore_index=True)


def _still_in_frame(others: pd.DataFrame, own: pd.DataFrame, river: pd.DataFrame) -> pd.Series:
    """Which sites of other years lie in strata that this year's survey, `own`, left out rather than drew afresh.

    That is so if the other survey had all of this year's strata too, or if this year has no site in their region.
    """
    shared = river[river["stratum"].isin(own["stratum"])].groupby("year")["stratum"].nunique()
    wider = others["year"].isin(shared.index[shared == own["stratum"].nunique()])
    if "region" not in own:
        return wider
    return wider | (others["region"].notna() & ~others["region"].isin(own["region"]))
