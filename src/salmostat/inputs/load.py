"""Reading table inputs. Bad data raises no exception: it is reported, and the usable rows are returned."""

from collections.abc import Collection
from functools import cache
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numpy as np
import pandas as pd

from salmostat.core.names import fold, listing
from salmostat.core.problems import Problems
from salmostat.inputs.catches.assemble import assemble_catches
from salmostat.inputs.catches.join import with_site_sizes
from salmostat.inputs.forms.workbook import READ, merge_sheets
from salmostat.inputs.table.cells import CellReader
from salmostat.inputs.table.corrections import apply_corrections, read_corrections
from salmostat.inputs.table.histories import one_row_a_capture
from salmostat.inputs.table.rows import (
    PLACE,
    commonest_first,
    first_of_group,
    group_numbers,
    join_spellings,
    other_lines,
    reject,
)
from salmostat.inputs.table.typed import TypedFile, open_files, stack, type_file
from salmostat.inputs.table.years import by_year
from salmostat.project.input_files import SPELLED_AS, near_misses
from salmostat.schema.config.model import Config
from salmostat.schema.config.source import Source
from salmostat.schema.inputs import CROSS_CHECKS, SPECS
from salmostat.schema.inputs.juveniles import CATCHES, JOINED_CATCHES, VISITS
from salmostat.schema.inputs.spec import InputSpec


def load_input(name: str, config: Config, root: Path, problems: Problems) -> pd.DataFrame:
    """The checked table of one input. `attrs["headers"]` gives, for each file, the header of each of our columns."""
    return load_tables(name, config, root, problems)[name]


def load_tables(name: str, config: Config, root: Path, problems: Problems) -> dict[str, pd.DataFrame]:
    """The checked table of one input. Catches also give `visits`, `fish`, `catch_totals` and the length breaks."""
    if name == "corrections":
        failed: list[str] = []
        table = read_corrections(config, root, problems, failed)
        table.attrs = _record([], failed, [], root)
        return {name: table}
    if name == "catches":
        return _read_catches(config, root, problems)
    if name == "visits" and "catches" in config.inputs:
        # Visits and catches are read together, and their problems are reported with the catches.
        return {name: _read_catches(config, root, Problems())[name]}
    return read_sources(SPECS[name], config.inputs.get(name, []), config, root, problems)


def load_all(names: Collection[str], config: Config, root: Path, problems: Problems) -> dict[str, pd.DataFrame]:
    """All the tables of these inputs, with no file read twice."""
    tables: dict[str, pd.DataFrame] = {}
    for name in sorted(names, key=lambda name: name == "visits"):
        if name not in tables:
            tables |= load_tables(name, config, root, problems)
    return tables


def read_sources(
    spec: InputSpec, sources: list[Source], config: Config, root: Path, problems: Problems
) -> dict[str, pd.DataFrame]:
    """As `load_tables`, for any input except the catches."""
    failed: list[str] = []
    files = _typed_files(spec, sources, config, root, problems, failed)
    if spec.name == "encounters":
        files = [one_row_a_capture(file, problems) for file in files]
    table = _good_rows(_named_rows(files, spec, config, root, problems), spec, problems)
    record = _record(files, failed, sources, root)
    if spec.name == "tag_matrix":  # its check needs the headers as written, to tell `1-2` from `1.2`
        table.attrs = {"headers": record["headers"]}
    table = (resolve_name(spec.check)(table, config, problems) if spec.check else table).reset_index(drop=True)
    table.attrs = record
    return {spec.name: table}


def cross_check(tables: dict[str, pd.DataFrame], config: Config, problems: Problems) -> None:
    """Compare a project's checked tables, given by input name, with each other."""
    for check in CROSS_CHECKS:
        resolve_name(check)(tables, config, problems)


def failed_files(tables: dict[str, pd.DataFrame]) -> list[str]:
    """The files of these checked tables that are missing, or that could not be read at all."""
    return sorted({file for table in tables.values() for file in table.attrs.get("failed", ())})


def _read_catches(config: Config, root: Path, problems: Problems) -> dict[str, pd.DataFrame]:
    failed: list[str] = []
    sources, of_visits = (config.inputs.get(name, []) for name in ("catches", "visits"))
    spec = JOINED_CATCHES if of_visits else CATCHES
    whole = _typed_files(spec, sources, config, root, problems, failed)
    visit_files = _typed_files(VISITS, of_visits, config, root, problems, failed)
    files = [part for file in whole for part in by_year(file, problems)]
    left_out = [
        (why, part) for file in whole for why, own in file.left_out.items() for part in by_year(own, Problems())
    ]
    listed = None
    if of_visits:
        parts = [_named_rows(visit_files, VISITS, config, root, problems).assign(_left_out=None)]
        for why, own in (pair for file in visit_files for pair in file.left_out.items()):
            parts.append(stack([own], VISITS)[[column.name for column in VISITS.columns] + PLACE])
            parts[-1] = parts[-1].assign(_bad=False, _left_out=why.replace("them", "their visit"))
        listed = with_site_sizes(pd.concat(parts, ignore_index=True).astype({"_left_out": "str"}), problems)
    rows = _named_rows(files, spec, config, root, problems)
    # With no table of visits, no fish could be joined, and each would be reported.
    rows = rows[:0] if of_visits and not visit_files else rows
    tables = assemble_catches(rows, files, listed, left_out, config, problems)
    tables["catches"] = tables["catches"].reset_index(drop=True)
    tables["catches"].attrs = _record([*whole, *visit_files], failed, sources, root)
    if listed is not None:
        usable = listed[~listed["_bad"] & listed["_left_out"].isna()].reset_index(drop=True)
        tables["visits"] = usable[[name for name in usable if not name.startswith("_")]]
        tables["visits"].attrs = _record(visit_files, [], of_visits, root)
    return tables


