"""The river that each survey stands for, how that changed, and its benchmark."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, Heading, LeftOut, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.rivers.network import line_width
from salmostat.report.draw import maps, palette, style
from salmostat.report.draw.colour_classes import classes_of
from salmostat.report.draw.geography import BaseMap, areas, base_map
from salmostat.rivers.frame import LEFT_OUT, WHOLE, surveyed_strata

CHAPTER = Chapter(
    title="The sample frame",
    order=721,
    joins="network",
    batch="rivers",
    needs=("network", "frame", "frame_lengths", "frame_changes", "edge_benchmarks", "area_benchmarks"),
    uses=("boundaries", "grades"),
    absent="Add the `network` input, or `elevation` to derive the rivers from.",
)

MOST_PANELS = 4
_CHANGES = {"added": palette.GREEN, "removed": palette.RED, "moved": palette.PURPLE}
_STRATA = [colour for colour in palette.SERIES if colour != palette.SKY]
_KEPT = "#7fb2d6"
_REASONS = {"order": "River orders", "barrier": "Barriers", "exclusion": "Exclusions", "stratum": "Strata"}


def write(results: Results) -> Iterator[Block]:
    frames, base = results.get("frame"), base_map(results)
    if frames is None or base is None:
        yield LeftOut("The sample frame", "No river is in it: check `frame` in the config, and the strata's outlines.")
        return
    # The frame to describe is that of the latest survey, not of one that is only planned.
    years, graded = frames["year"].dropna(), results.get("grades")
    surveyed = years if graded is None else years[years.isin(graded["year"])]
    year = surveyed.max() if len(surveyed) else years.max() if len(years) else None
    frame, lengths = _of_year(frames, year), _of_year(results["frame_lengths"], year)
    name = "The frame" if year is None else f"The {year} frame"
    named = surveyed_strata(lengths)["stratum"]
    strata = f", in {wording.count(len(named), 'stratum', 'strata')}" if len(named) > 1 else ""
    yield Finding(
        f"{name} holds {wording.number(frame['length_km'].sum(), 0)} km of river{strata}: "
        f"{wording.percent(frame['length_km'].sum() / results['network']['length_km'].sum())} of the network."
    )
    if (outside := lengths["no_stratum_km"].sum()) >= 0.05:
        yield Finding(f"{wording.number(outside, 1)} km of river is in no stratum, so no survey stands for it.")
    orders = sorted(set(frame["order"]))
    yield Paragraph(
        "The frame is the river that a survey stands for. This one has rivers of "
        f"order{'s' * (len(orders) > 1)} {wording.listed(orders, 15)}, less any that lie in lakes, above impassable "
        "barriers or in excluded areas."
    )
    figure, [ax] = maps.map_figure(base)
    outlines = areas(results, "stratum")
    # Strata with no outlines are told apart by colour, while there are colours enough.
    coloured = outlines.empty and 1 < len(named) <= len(_STRATA)
    colours = dict(zip(named, _STRATA, strict=False)) if coloured else {"In the frame": palette.BLUE}
    each = frame["stratum"].map(colours).tolist() if coloured else palette.BLUE
    maps.draw_lines(ax, frame["geometry"], each, line_width(len(frame)))
    maps.draw_areas(ax, outlines, "none", palette.MUTED, 0.6, zorder=2.5)
    entries = {label: style.line(colour) for label, colour in (colours | {"Other rivers": palette.RIVER}).items()}
    style.legend(figure, entries | ({"Stratum": style.line(palette.MUTED, width=0.6)} if len(outlines) else {}))
    yield Figure(
        "map", figure, f"{name}: the rivers that the survey stands for.", "Map of the rivers that are in the frame."
    )
    columns = [Column("stratum", "Stratum")] if set(lengths["stratum"]) != {WHOLE} else []
    shown = {"frame_km": "in the frame"} | {
        column: label for column, label in LEFT_OUT.items() if lengths[column].any()
    }
    columns += [Column(column, wording.capital(label), digits=1) for column, label in shown.items()]
    yield Table(lengths, columns, f"{name} and the river left out of it, in km.", source="frame_lengths")
    yield from _changes(results, frames, base)
    yield from _benchmarks(results, frame, year, base)


def _of_year(table: pd.DataFrame, year: int | None) -> pd.DataFrame:
    return table if year is None else table[table["year"] == year]


def _changes(results: Results, frames: pd.DataFrame, base: BaseMap) -> Iterator[Block]:
    if frames["year"].nunique() < 2:
        return
    yield Heading("Changes between surveys")
    changes = results.get("frame_changes")
    if changes is None:
        yield Paragraph(f"The frame is the same in {wording.years(frames['year'])}.")
        return
    steps = list(changes.groupby(["previous_year", "year"]))[-MOST_PANELS:]
    (before, after), latest = steps[-1]
    km = latest.groupby("change")["length_km"].sum()
    verbs = {"added": "was added", "removed": "was removed", "moved": "changed stratum"}
    parts = [f"{wording.number(km[change], 1)} km of river {verb}" for change, verb in verbs.items() if change in km]
    yield Finding(f"Between {before} and {after}, {wording.listed(parts)}.")
    yield Paragraph("A mean density can change with its frame alone, so compare years on a frame that they share.")
    figure, axes = maps.map_figure(base, [f"{first} to {second}" for (first, second), _ in steps], rivers=False)
    for ax, ((_, year), changed) in zip(axes, steps, strict=True):
        frame = _of_year(frames, year)
        width = line_width(len(frame))
        maps.draw_lines(ax, frame["geometry"], _KEPT, width)
        maps.draw_areas(ax, areas(results, "stratum"), "none", palette.MUTED, 0.6, zorder=2.5)
        maps.draw_lines(ax, changed["geometry"], changed["change"].map(_CHANGES).tolist(), width + 0.6, zorder=3)
    shown = {change for _, changed in steps for change in changed["change"]}
    labels = {"added": "Added", "removed": "Removed", "moved": "Moved to another stratum"}
    entries = {labels[change]: style.line(colour, width=2) for change, colour in _CHANGES.items() if change in shown}
    style.legend(figure, {"In both frames": style.line(_KEPT), **entries})
    yield Figure("changes", figure, "Changes to the frame.", f"Map of the frame, on which {wording.listed(parts)}.")
    table = changes.assign(stratum=changes["stratum"].fillna(changes["previous_stratum"]))
    table = table.groupby(["year", "stratum", "change", "reason"], as_index=False)["length_km"].sum()
    columns = [
        Column("year", "Survey", show=str),
        Column("stratum", "Stratum"),
        Column("change", "Change", show=wording.capital),
        Column("reason", "Through a change in", show=_REASONS.__getitem__),
        Column("length_km", "Length (km)", digits=1),
    ]
    yield Table(table, columns, "Each change from the survey before.", source="frame_changes")


def _benchmarks(results: Results, frame: pd.DataFrame, year: int | None, base: BaseMap) -> Iterator[Block]:
    edges, means = results.get("edge_benchmarks"), results.get("area_benchmarks")
    if edges is None or means is None or edges["benchmark"].isna().all():
        why = "Add `benchmark_<species>_<lifestage>` columns to the network, or fit a benchmark to the catches."
        yield LeftOut("The benchmark along the rivers", why)
        return
    yield Heading("The benchmark along the rivers")
    if (edges["source"] == "fitted").any():
        fitted = edges[edges["source"] == "fitted"].drop_duplicates(["species", "lifestage"])
        yield Caution(
            f"The benchmark for {wording.listed(fitted['species'] + ' ' + fitted['lifestage'])} was fitted here to "
            "this project's own catches. It is not an official benchmark."
        )
    for species, rows in list(edges.groupby("species"))[:MOST_PANELS]:
        for stage, values in rows.groupby("lifestage"):
            yield _benchmark_map(f"{species} {stage}", values, frame, base)
    means = _of_year(means[(means["frame"] == "surveyed") & means["scale"].isin(["national", "stratum"])], year)
    means = means.assign(kind=means["species"] + " " + means["lifestage"]).drop_duplicates(["name", "kind"])
    table = means.pivot(index=["scale", "name"], columns="kind", values="benchmark").reset_index()
    table.loc[table["scale"] == "national", "name"] = "Whole frame"
    columns = [Column(kind, wording.capital(kind), digits=1, scale=100) for kind in table.columns[2:9]]
    caption = f"The benchmark, in fish {wording.PER_100}, averaged along the frame."
    yield Table(table, [Column("name", "Stratum"), *columns], caption, source="area_benchmarks")


def _benchmark_map(kind: str, edges: pd.DataFrame, frame: pd.DataFrame, base: BaseMap) -> Figure:
    values = 100 * frame["edge"].map(edges.set_index("edge")["benchmark"]).sort_values(na_position="first")
    # A thin line needs a dark colour, so the scale loses its yellow.
    classes = classes_of(values, colours=palette.SEQUENTIAL[1:])
    figure, [ax] = maps.map_figure(base, rivers=False, tallest=3.4 if len(frame) < 10_000 else 7)
    lines = frame["geometry"][values.index]
    maps.draw_lines(ax, lines, classes.colours(values), max(1.3 * line_width(len(frame)), 0.8))
    style.legend(
        figure, classes.entries | ({"None": palette.NO_DATA} if values.isna().any() else {}), f"Fish {wording.PER_100}"
    )
    fitted = ", fitted here" if edges["source"].iloc[0] == "fitted" else ""
    alt = f"Map of the frame, coloured from {wording.interval(values.min(), values.max())} fish {wording.PER_100}."
    return Figure(f"benchmark {kind}", figure, f"The benchmark for {kind}{fitted}.", alt)
