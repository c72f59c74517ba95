"""The project's inputs as they are read now. Each result is cached until a file or a setting changes."""

from dataclasses import dataclass, field

import pandas as pd

from salmostat.app.project import Project
from salmostat.core.problems import Problem, SalmostatError
from salmostat.engine.examine import examine
from salmostat.inputs.forms.grid import TextGrid
from salmostat.inputs.remap.adding import GUESSED, Guesses
from salmostat.inputs.remap.sheets import Sheet, layout_of, list_sheets, open_grid
from salmostat.inputs.table.layout import Layout
from salmostat.project.paths import is_within
from salmostat.schema.config.load import Location, questions

_ANSWERED_HERE = ("columns", "constants", "add", "date_format", "blank_counts")


@dataclass
class Examination:
    """`fault` says why the inputs could not be examined at all."""

    problems: list[Problem] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    fault: str = ""


def examination(project: Project) -> Examination:
    def work() -> Examination:
        if not project.exists or open_questions(project):
            return Examination()
        try:
            return Examination(*examine(project.root))
        except SalmostatError as error:
            return Examination(fault=str(error))

    return project.remember("examination", project.version(), work)


def open_questions(project: Project) -> list[tuple[Sheet, Location, str]]:
    """The questions of `init` that are still in the config, each with its sheet and its place in that sheet's entry."""
    found = []
    for where, text in questions(project.settings().get("inputs") or {}):
        listed = any(isinstance(part, int) for part in where[1:2])
        place, within = (where[1], where[2:]) if listed else (0, where[1:])
        sheet = next((one for one in sheets(project) if (one.input, one.place) == (where[0], place)), None)
        if sheet and within and within[0] in _ANSWERED_HERE:
            found.append((sheet, within, text))
    return found


def sheets(project: Project) -> list[Sheet]:
    return project.remember("sheets", project.version(), lambda: list_sheets(project.settings(), project.root))


def sheet_named(project: Project, key: str) -> Sheet:
    for sheet in sheets(project):
        if sheet.key == key:
            return sheet
    raise SalmostatError("error: That sheet is no longer in the project.")


def grid_of(project: Project, sheet: Sheet) -> TextGrid:
    if not is_within(project.root, sheet.file):
        raise SalmostatError(
            f"error: {sheet.file} is outside the project's folder, so the page does not show its rows."
        )
    key = (sheet, project.stamp(sheet.file), sheet.input and sheet.entry(project.settings()))
    return project.remember("grid", key, lambda: open_grid(sheet, project.settings(), project.root))


def layout(project: Project, sheet: Sheet) -> Layout:
    if not sheet.input:
        raise SalmostatError(f"error: {sheet.name} is not used. Say what it holds first.")
    return layout_of(grid_of(project, sheet), sheet.input, sheet.entry(project.settings()))


def guesses(project: Project) -> Guesses:
    """What `init` would make of the project's files, for the reasons that it gives."""
    files = [one.file for one in sheets(project) if one.input in ("", *GUESSED) and is_within(project.root, one.file)]
    key = sorted({(file, project.stamp(file)) for file in files})
    return project.remember("guesses", key, lambda: Guesses(project.root, files))
