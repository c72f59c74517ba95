"""Corrections and exclusions, applied to the text of a file as if it had been edited."""

import re
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

import numpy as np
import pandas as pd

from salmostat.core.names import age_class, fold, header_key, nearest, quote, species_name, stage_name
from salmostat.core.problems import Problems
from salmostat.inputs.forms.grid import TextGrid, by_value
from salmostat.inputs.table.cells import CellReader, recode
from salmostat.inputs.table.layout import Layout
from salmostat.inputs.table.rows import PLACE, reject
from salmostat.inputs.table.typed import open_files
from salmostat.inputs.text.dates import read_dates
from salmostat.inputs.text.numbers import read_number
from salmostat.project.paths import inside
from salmostat.schema.config.model import Config
from salmostat.schema.inputs import SPECS
from salmostat.schema.inputs.limits import UnreadableError
from salmostat.schema.inputs.spec import InputSpec

_OWN = [column.name for column in SPECS["corrections"].columns]
_IN_HEADERS = ("species", "lifestage", "pass", "year")
_EXCLUDED = "a correction excludes them"
_NOT_FISHED = "not fished"
_MOVED = f"{inside('/')}/"  # the folder in which a release keeps files from outside the project


def read_corrections(config: Config, root: Path, problems: Problems, failed: list[str] | None = None) -> pd.DataFrame:
    """The corrections that can be applied, as text in which a blank is empty. `failed` is as for `open_files`."""
    spec = SPECS["corrections"]
    parts = [pd.DataFrame(columns=[*_OWN, *PLACE, "_bad"])]
    for reader in open_files(spec, config.inputs.get(spec.name, []), root, problems, failed=failed):
        source = reader.layout.source
        names = [*reader.layout.places, *source.constants]
        texts = {name: recode(reader.texts(name)[0], source.values.get(name, {})) for name in names}
        texts |= {
            name: reader.read(name).astype("str")
            for name in ("action", "line", *source.multiply, *source.add)
            if name in texts
        }
        if "date" in texts:
            texts["date"] = _as_iso(texts["date"], reader)
        parts.append(pd.concat([pd.DataFrame(texts), reader.table], axis=1))
    table = pd.concat(parts, ignore_index=True).fillna("").astype("str")
    table = table.assign(source_line=table["source_line"].astype("int64"), _bad=table["_bad"] == "True")
    table["input"] = table["input"].str.lower().replace("", "catches")
    tables = [name for name, other in SPECS.items() if other.form == "table" and other is not spec]
    for name in sorted(set(table["input"]) - set(tables)):
        problem = f"{quote(name)} is not a table input."
        reject(table, table["input"] == name, problem, nearest(name, tables), "input", problems)
    choosers = [name for name in table if name not in (*_OWN, *PLACE, "_bad")] + ["line", "old"]
    for rows, problem, remedy, column in (
        (table["reason"] == "", "The reason is blank.", "Say why, for the record.", "reason"),
        ((table["action"] == "") & ~table["_bad"], "The action is blank.", "Write correct or exclude.", "action"),
        (
            (table["column"] == "") & ((table["action"] == "correct") | (table["old"] != "")),
            "The column is blank.",
            "Name the column that the correction applies to.",
            "column",
        ),
        (
            (table[choosers] == "").all(axis=1),
            "The correction does not say which rows it applies to.",
            "Give a line, or a site and date.",
            "",
        ),
    ):
        reject(table, rows, problem, remedy, column, problems)
    return table[~table["_bad"]].drop(columns="_bad").reset_index(drop=True)


def report_idle(tables: dict[str, pd.DataFrame], config: Config, problems: Problems) -> None:
    """Report the corrections to inputs that the project does not have."""
    if "corrections" in tables:
        idle = tables["corrections"][~tables["corrections"]["input"].isin(tables)]
        found = [f"The project has no input {quote(name)}." for name in idle["input"]]
        problems.add_rows("warning", idle, found, "Nothing was changed.", "input")


