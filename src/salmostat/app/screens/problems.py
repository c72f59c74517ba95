"""The screen that lists the problems, and shows the row of one among its neighbours."""

from contextlib import suppress
from typing import Any, get_args

from salmostat.app import reading
from salmostat.app.project import Project
from salmostat.app.screens.labels import where_set
from salmostat.core.names import fold
from salmostat.core.problem_text import by_kind
from salmostat.core.problems import Problem, SalmostatError, Severity
from salmostat.inputs.remap.corrections import correctable, editable_files, is_for
from salmostat.inputs.remap.sheets import Sheet

_NEIGHBOURS = 2  # rows shown above and below
_MOST_OF_A_KIND = 25
_MOST_KINDS = 100


def values(project: Project, place: dict[str, str]) -> dict[str, Any]:
    found, sheets = reading.examination(project).problems, reading.sheets(project)
    kinds = {
        severity: [
            {"total": len(like), "cases": [(one, _sheet_of(one, sheets)) for one in like[:_MOST_OF_A_KIND]]}
            for like in by_kind(one for one in found if one.severity == severity)[:_MOST_KINDS]
        ]
        for severity in get_args(Severity)
    }
    files = editable_files(project.settings(), project.root)
    made = [(file, at, row) for file, rows in files.items() for at, row in enumerate(rows)]
    row = None
    with suppress(SalmostatError, ValueError):
        sheet, line = reading.sheet_named(project, place.get("sheet", "")), int(place.get("line", ""))
        here = [one for one in found if one.line == line and _sheet_of(one, sheets) == sheet]
        row = _row(project, sheet, line, here[::-1], [one for _, _, one in made if is_for(one, sheet, line)])
    return {"kinds": kinds, "corrections": made, "row": row, "where_set": where_set}


def _sheet_of(problem: Problem, sheets: list[Sheet]) -> Sheet | None:
    """A problem names its sheet only where the config reads several of one workbook."""
    used = [one for one in sheets if one.input and problem.file.startswith(one.file)]
    named = [one for one in used if fold(problem.file) == fold(f"{one.file} [{one.title}]")]
    return next(iter(named or [one for one in used if one.file == problem.file or not one.title]), None)


def _row(
    project: Project, sheet: Sheet, line: int, problems: list[Problem], made: list[dict[str, str]]
) -> dict[str, Any]:
    layout = reading.layout(project, sheet)
    cells, names = layout.grid.cells, correctable(layout)
    row = {"sheet": sheet, "line": line, "problems": problems, "headers": layout.grid.headers}
    if line not in cells.index:
        return row | {"near": [], "cells": [], "marked": set(), "excluded": False}
    at = cells.index.tolist().index(line)
    corrected = {one.get("column"): one.get("new", "") for one in made if one.get("action") == "correct"}
    headers = {header for one in problems for header in one.column.split(" + ")}
    marked = {place for place, header in enumerate(layout.grid.headers) if header and header in headers}
    return row | {
        "near": [*cells.iloc[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS + 1].itertuples(name=None)],
        "cells": [
            (place, corrected.get(name, corrected.get(layout.grid.headers[place], cells.loc[line, place])))
            for place, name in sorted(names.items(), key=lambda item: (item[0] not in marked, item[0]))
        ],
        "marked": marked,
        "excluded": any(one.get("action") == "exclude" for one in made),
    }
