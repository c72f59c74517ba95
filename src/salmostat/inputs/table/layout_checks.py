"""Checks of a layout: settings that are invalid or unused, and columns that are missing or unread."""

import re

from salmostat.core.names import (
    header_key,
    listing,
    nearest,
    quote,
    snake_case,
)
from salmostat.core.problems import Problems
from salmostat.inputs.table.coordinates import COORDINATES
from salmostat.inputs.table.layout import Layout
from salmostat.inputs.table.presets import PRESETS
from salmostat.inputs.table.wide import (
    header_fields,
    looks_counted,
)
from salmostat.schema.inputs.limits import UnreadableError
from salmostat.schema.inputs.spec import InputSpec


def invalid_settings(layout: Layout, spec: InputSpec) -> list[UnreadableError]:
    source, faults = layout.source, []
    theirs = {*map(snake_case, layout.grid.headers), *source.columns, *source.constants} if spec.other_columns else ()
    for key in ("columns", "constants", "values", "multiply", "add"):
        for name in getattr(source, key):
            column = layout.columns.get(name)
            if (not column and name not in theirs) or name != snake_case(name) or name.startswith("source_"):
                problem = f"`{key}` names {quote(name)}, which is not a column of {spec.name}."
                faults.append(
                    UnreadableError(problem, nearest(name, list(layout.columns)) if layout.columns else "Remove it.")
                )
            elif key in ("multiply", "add") and column and column.kind not in ("integer", "number", "censored"):
                faults.append(UnreadableError(f"`{key}` names {quote(name)}, which is not a number.", "Remove it."))
    for name in source.columns.keys() & source.constants.keys():
        faults.append(UnreadableError(f"{quote(name)} is under both `columns` and `constants`.", "Keep one."))
    if spec.name == "encounters" and source.counts and not source.per_fish:
        if header_fields(source) != {"year"}:
            problem = "For encounters, `counts` must give each column's year and nothing else."
            faults.append(UnreadableError(problem, "Write it as in `counts: 'y{year}'`."))
    elif spec.name != "catches" and (source.counts or source.per_fish):
        faults.append(UnreadableError("`counts` and `per_fish` are only for catches.", "Remove them from this input."))
    return sorted(faults, key=str)


def missing_columns(layout: Layout, spec: InputSpec, reported: set[str]) -> list[UnreadableError]:
    wanted = [column.name for column in spec.columns if column.required]
    if {"date", "year"} <= layout.columns.keys():
        wanted = [name for name in wanted if name not in ("date", "year")]
        wanted += ["date"] if spec.needs_date and not (layout.has("year") or "year" in layout.in_headers) else []
    headers, faults = [header for header in layout.grid.headers if header], []
    stated = "length" in {*layout.source.columns, *layout.source.constants}
    if layout.per_fish and layout.has("length") and not (stated or layout.has("fish_length") or layout.has("width")):
        problem = "`length` means the length of river fished, but the file has no width, so this may be fish length."
        remedy = "For fish lengths, set `columns: {fish_length: ...}`. For river lengths, set `columns: {length: ...}`."
        faults.append(UnreadableError(problem, remedy, column="length"))
    if spec.name == "catches" and not layout.has("visit"):
        wanted = list(dict.fromkeys(["site", *wanted]))
    for name in wanted:
        if layout.has(name) or name in reported or name in layout.in_headers:
            continue
        if name == "count" and (layout.source.counts or layout.per_fish):
            continue
        remedy = f"Name its header under `columns`, as in `columns: {{{name}: ...}}`"
        if name == "count":
            remedy += "; set `counts` if passes have their own columns, or `per_fish` if each row is a fish"
        elif name == "fish":
            remedy += "; or, if each row is a fish's whole history, set `constants: {fish: '{row}'}`"
        elif name == "site" and spec.name in ("catches", "visits"):
            remedy += "; or, if each row is a site of its own, set `constants: {site: '{row}'}`"
        elif name == "date" and spec.name == "catches":
            remedy += "; or list the table that has the dates under `visits`; or set `constants: {year: ...}`"
        elif name in ("species", "variable", "year", "stratum", "river", "name", "cover"):
            remedy += ", or give one value for all rows under `constants`"
        problem = f"There is no column for {quote(name)}; the headers are {listing(headers, 20) or 'none'}."
        faults.append(UnreadableError(problem, f"{remedy}.", column=name))
    return faults


def report_unused_settings(layout: Layout, spec: InputSpec, problems: Problems) -> None:
    """Warn of settings that have no effect, which usually means that a column was not matched."""
    source, grid = layout.source, layout.grid
    in_counts = {
        "values": layout.in_headers | ({"count"} if layout.counts else set()),
        "add": layout.in_headers & {"year"},
    }
    for key in ("values", "multiply", "add"):
        for name in getattr(source, key):
            if not (layout.has(name) or name in in_counts.get(key, ())):
                problem = f"`{key}` names {quote(name)}, but the file has no such column."
                problems.add("warning", problem, "It had no effect. Name the header under `columns`.", grid.file)
    if spec.form != "table":
        return
    kinds = {layout.columns[name].kind for name in layout.columns if layout.has(name)}
    for key, acts, lack in (
        ("sheet", grid.form == "workbook", "the file is not a workbook"),
        ("layer", grid.form == "layer", "the file is not a GIS file"),
        ("encoding", grid.form in ("text", "layer"), "the file is not text"),
        ("crs", grid.form == "layer" or any(layout.has(one.name) for one in COORDINATES), "no coordinates were found"),
        ("date_format", "date" in kinds or layout.has("date"), "no column of dates was found"),
        ("blank_counts", spec.name == "catches", "it is only for catches"),
        ("preset", spec.name in PRESETS.get(source.preset or "", ()), f"it has no mapping for {spec.name}"),
    ):
        if getattr(source, key) and not acts:
            problems.add("warning", f"`{key}` is set, but {lack}.", "It had no effect.", grid.file)


def report_unread_counts(layout: Layout, problems: Problems) -> None:
    """Warn of columns that look like catches but are not read, as a misspelt header would silently lose a pass or a
    species.
    """
    grid, used = layout.grid, {at for places in layout.places.values() for at in places}
    uncounted = layout.per_fish and not layout.has("count")
    for at, header in enumerate(grid.headers):
        likely = looks_counted(header) or (uncounted and header_key(header) in ("number", "catch", "nooffish"))
        summed = re.search(r"(?i)total|sum\b|\ball\b", header) and not re.search(r"[1-9](?!\+)", header)
        if at not in used and likely and not summed and grid.cells[at].str.fullmatch("[0-9]+").any():
            action = "It was not counted. If it is a catch, write its header like the others, or map it."
            problems.add("warning", "This column looks like a catch.", action, grid.file, grid.header_line, header)
