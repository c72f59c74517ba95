"""Text files with commas, semicolons, tabs, bars or spaces between their cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from salmostat.schema.inputs.limits import UnreadableError, check_shape

Rows = Iterator[tuple[int, Sequence[str]]]  # each row's line, counting from 1, and its cells
Score = Callable[[Sequence[str]], int]  # counts the cells of a row that are expected headers

HEADER_SEARCH = 100
_MATRIX_ROW = re.compile(r"(?:NA|[0-9.\s-])+")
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
        for row in _divided_at_spaces(reader, text) if delimiter == "\t" else reader:
            if reader.line_num > start and _swallows_rows(row, delimiter):
                raise UnreadableError(
                    "A quotation mark opens here, and is not closed, so the rows below became part of one cell.",
                    _QUOTES,
                    start,
                )
            yield start, row
            start = reader.line_num + 1
    except csv.Error:
        raise UnreadableError("A cell that starts here is over 131,072 characters long.", _QUOTES, start) from None


def _divided_at_spaces(rows: Iterator[list[str]], text: str) -> Iterator[list[str]]:
    """Split at spaces too, for a hand-edited matrix of numbers in which some tabs have become spaces."""
    lines = [line for line in text[:1_000_000].splitlines()[:1000] if line.strip() and not line.startswith("#")]
    words = {len(line.split()) for line in lines}
    cells = [[cell.strip() for cell in line.rstrip().split("\t")] for line in lines]
    matrix = len(words) == 1 and len(lines) > 2 and all(_MATRIX_ROW.fullmatch(line) for line in lines[1:])
    if not matrix or any("" in row for row in cells) or all(len(row) in words for row in cells):
        return rows
    return (row if "".join(row).startswith("#") else " ".join(row).split() for row in rows)


def _swallows_rows(row: Sequence[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds what look like rows of the table rather than prose."""
    tight = re.compile(re.escape(delimiter) + r"(?! [^\W\d])")
    return any(len(tight.findall(line)) >= max(len(row) - 1, 2) for cell in row for line in cell.splitlines()[1:])
