"""The columns of a wide layout: which hold fish caught, and of what species, life stage, pass and year."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from salmostat.inputs.guess.tables import Field
from salmostat.inputs.guess.words import (
    PAST_PARR,
    UNNAMED,
    ambiguous_codes,
    halves,
    header_mentions,
    is_salmonid,
    mentions,
    ordinals,
    says,
    species_keys,
    species_of,
    stage_keys,
    stage_of,
    tokens,
    words,
)

MINUTES = re.compile(r"(?i)(?:(?:per|in|en|/) ?)?(?<![0-9])([0-9]{1,2})[ _.-]?(?:min(?:ute)?s?|mn)(?![a-z])")
_SIZES = re.compile(
    r"(?i)(?<![0-9.])(?:[<>≤≥]=? ?|[0-9]{1,3} ?(?:-|–|to) ?|(?=[0-9]+\+))([0-9]{1,3})(?![0-9+]*[0-9])\+?"
    r"[ _(]*(mm|cm|in\b)?\)?"
)
_MOST_PASSES = 8  # a longer run of numbered headers that does not fall is one of years
_FEW = 50  # some pass catches fewer than this, though no pass takes so few seconds or volts
_MARKING = ("marked", "captured", "recaptured")


@dataclass(frozen=True)
class Holds:
    """What a header says of its column, in the file's own words."""

    species: str = ""
    stage: str = ""
    number: int | None = None
    year: int | None = None
    worded: bool = False  # the number is called a pass, or is an ordinal
    sure: bool = False  # it names a species or life stage that can be nothing else
    size: str = ""  # a class of lengths, whose fish are added to those of the other classes
    rest: tuple[str, ...] = ()  # words that we do not know
    form: tuple[str, ...] = field(default=(), compare=False)  # its words, with {species} and the like in their places


Counts = dict[Field, Holds]


@cache
def _lexicon() -> dict[str, str]:
    """The kind of each known word. Later kinds win."""
    kinds = {
        "code": ambiguous_codes(),
        "filler": (*words("words", "filler"), *words("words", "wild")),
        "pass": (*words("headers", "pass"), *words("words", "pass")),
        "ordinal": ordinals(),
        "age": words("headers", "age"),
        "stage": [word for word, name in stage_keys().items() if len(word) > 2 and word.isalpha() and name != "all"],
        "species": [word for word, name in species_keys().items() if name != "none"],
        "measure": (*words("words", "measure"), *words("words", "estimate")),
    }
    return {word: kind for kind, known in kinds.items() for word in known}


def _pieces(header: str) -> Iterator[tuple[str, str]]:
    """The kind and the text of each word of a header. Names may have several words, and words may run together."""
    parts, known, at = tokens(header), _lexicon(), 0
    while at < len(parts):
        ends = range(min(at + 5, len(parts)), at + 1, -1)
        end = next((end for end in ends if known.get("".join(parts[at:end])) in ("species", "stage")), at + 1)
        word, after_number = " ".join(parts[at:end]), at and parts[at - 1].isdigit()
        if after_number and word in words("words", "ordinal_ending"):
            yield "ending", word
        elif not word[0].isalpha():
            yield ("number" if word.isdigit() else "stage"), word
        elif re.fullmatch("[st][fp]", word) and parts[at + 1 : at + 2] == ("r",):
            yield from (("code", word[0]), ("stage", word[1]))
        else:
            yield from ((known.get(part.replace(" ", ""), "rest"), part) for part in _divided(word) or [word])
        at = end


def _divided(word: str) -> list[str]:
    """`salmonfry` as its known words; nothing if it is not made of them."""
    known = _lexicon()
    if word.replace(" ", "") in known:
        return [word]
    for at in range(min(len(word) - 3, 25), 1, -1):
        first = word[:at] in known and (at > 2 or word[:at] == "ef" or word[at:] == "yoy")
        if first and len(word) < 40 and (others := _divided(word[at:])):
            return [word[:at], *others]
    return []


def _pass_at(pieces: list[tuple[str, str]]) -> tuple[int | None, bool]:
    """The place of the number that may be a pass, and whether the header says that it is one."""
    kinds = ["", *(kind for kind, _ in pieces), ""]
    numbers = [at for at, (kind, word) in enumerate(pieces) if kind in ("number", "ordinal") and kinds[at] != "age"]
    numbers = [at for at in numbers if not _is_year(pieces[at][1])]
    after = [at for at in numbers if kinds[at] == "pass" or kinds[max(at - 1, 0) : at + 1] == ["pass", "filler"]]
    ordinal = [at for at in numbers if kinds[at + 1] == "ordinal" or kinds[at + 2] in ("ending", "pass")]
    return (after or ordinal or numbers or [None])[-1], bool(after or ordinal)  # type: ignore[list-item]


def _is_year(word: str) -> bool:
    return re.fullmatch("(19|20)[0-9][0-9]", word) is not None


