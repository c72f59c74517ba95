"""Deciding whether two spellings are the same name.

`fold` is the key for names in the data, such as sites, rivers and variables. It keeps punctuation, since site 1.1 is
not site 11. `header_key` is the key for column headers, and drops it. `lower_case` and `snake_case` are not keys: they
give the spelling that a label or a column has in our tables, as `file_stem` does for our files.
"""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from typing import TYPE_CHECKING

from salmostat.core.vocabulary import spellings, vocabulary

if TYPE_CHECKING:
    import pandas as pd

NO_FISH = "none"
ALL_STAGES = "all"
SALMONIDS = r"(?:salmon|trout|charr?)$"
BLANKS = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "-", "--", "–", "—", ".", "<na>"})

_AGE_CLASS = re.compile(r"(?:age|parr)?(>?[1-9]\+{0,2})(?:parr)?")
_UNIT = re.compile(
    r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]\s*|(.+?)[\s_.,]+(m2|m\.2|sq\.? ?m|m|km2|km|mm|cm|ha|ft|ft2|kg|g|%|pct|cfs|cumecs)"
)


def fold(name: str) -> str:
    """A name without its case and spacing. A space between digits stays, since 1 23 is not 12 3."""
    if name.isascii() and name.isprintable() and " " not in name:
        return name.lower()
    return re.sub(r"(?<!\d) | (?!\d)", "", lower_case(unicodedata.normalize("NFC", name)))


def fold_each(names: "pd.Series") -> "pd.Series":
    """`fold` for a column of names. Blanks stay blank."""
    names = names.astype("str")
    return names.map({name: fold(name) for name in names.dropna().unique()}).astype("str")


def is_among(name: str, names: Iterable[str]) -> bool:
    """Whether a name is one of these, whatever its case and spacing."""
    return fold(name) in map(fold, names)


def lower_case(label: str) -> str:
    """A label in lower case, with one space between its words."""
    return " ".join(label.casefold().split())


def header_key(header: str) -> str:
    """A header without its case, spaces and punctuation."""
    return snake_case(header).replace("_", "")


def without_accents(text: str) -> str:
    return "".join(part for part in unicodedata.normalize("NFKD", text) if not unicodedata.combining(part))


def snake_case(header: str) -> str:
    """A header in lower case, with an underscore for each run of spaces and punctuation."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", header).casefold()).strip("_")


def split_unit(header: str) -> tuple[str, str]:
    """`Area (m²)` and `area_m2` as the name and the unit."""
    match = _UNIT.fullmatch(unicodedata.normalize("NFKC", header).casefold())
    return (match[1] or match[3], match[2] or match[4] or "") if match else (header, "")


SPECIES_SPELLINGS = spellings("species", "always")
STAGE_SPELLINGS = spellings("stages", "always")
_KNOWN_SPECIES = {header_key(spelling): name for spelling, name in SPECIES_SPELLINGS.items()}
_KNOWN_STAGES = {fold(spelling): name for spelling, name in STAGE_SPELLINGS.items()} | spellings("stages", "letters")


def _words(words: Iterable[str]) -> str:
    return "|".join(re.escape(word).replace(r"\ ", "[ _.]?") for word in sorted(words, key=len, reverse=True))


# Patterns for the words of a header. Short codes count only where they stand alone.
SPECIES_WORDS = _words(word for word, name in SPECIES_SPELLINGS.items() if len(word) > 3 and name != NO_FISH)
SPECIES_WORDS += "|(?<![a-z])(?:sal|trt|bt|eel)(?![a-z])"
AGE_WORDS = r"age[ _]?[1-9]\+{0,2}|(?:parr[ _]?)?>?[1-9]\+{1,2}(?:[ _]?parr)?"
STAGE_WORDS = f"{AGE_WORDS}|{_words(word for word in STAGE_SPELLINGS if word not in ('0', ALL_STAGES))}"
PASS_WORDS = "run|pass|catch|shock|sweep|haul|fishing|[rpc]"
# A header with one of these words holds something other than the fish of one pass.
NOT_A_CATCH = re.compile(
    r"(?i)(?<![a-z])(?:(?:length|weight|width|depth|time|minute|second|min|sec|volt|estimate)s?|dens\w*|biomass|mean"
    r"|temp\w*|effort|duration|est|per|fl|mm|cm|grade|class|benchmark)(?![a-z])|/ ?(?:100|m)|%"
)


def species_name(text: str) -> str:
    """Our name for a species, or theirs in lower case."""
    # Atlantic salmon (Salmo salar), or Salmo salar L.
    parts = filter(None, map(header_key, re.split(r"[()]| - |(?<= )L\.?$|Linnaeus,? ?(?:1758)?", text)))
    named = {_KNOWN_SPECIES.get(part) for part in parts}
    known = _KNOWN_SPECIES.get(header_key(text)) or (named.pop() if len(named) == 1 else None)
    return known or lower_case(text.replace("_", " "))


def other_meanings(text: str) -> list[str]:
    """The other species that a code may stand for, if `species_name` takes it for one: BT is not always brown trout."""
    key = header_key(text)
    meanings = [name for name, entry in vocabulary("species").items() if key in entry.get("ambiguous", ())]
    return [name for name in meanings if name != _KNOWN_SPECIES[key]] if key in _KNOWN_SPECIES else []


def age_class(text: str) -> str:
    """The age of a label such as `2+`, which names only some of the parr; otherwise nothing."""
    key = _stage_key(text)
    match = None if key in _KNOWN_STAGES else _AGE_CLASS.fullmatch(key)
    return match[1].rstrip("+") if match else ""


def stage_name(text: str) -> str:
    """Our name for a life stage or an age, or theirs in lower case."""
    return "parr" if age_class(text) else _KNOWN_STAGES.get(_stage_key(text), text.casefold())


def _stage_key(text: str) -> str:
    return re.sub(r"(?<=[a-z])[-_]|[()]|[.,]0+$", "", fold(text))


def listing(names: Iterable[object], most: int = 8) -> str:
    """Some names for a message."""
    quoted = [quote(name) for name in names]
    return ", ".join(quoted[:most]) + (f" and {len(quoted) - most} more" if len(quoted) > most else "")


def quote(value: object) -> str:
    text = str(value)
    return f"'{text[:77]}...'" if len(text) > 80 else f"'{text}'"


def nearest(name: str, known: list[str]) -> str:
    """The end of a message about an unknown name: the likeliest meaning, or else the choices."""
    close = get_close_matches(name.lower(), known, n=1)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(known)}."


def file_stem(text: str, taken: set[str]) -> str:
    """A name that is safe on any system and not yet `taken`, to which it is added."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    stem = base = "-".join(re.findall(r"[a-z0-9]+", plain))[:70].strip("-")
    copy = 1
    while stem in taken:
        copy += 1
        stem = f"{base}-{copy}"
    taken.add(stem)
    return stem
