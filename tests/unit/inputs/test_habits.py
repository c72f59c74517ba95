"""Spreadsheets as people keep them by hand: each is read as its owner meant, or they are told why not."""

import io
import zipfile

import pytest
from sheets import LONG, ods, read, read_project, xlsx

from salmostat.core.names import species_name, stage_name
from salmostat.inputs.guess.config import guess_project

pytestmark = pytest.mark.slow

VISIT = "A,2024-08-15,100"
FRY, PARR, TROUT = ("A", "salmon", "fry"), ("A", "salmon", "parr"), ("A", "trout", "fry")
WIDE = {"counts": "{species} {lifestage} {pass}"}


def guessed(root, content):
    (root / "resources").mkdir()
    (root / "resources/sheet").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_project(root, **guess_project([root / "resources/sheet"]).config)


@pytest.mark.parametrize(
    "header",
    [
        ",,,Salmon fry,,Trout fry,\nSite,Date,Area,Run 1,Run 2,Run 1,Run 2",
        "Survey 2024\nSite,Date,Area,Salmon fry,,Trout fry,\n,,(m2),1,2,1,2",
        "Site,Date,Area,Salmon,Salmon,Trout,Trout\nSite,Date,Area,Fry R1,Fry R2,Fry R1,Fry R2",
        "Where,,,Salmon,,Trout,\n,,,0+,,0+,\nSite,Date,Area,1st run,2nd run,1st run,2nd run",
        "Site,Date,Area,Sal 0+ R1,Sal 0+ R2,Trt 0+ R1,Trt 0+ R2",
    ],
)
def test_headers_of_one_to_three_rows(header, tmp_path):
    found = guessed(tmp_path, f"{header}\n{VISIT},9,4,5,2\n")
    assert (found.series, found.errors) == ({FRY: [9, 4], TROUT: [5, 2]}, [])
    assert set(found.table["source_line"]) == {header.count("\n") + 2}


@pytest.mark.parametrize(
    "header", ["Site,Date,Salmon,\n,,Small,Large", ",,Density per 100 m2,\nSite,Date,Salmon fry,Salmon parr"]
)
def test_two_rows_that_do_not_name_catches_give_no_counts(header, tmp_path):
    (tmp_path / "sheet").write_text(f"{header}\nA,2024-08-15,9,4\n", encoding="utf-8")
    assert [question.setting[-1] for question in guess_project([tmp_path / "sheet"]).questions] == ["count"]


