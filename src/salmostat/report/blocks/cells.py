"""A table block as rows of text, ready for any output."""

from typing import Any

import numpy as np
import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.document import Column, Table

MOST_ROWS = 2500


def table_cells(table: Table) -> dict[str, Any]:
    """The text of each cell, and for each column the rank of each row, by which the page sorts."""
    shown = table.data.head(MOST_ROWS)
    columns = [
        {
            "label": column.label,
            "numeric": _is_number(shown[column.name]) and not column.grade and column.name != "year",
            "grade": column.grade,
            "ranks": _ranks(shown[column.name]),
        }
        for column in table.columns
    ]
    rows = list(zip(*(_texts(shown, column) for column in table.columns), strict=True))
    about = {"caption": table.caption, "source": table.source, "brief": table.brief}
    return about | {"columns": columns, "rows": rows, "all": len(table.data)}


def _is_number(values: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)


def _texts(data: pd.DataFrame, column: Column) -> list[str]:
    texts = [_text(value, column) for value in data[column.name].tolist()]
    if column.between:
        limits = zip(texts, *(data[name].tolist() for name in column.between), strict=True)
        return [
            text if pd.isna(low) or pd.isna(high) else f"{text} ({_text(low, column)} to {_text(high, column)})"
            for text, low, high in limits
        ]
    if column.to:
        ends = zip(texts, data[column.to].tolist(), strict=True)
        return [wording.MISSING if pd.isna(high) else f"{text} to {_text(high, column)}" for text, high in ends]
    return texts


def _text(value: Any, column: Column) -> str:
    if pd.isna(value):
        return wording.MISSING
    if column.show:
        return column.show(value)
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    if not isinstance(value, int | float | np.number):
        return str(value)
    if column.name == "year" or column.name.endswith("_year"):
        return str(int(value))
    return wording.number(value * column.scale, column.digits)


def _ranks(values: pd.Series) -> list[int]:
    """Missing values have rank -1."""
    present = values.dropna().unique().tolist()
    by_value = _is_number(values) or pd.api.types.is_datetime64_any_dtype(values)
    rank = {value: index for index, value in enumerate(sorted(present, key=None if by_value else wording.natural))}
    return [-1 if pd.isna(value) else rank[value] for value in values.tolist()]
