"""The tables in a user's files, and what the values of each column are like."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from salmostat.core.names import BLANKS, fold
from salmostat.core.problems import Problem
from salmostat.inputs.forms.grid import TextGrid
from salmostat.inputs.table.cells import NOT_FISHED_WORDS
from salmostat.inputs.text.numbers import read_number, read_plain

_JUDGED = 400  # the commonest values of a column, by which it is judged


class Field:
    """One column of a file. Its values are looked at once each, however many rows have them."""

    def __init__(self, header: str, cells: pd.Series) -> None:
        self.header, self.cells = header, cells

    @cached_property
    def _factors(self) -> tuple[np.ndarray, pd.Series]:
        codes, texts = pd.factorize(self.cells)
        return codes, pd.Series(texts, dtype="str")

    @cached_property
    def _empty(self) -> np.ndarray:
        texts = self._factors[1]
        return (texts.str.lower().isin(BLANKS) | texts.str.fullmatch(NOT_FISHED_WORDS)).to_numpy(dtype=bool)

    @cached_property
    def blank(self) -> np.ndarray:
        """For each row, whether it has no value."""
        return self._empty[self._factors[0]]

    @cached_property
    def tally(self) -> pd.Series:
        """The number of rows with each value, the commonest first."""
        codes, texts = self._factors
        rows = pd.Series(np.bincount(codes, minlength=len(texts)), index=texts)
        return rows[~self._empty].sort_values(ascending=False, kind="stable")

    @cached_property
    def labels(self) -> list[str]:
        return self.tally.index[:5_000].tolist()

    @cached_property
    def numbers(self) -> np.ndarray:
        """For each row, its number if it has one."""
        codes, texts = self._factors
        found = read_plain(texts, mark_is_point=True).to_numpy(dtype=float, copy=True)
        odd = np.flatnonzero(np.isnan(found) & texts.str.fullmatch(r"[^A-Za-z]*[0-9]").to_numpy(dtype=bool))[:20_000]
        found[odd] = np.array([read_number(text, ".") for text in texts.iloc[odd].tolist()], dtype=float)
        return found[codes]

    @cached_property
    def codes(self) -> np.ndarray:
        """For each row, a number that is the same for the same value, and 0 for a blank."""
        codes, texts = self._factors
        same = pd.factorize(texts.str.lower().str.replace(" ", ""))[0] + 1
        return np.where(self._empty, 0, same)[codes]

    @cached_property
    def names(self) -> frozenset[str]:
        """Its values, as the reader compares them."""
        return frozenset(map(fold, self.tally.index.tolist()))

    @property
    def filled(self) -> int:
        return int(self.tally.sum())

    def share(self, test: Callable[[str], object]) -> float:
        """The share of the rows with a value for which the test holds."""
        common = self.tally.head(_JUDGED)
        return sum(rows for text, rows in common.items() if test(str(text))) / max(common.sum(), 1)

    def between(self, low: float = -np.inf, high: float = np.inf, whole: bool = False) -> float:
        """The share of the rows with a value that hold a number in this range."""
        fits = (self.numbers >= low) & (self.numbers <= high)
        return float((fits & (self.numbers % 1 == 0) if whole else fits).sum() / max(self.filled, 1))

    def quantile(self, share: float) -> float:
        """A quantile of the column's positive numbers."""
        above = self.numbers[self.numbers > 0]
        return float(np.quantile(above, share)) if len(above) else np.nan

    def each(self, change: Callable[[str], object]) -> np.ndarray:
        """For each row, a function of its text."""
        codes, texts = self._factors
        return np.array([change(text) for text in texts.tolist()])[codes]


@dataclass(eq=False)
class Table:
    """A file, or one sheet of it. `name` is the file's name in the project."""

    path: Path
    name: str
    grid: TextGrid
    problems: list[Problem]  # the errors of reading it

    @cached_property
    def fields(self) -> list[Field]:
        return [Field(header, self.grid.cells[at]) for at, header in enumerate(self.grid.headers) if header]

    @property
    def title(self) -> str:
        return self.grid.sheet or self.path.stem

    def __len__(self) -> int:
        return len(self.grid.cells)

    def __str__(self) -> str:
        return place_of(self.name, self.grid.sheet)

    def groups(self, fields: Sequence[Field], within: np.ndarray | None = None) -> np.ndarray:
        """For each row, a number from 0 that it shares with the rows that have the same values in these columns."""
        groups = np.zeros(len(self), dtype="int64") if within is None else within
        for field in fields:
            groups = pd.factorize(groups * (field.codes.max(initial=0) + 1) + field.codes)[0]
        return groups


def place_of(file: str, sheet: str) -> str:
    return f"{file}, sheet '{sheet}'" if sheet else file


def varies(field: Field, groups: np.ndarray) -> float:
    """The share of the groups of rows that have more than one value in a column."""
    size = field.codes.max(initial=0) + 1
    values = np.bincount(pd.unique((groups * size + field.codes)[~field.blank]) // size)
    return float((values > 1).sum() / max((values > 0).sum(), 1))


def repeated(groups: np.ndarray) -> np.ndarray:
    """For each row, whether another is in its group."""
    return np.bincount(groups)[groups] > 1
