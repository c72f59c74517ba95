"""Text files with commas, semicolons, tabs, bars or spaces between their cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from salmostat.schema.inputs.limits import UnreadableError, check_shape

Rows = Iterator[tuple[int, Sequence[str]]]  # each row's line, counting from 1, and its cells
Score = Callable[[Sequence[str]], int]  # how many cells of a row are headers that are looked for

HEADER_SEARCH = 100
_QUOTES = 'Look for a stray " on this line, and delete it.'


def find_delimiter(text: str, score: Score) -> str:
    """The delimiter that reveals the most known headers, or else the most columns."""
    lines = [line[:50_000] for line in re.split(r"\r\n?|\n", text[:1_000_000], maxsplit=HEADER_SEARCH)[:HEADER_SEARCH]]

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []) for line in lines]
        widths = sorted(len(row) for row in rows if row) or [0]
        return max(map(score, rows)), widths[len(widths) // 2]

    merits = {delimiter: merit(delimiter) for delimiter in "\t;,|" if delimiter == "," or delimiter in "".join(lines)}
    best = max(merits, key=merits.__getitem__)
    # Spaces are also inside names and titles, so they count only where nothing else divides the lines.
    return " " if merits[best][0] < 2 and merits[best][1] < 2 and merit(" ")[0] > 1 else best


def split_rows(text: str, delimiter: str) -> Rows:
    """The rows of a text. A quoted cell may hold line breaks."""
    check_shape(max(text.count("\n"), text.count("\r")) - 1, 1)
    # A quote in a comment must not open a cell.
    text = re.sub(r'(?m)^#.*".*', lambda line: line[0].replace('"', "", line[0].count('"') % 2), text)
    for line in islice(io.StringIO(text[:5_000_000], newline=""), HEADER_SEARCH):
        check_shape(1, line.rstrip(f"{delimiter}\r\n").count(delimiter) if delimiter != " " else 1)
    reader = csv.reader(io.StringIO(text.rstrip("\0\x1a"), newline=""), delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            if reader.line_num > start and _swallows_rows(row, delimiter):
                raise UnreadableError("A quotation mark opens here, and takes in the rows below.", _QUOTES, start)
            yield start, row
            start = reader.line_num + 1
    except csv.Error:
        raise UnreadableError("A cell that starts here is over 131,072 characters long.", _QUOTES, start) from None


def _swallows_rows(row: Sequence[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds what look like rows of the table rather than prose."""
    tight = re.compile(re.escape(delimiter) + r"(?! [^\W\d])")
    return any(len(tight.findall(line)) >= max(len(row) - 1, 2) for cell in row for line in cell.splitlines()[1:])
