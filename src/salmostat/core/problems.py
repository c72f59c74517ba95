"""How the product tells users that something is wrong with their data."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, fields
from operator import attrgetter
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import pandas as pd

Severity = Literal["error", "warning", "note"]


class SalmostatError(Exception):
    """An error in the user's inputs. Its message gives the cause and the remedy, and is shown with no traceback."""


@dataclass(frozen=True)
class Problem:
    """One row of the `problems` table.

    An error is an impossible value, and stops the run unless it is set aside. A warning affects a result.
    A note is for the record. `action` is the remedy for an error, and otherwise what was done.
    """

    severity: Severity
    file: str
    line: int | None
    column: str
    problem: str
    action: str

    def __str__(self) -> str:
        place = [self.file, f"line {self.line}" if self.line else "", f"column {self.column}" if self.column else ""]
        where = ", ".join(part for part in place if part)
        return f"{self.severity}: {where + ': ' if where else ''}{self.problem} {self.action}"


class Problems:
    """Collects problems, so that users see all of them at once. Problems and actions are whole sentences."""

    def __init__(self, found: Iterable[Problem] = ()) -> None:
        self._found = list(found)

    def __iter__(self) -> Iterator[Problem]:
        return iter(self._found)

    def extend(self, found: Iterable[Problem]) -> None:
        self._found.extend(found)

    def add(
        self, severity: Severity, problem: str, action: str, file: str = "", line: int | None = None, column: str = ""
    ) -> None:
        self._found.append(Problem(severity, file, line, column, problem, action))

    def add_rows(
        self, severity: Severity, rows: pd.DataFrame, problem: str | Iterable[str], action: str, column: str = ""
    ) -> None:
        """Add a problem at each line of `rows`, part of a checked table. `problem` is one text, or one for each row."""
        texts = [problem] * len(rows) if isinstance(problem, str) else problem
        for file, line, text in dict.fromkeys(zip(rows["source_file"], rows["source_line"], texts, strict=True)):
            self.add(severity, text, action, file, int(line), column)

    def withdraw_errors(self, file: str, lines: Collection[int]) -> None:
        """Remove the errors found so far at these lines, because the lines have been excluded."""
        if len(lines):
            self._found = [
                one for one in self._found if not (one.severity == "error" and one.file == file and one.line in lines)
            ]

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self._found if problem.severity == "error"]

    @classmethod
    def from_frame(cls, table: pd.DataFrame) -> Problems:
        """The problems of a `problems` table."""
        filled = table.fillna({"file": "", "line": 0, "column": ""})[[field.name for field in fields(Problem)]]
        rows = filled.itertuples(index=False, name=None)
        return cls(Problem(severity, file, int(line) or None, *rest) for severity, file, line, *rest in rows)

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        names = [field.name for field in fields(Problem)]
        table = pd.DataFrame([*map(attrgetter(*names), self._found)], columns=names)
        return table.astype({name: "Int64" if name == "line" else "str" for name in names})


def disk_fault(error: OSError) -> str:
    place = f"{error.filename}: " if error.filename else ""
    return (
        f"error: {place}{error.strerror or error}. "
        "Check the path, its permissions and the free space, and that no other program has the file open."
    )
