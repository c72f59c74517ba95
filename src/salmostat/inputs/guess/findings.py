"""The result of a guess: what each table and column was taken for, why, and the questions left for the user."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from salmostat.core.problems import Problem


@dataclass(frozen=True)
class ColumnGuess:
    """`taken_for` holds our names for the column, and is empty if it is not used."""

    header: str
    taken_for: tuple[str, ...]
    why: str = ""


@dataclass(frozen=True)
class TableGuess:
    """`taken_for` is the input that the table is read as, and is empty if it is not used."""

    file: str
    sheet: str
    taken_for: str
    why: str
    columns: tuple[ColumnGuess, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Question:
    """A question that the files do not answer. `setting` is the path in the config where the answer belongs."""

    setting: tuple[str | int, ...]
    text: str


class Slip(NamedTuple):
    """A row of `corrections`, less its file."""

    line: int
    action: str
    column: str
    old: str
    new: str
    reason: str


@dataclass
class Guess:
    """A config, and all that went into it. The totals and errors come from reading the files by it."""

    config: dict[str, Any]
    tables: list[TableGuess]
    notes: list[str]
    questions: list[Question]
    files: dict[Path, str]  # the name of each file in the folder `resources`
    written: dict[str, str] = field(default_factory=dict)  # the text of each new file for that folder
    totals: list[str] = field(default_factory=list)
    errors: list[Problem] = field(default_factory=list)
