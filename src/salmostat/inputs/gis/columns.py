"""A GIS layer's attributes to our columns."""

import re

import numpy as np
import pandas as pd

from salmostat.core.names import nearest
from salmostat.core.problems import Problems
from salmostat.inputs.gis.files import GisError, GisFile
from salmostat.schema.inputs.spec import Column, InputSpec

_BENCHMARK = re.compile(r"benchmark_.+_.+")
_NO_VALUE = ("", "na", "n/a", "nan", "null")


def _plain(header: str) -> str:
    return re.sub(r"[\W_]", "", header.casefold())


def _as_text(values: pd.Series) -> pd.Series:
    """Text, with whole numbers written as such: many formats store a code as 12.0."""
    if pd.api.types.is_float_dtype(values) and (values.dropna() % 1 == 0).all() and not (values.abs() > 2**62).any():
        values = values.astype("Int64")
    text = values.astype("str").str.strip()
    return text.where(text != "")


def _header(name: str, attributes: pd.DataFrame, file: GisFile) -> str:
    matches = [header for header in attributes.columns if _plain(header) == _plain(name)]
    if not matches:
        advice = nearest(name, list(attributes.columns)) if len(attributes.columns) else "It has no columns at all."
        raise GisError(file.name, f"It has no column '{name}'.", advice, name)
    return name if name in matches else matches[0]


def _columns(attributes: pd.DataFrame, file: GisFile, spec: InputSpec) -> list[Column]:
    """The spec's columns, and on a network those of any benchmark."""
    source, columns = file.source, list(spec.columns)
    named = [*source.columns, *source.constants, *source.values]
    if spec.name == "network":
        headers = [re.sub(r"\W+", "_", header.strip().lower()) for header in attributes.columns]
        benchmarks = sorted({name for name in [*named, *headers] if _BENCHMARK.fullmatch(name)})
        columns += [Column(name, "number", "", False, minimum=0) for name in benchmarks]
    known = [column.name for column in columns]
    for name in named:
        if name not in known:
            advice = nearest(name, known) if known else "Remove it."
            raise GisError(file.name, f"The input `{spec.name}` has no column `{name}`.", advice)
    return columns


def _raw(column: Column, attributes: pd.DataFrame, file: GisFile) -> pd.Series:
    source = file.source
    given = source.columns.get(column.name)
    if given is None and column.name in source.constants:
        return pd.Series(source.constants[column.name], index=attributes.index, dtype="str")
    if given is None and _plain(column.name) not in map(_plain, attributes.columns):
        if column.required:
            theirs = ", ".join(attributes.columns[:20]) or "none"
            remedy = f"Name one with `columns: {{{column.name}: ...}}` (it has: {theirs}), or give `constants`."
            raise GisError(file.name, f"It has no column `{column.name}`.", remedy, column.name)
        return pd.Series(np.nan, index=attributes.index)
    names = [given or column.name] if not isinstance(given, list) else given
    first, *others = (attributes[_header(name, attributes, file)] for name in names)
    values = _as_text(first).str.cat([_as_text(other) for other in others], sep="_") if others else first
    if column.name in source.values:
        values = _as_text(values).replace(source.values[column.name])
    return values


def _numbers(values: pd.Series, column: Column, rows: pd.DataFrame, problems: Problems) -> pd.Series:
    if not pd.api.types.is_numeric_dtype(values):
        values = _as_text(values)
        values = values.where(~values.str.lower().isin(_NO_VALUE))
    numbers = pd.to_numeric(values, errors="coerce").astype(float)
    low, high = column.minimum or 0, column.maximum or np.inf
    possible = numbers.between(low, high) & np.isfinite(numbers) & ((column.kind != "integer") | (numbers % 1 == 0))
    wrong = values.notna() & ~possible
    kind = "a whole number" if column.kind == "integer" else "a number"
    remedy = (
        f"Give {kind} {f'from {low:g} to {high:g}' if column.maximum else f'of {low:g} or more'}, or leave it blank."
    )
    problems.add_rows(
        "error", rows[wrong], [f"'{value}' is not possible." for value in values[wrong]], remedy, column.name
    )
    return numbers.where(possible).astype("Int64" if column.kind == "integer" else float)


def map_columns(attributes: pd.DataFrame, file: GisFile, spec: InputSpec, problems: Problems) -> pd.DataFrame:
    """The kept features' columns under our names, indexed by position in the file. Impossible values become blank."""
    attributes = attributes.reset_index(drop=True).rename(columns=str)
    for header, wanted in file.source.keep.items():
        kept = _as_text(attributes[_header(header, attributes, file)]).str.casefold()
        attributes = attributes[kept.isin([value.strip().casefold() for value in wanted])]
        if not len(attributes):
            raise GisError(file.name, "No feature has a value that `keep` lists.", "Check their spelling.", header)
    rows = pd.DataFrame({"source_file": file.name, "source_line": attributes.index + 1}, index=attributes.index)
    table = rows.copy()
    for column in _columns(attributes, file, spec):
        values = _raw(column, attributes, file)
        is_number = column.kind in ("number", "integer")
        table[column.name] = _numbers(values, column, rows, problems) if is_number else _as_text(values)
    return table
