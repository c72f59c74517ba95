"""Changing what a column is taken for. Each function takes a table's layout and its entry, and gives a new entry."""

from copy import deepcopy

import pandas as pd

from salmostat.core.names import ALL_STAGES, quote, species_name
from salmostat.core.problems import SalmostatError
from salmostat.inputs.remap.entries import Entry, as_typed, put
from salmostat.inputs.remap.sheets import layout_of
from salmostat.inputs.table.cells import recode
from salmostat.inputs.table.layout import Layout, as_list, known_columns, position_of
from salmostat.inputs.table.presets import PRESETS
from salmostat.schema.inputs import SPECS

COUNTS = "counts"  # the role of a column that holds the catch of one species, life stage or pass
JOIN = "+"  # before a role, to join a column to those that have that role already
FIELDS = ("species", "lifestage", "pass", "year")

Holds = dict[str, str]  # for a column of counts, its value of some of the `FIELDS`


def roles_of(layout: Layout, name: str) -> dict[int, list[str]]:
    """Our names for each column that has any, by its position."""
    roles: dict[int, list[str]] = {at: [COUNTS] for at in counts_of(layout)}
    for ours in known_columns(SPECS[name]):
        for at in layout.places.get(ours, ()) if not (ours == "age" and _age_marks_undivided(layout)) else ():
            roles.setdefault(at, []).append(ours)
    return roles


def counts_of(layout: Layout) -> dict[int, Holds]:
    """What each column of a wide layout counts, in our words, by its position."""
    source = layout.source
    if isinstance(source.counts, dict):
        found = {position_of(header, layout.grid): holds for header, holds in source.counts.items()}
        held = {at: {str(field): text for field, text in one.items()} for at, one in found.items() if at is not None}
    else:
        held = {
            layout.places[header][0]: {
                field: str(value) for field, value in zip(FIELDS, counted, strict=False) if field in layout.in_headers
            }
            for header, counted in layout.counts.items()
        }
    for holds in held.values():
        for field in holds.keys() & {"species", "lifestage"}:
            holds[field] = recode(pd.Series([holds[field]]), source.values.get(field, {}))[0]
    return dict(sorted(held.items()))


def take_column(layout: Layout, name: str, entry: Entry, at: int, role: str) -> Entry:
    """Take the column at this position for one of our columns, for `COUNTS`, or with an empty role for nothing.

    A column that had the role before loses it, unless the role starts with `JOIN`.
    """
    entry, before = _spelled_out(layout, name, entry), roles_of(layout, name)
    header, ours = layout.grid.headers[at], role.removeprefix(JOIN)
    _release(layout, entry, at, before.get(at, []))
    if role == COUNTS:
        _add_count(layout, entry, at)
    elif role:
        joined = [layout.grid.headers[one] for one in layout.places.get(ours, ()) if role != ours and one != at]
        if not joined:
            _forget(layout, entry, ours)
        put(entry, "columns", ours, [*joined, header] if joined else header)
        _displace(layout, entry, ours)
    wanted = {(one, role) for one, roles in before.items() for role in roles if one != at} | {(at, ours)}
    return _shielded(layout, name, entry, wanted)


def describe_count(layout: Layout, name: str, entry: Entry, at: int, field: str, value: str) -> Entry:
    """Say whose catch a column of counts holds. If the headers did not give that field, the others keep their value."""
    entry, counts = _spelled_out(layout, name, entry), counts_of(layout)
    if at not in counts:
        raise SalmostatError(f"error: {quote(layout.grid.headers[at])} is not a column of counts.")
    usual = layout.source.constants.get(field) or {"lifestage": ALL_STAGES, "pass": "1"}.get(field, value)
    for holds in counts.values():
        holds.setdefault(field, usual)
    counts[at][field] = value
    put(entry, "constants", field, None)
    _write_counts(layout, entry, counts)
    return entry


def divide_by_length(entry: Entry, species: str = "") -> Entry:
    """Undo what `init` writes where the lengths show no break, for one species or for all."""
    entry = deepcopy(entry)
    if entry.get("constants", {}).get("age") == ALL_STAGES:
        put(entry, "constants", "age", None)
    ages, names = (entry.get("values", {}).get(name, {}) for name in ("age", "species"))
    if ALL_STAGES in ages.values() and {*ages.values()} <= {ALL_STAGES, "", None}:
        ages.update({code: "" for code in ages if species in ("", species_name(names.get(code) or code))})
        if not any(ages.values()):
            for setting in ("columns", "values"):
                put(entry, setting, "age", None)
    return entry


