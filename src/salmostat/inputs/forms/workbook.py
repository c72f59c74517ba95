"""Files whose cells have types: workbooks and Parquet. Each cell becomes the text that a CSV would hold."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from salmostat.core.names import fold, listing, nearest, quote
from salmostat.core.problems import SalmostatError
from salmostat.inputs.forms.delimited import HEADER_SEARCH, Rows, Score
from salmostat.schema.inputs.limits import MAX_UNPACKED_BYTES, UnreadableError, check_bytes, check_shape

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c [^>]*?\br=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>""")
_UNWORKED = re.compile(rb"""<c (r="\w+")(?: s="\d+")?(?: t="n")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>""")
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)((?: [^>]*)?)>")
_ODS_ERROR = re.compile(rb'office:value-type="\w+"(?: office:[\w-]+="[^"]*")* calcext:value-type="error"')
# The BOOLERR and FORMULA records of xls that hold an error: the row, the column, and the byte that marks the error.
_XLS_ERRORS = (
    (re.compile(rb"(?s)\x05\x02\x08\x00(..)(.)\x00..[\x00\x07\x0f\x17\x1d\x24\x2a](\x01)"), 0),
    (re.compile(rb"(?s)\x06\x00..(..)(.)\x00..(\x02).[\x00\x07\x0f\x17\x1d\x24\x2a]...\xff\xff"), 1),
)
_ODS_REPEAT = re.compile(rb"""-repeated=["'](\d{1,18})""")
_ODS_SPAN = re.compile(rb"""number-rows-spanned=["'](\d{1,7})""")
_ODS_DAY_ZERO = re.compile(rb"""<table:null-date [^>]*date-value=["'](\d{4}-\d\d-\d\d)""")
_XLSX_1904 = re.compile(rb"""date1904=["'](1|true)""")
_XLS_DATE_MODE = re.compile(rb"\x22\x00\x02\x00([\x00\x01])\x00")
_DAYS_TO_1904 = 1462
READ, RIVAL, HIDDEN_RIVAL, OTHER = _STANDINGS = "read", "rival", "hidden rival", "other"

Merges = list[tuple[tuple[int, int], tuple[int, int]]]  # the first and last row and column of each


@dataclass
class Sheet:
    """What is known of the sheet that was read. `others` says of each other sheet whether it has the same headers."""

    title: str = ""  # only if the workbook has several
    hidden: bool = False
    serial_shift: int = 0
    others: dict[str, str] = field(default_factory=dict)


def workbook_rows(content: bytes, sheet: str | None, name: str, score: Score) -> tuple[Rows, Sheet]:
    """The rows of the sheet asked for, or of the one sheet that has the headers."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    errors: set[tuple[int, int]] = set()
    with damaged("workbook"):
        if content.startswith(b"PK"):
            _check_archive(content)
            content = _with_errors_as_text(content)
        else:
            content, errors = _with_errors_as_truths(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        titles = [meta.name for meta in book.sheets_metadata if meta.typ == SheetTypeEnum.WorkSheet]
        hidden = {meta.name for meta in book.sheets_metadata if meta.visible != SheetVisibleEnum.Visible}
        opened = cache(book.get_sheet_by_name)
        scores = _sheet_scores({title: opened(title) for title in titles}, score) if len(titles) > 1 else {}
        chosen = _named_sheet(titles, sheet) if sheet else _best_sheet(scores, hidden, name) or titles[0]
        rows = list(_sheet_rows(opened(chosen), _ods_merges(content, book.sheet_names.index(chosen))))
        for row, column in errors:
            if row < len(rows) and rows[row][column : column + 1] in (["True"], ["False"]):
                rows[row][column] = "#ERROR!"
        alike = max(0.75 * scores.get(chosen, 0), 1)
        others = {
            title: OTHER if found < alike else HIDDEN_RIVAL if title in hidden else RIVAL
            for title, found in scores.items()
            if title != chosen
        }
        title = chosen if len(titles) > 1 else ""
        return enumerate(rows, 1), Sheet(title, chosen in hidden, _serial_shift(content), others)


def visible_sheets(content: bytes) -> dict[str, bool]:
    """Whether each sheet of a workbook is visible, by its title."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with damaged("workbook"):
        if content.startswith(b"PK"):
            _check_archive(content)
        sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)).sheets_metadata
    return {one.name: one.visible == SheetVisibleEnum.Visible for one in sheets if one.typ == SheetTypeEnum.WorkSheet}


