"""The sample frame of each survey, its length, and what changed from one survey to the next."""

from collections.abc import Sequence
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.sparse.csgraph import dijkstra

from salmostat.rivers.areas import in_force
from salmostat.rivers.direction import shortest_links
from salmostat.rivers.lines import MeasuredLines
from salmostat.rivers.pieces import Cut, in_lakes
from salmostat.rivers.topology import node_arrays
from salmostat.schema.config.rivers import FrameSettings

WHOLE = "all"  # the one stratum of a project that names no strata
IN_FRAME = "in_frame"
# Why a piece is not in a frame. Where several apply, the first is given.
REASONS = ("no_stratum", "unsurveyed", "order", "lake", "barrier", "exclusion")
# The columns of `frame_lengths` for the river that is left out, and what each is called.
LEFT_OUT = {
    "order_km": "other orders",
    "lake_km": "lakes",
    "barrier_km": "above barriers",
    "exclusion_km": "excluded",
    "unsurveyed_km": "unsurveyed strata",
    "no_stratum_km": "in no stratum",
}


def survey_years(settings: FrameSettings, planned: int | None, *tables: pd.DataFrame | None) -> list[int | None]:
    """The years that need a frame: those with rules, the planned one and those of the tables. With none, one frame."""
    years = {int(year) for table in tables if table is not None for year in table["year"].dropna().unique()}
    return [*sorted({*years, *settings.surveys, *([planned] if planned else [])})] or [None]


def _above_barriers(network: pd.DataFrame, pieces: pd.DataFrame, blocked: np.ndarray) -> np.ndarray:
    """The pieces from which every way to the sea is blocked. A barrier on one arm of a braid shuts off that arm."""
    start, end, nodes = node_arrays(network)
    row = pieces["row"].to_numpy()
    lowest_barrier = np.full(len(network), -1)
    np.maximum.at(lowest_barrier, row[blocked], blocked)
    free = lowest_barrier < 0
    graph = shortest_links(end[free], start[free], np.ones(free.sum()), nodes)
    outlets = np.flatnonzero(np.bincount(start, minlength=nodes) == 0)
    shut_off = np.isinf(dijkstra(graph, indices=outlets, min_only=True))
    return shut_off[end[row]] | (np.arange(len(row)) <= lowest_barrier[row])


def classify(network: pd.DataFrame, cut: Cut, year: int | None, settings: FrameSettings) -> pd.DataFrame:
    """Every piece in one year: the pieces' columns, year, order, length_km, stratum, and `status` in the frame."""
    pieces, rules = cut.pieces, settings.rules(year)
    row = pieces["row"].to_numpy()
    zones = {kind: found[in_force(found, year)] for kind, found in cut.zones.groupby("kind")}
    stratum = pd.Series(WHOLE, index=pieces.index, dtype="str")
    if "stratum" in zones:
        stratum = zones["stratum"].drop_duplicates("piece").set_index("piece")["name"].reindex(pieces.index)
    order = network["order"].to_numpy()[row]
    chosen = np.isin(order, rules.orders) if rules.orders else np.ones(len(row), dtype=bool)
    for name, orders in rules.stratum_orders.items():
        chosen = np.where(stratum == name, np.isin(order, orders), chosen)
    inside = {kind: zones.get(kind, cut.zones[:0])["piece"].to_numpy() for kind in ("barrier", "exclusion")}
    left_out = [
        stratum.isna(),
        stratum.isin(rules.leave_out),
        ~chosen,
        in_lakes(network, cut),
        _above_barriers(network, pieces, inside["barrier"]) & ~stratum.isin(rules.above_barriers),
        pieces.index.isin(inside["exclusion"]),
    ]
    return pieces.assign(
        year=pd.array([year] * len(row), dtype="Int64"),
        order=order,
        length_km=(pieces["end_m"] - pieces["start_m"]) / 1000,
        stratum=stratum,
        status=pd.array([*REASONS, IN_FRAME], dtype="str")[np.select(left_out, range(len(REASONS)), len(REASONS))],
    )


def _as_lines(network: gpd.GeoDataFrame, pieces: pd.DataFrame, labels: Sequence[str]) -> gpd.GeoDataFrame:
    """Pieces as lines, with those that follow each other on an edge joined where they have the same labels."""
    keys = pieces[["row", *labels]].astype("str").fillna("")
    first = ((keys != keys.shift()).any(axis=1) | (pieces["start_m"] != pieces["end_m"].shift())).to_numpy()
    row, start = pieces["row"].to_numpy()[first], pieces["start_m"].to_numpy()[first]
    end = pieces["end_m"].to_numpy()[np.roll(first, -1)]
    table = pieces.loc[first, list(labels)].reset_index(drop=True)
    table = table.assign(
        edge=network["edge"].array[row],
        order=network["order"].to_numpy()[row],
        start_m=start,
        end_m=end,
        length_km=(end - start) / 1000,
    )
    lines = MeasuredLines(network["geometry"].to_numpy()).stretches(row, start, end)
    return gpd.GeoDataFrame(table, geometry=lines, crs=network.crs)


def frame_lines(network: gpd.GeoDataFrame, years: Sequence[pd.DataFrame]) -> gpd.GeoDataFrame:
    """The frames as lines drawn downstream, from each year's classified pieces."""
    pieces = pd.concat([year[year["status"] == IN_FRAME] for year in years], ignore_index=True)
    return _as_lines(network, pieces, ["year", "stratum"])


def frame_lengths(years: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """For each year and stratum, the km of river in the frame, and left out of it for each reason.

    River in no stratum has a row with a blank stratum, so each year's figures add up to the whole network.
    """
    statuses = {IN_FRAME: "frame_km"} | {column.removesuffix("_km"): column for column in LEFT_OUT}
    tables = []
    for pieces in years:
        lengths = pieces.groupby(["stratum", "status"], dropna=False)["length_km"].sum()
        table = lengths.unstack(fill_value=0.0).reindex(columns=list(statuses), fill_value=0.0).rename(columns=statuses)
        table = table.rename_axis(columns=None).sort_index().reset_index().astype({"stratum": "str"})
        table.insert(0, "year", pieces["year"].array[np.zeros(len(table), dtype=int)])
        tables.append(table)
    return pd.concat(tables, ignore_index=True)


def surveyed_strata(lengths: pd.DataFrame) -> pd.DataFrame:
    """The rows of `frame_lengths` for the strata that are part of their survey."""
    return lengths[lengths["stratum"].notna() & (lengths["unsurveyed_km"] == 0)]


def frame_changes(network: gpd.GeoDataFrame, years: Sequence[pd.DataFrame]) -> gpd.GeoDataFrame:
    """The river that was added, removed or moved to another stratum between one survey and the next, and why."""
    found = []
    # A lone survey is compared with itself, which gives the columns and no rows.
    for before, after in pairwise(years if len(years) > 1 else [*years, *years]):
        was, now = before["status"] == IN_FRAME, after["status"] == IN_FRAME
        changes = after.assign(
            previous_year=before["year"],
            previous_stratum=before["stratum"].where(was),
            stratum=after["stratum"].where(now),
            change=np.select([was & now, now], ["moved", "added"], "removed"),
            reason=after["status"]
            .where(~now, before["status"])
            .replace(dict.fromkeys([IN_FRAME, "no_stratum", "unsurveyed"], "stratum")),
        )
        found.append(changes[(was != now) | (was & (before["stratum"] != after["stratum"]))])
    labels = ["year", "previous_year", "change", "reason", "stratum", "previous_stratum"]
    return _as_lines(network, pd.concat(found, ignore_index=True), labels)