def _typed_files(
    spec: InputSpec, sources: list[Source], config: Config, root: Path, problems: Problems, failed: list[str]
) -> list[TypedFile]:
    readers = open_files(spec, sources, root, problems, _beside(spec.name, config), failed)
    if "corrections" in config.inputs:
        readers = apply_corrections(readers, spec, read_corrections(config, root, Problems()), problems)
    files = [type_file(reader, spec, config.crs, problems) for reader in readers]
    failed += [file.layout.grid.file for file in files if "_unread" in file.table]
    return files


def _beside(name: str, config: Config) -> list[Source]:
    """The sources of the other inputs."""
    return [source for other, sources in config.inputs.items() if other != name for source in sources]


def _record(files: list[TypedFile], failed: list[str], sources: list[Source], root: Path) -> dict[str, Any]:
    """The metadata that a checked table keeps about its files, for later messages and checks."""
    headers: dict[str, dict[str, str]] = {}
    sheets: dict[str, dict[str, str]] = {}
    for file in files:
        grid = file.layout.grid
        headers.setdefault(grid.file, {}).update(file.layout.headers)
        if grid.sheet:
            book = sheets.setdefault(grid.file.removesuffix(f" [{file.layout.source.sheet}]"), {})
            merge_sheets(book, grid.other_sheets | {grid.sheet: READ})
    near = sorted({name for source in sources for name in near_misses(source, root)})
    extras = {"failed": failed, "sheets": sheets, "near_misses": near}
    return {"headers": headers} | {name: found for name, found in extras.items() if found}


def _named_rows(
    files: list[TypedFile], spec: InputSpec, config: Config, root: Path, problems: Problems
) -> pd.DataFrame:
    rows = stack(files, spec)
    _join_names(rows, files, spec, config, root, problems)
    return rows


def _join_names(
    rows: pd.DataFrame, files: list[TypedFile], spec: InputSpec, config: Config, root: Path, problems: Problems
) -> None:
    """Join names that differ only in case or spacing, under the spelling of the input that defines them."""

    @cache
    def opened(other: str) -> list[CellReader]:
        theirs = JOINED_CATCHES if other == "catches" and "visits" in config.inputs else SPECS[other]
        return open_files(theirs, config.inputs.get(other, []), root, Problems(), _beside(other, config))

    kinds = {name: column.kind for file in files for name, column in file.layout.columns.items()}
    for name in [name for name in rows if rows[name].dtype == "str" and name not in PLACE]:
        if name.startswith("_") or name == "other_method":
            continue
        unplaced = set(rows[name].dropna().unique().tolist())
        factor = name not in kinds and len(unplaced) <= 200  # a column with more distinct values is free text
        if not (factor or kinds.get(name) in ("id", "name", "species")):
            continue
        preferred: dict[str, str] = {}
        for other, column in SPELLED_AS.get(spec.name, {}).get(name, ()):
            theirs = [one.read(column) for one in opened(other) if one.layout.has(column)] if unplaced else []
            for spelling in commonest_first(pd.concat(theirs)) if theirs else ():
                preferred.setdefault(fold(spelling), spelling)
                unplaced.discard(spelling)
        join_spellings(rows, name, preferred, problems)


def _good_rows(rows: pd.DataFrame, spec: InputSpec, problems: Problems) -> pd.DataFrame:
    if spec.unique:
        keys = list(spec.unique)
        groups = group_numbers(rows, keys)
        first = first_of_group(groups)
        again = (first != np.arange(len(rows))) & ~(rows["_bad"] & rows[keys].isna().any(axis=1)).to_numpy()
        values = rows.loc[again, keys].astype("str").fillna("").to_numpy()
        found = [
            f"Line {line} has the same {' and '.join(keys)} as {place}: {listing(value)}."
            for value, line, place in zip(
                values, rows["source_line"][again], other_lines(rows[again], rows.iloc[first[again]]), strict=True
            )
        ]
        reject(
            rows,
            again,
            found,
            "Correct one of the two. If it is a copy, delete it or exclude it in `corrections`.",
            keys[-1],
            problems,
        )
        rows["_bad"] |= np.isin(groups, groups[again])
    if spec.together:
        groups = group_numbers(rows, list(spec.together))
        # A row whose grouping columns are unreadable probably belongs to the same group as a neighbouring row.
        lost = rows["_bad"] & rows[[key for key in spec.together if rows[key].notna().any()]].isna().any(axis=1)
        suspect = rows["_bad"] | lost.shift(1, fill_value=False) | lost.shift(-1, fill_value=False)
        spoilt = np.isin(groups, groups[suspect]) & ~rows["_bad"]
        problem = f"Another row of the same {' and '.join(spec.together)} could not be used."
        problems.add_rows("warning", rows[spoilt], problem, "This row was left out too, as their sum would be too low.")
        rows["_bad"] |= spoilt
    return rows.loc[~rows["_bad"], [name for name in rows if not name.startswith("_")]].reset_index(drop=True)