def merge_sheets(known: dict[str, str], more: dict[str, str]) -> None:
    """Merge in the sheets from another reading of the workbook. A sheet counts as read if either reading used it."""
    for title, standing in more.items():
        known[title] = min(standing, known.get(title, OTHER), key=_STANDINGS.index)


def parquet_rows(path: Path) -> Rows:
    """Rows numbered as in a CSV of the same table."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    with damaged("Parquet file"), pq.ParquetFile(path) as file:
        meta = file.metadata
        check_shape(meta.num_rows, meta.num_columns)
        unpacked = sum(meta.row_group(group).total_byte_size for group in range(meta.num_row_groups))
        check_bytes(unpacked, MAX_UNPACKED_BYTES, "Unpacked, the file takes")
        names = [
            field.name
            for field in file.schema_arrow
            if not (pa.types.is_nested(field.type) or "binary" in str(field.type) or field.name.startswith("__index"))
        ]
        yield 1, names
        line, size = 2, 0
        for batch in file.iter_batches(2_000, columns=names):
            size += batch.nbytes
            check_bytes(size, MAX_UNPACKED_BYTES, "Unpacked, the file takes over")
            # By way of text, so that the single-precision 0.1 is not 0.10000000149.
            columns = [one.cast("string").cast("double") if one.type == "float" else one for one in batch.columns]
            yield from enumerate(zip(*(map(cell_text, one.to_pylist()) for one in columns), strict=True), line)
            line += batch.num_rows


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return "" if value != value else repr(float(value)).removesuffix(".0")
    if isinstance(value, datetime.datetime):
        return value.replace(tzinfo=None).isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value)


@contextmanager
def damaged(kind: str) -> Iterator[None]:
    """Turn any failure of a parser into a message.

    It catches `BaseException`, because Rust's panics are not `Exception`s.
    """
    try:
        yield
    except (SalmostatError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:
        raise UnreadableError(
            f"This {kind} cannot be opened ({' '.join(str(error).split())[:120]}).",
            "It may be damaged or have a password. Open it, and save it again without one.",
        ) from None


def _named_sheet(titles: list[str], sheet: str) -> str:
    found = [title for title in titles if title == sheet] or [title for title in titles if fold(title) == fold(sheet)]
    if not found:
        raise UnreadableError(f"The workbook has no sheet {quote(sheet)}.", nearest(sheet, titles))
    return found[0]


def _sheet_scores(sheets: dict[str, Any], score: Score) -> dict[str, int]:
    """For each sheet that is not empty, the most headers that a row near its top has."""
    return {
        title: max((score([*map(cell_text, row)]) for row in sheet.to_python(nrows=HEADER_SEARCH)), default=0)
        for title, sheet in sheets.items()
        if sheet.end is not None
    }


def _best_sheet(scores: dict[str, int], hidden: set[str], name: str) -> str:
    if not scores:
        return ""
    # A sheet with nearly all the same headers is likely to be another year of the same table.
    best = max(scores.values())
    rivals = [title for title in scores if scores[title] >= 0.75 * best]
    passed_over = hidden if set(rivals) - hidden else set()
    rivals = [title for title in rivals if title not in passed_over]
    named = [title for title in scores if fold(title) == fold(name) and scores[title] and title not in passed_over]
    if best and len(rivals) > 1 and not named:
        raise UnreadableError(
            f"The sheets {listing(rivals)} could each be the table.",
            "Set `sheet`. To read several, list the file once for each.",
            example=max(rivals, key=scores.__getitem__),
        )
    return (named or rivals)[0]


def _sheet_rows(sheet: Any, merges: Merges) -> Iterator[list[str]]:
    if sheet.end is None:
        return
    check_shape(sheet.end[0], sheet.end[1] + 1)
    rows = sheet.to_python(skip_empty_area=False)
    # A cell merged down over several rows belongs to each of them.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or merges:
        for row in rows[top + 1 : bottom + 1] if left <= sheet.end[1] and top < len(rows) else ():
            row[left] = rows[top][left]
    yield from ([*map(cell_text, row)] for row in rows)


def _part(content: bytes, name: str) -> bytes:
    """A part of a zipped workbook; nothing, if it has none of that name."""
    if not content.startswith(b"PK"):
        return b""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return archive.read(name) if name in archive.namelist() else b""


def _serial_shift(content: bytes) -> int:
    """The number of days by which the workbook's date epoch is later than the usual one."""
    if not content.startswith(b"PK"):
        mode = _XLS_DATE_MODE.search(content, max(content.find(b"\x09\x08\x10\x00\x00\x06\x05\x00"), 0))
        return _DAYS_TO_1904 if mode and mode[1] == b"\x01" else 0
    if start := _ODS_DAY_ZERO.search(_part(content, "content.xml")):
        return (datetime.date.fromisoformat(start[1].decode()) - datetime.date(1899, 12, 30)).days
    return _DAYS_TO_1904 if _XLSX_1904.search(_part(content, "xl/workbook.xml")) else 0


