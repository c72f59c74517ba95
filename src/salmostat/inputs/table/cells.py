"""Converting text to typed columns, with an error for each cell whose value is invalid."""

import re
from dataclasses import replace
from datetime import date
from functools import cached_property, partial, reduce
from operator import add

import numpy as np
import pandas as pd

from salmostat.core.names import BLANKS, fold, listing, quote, species_name, stage_name
from salmostat.core.problems import Problems
from salmostat.inputs.forms.grid import by_value
from salmostat.inputs.table.layout import Layout
from salmostat.inputs.table.rows import reject
from salmostat.inputs.text.dates import first_of_month, read_dates, shifted_serial
from salmostat.inputs.text.labels import class_middle, is_recapture, method_name, pass_number, run_number
from salmostat.inputs.text.numbers import is_ambiguous, marks_shown, read_degrees, read_number, read_plain
from salmostat.schema.inputs.juveniles import CATCHES, METHODS
from salmostat.schema.inputs.limits import UnreadableError
from salmostat.schema.inputs.spec import Column

DTYPES = {
    "integer": "Int64",
    "number": "float64",
    "censored": "float64",
    "degrees": "float64",
    "date": "datetime64[us]",
}
NOT_FISHED = -1  # in a count, once negative counts have been refused
TIMED_SWEEP = 0  # as a pass, for the file's 0.5
ALL_MARKED = -1  # in `recaptured`, for yes
NOT_FISHED_WORDS = r"(?i)n/?f|dnf|(not|un)[ _-]?(fished|sampled|surveyed)"
_BLANK_WORDS = sorted(BLANKS - {""})
_NUMERIC = ("integer", "number", "censored", "degrees")
_MEND = "Correct the value, or list it in `corrections`. If it is a code for missing, map it to '' under `values`."

_MEND_COUNT = f"{_MEND} Do not leave a count blank if fish were caught."


