"""How large the fish were, and how much they weighed."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Column, Finding, LeftOut, Paragraph, Table
from salmostat.report.blocks.results import Results

CHAPTER = Chapter(title="Size and biomass", order=140, batch="sites", needs=("fish_sizes", "site_densities"))

_SAMPLE = ["visit", "species", "lifestage"]


def write(results: Results) -> Iterator[Block]:
    if (sizes := results.get("fish_sizes")) is None:
        yield LeftOut(CHAPTER.title, "Give `fish_length` or `fish_weight` with the catches.")
        return
    sizes = sizes.merge(results["site_densities"][[*_SAMPLE, "biomass"]], on=_SAMPLE)
    latest = sizes[sizes["year"] == sizes["year"].max()] if sizes["year"].notna().any() else sizes
    when = f" in {wording.years(latest['year'])}" if latest["year"].notna().any() else ""
    for (species, stage), own in _commonest(latest):
        low, middle, high = (wording.number(mm, 0) for mm in own["mean_length"].quantile([0, 0.5, 1]))
        fish = species if stage == "all" else f"{species} {stage}"
        spread = f" at a typical visit, and ranged from {low} to {high} mm" if low != high else ""
        yield Finding(f"The mean length of {fish}{when} was {middle} mm{spread}.")
    if sizes["mean_weight"].notna().any():
        yield Paragraph(
            "Biomass is the density times the mean weight. Where no fish of a sample was weighed, that comes from "
            "its lengths, through the weighed fish of the same species. Condition is Fulton's factor, which is about 1 "
            "for a salmon or trout of ordinary build."
        )
    columns = [
        Column("site", "Site"),
        Column("date", "Date", show=wording.day),
        Column("species", "Species", show=wording.capital),
        Column("lifestage", "Life stage"),
        Column("measured", "Measured"),
        Column("mean_length", "Length (mm)"),
        Column("mean_weight", "Weight (g)"),
        Column("condition", "Condition"),
        Column("biomass", "Biomass (g per m²)"),
    ]
    shown = [column for column in columns if latest[column.name].notna().any()]
    yield Table(latest, shown, f"The mean size of the fish at each visit{when}.", source="fish_sizes", brief=True)


def _commonest(sizes: pd.DataFrame) -> list[tuple[tuple[str, str], pd.DataFrame]]:
    groups = sizes.dropna(subset="mean_length").groupby(["species", "lifestage"])
    return sorted(groups, key=lambda group: -group[1]["measured"].sum())[:4]
