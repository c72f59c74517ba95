"""How many sites were drawn, missed and replaced, and how much of the frame turned out to be river."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Finding, Paragraph, Table
from salmostat.report.blocks.results import Results

CHAPTER = Chapter(title="Sites drawn and sampled", order=711, joins="sites", batch="survey", needs=("design_outcomes",))

_MANY_MISSED = 0.25


def write(results: Results) -> Iterator[Block]:
    table = results.get("design_outcomes")
    if table is None:
        return
    yearly = table[table["scale"] == "national"]
    latest = next(yearly.tail(1).itertuples())
    yield Finding(_counts(latest))
    if latest.non_target:
        yield Finding(
            f"About {wording.rounded(latest.target_km)} km of the {wording.rounded(latest.frame_km)} km in the frame "
            f"is river that can be fished (90% interval {wording.rounded(latest.lower)} to "
            f"{wording.rounded(latest.upper)} km). The estimates are for that river."
        )
    if latest.missed > _MANY_MISSED * (latest.sampled + latest.missed):
        yield Caution("Over a quarter of the sites were missed. If they differ from the rest, the means are biased.")
    yield Paragraph(
        "The sites that were sampled stand in for those missed. A non-target site has no river to fish, as on a dry "
        "bed, so its stratum counts for less."
        + " To count the reserves apart from the first sites drawn, give `design` a column `role`."
        * pd.isna(latest.replaced)
    )
    strata = table[(table["scale"] == "stratum") & (table["year"] == latest.year)]
    if len(strata) > 1:
        columns = [Column("name", "Stratum"), *_columns(strata)]
        yield Table(strata, columns, f"The sites of each stratum in {latest.year}.", "design_outcomes", brief=True)
    if len(yearly) > 1:
        columns = [Column("year", "Year"), *_columns(yearly)]
        yield Table(yearly[::-1], columns, "The sites of each survey.", "design_outcomes", brief=True)


def _counts(row: Any) -> str:
    text = f"For {row.year}, {_were(row.drawn, 'site')} drawn"
    if pd.notna(row.reserves) and row.reserves:
        text += f", and {_were(row.reserves, 'reserve')} also tried"
    parts = [f"{wording.number(row.sampled)} {'was' if row.sampled == 1 else 'were'} sampled"]
    parts += [f"{wording.number(row.missed) if row.missed else 'none'} missed"]
    parts += [f"{wording.number(row.non_target)} found to be non-target"] if row.non_target else []
    text += f". Of these, {wording.listed(parts)}."
    if pd.notna(row.replaced) and (row.missed or row.non_target or row.replaced):
        text += f" Reserves replaced {wording.count(row.replaced, 'site') if row.replaced else 'none of them'}."
    return text


def _were(count: int, noun: str) -> str:
    return f"{wording.count(count, noun)} {'was' if count == 1 else 'were'}"


def _columns(rows: pd.DataFrame) -> list[Column]:
    labels = {"drawn": "Drawn", "reserves": "Reserves tried", "sampled": "Sampled", "missed": "Missed"}
    labels |= {"non_target": "Non-target"} if rows["non_target"].any() else {}
    columns = [Column(name, label) for name, label in (labels | {"replaced": "Replaced"}).items() if rows[name].count()]
    if rows["non_target"].any():
        target = Column("target_km", "Target, km (90% interval)", digits=0, between=("lower", "upper"))
        columns += [Column("frame_km", "Frame, km", digits=0), target]
    return columns
