"""Tables on disk."""

import codecs
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

_FORMULA_START = r"^\s*[=+\-@]|^[\t\r]"
_PLAIN_NUMBER = r"^[+-]?\d*\.?\d+$"


def write_csv(table: pd.DataFrame, path: Path, for_excel: bool = True) -> None:
    """Write at full precision with ISO dates. Text that a spreadsheet would run as a formula gets a leading quote."""
    plain = pd.DataFrame(table.drop(columns="geometry", errors="ignore"))
    plain.attrs = {}
    arrow = pa.Table.from_pandas(plain, preserve_index=False)
    names = _for_csv(pa.array(arrow.column_names, pa.string())).to_pylist()
    buffer = pa.BufferOutputStream()
    pyarrow.csv.write_csv(pa.table([_for_csv(column) for column in arrow.columns], names=names), buffer)
    content = buffer.getvalue().to_pybytes()
    # Excel needs the byte-order mark to show accents; other readers are better off without it.
    path.write_bytes(content if content.isascii() or not for_excel else codecs.BOM_UTF8 + content)


def _for_csv(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_timestamp(column.type):
        return column.cast(pa.date32())
    if pa.types.is_string(column.type) or pa.types.is_large_string(column.type) or pa.types.is_dictionary(column.type):
        text = column.cast(pa.string())
        risky = pc.and_not(
            pc.match_substring_regex(text, _FORMULA_START), pc.match_substring_regex(text, _PLAIN_NUMBER)
        )
        return pc.if_else(risky, pc.binary_join_element_wise("'", text, ""), text)
    return column