def _age_marks_undivided(layout: Layout) -> bool:
    """Whether `age` is only the mark that `init` puts on the species whose lengths show no break."""
    return "age" in layout.places and layout.places["age"] == layout.places.get("species")


def _spelled_out(layout: Layout, name: str, entry: Entry) -> Entry:
    """The entry with its preset written out, since a part of a preset cannot be taken away."""
    entry = deepcopy(entry)
    if preset := entry.pop("preset", None):
        whole = as_typed(layout.source.model_dump(include={*PRESETS[preset].get(name, {})}))
        for setting, value in whole.items():
            own = entry.get(setting)
            entry[setting] = value | own if isinstance(value, dict) and isinstance(own, dict) else own or value
    return entry


def _release(layout: Layout, entry: Entry, at: int, roles: list[str]) -> None:
    for role in roles:
        if role == COUNTS:
            _write_counts(layout, entry, {one: holds for one, holds in counts_of(layout).items() if one != at})
        elif rest := [layout.grid.headers[one] for one in layout.places[role] if one != at]:
            put(entry, "columns", role, rest if len(rest) > 1 else rest[0])
        else:
            _forget(layout, entry, role)
    for shield in [name for name in entry.get("columns", {}) if name.startswith("other_")]:
        if layout.places.get(shield) == [at]:
            put(entry, "columns", shield, None)


def _forget(layout: Layout, entry: Entry, role: str) -> None:
    """Remove a role's settings, since its codes and units belonged to the column that had the role before."""
    for name in (role, "age") if role == "species" and _age_marks_undivided(layout) else (role,):
        for setting in ("columns", "values", "multiply", "add"):
            put(entry, setting, name, None)


def _displace(layout: Layout, entry: Entry, role: str) -> None:
    """Remove any constant for this role, and any value that the count headers gave it, now that a column has it."""
    fields = {role, "year"} if role == "date" else {role}
    for field in fields:
        put(entry, "constants", field, None)
    if role == "count":
        entry.pop("counts", None)
    elif fields & layout.in_headers:
        given = {position_of(header, layout.grid) for header in as_list(entry["columns"][role])}
        counts = {at: holds for at, holds in counts_of(layout).items() if at not in given}
        left = {at: {one: text for one, text in holds.items() if one not in fields} for at, holds in counts.items()}
        _write_counts(layout, entry, left)


def _add_count(layout: Layout, entry: Entry, at: int) -> None:
    """A new column of counts is taken for the next pass of the one before it, until the user says otherwise."""
    by_pass = layout.places.get("pass", [at]) == [at]
    counts = {one: holds for one, holds in counts_of(layout).items() if one != at}
    if not counts:
        counts = {one: {"pass": "1"} if by_pass else {} for one in layout.places.get("count", ()) if one != at}
    holds = dict(counts[max((one for one in counts if one < at), default=min(counts))]) if counts else {}
    if by_pass:
        counts = {one: {"pass": "1"} | other for one, other in counts.items()}
        series = [other["pass"] for other in counts.values() if other | {"pass": ""} == holds | {"pass": ""}]
        holds["pass"] = next(str(number) for number in range(1, len(series) + 2) if str(number) not in series)
        put(entry, "constants", "pass", None)
    put(entry, "columns", "count", None)
    _write_counts(layout, entry, counts | {at: holds})


def _write_counts(layout: Layout, entry: Entry, counts: dict[int, Holds]) -> None:
    if "year" in layout.in_headers and isinstance(layout.source.counts, str):
        put(entry, "add", "year", None)  # the years that a pattern gave include it
    entry["counts"] = {layout.grid.headers[at]: counts[at] for at in sorted(counts)}
    if not counts:
        del entry["counts"]


def _shielded(layout: Layout, name: str, entry: Entry, wanted: set[tuple[int, str]]) -> Entry:
    """Map columns to `other_<role>` where the reader would otherwise match them, by header, to a role that the user did
    not choose.
    """
    for _ in layout.grid.headers:  # as one column is shielded, the reader may turn to another with a like header
        found = roles_of(layout_of(layout.grid, name, entry), name)
        unwanted = [(at, role) for at, roles in found.items() for role in roles if (at, role) not in wanted]
        unwanted = [(at, role) for at, role in unwanted if role != COUNTS]
        if not unwanted:
            break
        at, role = unwanted[0]
        if not SPECS[name].other_columns:
            header = quote(layout.grid.headers[at])
            raise SalmostatError(f"error: A column headed {header} is always read as {role}. Rename it in the file.")
        shield = f"other_{role}"
        while shield in entry.get("columns", {}):
            shield += "_2"
        put(entry, "columns", shield, layout.grid.headers[at])
    return entry
