"""The columns of a wide layout: which hold fish caught, and of what species, life stage, pass and year."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from salmostat.inputs.guess.count_headers import Holds, read_header
from salmostat.inputs.guess.tables import Field
from salmostat.inputs.guess.words import (
    UNNAMED,
    header_mentions,
    is_salmonid,
    mentions,
    says,
    species_of,
    stage_keys,
    stage_of,
    tokens,
    words,
)

_MOST_PASSES = 8  # a longer run of numbered headers that does not fall is one of years
_FEW = 50  # a run of counts has some values below this, unlike a run of seconds or volts
_MARKING = ("marked", "captured", "recaptured")


Counts = dict[Field, Holds]


def find_counts(fields: Sequence[Field], roles: Mapping[str, Sequence[Field]]) -> Counts:
    """The columns of counts. `roles` are the table's other columns."""
    numeric = [one for one in fields if not one.filled or _are_counts(one)]
    read = _with_ages({one: holds for one in numeric if (holds := read_header(one.header))}, "pass" in roles)
    if "species" in roles:
        read = {one: holds for one, holds in read.items() if not holds.sure or not holds.species}
    found = {} if "pass" in roles else _passes(read, "species" in roles)
    if not any(map(_is_plain, found.values())) and _has_rival(found, roles):
        found = {}
    found |= _spoilt_passes([one for one in fields if one not in numeric], found)
    if not found and not {"count", "fish_length"} & roles.keys():
        found = _years(read) or _single_counts(read) or _size_classes(read, "species" in roles)
    if not found and "fish_length" not in roles and all(is_total(one) for one in roles.get("count", ())):
        found = _single_counts(read)
    if _are_empty_estimates(found, [one for one in fields if one not in numeric]):
        return {}
    return _without_totals(found) if any(one.filled for one in found) and not _are_histories(found) else {}


def _are_empty_estimates(found: Counts, others: Sequence[Field]) -> bool:
    """Whether the columns found are really densities of species never caught, which are whole numbers because all are
    0.
    """
    decimal = any(one.between() > 0.9 and (holds := read_header(one.header)) and holds.sure for one in others)
    return decimal and not any(_sums(found))


def _is_plain(holds: Holds) -> bool:
    """Whether a header is clearly a catch. P1 is not, as it may be a pool."""
    return holds.sure or (holds.worded and not holds.rest and not {"c", "p", "r"} & {*holds.form})


def _spoilt_passes(others: Sequence[Field], found: Counts) -> Counts:
    """Later passes that have text among their counts.

    They are included so that the reader reports them and no fish is lost silently.
    """
    series = {replace(holds, number=None) for holds in found.values()}
    read = {one: holds for one in others if one.between() and (holds := read_header(one.header))}
    numbers = {*found.values()}
    return {
        one: holds
        for one, holds in read.items()
        if holds.number and holds not in numbers and replace(holds, number=None) in series
    }


def is_total(count: Field) -> bool:
    return "total" in tokens(count.header)


def _has_rival(run: Counts, roles: Mapping[str, Sequence[Field]]) -> bool:
    """Whether the table has fish lengths, or a count that is not the sum of this run.

    Either overrides a run with unclear headers.
    """
    total = np.nansum([one.numbers for one in run], axis=0)
    counts = [one for one in roles.get("count", ()) if header_mentions(one.header, "count")]
    return "fish_length" in roles or any((one.numbers == total).mean() < 0.8 for one in counts)


def _are_histories(counts: Counts) -> bool:
    """Whether the columns are capture histories: only ones and zeros, with at least one 1 in every row and more in
    some.
    """
    seen = np.nan_to_num([one.numbers for one in counts])
    times = seen.sum(axis=0)
    return (
        len({holds.number for holds in counts.values()}) > 1
        and len(times) > 5
        and seen.max() == 1 == times.min() < times.max()
    )


def marking_counts(fields: Sequence[Field]) -> Counts:
    """The fish marked, caught and recaptured, as passes 1 to 3, if the table has a column for each."""
    found = {}
    for number, name in enumerate(_MARKING, 1):
        for one in fields:
            parts = tokens(re.sub(r"(?<=\w) ?\(.*\)", "", one.header))
            said = "".join(part for part in parts if not says(part, "filler") or says(part, "captured"))
            if said in words("words", name) and _are_counts(one):
                found[one] = Holds(number=number)
                break
    if len(found) != 3:
        return {}
    _, caught, again = found
    return found if (again.numbers > caught.numbers).mean() < 0.1 else {}


