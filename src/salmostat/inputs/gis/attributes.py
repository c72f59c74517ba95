"""A layer's attributes, handed to the table reader."""

from dataclasses import replace

import pandas as pd

from salmostat.core.names import header_key, listing, quote, snake_case
from salmostat.core.problem_text import under_own_headers
from salmostat.core.problems import Problems
from salmostat.inputs.forms.grid import keep_as_text, layer_grid
from salmostat.inputs.gis.files import GisError, GisFile
from salmostat.inputs.table.cells import DTYPES, CellReader
from salmostat.inputs.table.mapping import BENCHMARK, benchmark_name, find_layout, kept_cells
from salmostat.inputs.table.rows import PLACE
from salmostat.schema.config.source import Source
from salmostat.schema.inputs.spec import InputSpec


def read_attributes(attributes: pd.DataFrame, file: GisFile, spec: InputSpec, problems: Problems) -> pd.DataFrame:
    """The kept features' columns under our names, indexed by position in the file.

    An impossible value is an error, and becomes blank. Its feature stays, as a river with a line missing would
    fall in two.
    """
    grid, found = layer_grid(attributes, file.name), Problems()
    benchmarks = _benchmarks(grid.headers, file.source) if spec.name == "network" else {}
    spec = replace(spec, columns=(*spec.columns, *(replace(BENCHMARK, name=name) for name in benchmarks)))
    source = _settled(file, spec, grid.headers, benchmarks, problems)
    if layout := find_layout(grid, spec, source, found):
        keep_as_text(grid, layout.needed)
        cells = kept_cells(layout, found)
    if not layout or found.errors:
        problems.extend(found)
        first = found.errors[0]
        raise GisError(file.name, first.problem, first.action, first.column)
    if spec.name == "network":
        _report_unread_benchmarks(grid.headers, layout.needed, file, found)
    reader = CellReader(layout, cells, found)
    table = reader.table[PLACE].copy()
    for column in spec.columns:
        blank = pd.Series(index=cells.index, dtype=DTYPES.get(column.kind, "str"))
        table[column.name] = reader.read(column.name) if layout.has(column.name) else blank
    problems.extend(under_own_headers(found, [{file.name: layout.headers}]))
    return table.set_axis(table.index - 1)


def _benchmarks(headers: list[str], source: Source) -> dict[str, str]:
    """The benchmarks that the file or the config names, each with the header that is named for it, if any."""
    stated = {name: "" for name in [*source.columns, *source.constants, *source.values] if benchmark_name(name)}
    named: dict[str, str] = {}
    for header in headers:
        if name := benchmark_name(header):
            own = snake_case(header)
            # A header keeps its own spelling if the config uses that, or if another header has ours.
            taken = own in {*stated, *source.multiply, *source.add} or name in {*named, *map(snake_case, headers)}
            named.setdefault(own if taken else name, header)
    return dict(sorted((stated | named).items()))


def _report_unread_benchmarks(headers: list[str], read: set[int], file: GisFile, problems: Problems) -> None:
    """Warn of benchmark columns that were not read.

    A shapefile cuts headers to ten letters, which loses the species.
    """
    for header in (header for at, header in enumerate(headers) if at not in read):
        if header_key(header).startswith("benchma") and not benchmark_name(header):
            problem = f"The header {quote(header)} looks like a benchmark, but names no species and life stage."
            action = f"It was not read. Name it, as in `columns: {{benchmark_salmon_fry: {header}}}`."
            problems.add("warning", problem, action, file.name)


def _settled(
    file: GisFile, spec: InputSpec, headers: list[str], benchmarks: dict[str, str], problems: Problems
) -> Source:
    """The source with ambiguous mappings resolved.

    In a table these are errors, but users often cannot edit a published layer.
    """
    source = file.source
    columns, constants = dict(source.columns), dict(source.constants)
    for name in sorted(columns.keys() & constants.keys()):
        del constants[name]
        problem = f"{quote(name)} is under both `columns` and `constants`."
        problems.add("warning", problem, "The column was used. Keep one.", file.name)
    for name in (column.name for column in spec.columns if column.name not in {*columns, *constants}):
        alike = [header for header in headers if header_key(header) == header_key(benchmarks.get(name) or name)]
        # One header may give two benchmarks, or both the first year and the last.
        if len(alike) > 1 or (alike and (name in benchmarks or name.endswith("_year"))):
            columns[name] = name if name in alike else alike[0]
        if len(alike) > 1:
            action = f"{quote(columns[name])} was used. To use another, name it under `columns`."
            problems.add("warning", f"The headers {listing(alike)} could each be {quote(name)}.", action, file.name)
    return source.model_copy(update={"columns": columns, "constants": constants})
