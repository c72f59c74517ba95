"""The mapping of one table while it is being worked out."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from salmostat.core.names import header_key, split_unit
from salmostat.inputs.guess.findings import ColumnGuess, Slip, TableGuess
from salmostat.inputs.guess.roles import ROLES, Roles, find_roles
from salmostat.inputs.guess.series import Counts, find_counts, marking_counts
from salmostat.inputs.guess.tables import Field, Table, repeated, varies
from salmostat.inputs.guess.words import name_and_unit, says, tokens
from salmostat.inputs.table.layout import known_columns
from salmostat.schema.config.load import UNANSWERED
from salmostat.schema.inputs import SPECS
from salmostat.schema.inputs.spec import Column

_ORDER = (
    "preset",
    "counts",
    "per_fish",
    "blank_counts",
    "date_format",
    "columns",
    "constants",
    "multiply",
    "add",
    "values",
    "keep",
)
_PLACES = ("site", "place", "water", "name")


class Draft:
    """The guess for one table.

    `roles` lists the candidate columns for each role, and `columns` those that were chosen.
    """

    def __init__(self, table: Table, preset_columns: Roles | None = None) -> None:
        self.table, self.input, self.why = table, "", ""
        self.preset_columns = preset_columns or {}
        self.roles, self._by_values = (dict(preset_columns), set()) if preset_columns else find_roles(table)
        self.columns = dict(self.preset_columns)
        self.counts: Counts = {}
        self.settings: dict[str, Any] = {}
        self.methods: dict[str, str] = {}  # our name for each label in the column of methods
        self.joined = False  # a table of visits says which rows make one
        self.notes: list[str] = []
        self.slips: list[Slip] = []
        self._reasons = {one: "The preset says so." for fields in self.columns.values() for one in fields}
        if not preset_columns:
            # Counts and lengths depend on each other: a plain Length is judged by the counts, which are then found
            # again.
            self.counts = self._find_counts()
            self._settle_lengths()
            self._take_counts()

    def first(self, *roles: str) -> Field | None:
        """The likeliest column for the first of these roles that has one."""
        return next((one for role in roles for one in self.roles.get(role, ())), None)

    def column(self, name: str) -> Field | None:
        return self.columns[name][0] if name in self.columns else None

    def has(self, name: str) -> bool:
        return name in self.columns or name in self.settings.get("constants", {})

    def use(self, name: str, fields: Field | Sequence[Field], why: str = "") -> None:
        self.columns[name] = [fields] if isinstance(fields, Field) else list(fields)
        for one in self.columns[name]:
            usual = "Its values fit." if one in self._by_values else "Its header and its values fit."
            self._reasons[one] = why or self._reasons.get(one, usual)

    def drop(self, name: str) -> None:
        self.columns.pop(name, None)
        for setting in ("values", "multiply"):
            self.settings.get(setting, {}).pop(name, None)

    def set(self, setting: str, name: str, value: object) -> None:
        self.settings.setdefault(setting, {})[name] = value

    def translate(self, name: str, values: dict[str, str]) -> None:
        if values:
            self.settings.setdefault("values", {}).setdefault(name, {}).update(values)

    def ask(self, question: str, setting: str, name: str = "") -> None:
        """Put a question in place of a setting. Loading the config raises the question until the user answers it."""
        if name:
            self.set(setting, name, f"{UNANSWERED} {question}")
        else:
            self.settings[setting] = f"{UNANSWERED} {question}"

    @property
    def whole_preset(self) -> bool:
        """Whether a preset names the columns, which leaves nothing to guess."""
        return bool(self.preset_columns)

    @property
    def known(self) -> dict[str, Column]:
        return known_columns(SPECS[self.input])

    @property
    def per_fish(self) -> bool:
        """Whether each row is one fish, or some fish of one size."""
        if self.first("fish_length") or (self.first("fish_weight") and self.first("species") and not self.counted):
            return True
        if self.counted or not self.first("species", "age"):
            return False
        # With no count and no length, only rows that repeat each other show that each is a fish.
        labels = [one for role in ("species", "lifestage", "age", "pass") if (one := self.first(role))]
        return bool(repeated(self.table.groups(labels, self.rough_visits())).mean() > 0.5)

    @property
    def counted(self) -> bool:
        return bool(self.counts or self.first("count"))

    @property
    def caught(self) -> np.ndarray:
        """The fish on each row."""
        if self.counts:
            return np.nansum([one.numbers.clip(0) for one in self.counts], axis=0)
        count = self.first("count")
        return np.nan_to_num(count.numbers.clip(0), nan=self.per_fish) if count else np.ones(len(self.table))

    def rough_visits(self) -> np.ndarray:
        """The rows grouped by whatever may tell visits apart."""
        roles = (*_PLACES, "date", "year", "season", *(() if self.first(*_PLACES) else ("visit",)))
        fields = [one for role in roles if (one := self.first(role))]
        return self.table.groups([one for one in fields if one not in self.roles.get("name", ()) or len(fields) == 1])

    def source(self) -> dict[str, Any]:
        """The table's entry in the config."""
        settings = self.settings | {"columns": self._stated_columns() | self.settings.get("columns", {})}
        place = {"path": f"resources/{self.table.name}", "sheet": self.table.grid.sheet}
        ordered = place | {name: settings.get(name) for name in _ORDER}
        return {name: value for name, value in ordered.items() if value}

    def findings(self) -> TableGuess:
        def guess(one: Field) -> ColumnGuess:
            if holds := self.counts.get(one):
                parts = [holds.species, holds.stage, holds.number and f"pass {holds.number}", holds.year]
                return ColumnGuess(
                    one.header, ("count",), f"Whole numbers, of {', '.join(map(str, filter(None, parts)))}."
                )
            names = tuple(name for name, fields in self.columns.items() if one in fields)
            return ColumnGuess(one.header, names, self._reasons[one] if names else "")

        columns = tuple(map(guess, self.table.fields)) if self.input else ()
        notes = tuple(dict.fromkeys(self.notes)) if self.input else ()
        return TableGuess(self.table.name, self.table.grid.sheet, self.input, self.why, columns, notes)

    def _stated_columns(self) -> dict[str, str | list[str]]:
        """The `columns` to write: those that the reader would not match by itself, and those that it would match
        wrongly.
        """
        if self.whole_preset:
            return {name: one[0].header for name, one in self.columns.items() if one != self.preset_columns.get(name)}
        stated: dict[str, str | list[str]] = {}
        ours = {header_key(word): name for name, column in self.known.items() for word in (name, *column.aliases)}
        named = {one: ours.get(header_key(split_unit(one.header)[0]), "") for one in self.table.fields}
        claims = {one: name for one, name in named.items() if name and not _is_left_to_reader(one, self.known[name])}
        for name, fields in self.columns.items():
            shared = sum(fields[0] in others for others in self.columns.values()) > 1
            plain = fields == [one for one in claims if claims[one] == name] and not split_unit(fields[0].header)[1]
            plain = plain and name != "length"  # the reader queries a plain length in a file of single fish
            if fields[1:] or shared or not plain:
                stated[name] = [one.header for one in fields] if fields[1:] else fields[0].header
        alone = [fields[0] for fields in self.columns.values() if not fields[1:]]
        for one, name in claims.items():
            if not self.has(name) and one not in alone and one not in self.counts and one.filled:
                stated[f"other_{name}" + "_2" * (f"other_{name}" in stated)] = one.header
        return stated

    def _settle_lengths(self) -> None:
        """Take a plain Length as fish length if it is in mm or varies within visits, and otherwise as the length of
        river.
        """
        for one in self.roles.pop("either_length", ()):
            if self._is_of_fish(one):
                self.roles.setdefault("fish_length", []).append(one)
            elif "size" not in tokens(one.header):
                self.roles.setdefault("length", []).append(one)

    def _is_of_fish(self, length: Field) -> bool:
        if unit := name_and_unit(length.header)[1]:
            return unit in ("mm", "cm", "in")
        visits = self.rough_visits()
        shared = (np.bincount(visits) > 1).mean() if len(visits) else 0
        differs = varies(length, visits) > 0.3 * shared
        if not self.counted:
            return length.between() < 0.5 or differs or bool(self.first("fish_weight") and not shared)
        # Rows with counts may be habitat units, each of its own length.
        labelled = self.first("species", "lifestage", "age", "pass")
        sizes = [one for role in ("area", "width") if (one := self.first(role))]
        return length.between() < 0.5 or bool(differs and labelled and not any(varies(one, visits) for one in sizes))

    def _find_counts(self) -> Counts:
        settled = {one for role, found in self.roles.items() if role != "count" for one in found} - self._by_values
        roles = {
            role: found for role, found in self.roles.items() if role != "count" or found[0] not in self._by_values
        }
        return find_counts([one for one in self.table.fields if one not in settled], roles)

    def _take_counts(self) -> None:
        self.counts = self._find_counts()
        if not self.counts and "pass" not in self.roles and (marked := marking_counts(self.table.fields)):
            self.counts = marked
            self.set("constants", "method", "mark_recapture")
        if self.counts:
            left = {role: [one for one in found if one not in self.counts] for role, found in self.roles.items()}
            self.roles = {role: found for role, found in left.items() if found and role != "count"}


def _is_left_to_reader(one: Field, column: Column) -> bool:
    """Whether a column has one of our names that needs no guessing, and values that fit it."""
    if column.name == "fished":
        return one.share(lambda text: says(text, "yes") or says(text, "no") or text.lower().endswith("ed")) > 0.9
    return column.name not in ROLES and (column.kind != "number" or one.between(0) == 1 or not one.filled)
