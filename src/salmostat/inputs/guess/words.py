"""What a header or a cell means, by the vocabulary."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple

from salmostat.core.names import NO_FISH, age_class, stage_name, without_accents
from salmostat.core.vocabulary import vocabulary

_PLAIN_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "œ": "oe", "ð": "d", "þ": "th", "ß": "ss"})
_TOKEN = re.compile(r"(?:[<>≥]=?)?[0-9]+\+*|[^\W\d_]+")
_UNITS = {
    "m2": "m2 sqm squaremetres squaremeters kvm",
    "100m2": "100m2",
    "ft2": "ft2 sqft squarefeet",
    "ha": "ha hectares",
    "acres": "acres",
    "km2": "km2",
    "mm": "mm",
    "cm": "cm",
    "m": "m metres meters masl",
    "km": "km",
    "in": "in inch inches",
    "ft": "ft feet",
    "yd": "yd yards",
    "mi": "mi miles",
    "g": "g gr gram grams",
    "kg": "kg",
    "lb": "lb lbs",
    "oz": "oz",
    "s": "s sec secs seconds secondes sekunder segundos",
    "min": "min mins minutes minutter minuter minutos",
    "h": "h hr hrs hours",
}
_UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}
_NOT_SALMONIDS = ("eel", "other fish", NO_FISH)
_NOT_SPELLINGS = ("with", "alone", "ambiguous", "patterns")
PAST_PARR = ("smolt", "adult")
UNNAMED = "unnamed fish"
METHODS = ("mark_recapture", "timed", "count", "removal")


class Label(NamedTuple):
    """What a species' label says. `species` is our name, or their own words if we have none."""

    species: str
    stage: str = ""
    known: bool = False


@lru_cache(maxsize=20_000)
def tokens(text: str) -> tuple[str, ...]:
    """The words and numbers of a text, in lower case and without accents. Ages keep their signs, as in `>0+`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", without_accents(unicodedata.normalize("NFKC", text[:200])))
    return tuple(_TOKEN.findall(spaced.casefold().translate(_PLAIN_LETTERS)))


def key(text: str) -> str:
    return "".join(tokens(text))


@cache
def words(topic: str, name: str) -> tuple[str, ...]:
    """The keys of an entry's words in every language, the likeliest first."""
    entry = vocabulary(topic)[name]
    spelt = [word for kind, found in entry.items() if kind not in _NOT_SPELLINGS for word in found]
    return tuple(dict.fromkeys(map(key, spelt)))


def says(text: str, name: str) -> bool:
    """Whether a text is one of the words of an entry in words.yaml."""
    return key(text) in words("words", name)


def mentions(text: str, *names: str) -> bool:
    """Whether a text holds a word of one of these entries in words.yaml."""
    return any(token in words("words", name) for name in names for token in tokens(text))


@cache
def name_and_unit(header: str) -> tuple[str, str]:
    """The key of a header without its unit and its brackets, and the unit."""
    bare = re.sub(r"[(\[].*?[)\]]", " ", header)
    for inside in re.findall(r"[(\[](.*?)[)\]]", header):
        if key(inside) in _UNIT_OF:
            return key(bare), _UNIT_OF[key(inside)]
    parts = tokens(bare)
    for size in (3, 2, 1):
        if len(parts) > size and (unit := _UNIT_OF.get("".join(parts[-size:]))):
            return "".join(parts[:-size]), unit
    return key(bare), next((_UNIT_OF[part] for part in parts if len(part) > 3 and part in _UNIT_OF), "")


def halves(header: str) -> list[str]:
    """A header, and each language's part of it if it is bilingual."""
    parts = re.split(r"__| ?[/|] ?| [-–] ", header)
    return [header, *parts] if len(parts) == 2 and not re.search(r"/ ?(100|m|ha)", header) else [header]


def _any_of(keys: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(set(keys), key=lambda one: (-len(one), one))))


@cache
def _header_form(role: str) -> tuple[re.Pattern[str], tuple[str, ...]]:
    entry = vocabulary("headers")[role]
    beside = _any_of([*words("headers", "any"), *map(key, entry.get("with", ()))])
    head = _any_of(words("headers", role)) or "(?!)"
    # The Nordic languages join words with an s, as in Stasjonsnavn.
    form = re.compile(f"(?:{beside}){{0,3}}?({head})(?:s?(?:{beside})){{0,3}}")
    return form, (*words("headers", role), *map(key, entry.get("alone", ())))


def header_rank(header: str, role: str) -> tuple[int, int] | None:
    """How well a header fits an entry of headers.yaml, if it does; the lowest is the best."""
    form, order = _header_form(role)
    for half in halves(header):
        for name in dict.fromkeys((name_and_unit(half)[0], key(half))):
            if name in order:
                return order.index(name), 0
            if len(name) < 50 and (match := form.fullmatch(name)):
                return order.index(match[1]), len(name)
    return None


