"""Adding uploaded files to a project."""

from pathlib import Path

from salmostat.app import reading, uploads
from salmostat.app.project import Project
from salmostat.core.names import quote
from salmostat.core.problems import SalmostatError
from salmostat.core.wording import count
from salmostat.inputs.guess.files import open_tables, sheets_in
from salmostat.inputs.remap.adding import GUESSED, Addition, Guesses, add_sheets, guess_afresh
from salmostat.inputs.remap.corrections import editable_files, is_for
from salmostat.inputs.remap.entries import Settings, as_typed, with_entry
from salmostat.inputs.remap.sheets import Sheet
from salmostat.project.release_store import releases
from salmostat.schema.config.write import guessed_text

_GUESSED_KEYS = ("title", "crs", "species", "classes")


def take_in(project: Project, partial: Path, name: str, if_taken: str) -> tuple[list[str], list[str]]:
    """Store an uploaded file, if it can be read. Returns the keys of its new sheets, and the messages to show."""
    old = uploads.namesake(project.root, name)
    if old and old.resolve() in {(project.root / rules).resolve() for rules in project.config().custom_rules}:
        raise SalmostatError(f"error: {quote(old.name)} holds the project's own rules, which the page cannot change.")
    try:
        open_tables({partial: name})
    except SalmostatError as error:
        raise SalmostatError(f"{str(error).replace(str(partial), name)} The file was not added.") from None
    before = [one for one in reading.sheets(project) if old and one.file == f"resources/{old.name}"]
    stamp, titles = old and project.stamp(old), [*sheets_in(old)] if old and before else []
    file = f"resources/{uploads.place(project.root, partial, name, if_taken).name}"
    if not old or file != f"resources/{old.name}":
        return [sheet.key for sheet in reading.sheets(project) if sheet.file == file], []
    if stamp == project.stamp(old):
        return [sheet.key for sheet in before], [f"{old.name} is in the project already."]
    _keep_to_sheets(project, before, titles)
    new = [one.key for one in reading.sheets(project) if one.file == file and one.title not in titles]
    return new, [f"{old.name} is replaced. The earlier file is kept in {uploads.REPLACED}.", *_moved(project, before)]


def add(project: Project, keys: list[str]) -> list[str]:
    """Put these sheets in the config. Until the user has changed or released anything, all is guessed again."""
    new = [sheet for sheet in reading.sheets(project) if sheet.key in keys and not sheet.input]
    if not new:
        return []
    used = list(dict.fromkeys(sheet.file for sheet in reading.sheets(project) if _has_rows(project, sheet)))
    files, settings = list(dict.fromkeys([*used, *(sheet.file for sheet in new)])), project.settings()
    if not project.exists:
        _write_beside(project, addition := guess_afresh(project.root, files))
        project.replace_config(guessed_text(addition.settings))
    elif (earlier := _as_guessed(project, used)) is not None:
        _write_beside(project, addition := guess_afresh(project.root, files))
        project.save(_overlaid(settings, earlier, as_typed(addition.settings)))
    else:
        project.save((addition := add_sheets(settings, project.root, new)).settings)
    return addition.told


def _has_rows(project: Project, sheet: Sheet) -> bool:
    """A blank project starts with a table of catches that has only a header."""
    path = project.root / sheet.file
    empty = path.is_file() and path.stat().st_size < 1000 and len(path.read_bytes().strip().splitlines()) == 1
    return bool(sheet.input) and not empty


def _as_guessed(project: Project, used: list[str]) -> Settings | None:
    """The guess for the files in use, if the config's inputs still match it and the project has no releases or other
    inputs.
    """
    inputs = project.settings().get("inputs") or {}
    if releases(project.root) or inputs.keys() - {*GUESSED}:
        return None
    if not used:
        return {"title": "Stock report", "crs": "EPSG:27700"}
    guessed = Guesses(project.root, used, trial=True).settings
    return guessed if guessed["inputs"] == inputs else None


def _overlaid(settings: Settings, earlier: Settings, guessed: Settings) -> Settings:
    """The new guess, except where the user has changed what was guessed before."""
    theirs = {key for key in _GUESSED_KEYS if settings.get(key) != earlier.get(key)}
    kept = {key: value for key, value in settings.items() if key in guessed or key not in {*_GUESSED_KEYS} - theirs}
    return kept | {key: value for key, value in guessed.items() if key not in theirs}


def _write_beside(project: Project, addition: Addition) -> None:
    for name, text in addition.written.items():
        if (path := project.root / "resources" / name).exists() and path.read_bytes() != text.encode():
            raise SalmostatError(
                f"error: resources/{name} is already there, with other content. Move it, or rename it."
            )
        project.write(f"resources/{name}", text)


def _keep_to_sheets(project: Project, before: list[Sheet], titles: list[str]) -> None:
    """An entry that named no sheet must go on reading the same one, now that the workbook may have more."""
    settings = project.settings()
    for sheet in (one for one in before if one.input):
        entry, title, now = sheet.entry(settings), sheet.title or titles[0], sheets_in(project.root / sheet.file)
        if entry["path"] == sheet.file and not entry.get("sheet") and title in now and len(now) > 1:
            settings = with_entry(settings, sheet.input, sheet.place, {"path": sheet.file, "sheet": title} | entry)
    if project.exists:
        project.save(settings)
        project.forget_history()


def _moved(project: Project, before: list[Sheet]) -> list[str]:
    rows = [row for rows in editable_files(project.settings(), project.root).values() for row in rows]
    number = sum(any(is_for(row, sheet) for sheet in before) for row in rows)
    told = f"The project has {count(number, 'correction')} to lines of that file. If its rows have moved, check them."
    return [told] if number else []
