"""Where and when the fishing was done."""

from collections.abc import Iterator

import pandas as pd

from salmostat.report import maps, palette, style, wording
from salmostat.report.catalogue import Chapter
from salmostat.report.document import Block, Column, Figure, Finding, LeftOut, Table
from salmostat.report.geography import base_map
from salmostat.report.results import Results

CHAPTER = Chapter(
    title="Sites and visits",
    order=110,
    batch="sites",
    needs=("site_densities",),
    uses=("boundaries", "network"),
    absent="Add the `catches` input.",
)


def write(results: Results) -> Iterator[Block]:
    visits = results["site_densities"].drop_duplicates("visit")
    sites = visits.drop_duplicates("site")
    yield Finding(
        f"{wording.count(len(visits), 'visit')} were made to {wording.count(len(sites), 'site')} "
        f"in {wording.years(visits['year'])}.",
        headline=True,
    )
    yield from _site_map(results, sites)
    yearly = visits.groupby("year", as_index=False).agg(visits=("visit", "size"), area=("area", "sum"))
    columns = [Column("year", "Year"), Column("visits", "Visits"), Column("area", "Area fished (m²)", digits=0)]
    yield Table(yearly, columns, "Fishing effort in each year.", source="site_densities")


def _site_map(results: Results, sites: pd.DataFrame) -> Iterator[Block]:
    placed = sites.dropna(subset=["x", "y"])
    base = base_map(results, placed)
    if base is None or placed.empty:
        yield LeftOut("Maps", "Give the sites coordinates.")
        return
    figure, [ax] = maps.map_figure(base)
    maps.draw_points(ax, placed["x"], placed["y"], palette.BLUE)
    style.legend(figure, {"Site": style.dot(palette.BLUE)})
    yield Figure("map", figure, "The sites fished.", f"Map of {wording.count(len(placed), 'site')}.")