def header_mentions(header: str, role: str) -> bool:
    """Whether a word for this role is somewhere in a header."""
    return any(token in words("headers", role) for token in tokens(header))


@cache
def species_keys() -> dict[str, str]:
    """The entry of species.yaml for each spelling that has one meaning."""
    entries = [name for name in vocabulary("species") if name != "other salmonids"]
    found = {word: name for name in entries for word in (key(name), *words("species", name))}
    return {word: name for word, name in found.items() if word not in ambiguous_codes()}


@cache
def ambiguous_codes() -> dict[str, list[str]]:
    """The salmonids that each ambiguous code may stand for."""
    codes: dict[str, list[str]] = {}
    for name, entry in vocabulary("species").items():
        for code in entry.get("ambiguous", ()):
            codes.setdefault(code, []).append(name)
    return codes


@cache
def stage_keys() -> dict[str, str]:
    return {word: name for name in vocabulary("stages") for word in words("stages", name)}


def stage_of(text: str) -> str:
    """Our name for a life stage or an age, if it is known."""
    if age_class(text) or stage_name(text) in ("fry", "parr"):
        return stage_name(text)
    if re.fullmatch(r"(?:≥|>=)[1-9]\+*", key(text)):
        return "parr"
    ages = [token for token in tokens(text) if token.endswith("+")]
    if ages and (older := [stage for token in tokens(text) if (stage := stage_keys().get(token, "")) in PAST_PARR]):
        return older[0]
    return stage_keys().get(key(text), stage_name(ages[0]) if len(ages) == 1 else "")


def species_of(text: str) -> Label:
    """The species of a label, and its life stage if it has one too, as in `Salmon fry` or `BTYOY`."""
    if found := _species(text):
        return found
    parts = tokens(text)
    splits = [(" ".join(parts[:at]), " ".join(parts[at:])) for at in range(1, len(parts))]
    splits += [(second, first) for first, second in splits]
    splits += [(key(text).removesuffix(stage), stage) for stage in ("yoy", "fry", "parr") if key(text).endswith(stage)]
    for name, stage in splits:
        found = _species(name) or (Label(name) if stage == "yoy" and 0 < len(name) < 5 else None)
        if found and len(stage) > 1 and (key(stage) in stage_keys() or age_class(stage)):
            return found._replace(stage=stage)
    return Label(text)


def _species(text: str) -> Label | None:
    if key(text) in ambiguous_codes():
        return Label(text)
    # Saumon atlantique (Salmo salar), or Atlantic salmon / Saumon atlantique.
    parts = [part for part in map(key, re.split(r"[()/]|__| - |(?<= )L\.?$|Linnaeus,? ?(?:1758)?", text)) if part]
    named = {species_keys().get(part) for part in parts}
    name = species_keys().get(key(text)) or (named.pop() if len(named) == 1 else None)
    return Label(text if name == "other fish" else name, known=True) if name else None


def is_salmonid(name: str) -> bool:
    if key(name) in species_keys():
        return species_keys()[key(name)] not in _NOT_SALMONIDS
    marks = words("species", "other salmonids")
    return any(token in marks for token in tokens(name)) or key(name).endswith(tuple(m for m in marks if len(m) > 3))


def may_be_salmonid(name: str) -> bool:
    """Whether nothing rules a label out: it is a salmonid's name, a life stage, or a code that we do not know."""
    if key(name) in species_keys() or says(name, "unknown") or says(name, "total") or key(name) == "all":
        return is_salmonid(name)
    code = len(key(name)) <= 3 or (len(key(name)) <= (6 if name.isupper() else 4) and not name.istitle())
    hybrid = key(name) in map(key, vocabulary("species")["other salmonids"]["alone"])
    return is_salmonid(name) or hybrid or name == UNNAMED or code or key(name).isdigit() or key(name) in stage_keys()


def method_of(text: str) -> str:
    """Our name for a way of fishing, if it is known."""
    parts = (*tokens(text), key(text))
    for method in METHODS:
        known = words("words", method)
        if any(part == word or (len(word) > 4 and part.startswith(word)) for part in parts for word in known):
            return method
    return ""


@cache
def ordinals() -> dict[str, int]:
    return {word: number for number in range(1, 7) for word in words("words", str(number))}


def pass_of(text: str, worded: bool = False) -> int | None:
    """The pass that a cell names. `worded` asks for a label that can mean nothing else, such as `Pass 2`."""
    parts = tokens(text)
    numbers = [
        int(part) if part.isdigit() else ordinals()[part] for part in parts if part.isdigit() or part in ordinals()
    ]
    rest = {part for part in parts if not part.isdigit() and part not in ordinals()}
    rest -= {*words("words", "ordinal_ending"), *words("words", "filler")}
    sure = bool(rest & {*words("headers", "pass")})
    if len(numbers) == 1 and 1 <= numbers[0] <= 20 and (sure or (not worded and rest <= {*words("words", "pass")})):
        return numbers[0]
    return None
