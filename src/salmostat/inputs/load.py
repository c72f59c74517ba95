"""The one reader of table inputs. Bad data never raises: it is reported, and the rows that are safe are returned."""

from functools import cache
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pandas as pd

from salmostat.core.names import fold, listing
from salmostat.core.problems import Problems
from salmostat.inputs.catches.assemble import assemble_catches
from salmostat.inputs.table.cells import DTYPES, CellReader
from salmostat.inputs.table.corrections import apply_corrections, read_corrections
from salmostat.inputs.table.rows import (
    PLACE,
    commonest_first,
    first_of_group,
    group_numbers,
    join_spellings,
    other_lines,
    reject,
)
from salmostat.inputs.table.typed import TypedFile, open_files, type_file
from salmostat.project.input_files import SPELLED_AS
from salmostat.schema.config.model import Config
from salmostat.schema.config.source import Source
from salmostat.schema.inputs import CROSS_CHECKS, SPECS
from salmostat.schema.inputs.juveniles import CATCHES
from salmostat.schema.inputs.spec import InputSpec


def load_input(name: str, config: Config, root: Path, problems: Problems) -> pd.DataFrame:
    """The checked table of one input. `attrs["headers"]` gives, for each file, the header of each of our columns."""
    return load_tables(name, config, root, problems)[name]


def load_tables(name: str, config: Config, root: Path, problems: Problems) -> dict[str, pd.DataFrame]:
    """The checked table of one input and, for catches, the tables `fish`, `length_breaks` and `length_histogram`."""
    if name == "corrections":
        table = read_corrections(config, root, problems)
        table.attrs = {"headers": {}}
        return {name: table}
    return read_sources(SPECS[name], config.inputs.get(name, []), config, root, problems)


def read_sources(
    spec: InputSpec, sources: list[Source], config: Config, root: Path, problems: Problems
) -> dict[str, pd.DataFrame]:
    """As `load_tables`, for any declaration and files."""
    readers = open_files(spec, sources, root, problems)
    if "corrections" in config.inputs:
        readers = apply_corrections(readers, spec, read_corrections(config, root, Problems()), problems)
    files = [type_file(reader, spec, config.crs, problems) for reader in readers]
    rows = _stack(files, spec)
    _join_names(rows, files, spec, config, root, problems)
    if spec is CATCHES:
        tables = assemble_catches(rows, files, config, problems)
    else:
        table = _good_rows(rows, spec, problems)
        tables = {spec.name: resolve_name(spec.check)(table, config, problems) if spec.check else table}
    headers: dict[str, dict[str, str]] = {}
    for file in files:
        headers.setdefault(file.layout.grid.file, {}).update(file.layout.headers)
    tables[spec.name] = tables[spec.name].reset_index(drop=True)
    tables[spec.name].attrs = {"headers": headers}
    return tables


def cross_check(tables: dict[str, pd.DataFrame], config: Config, problems: Problems) -> None:
    """Compare a project's checked tables, given by input name, with each other."""
    for check in CROSS_CHECKS:
        resolve_name(check)(tables, config, problems)


def _stack(files: list[TypedFile], spec: InputSpec) -> pd.DataFrame:
    """All files' rows, with every declared column whether or not a file has it. `_file` is the file's position."""
    types = {column.name: DTYPES.get(column.kind, "str") for column in spec.columns}
    types |= {f"{column.name}_qualifier": "str" for column in spec.columns if column.kind == "censored"}
    types |= {"x": "float64", "y": "float64"} if spec.located else {}
    types |= {"source_file": "str", "source_line": "int64", "_bad": "bool", "_file": "int64"}
    parts = [file.table.drop(columns=list(file.layout.counts)).assign(_file=at) for at, file in enumerate(files)]
    words = {name for part in parts for name in part if part[name].dtype == "str"}
    for part in parts:
        # A column of the user's own may be numbers in one file and words in another.
        for name in [name for name in part if name in words and part[name].dtype != "str"]:
            part[name] = part[name].astype("str").str.removesuffix(".0")
    empty = pd.DataFrame({name: pd.Series(dtype=dtype) for name, dtype in types.items()})
    rows = pd.concat([empty, *parts], ignore_index=True).astype(types)
    return rows[[name for name in rows if name not in PLACE] + PLACE].copy()


def _join_names(
    rows: pd.DataFrame, files: list[TypedFile], spec: InputSpec, config: Config, root: Path, problems: Problems
) -> None:
    """Join names that differ only in case or spacing, under the spelling of the input that defines them."""

    @cache
    def opened(other: str) -> list[CellReader]:
        return open_files(SPECS[other], config.inputs.get(other, []), root, Problems())

    kinds = {name: column.kind for file in files for name, column in file.layout.columns.items()}
    for name in [name for name in rows if rows[name].dtype == "str" and name not in PLACE]:
        unplaced = set(rows[name].dropna().unique().tolist())
        factor = name not in kinds and len(unplaced) <= 200  # with more values than that, it is prose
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
        reject(rows, again, found, "Delete or mend one, or exclude it in `corrections`.", keys[-1], problems)
        rows["_bad"] |= np.isin(groups, groups[again])
    if spec.together:
        groups = group_numbers(rows, list(spec.together))
        # A row whose own group cannot be read is likely to belong with a row beside it.
        lost = rows["_bad"] & rows[[key for key in spec.together if rows[key].notna().any()]].isna().any(axis=1)
        suspect = rows["_bad"] | lost.shift(1, fill_value=False) | lost.shift(-1, fill_value=False)
        spoilt = np.isin(groups, groups[suspect]) & ~rows["_bad"]
        problem = f"Another row of the same {' and '.join(spec.together)} could not be used."
        problems.add_rows("warning", rows[spoilt], problem, "This row was left out too, as their sum would be too low.")
        rows["_bad"] |= spoilt
    return rows.loc[~rows["_bad"], [name for name in rows if not name.startswith("_")]].reset_index(drop=True)
