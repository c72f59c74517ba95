"""Reading any table file into a grid of text: finding its header, and dropping the rows that are not data."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from salmostat.core.names import header_key, listing, quote
from salmostat.core.problems import Problems
from salmostat.core.vocabulary import vocabulary
from salmostat.inputs.forms import layer, workbook
from salmostat.inputs.forms.delimited import HEADER_SEARCH, Rows, Score, find_delimiter, split_rows
from salmostat.inputs.forms.headers import header_row, label_kinds, whole_header
from salmostat.inputs.text.encoding import decode
from salmostat.inputs.text.numbers import is_unit
from salmostat.schema.config.source import Source
from salmostat.schema.inputs.limits import MAX_FILE_BYTES, UnreadableError, check_bytes, check_shape

_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\xad\u200b-\u200f\u202a-\u202e\u2060-\u2064\ufeff]")
_UNTIDY = r"[^ -~]|  |^[ '=]| $"  # anything that `clean` might change
_SUMS = [word for words in vocabulary("words")["total"].values() for word in words if not word.startswith("all ")]
_SUMS += [word for words in vocabulary("words")["all_sites"].values() for word in words]
_ALL_SITES = f"(?i)({'|'.join(_SUMS)})[:.]?"
_TOTAL = r"(?i)(grand |sub-?)?totals?:?|sum:?"
_PLACES = tuple(
    header_key(word)
    for role in ("site", "place", "water")
    for kind, words in vocabulary("headers")[role].items()
    for word in words
    if kind != "with" and len(word) > 2
)
_SUMMARY = r"(?i).+ (sub-?)?totals?:?|totals? .+|(.+ )?(mean|average|median)s?:?"
_DITTO = ('"', "”", "“", "〃", "ditto", "Ditto", "DITTO", "as above", "As above")
LAYERS = (".shp", ".gpkg", ".geojson", ".dbf")


@dataclass
class TextGrid:
    """A table as text. `cells` has a column for each header, by position, and its index is the line in the file."""

    file: str
    headers: list[str]
    header_line: int | None  # none, for the attributes of a GIS input
    cells: pd.DataFrame
    broken: pd.Index  # lines whose cells cannot be trusted to be under the right headers
    delimiter: str = ""  # none, where cells had types
    sheet: str = ""
    crs: str | None = None
    text_fields: frozenset[int] = frozenset()  # the columns of a layer that hold text, which may be numbers as typed
    joint: str = " / "  # between the parts of a name that is made of several columns
    form: str = "layer"  # or text, workbook or parquet
    serial_shift: int = 0  # days, where a workbook counts its dates from 1904
    other_sheets: dict[str, str] = field(default_factory=dict)  # those with content, as `workbook.Sheet.others`


def read_grid(path: Path, file: str, source: Source, name: str, score: Score, problems: Problems) -> TextGrid:
    """Read a file, by its content rather than its suffix: exports called .xls are often text."""
    try:
        check_bytes(path.stat().st_size, MAX_FILE_BYTES, "The file takes")
        content = path.read_bytes()
    except OSError as error:
        raise UnreadableError(
            f"The file cannot be read ({error.strerror}).", "Close it in other programs, and check its permissions."
        ) from None
    delimiter, form, crs, text_fields, sheet = "", "layer", None, frozenset[int](), workbook.Sheet()
    rows: Rows
    if path.suffix.lower() in LAYERS:
        table, crs = layer.point_table(path, file, source, problems)
        records = zip(*(layer.as_text(values).tolist() for _, values in table.items()), strict=True)
        rows, text_fields = enumerate(chain([list(table.columns)], records), 1), layer.text_fields(table)
    elif content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        (rows, sheet), form = workbook.workbook_rows(content, source.sheet, name, score), "workbook"
        if sheet.hidden and not source.sheet:
            problem = f"The sheet {quote(sheet.title)} is hidden, but no visible one has the headers."
            problems.add(
                "warning", problem, "The hidden sheet was read. If that is right, name it under `sheet`.", file
            )
    elif content.startswith(b"PAR1") and b"\0" in content[:1000]:
        rows, form = workbook.parquet_rows(path), "parquet"
    else:
        text = decode(content, source.encoding, file, problems)
        delimiter = find_delimiter(text, score)
        rows, form = split_rows(text, delimiter), "text"
    top = list(islice(rows, HEADER_SEARCH))
    start = header_row([row for _, row in top], score)
    line, headers, end = top[start][0], [*map(clean, top[start][1])], start
    if name == "catches":
        near = [[*map(clean, row)] for _, row in top[: start + 3]]
        headers, start, end = whole_header(near, [number for number, _ in top], start)
    if end > start:
        line = top[start][0]
        problem = f"The header spans {end - start + 1} rows."
        problems.add("note", problem, f"They were joined, to give {listing(filter(None, headers), 30)}.", file, line)
    headers[0] = headers[0].lstrip("# ") or headers[0]
    cells, widths = _collect(chain(top[end + 1 :], rows), len(headers))
    grid = TextGrid(file, headers, line, cells, pd.Index([]), delimiter, sheet.title, crs, text_fields, form=form)
    grid.serial_shift, grid.other_sheets = sheet.serial_shift, sheet.others
    _report_preamble(top[:start], grid, problems)
    _take_units(grid, problems)
    _drop_non_data(grid, problems)
    _fill_dittos(grid, problems)
    if delimiter:
        _check_widths(grid, widths[grid.cells.index], problems)
    grid.cells = grid.cells.iloc[:, : len(grid.headers)]
    return grid


def layer_grid(attributes: pd.DataFrame, file: str) -> TextGrid:
    """The attributes of a GIS input. Every feature is data, and its line is its number in the layer.

    A layer may have a hundred attributes, so the cells keep their types until `keep_as_text` picks those needed.
    """
    headers = [clean(str(header)) for header in attributes.columns]
    cells = attributes.set_axis(pd.RangeIndex(1, len(attributes) + 1)).set_axis(range(len(headers)), axis=1)
    return TextGrid(file, headers, None, cells, pd.Index([]), text_fields=layer.text_fields(attributes), joint="_")


def keep_as_text(grid: TextGrid, needed: Iterable[int]) -> None:
    """Turn these columns of a layer's grid to text, and drop the others."""
    texts = {at: layer.as_text(grid.cells[at]) for at in needed}
    cleaned = {at: _cleaned(text) if at in grid.text_fields else text for at, text in texts.items()}
    grid.cells = pd.DataFrame(cleaned, index=grid.cells.index)


