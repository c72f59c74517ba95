"""All the result tables as one workbook, with a data dictionary."""

import io
import re
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from salmostat.report.formats.sheet_rows import fill_sheets

# Longer tables are left to their CSV files: a spreadsheet is slow to write and to open well before its own limit.
MOST_ROWS = 100_000
_NAVY = "#14344f"


def write_workbook(
    path: Path, masthead: dict[str, Any], tables: dict[str, pd.DataFrame], dictionary: dict[str, Any]
) -> None:
    """Text is written as text, so that a site named `=SUM(A1)` is no formula."""
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    sheets = _sheet_names(list(tables))
    headed, numbered = io.BytesIO(), {}
    with xlsxwriter.Workbook(headed, options) as book:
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
                _head(sheet, table, formats)
                numbered[len(book.worksheets())] = table
    fill_sheets(headed, path, numbered, formats["date"].xf_index)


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


def _head(sheet: Any, table: pd.DataFrame, formats: dict[str, Any]) -> None:
    for index, (name, values) in enumerate(table.items()):
        is_date = pd.api.types.is_datetime64_any_dtype(values)
        longest = max((len(value) for value in values.head(200).tolist() if isinstance(value, str)), default=10)
        width = min(max(longest + 2, len(str(name)) + 4), 60)
        sheet.set_column(index, index, width, formats["date"] if is_date else None)
        sheet.write_string(0, index, str(name), formats["head"])
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), max(table.shape[1] - 1, 0))