class CellReader:
    """Converts the columns of one file. `table` has a row for each row of `cells`, and records which rows are bad."""

    def __init__(self, layout: Layout, cells: pd.DataFrame, problems: Problems) -> None:
        self.layout, self.cells, self.problems = layout, cells, problems
        self.left_out: dict[str, pd.DataFrame] = {}  # the file's other rows, by the reason why they are not read
        self.table = pd.DataFrame(index=cells.index).assign(
            source_file=pd.Series(layout.grid.file, index=cells.index, dtype="str"),
            source_line=cells.index.astype("int64"),
            _bad=cells.index.isin(layout.grid.broken),
        )

    def column(self, name: str) -> Column | None:
        """The declaration of a column; none for one of the user's own."""
        return self.layout.columns.get("count" if name in self.layout.counts else name)

    def texts(self, name: str) -> list[pd.Series]:
        """The file's own text for a column: one series for each header that it is made of."""
        if name in self.layout.source.constants:
            value, lines = self.layout.source.constants[name], self.cells.index
            texts = [value.replace("{row}", str(line)) for line in lines] if "{row}" in value else value
            return [pd.Series(texts, index=lines, dtype="str")]
        return [self.cells[at] for at in self.layout.places[name]]

    def read(self, name: str) -> pd.Series:
        """The typed column."""
        column = self.column(name)
        return self._read_leniently(name) if column and column.lenient else self._read(name)

    def _read_leniently(self, name: str) -> pd.Series:
        """Read a column, blanking invalid values with a warning. The original text is then kept as `other_<name>`."""
        trial = CellReader(self.layout, self.cells, Problems())
        values = trial._read(name)
        if "_run" in trial.table:
            self.table["_run"] = trial.table["_run"]
        faults = trial.problems.errors
        self.problems.extend(one for one in trial.problems if one.severity != "error")
        if name == "method":
            action = (
                "Such rows were taken as removal. "
                f"If they are not, use `values` to translate the method to one of {listing(METHODS)}."
            )
        else:
            action = (
                "It was taken as blank, here and on any later lines. "
                f"If this column does give the {name}, correct the value."
            )
        first = {one.problem: one for one in reversed(faults)}
        self.problems.extend(replace(one, severity="warning", action=action) for one in reversed(first.values()))
        if faults or name == "method":
            own = recode(self.texts(name)[0], self.layout.source.values.get(name, {}))
            if faults or not own.isin([*METHODS, ""]).all():
                self.table[f"other_{name}"] = own.mask(own.str.lower().isin(BLANKS))
        return values

    def _read(self, name: str) -> pd.Series:
        parts, column = self.texts(name), self.column(name)
        if len(parts) > 1 and not (column and column.kind in _NUMERIC):
            joint = "/" if column and column.kind == "date" else "" if name == "grid_ref" else self.layout.grid.joint
            # Clean cells never contain tabs, so stripping tabs removes only the separators of blank parts.
            parts = [parts[0].str.cat(parts[1:], sep="\t").str.strip("\t").str.replace("\t", joint)]
        codes = self.layout.source.values.get("count" if name in self.layout.counts else name, {})
        parts = [recode(part, codes) for part in parts]
        column = column or self._infer(name, parts[0])
        if column.kind != "id":
            parts = [_blanked(part) for part in parts]
        if column.name in ("method", "pass") and column in CATCHES.columns:
            runs = by_value(parts[0], run_number, "float64")
            if runs.notna().any():
                self.table["_run"] = runs
            if column.name == "method":
                return self._methods(parts[0])
        if column.kind in _NUMERIC:
            return self._numbers(parts, column, name)
        return self._dates(parts[0], name) if column.kind == "date" else self._words(parts[0], column)

    def _refuse(self, texts: pd.Series, faults: dict[str, str], remedy: str, name: str) -> None:
        if faults:
            # A broken row's cells are under the wrong headers, and the row has been reported already.
            rows = texts.isin(faults) & ~texts.index.isin(self.layout.grid.broken)
            reject(self.table, rows, texts[rows].map(faults), remedy, name, self.problems)

    def _refuse_all(self, texts: pd.Series, fault: UnreadableError, name: str) -> None:
        line = int(texts.index[texts == fault.example][0])
        self.problems.add("error", fault.problem, fault.action, self.layout.grid.file, line, name)
        self.table["_bad"] = self.table["_unread"] = True

    def _words(self, texts: pd.Series, column: Column) -> pd.Series:
        spell = {"species": species_name, "lifestage": stage_name}.get(column.kind)
        words = by_value(texts, spell) if spell else texts
        if column.choices:
            choices = {fold(choice): choice for choice in column.choices}
            words = by_value(words, lambda word: choices.get(fold(word), ""))
            faults = {
                text: f"{quote(text)} is not one of {listing(column.choices)}."
                for text in texts[words == ""].unique()
                if text
            }
            self._refuse(texts, faults, "Correct it, or translate it under `values`.", column.name)
        return words.mask(words == "")

    def _methods(self, texts: pd.Series) -> pd.Series:
        methods = by_value(texts, method_name)
        faults = {text: f"{quote(text)} is not a known method." for text in texts[methods == ""].unique() if text}
        self._refuse(texts, faults, "", "method")
        return methods.replace("", "removal").mask(texts == "")

    def _dates(self, texts: pd.Series, name: str) -> pd.Series:
        if "month" in self.layout.columns:
            texts = by_value(texts, first_of_month)
        if shift := self.layout.grid.serial_shift:
            texts = by_value(texts, partial(shifted_serial, days=shift))
        distinct = [text for text in texts.unique().tolist() if text]
        try:
            found = read_dates(distinct, self.layout.source.date_format, typed=not self.layout.grid.delimiter)
        except UnreadableError as fault:
            self._refuse_all(texts, fault, name)
            found = {}
        faults = {text: day for text, day in found.items() if isinstance(day, str)}
        self._refuse(texts, faults, "Write it like 2021-08-03, or set `date_format` for this input.", name)
        return by_value(texts, lambda text: day if isinstance(day := found.get(text), date) else None, DTYPES["date"])

    def _numbers(self, parts: list[pd.Series], column: Column, name: str) -> pd.Series:
        coded = pd.Series(np.nan, index=self.cells.index)
        if column.name in ("count", "pass", "recaptured") and column in CATCHES.columns:
            coded = by_value(parts[0], partial(_code, name=column.name), "float64")
            parts = [part.mask(coded.notna(), "") for part in parts]
        if column.kind == "censored":
            signs = parts[0].str.extract("^([<>≤≥]?)", expand=False).replace({"≤": "<", "≥": ">"})
            bare = parts[0].str.replace("^[<>≤≥]=? ?(?=.)", "", regex=True)
            words = by_value(bare, lambda text: read_number(text, ".") is None, "bool")
            self.table[f"{name}_qualifier"] = signs.mask(words, parts[0]).astype("str")
            parts = [bare.mask(words, ""), *parts[1:]]
        values = reduce(add, (self._parse(part, column, name, at) for at, part in enumerate(parts)))
        source = self.layout.source
        factor = source.multiply.get(name, self.layout.factors.get(name, 1))
        if factor != 1 or len(parts) > 1:
            # To 15 digits, so that 1.1 times 100 is 110.
            values = by_value(values * factor, lambda value: float(f"{value:.15g}"), "float64")
        values = self._within_limits(values + source.add.get(name, 0), column, name)
        return values.fillna(coded).astype(DTYPES[column.kind])

    def _parse(self, texts: pd.Series, column: Column, name: str, part: int) -> pd.Series:
        ours = self._written_by_us(name, part)
        numbers = read_plain(texts, mark_is_point=ours)
        distinct = [text for text in texts[numbers.isna()].unique().tolist() if text]
        if not distinct:
            return numbers
        found: dict[str, float | None]
        if column.kind == "degrees":
            found = {text: read_degrees(text) for text in distinct}
        else:
            unclear = [text for text in distinct if is_ambiguous(text)]
            mark = self._decimal_mark(texts, unclear, ours) if unclear else "."
            if mark is None:
                fault = UnreadableError(
                    f"In {quote(unclear[0])} the mark could be for decimals or for thousands, and the other "
                    "numbers do not show which.",
                    "Set `decimal: point` or `decimal: comma` for this input.",
                    example=unclear[0],
                )
                self._refuse_all(texts, fault, name)
                distinct = [text for text in distinct if not is_ambiguous(text)]
            found = {text: read_number(_bare(text, column), mark) for text in distinct}
        if column.name == "fish_length":
            found |= self._length_classes(texts, [text for text in found if found[text] is None], column)
        faults = {text: f"{quote(text)} is not a number." for text, number in found.items() if number is None}
        self._refuse(texts, faults, _MEND_COUNT if column.name == "count" else _MEND, name)
        return numbers.fillna(by_value(texts[numbers.isna()], found.get, "float64"))

    def _length_classes(self, texts: pd.Series, unread: list[str], column: Column) -> dict[str, float]:
        classes = {text: middle for text in unread if (middle := class_middle(_bare(text, column))) is not None}
        if classes:
            problem = f"The lengths include classes: {listing(classes, 4)}."
            action = "Each class was read as its midpoint, or as its limit if it is open-ended."
            self.problems.add_rows("note", self.table[texts.isin(classes)].head(1), problem, action, column.name)
        return classes

    def _written_by_us(self, name: str, part: int) -> bool:
        """Whether we may have formatted this number ourselves, from a constant in the config or from a numeric cell."""
        grid = self.layout.grid
        if name in self.layout.source.constants:
            return True
        return not grid.delimiter and self.layout.places[name][part] not in grid.text_fields

    def _decimal_mark(self, texts: pd.Series, unclear: list[str], ours: bool) -> str | None:
        """The decimal mark, from the setting, or else the column's other numbers, the file's other numbers, or its
        delimiter.
        """
        delimiter, stated = self.layout.grid.delimiter, self.layout.source.decimal
        used = {mark for mark in ",." for text in unclear if mark in text}
        if used == {"."} and ours:
            return "."
        if stated:
            return "." if stated == "point" else ","
        marks = marks_shown(texts.unique().tolist())
        if used == {"."} and delimiter in (",", "") and marks != {","}:
            return "."
        marks = marks or (self._marks_in_file if delimiter else set())
        if marks:
            return None if len(marks) > 1 else min(marks)
        usual = "," if delimiter == ";" else "."
        return usual if used == {usual} else None

    @cached_property
    def _marks_in_file(self) -> set[str]:
        """The decimal marks that the file uses. Text columns are skipped, since a site called 1.2 is no evidence."""
        named = [name for name in self.layout.places if (column := self.column(name)) and column.kind not in _NUMERIC]
        words = {at for name in named for at in self.layout.places[name]}
        return marks_shown(text for at in self.cells if at not in words for text in self.cells[at].unique().tolist())

    def _within_limits(self, values: pd.Series, column: Column, name: str) -> pd.Series:
        whole = column.kind == "integer"
        values = self._without_slips(values, column) if column.name == "fish_length" else values
        for limit, outside, rule in (
            (column.minimum, np.less, "be at least {:,.0f}"),
            (column.above, np.less_equal, "be above {:g}"),
            (column.maximum if column.maximum is not None else 1e15, np.greater, "be at most {:,.0f}"),
            (-1e15, np.less, "be at least {:g}"),
            (0 if whole else None, lambda found, _: found % 1 > 0, "be a whole number"),
        ):
            if limit is not None and (bad := outside(values, limit)).any():
                rule = rule.replace(",.0f", "g") if abs(limit) < 1e4 else rule
                found = [
                    f"{value:.12g} is impossible: {column.name} must {rule.format(limit)}." for value in values[bad]
                ]
                index = "If years are counted from 1, set `add: {year: ...}` to the year before the first."
                remedy = index if column.name == "year" and values.max() < 100 else _MEND
                if column.name == "fish_length" and values.median() < 25:
                    remedy = "If the lengths are in cm, set `multiply: {fish_length: 10}`; for inches, 25.4."
                reject(self.table, bad, found, remedy, name, self.problems)
                values = values.mask(bad)
        return values

    def _without_slips(self, lengths: pd.Series, column: Column) -> pd.Series:
        """Blank a few impossible lengths, and still count those fish.

        If there are many, the unit is probably wrong, so they stay as errors.
        """
        slips = (lengths < column.minimum) | (lengths > column.maximum)
        if not 0 < slips.sum() <= lengths.count() / 20 or lengths.median() < 25:
            return lengths
        found = [f"{length:g} mm is impossible for a fish." for length in lengths[slips]]
        self.problems.add_rows("warning", self.table[slips], found, "It was taken as not measured.", column.name)
        return lengths.mask(slips)

    def _infer(self, name: str, texts: pd.Series) -> Column:
        """Infer the type of an extra column.

        It is numeric if every value is a number, and none is a code such as 007.
        """
        column = Column(name, "name", "", required=False)
        distinct = [text for text in texts.unique().tolist() if text.lower() not in BLANKS]
        numbers = {text: read_number(text, ".") for text in distinct}
        words = [text for text, number in numbers.items() if number is None or abs(number) > 1e15]
        if name in self.layout.source.multiply or name in self.layout.source.add:
            return replace(column, kind="number")
        if any(text[0] == "0" and re.match("0[0-9]", text) for text in distinct):
            return column
        unclear = [text for text in distinct if ("." in text or "," in text) and is_ambiguous(text)]
        if unclear and not words and self._decimal_mark(texts, unclear, self._written_by_us(name, 0)) is None:
            words = unclear[:1]
        if 0 < len(words) <= len(distinct) / 5:
            found = f"{quote(words[0])} is not clearly a number, though most of this column is."
            action = "The column was kept as text, so a formula would take it as a factor."
            self.problems.add_rows("warning", self.table[texts == words[0]].head(1), found, action, name)
        return column if words else replace(column, kind="number")


