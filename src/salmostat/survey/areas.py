"""The areas that estimates are made for: each frame, year, scale and name."""

import numpy as np
import pandas as pd

from salmostat.core.names import header_key, nearest
from salmostat.core.problems import Problems, SalmostatError
from salmostat.models.bases import as_levels
from salmostat.models.columns import find_column
from salmostat.schema.config.juveniles import SurveySettings

AREA = ["frame", "year", "scale", "name"]
MIN_SITES = 5  # with fewer, an area gets no grade and no verdict on a change or a difference
_SCALES = ("region", "stratum", "order", "sac", "catchment")

Area = tuple[str, int, str, str]


def areas_of(sites: pd.DataFrame, settings: SurveySettings, designed: bool) -> dict[Area, np.ndarray]:
    """The rows of `sites` in each area."""
    names = {"national": pd.Series("all", sites.index).mask(sites["stratum"].isin(settings.exclude_from_national))}
    for scale in (*_SCALES, *settings.scales):
        if (column := find_column(scale, sites.columns)) and (designed or column != "stratum"):
            names.setdefault(column, as_levels(sites[column]))
    frames = {"surveyed": pd.Series(True, sites.index)}
    if settings.common_orders:
        frames["common"] = sites["order"].isin(settings.common_orders)
    areas: dict[Area, np.ndarray] = {}
    for frame, inside in frames.items():
        for scale, name in names.items():
            groups = pd.DataFrame({"year": sites["year"], "name": name.where(inside)}).groupby(["year", "name"])
            areas |= {(frame, int(year), scale, label): rows for (year, label), rows in sorted(groups.indices.items())}
    return areas


def check_settings(sites: pd.DataFrame, design: pd.DataFrame | None, settings: SurveySettings) -> None:
    """Refuse settings that name what the project does not have, since ignoring them would silently change a figure."""
    columns = list(sites.columns[sites.notna().any()])
    strata = [] if design is None else sorted(design["stratum"].unique())
    faults = [
        f"`survey.scales` names '{scale}', which is not a site column. {nearest(scale, columns)}"
        for scale in settings.scales
        if not find_column(scale, pd.Index(columns))
    ]
    faults += [
        f"`survey.exclude_from_national` names '{name}', which is not a stratum of the design. "
        + (nearest(name, strata) if strata else "Add the `design` input.")
        for name in settings.exclude_from_national
        if name not in strata
    ]
    if design is None and "stratum" in map(header_key, settings.scales):
        faults.append("`survey.scales` names 'stratum', which needs the `design` input. Add it, or rename the column.")
    if settings.common_orders and "order" not in columns:
        faults.append("`survey.common_orders` needs each site's river order. Add an `order` column or a network.")
    if faults:
        raise SalmostatError("\n".join(f"error: {fault}" for fault in faults))


def report_gaps(sites: pd.DataFrame, settings: SurveySettings, designed: bool, problems: Problems) -> None:
    """Report the surveyed sites that lack a river order, a region or coordinates."""
    sites = sites.drop_duplicates("site").dropna(subset="source_line")
    if settings.common_orders:
        problem, action = "The site has no river order.", "It was left out of the common frame."
        problems.add_rows("warning", sites[sites["order"].isna()], problem, action, "order")
    if "region" in sites and sites["region"].notna().any():
        problem, action = "The site has no region.", "It counts nationally, but in no region."
        problems.add_rows("warning", sites[sites["region"].isna()], problem, action, "region")
    if designed and sites["x"].notna().any():
        action = "Its stratum uses the variance of a random sample, which is usually larger than the local variance."
        problems.add_rows("note", sites[sites["x"].isna()], "The surveyed site has no coordinates.", action, "x")