def apply_corrections(
    readers: list[CellReader], spec: InputSpec, corrections: pd.DataFrame, problems: Problems
) -> list[CellReader]:
    """Readers of the corrected files. Rows are chosen by what the files say before any correction."""
    ours = corrections[corrections["input"] == spec.name]
    if ours.empty or not readers:
        return readers
    files = [_Corrector(reader) for reader in readers]
    # A column that no data file has, such as the name of who made the correction, is not used to select rows.
    asked = [name for name in ours if name not in (*_OWN, *PLACE) and (ours[name] != "").any()]
    keys = [name for name in asked if any(file.knows(name) for file in files)]
    for fix in ours.to_dict("records"):
        place = (fix["source_file"], fix["source_line"])
        unknown = [name for name in asked if name not in keys and fix[name]]
        if fix["column"] and not any(file.targets(fix) for file in files):
            unknown.append(fix["column"])
        if unknown:
            problem = f"{spec.name} has no column {quote(unknown[0])} that this correction could apply to."
            problems.add(
                "error", problem, "Correct or remove that column. Put any remarks in the reason column.", *place
            )
            continue
        chosen = [(file, file.choose(fix, keys)) for file in files]
        cells = sum(len(lines) for _, found in chosen for lines in found.values())
        if not cells:
            problem = f"This correction matches no row of {spec.name}."
            problems.add("warning", problem, "Nothing was changed. Check it against the file.", *place)
        elif cells > 1 and fix["action"] == "correct" and _is_count(fix, files) and not fix["old"]:
            problem = f"This correction matches {cells} counts."
            problems.add("error", problem, "Add the species, lifestage and pass, or the line, to choose one.", *place)
        else:
            for file, found in chosen:
                file.apply(fix, found, problems)
    return [file.corrected(spec, problems) for file in files]


def _as_iso(texts: pd.Series, reader: CellReader) -> pd.Series:
    """Rewrite dates in ISO form.

    An unreadable date is left alone, since it may be the value that is to be corrected.
    """
    try:
        days = read_dates(texts.unique().tolist(), reader.layout.source.date_format, typed=False)
    except UnreadableError:
        return texts
    return by_value(texts, lambda text: text if isinstance(days[text], str) else str(days[text]))


def _is_count(fix: dict[str, Any], files: list["_Corrector"]) -> bool:
    return any(name == "count" or name in file.layout.counts for file in files for name in file.targets(fix))


def _names_sheet(given: str, grid: TextGrid) -> bool:
    """Whether a correction's `file` names this table. It may add the sheet, as in `survey.xlsx [2024]`."""
    book, sheet = re.fullmatch(r"(?s)(.*?)(?: \[([^]]*)\])?", given).groups()  # type: ignore[union-attr]
    this_sheet = sheet is not None and grid.form == "workbook" and fold(grid.sheet or sheet) == fold(sheet)
    return _names_file(given, grid.file) or (this_sheet and _names_file(book, grid.file))


def _names_file(given: str, file: str) -> bool:
    """Whether a correction's `file` is blank, or is the end of this file's path, now or before a release moved it."""
    wanted = given.replace("\\", "/")
    if not wanted or any(f"/{name}".endswith(f"/{wanted}") for name in (file, re.sub(r" \[[^]]*\]$", "", file))):
        return True
    # A path that was no match in the project, such as ./../a.csv, must not become one in the release.
    if not file.startswith(_MOVED) or PurePosixPath(wanted).as_posix() != wanted:
        return False
    if PureWindowsPath(wanted).anchor:
        return file == inside(wanted)
    return file.endswith(inside(f"../{wanted}").removeprefix(inside("..")))


