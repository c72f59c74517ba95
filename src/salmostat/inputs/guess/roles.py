"""What each column may be. A column has a role only if both its header and its values fit."""

import re
from collections.abc import Callable

import numpy as np

from salmostat.inputs.guess.count_headers import MINUTES, read_header
from salmostat.inputs.guess.tables import Field, Table
from salmostat.inputs.guess.words import (
    header_mentions,
    header_rank,
    key,
    mentions,
    pass_of,
    says,
    species_of,
    stage_of,
    words,
)
from salmostat.inputs.text.dates import read_dates
from salmostat.inputs.text.numbers import read_degrees
from salmostat.schema.inputs.limits import MAX_PASSES, UnreadableError

Roles = dict[str, list[Field]]  # the likeliest first
SIZE_CLASS = re.compile(r"(?i)[<>≤≥]?=? ?[0-9.]+ ?(?:(?:-|–|to) ?[0-9.]+|\+)? ?(?:mm|cm)?")
_YEAR = re.compile(r"(?<![0-9])(?:19|20)[0-9]{2}(?![0-9])")
# Only years over 31 are sure, as Jul-24 may be a day.
_MONTH_AND_YEAR = re.compile(r"(?i)(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ '-]?(3[2-9]|[4-9][0-9])")


def year_in(text: str) -> str:
    """The year that a text names, if it names just one."""
    if short := _MONTH_AND_YEAR.fullmatch(text):
        return str(int(short[1]) + 1900)
    found = set(_YEAR.findall(text))
    return found.pop() if len(found) == 1 else ""


def is_date(text: str) -> bool:
    try:
        return not isinstance(read_dates([text], None, typed=False)[text], str)
    except UnreadableError:  # a date that has two readings
        return True


def _numbers(one: Field) -> bool:
    return one.between() >= 0.5


def _text(one: Field) -> bool:
    return one.between() < 0.5


def _anything(one: Field) -> bool:
    return True


def _lengths(one: Field) -> bool:
    # Longitud may be a longitude, which has a sign or many decimals.
    degrees = key(one.header) == "longitud" and one.share(lambda text: re.search(r"^-|[.,][0-9]{4}", text)) > 0.5
    return not degrees and (_numbers(one) or one.share(SIZE_CLASS.fullmatch) >= 0.5)


def _stages(one: Field) -> bool:
    return one.share(stage_of) >= 0.5 or (one.share(SIZE_CLASS.fullmatch) < 0.5 and one.share(stage_of) > 0)


def _passes(one: Field) -> bool:
    named = one.share(lambda text: pass_of(text) or says(text, "marked") or says(text, "recaptured"))
    numbered = one.between(0, MAX_PASSES) if one.between(0.5, 2) else 0
    return max(named, numbered) >= 0.8 and len(one.tally) <= 2 * MAX_PASSES


def _counts(one: Field) -> bool:
    """Whether a column holds counts. One headed No. may only number the rows, or the fish of each visit."""
    steps = np.diff(one.numbers[~one.blank])
    serial = len(steps) > 1 and (steps == 1).mean() > 0.6 and key(one.header) not in words("headers", "count")
    rate = re.search(r"(?i)\bper (?!run|pass)|/ ?(100|m|ha)|m[2²]|densit", MINUTES.sub("", one.header))
    return one.between(whole=True) >= 0.9 and not serial and not rate


def _times(one: Field) -> bool:
    """Whether a column holds fishing times. One headed only Time, with many values, may be the time of day."""
    bare = key(one.header) in ("time", "temps", "tid", "aika", "timi", "tiempo")
    return _numbers(one) and not (bare and (len(one.tally) > 4 or one.quantile(1) > 60))


def _degrees(limit: float) -> Callable[[Field], bool]:
    return lambda one: one.share(lambda text: (angle := read_degrees(text)) is not None and abs(angle) <= limit) >= 0.8


# A column takes the first of these roles that it fits.
ROLES: dict[str, Callable[[Field], bool]] = {
    "date": lambda one: one.share(is_date) >= 0.5,
    "year": lambda one: one.between(0, 2100, whole=True) >= 0.8 or one.share(year_in) >= 0.8,
    "month": _anything,
    "day": lambda one: one.between(1, 31, whole=True) >= 0.8,
    "species": _anything,
    "passes": lambda one: one.between(0, MAX_PASSES, whole=True) >= 0.8,
    "pass": _passes,
    "lifestage": lambda one: _stages(one) or (_text(one) and one.share(SIZE_CLASS.fullmatch) < 0.5),
    "age": _stages,
    "fish_length": _lengths,
    "length": _numbers,
    "either_length": _lengths,
    "area": _numbers,
    "width": _numbers,
    "fish_weight": _numbers,
    "recaptured": lambda one: _numbers(one) or one.share(lambda text: says(text, "yes") or says(text, "no")) >= 0.8,
    "seconds": _times,
    "method": _text,
    "unmeasured": lambda one: one.between(0, whole=True) >= 0.9,
    "measured": lambda one: one.between(0, whole=True) >= 0.9,
    "count": _counts,
    "latitude": _degrees(90),
    "longitude": _degrees(180),
    "x": _numbers,
    "y": _numbers,
    "grid_ref": lambda one: one.share(is_grid_ref) >= 0.5,
    "site": _anything,
    "place": _anything,
    "water": _anything,
    "unit": _anything,
    "visit": _anything,
    "season": _anything,
    "team": _anything,
    "region": _anything,
    "catchment": _anything,
    "altitude": _numbers,
    "order": lambda one: one.between(1, 12, whole=True) >= 0.9,
    "name": _anything,
}


