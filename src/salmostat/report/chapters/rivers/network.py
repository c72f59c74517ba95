"""The river network, its faults, and how well the sites sit on it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, Heading, LeftOut, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.report.draw import maps, palette, style
from salmostat.report.draw.geography import BaseMap, base_map

CHAPTER = Chapter(
    title="The river network",
    order=720,
    batch="rivers",
    needs=("network", "network_faults", "node_covariates"),
    uses=("boundaries", "site_covariates", "capture_fit"),
    settings=("network",),
    absent="Add the `network` input, or `elevation` to derive the rivers from.",
)

_BLUES = ["#b9d3e6", "#5a9fcd", "#1f5f99", "#0b2545"]
_STATUSES = {
    "snapped": ("Snapped", palette.GREEN),
    "doubtful": ("Doubtful", palette.ORANGE),
    "distant": ("Too far from a river", palette.RED),
    "misread": ("Coordinates misread", palette.PURPLE),
}
_COVARIATES = [
    Column("site", "Site"),
    Column("order", "Order"),
    Column("uca", "Catchment (km²)", digits=1),
    Column("distance_to_sea", "To the sea (km)", digits=1),
    Column("altitude", "Altitude (m)", digits=0),
    Column("gradient", "Gradient (%)", digits=2),
    Column("conifer", "Conifer (%)", digits=0),
    Column("urban", "Urban (%)", digits=0),
]
_NEEDS = {
    "uca": ("Catchment areas", "Add the `elevation` input, or a `local_area` or `uca` column to the network."),
    "altitude": ("Altitude and gradient", "Add an `elevation` input that covers the rivers."),
}


def write(results: Results) -> Iterator[Block]:
    network, nodes = results["network"], results["node_covariates"]
    base = base_map(results)
    assert base is not None
    alone = results.get("capture_fit") is None  # with no catches, the rivers are what the report is about
    outlets = network.loc[~network["to_node"].isin(network["from_node"]), "to_node"].nunique()
    largest = f" The largest catchment covers {wording.rounded(network['uca'].max())} km²."
    yield Finding(
        f"The network has {wording.number(network['length_km'].sum(), 0)} km of river in "
        f"{wording.count(len(network), 'line')}, with {wording.count(outlets, 'outlet')}, and reaches order "
        f"{network['order'].max()}.{largest if network['uca'].notna().all() else ''}",
        headline=alone,
    )
    yield from _orders(network, base)
    for column, (what, why) in _NEEDS.items():
        if nodes[column].isna().all():
            yield LeftOut(what, why)
    if nodes[["conifer", "deciduous", "mixed", "urban"]].isna().all(axis=None):
        yield LeftOut("Land cover beside the rivers", "Add a `land_cover` input that covers the rivers.")
    yield from _faults(results["network_faults"], base)
    if (sites := results.get("site_covariates")) is not None:
        yield from _snapping(sites, base, results.config.network.snap_m, alone)
        if alone:
            columns = [column for column in _COVARIATES if sites[column.name].notna().any()]
            yield Table(sites, columns, "The habitat at each site.", source="site_covariates")


def line_width(lines: int) -> float:
    """The width, in points, that suits a map with this many lines."""
    return min(max(30 / lines**0.5, 0.25), 1.2)


def _orders(network: pd.DataFrame, base: BaseMap) -> Iterator[Block]:
    figure, [ax] = maps.map_figure(base, rivers=False)
    top, entries = network["order"].max(), {}
    colours = palette.ramp(top, _BLUES)
    finest = line_width(len(network)) / 1.5
    for order, lines in network.groupby("order"):
        width = finest + 1.1 * ((order - 1) / max(top - 1, 1)) ** 2
        maps.draw_lines(ax, lines["geometry"], colours[order - 1], width)
        entries[str(order)] = style.line(colours[order - 1], width=width + 0.6)
    style.legend(figure, entries, "Strahler order")
    alt = f"Map of the rivers, darker and wider as their order rises from {network['order'].min()} to {top}."
    yield Figure("orders", figure, "The rivers by order. Order rises where two rivers of the same order meet.", alt)
    table = network.groupby("order", as_index=False).agg(
        lines=("edge", "size"), length_km=("length_km", "sum"), uca=("uca", "median")
    )
    columns = [Column("order", "Order"), Column("lines", "Lines"), Column("length_km", "Length (km)", digits=0)]
    columns += [Column("uca", "Median catchment (km²)", digits=1)] if table["uca"].notna().any() else []
    yield Table(table, columns, "The network by river order.", source="network")


def _faults(faults: pd.DataFrame, base: BaseMap) -> Iterator[Block]:
    yield Heading("Places to look at")
    if faults.empty:
        yield Paragraph("No gaps, reversed lines, loops, braids or other faults were found.")
        return
    grave = (faults["severity"] == "warning") & ~faults["mended"]
    if faults["mended"].any():
        yield Finding(f"The lines were mended in {wording.count(faults['mended'].sum(), 'place')}.")
    if grave.any():
        yield Finding(
            f"{wording.count(grave.sum(), 'place')} on the network may affect the results, and should be checked."
        )
    yield Paragraph("Each place is a point in the layer network_faults of layers.gpkg, to open in a GIS.")
    kinds = faults.groupby(["problem", "action"], sort=False, as_index=False).size()
    columns = [Column("problem", "Found"), Column("size", "Places"), Column("action", "What was done")]
    yield Table(kinds, columns, "What was found on the network, gravest first.", source="network_faults")
    groups = {
        "Unusual, but kept": (~grave & ~faults["mended"], palette.NO_DATA, "o"),
        "Mended": (faults["mended"], palette.GREEN, "s"),
        "To check": (grave, palette.RED, "^"),
    }
    figure, [ax] = maps.map_figure(base)
    entries = {}
    for label, (rows, colour, marker) in groups.items():
        if rows.any():
            maps.draw_points(ax, faults["x"][rows], faults["y"][rows], colour, marker, maps.point_size(len(faults)))
            entries[f"{label} ({wording.number(rows.sum())})"] = style.dot(colour, marker)
    style.legend(figure, dict(reversed(entries.items())))
    yield Figure("faults", figure, "The places to look at.", f"Map of {wording.count(len(faults), 'place')}.")


def _snapping(sites: pd.DataFrame, base: BaseMap, limit: float, alone: bool) -> Iterator[Block]:
    yield Heading("Sites on the network")
    snapped, status = sites.dropna(subset="edge"), sites["snap_status"]
    share = "" if len(snapped) == len(sites) else f"{wording.number(len(snapped))} of "
    text = f"{share}{wording.count(len(sites), 'site')} could be placed on a river"
    if len(snapped):
        half, farthest = np.ceil(snapped["snap_m"].quantile([0.5, 1]))
        text += f", all within {farthest:.0f} m of it" + (f" and half within {half:.0f} m" if half < farthest else "")
    if doubtful := (status == "doubtful").sum():
        text += f". For {wording.number(doubtful)}, a river of another order was about as near"
    yield Finding(f"{text}.", headline=alone)
    if misread := (status == "misread").sum():
        yield Caution(
            f"The coordinates of {wording.count(misread, 'site')} seem to be swapped or in another CRS, and give no "
            "covariates. The list of problems names the likely cause."
        )
    flagged = sites[status.isin(["doubtful", "distant", "misread"])].sort_values("snap_m", ascending=False)
    if len(shown := sites[status.isin(["snapped", "doubtful", "distant"])]) and (alone or len(flagged)):
        figure, [ax] = maps.map_figure(base)
        entries = {}
        for name, (label, colour) in _STATUSES.items():
            if len(rows := shown[shown["snap_status"] == name]):
                size = maps.point_size(len(shown if name == "snapped" else flagged))
                maps.draw_points(ax, rows["x"], rows["y"], colour, "o" if name == "snapped" else "^", size)
                entries[f"{label} ({wording.number(len(rows))})"] = style.dot(colour, "o" if name == "snapped" else "^")
        style.legend(figure, entries)
        caption = f"Sites are put on the nearest river within {limit:g} m."
        yield Figure("snapping", figure, caption, f"Map of the sites: {wording.listed(entries).lower()}.")
    if len(flagged):
        outcome = Column("snap_status", "Outcome", show=lambda name: _STATUSES[name][0])
        columns = [_COVARIATES[0], outcome, Column("snap_m", "From the nearest river (m)", digits=0), *_COVARIATES[1:3]]
        caption = "Sites whose place on the network should be checked, the farthest from a river first."
        yield Table(flagged, columns, caption, source="site_covariates", brief=True)
