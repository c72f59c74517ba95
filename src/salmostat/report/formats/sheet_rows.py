"""Putting tables' rows into a workbook's sheets, a column at a time. Cell by cell, a million take seven seconds."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter.utility import xl_col_to_name

_BATCH = 5_000  # rows
_LONGEST_TEXT = 32_767
# XML cannot hold these characters. A spreadsheet writes them as _xHHHH_, so text that looks like that is coded too.
_CODED = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
_DAY_ZERO = pd.Timestamp("1899-12-30")


def fill_sheets(book: IO[bytes], target: Path, tables: dict[int, pd.DataFrame], date_style: int) -> None:
    """Copy a workbook, adding the rows of each table under the header of the sheet with that number, from 1."""
    parts = {f"xl/worksheets/sheet{number}.xml": table for number, table in tables.items()}
    with zipfile.ZipFile(book) as source, zipfile.ZipFile(target, "w") as filled:
        for part in source.infolist():
            if part.filename not in parts:
                filled.writestr(part, source.read(part))
                continue
            table = parts[part.filename]
            head, end, tail = source.read(part).decode().partition("</sheetData>")
            corner = f"{xl_col_to_name(max(table.shape[1] - 1, 0))}{len(table) + 1}"
            with filled.open(part, "w") as sheet:
                sheet.write(re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{corner}"', head).encode())
                for rows in _rows(table, date_style):
                    sheet.write(rows.encode())
                sheet.write((end + tail).encode())


def _rows(table: pd.DataFrame, date_style: int) -> Iterator[str]:
    for start in range(0, len(table), _BATCH):
        batch = table.iloc[start : start + _BATCH]
        numbers = pa.array(np.arange(len(batch)) + start + 2).cast(pa.string())
        cells = [
            _joined(f'<c r="{xl_col_to_name(at)}', numbers, '"', _contents(values, date_style), "</c>")
            for at, (_, values) in enumerate(batch.items())
        ]
        rows = pc.binary_join_element_wise('<row r="', numbers, '">', *cells, "</row>", "", null_handling="skip")
        yield "".join(rows.to_pylist())


def _joined(*parts: object) -> pa.Array:
    """Null wherever a part is."""
    return pc.binary_join_element_wise(*parts, "")


def _contents(values: pd.Series, date_style: int) -> pa.Array:
    """Each cell's XML after its address, or null for a blank."""
    if pd.api.types.is_datetime64_any_dtype(values):
        return _numbers((values - _DAY_ZERO) / pd.Timedelta(days=1), f' s="{date_style}"')
    if pd.api.types.is_bool_dtype(values):
        return _numbers(values, ' t="b"')
    if pd.api.types.is_numeric_dtype(values):
        return _numbers(values, "")
    codes, texts = pd.factorize(values.astype("str"))
    return pa.array([*map(_text, texts)], pa.string()).take(pa.array(codes, mask=codes < 0))


def _numbers(values: pd.Series, attribute: str) -> pa.Array:
    numbers = values.to_numpy(dtype=float, na_value=np.nan)
    cells = _joined(f"{attribute}><v>", pa.array(numbers, from_pandas=True).cast(pa.string()), "</v>")
    for sign, word in ((1, "inf"), (-1, "-inf")):  # which a spreadsheet has no number for
        if (infinite := numbers == sign * np.inf).any():
            cells = pc.if_else(infinite, _text(word), cells)
    return cells


def _text(text: str) -> str:
    coded = _CODED.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:_LONGEST_TEXT])
    return f' t="inlineStr"><is><t xml:space="preserve">{escape(coded)}</t></is>'