def recode(texts: pd.Series, codes: dict[str, str]) -> pd.Series:
    """Apply `values`. An exact code wins over one that differs in case or spacing."""
    loose = {fold(code): value for code, value in codes.items()}
    return by_value(texts, lambda text: codes.get(text, loose.get(fold(text), text))) if codes else texts


def _blanked(texts: pd.Series) -> pd.Series:
    distinct = pd.Series(texts.unique())
    blanks = distinct[distinct.str.lower().isin(_BLANK_WORDS)]
    return texts.mask(texts.isin(blanks), "") if len(blanks) else texts


def _code(text: str, name: str) -> int | None:
    """The internal code for a special value of `count`, `pass` or `recaptured`, such as `NF` for not fished."""
    if name == "count":
        return NOT_FISHED if re.fullmatch(NOT_FISHED_WORDS, text) else None
    if name == "pass":
        return TIMED_SWEEP if re.fullmatch(r"0?[.,]50*", text) else None
    return {True: ALL_MARKED, False: 0, None: None}[is_recapture(text)]


def _bare(text: str, column: Column) -> str:
    """A number without the word or unit that only repeats its header, as in `Run 2` and `120 m2`."""
    if column.name == "pass":
        return pass_number(text)
    return text.replace("²", "2").removesuffix(column.unit).rstrip() if column.unit else text
