"""One whole screen: the steps, the step that is open, and the totals beside it."""

from collections import Counter
from typing import Any

from salmostat.app import reading
from salmostat.app.project import Project
from salmostat.app.rendering import render
from salmostat.app.screens import columns, overview, problems, results
from salmostat.app.screens.labels import INPUT_LABELS
from salmostat.core.problems import SalmostatError
from salmostat.project.input_files import TABLE_SUFFIXES
from salmostat.schema.inputs.limits import MAX_FILE_BYTES

STEPS = {"files": "Files", "columns": "Columns", "problems": "Problems", "run": "Report", "release": "Release"}


def screen(project: Project, place: dict[str, str]) -> str:
    """`place` holds the fields of the address: the `step`, and what is chosen within it."""
    try:
        config = project.config()
    except SalmostatError as error:
        return render("broken.html", lines=[line.removeprefix("error: ") for line in str(error).splitlines()])
    step = place["step"] if place.get("step") in STEPS and project.exists else "files"
    examination, questions = reading.examination(project), reading.open_questions(project)
    gather = {
        "files": _files,
        "columns": columns.values,
        "problems": problems.values,
        "run": results.run_values,
        "release": results.release_values,
    }
    return render(
        f"{step}.html",
        steps=STEPS,
        step=step,
        place=place,
        exists=project.exists,
        running=project.running,
        can_undo=project.can_undo,
        config=config,
        sheets=reading.sheets(project),
        input_labels=INPUT_LABELS,
        asking=len(questions),
        fault=[line.removeprefix("error: ") for line in examination.fault.splitlines()],
        tally=Counter(problem.severity for problem in examination.problems),
        overview=overview.values(examination.tables, config, place),
        **gather[step](project, place),
    )


def _files(project: Project, place: dict[str, str]) -> dict[str, Any]:
    unused = [sheet for sheet in reading.sheets(project) if not sheet.input]
    guesses = {sheet: reading.guesses(project).about(sheet) for sheet in unused}
    return {
        "why_unused": {sheet.key: guess.why for sheet, guess in guesses.items() if guess and not guess.taken_for},
        "taken": sorted(path.name for path in (project.root / "resources").glob("*")),
        "suffixes": TABLE_SUFFIXES,
        "most_bytes": MAX_FILE_BYTES,
    }
