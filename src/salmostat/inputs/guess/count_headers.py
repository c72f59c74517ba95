"""Reading the species, life stage, pass and year from one header of a wide layout."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache

from salmostat.inputs.guess.words import (
    PAST_PARR,
    ambiguous_codes,
    halves,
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
    """The kind and text of each word of a header. A name may have several words, and words may be run together."""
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
    """Split a word such as `salmonfry` into known words. The result is empty if that cannot be done."""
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
    """The species, life stage, pass and year in a header, or None if it names a measurement or an estimate."""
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
            # An age overrides a stage word, so tacon 0+ is fry. Smolts and adults keep their stage whatever their age.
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
