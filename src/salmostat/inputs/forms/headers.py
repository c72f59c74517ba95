"""Finding the header, which may span several rows, as when a species is written above its passes."""

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest

from salmostat.core.names import PASS_WORDS, SPECIES_WORDS, STAGE_WORDS, quote
from salmostat.inputs.forms.delimited import Score
from salmostat.inputs.text.numbers import is_unit
from salmostat.schema.inputs.limits import UnreadableError

_PASS = rf"(?:{PASS_WORDS})[ _.]?[0-9]+|[1-9](?:st|nd|rd|th)(?: (?:{PASS_WORDS}))?|1?[0-9](?![0-9+])"
_OLDER = "(?:juvenile|smolt|adult)s?"
_DENSITY = re.compile(r"(?i)densit|(per|/) ?(100|m[2²])")
_WORD = re.compile(rf"(?i)(?P<species>{SPECIES_WORDS})|(?P<stage>{STAGE_WORDS}|{_OLDER})|(?P<pass>{_PASS})")


def header_row(rows: Sequence[Sequence[str]], score: Score) -> int:
    """The position of the row that is most like a header."""
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    if not any(filled):
        raise UnreadableError("The file is empty.", "Give it a header row and data, or remove it from the config.")
    scores = [score(row) for row in rows]
    if max(scores) > 1:
        # A comment may repeat the header, in which case the real one wins.
        return max(range(len(rows)), key=lambda at: (scores[at], not "".join(rows[at]).startswith("#")))
    return max((at for at, count in enumerate(filled) if count > 0.6 * max(filled)), key=scores.__getitem__)


def whole_header(rows: Sequence[Sequence[str]], lines: Sequence[int], start: int) -> tuple[list[str], int, int]:
    """The headers joined with any neighbouring rows that name a species, life stage or pass; and the first and last
    header row.
    """
    first = last = start
    while last + 1 < len(rows) and _continues(rows[start], rows[last + 1]):
        last += 1
    while first and _stands_over(rows[first - 1], rows[first]):
        first -= 1
    headers = list(rows[last])
    for at in reversed(range(first, last)):
        headers = _join(rows[at], headers, lines[at])
    return headers, first, last


def label_kinds(label: str) -> set[str | None]:
    """Which of species, stage and pass a label names, if it names nothing else."""
    if len(label) > 60 or re.search(r"[^\W_]", _WORD.sub("", label)):
        return set()
    return {match.lastgroup for match in _WORD.finditer(label)}


def _continues(header: Sequence[str], row: Sequence[str]) -> bool:
    """Whether a row continues the header: it is blank under the first header, and subdivides a later one."""
    pairs = list(zip_longest(header, row, fillvalue=""))
    name, below = next(((upper, lower) for upper, lower in pairs if upper), ("", ""))
    divides = any(
        lower and upper in ("", left) and (label_kinds(lower) or label_kinds(left))
        for (left, _), (upper, lower) in pairwise(pairs)
    )
    return below in ("", name) and divides and all(label_kinds(cell) or not cell[:1].isdigit() for cell in row)


def _stands_over(upper: Sequence[str], lower: Sequence[str]) -> bool:
    """Whether the upper row names the species or life stage of the row below, or marks its columns as densities."""
    pairs = [(above, label_kinds(below)) for above, below in zip(upper, lower, strict=False) if not above.isdigit()]
    return any(
        kinds and (_DENSITY.search(above) or (label_kinds(above) and not label_kinds(above) & kinds))
        for above, kinds in pairs
    )


def _join(upper: Sequence[str], lower: Sequence[str], line: int) -> list[str]:
    """Join two header rows. An upper label applies from its own column up to the next label, like a merged cell."""
    joined: list[str] = []
    group = ""
    for at, (above, below) in enumerate(zip_longest(upper, lower, fillvalue="")):
        if above and not group and at and label_kinds(below) and label_kinds(below) == label_kinds(joined[-1]):
            raise UnreadableError(
                f"The header spans several rows, and {quote(above)} is not above the first of its columns.",
                "Move each such label to its first column, or write the headers in one row, as in 'Salmon fry 1'.",
                line,
            )
        group = above or group
        if not below or below == above:
            group = "" if above else group
            joined.append(above)
        elif group and label_kinds(below) and not label_kinds(below) & label_kinds(group):
            joined.append(f"{group} {below}")
        elif above and is_unit(below.strip("()[]")):
            joined.append(f"{above} ({below.strip('()[]')})")
        else:
            joined.append(below)
    return joined
