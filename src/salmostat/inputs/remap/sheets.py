"""The tables in a project's files, used or not, and how the reader sees each."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from salmostat.core.names import fold
from salmostat.core.problems import Problems
from salmostat.inputs.forms.grid import TextGrid
from salmostat.inputs.guess.files import open_table, sheets_in
from salmostat.inputs.guess.tables import place_of
from salmostat.inputs.remap.entries import Entry, Settings, entries_of
from salmostat.inputs.table.layout import Layout
from salmostat.inputs.table.mapping import matched_headers
from salmostat.inputs.table.presets import with_preset
from salmostat.inputs.table.typed import source_grid
from salmostat.project.hashes import digest
from salmostat.project.input_files import matching_paths, tables_in_resources
from salmostat.schema.config.load import without_questions
from salmostat.schema.config.source import Source
from salmostat.schema.inputs import SPECS
from salmostat.schema.inputs.limits import UnreadableError

# The inputs that a sheet can be read as.
INPUTS = [name for name, spec in SPECS.items() if spec.form == "table" and name != "corrections"]


@dataclass(frozen=True)
class Sheet:
    """A file, or one sheet of a workbook that has several. `input` is empty if the config does not use it."""

    file: str  # its path from the project's folder
    title: str = ""
    input: str = ""
    place: int = 0  # of its entry, among those of the input
    repeat: int = 0  # how many earlier entries read the same sheet

    @property
    def key(self) -> str:
        """A short name that stays the same while the sheet's settings change."""
        return digest([self.file, self.title, self.repeat])[:10]

    @property
    def name(self) -> str:
        return place_of(self.file.removeprefix("resources/"), self.title)

    def entry(self, settings: Settings) -> Entry:
        return entries_of(settings, self.input)[self.place]


def list_sheets(settings: Settings, root: Path) -> list[Sheet]:
    """The sheets that the config reads, and then the other visible ones in the folder `resources`."""
    used = [
        Sheet(file, title, name, place)
        for name in INPUTS
        for place, entry in enumerate(entries_of(settings, name))
        for file, title in _read_by(as_source(entry), name, root)
    ]
    seen = Counter[tuple[str, str]]()
    for at, sheet in enumerate(used):
        used[at] = replace(sheet, repeat=seen[sheet.file, sheet.title])
        seen[sheet.file, sheet.title] += 1
    others = (name for name in SPECS if name not in INPUTS and SPECS[name].form != "gis_by_name")
    taken = {
        path for name in others for one in entries_of(settings, name) for path in matching_paths(as_source(one), root)
    }
    spare = [
        Sheet(f"resources/{path.name}", title)
        for path in tables_in_resources(root)
        if path not in taken
        for title in _titles(path)
    ]
    return used + [sheet for sheet in spare if (sheet.file, sheet.title) not in seen]


def as_source(entry: Entry) -> Source:
    return Source.model_validate(without_questions(entry))


def open_grid(sheet: Sheet, settings: Settings, root: Path) -> TextGrid:
    """The cells of a sheet, under the headers that the reader finds. It may raise `UnreadableError`."""
    path = root / sheet.file
    if not sheet.input:
        return open_table(path, sheet.file, sheet.title).grid
    source, spec = as_source(sheet.entry(settings)), SPECS[sheet.input]
    with suppress(UnreadableError):
        return source_grid(path, sheet.file, source, spec, Problems())
    # The fault may be in `counts`, which cannot be mended without seeing the headers.
    return source_grid(path, sheet.file, source.model_copy(update={"counts": None}), spec, Problems())


def layout_of(grid: TextGrid, name: str, entry: Entry) -> Layout:
    """What this entry of the input `name` takes each column for."""
    return matched_headers(grid, SPECS[name], with_preset(as_source(entry), name, grid.headers))


def _titles(path: Path) -> list[str]:
    """A workbook's only sheet has no title here, as in the reader."""
    with suppress(OSError):
        if len(sheets := sheets_in(path)) > 1:
            return [title for title, visible in sheets.items() if visible]
    return [""]


def _read_by(source: Source, name: str, root: Path) -> Iterator[tuple[str, str]]:
    """The files and sheets of a source. A file that is missing is listed too, so that its entry can be removed."""
    paths = [path for path in matching_paths(source, root) if path.is_file()]
    for path in paths:
        file, titles = (path.relative_to(root) if path.is_relative_to(root) else path).as_posix(), _titles(path)
        title = source.sheet or ""
        if titles != [""] and not title:
            with suppress(UnreadableError):
                title = source_grid(path, file, source, SPECS[name], Problems()).sheet
        yield file, next((one for one in titles if not one or fold(one) == fold(title)), title)
    if not paths:
        yield source.path, source.sheet or ""