def is_grid_ref(text: str) -> bool:
    return re.fullmatch(r"(?i)[hnost][a-hj-z]([0-9]{2}){1,5}", text.replace(" ", "")) is not None


def is_stage_flag(one: Field) -> bool:
    """Whether a column says yes or no to being fry, as under the header `age0`."""
    holds = read_header(one.header)
    worded = one.share(lambda text: not text.isdigit() and (says(text, "yes") or says(text, "no"))) == 1
    return bool(holds and not holds.species and holds.stage and stage_of(holds.stage) == "fry" and worded)


def _mentioned(role: str) -> Callable[[Field], bool]:
    """A test for a header that has a word for the role among others."""

    def test(one: Field) -> bool:
        plain = role in ("site", "species") or not mentions(one.header, "measure", "estimate")
        return header_mentions(one.header, role) and plain and ROLES[role](one)

    return test


# Fallback tests for a role that no header matches. They rely on the values, at most with a hint from the header.
_FALLBACKS: list[tuple[str, Callable[[Field], bool]]] = [
    ("pass", lambda one: _text(one) and one.share(lambda text: pass_of(text, worded=True)) >= 0.3),
    ("date", lambda one: (_text(one) or header_mentions(one.header, "date")) and one.share(is_date) >= 0.9),
    ("species", lambda one: _text(one) and one.share(lambda text: species_of(text).known) >= 0.5),
    ("species", lambda one: _text(one) and _mentioned("species")(one)),
    ("lifestage", lambda one: _text(one) and one.share(lambda text: len(text) > 1 and stage_of(text)) >= 0.8),
    ("lifestage", is_stage_flag),
    ("year", lambda one: one.between(1950, 2100, whole=True) == 1 and not mentions(one.header, "measure")),
    ("year", lambda one: header_mentions(one.header, "date") and one.share(year_in) >= 0.9),
    ("pass", lambda one: _mentioned("pass")(one) and not re.search("[0-9]", one.header) and "1" in one.labels),
    ("count", lambda one: _mentioned("count")(one) and not re.search("[0-9]", MINUTES.sub("", one.header))),
]
_YIELDING = ("method", "season", "visit", "name", "unit")  # roles that a column may have beside one found by its values


def _numbers_fish(one: Field, roles: Roles) -> bool:
    """Whether a Number or Total beside the lengths of single fish is really a tag number or another length, as it is
    seldom 1.
    """
    lengths = (roles.get("fish_length") or roles["either_length"])[0]
    single = len(lengths.tally) > 40 and lengths.quantile(0.5) > 30 and len(one.tally) > 0.5 * len(lengths.tally)
    return single and not header_mentions(one.header, "count") and one.between(0, 1) < 0.1 and "width" not in roles


def find_roles(table: Table) -> tuple[Roles, set[Field]]:
    """The columns that fit each role, and those whose role rests on their values more than their header."""
    ranked: dict[str, list[tuple[tuple[int, int], int, Field]]] = {}
    for at, one in enumerate(table.fields):
        for role, test in ROLES.items():
            if (rank := header_rank(one.header, role)) and one.filled and test(one):
                ranked.setdefault(role, []).append((rank, at, one))
                break
    roles = {role: [one for *_, one in sorted(found, key=lambda each: each[:2])] for role, found in ranked.items()}
    if "count" in roles and roles.keys() & {"fish_length", "either_length"}:
        roles["count"] = [one for one in roles["count"] if not _numbers_fish(one, roles)]
        roles = {role: found for role, found in roles.items() if found}
    if "unmeasured" in roles and not roles.keys() & {"count", "fish_length", "either_length", "fish_weight"}:
        roles["count"] = roles.get("measured", roles["unmeasured"])
    elif "unmeasured" in roles and "measured" in roles:
        roles.setdefault("count", roles["measured"])
    by_values = set()
    for role, test in _FALLBACKS:
        if role in roles or (role == "year" and "date" in roles):
            continue
        taken = {one for name, found in roles.items() if name not in _YIELDING for one in found}
        if found := [one for one in table.fields if one not in taken and one.filled and test(one)]:
            roles[role] = found
            by_values |= set(found)
    return roles, by_values
