"""Formatting numbers and lists for readers. This module does not import pandas, so that the command starts quickly."""

import math
import re
from collections.abc import Iterable
from typing import Any

MISSING = "–"
PER_100 = "per 100 m²"


def _missing(value: Any) -> bool:
    try:
        return value is None or bool(value != value)
    except TypeError:  # pandas' NA is neither equal nor unequal to itself
        return True


def number(value: Any, digits: int | None = None) -> str:
    """`12,345`, `12.3` or `0.0123`: whole, or else three significant figures, unless `digits` gives the decimals."""
    if _missing(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if digits is None:
        if 0 < abs(value) < 1e-6 or abs(value) >= 1e15:
            return f"{value:.2e}".replace("-", "−")
        digits = 0 if value == round(value) else decimals(value)
    text = f"{abs(value):,.{digits}f}"
    return f"−{text}" if value < 0 and text.strip("0.,") else text


def decimals(value: float, figures: int = 3) -> int:
    """How many decimals show this many significant figures."""
    return max(0, figures - 1 - int(f"{value:.{figures - 1}e}".partition("e")[2]))


def rounded(value: Any, figures: int = 3) -> str:
    """`43,700`: for estimates whose last digits mean nothing."""
    if _missing(value) or math.isinf(value):
        return number(value)
    return number(float(f"{value:.{figures}g}"), decimals(value, figures) if value else 0)


def signed(value: Any, digits: int | None = None) -> str:
    """`+1.2` or `−1.2`."""
    text = number(value, digits)
    return f"+{text}" if not _missing(value) and value > 0 and text.strip("0.,") else text


def percent(share: Any, digits: int = 0) -> str:
    """`57%` from 0.57. A share that is not quite none or all never reads as 0% or 100%."""
    if _missing(share):
        return MISSING
    text, step = number(100 * share, digits), 10**-digits
    if share > 0 and text == number(0, digits):
        return f"<{number(step, digits)}%"
    if share < 1 and text == number(100, digits):
        return f">{number(100 - step, digits)}%"
    return f"{text}%"


def chance(probability: Any) -> str:
    """A probability as a percentage, which never claims certainty."""
    return MISSING if _missing(probability) else percent(min(max(probability, 1e-9), 1 - 1e-9))


def interval(lower: Any, upper: Any, digits: int | None = None) -> str:
    """`1.2 to 3.4`."""
    return f"{number(lower, digits)} to {number(upper, digits)}"


def count(n: Any, noun: str, plural: str = "") -> str:
    """`1 site` or `1,204 sites`."""
    return f"{number(n, 0)} {noun if not _missing(n) and n == 1 else plural or noun + 's'}"


def listed(items: Iterable[Any], most: int = 6, joiner: str = "and") -> str:
    """`A, B and C`, or `A, B and 12 others` when there are more than `most`."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], f"{number(len(words) - most + 1)} others"]
    return f"{', '.join(words[:-1])} {joiner} {words[-1]}" if len(words) > 1 else "".join(words)


def years(values: Iterable[Any]) -> str:
    """`2018, 2019 and 2021`, or `1958 to 2021` for more than four."""
    found = sorted({int(value) for value in values if not _missing(value)})
    return listed(found) if len(found) <= 4 else f"{found[0]} to {found[-1]}"


def ordinal(n: int) -> str:
    """`1st`, `12th`, `23rd`."""
    return f"{n}{'th' if 10 <= n % 100 <= 20 else {1: 'st', 2: 'nd', 3: 'rd'}.get(n % 10, 'th')}"


def day(date: Any) -> str:
    """`3 August 2021`."""
    return MISSING if _missing(date) else f"{date.day} {date:%B %Y}"


def capital(text: str) -> str:
    """The text with its first letter in upper case and the rest unchanged."""
    return text[:1].upper() + text[1:]


def shortened(text: Any, most: int = 32) -> str:
    """Shorten a name to fit a figure. The middle is cut, since similar names tend to differ at one end."""
    line = " ".join(str(text).split())
    return line if len(line) <= most else f"{line[: most - most // 3 - 1]}…{line[-(most // 3) :]}"


def natural(text: Any) -> list[Any]:
    """A sort key that puts `Site 2` before `Site 10`."""
    parts = re.split(r"([0-9]{1,18})", str(text).casefold())
    return [[int(part) if index % 2 else part for index, part in enumerate(parts)], str(text)]
