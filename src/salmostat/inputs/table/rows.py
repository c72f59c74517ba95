"""Helpers for marking bad rows, and for naming the file and line of a row."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from salmostat.core.names import fold, quote
from salmostat.core.problems import Problems

PLACE = ["source_file", "source_line"]


def reject(
    table: pd.DataFrame, rows: Any, problem: str | Iterable[str], remedy: str, column: str, problems: Problems
) -> None:
    """Report an error at each of the masked rows, and mark them in the working column `_bad`."""
    mask = np.asarray(rows, dtype=bool)
    if mask.any():
        problems.add_rows("error", table.loc[mask, PLACE], problem, remedy, column)
        table["_bad"] = table["_bad"].to_numpy() | mask


def other_lines(rows: pd.DataFrame, others: pd.DataFrame) -> list[str]:
    """For a message at each of `rows`, the place of the matching one of `others`."""
    places = zip(rows["source_file"], others["source_file"], others["source_line"], strict=True)
    return [f"line {line}" if file == here else f"line {line} of {file}" for here, file, line in places]


def group_numbers(table: pd.DataFrame, keys: list[str]) -> np.ndarray:
    """Each row's group, numbered in order of appearance. Missing is a value like any other."""
    return table.groupby(keys, sort=False, dropna=False).ngroup().to_numpy(dtype="int64")


def first_of_group(groups: np.ndarray) -> np.ndarray:
    """For each row, the position of the first row of its group."""
    _, first, inverse = np.unique(groups, return_index=True, return_inverse=True)
    return first[inverse]


def commonest_first(names: pd.Series) -> list[str]:
    return names.value_counts(sort=False).sort_values(ascending=False, kind="stable").index.tolist()


def join_spellings(table: pd.DataFrame, column: str, preferred: dict[str, str], problems: Problems) -> None:
    """Give names that differ only in case or spacing one spelling: the preferred one, or else the commonest."""
    chosen = dict(preferred)
    changes = {
        name: to for name in commonest_first(table[column]) if (to := chosen.setdefault(fold(name), name)) != name
    }
    if changes:
        first = table[table[column].isin(changes)].drop_duplicates(["source_file", column])
        found = [
            f"{quote(name)} differs from {quote(changes[name])} only in case or spacing." for name in first[column]
        ]
        problems.add_rows(
            "warning", first, found, "They were treated as one name, here and on any later lines.", column
        )
        table[column] = table[column].map(changes).fillna(table[column]).astype("str")