@cache
def read_header(header: str) -> Holds | None:
    """What a header says, unless it is that of a measure or an estimate."""
    text = MINUTES.sub(" ", halves(header)[1] if "__" in header and halves(header)[1:] else header)
    # A range of small numbers with no unit is one of ages or passes.
    size = next((match[0] for match in _SIZES.finditer(text) if match[2] or int(match[1]) >= 30), "")
    pieces = list(_pieces(text.replace(size, " ") if size else text))
    if re.search(r"(?i)%|/ ?(100|m|ha)|m[2²]", text) or any(kind == "measure" for kind, _ in pieces):
        return None
    place, worded = _pass_at(pieces)
    holds, form = Holds(worded=worded, size=size.strip()), []
    for at, (kind, word) in enumerate(pieces):
        name = ""
        if at == place:
            holds, name = replace(holds, number=ordinals().get(word) or int(word[:6])), "pass"
        elif _is_year(word):
            holds, name = replace(holds, year=int(word)), "year"
        elif kind in ("species", "code") and not holds.species:
            holds, name = replace(holds, species=word, sure=holds.sure or kind == "species"), "species"
        elif kind == "stage" or (kind == "number" and len(word) == 1):
            # An age says more than a word beside it, as tacon 0+ is fry; but a smolt of 1+ is no parr.
            aged = not word[0].isalpha() and stage_of(holds.stage) not in PAST_PARR
            stage = word if not holds.stage or aged or stage_of(word) in PAST_PARR else holds.stage
            sure = holds.sure or kind == "stage" or pieces[at - 1][0] == "age"
            holds, name = replace(holds, stage=stage, sure=sure), "lifestage"
        elif kind not in ("pass", "filler", "ending", "age"):
            holds = replace(holds, rest=(*holds.rest, word))
        form += [f"{{{name}}}" if name else word] * (kind != "ending")
    if holds.sure and holds.species and len(holds.rest) == 1 and says(holds.rest[0], "stocked"):
        holds = replace(holds, species=f"stocked {species_of(holds.species).species}", rest=())
    return replace(holds, form=tuple(form))


def names_a_catch(header: str) -> bool:
    """Whether a header can only be that of a column of counts, and not a cell under one."""
    holds = read_header(header)
    return bool(holds and not holds.rest and (holds.worded or (holds.sure and holds.number is not None)))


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
    """Among densities, those of a species that was never caught are whole numbers too."""
    decimal = any(one.between() > 0.9 and (holds := read_header(one.header)) and holds.sure for one in others)
    return decimal and not any(_sums(found))


def _is_plain(holds: Holds) -> bool:
    """Whether a header leaves no doubt. P1 may be a pool."""
    return holds.sure or (holds.worded and not holds.rest and not {"c", "p", "r"} & {*holds.form})


def _spoilt_passes(others: Sequence[Field], found: Counts) -> Counts:
    """Later passes with text among their counts. Left out, they would lose fish; so the reader is to refuse them."""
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
    """A run that only its values speak for gives way to lengths of fish, and to a count that is not its sum."""
    total = np.nansum([one.numbers for one in run], axis=0)
    counts = [one for one in roles.get("count", ()) if header_mentions(one.header, "count")]
    return "fish_length" in roles or any((one.numbers == total).mean() < 0.8 for one in counts)


def _are_histories(counts: Counts) -> bool:
    """Rows of ones and zeros, some with two ones and none without, say when each marked fish was seen."""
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
    """Whole numbers, but for the odd slip. A column with many decimals is an estimate."""
    whole = one.between(whole=True)
    return whole >= 0.97 * one.between() and (
        whole >= 0.75 or whole + one.share(lambda text: says(text, "unknown")) > 0.9
    )


def _with_ages(read: Counts, has_passes: bool) -> Counts:
    """Beside Salmon 0, Salmon 1 is an age and not a pass; and so is Parr 1 beside one column of fry."""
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
    """Words that we do not know, over a run that falls, are taken to be part of the species' name."""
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
    # Beside other species, Resident rainbow trout is one too.
    counted = {species_of(holds.species).species for holds in found.values()}
    for one, holds in read.items():
        named = holds.sure and holds.form[1:2] == ("{species}",) and holds.rest == holds.form[:1]
        if named and holds.number is None and "" not in counted and species_of(holds.species).species not in counted:
            found[one] = replace(holds, species=f"{holds.rest[0]} {holds.species}", rest=())
    return {one: holds for one, holds in found.items() if holds.sure or len(holds.species) > 1 or holds.stage}


def _size_classes(read: Counts, has_species: bool) -> Counts:
    """Headers that are only classes of length. With no species beside them, they may be those of stones."""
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
    """Whether other columns of the same species, life stage and pass hold its fish, or say better what they are."""
    holds = found[column]
    alike = {one: each.size for one, each in found.items() if replace(each, size=holds.size) == holds}
    classes, wholes = ([one for one, size in alike.items() if bool(size) == sized] for sized in (True, False))
    if not holds.size:
        return len(classes) > 1 or _vagueness(column) > min(map(_vagueness, wholes))
    if len(classes) == 1:
        return any(not (column.numbers > one.numbers).any() for one in wholes)
    return any(_is_within(holds.size, alike[one]) for one in classes)


def _vagueness(column: Field) -> tuple[bool, bool]:
    """Beside Wild trout, Trout may hold the stocked ones too; and beside Trout, so may a total, or those only seen."""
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
