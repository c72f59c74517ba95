"""Opening every visible sheet of every file that a user gives."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from salmostat.core.problems import Problem, Problems, SalmostatError
from salmostat.core.vocabulary import vocabulary
from salmostat.inputs.forms.grid import read_grid
from salmostat.inputs.forms.workbook import visible_sheets
from salmostat.inputs.guess.count_headers import names_a_catch
from salmostat.inputs.guess.findings import TableGuess
from salmostat.inputs.guess.tables import Table
from salmostat.inputs.guess.words import header_rank
from salmostat.schema.config.source import Source
from salmostat.schema.inputs.limits import MAX_FILE_BYTES, UnreadableError


def project_names(files: Sequence[Path]) -> dict[Path, str]:
    """The name of each file in the project. Files of one name take their folders' names too."""
    distinct = list({file.resolve(): file for file in files}.values())
    names: dict[Path, str] = {}
    for file in distinct:
        alike = sum(other.name.lower() == file.name.lower() for other in distinct) > 1
        name = f"{file.resolve().parent.name}_{file.name}" if alike else file.name
        names[file] = f"{len(names) + 1}_{name}" if name in names.values() else name
    return names


def open_tables(names: dict[Path, str]) -> tuple[list[Table], list[TableGuess]]:
    """The tables, and the sheets and files that are not tables, each with the reason."""
    tables, unread, faults = [], [], []
    for file, name in names.items():
        for sheet, visible in sheets_in(file).items():
            if not visible:
                unread.append(TableGuess(name, sheet, "", "It is hidden."))
                continue
            try:
                tables.append(open_table(file, name, sheet))
            except UnreadableError as fault:
                unread.append(TableGuess(name, sheet, "", f"{fault.problem} {fault.action}"))
                faults.append(Problem("error", f"{file} {sheet}".strip(), fault.line, "", fault.problem, fault.action))
    if not tables:
        raise SalmostatError("\n".join(map(str, faults)) or "error: Every sheet is hidden. Unhide those to be read.")
    return tables, unread


def open_table(file: Path, name: str, sheet: str) -> Table:
    """One sheet, under the row that is most like a header. It may raise `UnreadableError`."""
    source, problems = Source(path=name, sheet=sheet or None), Problems()
    return Table(file, name, read_grid(file, name, source, "catches", _headers_in, problems), problems.errors)


def sheets_in(file: Path) -> dict[str, bool]:
    """Whether each sheet is visible. Any file but a readable workbook is treated as one unnamed sheet."""
    with file.open("rb") as opened:
        is_book = opened.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0") and file.stat().st_size <= MAX_FILE_BYTES
    with suppress(UnreadableError):
        if is_book and (sheets := visible_sheets(file.read_bytes())):
            return sheets
    return {"": True}


def _headers_in(row: Sequence[str]) -> int:
    """How many cells of a row are likely headers. A row with a decimal number or a date is data."""
    cells = {cell.strip() for cell in row[:200] if len(cell) < 100}
    if sum(bool(re.fullmatch(r"-?[0-9]+[.,][0-9]+|[0-9]+([/-])[0-9]+\1[0-9]+.*", cell)) for cell in cells):
        return 0
    return sum(map(_is_header, cells))


@lru_cache(maxsize=5_000)
def _is_header(cell: str) -> bool:
    roles = [role for role in vocabulary("headers") if role != "any"]
    return cell[:1].isalpha() and (names_a_catch(cell) or any(header_rank(cell, role) for role in roles))
