"""The screen that shows a sheet, and what each of its columns is taken for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from salmostat.app import reading
from salmostat.app.actions import UNTRANSLATED
from salmostat.app.project import Project
from salmostat.app.rendering import sentences
from salmostat.app.screens.labels import COLUMN_LABELS, column_label, meaning_label
from salmostat.core.names import quote
from salmostat.core.problems import SalmostatError
from salmostat.core.wording import listed, shortened
from salmostat.inputs.guess.findings import TableGuess
from salmostat.inputs.remap.choices import MOST_CODES, codes_of, date_orders, meanings, units_of
from salmostat.inputs.remap.columns import COUNTS, FIELDS, JOIN, counts_of, roles_of
from salmostat.inputs.remap.sheets import Sheet
from salmostat.inputs.table.layout import Layout, known_columns
from salmostat.schema.config.load import Location
from salmostat.schema.inputs import SPECS

_FIRST_ROWS = 5
_JOINABLE = ("site", "date", "visit", "area", "count")
_BLANK_COUNTS = {"not_fished": "That pass was not fished", "zero": "No fish were caught"}
_ENCODINGS = {"utf-8": "UTF-8", "cp1252": "Western European", "cp1250": "Central European", "cp1257": "Baltic"}


@dataclass
class Control:
    """A list to choose from or, with no `options`, a box to type in. A change sends `fields` to the `action`."""

    label: str
    action: str
    fields: dict[str, object]
    value: str
    options: dict[str, str] | None = None
    hint: str = ""

    def __post_init__(self) -> None:
        if self.options is not None and self.value not in self.options:
            self.options = {self.value: meaning_label(self.value) if self.value else "Choose…"} | self.options


@dataclass
class ColumnRow:
    header: str
    examples: str
    role: Control
    why: str
    details: list[Control] = field(default_factory=list)
    codes: list[Control] = field(default_factory=list)
    more_codes: int = 0


def values(project: Project, place: dict[str, str]) -> dict[str, Any]:
    sheets = reading.sheets(project)
    sheet = next((one for one in sheets if one.key == place.get("sheet")), next(iter(sheets), None))
    found: dict[str, Any] = {"sheet": sheet, "unreadable": "", "grid": None, "rows": [], "options": [], "guess": None}
    found["questions"] = [_question(project, *asked) for asked in reading.open_questions(project)]
    if sheet is None:
        return found
    try:
        grid = reading.grid_of(project, sheet)
    except SalmostatError as error:
        return found | {"unreadable": str(error).removeprefix("error: ")}
    guess = reading.guesses(project).about(sheet)
    guess = guess if guess and guess.taken_for == sheet.input else None
    found |= {"grid": grid, "first_rows": [*grid.cells.head(_FIRST_ROWS).itertuples(name=None)], "guess": guess}
    if not sheet.input:
        return found
    layout = reading.layout(project, sheet)
    return found | {"rows": [*_rows(sheet, layout, guess)], "options": [*_options(sheet, layout)]}


def _rows(sheet: Sheet, layout: Layout, guess: TableGuess | None) -> Iterator[ColumnRow]:
    roles, counts = roles_of(layout, sheet.input), counts_of(layout)
    guessed = {one.header: one for one in guess.columns} if guess else {}
    for at, header in enumerate(layout.grid.headers):
        if not header:
            continue
        own, fields = roles.get(at, []), {"sheet": sheet.key, "at": at}
        options = _role_options(sheet, layout, at)
        if len(own) > 1:
            options = {" ".join(own): listed(map(column_label, own))} | options
        as_guessed = header in guessed and {*guessed[header].taken_for} == {
            "count" if one == COUNTS else one for one in own
        }
        why = guessed[header].why if as_guessed else "Set by hand." if own or header in guessed else ""
        texts = [text for text in layout.grid.cells[at].head(2000).unique() if text][:3]
        examples = ", ".join(shortened(text, 24) for text in texts) or "empty"
        row = ColumnRow(header, examples, Control(header, "column", fields, " ".join(own), options), why)
        row.details = [*_count_controls(layout, counts[at], fields)] if at in counts else []
        for role in (one for one in own if one != COUNTS and layout.places[one][0] == at):
            row.details += _role_controls(sheet, layout, role)
            codes = [*_code_controls(sheet, layout, role)]
            row.codes, row.more_codes = row.codes + codes[:MOST_CODES], len(codes[MOST_CODES:])
        yield row


def _role_options(sheet: Sheet, layout: Layout, at: int) -> dict[str, str]:
    known = {*known_columns(SPECS[sheet.input])}
    if sheet.input == "catches":
        known = (known - {"count"} if layout.source.counts else known) | {COUNTS}
    names = [*(name for name in COLUMN_LABELS if name in known), *sorted(known - COLUMN_LABELS.keys())]
    options = {"": "Not used"} | {name: column_label(name) for name in names}
    for name in (one for one in _JOINABLE if at not in layout.places.get(one, [at])):
        how = "added to" if layout.columns[name].kind in ("number", "integer") else "joined to"
        options[JOIN + name] = f"{column_label(name)}, {how} {quote(shortened(layout.headers[name], 20))}"
    return options


def _count_controls(layout: Layout, holds: dict[str, str], fields: dict[str, object]) -> Iterator[Control]:
    for name in FIELDS:
        by_column = name in layout.places or (name == "lifestage" and "age" in layout.places)
        if name in holds or not (by_column or name == "year"):
            usual = layout.source.constants.get(name) or {"lifestage": "all", "pass": "1"}.get(name, "")
            options = None if name == "year" else _meanings(name)
            label = "Pass" if name == "pass" else column_label(name)
            yield Control(label, "count", fields | {"field": name}, holds.get(name, usual), options)


def _role_controls(sheet: Sheet, layout: Layout, role: str) -> Iterator[Control]:
    units, factor = units_of(layout, role)
    if units:
        yield Control("Unit", "unit", {"sheet": sheet.key, "role": role}, factor, units)
    if role == "date" and (orders := date_orders(layout)):
        yield _option(sheet, layout, "date_format", "Order", {"": "Detect automatically"} | orders)
    if role == "x":
        yield _option(sheet, layout, "crs", "Coordinate system", hint="The project's, or a code such as EPSG:27700")


def _code_controls(sheet: Sheet, layout: Layout, role: str) -> Iterator[Control]:
    for code in codes_of(layout, role):
        options = {UNTRANSLATED: meaning_label(code.own_meaning)} | _meanings(role)
        options |= {"none": meaning_label("none")} if role == "species" else {}
        options = {value: label for value, label in (options | {"": "Blank"}).items() if value != code.own_meaning}
        value = UNTRANSLATED if code.given in (None, code.own_meaning) else str(code.given)
        fields: dict[str, object] = {"sheet": sheet.key, "role": role, "code": code.text}
        yield Control(code.text, "code", fields, value, options, f"{code.rows:,}")


def _options(sheet: Sheet, layout: Layout) -> Iterator[Control]:
    """The settings that hold for a whole sheet."""
    if sheet.input == "catches" and not layout.source.counts:
        rows = {"": "A count of fish", "true": "One fish, or several of one size"}
        fields: dict[str, object] = {"sheet": sheet.key, "name": "per_fish"}
        yield Control("Each row is", "option", fields, "true" * layout.per_fish, rows)
    if sheet.input in ("catches", "visits"):
        yield from _constants(sheet, layout)
    if sheet.input == "catches" and not layout.per_fish:
        usual = {"": "Not fished, unless the passes are given"}
        yield _option(sheet, layout, "blank_counts", "A blank count means", usual | _BLANK_COUNTS)
    if layout.grid.form == "text":
        marks = {"": "Detect automatically", "point": "Point, as in 12.5", "comma": "Comma, as in 12,5"}
        yield _option(sheet, layout, "decimal", "Decimal mark", marks)
        yield _option(sheet, layout, "encoding", "Accented letters", {"": "Detect automatically"} | _ENCODINGS)


def _constants(sheet: Sheet, layout: Layout) -> Iterator[Control]:
    """One value for every row, for what no column gives."""
    given, stated = layout.places.keys() | layout.in_headers, layout.source.constants
    fish = sheet.input == "catches" and not layout.source.counts
    wanted = {
        "method": True,
        "seconds": stated.get("method") == "timed",
        "passes": "pass" in layout.places,
        "site": "visit" not in given,
        "year": "date" not in given,
        "species": fish,
        "lifestage": fish and "age" not in given,
    }
    for name in (one for one, offered in wanted.items() if one not in given and (offered or one in stated)):
        options = _meanings(name) if name in ("method", "species", "lifestage") else None
        if options and name != "species":
            options = {"": "Not given, so removal" if name == "method" else "Not given"} | options
        label = {"seconds": "Seconds fished", "passes": "Passes fished"}.get(name) or column_label(name)
        yield Control(
            f"{label}, for every row", "constant", {"sheet": sheet.key, "role": name}, stated.get(name, ""), options
        )


def _option(
    sheet: Sheet, layout: Layout, name: str, label: str, options: dict[str, str] | None = None, hint: str = ""
) -> Control:
    return Control(
        label, "option", {"sheet": sheet.key, "name": name}, getattr(layout.source, name) or "", options, hint
    )


def _meanings(role: str) -> dict[str, str]:
    return {value: meaning_label(value) for value in meanings(role)}


def _question(project: Project, sheet: Sheet, where: Location, text: str) -> Control:
    options, hint = None, sheet.name
    if where[0] == "columns":
        headers = reading.grid_of(project, sheet).headers
        options = {str(at): header for at, header in enumerate(headers) if header}
        options = ({"": "None of them"} if where[1] == "visit" else {}) | options
    elif where[0] == "date_format":
        options = dict(zip(re.findall(r"%[dm]\S%[dm]\S%[yY]", text), ("Day first", "Month first"), strict=False))
    elif where[0] == "blank_counts":
        options = _BLANK_COUNTS
    elif where[-1] == "site":
        hint += ". If a column names the sites, choose Site for it below instead."
    return Control(sentences(text)[0] or text, "answer", {"question": f"{sheet.key} {where}"}, "", options, hint)