def _ods_merges(content: bytes, sheet: int) -> Merges:
    """The cells of an ods sheet that are merged downwards, which the parser does not give."""
    xml = _part(content, "content.xml")
    cells = _ods_cells(xml) if b"rows-spanned" in xml else ()
    return [
        ((row - 1, column - 1), (row + int(span[1]) - 2, column - 1))
        for table, row, column, attributes in cells
        if table == sheet and (span := _ODS_SPAN.search(attributes))
    ]


def _check_archive(content: bytes) -> None:
    """Check a workbook's size before it is parsed, as the parser allocates every cell up to the last one in use."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_bytes(
            sum(part.file_size for part in archive.infolist()), MAX_UNPACKED_BYTES, "Unpacked, the workbook takes"
        )
        for part in archive.namelist():
            if part == "content.xml":
                _check_ods(archive.read(part))
            elif _is_sheet(part):
                _check_xlsx(archive.read(part))


def _with_errors_as_text(content: bytes) -> bytes:
    """Rewrite error cells such as #REF!, and formulas with no saved value, as text.

    The parser would read them as blanks, which might then count as zeros.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        mended = {}
        for part in filter(_is_sheet, archive.namelist()):
            xml = archive.read(part)
            changed = (
                _UNWORKED.sub(rb'<c \1 t="str"><v>=formula with no saved value</v></c>', xml) if b"</f>" in xml else xml
            )
            if (changed := changed.replace(b' t="e"', b' t="str"')) != xml:
                mended[part] = changed
        if "content.xml" in archive.namelist() and b'value-type="error"' in (xml := archive.read("content.xml")):
            mended["content.xml"] = _ODS_ERROR.sub(b'office:value-type="string"', xml)
        if not mended:
            return content
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as copy:
            for part in archive.namelist():
                copy.writestr(part, mended.get(part) or archive.read(part))
    return buffer.getvalue()


def _with_errors_as_truths(content: bytes) -> tuple[bytes, set[tuple[int, int]]]:
    """Rewrite the error cells of an xls file as booleans, which alone fit in the same bytes, and give each one's row
    and column.
    """
    mended, places = bytearray(content), set()
    for record, truth in _XLS_ERRORS:
        for match in record.finditer(content):
            mended[match.start(3)] = truth
            places.add((int.from_bytes(match[1], "little"), match[2][0]))
    return bytes(mended), places


def _is_sheet(part: str) -> bool:
    return "sheets/" in part and part.endswith(".xml")


def _check_xlsx(xml: bytes) -> None:
    rows = columns = 0
    for start in range(0, len(xml), 10_000_000):
        cells = _FILLED_CELL.findall(xml, start, start + 10_001_000)
        rows = max([rows, *map(int, {row for _, row in cells})])
        for letters in {letters for letters, _ in cells}:
            columns = max(columns, sum((code - 64) * 26**place for place, code in enumerate(letters[::-1])))
        check_shape(rows - 1, columns)


def _check_ods(xml: bytes) -> None:
    rows = columns = 0
    for _, row, column, attributes in _ods_cells(xml):
        if b"value-type" in attributes:
            rows, columns = max(rows, row), max(columns, column)
    check_shape(rows - 1, columns)


def _ods_cells(xml: bytes) -> Iterator[tuple[int, int, int, bytes]]:
    """Each cell's sheet from 0, its row and column from 1 (the last, if it is repeated), and its attributes."""
    table, row, column = -1, 0, 0
    for match in _ODS_PART.finditer(xml):
        part, attributes = match.groups()
        repeat = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
        if part == b"table":
            table, row = table + 1, 0
        elif part == b"table-row":
            row, column = row + repeat, 0
        else:
            column += repeat
            yield table, row, column, attributes
