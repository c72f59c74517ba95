"""No sheet or file is passed over in silence, and a workbook's own conventions are followed."""

import datetime
import io
import zipfile

import pytest
from fake_job import FakeJob
from sheets import LONG, ods, read, read_project, xlsx

from salmostat.core.problems import SalmostatError

HEADER = ["site", "date", "area", "species", "count"]
DAY = datetime.date(2024, 8, 5)
SERIAL_1904 = (DAY - datetime.date(1904, 1, 1)).days


def workbook(sheets, hidden=(), **options):
    import xlsxwriter

    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True, **options}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for line, row in enumerate(rows):
                sheet.write_row(line, 0, row)
            if title in hidden:
                sheet.hide()
            else:
                sheet.activate()
    return buffer.getvalue()


def edited_ods(rows, old, new):
    sound = zipfile.ZipFile(io.BytesIO(ods(rows)))
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for part in sound.namelist():
            archive.writestr(part, sound.read(part).replace(old, new))
    return buffer.getvalue()


def table(count, date="2024-08-05"):
    return [HEADER, ["A", date, 100, "salmon", count]]


@pytest.mark.parametrize(
    ("sheets", "hidden", "sheet", "count", "words"),
    [
        ({"Catches": table(6), "New": table(9)}, ["Catches"], None, 9, "hidden sheet 'Catches'"),
        ({"Old": table(6), "New": table(9)}, ["Old"], None, 9, "hidden sheet 'Old'"),
        ({"Old": table(6), "Notes": [["By the trust"]]}, ["Old"], None, 6, "'Old' is hidden"),
        ({"Catches": table(6), "Catches 2024": table(9)}, [], None, 6, "sheet 'Catches 2024'"),
        ({"2023": table(6), "2024": table(9)}, [], "2023", 6, "sheet '2024'"),
    ],
)
def test_hidden_and_rival_sheets_are_named(sheets, hidden, sheet, count, words, tmp_path):
    found = read(tmp_path, workbook(sheets, hidden), sheet=sheet)
    assert (found.table["count"].tolist(), len(found.lines("warning", words))) == ([count], 1)


def test_sheets_that_are_all_read_are_no_rivals(tmp_path):
    (tmp_path / "b.xlsx").write_bytes(xlsx(table(6), Older=table(9, "2023-08-05")))
    found = read_project(tmp_path, {"catches": [{"path": "b.xlsx", "sheet": sheet} for sheet in ("Data", "Older")]})
    assert (found.table["count"].tolist(), found.lines("warning", "sheet")) == ([6, 9], [])


def xlsx_1904():
    return workbook({"Data": table(6, SERIAL_1904)}, date_1904=True)


def xls_1904():
    import xlwt

    sheet = (book := xlwt.Workbook()).add_sheet("Data")
    book.dates_1904 = True
    for line, row in enumerate(table(6, SERIAL_1904)):
        for column, value in enumerate(row):
            sheet.write(line, column, value)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def ods_1904():
    start = b'<table:calculation-settings><table:null-date table:date-value="1904-01-01"/></table:calculation-settings>'
    return edited_ods(table(6, SERIAL_1904), b"<office:spreadsheet>", b"<office:spreadsheet>" + start)


@pytest.mark.parametrize("book", [xlsx_1904, xls_1904, ods_1904])
def test_serials_count_from_the_day_that_the_workbook_says(book, tmp_path):
    assert read(tmp_path, book()).table["date"].dt.date.tolist() == [DAY]


def test_cells_merged_downwards_in_ods(tmp_path):
    rows = [[], HEADER, ["A", DAY, 120, "salmon", 6], ["B", DAY, None, "salmon", 4], ["C", DAY, None, "salmon", 4]]
    content = edited_ods(rows, b'office:value="120"', b'office:value="120" table:number-rows-spanned="2"')
    assert read(tmp_path, content).table["area"].fillna(0).tolist() == [120, 120, 0]


def test_a_pattern_ignores_case_and_a_near_miss_is_named(tmp_path):
    for year, name in enumerate(["c1.csv", "c2.CSV", "C3.csv", "c4.txt", "c1.txt"], 2020):
        (tmp_path / name).write_text(f"{LONG}A,{year}-08-05,100,salmon,fry,1,5\n")
    found = read_project(tmp_path, {"catches": "c*.csv"})
    assert sorted(found.table["year"]) == [2020, 2021, 2022]
    assert [one.file for one in found.problems if "not read" in one.action] == ["c4.txt"]


@pytest.mark.parametrize(
    ("more", "content", "stops"),
    [
        ("\n  corrections: gone.csv", "", True),
        ("\n  - gone.csv", "", True),
        ("\n  - b.csv", "place,fish\nB,4\n", True),
        ("\n  - b.csv", f"{LONG}B,03/04/2024,100,salmon,fry,1,5\n", True),
        ("\n  - b.csv", f"{LONG}B,2024-08-05,-100,salmon,fry,1,5\n", False),
    ],
)
def test_only_bad_rows_are_set_aside(more, content, stops, tmp_path):
    (tmp_path / "config").mkdir()
    settings = "on_error: set_aside\ncapture: {probability: 0.6}\ninputs:\n  catches:\n  - a.csv"
    (tmp_path / "config/config.yaml").write_text(settings + more)
    (tmp_path / "a.csv").write_text(f"{LONG}A,2024-08-05,100,salmon,fry,1,5\n")
    (tmp_path / "b.csv").write_text(content)
    job = FakeJob(tmp_path)
    assert job.problems.errors
    if stops:
        with pytest.raises(SalmostatError, match="sets aside only bad rows"):
            job.run("check_inputs")
    else:
        job.run("check_inputs")