def _are_counts(one: Field) -> bool:
    """Whether a column is whole numbers, apart from a few errors. A column with many decimals is an estimate."""
    whole = one.between(whole=True)
    return whole >= 0.97 * one.between() and (
        whole >= 0.75 or whole + one.share(lambda text: says(text, "unknown")) > 0.9
    )


def _with_ages(read: Counts, has_passes: bool) -> Counts:
    """Read numbers as ages where they are not passes: Salmon 1 beside Salmon 0, or Parr 1 beside a single column of
    fry.
    """
    aged = {(holds.species, holds.rest) for holds in read.values() if holds.number == 0 and not holds.worded}

    lone_fry = {holds.species for holds in read.values() if _is_fry(holds.stage) and holds.number is None}
    lone_fry -= {holds.species for holds in read.values() if _is_fry(holds.stage) and holds.number}

    def as_age(holds: Holds) -> Holds:
        if holds.number is None or holds.worded or holds.number > 9:
            return holds
        unstaged = (holds.species, holds.rest) in aged or (has_passes and holds.species)
        if not (stage_keys().get(holds.stage) == "parr" and holds.species in lone_fry if holds.stage else unstaged):
            return holds
        form = tuple(word.replace("{pass}", "{lifestage}") for word in holds.form)
        return replace(holds, stage=str(holds.number), number=None, form=form)

    return {one: as_age(holds) for one, holds in read.items()}


def _runs(read: Counts) -> list[Counts]:
    """The runs of headers that differ only in a number, which goes up from 1."""
    runs: dict[object, Counts] = defaultdict(dict)
    for one, holds in read.items():
        if holds.number:
            # Pass1.M, Pass2.C and Pass3.R are one run.
            rest = tuple(word for word in holds.rest if len(word) > 1 or not holds.worded)
            plain = not holds.species and not holds.stage and not rest
            stem = [word for word in holds.form if word in (*words("headers", "pass"), *words("words", "pass"))][:1]
            runs[holds.species, holds.stage, holds.year, holds.size, rest, *(stem if plain else ())][one] = replace(
                holds, rest=rest
            )
    ordered = [dict(sorted(run.items(), key=lambda pair: pair[1].number or 0)) for run in runs.values()]
    return [run for run in ordered if _first(run).number == 1]


def _first(run: Counts) -> Holds:
    return next(iter(run.values()))


def _sums(run: Counts) -> list[float]:
    return [float(np.nansum(one.numbers.clip(0))) for one in run]


def _falls(run: Counts) -> bool:
    """Whether later columns hold clearly fewer fish, as they do when fish are removed."""
    sums = _sums(run)
    return len(sums) > 1 and sums[1] < 0.85 * sums[0] and sums[-1] < 0.75 * sums[0] and max(sums[1:]) < sums[0]


def _passes(read: Counts, has_species: bool) -> Counts:
    runs = _runs(read)
    shared = {_first(run).rest for run in runs if _first(run).sure}
    named, plain, unknown = [], [], []
    for run in runs:
        holds = _first(run)
        if holds.sure and (not holds.rest or len(shared) == 1):
            named.append({one: replace(each, rest=()) for one, each in run.items()})
        elif (holds.species and not holds.rest and (holds.worded or shared)) or is_salmonid(" ".join(holds.rest)):
            named.append(_as_species(run))
        elif holds.worded and not holds.rest and (len(run) > 1 or holds.form[0] in words("headers", "pass")):
            plain.append(run)
        elif (
            _falls(run)
            and len(run) <= _MOST_PASSES
            and min(one.quantile(0) for one in run if one.quantile(0) > 0) < _FEW
        ):
            unknown.append(run)
    if has_species or not (named or len(unknown) > 1):
        # Other runs, such as the voltages of each pass, may look like these but do not fall.
        best = sorted(plain, key=lambda run: (not _falls(run), -_sums(run)[0])) or unknown[: len(unknown) == 1]
        chosen = named or [run for run in plain if _first(run).size] or best[:1]
    else:
        chosen = plain[:1] if plain and not named else named + [_as_species(run) for run in unknown]
    return {one: holds for run in chosen for one, holds in run.items()}


def _as_species(run: Counts) -> Counts:
    """Take the unknown words in the headers of a run of passes as part of the species' name."""
    named = {one: " ".join([*holds.rest, holds.species]).strip() for one, holds in run.items()}
    return {one: replace(holds, species=named[one], rest=()) for one, holds in run.items() if named[one]}


