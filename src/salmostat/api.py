"""The functions offered to other programs. Each imports what it needs when called, so that the command starts fast."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from salmostat.core.problems import SalmostatError

if TYPE_CHECKING:
    import pandas as pd


def run(project: str | PathLike[str], *, only: Literal["tables"] | None = None, cores: int | None = None) -> Path:
    """Do what `salmostat run` does, and return the path of the report, or of the tables' folder."""
    from salmostat.engine.launch import launch
    from salmostat.project.paths import REPORT, TABLES

    if only not in (None, "tables"):
        raise ValueError(f"only must be 'tables' or None, not {only!r}")
    launch(Path(project), only or "all", cores)
    return Path(project, TABLES if only else REPORT)


def read_table(project: str | PathLike[str], name: str) -> pd.DataFrame:
    """One of the result tables of a project that has been run. Any geometry is well-known binary."""
    import pandas as pd

    from salmostat.core.names import nearest
    from salmostat.project.paths import TABLES

    paths = {path.stem: path for path in sorted(Path(project, TABLES).glob("*.parquet"))}
    if name not in paths:
        advice = nearest(name, list(paths)) if paths else "Run the project first."
        raise SalmostatError(f"error: {project} has no result table '{name}'. {advice}")
    return pd.read_parquet(paths[name])


def grade(mean: float, lower: float, upper: float, benchmark: float) -> int | None:
    """The NEPS grade, 1 to 3, of a mean density with two-sided 90% limits; None if any of the four is NaN."""
    from salmostat.status import grades

    found = float(grades.grade(mean, lower, upper, benchmark))
    return int(found) if found in (1, 2, 3) else None


def overall_grade(fry: int, parr: int) -> int:
    """The overall NEPS grade from the grades of fry and parr."""
    from salmostat.status import grades

    if not {fry, parr} <= {1, 2, 3}:
        raise ValueError(f"grades are 1, 2 or 3, not {fry!r} and {parr!r}")
    return int(grades.overall_grade(fry, parr))
