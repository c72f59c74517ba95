"""Reading numbers as people write them. `1,234` and `1.234` are ambiguous, and need the decimal mark to be known."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
import pyarrow as pa

_PLAIN = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?"
_EITHER = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"
_IS_PLAIN, _IS_EITHER = re.compile(_PLAIN), re.compile(_EITHER)
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([ ,.'’])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_SIGNS = str.maketrans({"−": "-", "–": "-"}) | {
    code: chr(code - 0xFEE0) for code in range(0xFF0B, 0xFF1A)
}  # and full width
_ANGLE = re.compile(
    r"([NSEW-])? ?([0-9.,]+)(?: ?[°º:] ?| |$|(?=[NSEW]))"
    r"(?:([0-9.,]+)(?: ?['′’:] ?| )?)?(?:([0-9.,]+) ?(?:[\"″”]|'')?)? ?([NSEW])?"
)

# Units that a header may state, as multiples of the first of their kind.
_UNITS: tuple[Mapping[str, float], ...] = (
    {"m": 1, "metres": 1, "meters": 1, "masl": 1, "maod": 1, "mm": 1e-3, "cm": 0.01, "km": 1e3, "ft": 0.3048}
    | {"feet": 0.3048, "in": 0.0254, "inches": 0.0254, "yd": 0.9144, "yards": 0.9144}
    | {"miles": 1609.344, "mi": 1609.344},
    {"m2": 1, "sqm": 1, "squaremetres": 1, "squaremeters": 1, "100m2": 100, "ha": 1e4, "km2": 1e6, "sqkm": 1e6}
    | {"ft2": 0.09290304, "sqft": 0.09290304, "hectares": 1e4, "acres": 4046.8564224},
    {"kg": 1, "g": 1e-3, "lb": 0.45359237, "lbs": 0.45359237, "grams": 1e-3, "oz": 0.028349523125},
    dict.fromkeys(("s", "sec", "secs", "seconds"), 1) | dict.fromkeys(("min", "mins", "minutes"), 60) | {"hours": 3600},
    {"m3/s": 1, "m3s-1": 1, "cumecs": 1, "l/s": 1e-3, "ml/d": 1 / 86.4, "cfs": 0.028316846592, "ft3/s": 0.028316846592},
    {"%": 1, "pct": 1, "percent": 1, "m/km": 0.1, "m/m": 100},
)


def is_ambiguous(text: str) -> bool:
    return _IS_EITHER.fullmatch(text.translate(_SIGNS)) is not None


def read_number(text: str, mark: str | None) -> float | None:
    """The number in a text, if there is one. `mark` is the decimal mark, which only ambiguous texts need."""
    text = text if text.isascii() else text.translate(_SIGNS)
    if _IS_EITHER.fullmatch(text):
        if mark is None:
            return None
        return float(text.replace(",", ".") if mark in text else text.replace(",", "").replace(".", ""))
    if not _IS_PLAIN.fullmatch(text):
        grouped = _GROUPED.fullmatch(text)
        text = (text.replace(grouped[1], "") if grouped else text).replace(",", ".")
        if not _IS_PLAIN.fullmatch(text):
            return None
    number = float(text)
    return number if abs(number) < 1e300 else None


def read_plain(texts: pd.Series, mark_is_point: bool) -> pd.Series:
    """Convert the plain, unambiguous numbers of a column in one step. The others are left missing."""
    codes, distinct = pd.factorize(texts, use_na_sentinel=False)
    plain = distinct.str.fullmatch(_PLAIN)
    if not mark_is_point:
        plain = plain & ~distinct.str.fullmatch(_EITHER)
    numbers = pa.array(distinct.where(plain).array).cast("double").to_numpy(zero_copy_only=False)
    return pd.Series(np.where(np.abs(numbers) < 1e300, numbers, np.nan)[codes], texts.index)


def marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these texts prove to be in use."""
    marks = set()
    for text in texts:
        # Skip a text that could only confirm a mark already found.
        last = "," if text.rfind(",") > text.rfind(".") else "." if "." in text else ""
        if not last or (last in marks and text.count(last) == 1):
            continue
        if not is_ambiguous(text) and read_number(text, None) is not None:
            marks.add(last if text.count(last) == 1 else ".,".replace(last, ""))
    return marks


def read_degrees(text: str) -> float | None:
    """An angle in decimal degrees, or in degrees, minutes and seconds."""
    if _IS_PLAIN.fullmatch(text):
        return read_number(text, ".")
    match = _ANGLE.fullmatch(text.translate(_SIGNS).upper().removeprefix("+"))
    if not match:
        return None
    parts = [part.replace(",", ".") for part in match.group(2, 3, 4) if part]
    if not all(map(_IS_PLAIN.fullmatch, parts)) or any(float(part) >= 60 for part in parts[1:]):
        return None
    size = sum(float(part) / 60**place for place, part in enumerate(parts))
    return -size if {match[1], match[5]} & {"S", "W", "-"} else size


def is_unit(text: str) -> bool:
    return any(_unit_key(text) in kind for kind in _UNITS)


def _unit_key(text: str) -> str:
    return re.sub(r"[\s.^]", "", unicodedata.normalize("NFKC", text).lower().translate(_SIGNS))


def unit_factor(stated: str, wanted: str) -> float | None:
    """The factor that converts the stated unit to the wanted one, or None if they measure different things."""
    key = _unit_key(stated)
    return next((kind[key] / kind[wanted] for kind in _UNITS if key in kind and wanted in kind), None)