def _years(read: Counts) -> Counts:
    """Years as columns, which may be numbered from 1."""
    found = {one: holds for one, holds in read.items() if holds.year and holds.number is None}
    stems = {holds.rest for holds in found.values()}
    found = {one: holds for one, holds in found.items() if len(stems) == 1 or not holds.rest}
    if len({holds.year for holds in found.values()}) > 1:
        return found
    long = [run for run in _runs(read) if len(run) > _MOST_PASSES or "cpue" in _first(run).rest]
    return {one: replace(holds, year=holds.number, number=None) for run in long[:1] for one, holds in run.items()}


def _single_counts(read: Counts) -> Counts:
    found = {one: holds for one, holds in read.items() if holds.number is None and not holds.rest}
    if not any(holds.sure for holds in found.values()):
        return {}
    # Among other species' columns, a header such as Resident rainbow trout is a species too.
    counted = {species_of(holds.species).species for holds in found.values()}
    for one, holds in read.items():
        named = holds.sure and holds.form[1:2] == ("{species}",) and holds.rest == holds.form[:1]
        if named and holds.number is None and "" not in counted and species_of(holds.species).species not in counted:
            found[one] = replace(holds, species=f"{holds.rest[0]} {holds.species}", rest=())
    return {one: holds for one, holds in found.items() if holds.sure or len(holds.species) > 1 or holds.stage}


def _size_classes(read: Counts, has_species: bool) -> Counts:
    """Headers that are only length classes. They need a species column, as they could otherwise be substrate sizes."""
    found = {one: holds for one, holds in read.items() if holds.size and holds.number is None and not holds.rest}
    return found if has_species and len(found) > 1 else {}


def _without_totals(found: Counts) -> Counts:
    """Leave out the columns that only add up others: all species, all stages, or all parr beside their ages."""
    if stages := {stage_of(holds.stage) for holds in found.values() if holds.species}:
        found = {
            one: replace(holds, species=holds.species or UNNAMED)
            for one, holds in found.items()
            if holds.species or (holds.stage and stage_of(holds.stage) not in stages)
        }
    kept = {}
    found = {one: holds for one, holds in found.items() if not _is_counted_elsewhere(one, found)}
    for one, holds in found.items():
        alike = {
            other: each for other, each in found.items() if replace(each, stage=holds.stage, sure=holds.sure) == holds
        }
        parts = [other for other, each in alike.items() if _is_part(each.stage, holds.stage)]
        if not parts:
            kept[one] = holds
        elif not holds.stage and all(_is_fry(alike[part].stage) for part in parts) and not _covers(one, parts):
            kept[one] = replace(holds, stage="parr")  # beside BKT YOY, BKT are the older fish
    return kept


def _is_counted_elsewhere(column: Field, found: Counts) -> bool:
    """Whether a column's fish are also in other, more specific columns of the same species, life stage and pass."""
    holds = found[column]
    alike = {one: each.size for one, each in found.items() if replace(each, size=holds.size) == holds}
    classes, wholes = ([one for one, size in alike.items() if bool(size) == sized] for sized in (True, False))
    if not holds.size:
        return len(classes) > 1 or _vagueness(column) > min(map(_vagueness, wholes))
    if len(classes) == 1:
        return any(not (column.numbers > one.numbers).any() for one in wholes)
    return any(_is_within(holds.size, alike[one]) for one in classes)


def _vagueness(column: Field) -> tuple[bool, bool]:
    """A sort key that prefers Wild trout to Trout, which may include stocked fish, and Trout to a total or to fish only
    observed.
    """
    return not mentions(column.header, "wild"), is_total(column) or "observed" in tokens(column.header)


def _is_within(size: str, other: str) -> bool:
    """Whether a class lies inside an open one, as >300 does in >150."""
    (low, *_), (limit, *_) = ([int(number) for number in re.findall("[0-9]+", text)] for text in (size, other))
    if other[0] in "<≤":
        return size[0] in "<≤" and low < limit
    return (other[0] in ">≥" or "+" in other) and size[0] not in "<≤" and low > limit


def _is_fry(stage: str) -> bool:
    return stage_keys().get(stage.replace(" ", "")) == "fry"


def _is_part(stage: str, whole: str) -> bool:
    is_age = re.fullmatch(r"[1-9]\+?", stage) is not None
    return (
        bool(stage) if not whole else is_age and whole in ("parr", "p", "1++", ">0", ">0+", "≥1", "≥1+", ">=1", ">=1+")
    )


def _covers(total: Field, parts: list[Field]) -> bool:
    return is_total(total) and all(not (part.numbers > total.numbers).any() for part in parts)
