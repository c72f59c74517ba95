"""What has changed since a release, and why."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, Heading, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.report.blocks.revisions import (
    CAUSES,
    KINDS,
    area_name,
    benchmark_moved,
    findings,
    leading_estimates,
    shown_parts,
)
from salmostat.report.draw import palette

CHAPTER = Chapter(
    title="What changed since the release",
    order=700,
    batch="provenance",
    question="What has changed since the last release?",
    importance=45,
    needs=("revisions/summary", "revisions/estimates", "revisions/grades", "revisions/catches"),
)

_LABELS = dict(zip(CAUSES, ["Corrected data", "Capture model", "Weights", "Method"], strict=True))
_COLOURS = dict(zip(CAUSES, [palette.ORANGE, palette.BLUE, palette.GREEN, palette.PURPLE], strict=True))
_MOST_BARS = 24
_MOST_ROWS = 60
_PLACE = [Column("area", "Area"), Column("year", "Year"), Column("fish", "Fish")]


def write(results: Results) -> Iterator[Block]:
    tables = {name.removeprefix("revisions/"): results[name] for name in CHAPTER.needs}
    release, changes = tables["summary"].iloc[0], tables["summary"].iloc[1:]
    if release["change"] == "damaged":
        yield Finding(f"This run could not be compared with the release '{release['name']}'.", headline=True)
        yield Caution(release["detail"].replace("`", ""))
        return
    for number, text in enumerate(findings(tables)):
        yield Finding(text, headline=number == 0)
    yield Paragraph(
        f"The release '{release['name']}' was made on {wording.day(pd.Timestamp(release['detail']))}. "
        "The whole comparison is in the folder results/revisions."
    )
    yield Heading("Grades")
    grades = [Column("old_grade", "Was", grade=True), Column("new_grade", "Now", grade=True), Column("cause", "Cause")]
    yield _table(_named(tables["grades"]), [*_PLACE, *grades], "Grades that changed, with the main cause of each.")
    yield from _estimates(_named(leading_estimates(tables["estimates"])))
    yield Heading("Inputs, settings and software")
    yield _catches(tables["catches"])
    changes = changes.assign(kind=changes["kind"].map(KINDS))
    columns = [Column("kind", "Among"), Column("name", "Name"), Column("change", "Change"), Column("detail", "Detail")]
    yield Table(
        changes[changes["kind"] != KINDS["table"]],
        columns,
        "How the inputs, settings and software differ from the release's.",
    )
    yield Heading(KINDS["table"])
    yield Table(
        changes[changes["kind"] == KINDS["table"]], columns[1:], "Result tables that differ from the release's."
    )


def _named(rows: pd.DataFrame) -> pd.DataFrame:
    fish = (rows["species"] + " " + rows["lifestage"]).map(wording.capital)
    return rows.assign(area=[area_name(row) for _, row in rows.iterrows()], fish=fish)


def _table(rows: pd.DataFrame, columns: list[Column], caption: str) -> Table:
    cut = f" These are the first {_MOST_ROWS} of {wording.number(len(rows))}." if len(rows) > _MOST_ROWS else ""
    return Table(rows.head(_MOST_ROWS), columns, caption + cut)


def _estimates(revised: pd.DataFrame) -> Iterator[Block]:
    moved = revised[revised[list(CAUSES)].abs().sum(axis=1) > 0]
    if len(moved):
        yield Heading("Why earlier estimates moved")
        yield Paragraph(
            "A capture model that is fitted to all years at once lets a new year's catches move earlier estimates. "
            "Each mean was worked out again with one thing changed at a time: first today's catches and areas, then "
            "today's capture model, then today's weights, which say which sites count in an area and for how much "
            "river. The parts add up to the whole change."
        )
        parts = shown_parts(moved)
        if "from_method" in parts:
            yield Caution("Today's software does not give the released means from the released data: see Method.")
        yield _figure(moved.head(_MOST_BARS), parts)
        means = [Column("old_mean", "Was", 2, 100), Column("new_mean", "Now", 2, 100)]
        steps = [Column(name, label, show=_signed) for name, label in ({"change": "Change"} | _LABELS).items()]
        caption = f"Revised mean densities, in fish {wording.PER_100}: those of all sites, then the largest changes."
        yield _table(moved, [*_PLACE, *means, *steps[: len(parts) + 1]], caption)
    yield Heading("Benchmarks")
    ends = [Column("old_benchmark", "Was", 2, 100), Column("new_benchmark", "Now", 2, 100)]
    caption = f"Benchmarks that changed, in fish {wording.PER_100}. A benchmark can move a grade, but never a mean."
    yield _table(revised[benchmark_moved(revised)], [*_PLACE, *ends], caption)


def _signed(density: float) -> str:
    return wording.signed(100 * density, 2)


def _figure(rows: pd.DataFrame, parts: list[str]) -> Figure:
    from salmostat.report.draw import style

    figure, [ax] = style.new_figure(height=style.rows_height(len(rows)) + 0.3)
    places = np.arange(len(rows))
    right, left = np.zeros(len(rows)), np.zeros(len(rows))
    for part in parts:
        size = 100 * rows[part].to_numpy()
        ax.barh(places, size, left=np.where(size > 0, right, left), height=0.65, color=_COLOURS[part])
        right, left = right + size.clip(min=0), left + size.clip(max=0)
    ax.plot(100 * rows["change"], places, "o", color=palette.INK, markersize=3.5)
    ax.axvline(0, color=palette.INK, linewidth=0.7)
    margin = 0.04 * (right.max() - left.min())
    ax.set(xlim=(left.min() - margin, right.max() + margin), xlabel=f"Change in mean density, {wording.PER_100}")
    style.name_rows(ax, range(len(rows)))
    ax.set_yticklabels([f"{wording.shortened(row.area)}, {row.year}, {row.fish.lower()}" for row in rows.itertuples()])
    style.plain_ticks(ax.xaxis)
    signs = {_LABELS[part]: _COLOURS[part] for part in parts}
    style.legend(figure, signs | {"Whole change": style.dot(palette.INK)})
    return Figure(
        "parts",
        figure,
        "The parts of each revision. Those to the right of the line raised the estimate, and those to the left "
        "lowered it.",
        f"Stacked bars that split {wording.count(len(rows), 'revision')} into "
        f"{wording.listed(CAUSES[part] for part in parts)}. The table that follows has the figures.",
    )


def _catches(catches: pd.DataFrame) -> Table:
    columns = [Column("site", "Site"), Column("date", "Date"), Column("fish", "Fish"), Column("status", "Change")]
    columns += [Column("old_counts", "Catch was"), Column("new_counts", "Catch now")]
    columns += [Column("old_area", "Area was (m²)"), Column("new_area", "Area now (m²)")]
    rows = catches.assign(fish=(catches["species"] + " " + catches["lifestage"]).map(wording.capital))
    return _table(rows, columns, "Samples of earlier years that differ, with the catch on each pass.")
