"""All the result tables as one workbook, with a data dictionary."""

import re
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

# Longer tables are left to their CSV files: a spreadsheet is slow to write and to open well before its own limit.
MOST_ROWS = 100_000
_NAVY = "#14344f"


def write_workbook(
    path: Path, masthead: dict[str, Any], tables: dict[str, pd.DataFrame], dictionary: dict[str, Any]
) -> None:
    """Text is written as text, so that a site named `=SUM(A1)` is no formula."""
    options = {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False, "use_zip64": True}
    sheets = _sheet_names(list(tables))
    with xlsxwriter.Workbook(str(path), options) as book:
        # A fixed date keeps the file the same from run to run.
        book.set_properties({"title": masthead["title"], "created": datetime(2000, 1, 1)})
        formats = {
            "head": book.add_format({"bold": True, "font_color": "white", "bg_color": _NAVY}),
            "title": book.add_format({"bold": True, "font_size": 15, "font_color": _NAVY}),
            "wrap": book.add_format({"text_wrap": True, "valign": "top"}),
            "link": book.add_format({"font_color": "#0b5c96", "underline": 1, "valign": "top"}),
            "date": book.add_format({"num_format": "yyyy-mm-dd"}),
        }
        _contents(book.add_worksheet("Contents"), masthead, tables, sheets, dictionary, formats)
        _dictionary(book.add_worksheet("Dictionary"), tables, dictionary, formats)
        for name, table in tables.items():
            if len(table) <= MOST_ROWS:
                sheet = book.add_worksheet(sheets[name])
                if masthead["simulated"]:
                    sheet.set_header("&CSimulated data")
                _table(sheet, table, formats)


def _sheet_names(names: list[str]) -> dict[str, str]:
    """A sheet's name has at most 31 characters."""
    return {name: name if len(name) <= 31 else f"{name[:27]}~{index}" for index, name in enumerate(names)}


def _contents(
    sheet: Any,
    masthead: dict[str, Any],
    tables: dict[str, pd.DataFrame],
    sheets: dict[str, str],
    dictionary: dict[str, Any],
    formats: dict[str, Any],
) -> None:
    sheet.hide_gridlines(2)
    for column, width in enumerate((30, 10, 110)):
        sheet.set_column(column, column, width)
    sheet.write_string(0, 0, masthead["title"], formats["title"])
    simulated = "SIMULATED DATA: these tables describe no real river. " if masthead["simulated"] else ""
    sheet.write_string(1, 0, f"{simulated}Made by {masthead['maker']}. The Dictionary sheet describes each column.")
    sheet.write_row(3, 0, ["Table", "Rows", "Content"], formats["head"])
    for row, (name, table) in enumerate(tables.items(), start=4):
        content = dictionary.get(name, {}).get("description", "")
        if len(table) <= MOST_ROWS:
            sheet.write_url(row, 0, f"internal:'{sheets[name]}'!A1", formats["link"], name)
        else:
            sheet.write_string(row, 0, name, formats["wrap"])
            content = f"Too long for this workbook: see tables/{name}.csv. {content}"
        sheet.write_row(row, 1, [len(table), content], formats["wrap"])


def _dictionary(
    sheet: Any, tables: dict[str, pd.DataFrame], dictionary: dict[str, Any], formats: dict[str, Any]
) -> None:
    for column, width in enumerate((30, 30, 110)):
        sheet.set_column(column, column, width)
    sheet.write_row(0, 0, ["Table", "Column", "Meaning"], formats["head"])
    rows = [(name, column) for name, table in tables.items() for column in table.columns]
    for row, (name, column) in enumerate(rows, start=1):
        for index, text in enumerate((name, column, _meaning(column, dictionary.get(name, {}).get("columns", {})))):
            sheet.write_string(row, index, text, formats["wrap"])
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), 2)


def _meaning(column: str, described: dict[str, str]) -> str:
    """A described name may have parts that vary, as `benchmark_<species>_<lifestage>` has."""
    patterns = sorted(described, key=lambda name: (name != column, name.startswith("<")))
    for name in patterns:
        if re.fullmatch(re.sub(r"<[^>]*>", ".+", re.escape(name)), column):
            return described[name]
    return "A column carried over from the project's own inputs."


def _table(sheet: Any, table: pd.DataFrame, formats: dict[str, Any]) -> None:
    writers, columns = [], []
    for index, (name, values) in enumerate(table.items()):
        shown, write = _cells(sheet, values)
        is_date = pd.api.types.is_datetime64_any_dtype(values)
        longest = max((len(value) for value in shown[:200] if isinstance(value, str)), default=10)
        sheet.set_column(
            index, index, min(max(longest + 2, len(str(name)) + 4), 60), formats["date"] if is_date else None
        )
        sheet.write_string(0, index, str(name), formats["head"])
        writers.append(write)
        columns.append(shown)
    for row, cells in enumerate(zip(*columns, strict=True), start=1):
        for index, value in enumerate(cells):
            if value is not None:
                writers[index](row, index, value)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), max(len(columns) - 1, 0))


def _cells(sheet: Any, values: pd.Series) -> tuple[list[Any], Any]:
    """A column's values, with None where they are missing, and the method that writes one."""
    if pd.api.types.is_bool_dtype(values):
        write = sheet.write_boolean
    elif pd.api.types.is_datetime64_any_dtype(values):
        write = sheet.write_datetime
    elif pd.api.types.is_numeric_dtype(values):
        write = sheet.write_number
        if values.isin([np.inf, -np.inf]).any():  # which a spreadsheet has no number for
            values, write = values.astype(object).replace({np.inf: "inf", -np.inf: "-inf"}), sheet.write
    else:
        values, write = values.astype("str"), sheet.write_string
    return values.astype(object).where(values.notna(), None).tolist(), write
