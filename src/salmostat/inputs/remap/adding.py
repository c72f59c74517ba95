"""Bringing new files and sheets into a project's config, and leaving them out of it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from salmostat.core.names import header_key
from salmostat.core.problems import SalmostatError
from salmostat.core.wording import listed
from salmostat.inputs.forms.grid import TextGrid
from salmostat.inputs.guess.config import guess_project
from salmostat.inputs.guess.findings import Guess, TableGuess
from salmostat.inputs.guess.words import UNNAMED
from salmostat.inputs.remap.entries import Entry, Settings, as_typed, entries_of, with_entries
from salmostat.inputs.remap.sheets import Sheet, layout_of, list_sheets, open_grid
from salmostat.schema.config.load import UNANSWERED
from salmostat.schema.inputs.limits import UnreadableError

GUESSED = ("catches", "visits", "sites")
# A constant that may have come from the name of a file or a sheet, and the question that asks for it again.
_FROM_NAME = {
    "year": "In which year was {} fished?",
    "date": "On which day was {} fished? Write it like 2024-08-03.",
    "site": "Which site is {} from?",
    "species": "Which species is in {}?",
    "lifestage": "Which life stage is in {}?",
    "pass": "Which pass is in {}?",
}
_MOSTLY = 0.8  # of a table's rows, for another table to count as its new edition


@dataclass
class Addition:
    """The new settings, what to tell the user, and the text of any new file for the folder `resources`."""

    settings: Settings
    told: list[str] = field(default_factory=list)
    written: dict[str, str] = field(default_factory=dict)


class Guesses:
    """What `init` would make of some of a project's files."""

    def __init__(self, root: Path, files: list[str], trial: bool = False) -> None:
        paths = [root / file for file in dict.fromkeys(files) if (root / file).is_file()]
        self.guess = Guess({"inputs": {}}, [], [], [], {})
        with suppress(SalmostatError):  # each sheet shows its own fault when it is opened
            self.guess = guess_project(paths, trial) if paths else self.guess
        self.settings: Settings = as_typed(self.guess.config)
        self._names = {file: self.guess.files.get(root / file) for file in files}

    def about(self, sheet: Sheet) -> TableGuess | None:
        found = [one for one in self.guess.tables if one.file == self._names.get(sheet.file)]
        found = [one for one in found if one.sheet == sheet.title or not sheet.title]
        return next((one for one in found if one.taken_for == sheet.input), next(iter(found), None))

    def entries(self, sheet: Sheet) -> Iterator[tuple[str, Entry]]:
        """Each input that the sheet would be read as, with its entry."""
        for name in GUESSED:
            for entry in entries_of(self.settings, name):
                if (entry["path"], entry.get("sheet", "")) == (f"resources/{self._names.get(sheet.file)}", sheet.title):
                    yield name, entry | {"path": sheet.file}


def guess_afresh(root: Path, files: list[str]) -> Addition:
    """The settings that `init` would write for these files."""
    guess = guess_project([root / file for file in files])
    return Addition(guess.config, written=guess.written)


def add_sheets(settings: Settings, root: Path, new: list[Sheet]) -> Addition:
    """Read each new sheet like a sheet with the same headers that is read already, and else as it is guessed."""
    used = [sheet for sheet in list_sheets(settings, root) if sheet.input]
    guesses = Guesses(root, [sheet.file for sheet in (*used, *new) if sheet.input in ("", *GUESSED)])
    grids = {sheet: grid for sheet in (*used, *new) if (grid := _grid(sheet, settings, root))}
    addition, superseded = Addition(settings), set[Sheet]()
    for sheet in new:
        alike = [one for one in used if {one, sheet} <= grids.keys() and _is_like(grids[one], grids[sheet])]
        for name in dict.fromkeys(one.input for one in alike):
            superseded |= _add_like(addition, sheet, [one for one in alike if one.input == name], grids, guesses)
        for name, entry in () if alike else guesses.entries(sheet):
            addition.settings = with_entries(addition.settings, name, [*entries_of(addition.settings, name), entry])
            addition.told += _overlaps(sheet, [one for one in used if one.input == name], grids)
    for name in {one.input for one in superseded}:
        gone = {one.place for one in superseded if one.input == name}
        kept = [entry for at, entry in enumerate(entries_of(addition.settings, name)) if at not in gone]
        addition.settings = with_entries(addition.settings, name, kept)
    if "crs" in guesses.settings and "crs" not in settings and not _has_places(settings, used, grids):
        addition.settings = addition.settings | {"crs": guesses.settings["crs"]}
    return addition


def read_as(settings: Settings, root: Path, sheet: Sheet, name: str) -> Settings:
    """Read a sheet as this input, or with no name leave it out."""
    everything = list_sheets(settings, root)
    if sheet.input:
        if sum((one.input, one.place) == (sheet.input, sheet.place) for one in everything) > 1:
            raise SalmostatError(
                f"error: {sheet.name} is read because it matches {sheet.entry(settings)['path']}, as other files do. "
                "To leave it out, move it out of that folder."
            )
        entries = entries_of(settings, sheet.input)
        settings = with_entries(settings, sheet.input, entries[: sheet.place] + entries[sheet.place + 1 :])
    if not name:
        return settings
    files = [one.file for one in everything if one.input in GUESSED or one == sheet]
    entry = dict(Guesses(root, files).entries(sheet)).get(name)
    if not entry and name == "catches":
        entry = dict(Guesses(root, [sheet.file]).entries(sheet)).get(name)
    return with_entries(settings, name, [*entries_of(settings, name), entry or _bare(sheet)])


def _bare(sheet: Sheet) -> Entry:
    return {"path": sheet.file} | ({"sheet": sheet.title} if sheet.title else {})


