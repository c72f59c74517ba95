"""What the page's controls do. Each action takes the submitted fields, and may return messages to show."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from salmostat.app import files, reading
from salmostat.app.project import Project
from salmostat.core.names import SALMONIDS, fold, quote, species_name
from salmostat.core.problems import SalmostatError
from salmostat.inputs.remap import columns, corrections
from salmostat.inputs.remap.adding import read_as
from salmostat.inputs.remap.entries import Entry, Settings, entries_of, put, with_entries, with_entry
from salmostat.inputs.remap.sheets import INPUTS, Sheet
from salmostat.inputs.table.layout import Layout, known_columns
from salmostat.schema.config.releases import checked_name
from salmostat.schema.inputs import SPECS

Fields = defaultdict[str, str]  # a field that was not sent is empty
UNTRANSLATED = "="  # as the meaning of a code


@dataclass
class Outcome:
    """`go` is the screen to show next, as the fields of its address."""

    told: list[str] = field(default_factory=list)
    go: dict[str, str] | None = None


def add(project: Project, given: Fields) -> Outcome:
    keys = given["sheets"].split()
    told = files.add(project, keys)
    used = [sheet.key for sheet in reading.sheets(project) if sheet.key in keys and sheet.input]
    return Outcome(told, {"step": "columns", "sheet": used[0]} if used else None)


def holds(project: Project, given: Fields) -> None:
    name = _one_of(given["value"], ["", *INPUTS])
    project.save(read_as(project.settings(), project.root, reading.sheet_named(project, given["sheet"]), name))


def column(project: Project, given: Fields) -> None:
    sheet, layout, entry = _opened(project, given)
    role = given["value"]
    _one_of(role.removeprefix(columns.JOIN), ["", columns.COUNTS, *known_columns(SPECS[sheet.input])])
    _save(project, sheet, columns.take_column(layout, sheet.input, entry, _position(layout, given["at"]), role))


def count(project: Project, given: Fields) -> None:
    sheet, layout, entry = _opened(project, given)
    at, name = _position(layout, given["at"]), _one_of(given["field"], [*columns.FIELDS])
    if not (value := given["value"].strip()):
        raise SalmostatError(f"error: Every column of counts needs a {name}, if any has one.")
    entry = columns.describe_count(layout, sheet.input, entry, at, name, value)
    settings = with_entry(project.settings(), sheet.input, sheet.place, entry)
    project.save(_still_analysed(project, settings, value) if name == "species" else settings)


def code(project: Project, given: Fields) -> None:
    sheet, layout, entry = _opened(project, given)
    role = _one_of(given["role"], [*layout.columns])
    codes = {
        text: one for text, one in entry.get("values", {}).get(role, {}).items() if fold(text) != fold(given["code"])
    }
    codes |= {} if given["value"] == UNTRANSLATED else {given["code"]: given["value"]}
    put(entry, "values", role, codes or None)
    settings = with_entry(project.settings(), sheet.input, sheet.place, entry)
    if role == "species":
        meaning = given["code"] if given["value"] == UNTRANSLATED else given["value"]
        settings = _still_analysed(project, settings, species_name(meaning))
    project.save(settings)


def unit(project: Project, given: Fields) -> None:
    sheet, layout, entry = _opened(project, given)
    put(entry, "multiply", _one_of(given["role"], [*layout.columns]), given["value"])
    # Lengths that showed no break in the wrong unit may show one now.
    _save(project, sheet, columns.divide_by_length(entry) if given["role"] == "fish_length" else entry)


def constant(project: Project, given: Fields) -> None:
    sheet, layout, entry = _opened(project, given)
    put(entry, "constants", _one_of(given["role"], [*layout.columns]), given["value"].strip() or None)
    _save(project, sheet, entry)


def option(project: Project, given: Fields) -> None:
    sheet, _, entry = _opened(project, given)
    name = _one_of(given["name"], ["date_format", "blank_counts", "decimal", "per_fish", "crs", "encoding"])
    _save(project, sheet, entry | {name: given["value"].strip() or None})


def answer(project: Project, given: Fields) -> None:
    asked = {f"{sheet.key} {where}": (sheet, where) for sheet, where, _ in reading.open_questions(project)}
    sheet, where = asked[_one_of(given["question"], [*asked])]
    entry, value = sheet.entry(project.settings()), given["value"].strip()
    if not value and where != ("columns", "visit"):
        raise SalmostatError("error: The question needs an answer.")
    if where[-1] == "year" and not (value.isascii() and value.isdigit() and 1799 <= int(value) <= 2100):
        raise SalmostatError(f"error: {quote(value)} is not a year. Write it in full, as in 2024.")
    if where[0] == "columns" and value:
        layout = reading.layout(project, sheet)
        entry = columns.take_column(layout, sheet.input, entry, _position(layout, value), str(where[1]))
    elif len(where) == 2:
        put(entry, str(where[0]), str(where[1]), value or None)
    else:
        entry[str(where[0])] = value
    _save(project, sheet, entry)


def setting(project: Project, given: Fields) -> None:
    name, value = _one_of(given["name"], ["title", "crs", "on_error"]), given["value"].strip()
    _set(project, name, value)


def analyse(project: Project, given: Fields) -> None:
    """Analyse a species, or leave it out. An empty list in the config stands for every species."""
    totals = reading.examination(project).tables.get("catch_totals")
    chosen = project.config().species or ([] if totals is None else sorted({*totals["species"]}))
    chosen = [name for name in chosen if species_name(name) != given["species"]]
    chosen += [given["species"]] if given["value"] else []
    if not chosen:
        raise SalmostatError("error: At least one species must be analysed.")
    _set(project, "species", chosen)


def length_break(project: Project, given: Fields) -> None:
    """Set the break of one species, in one year or in all. With no length, it is found from the histogram again."""
    settings, species, value = project.settings(), given["species"], given["value"].strip()
    breaks = dict(settings.get("length_breaks") or {})
    key = next((name for name in breaks if species_name(name) == species), species)
    if given["year"]:
        every = dict.fromkeys(given["years"].split(), breaks.get(key))
        yearly = (breaks[key] if isinstance(breaks.get(key), dict) else every) | {given["year"]: value}
        breaks[key] = {year: length for year, length in yearly.items() if length}
    else:
        breaks[key] = value
    if value:
        entries = [columns.divide_by_length(entry, species) for entry in entries_of(settings, "catches")]
        settings = with_entries(settings, "catches", entries)
    settings = settings | {"length_breaks": {name: length for name, length in breaks.items() if length}}
    project.save({name: one for name, one in settings.items() if one or name != "length_breaks"})


def correct(project: Project, given: Fields) -> Outcome:
    """Correct or exclude a row. What is given takes the place of the page's earlier corrections to that row."""
    sheet, layout, _ = _opened(project, given)
    line = int(_one_of(given["line"], [*map(str, layout.grid.cells.index)]))
    if not (reason := " ".join(given["reason"].split())):
        raise SalmostatError("error: Give a reason. It is kept with the correction, and shown in the report.")
    if given["action"] == "exclude":
        rows = [corrections.exclude(sheet, layout, project.root, line)]
    else:
        cells = {at: given[f"cell-{at}"].strip() for at in layout.grid.cells if f"cell-{at}" in given}
        rows = list(corrections.correct(sheet, layout, project.root, line, cells))
    if not rows:
        raise SalmostatError("error: No value differs from the file. Change one, or exclude the row.")
    settings = project.settings()
    file, editable = (
        corrections.file_to_add_to(settings, project.root),
        corrections.editable_files(settings, project.root),
    )
    if file not in editable:
        # The config names the file before it holds anything, so that no correction can be left unread.
        project.write(file, corrections.corrections_text([]))
        project.save(with_entries(settings, "corrections", [*entries_of(settings, "corrections"), {"path": file}]))
        project.forget_history()
    earlier = editable.get(file, [])
    kept = [one for one in earlier if not corrections.is_for(one, sheet, line)]
    # A correction that stands as it was keeps its own reason.
    rows = [next((one for one in earlier if row.items() <= one.items()), row | {"reason": reason}) for row in rows]
    project.write(file, corrections.corrections_text([*kept, *rows]))
    done = "excluded" if given["action"] == "exclude" else "corrected"
    return Outcome([f"Line {line} of {sheet.name} is {done}. The file itself is unchanged."], {"step": "problems"})


