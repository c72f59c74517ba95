"""The covariates of survey sites: snapped to the network if there is one, and placed in their areas."""

import numpy as np
import pandas as pd

from salmostat.core.problems import Problems
from salmostat.rivers.areas import memberships
from salmostat.rivers.covariates import COVARIATES, covariates_at
from salmostat.rivers.grid import Raster
from salmostat.rivers.land_cover import LandCover
from salmostat.rivers.network import benchmark_columns
from salmostat.rivers.snapping import report_snapping, snap
from salmostat.schema.config.rivers import NetworkSettings

_EMPTY = {"edge": "str", "snap_m": float, "snap_status": "str", "river_x": float, "river_y": float}


def _on_network(
    sites: pd.DataFrame,
    network: pd.DataFrame,
    settings: NetworkSettings,
    terrain: Raster | None,
    cover: LandCover | None,
    problems: Problems,
) -> pd.DataFrame:
    snapped = snap(network, sites, settings.snap_m, network.crs)
    named = sites[["source_file", "source_line"]].assign(name=sites["site"]).join(snapped)
    report_snapping(named, "Site", "so it has no covariates from the river", settings.snap_m, problems)
    found = snapped[snapped["row"] >= 0]
    row = found["row"].to_numpy()
    values = covariates_at(network, row, found["at"].to_numpy(), settings, terrain, cover)
    edges = pd.DataFrame(network[["edge", *benchmark_columns(network)]]).iloc[row].reset_index(drop=True)
    values = values.rename(columns={"x": "river_x", "y": "river_y"}).join(edges).set_axis(found.index)

    for source, name, what in ((terrain, "gradient", "terrain"), (cover, cover and cover.mapped[0], "land cover")):
        if source is not None:
            rows = named.loc[values.index[values[name].isna()]]
            texts = [f"The {what} does not cover site {site} and the river just above it." for site in rows["name"]]
            problems.add_rows("warning", rows, texts, "The covariates that need it are blank.")
    if "order" in sites:
        rows = named.assign(given=sites["order"], derived=values["order"]).dropna(subset=["given", "derived"])
        rows = rows[rows["given"] != rows["derived"]]
        texts = [
            f"Site {site.name} is given order {site.given:.0f}, but its nearest river has order {site.derived:.0f}."
            for site in rows.itertuples()
        ]
        action = "The given order was kept. Check that the site's other covariates come from the right river."
        problems.add_rows("note", rows, texts, action, "order")
    return snapped[["snap_m", "snap_status"]].join(values)


def site_covariates(
    sites: pd.DataFrame,
    network: pd.DataFrame | None,
    boundaries: pd.DataFrame | None,
    settings: NetworkSettings,
    problems: Problems,
    terrain: Raster | None = None,
    cover: LandCover | None = None,
) -> pd.DataFrame:
    """One row for each of `sites` (site, x, y, source_file, source_line). Their own values win over derived ones."""
    sites = sites.reset_index(drop=True)
    types = _EMPTY | dict.fromkeys(COVARIATES, float) | {"order": "Int64"}
    table = pd.DataFrame(index=sites.index)
    if network is not None:
        table = _on_network(sites, network, settings, terrain, cover, problems)
    table = table.reindex(columns=[*types, *benchmark_columns(table)]).astype(types)
    if boundaries is not None:
        own = sites[["x", "y"]].to_numpy(dtype=float)
        own = np.where((table["snap_status"] == "misread").to_numpy()[:, None], np.nan, own)
        # A protected site may be no wider than its river, so the place on the river is tried first.
        on_river = memberships(boundaries, table[["river_x", "river_y"]].to_numpy())
        table = table.join(on_river.fillna(memberships(boundaries, own)))
    for name in table.columns.difference(list(_EMPTY)).intersection(sites.columns):
        if sites[name].notna().any():
            table[name] = sites[name].astype(table[name].dtype).fillna(table[name])
    return sites[["site", "x", "y"]].join(table)
