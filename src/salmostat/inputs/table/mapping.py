"""From a file's headers to our columns. The cells are still text."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import cache

import pandas as pd

from salmostat.core.names import (
    fold,
    header_key,
    listing,
    quote,
    snake_case,
    species_name,
    split_unit,
    stage_name,
)
from salmostat.core.problems import Problems
from salmostat.inputs.forms.delimited import Score
from salmostat.inputs.forms.grid import TextGrid, by_value, clean
from salmostat.inputs.table.layout import Layout, as_list, find_header, known_columns, one_position
from salmostat.inputs.table.layout_checks import (
    invalid_settings,
    missing_columns,
    report_unread_counts,
    report_unused_settings,
)
from salmostat.inputs.table.wide import (
    check_columns,
    header_reader,
    listed_counts,
)
from salmostat.inputs.text.numbers import is_unit, unit_factor
from salmostat.schema.config.source import Source
from salmostat.schema.inputs.juveniles import CATCHES
from salmostat.schema.inputs.limits import UnreadableError
from salmostat.schema.inputs.spec import Column, InputSpec

_LETTER = re.compile(r"[^\W\d]")
BENCHMARK = Column("benchmark", "number", "", required=False, minimum=0)
# Names that later tables use. An extra column with one of these names gets the prefix "other_".
_TAKEN = {column.name for column in CATCHES.columns} - {"width", "length", "team"} | {
    *("x", "y", "weight", "status", "doy", "density", "lower", "upper", "benchmark", "source_file", "source_line"),
    "follows",
}


def benchmark_name(header: str) -> str:
    """Our spelling of a header of the form `benchmark_<species>_<lifestage>`; nothing for any other header."""
    match = re.fullmatch(r"benchmark_(.+)_([^_]+)", snake_case(header))
    return snake_case(f"benchmark {species_name(match[1])} {stage_name(match[2])}") if match else ""


def header_score(spec: InputSpec, source: Source) -> Score:
    """A function that counts the cells of a row that are headers of this input."""
    stated = [header for headers in source.columns.values() for header in as_list(headers)]
    ours = [name for column in known_columns(spec).values() for name in (column.name, *column.aliases)]
    keys = {*map(header_key, [*ours, *stated, *source.keep])} - {""}
    counted = header_reader(source)

    @cache
    def is_header(cell: str) -> bool:
        cell = clean(cell)
        try:
            return header_key(cell) in keys or header_key(split_unit(cell)[0]) in keys or counted(cell) is not None
        except UnreadableError:  # a row of data may look like a faulty header; a real one is reported when it is read
            return False

    return lambda row: sum(is_header(cell) for cell in set(row) if len(cell) < 100 and _LETTER.search(cell))


def find_layout(grid: TextGrid, spec: InputSpec, source: Source, problems: Problems) -> Layout | None:
    """Match the headers, or report every reason why they cannot be."""
    layout = Layout(grid, source, known_columns(spec))
    faults = invalid_settings(layout, spec)
    for step in (_place_stated, _place_counts, _place_ours):
        faults += step(layout)
    if spec.form != "table":
        faults = [fault for fault in faults if not _passed_over(fault, layout, problems)]
    faults += missing_columns(layout, spec, {fault.column for fault in faults})
    faults += [fault for header in source.keep if isinstance(fault := find_header(header, grid), UnreadableError)]
    for fault in faults:
        problems.add("error", fault.problem, fault.action, grid.file, grid.header_line, fault.column)
    if faults:
        return None
    if layout.counts or layout.per_fish:
        report_unread_counts(layout, problems)
    if spec.other_columns:
        _place_others(layout, spec)
    report_unused_settings(layout, spec, problems)
    # The user mapped these headers, so unknown words in brackets may not be a unit, and get only a warning.
    for name in (name for name in source.columns if len(layout.places[name]) == 1 and not _convert_unit(layout, name)):
        problem = f"The header may give a unit, but not one that can be converted to {layout.columns[name].unit}."
        action = f"Values were taken as {layout.columns[name].unit}. If not, set `multiply: {{{name}: ...}}`."
        problems.add("warning", problem, action, grid.file, grid.header_line, name)
    for name, factor in layout.factors.items():
        problem = f"The header says that the unit is not {layout.columns[name].unit}."
        problems.add("note", problem, f"Values were multiplied by {factor:g}.", grid.file, grid.header_line, name)
    return layout


def matched_headers(grid: TextGrid, spec: InputSpec, source: Source) -> Layout:
    """As much of the layout as can be matched, even where `find_layout` would refuse it."""
    layout = Layout(grid, source, known_columns(spec))
    for step in (_place_stated, _place_counts, _place_ours):
        with suppress(UnreadableError):
            step(layout)
    layout.places = {name: places for name, places in layout.places.items() if places}
    for name in source.columns.keys() & layout.places.keys():
        if len(layout.places[name]) == 1:
            _convert_unit(layout, name)
    if spec.other_columns:
        _place_others(layout, spec)
    return layout


def kept_cells(layout: Layout, problems: Problems) -> pd.DataFrame:
    """The rows that `keep` asks for."""
    grid, cells = layout.grid, layout.grid.cells
    for header, values in layout.source.keep.items():
        column = cells[find_header(header, grid)]
        wanted = by_value(column, fold).isin([*map(fold, values)]) | cells.index.isin(grid.broken)
        if len(cells) and not wanted.any():
            problem = f"No row has {listing(values)} here; the values are {listing(column.unique())}."
            problems.add("error", problem, "Correct `keep` for this input.", grid.file, grid.header_line, header)
            return cells[wanted]
        found = by_value(column[~wanted], lambda value: f"{quote(value)} is not among the values in `keep`.", object)
        for line, problem in zip(found.index.tolist(), found.tolist(), strict=True):
            problems.add("note", problem, "The row was left out.", grid.file, line, header)
        cells = cells[wanted]
    return cells


def _passed_over(fault: UnreadableError, layout: Layout, problems: Problems) -> bool:
    """Skip an unclear optional attribute of a GIS layer with a warning, since layers have many unrelated attributes."""
    column = layout.columns.get(fault.column)
    if column is None or column.required or column.name in layout.source.columns:
        return False
    layout.places.pop(column.name, None)
    problems.add("warning", fault.problem, f"It was not read. {fault.action}", layout.grid.file, None, column.name)
    return True


def _place_stated(layout: Layout) -> list[UnreadableError]:
    faults = []
    for name, headers in layout.source.columns.items():
        found = [find_header(header, layout.grid) for header in as_list(headers)]
        layout.places[name] = [at for at in found if isinstance(at, int)]
        faults += [fault for fault in found if isinstance(fault, UnreadableError)]
    return faults


def _place_counts(layout: Layout) -> list[UnreadableError]:
    if not layout.source.counts:
        return []
    if "year" in layout.in_headers and (layout.has("year") or layout.has("date")):
        return [UnreadableError("`counts` gives the year, and so does `columns` or `constants`.", "Keep one.")]
    if isinstance(layout.source.counts, dict):
        return _place_listed(layout)
    read, headers = header_reader(layout.source), layout.grid.headers
    used = {at for places in layout.places.values() for at in places}
    for at, header in enumerate(headers):
        if at in used or header_key(header) in map(header_key, layout.columns) or not (counted := read(header)):
            continue
        if header in layout.counts:
            return [UnreadableError(f"The header {quote(header)} appears twice.", "Give each column its own header.")]
        if not {"total", "totals", "all"} & {counted.species} and not counted.lifestage.lower().startswith("total"):
            layout.counts[header], layout.places[header] = counted, [at]
    if not layout.counts:
        problem = f"No header fits the pattern {quote(layout.source.counts)}."
        return [UnreadableError(problem, f"Correct `counts`; the headers are {listing(filter(None, headers), 30)}.")]
    check_columns(layout.counts)
    return []


def _place_listed(layout: Layout) -> list[UnreadableError]:
    faults = []
    for header, counted in listed_counts(layout.source).items():
        if isinstance(at := find_header(header, layout.grid), UnreadableError):
            faults.append(at)
        elif (theirs := layout.grid.headers[at]) in layout.counts:
            faults.append(UnreadableError(f"`counts` lists the header {quote(theirs)} twice.", "Keep one."))
        elif theirs in layout.columns:
            problem = f"`counts` lists {quote(theirs)}, which is the name of one of salmostat's own columns."
            faults.append(UnreadableError(problem, "Name it under `columns`, or rename it in the file."))
        else:
            layout.counts[theirs], layout.places[theirs] = counted, [at]
    if not faults:
        check_columns(layout.counts)
    return faults


def _place_ours(layout: Layout) -> list[UnreadableError]:
    """Match the headers that are our column names or their aliases, with or without a unit."""
    grid, faults = layout.grid, []
    counts = {layout.places[header][0] for header in layout.counts}
    # A header that the config maps to another column is not matched by name too, unless it is one of several joined.
    given = {places[0] for places in layout.places.values() if len(places) == 1} | counts
    free = {at: header for at, header in enumerate(grid.headers) if at not in given}
    keys = [
        {at: header_key(text) for at, text in free.items()},
        {at: header_key(split_unit(text)[0]) for at, text in free.items()},
    ]
    measures = {at for at, text in free.items() if is_unit(split_unit(text)[1])}
    in_headers = layout.in_headers | ({"date"} if "year" in layout.in_headers else set())
    for name, column in layout.columns.items():
        if layout.has(name) or name in in_headers or (name == "count" and layout.source.counts):
            continue
        names = [header_key(one) for one in (name, *column.aliases)]
        # `lake_ha` is a lake's area, so it must not be matched to the yes-or-no column `lake`.
        words = column.kind in ("id", "text") and not column.required
        tries = (
            [at for at, key in by.items() if key == one and not (words and at in measures)]
            for one in names
            for by in keys
        )
        if not (found := next(filter(None, tries), None)):
            continue
        if isinstance(at := one_position(found, grid, name), UnreadableError):
            faults += [] if column.lenient else [at]
            continue
        if (
            name == "area"
            and not column.required
            and not split_unit(grid.headers[at])[1]
            and _names_districts(grid.cells[at])
        ):
            continue
        layout.places[name] = [at]
        if name == "count" and re.search(r"(?i)\bper (?!run|pass)|/|m[2²-]|density", split_unit(grid.headers[at])[1]):
            problem = f"The header {quote(grid.headers[at])} gives a density or a rate, and not the fish caught."
            faults.append(UnreadableError(problem, "Name the column of fish caught under `columns`.", column=name))
        elif column.lenient and not _convert_unit(layout, name):
            del layout.places[name]
        elif not _convert_unit(layout, name):
            problem = f"The header {quote(grid.headers[at])} gives a unit that cannot be converted to {column.unit}."
            remedy = f"Set `multiply: {{{name}: ...}}` to the factor, or to 1 if the values are in {column.unit}."
            faults.append(UnreadableError(problem, remedy, column=name))
    return faults


def _names_districts(cells: pd.Series) -> bool:
    return bool(cells.str.match("[A-Za-z]{3}").all() and len(cells) and not cells.str.contains("[0-9]").any())


def _convert_unit(layout: Layout, name: str) -> bool:
    """Note the factor that a header's unit calls for; false if the unit is not understood."""
    stated = split_unit(layout.grid.headers[layout.places[name][0]])[1]
    wanted = layout.columns[name].unit if name in layout.columns else ""
    if not stated or not wanted or name in layout.source.multiply or stated == wanted:
        return True
    factor = unit_factor(stated, wanted)
    if factor not in (None, 1):
        layout.factors[name] = factor or 1
    return factor is not None


def _place_others(layout: Layout, spec: InputSpec) -> None:
    used = {places[0] for places in layout.places.values() if len(places) == 1}
    for at, header in enumerate(layout.grid.headers):
        name = snake_case(header)
        if at in used or not name or name in ("source_file", "source_line"):
            continue
        name = benchmark_name(header) or name
        if name in layout.columns or (name in _TAKEN and spec.located):
            name = f"other_{name}"
        while layout.has(name):
            name += "_2"
        layout.places[name] = [at]
    for name in [*layout.places, *layout.source.constants]:
        if name.startswith("benchmark_") and name not in layout.counts:
            layout.columns[name] = replace(BENCHMARK, name=name)