def withdraw(project: Project, given: Fields) -> Outcome:
    editable = corrections.editable_files(project.settings(), project.root)
    rows = editable[_one_of(given["file"], [*editable])]
    at = int(_one_of(given["row"], [*map(str, range(len(rows)))]))
    project.write(given["file"], corrections.corrections_text(rows[:at] + rows[at + 1 :]))
    return Outcome(["The correction is withdrawn."])


def undo(project: Project, given: Fields) -> Outcome:
    project.undo()
    return Outcome(["The last change to the settings is undone."])


def run(project: Project, given: Fields) -> None:
    project.start("run")


def release(project: Project, given: Fields) -> None:
    try:
        project.start("release", checked_name(given["value"].strip()))
    except ValueError as error:
        raise SalmostatError(f"error: {quote(given['value'])} cannot be the name of a release. {error}.") from None


ACTIONS: dict[str, Callable[[Project, Fields], Outcome | None]] = {
    action.__name__: action
    for action in (
        *(add, holds, column, count, code, unit, constant, option, answer, setting, analyse, length_break),
        *(correct, withdraw, undo, run, release),
    )
}


def _one_of(value: str, choices: list[str]) -> str:
    if value not in choices:
        raise SalmostatError(f"error: {quote(value)} is not one of the choices. Load the page again.")
    return value


def _position(layout: Layout, text: str) -> int:
    return int(_one_of(text, [str(at) for at, header in enumerate(layout.grid.headers) if header]))


def _opened(project: Project, given: Fields) -> tuple[Sheet, Layout, Entry]:
    sheet = reading.sheet_named(project, given["sheet"])
    return sheet, reading.layout(project, sheet), sheet.entry(project.settings())


def _save(project: Project, sheet: Sheet, entry: Entry) -> None:
    project.save(with_entry(project.settings(), sheet.input, sheet.place, entry))


def _still_analysed(project: Project, settings: Settings, species: str) -> Settings:
    """Where the config lists the species to analyse, a salmonid that the user has just named joins them."""
    listed = project.config().species
    new = listed and re.search(SALMONIDS, species) and species not in map(species_name, listed)
    return settings | {"species": [*listed, species]} if new else settings


def _set(project: Project, name: str, value: str | list[str]) -> None:
    settings = project.settings() | {name: value}
    project.save({key: one for key, one in settings.items() if value or key != name})