class _Corrector:
    """Finds and changes the cells of one file."""

    def __init__(self, reader: CellReader) -> None:
        self.layout: Layout = reader.layout
        self.original = CellReader(reader.layout, reader.cells, Problems())
        self.cells = reader.cells.copy()
        self.left_out = reader.left_out
        self.excluded: set[int] = set()
        self.withdrawn: dict[int, dict[int, str]] = {}  # the excluded counts of a wide layout, by position and line
        self._typed: dict[str, pd.Series] = {}

    def knows(self, name: str) -> bool:
        return self.layout.has(name) or name in self.layout.in_headers or (name == "year" and self.layout.has("date"))

    def targets(self, fix: dict[str, Any]) -> list[str]:
        """The columns, by our names, that a correction's `column` stands for."""
        key = header_key(fix["column"])
        if key == "count" and self.layout.counts:
            return list(self.layout.counts)
        single = {name: header for name, header in self.layout.headers.items() if len(self.layout.places[name]) == 1}
        if fix["column"] in single:
            return [fix["column"]]
        return [name for name in single if header_key(name) == key] or [
            name for name, header in single.items() if header_key(header) == key
        ]

    def choose(self, fix: dict[str, Any], keys: list[str]) -> dict[str, pd.Index]:
        """The lines that a correction is for, by column; under no column, for whole rows."""
        lines = self.cells.index
        asked = {name: fix[name] for name in keys if fix[name]}
        if not _names_sheet(fix["file"], self.layout.grid) or not all(map(self.knows, asked)):
            return {}
        rows = lines == int(fix["line"]) if fix["line"] else np.ones(len(lines), dtype=bool)
        in_headers = {
            name: text for name, text in asked.items() if name in self.layout.in_headers and not self.layout.has(name)
        }
        for name in asked.keys() - in_headers.keys():
            rows &= self._holds(name, asked[name])
        names = self.targets(fix) if fix["column"] else list(self.layout.counts) if in_headers else [""]
        names = [name for name in names if name not in self.layout.counts or self._counts(name, in_headers)]
        return {name: lines[rows & self._holds(name, fix["old"]) if fix["old"] else rows] for name in names}

    def apply(self, fix: dict[str, Any], found: dict[str, pd.Index], problems: Problems) -> None:
        why = f"as line {fix['source_line']} of {fix['source_file']} asks: {fix['reason'].rstrip('.')}."
        file = self.layout.grid.file
        for name, lines in found.items():
            if fix["action"] == "exclude" and name not in self.layout.counts:
                self.excluded.update(lines)
                problems.withdraw_errors(file, lines.intersection(self.layout.grid.broken))
                for line in lines:
                    problems.add("note", f"The row is excluded, {why}", "It was left out.", file, int(line))
                continue
            at, new = self.layout.places[name][0], fix["new"] if fix["action"] == "correct" else _NOT_FISHED
            for line, old in self.cells.loc[lines, at].items():
                problems.add(
                    "note", f"{quote(old)} is corrected, {why}", f"{quote(new)} was used.", file, int(line), name
                )
            if fix["action"] == "exclude":
                self.withdrawn[at] = self.cells.loc[lines, at].to_dict() | self.withdrawn.get(at, {})
            self.cells.loc[lines, at] = new

    def corrected(self, spec: InputSpec, problems: Problems) -> CellReader:
        """A reader of the corrected cells.

        An excluded count is marked as not fished, since a missing row would count as a zero.
        """
        out = self.cells.index.isin(self.excluded)
        layout, places, excluded = self.layout, self.layout.places, self._excluded_cells()
        if spec.name == "catches" and not layout.per_fish and not layout.whole_visits and out.any():
            keys = [name for name in ("site", "date", "year", "visit", "method") if layout.has(name)]
            visits = pd.MultiIndex.from_arrays([self._column(name).astype("str").fillna("") for name in keys])
            partial = out & visits.isin(visits[~out])
            naming = {at for name in (*keys, *_IN_HEADERS, "age") for at in places.get(name, ())}
            self.cells.loc[partial, [at for at in self.cells if at not in naming]] = ""
            counts = [at for name in ("count", *layout.counts) for at in places.get(name, ())]
            self.cells.loc[partial, counts] = _NOT_FISHED
            out &= ~partial
        reader = CellReader(self.layout, self.cells[~out], problems)
        reader.left_out = self.left_out | {_EXCLUDED: excluded}
        return reader

    def _excluded_cells(self) -> pd.DataFrame:
        """The excluded rows, and the rows that have some counts excluded, showing only those counts."""
        lines = self.excluded.union(*self.withdrawn.values())
        cells = self.cells[self.cells.index.isin(lines)].copy()
        cells.loc[~cells.index.isin(self.excluded), [self.layout.places[name][0] for name in self.layout.counts]] = ""
        for at, texts in self.withdrawn.items():
            cells.loc[list(texts), at] = list(texts.values())
        return cells

    def _column(self, name: str) -> pd.Series:
        if name not in self._typed:
            derived = name == "year" and not self.layout.has("year")
            self._typed[name] = self._column("date").dt.year if derived else self.original.read(name)
        return self._typed[name]

    def _holds(self, name: str, text: str) -> np.ndarray:
        """Which rows have this value in a column, either as the file writes it or as it was read."""
        values, column = self._column(name), self.original.column(name)
        kind = column.kind if column else ""
        if values.dtype == "str":
            if f" {name}" not in self._typed:
                self._typed[f" {name}"] = by_value(values, fold)
            ours = (
                species_name(text)
                if kind == "species"
                else stage_name(text)
                if kind == "lifestage" and not age_class(text)
                else text
            )
            same = self._typed[f" {name}"] == fold(ours)
        elif kind == "date":
            same = values == pd.to_datetime(text, format="%Y-%m-%d", errors="coerce")
        else:
            number = read_number(text, ".")
            same = values == (np.nan if number is None else number)
        if self.layout.has(name):
            same = same.fillna(False) | (self.original.texts(name)[0] == text)
        return same.fillna(False).to_numpy(dtype=bool)

    def _counts(self, header: str, asked: dict[str, str]) -> bool:
        """Whether a wide column is for the species, life stage and pass asked for."""
        found = dict(zip(_IN_HEADERS, map(str, self.layout.counts[header]), strict=False))
        for name, text in asked.items():
            ours = recode(pd.Series([found[name]]), self.layout.source.values.get(name, {}))[0]
            spell = {"species": species_name, "lifestage": fold if age_class(text) else stage_name}.get(name, str)
            if fold(text) != fold(found[name]) and spell(text) != spell(ours):
                return False
        return True
