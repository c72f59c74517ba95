"""From a file's headers to our columns. The cells are still text."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cache

import pandas as pd

from salmostat.core.names import (
    fold,
    header_key,
    listing,
    nearest,
    quote,
    snake_case,
    species_name,
    split_unit,
    stage_name,
)
from salmostat.core.problems import Problems
from salmostat.inputs.forms.delimited import Score
from salmostat.inputs.forms.grid import Grid, by_value, clean
from salmostat.inputs.table.coordinates import COORDINATES
from salmostat.inputs.table.presets import PRESETS
from salmostat.inputs.table.wide import (
    Counted,
    check_columns,
    header_fields,
    header_reader,
    listed_counts,
    looks_counted,
)
from salmostat.inputs.text.numbers import is_unit, unit_factor
from salmostat.schema.config.source import Source
from salmostat.schema.inputs.juveniles import CATCHES, SITE_COLUMNS
from salmostat.schema.inputs.limits import UnreadableError
from salmostat.schema.inputs.spec import Column, InputSpec

_LETTER = re.compile(r"[^\W\d]")
BENCHMARK = Column("benchmark", "number", "", required=False, minimum=0)
# Names that later tables use. A column of the user's that has one, and is not ours, gets "other_" before it.
_TAKEN = {column.name for column in CATCHES.columns} - {"width", "length", "team"} | {
    *("x", "y", "weight", "status", "doy", "density", "lower", "upper", "benchmark", "source_file", "source_line"),
    "follows",
}


@dataclass
class Layout:
    """Where a file keeps each column: positions in its grid, by our name. Wide counts go by their own headers."""

    grid: Grid
    source: Source
    columns: dict[str, Column]
    places: dict[str, list[int]] = field(default_factory=dict)
    counts: dict[str, Counted] = field(default_factory=dict)
    factors: dict[str, float] = field(default_factory=dict)

    def has(self, name: str) -> bool:
        return name in self.places or name in self.source.constants

    @property
    def in_headers(self) -> set[str]:
        """Which of species, lifestage, pass and year the headers of the counts give."""
        return header_fields(self.source)

    @property
    def per_fish(self) -> bool:
        return self.source.per_fish or (self.has("fish_length") and not self.has("count") and not self.counts)

    @property
    def whole_visits(self) -> bool:
        """Whether each row holds a whole visit, and not only one species, life stage or pass of it."""
        several = any(counted.species or counted.lifestage for counted in self.counts.values())
        return several and not self.per_fish and not {"species", "lifestage", "age", "pass"} & self.places.keys()

    @property
    def needed(self) -> set[int]:
        """The positions of the columns that are read, or that `keep` looks at."""
        kept = [at for header in self.source.keep if isinstance(at := _locate(header, self.grid), int)]
        return {*kept, *(at for places in self.places.values() for at in places)}

    @property
    def headers(self) -> dict[str, str]:
        return {name: " + ".join(self.grid.headers[at] for at in places) for name, places in self.places.items()}


def known_columns(spec: InputSpec) -> dict[str, Column]:
    """Every column that has a meaning in this input."""
    extra = (*(SITE_COLUMNS if spec.name in ("catches", "visits") else ()), *(COORDINATES if spec.located else ()))
    return {column.name: column for column in (*extra, *spec.columns)}


def benchmark_name(header: str) -> str:
    """Our spelling of a header of the form `benchmark_<species>_<lifestage>`; nothing for any other header."""
    match = re.fullmatch(r"benchmark_(.+)_([^_]+)", snake_case(header))
    return snake_case(f"benchmark {species_name(match[1])} {stage_name(match[2])}") if match else ""


def header_score(spec: InputSpec, source: Source) -> Score:
    """A function that counts the cells of a row that are headers of this input."""
    stated = [header for headers in source.columns.values() for header in _as_list(headers)]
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


def find_layout(grid: Grid, spec: InputSpec, source: Source, problems: Problems) -> Layout | None:
    """Match the headers, or report every reason why they cannot be."""
    layout = Layout(grid, source, known_columns(spec))
    faults = _unknown_names(layout, spec)
    for step in (_place_stated, _place_counts, _place_ours):
        faults += step(layout)
    if spec.form != "table":
        faults = [fault for fault in faults if not _passed_over(fault, layout, problems)]
    faults += _missing(layout, spec, {fault.column for fault in faults})
    faults += [fault for header in source.keep if isinstance(fault := _locate(header, grid), UnreadableError)]
    for fault in faults:
        problems.add("error", fault.problem, fault.action, grid.file, grid.header_line, fault.column)
    if faults:
        return None
    if layout.counts or layout.per_fish:
        _report_unread_counts(layout, problems)
    if spec.other_columns:
        _place_others(layout, spec)
    _report_idle_keys(layout, spec, problems)
    # The user chose these headers, so words in brackets that are no known unit may be no unit at all.
    for name in (name for name in source.columns if len(layout.places[name]) == 1 and not _convert_unit(layout, name)):
        problem = f"The header may give a unit, but not one that can be turned into {layout.columns[name].unit}."
        action = f"Values were taken as {layout.columns[name].unit}. If not, set `multiply: {{{name}: ...}}`."
        problems.add("warning", problem, action, grid.file, grid.header_line, name)
    for name, factor in layout.factors.items():
        problem = f"The header says that the unit is not {layout.columns[name].unit}."
        problems.add("note", problem, f"Values were multiplied by {factor:g}.", grid.file, grid.header_line, name)
    return layout


def matched_headers(grid: Grid, spec: InputSpec, source: Source) -> Layout:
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


def position_of(header: str, grid: Grid) -> int | None:
    """Where a header that the config names is, if the file has it."""
    return at if isinstance(at := _locate(header, grid), int) else None


def kept_cells(layout: Layout, problems: Problems) -> pd.DataFrame:
    """The rows that `keep` asks for."""
    grid, cells = layout.grid, layout.grid.cells
    for header, values in layout.source.keep.items():
        column = cells[_locate(header, grid)]
        wanted = by_value(column, fold).isin([*map(fold, values)]) | cells.index.isin(grid.broken)
        if len(cells) and not wanted.any():
            problem = f"No row has {listing(values)} here; the values are {listing(column.unique())}."
            problems.add("error", problem, "Mend `keep` for this input.", grid.file, grid.header_line, header)
            return cells[wanted]
        found = by_value(column[~wanted], lambda value: f"{quote(value)} is not among the values in `keep`.", object)
        for line, problem in zip(found.index.tolist(), found.tolist(), strict=True):
            problems.add("note", problem, "The row was left out.", grid.file, line, header)
        cells = cells[wanted]
    return cells


def _passed_over(fault: UnreadableError, layout: Layout, problems: Problems) -> bool:
    """Many attributes of a layer were not meant for us, so an optional one that is unclear is only left unread."""
    column = layout.columns.get(fault.column)
    if column is None or column.required or column.name in layout.source.columns:
        return False
    layout.places.pop(column.name, None)
    problems.add("warning", fault.problem, f"It was not read. {fault.action}", layout.grid.file, None, column.name)
    return True


def _as_list(headers: str | list[str]) -> list[str]:
    return [headers] if isinstance(headers, str) else headers


def _locate(header: str, grid: Grid) -> int | UnreadableError:
    """The position of a header that the config names, by the most exact match there is."""
    for same in (clean, fold, header_key, lambda text: header_key(split_unit(text)[0])):
        found = [at for at, theirs in enumerate(grid.headers) if same(theirs) == same(header) != ""]
        if found:
            return _only(found, grid, header)
    close = get_close_matches(header.lower(), {theirs.lower(): theirs for theirs in grid.headers}, n=1)
    hint = f"Did you mean {listing(one for one in grid.headers if one.lower() in close)}?" if close else ""
    return UnreadableError(
        f"The config names the header {quote(header)}, which the file lacks.",
        hint or f"Its headers are {listing(filter(None, grid.headers), 30) or 'none'}.",
    )


def _only(found: list[int], grid: Grid, name: str) -> int | UnreadableError:
    if all(grid.cells[at].equals(grid.cells[found[0]]) for at in found[1:]):
        return found[0]
    return UnreadableError(
        f"The headers {listing(grid.headers[at] for at in found)} could each be {quote(name)}.",
        "Choose one under `columns`, or rename the others.",
        column=name,
    )


def _unknown_names(layout: Layout, spec: InputSpec) -> list[UnreadableError]:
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


def _place_stated(layout: Layout) -> list[UnreadableError]:
    faults = []
    for name, headers in layout.source.columns.items():
        found = [_locate(header, layout.grid) for header in _as_list(headers)]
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
        return [UnreadableError(problem, f"Mend `counts`; the headers are {listing(filter(None, headers), 30)}.")]
    check_columns(layout.counts)
    return []


def _place_listed(layout: Layout) -> list[UnreadableError]:
    faults = []
    for header, counted in listed_counts(layout.source).items():
        if isinstance(at := _locate(header, layout.grid), UnreadableError):
            faults.append(at)
        elif (theirs := layout.grid.headers[at]) in layout.counts:
            faults.append(UnreadableError(f"`counts` lists the header {quote(theirs)} twice.", "Keep one."))
        elif theirs in layout.columns:
            problem = f"`counts` lists {quote(theirs)}, which is the name of one of our columns."
            faults.append(UnreadableError(problem, "Name it under `columns`, or rename it in the file."))
        else:
            layout.counts[theirs], layout.places[theirs] = counted, [at]
    if not faults:
        check_columns(layout.counts)
    return faults


def _place_ours(layout: Layout) -> list[UnreadableError]:
    """Headers that are our names, perhaps with a unit, or are their aliases."""
    grid, faults = layout.grid, []
    counts = {layout.places[header][0] for header in layout.counts}
    # A header that the config gives another meaning does not also keep its own, unless it is only part of a name.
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
        # `lake_ha` is a measure of a lake, and does not say whether there is one.
        words = column.kind in ("id", "text") and not column.required
        tries = (
            [at for at, key in by.items() if key == one and not (words and at in measures)]
            for one in names
            for by in keys
        )
        if not (found := next(filter(None, tries), None)):
            continue
        if isinstance(at := _only(found, grid, name), UnreadableError):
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
            problem = f"The header {quote(grid.headers[at])} gives a unit that cannot be turned into {column.unit}."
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


def _missing(layout: Layout, spec: InputSpec, reported: set[str]) -> list[UnreadableError]:
    wanted = [column.name for column in spec.columns if column.required]
    if {"date", "year"} <= layout.columns.keys():
        wanted = [name for name in wanted if name not in ("date", "year")]
        wanted += ["date"] if spec.needs_date and not (layout.has("year") or "year" in layout.in_headers) else []
    headers, faults = [header for header in layout.grid.headers if header], []
    stated = "length" in {*layout.source.columns, *layout.source.constants}
    if layout.per_fish and layout.has("length") and not (stated or layout.has("fish_length") or layout.has("width")):
        problem = "`length` is that of the river fished, but with no width beside it this may be the fish's."
        remedy = "If so, map it: `columns: {fish_length: ...}`. If not, say so with `columns: {length: ...}`."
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


def _report_idle_keys(layout: Layout, spec: InputSpec, problems: Problems) -> None:
    """A setting that finds nothing to act on is most often a sign that a column was missed."""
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


def _report_unread_counts(layout: Layout, problems: Problems) -> None:
    """A header that is misspelt, or written in another way, would take its pass or its species away unseen."""
    grid, used = layout.grid, {at for places in layout.places.values() for at in places}
    uncounted = layout.per_fish and not layout.has("count")
    for at, header in enumerate(grid.headers):
        likely = looks_counted(header) or (uncounted and header_key(header) in ("number", "catch", "nooffish"))
        summed = re.search(r"(?i)total|sum\b|\ball\b", header) and not re.search(r"[1-9](?!\+)", header)
        if at not in used and likely and not summed and grid.cells[at].str.fullmatch("[0-9]+").any():
            action = "It was not counted. If it is a catch, write its header like the others, or mend the mapping."
            problems.add("warning", "This column looks like a catch.", action, grid.file, grid.header_line, header)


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