def test_merged_headers_in_a_workbook(tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for cells, label in (("A1:A2", "Site"), ("B1:B2", "Date"), ("C1:D1", "Run 1"), ("E1:F1", "Run 2")):
            sheet.merge_range(cells, label)
        sheet.write_row("C2", ["Salmon fry", "Salmon parr"] * 2)
        sheet.write_row("A3", ["A", "2024-08-15", 9, 5, 4, 2])
    assert guessed(tmp_path, buffer.getvalue()).series == {FRY: [9, 4], PARR: [5, 2]}


@pytest.mark.parametrize(
    ("content", "line", "words"),
    [
        (",,,Salmon fry,,,Trout fry,\nSite,Date,1,2,3,1,2,3\nA,2024-08-15,9,4,1,5,2,0", 1, "first of its columns"),
        ("Site,Date,Salmon fry 1\nA,2024-08-15,9\n\nSite,Date,Trout fry 1\nB,2024-08-15,5", 4, "second table"),
        ("Site,Date,Salmon fry 1\nA,2024-08-15,9\nTrout,,\nB,2024-08-15,5", 3, "heading"),
    ],
)
def test_what_would_give_fish_to_the_wrong_species_is_refused(content, line, words, tmp_path):
    found = read(tmp_path, content, **WIDE)
    assert (found.lines("error", words), len(found.table)) == ([line], 0)


def test_a_catch_that_does_not_fit_the_pattern_is_pointed_out(tmp_path):
    header = "Site,Date,Area,Salmon fry 1,Salmon fry run 2,Salmon fry last,Salmon fry total,Salmon fry density"
    found = read(tmp_path, f"{header}\n{VISIT},9,4,1,14,14\n", **WIDE)
    assert [one.column for one in found.problems if one.severity == "warning"] == ["Salmon fry last"]


def test_a_number_beside_each_fish_is_pointed_out(tmp_path):
    found = read(tmp_path, f"Site,Date,Area,Species,Age,Fish length,Number\n{VISIT},salmon,0+,55,12\n")
    assert found.lines("warning", "column Number: This column looks like a catch") == [1]


def test_widths_are_no_species(tmp_path):
    found = read(tmp_path, f"site,date,area,Salmon_1,Width_1\n{VISIT},9,3\n", counts="{species}_{pass}")
    assert found.series == {("A", "salmon", "all"): [9]}


def test_a_density_is_no_count(tmp_path):
    found = read(tmp_path, f"site,date,area,species,Count (per 100 m2)\n{VISIT},salmon,4\n")
    assert found.lines("error", "density") == [1]


def test_ditto_marks(tmp_path):
    rows = [["A", "2024-08-15", 100, "salmon", "fry", 1, 9], ["ditto", '"', '"', '"', "parr", 1, 3]]
    assert read(tmp_path, xlsx([LONG.strip().split(","), *rows])).series == {FRY: [9], PARR: [3]}


def test_means_and_totals_among_the_rows_are_no_visits(tmp_path):
    rows = f"{VISIT},9\nMean,,100,9\nDee total,,100,9\nMean,2024-08-16,90,2\n"
    found = read(tmp_path, f"Site,Date,Area,Salmon fry 1\n{rows}", **WIDE)
    assert (found.table["source_line"].tolist(), found.lines("warning", "a total")) == ([2, 5], [3, 4])


def test_a_zero_with_a_doubtful_remark_is_pointed_out(tmp_path):
    rows = [f"S{at},2024-08-15,100,{row}" for at, row in enumerate(["0,Dry", "0,Could not fish", "0,Silty", "3,Dry"])]
    found = read(tmp_path, "\n".join(["Site,Date,Area,Salmon fry 1,Comments", *rows]), **WIDE)
    assert found.lines("warning", "true zero") == [2, 3]


def test_a_date_dragged_down_is_pointed_out(tmp_path):
    days = [("A", 15, "fry"), ("A", 16, "parr"), ("B", 15, "fry"), ("B", 16, "fry")]
    rows = "".join(f"{site},2024-08-{day},90,salmon,{stage},1,5\n" for site, day, stage in days)
    assert read(tmp_path, LONG + rows).lines("warning", "a day after that on line 2") == [3]


def test_a_file_read_again_gives_the_same_problems_and_a_changed_one_its_new_counts(tmp_path):
    first, again, changed = (read(tmp_path, f"Title\n{LONG}{VISIT},salmon,fry,1,{count}\n") for count in (5, 5, 6))
    assert (again.lines("note", "header"), again.problems) == ([2], first.problems)
    assert (again.series, changed.series) == ({FRY: [5]}, {FRY: [6]})


def test_an_area_that_is_a_district(tmp_path):
    found = read(tmp_path, "Site,Date,Area,Length,Width,Salmon fry 1\nA,2024-08-15,North,20,3,9\n", **WIDE)
    assert (found.table["area"].tolist(), found.errors) == ([60], [])


def test_more_spellings():
    assert {*map(species_name, ["Atlantic salmon (Salmo salar)", "Salmo salar L.", "Salmon (Atlantic)"])} == {"salmon"}
    assert species_name("Salmon (hatchery)") == "salmon (hatchery)"
    assert [*map(stage_name, ["F", "O+", "P", "1+/2+"])] == ["fry", "fry", "parr", "parr"]


def xls_with_error():
    import xlwt

    sheet = (book := xlwt.Workbook()).add_sheet("Data")
    for line, row in enumerate([["site", "date", "salmon fry 1", "salmon fry 2"], ["A", "2024-08-15", 9]]):
        for column, value in enumerate(row):
            sheet.write(line, column, value)
    sheet.row(1).set_cell_error(3, "#REF!")
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def ods_with_error():
    sound = zipfile.ZipFile(io.BytesIO(ods([["site", "date", "salmon fry 1"], ["A", "2024-08-15", "#REF!"]])))
    error = b' office:string-value="" calcext:value-type="error"><text:p>#REF!'
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for part in sound.namelist():
            archive.writestr(part, sound.read(part).replace(b"><text:p>#REF!", error))
    return buffer.getvalue()


@pytest.mark.parametrize("book", [xls_with_error, ods_with_error])
def test_an_error_cell_is_no_blank(book, tmp_path):
    assert read(tmp_path, book(), blank_counts="zero", **WIDE).lines("error", "!' is not a number") == [2]


@pytest.mark.parametrize(
    ("header", "rows", "series"),
    [
        ("Species,Age,1st run,2nd run,Total", ["Salmon,0+,9,4,13"], {FRY: [9, 4]}),
        ("Species,Stage,Run 1 time,Run 2 time,Catch 1,Catch 2", ["Salmon,fry,600,500,9,4"], {FRY: [9, 4]}),
        ("Salmon age 0,Salmon age 1,Salmon age 2", ["9,3,1"], {FRY: [9], PARR: [4]}),
        ("Salmon 0,Salmon 1,Salmon 2", ["9,3,1"], {FRY: [9], PARR: [4]}),
        ("Species,Run 1,Run 2", ["Salmon fry,9,4", "Salmon 1+,3,-"], {FRY: [9, 4], PARR: [3]}),
        ("No.,Species,Age,FL", ["1,Salmon,0+,55", "2,Salmon,0+,56", "3,Salmon,1+,99"], {FRY: [2], PARR: [1]}),
        ("Species,Age,First,Second", ["Salmon,0+,9,4"], {FRY: [9, 4]}),
    ],
)
def test_guesses(header, rows, series, tmp_path):
    content = "\n".join([f"Site,Date,Area sq m,{header}", *(f"{VISIT},{row}" for row in rows)])
    found = guessed(tmp_path, content)
    assert (found.series, bool(found.errors)) == (series, False)
    assert found.table["area"].eq(100).all()


def test_site_numbers_that_restart_on_each_river(tmp_path):
    found = guessed(tmp_path, "River,Site,Date,Salmon fry 1\nDee,1,2024-08-15,9\nDon,1,2024-08-16,3\n")
    assert found.table["site"].tolist() == ["Dee / 1", "Don / 1"]


@pytest.mark.parametrize(("unit", "area", "warned"), [("ha", 20_000, []), ("sq chains", 2, [1])])
def test_a_mapped_header_with_an_unknown_unit_is_pointed_out(unit, area, warned, tmp_path):
    content = f"site,date,Wetted ({unit}),species,count\nA,2024-08-15,2,salmon,4\n"
    found = read(tmp_path, content, columns={"area": f"Wetted ({unit})"})
    assert found.table["area"].tolist() == [area]
    assert found.lines("warning", "may give a unit") == warned
