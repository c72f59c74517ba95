"""The words that people use for a method of fishing, a pass, a recapture and a class of lengths."""

import re

from salmostat.core.names import lower_case, without_accents
from salmostat.core.vocabulary import vocabulary

_METHODS = {name: "|".join(entry["patterns"]) for name, entry in vocabulary("words").items() if "patterns" in entry}
_RUNS = {1: r"mark(ing)?( run| pass)?", 2: r"recap(ture)?( run| pass)?"}


def _words(topic: str, name: str) -> list[str]:
    return [word for kind, words in vocabulary(topic)[name].items() if kind != "with" for word in words]


def _any_of(words: list[str]) -> str:
    return "|".join(sorted({*words, *map(without_accents, words)}, key=lambda word: (-len(word), word)))


_ORDINALS = {word: str(number) for number in range(1, 7) for word in _words("words", str(number))}
_NUMBERS = {without_accents(word): number for word, number in _ORDINALS.items()}
_ENDINGS = _any_of(_words("words", "ordinal_ending"))
# A pass in a header. Roman numerals and "one" are left out, as they would match the last letters of other words.
PASS_NUMBER = f"[0-9]{{1,4}}(?:st|nd|rd|th|er|[èe]me)?|{_any_of([word for word in _ORDINALS if len(word) > 4])}"
_WORD = f"(?:{_any_of([*_words('headers', 'pass'), *_words('words', 'pass')])})"
_PASS = re.compile(rf"(?:{_WORD}[ .-]*(?:no\.?|nr\.?|number|#)? ?)?([0-9]+)(?:{_ENDINGS}|\.)?(?: ?{_WORD})?")
# 1 and 0 are left out, because in this column they are numbers of fish.
_YES, _NO = ({without_accents(word) for word in _words("words", name) if not word.isdigit()} for name in ("yes", "no"))
_NUMBER = r"([0-9]+(?:[.,][0-9]{1,2})?)"
_CLASS = re.compile(rf"{_NUMBER} ?(?:-|–|—|to|à) ?<? ?{_NUMBER}")
_OPEN_CLASS = re.compile(rf"([<>≤≥]=?) ?{_NUMBER}|{_NUMBER} ?\+")
_SEA_AGE = re.compile(
    r"(?i)([1-9][.:]?\+?)?([1-9m]|multi)[ -]?(sw|sea[ -]?winters?)\+?|[1-9]\+?[.:][1-4]\+?(sm.*)?|[1-9]\.\+"
)


def _plain(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", without_accents(text).casefold()))


def method_name(text: str) -> str:
    """Our name for a fishing method, or an empty string if the text names none or several."""
    found = [name for name, words in _METHODS.items() if re.search(words, _plain(text))]
    # "Single pass, timed" is a timed method, so words about passes mean removal only if nothing else matches.
    found = [name for name in found if name != "removal" or len(found) == 1 or re.search("(?i)remov|deplet", text)]
    return found[0] if len(found) == 1 else ""


def run_number(text: str) -> int | None:
    """1 for a label that names a marking run, and 2 for a recapture run."""
    return next((number for number, words in _RUNS.items() if re.fullmatch(words, _plain(text))), None)


def pass_number(text: str) -> str:
    """The digits of a label such as `Pass 2`, `2nd` or `second run`. Any other text is unchanged."""
    label = lower_case(without_accents(text))
    if found := run_number(text):
        return str(found)
    words = [_NUMBERS.get(word, word) for word in re.split("[ _]", label)]
    match = _PASS.fullmatch(" ".join(words))
    return match[1] if match else text


def is_recapture(text: str) -> bool | None:
    """Whether a word says that a fish bore a mark; None, if it is neither yes nor no."""
    return True if _plain(text) in _YES else False if _plain(text) in _NO else None


def class_middle(text: str) -> float | None:
    """The middle of a class of lengths such as `50-74`, or a length just inside an open class such as `<50`."""
    if match := _CLASS.fullmatch(text):
        low, high = (float(part.replace(",", ".")) for part in match.groups())
        return (low + high) / 2 if low < high else None
    if match := _OPEN_CLASS.fullmatch(text):
        limit = float((match[2] or match[3]).replace(",", "."))
        return limit * 0.99 if match[1] == "<" else limit
    return None


def is_sea_age(text: str) -> bool:
    """Whether an age counts winters at sea, as `1SW`, `MSW` and `2.1+` do. `1.5` is a year and a half."""
    return _SEA_AGE.fullmatch(text) is not None
