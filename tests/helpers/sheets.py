"""Helpers for tests of the reader: tables saved in every form, and read back in-process."""

import csv
import datetime
import io
import zipfile
from dataclasses import dataclass
from xml.sax.saxutils import escape

import pandas as pd

from salmostat.core.problems import Problems
from salmostat.inputs.load import cross_check, load_tables
from salmostat.schema.config.model import Config

LONG = "site,date,area,species,lifestage,pass,count\n"


@dataclass
class Reading:
    tables: dict
    problems: list

    @property
    def table(self):
        return next(iter(self.tables.values()))

    @property
    def errors(self):
        return [problem for problem in self.problems if problem.severity == "error"]

    @property
    def series(self):
        """The catches, as {(site, species, lifestage): [count on each pass]}."""
        groups = self.tables["catches"].groupby(["site", "species", "lifestage"])["count"]
        return {key: counts.tolist() for key, counts in groups}

    def lines(self, severity, words=""):
        """The lines of the problems of this severity that have these words."""
        return [one.line for one in self.problems if one.severity == severity and words in str(one)]


def read_project(root, inputs, **settings):
    # With a capture probability, single-pass catches are no fault.
    config = Config.model_validate({"inputs": inputs, "capture": {"probability": 0.6}, **settings})
    problems, tables = Problems(), {}
    for name in inputs:
        tables |= load_tables(name, config, root, problems)
    cross_check(tables, config, problems)
    return Reading(tables, list(problems))


def read(root, content, name="catches", settings=None, others=None, **mapping):
    """Read one input from text or bytes, beside any `others`, which are CSV texts by input name."""
    (root / "data").write_bytes(content.encode() if isinstance(content, str) else content)
    for other, text in (others or {}).items():
        (root / f"{other}.csv").write_text(text, encoding="utf-8")
    inputs = {name: {"path": "data", **mapping}} | {other: f"{other}.csv" for other in others or {}}
    return read_project(root, inputs, **(settings or {}))


def rows_of(table):
    return [list(table.columns), *table.astype(object).where(table.notna(), None).to_numpy().tolist()]


def text(rows, delimiter=",", ending="\n", dates="%Y-%m-%d", decimal=".", quoting=csv.QUOTE_MINIMAL):
    def cell(value):
        if isinstance(value, datetime.date):
            return value.strftime(dates) if dates else (value - datetime.date(1899, 12, 30)).days
        return repr(value).replace(".", decimal) if isinstance(value, float) else value

    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter, lineterminator=ending, quoting=quoting).writerows(
        map(cell, row) for row in rows
    )
    return buffer.getvalue()


def xlsx(rows, **more_sheets):
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "dd/mm/yyyy", "in_memory": True}) as book:
        for title, cells in {**more_sheets, "Data": rows}.items():
            sheet = book.add_worksheet(title)
            for line, row in enumerate(cells):
                sheet.write_row(line, 0, row)
    return buffer.getvalue()


def xls(rows):
    import xlwt

    book, buffer, dated = xlwt.Workbook(), io.BytesIO(), xlwt.easyxf(num_format_str="dd/mm/yyyy")
    sheet = book.add_sheet("Data")
    for line, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(line, column, value, *([dated] if isinstance(value, datetime.date) else []))
    book.save(buffer)
    return buffer.getvalue()


def ods(rows, repeats=1):
    """Written directly, as the library that writes these takes a minute over the survey."""

    def cell(value):
        if isinstance(value, datetime.date):
            return f'<table:table-cell office:value-type="date" office:date-value="{value}"/>'
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
        typed = "" if value is None else f' office:value-type="float" office:value="{value}"'
        return f"<table:table-cell{typed}/>"

    start = f'<table:table-row table:number-rows-repeated="{repeats}">'
    body = "".join(f"{start}{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="Data">'
            f"{body}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return buffer.getvalue()


def parquet(rows):
    return pd.DataFrame(rows[1:], columns=rows[0]).to_parquet()


def titled(rows):
    return [["Electrofishing, all sites"], ['# Checked "twice'], [], *rows]


def gappy(rows):
    spaced = [[None, row[0], None, *row[1:], None] for row in rows]
    return [*spaced[:2], [], [None] * 4, *spaced[2:], [], []]


def untidy(rows):
    units = {"area": " (m²)", "altitude": " [m]"}
    return [[f" {name.upper().replace('_', ' ')}\u200b{units.get(name, '')}\xa0" for name in rows[0]], *rows[1:]]


FORMS = {
    "csv": lambda rows: text(rows).encode(),
    "tsv": lambda rows: text(rows, "\t").encode(),
    "quoted": lambda rows: text(rows, quoting=csv.QUOTE_ALL).encode(),
    "byte-order mark, CRLF": lambda rows: text(rows, ending="\r\n").encode("utf-8-sig"),
    "CR": lambda rows: text(rows, ending="\r").encode(),
    "UTF-16": lambda rows: text(rows, "\t", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": lambda rows: text(rows).encode("utf-16-be"),
    "code page": lambda rows: text(rows).encode("cp1252"),
    "semicolons": lambda rows: text(rows, ";", dates="%d.%m.%Y", decimal=",").encode("cp1252"),
    "titles": lambda rows: text(titled(rows)).encode(),
    "empty rows and columns": lambda rows: text(gappy(rows)).encode(),
    "untidy headers": lambda rows: text(untidy(rows)).encode(),
    "day first": lambda rows: text(rows, dates="%d/%m/%Y").encode(),
    "month first, with times": lambda rows: text(rows, dates="%m/%d/%Y 02:30 PM").encode(),
    "month names": lambda rows: text(rows, dates="%d-%b-%Y").encode(),
    "serials": lambda rows: text(rows, dates="").encode(),
    "xlsx": xlsx,
    "untidy xlsx": lambda rows: xlsx(titled(gappy(untidy(rows))), Notes=[["Fished by the trust"]]),
    "xls": xls,
    "ods": ods,
    "parquet": parquet,
}


def without_places(table):
    return table.drop(columns=["source_file", "source_line"])
