"""Adding rows to the `corrections` table, and taking them out again."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path

import pandas as pd

from salmostat.core.problems import Problems
from salmostat.inputs.guess.files import sheets_in
from salmostat.inputs.remap.entries import Settings, entries_of
from salmostat.inputs.remap.sheets import Sheet
from salmostat.inputs.table.cells import CellReader
from salmostat.inputs.table.layout import Layout
from salmostat.project.paths import is_within

_NAMING = ("visit", "site", "date", "year", "species", "lifestage", "pass")  # tell a row from its neighbours
HEADER = ("input", "file", "line", *_NAMING, "action", "column", "old", "new", "reason")

Correction = dict[str, str]


def editable_files(settings: Settings, root: Path) -> dict[str, list[Correction]]:
    """The rows of each file of corrections that is plain enough to be rewritten with no loss."""
    plain = [entry["path"] for entry in entries_of(settings, "corrections") if entry.keys() == {"path"}]
    found = {file: _rows(root / file) for file in plain if file.startswith("resources/") and is_within(root, file)}
    return {file: rows for file, rows in found.items() if rows is not None}


def file_to_add_to(settings: Settings, root: Path) -> str:
    """A file that can take more rows: one that the config lists, or else a new one."""
    listed = editable_files(settings, root)
    names = (f"resources/corrections{f'_{number}' * (number > 1)}.csv" for number in count(1))
    return next(file for file in names if file in listed or not (root / file).exists() or _rows(root / file) == [])


def corrections_text(rows: list[Correction]) -> str:
    """The corrections as CSV, with the byte order mark that Excel needs, and with formula-like cells escaped."""
    text = io.StringIO()
    cells = [[re.sub(r"^(?=[=+@]|-[^0-9.])", "'", row.get(name, "")) for name in HEADER] for row in rows]
    csv.writer(text, lineterminator="\n").writerows([HEADER, *cells])
    return f"\ufeff{text.getvalue()}"


def correctable(layout: Layout) -> dict[int, str]:
    """The name by which a correction refers to each column that it can change, by position."""
    return {places[0]: name for name, places in reversed(layout.places.items()) if len(places) == 1}


def correct(sheet: Sheet, layout: Layout, root: Path, line: int, values: dict[int, str]) -> Iterator[Correction]:
    """A correction for each of these cells of a row that differs from the file."""
    for at, name in correctable(layout).items():
        old = layout.grid.cells.loc[line, at]
        if values.get(at, old) != old:
            yield _row(sheet, layout, root, line) | {"action": "correct", "column": name, "old": old, "new": values[at]}


def exclude(sheet: Sheet, layout: Layout, root: Path, line: int) -> Correction:
    """A correction that excludes a row.

    It includes one of the row's values, so that it stops matching if the rows move.
    """
    cells, names = layout.grid.cells.loc[line], correctable(layout)
    telling = [
        (name, cells[at])
        for wanted in ("fish_length", "date", "year", "count")
        for at, name in names.items()
        if name == wanted and cells[at]
    ]
    guard = dict(zip(("column", "old"), telling[0], strict=True)) if telling else {}
    return _row(sheet, layout, root, line) | {"action": "exclude"} | guard


def is_for(row: Correction, sheet: Sheet, line: int | None = None) -> bool:
    """Whether a correction names this sheet, and this line of it if one is given."""
    book, _, title = row.get("file", "").removesuffix("]").partition(" [")
    named = f"/{sheet.file}".endswith((f"/{row.get('file')}", f"/{book}")) and (
        not title or sheet.title in ("", title) or sheet.file.endswith(row["file"])
    )
    return named and (row.get("input") or "catches") == sheet.input and row.get("line") == str(line or row.get("line"))


def _row(sheet: Sheet, layout: Layout, root: Path, line: int) -> Correction:
    """Names the row by more than its line, so that a correction cannot fall on another row that moves there.

    Even a workbook's only sheet is named, as it may have a second next year.
    """
    title = sheet.title or next(iter(sheets_in(root / sheet.file)))
    reader = CellReader(layout, layout.grid.cells, Problems())
    named = {name: reader.texts(name)[0][line] for name in _NAMING if name in layout.places}
    if "date" in named:  # the file's order of day and month is not known where corrections are read
        day = reader.read("date")[line]
        named["date"] = "" if pd.isna(day) else f"{day:%Y-%m-%d}"
    file = f"{sheet.file} [{title}]" if title else sheet.file
    return {"input": sheet.input, "file": file, "line": str(line)} | named


def _rows(path: Path) -> list[Correction] | None:
    try:
        reader = csv.DictReader(io.StringIO(path.read_bytes().decode("utf-8-sig"), newline=""), restval="")
        rows = list(reader)
    except (OSError, UnicodeDecodeError, csv.Error):
        return None
    headers = reader.fieldnames or ["none"]
    if not {*headers} <= {*HEADER} or len({*headers}) < len(headers) or any(None in row for row in rows):
        return None
    return [{name: re.sub(r"^'(?=[=+@-])", "", text) for name, text in row.items()} for row in rows]
