"""The `barrier_effects` table: the river that each barrier shuts off, and the fish that it could hold."""

import geopandas as gpd
import numpy as np
import pandas as pd

from salmostat.core.problems import Problems
from salmostat.rivers.areas import in_force
from salmostat.rivers.barriers import barrier_effects
from salmostat.rivers.pieces import Cut
from salmostat.status.benchmark_model import benchmark_column

FEWEST_WIDTHS = 5


def site_widths(covariates: pd.DataFrame, sites: pd.DataFrame | None, catches: pd.DataFrame | None) -> pd.DataFrame:
    """The `order`, `uca` and wetted `width` of each site on the network that has one, in `sites` or at its visits."""
    width = pd.Series(np.nan, covariates.index)
    if sites is not None and "width" in sites:
        width = covariates["site"].map(pd.to_numeric(sites.set_index("site")["width"], errors="coerce").astype(float))
    if catches is not None:
        visits = catches.drop_duplicates("visit").set_index("site").reindex(columns=["width", "area", "length"])
        measured = visits["width"].astype(float).fillna(visits["area"].astype(float) / visits["length"].astype(float))
        width = width.fillna(covariates["site"].map(measured.groupby("site").mean()).astype(float))
    return covariates[["order", "uca"]].assign(width=width)[covariates["edge"].notna() & (width > 0)]


def edge_widths(network: pd.DataFrame, sites: pd.DataFrame | None, problems: Problems) -> pd.Series:
    """Each edge's wetted width in m: its own `width`, or else one predicted from the `site_widths`, or else NaN.

    The prediction is our own: a least-squares line of log width on log catchment area, or on order where the network
    has no areas, scaled to the sites' mean width. If all sites have one order, only that order is predicted. `network`
    needs `order`, `uca` and `uca_upstream`.
    """
    given = network.reindex(columns=["width"])["width"].astype(float)
    given = given.where(given > 0)
    if sites is None or given.notna().all():
        return given
    by_area = (network["uca"] > 0).mean() > 0.5 and sites["uca"].nunique() > 1
    if by_area:
        middle = (network["uca"] + network["uca_upstream"]) / 2
        size, wanted = (np.log(area.where(area > 0)) for area in (sites["uca"].astype(float), middle))
    else:
        size, wanted = sites["order"].astype(float), network["order"].astype(float)
    size, width = size.dropna(), sites["width"][size.notna()]
    if len(size) < FEWEST_WIDTHS:
        return given
    if size.nunique() == 1:
        predicted = pd.Series(width.mean(), network.index).where(wanted == size.iloc[0])
    else:
        # Sites of much the same size can give any slope, so it is held between no widening and a doubling of
        # width with each doubling of area, or a trebling with each order.
        slope = np.clip(np.polyfit(size, np.log(width), 1)[0], 0, 1 if by_area else np.log(3))
        predicted = np.exp(slope * wanted) * width.mean() / np.exp(slope * size).mean()
    action = (
        f"They were predicted from the {'catchment areas' if by_area else 'orders'} and widths of {len(size):,} sites. "
        "To use your own, give the lines of `network` a column `width`."
    )
    problems.add("note", "The fish above barriers need widths, which some lines lack.", action)
    return given.fillna(predicted)


def barrier_table(
    network: gpd.GeoDataFrame,
    cut: Cut,
    barriers: pd.DataFrame,
    year: int | None,
    benchmarks: pd.DataFrame,
    widths: pd.Series,
) -> tuple[gpd.GeoDataFrame, pd.DataFrame]:
    """The barriers as they stand in a year, ranked, and the stretches that each opens, by its row in that table.

    `barriers` are from `place_barriers`, and `benchmarks` from `edge_benchmarks`. Fish are benchmark × width × length.
    """
    cases = [barriers["passable"], ~in_force(barriers, year)]
    status = pd.Series(np.select(cases, ["passable", "absent"], "impassable"), barriers.index, dtype="str")
    per_km: dict[str, pd.Series] = {}
    for kind, rows in benchmarks.groupby(["species", "lifestage"]):
        if (fish := 1000 * widths * rows["benchmark"].to_numpy()).notna().any():
            name = benchmark_column(*kind).replace("benchmark_", "fish_", 1)
            per_km |= {name: fish.fillna(0), f"known_{name}": fish.notna()}
    blocking = barriers.assign(blocks=status == "impassable")
    effects, opened = barrier_effects(network, blocking, cut, pd.DataFrame(per_km, network.index))
    known = effects.filter(regex="^known_")
    for name, km in known.items():
        fish = str(name).removeprefix("known_")
        effects[fish] = effects[fish].mask((km == 0) & (effects["km_opened"] > 0))
    effects = effects.drop(columns=known.columns).assign(fish_km=known.min(axis="columns").astype(float))

    edge = network["edge"].array.take(barriers["row"].to_numpy(), allow_fill=True)
    table = barriers[["name"]].assign(edge=edge, snap_m=barriers["snap_m"]).join(effects)
    table = table.assign(year=pd.array([year] * len(table), dtype="Int64"), status=status)
    table = table.join(barriers[["snap_status", "x", "y"]])
    table = table.sort_values(["km_opened", "km_above", "name"], ascending=[False, False, True], kind="stable")
    opened["barrier"] = table.index.get_indexer(opened["barrier"])
    table = table.reset_index(drop=True)
    return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table["x"], table["y"]), crs=network.crs), opened