def clean(text: str) -> str:
    """A cell without invisible characters, stray spaces, or the wrapping that keeps Excel from changing it."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    text = " ".join(text.split())
    if text.startswith("'") and re.match(r"' ?([=+@-]|[0-9]+$)", text):
        return text[1:].lstrip()
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def by_value(cells: pd.Series, change: Callable[[str], Any], dtype: Any = "str") -> pd.Series:
    """Apply a function once to each distinct text. This is fast because columns have many repeated values."""
    codes, texts = pd.factorize(cells)
    changed = pd.array([change(text) for text in texts.tolist()], dtype=dtype)
    return pd.Series(changed.take(codes, allow_fill=True), index=cells.index, dtype=dtype)


def _collect(rows: Rows, width: int) -> tuple[pd.DataFrame, pd.Series]:
    """The cleaned cells, and each row's length.

    Rows are converted in batches, as Python's strings take far more memory than Arrow's.
    """
    chunks: list[list[pa.Array]] = [[] for _ in range(width + 1)]
    lines: list[int] = []
    widths: list[int] = []
    while batch := list(islice(rows, 500)):
        numbers, cells = zip(*batch, strict=True)
        lines += numbers
        widths += map(len, cells)
        check_shape(len(lines), width)
        if max(map(len, cells)) > width:
            # Cells beyond the last header only need to be detected, so they are joined in one extra column.
            cells = tuple([*row[:width], "".join(row[width:])] for row in cells)
        for chunk, column in zip_longest(chunks, zip_longest(*cells, fillvalue=""), fillvalue=[""] * len(cells)):
            chunk.append(pa.array(column, pa.large_string()))
    index = pd.Index(np.array(lines, dtype="int64"))
    columns = [
        pd.Series(pd.array(pa.chunked_array(chunk, pa.large_string()).combine_chunks(), "str"), index)
        for chunk in chunks
    ]
    return pd.DataFrame(dict(enumerate(map(_cleaned, columns)))), pd.Series(widths, index=index, dtype="int64")


def _cleaned(cells: pd.Series) -> pd.Series:
    return by_value(cells, clean) if pd.Series(cells.unique()).str.contains(_UNTIDY).any() else cells


def _report_preamble(rows: list[tuple[int, Sequence[str]]], grid: TextGrid, problems: Problems) -> None:
    if any("".join(row).strip() for _, row in rows):
        problems.add(
            "note", "The header is on this line.", "The lines above were skipped.", grid.file, grid.header_line
        )


def _take_units(grid: TextGrid, problems: Problems) -> None:
    """If the first row gives units, add them to the headers."""
    row = grid.cells.iloc[0].tolist() if len(grid.cells) else []
    texts = {at: text for at, text in enumerate(row[: len(grid.headers)]) if text not in ("", "-")}
    units = {at: text.strip("()[]") for at, text in texts.items() if is_unit(text.strip("()[]"))}
    bracketed = {at for at, text in texts.items() if re.fullmatch(r"[(\[].*[)\]]", text)}
    if texts and len(grid.headers) > 1 and texts.keys() == units.keys() | bracketed:
        grid.headers = [f"{header} ({units[at]})" if at in units else header for at, header in enumerate(grid.headers)]
        problems.add(
            "note", "This line gives units.", "It was read as part of the header.", grid.file, int(grid.cells.index[0])
        )
        grid.cells = grid.cells.iloc[1:]


def _drop_non_data(grid: TextGrid, problems: Problems) -> None:
    """Drop empty rows, comments, repeats of the header, and totals and footnotes under the table."""
    filled = (grid.cells.ne("") & grid.cells.ne("-")).to_numpy(dtype=bool)
    cells, filled = grid.cells[filled.any(axis=1)], filled[filled.any(axis=1)]
    if cells.empty:
        grid.cells = cells
        return
    first, lead = pd.Series("", index=cells.index, dtype="str"), filled.argmax(axis=1)
    for position in np.unique(lead):
        first = first.mask(lead == position, cells[position])
    count = filled.sum(axis=1)
    usual = max(np.median(count), sum(map(bool, grid.headers)) if len(count) < 4 else 0)
    named = [position for position, header in enumerate(grid.headers) if header_key(header)][:3]
    same = sum((cells[at].str.lower() == grid.headers[at].lower()).to_numpy(dtype=int) for at in named)
    repeat = np.broadcast_to(same >= (min(len(named), 2) or 1), len(cells))
    _check_repeats(cells[repeat], grid)
    comment = first.str.match(r"#(?!N/A)").to_numpy() & ((count <= usual / 2) | first.str.match("# [^0-9]").to_numpy())
    comment &= first.str.contains("[ a-z]").to_numpy() | (count < 3)  # a site may be called #4
    total = first.str.fullmatch(_TOTAL).to_numpy() & ((count < usual) | (cells.index == cells.index[-1]))
    total |= first.str.fullmatch(_SUMMARY).to_numpy() & _lacks_date(cells, grid)
    total |= _adds_up_sites(cells, grid)
    prose = (count == 1) & (usual > 2) & first.str.contains(r" |^\W+$").to_numpy()
    footnote = np.logical_and.accumulate((prose | comment | total)[::-1])[::-1]
    heading = (count == 1) & (usual > 2) & ~footnote
    if len(blocks := first[heading][[bool(label_kinds(text) - {"pass"}) for text in first[heading]]]):
        raise UnreadableError(
            f"{quote(blocks.iloc[0])} seems to be the heading of the rows below it.",
            "Give the species or life stage a column of its own, filled in on every row, then delete such headings.",
            int(blocks.index[0]),
        )
    kinds = np.select(
        [repeat, comment, total, footnote], ["a repeat of the header", "a comment", "a total", "a note"], ""
    )
    for line, kind in zip(cells.index[kinds != ""], kinds[kinds != ""], strict=True):
        problem = f"This line is {kind}, not data: {quote(first[line])}."
        problems.add("note" if kind == "a comment" else "warning", problem, "It was skipped.", grid.file, int(line))
    grid.cells = cells[kinds == ""]


def _adds_up_sites(cells: pd.DataFrame, grid: TextGrid) -> np.ndarray:
    """The rows that have `Total` or `All sites`, in any language, as a site's name.

    Their numbers must add up too, since Somme is also a river.
    """
    found = np.zeros(len(cells), dtype=bool)
    for at, header in enumerate(grid.headers):
        if header_key(header).startswith(_PLACES) or (at == 0 and not label_kinds(next(iter(cells[at])))):
            said = cells[at].str.fullmatch(_ALL_SITES).to_numpy(dtype=bool)
            if said.any() and _hold_sums(cells, said):
                found |= said
    return found


def _hold_sums(cells: pd.DataFrame, said: np.ndarray) -> bool:
    """Whether these rows are a minority, and in some column equal the sum of all the other rows."""
    numbers = cells.apply(pd.to_numeric, errors="coerce")
    own, others = numbers[said].sum(), numbers[~said].sum()
    return bool(2 * said.sum() <= (~said).sum() and ((own >= 5) & (own == others)).any())


def _lacks_date(cells: pd.DataFrame, grid: TextGrid) -> np.ndarray:
    """The rows with no date or year. A row that starts with 'Mean' or 'Dee total' may still be data if it has one."""
    dated = [at for at, header in enumerate(grid.headers) if re.search("^(date|year)|(date|year)$", header_key(header))]
    return np.asarray(cells[dated].eq("").all(axis=1)) & bool(dated)


def _check_repeats(repeats: pd.DataFrame, grid: TextGrid) -> None:
    """Refuse a repeated header row that differs from the first, since it starts a second table."""
    for line, row in zip(repeats.index, repeats.to_numpy(), strict=True):
        for ours, theirs in zip(grid.headers, row, strict=False):
            if theirs and header_key(theirs) not in header_key(ours):
                raise UnreadableError(
                    f"A second table starts here, with {quote(theirs)} where the first has {quote(ours)}.",
                    "Give each table its own sheet or file, and list them all under this input.",
                    int(line),
                    ours,
                )


def _fill_dittos(grid: TextGrid, problems: Problems) -> None:
    """Replace each ditto mark with the cell above, so that it is not read as a site or a species."""
    for at, header in enumerate(grid.headers):
        if (ditto := grid.cells[at].isin(_DITTO)).any():
            grid.cells[at] = grid.cells[at].mask(ditto).ffill().fillna("")
            action = "Each was read as the cell above it."
            problems.add("note", "The column has ditto marks.", action, grid.file, int(ditto.idxmax()), header)


def _check_widths(grid: TextGrid, widths: pd.Series, problems: Problems) -> None:
    """Report rows with too many or too few cells, whose values may be under the wrong headers."""
    width = len(grid.headers)
    if len(widths) and (widths == width + 1).all() and _are_row_numbers(grid.cells[0]):
        grid.headers = ["", *grid.headers]  # R's write.table gives its row names no header
        return
    named = max((position + 1 for position, header in enumerate(grid.headers) if header), default=0)
    long = (grid.cells[width] != "").to_numpy()
    # Some programs leave out blank cells at the end of a row, but then no row ends in one.
    pads = ((widths >= named) & (grid.cells[max(named - 1, 0)] == "")).any()
    short = (widths < named).to_numpy()
    if len(widths) and widths.mode()[0] == width:
        long = long | ((widths > width).to_numpy() & pads)
    grid.broken = widths.index[long | (short & pads)]
    for line, found in widths[long | short].items():
        problem = f"This row has {found} cells, and the header has {width}."
        if line in grid.broken:
            remedy = f"Correct the row. A value that contains {grid.delimiter!r} needs double quotes round it."
            problems.add("error", problem, remedy, grid.file, int(line))
        else:
            problems.add("warning", problem, "The last cells were taken as blank.", grid.file, int(line))


def _are_row_numbers(cells: pd.Series) -> bool:
    return bool(cells.str.isdigit().all() and cells.is_unique)