def _grid(sheet: Sheet, settings: Settings, root: Path) -> TextGrid | None:
    with suppress(UnreadableError):
        return open_grid(sheet, settings, root)
    return None


def _has_places(settings: Settings, used: list[Sheet], grids: dict[Sheet, TextGrid]) -> bool:
    """Whether the project has any coordinates or other spatial inputs, in which case its CRS must not change."""
    layouts = [layout_of(grids[one], one.input, one.entry(settings)) for one in used if one in grids]
    placed = any(layout.has(name) for layout in layouts for name in ("x", "longitude", "grid_ref", "position"))
    return placed or bool((settings.get("inputs") or {}).keys() - {*GUESSED, "corrections"})


def _keys(grid: TextGrid) -> set[str]:
    return {*map(header_key, grid.headers)} - {""}


def _is_like(old: TextGrid, new: TextGrid) -> bool:
    """Whether the new table has the same headers, or is the old one with more columns."""
    return _keys(old) == _keys(new) or (set() < _keys(old) < _keys(new) and _share_in(old, new) > _MOSTLY)


def _overlaps(new: Sheet, used: list[Sheet], grids: dict[Sheet, TextGrid]) -> Iterator[str]:
    """Warn where a new table repeats an old one's rows.

    Only the user knows if it is a new edition or other fish from the same visits.
    """
    for one in (one for one in used if {one, new} <= grids.keys()):
        old = grids[one]
        if len(_keys(old) & _keys(grids[new])) > len(_keys(old)) / 2 and _share_in(old, grids[new]) > _MOSTLY:
            yield (
                f"{new.name} repeats most rows of {one.name} in the columns that they share, and both are read. "
                f"If they are the same records, leave out {one.name} under Files, or they will be counted twice."
            )


def _share_in(part: TextGrid, whole: TextGrid) -> float:
    """The share of one table's rows that are in another, by the columns that both have."""
    shared = _keys(part) & _keys(whole)

    def rows(grid: TextGrid) -> pd.Series:
        named = sorted(
            (header_key(header), at) for at, header in enumerate(grid.headers) if header_key(header) in shared
        )
        return pd.util.hash_pandas_object(grid.cells[[at for _, at in named]], index=False)

    return float(rows(part).isin(rows(whole)).mean()) if len(part.cells) else 0


def _add_like(
    addition: Addition, new: Sheet, alike: list[Sheet], grids: dict[Sheet, TextGrid], guesses: Guesses
) -> set[Sheet]:
    """Add a sheet like earlier ones. If it repeats most of their rows it replaces them, so no fish counts twice.

    It then takes over the last one's entry. The others are returned, so that their entries can be removed.
    """
    name, model = alike[-1].input, alike[-1]
    entries = entries_of(addition.settings, name)
    layout = layout_of(grids[model], name, entries[model.place])
    # Rows that do not say when they were taken may be alike by chance.
    dated = name == "sites" or bool({"date", "year"} & (layout.places.keys() | layout.in_headers))
    rivals = [one for one in alike if dated or _named_for_its_year(new, entries[one.place])]
    repeated = [one for one in rivals if _share_in(grids[one], grids[new]) > _MOSTLY]
    copied = [one for one in rivals if _share_in(grids[new], grids[one]) > _MOSTLY]
    superseded: set[Sheet] = set()
    if repeated and all(entries[one.place]["path"] == one.file for one in repeated):
        entries[repeated[-1].place], superseded = _moved(entries[repeated[-1].place], new), {*repeated[:-1]}
        addition.told.append(
            f"{new.name} repeats most rows of {listed(one.name for one in repeated)}, so it is read instead. "
            "Earlier corrections to those rows do not carry over."
        )
    elif repeated or copied:
        addition.told.append(f"{new.name} is not used, since it repeats the rows of {(repeated or copied)[0].name}.")
    else:
        entry, guessed = _moved(entries[model.place], new), dict(guesses.entries(new)).get(name, {})
        _renew_constants(entry, guessed, new)
        for column, codes in guessed.get("values", {}).items():
            if guessed.get("columns", {}).get(column) == entry.get("columns", {}).get(column) and column != "age":
                entry.setdefault("values", {})[column] = codes | entry.get("values", {}).get(column, {})
        entries.append(entry)
        addition.told.append(f"{new.name} has the headers of {model.name}, and is read in the same way.")
    addition.settings = with_entries(addition.settings, name, entries)
    return superseded


def _named_for_its_year(new: Sheet, entry: Entry) -> bool:
    """Whether a sheet's title, or else its file's name, holds the year that this entry gives to all its rows."""
    year = entry.get("constants", {}).get("year")
    return re.findall(r"(?<![0-9])[0-9]{4}(?![0-9])", new.title or new.name) == [year]


def _moved(entry: Entry, sheet: Sheet) -> Entry:
    """The same settings for another sheet. The encoding belongs to a file, and not to its layout."""
    kept = {name: value for name, value in as_typed(entry).items() if name not in ("path", "sheet", "encoding")}
    return _bare(sheet) | kept


def _renew_constants(entry: Entry, guessed: Entry, sheet: Sheet) -> None:
    """Guess or ask again for constants such as the year, so that a new file does not get last year's value."""
    constants, fresh = entry.get("constants", {}), guessed.get("constants", {})
    for name in _FROM_NAME.keys() & constants.keys():
        if constants[name] and "{row}" not in constants[name]:
            known = fresh.get(name) if fresh.get(name) != UNNAMED or constants[name] == UNNAMED else None
            constants[name] = known or f"{UNANSWERED} {_FROM_NAME[name].format(sheet.name)}"
