"""A file in any ordinary form gives the table that a clean one does, or a message that names the setting to use."""

import datetime
import io

import geopandas as gpd
import pandas as pd
import pytest
import xlsxwriter
from sheets import FORMS, LONG, read, read_project, rows_of, text, without_places, xlsx
from support import SHARED, needs_shared

SURVEY = ("catches", "sites", "design", "strata", "neighbours")
ROW = "A,2021-08-03,100,salmon,fry,1,7\n"


@pytest.fixture(scope="module")
def survey():
    folder = SHARED / "reference/survey/resources"
    raw = {name: pd.read_csv(folder / f"{name}.csv") for name in SURVEY}
    raw["catches"]["date"] = pd.to_datetime(raw["catches"]["date"]).dt.date
    clean = read_project(folder, {name: f"{name}.csv" for name in SURVEY})
    assert clean.tables["catches"]["count"].sum() == raw["catches"]["count"].sum()
    return {name: rows_of(table) for name, table in raw.items()}, clean


@pytest.mark.slow
@needs_shared
@pytest.mark.parametrize("form", FORMS)
def test_the_survey_reference_is_the_same_in_every_form(survey, form, tmp_path):
    rows, clean = survey
    for name in SURVEY:
        (tmp_path / name).write_bytes(FORMS[form](rows[name]))
    again = read_project(tmp_path, {name: name for name in SURVEY})
    assert not [problem for problem in again.problems if problem.severity != "note"]
    for name in SURVEY:
        pd.testing.assert_frame_equal(
            without_places(again.tables[name]), without_places(clean.tables[name]), check_exact=True
        )


def test_lines_are_counted_as_in_the_file(tmp_path):
    content = f'Survey 2021\n\n{LONG[:-1]},remarks\n{ROW[:-1]},"two\nlines"\n\nB,2021-08-04,0,salmon,fry,1,3,\n'
    found = read(tmp_path, content)
    assert found.table["source_line"].tolist() == [4]
    assert found.lines("error") == [7]


def test_lines_of_a_workbook_are_its_row_numbers(tmp_path):
    rows = [
        [],
        [],
        [None, *LONG.strip().split(",")],
        [None, "A", datetime.date(2021, 8, 3), 100, "salmon", "fry", 1, -9],
    ]
    assert read(tmp_path, xlsx(rows)).lines("error") == [4]


@pytest.mark.parametrize("extra", ["Total,,,,,,7", LONG.strip(), "#END", "Source: the trust's own records"])
def test_what_is_not_data_is_skipped_and_listed(extra, tmp_path):
    found = read(tmp_path, f"{LONG}{ROW}{extra}\n")
    assert found.series == {("A", "salmon", "fry"): [7]}
    assert [problem.line for problem in found.problems] == [3]


def test_a_site_may_start_with_a_hash(tmp_path):
    assert read(tmp_path, f"{LONG}#1{ROW[1:]}").table["site"].tolist() == ["#1"]


@pytest.mark.parametrize(
    "row", ["B,2021-08-04,100,5,salmon,fry,1,3", 'B,"2021-08-04,100,salmon,fry,1,3\nC,2021-08-04,100,salmon,fry,1,3']
)
def test_a_stray_delimiter_or_quote_is_an_error_at_its_line(row, tmp_path):
    assert read(tmp_path, f"{LONG}{ROW}{row}\n").lines("error") == [3]


def test_a_file_cut_short_is_an_error(tmp_path):
    found = read(
        tmp_path,
        "site,date,area,r1,r2\nA,2021-08-03,90,5,\nB,2021-08-03,90,1",
        counts="r{pass}",
        constants={"species": "trout"},
    )
    assert found.lines("error", "4 cells") == [3]


def test_the_row_names_that_r_writes_shift_nothing(tmp_path):
    found = read(tmp_path, '"site" "x" "y"\n"1" "Upper Burn" 300100 700200\n"2" "B" 300300 700400\n', "sites")
    assert found.table[["site", "x"]].to_numpy().tolist() == [["Upper Burn", 300100], ["B", 300300]]


def test_an_assumed_code_page_is_reported_and_a_stated_one_is_used(tmp_path):
    content = "site\nŁeba\n".encode("cp1250")
    assert read(tmp_path, content, "sites").lines("warning", "`encoding`") == [2]
    stated = read(tmp_path, content, "sites", encoding="cp1250")
    assert (stated.table["site"].tolist(), stated.problems) == (["Łeba"], [])


def test_cyrillic_is_not_read_as_western_accents(tmp_path):
    names = ["Варзуга верхняя", "Поной нижний", "Кола средняя", "Печенга", "Умба порог"]
    assert read(tmp_path, "\n".join(["site", *names]).encode("cp1251"), "sites").table["site"].tolist() == names


def test_files_pasted_together_may_mix_encodings(tmp_path):
    content = "site\nBéal\n".encode() + "Lòn\n".encode("cp1252")
    assert read(tmp_path, content, "sites").table["site"].tolist() == ["Béal", "Lòn"]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_shapefile_that_lacks_its_encoding_file(encoding, tmp_path):
    points = gpd.GeoDataFrame({"site": ["Béal"]}, geometry=gpd.points_from_xy([300100], [700200]), crs=27700)
    points.to_file(tmp_path / "sites.shp", encoding=encoding)
    (tmp_path / "sites.cpg").unlink(missing_ok=True)
    table = read_project(tmp_path, {"sites": "sites.shp"}).table
    assert table[["site", "x", "y"]].to_numpy().tolist() == [["Béal", 300100, 700200]]


def test_two_likely_sheets_ask_for_one_and_both_can_be_listed(tmp_path):
    header, row = LONG.strip().split(","), [100, "salmon", "fry", 1, 7]
    content = xlsx([header, ["A", "2021-08-03", *row]], Old=[header, ["A", "2020-08-03", *row]])
    assert read(tmp_path, content).lines("error", "`sheet`")
    both = read_project(tmp_path, {"catches": [{"path": "data", "sheet": title} for title in ("old", "Data")]})
    assert both.table[["year", "source_file"]].to_numpy().tolist() == [[2020, "data [old]"], [2021, "data [Data]"]]


def test_cells_merged_down_belong_to_every_row(tmp_path):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, LONG.strip().split(","))
        for column, value in enumerate(["A", "2021-08-03", 100, "salmon", "fry"]):
            sheet.merge_range(1, column, 2, column, value)
        sheet.write_row(1, 5, [1, 9])
        sheet.write_row(2, 5, [2, 4])
    assert read(tmp_path, buffer.getvalue()).series == {("A", "salmon", "fry"): [9, 4]}


def test_each_file_of_a_list_or_pattern_has_its_own_mapping(tmp_path):
    for year in (2019, 2020):
        (tmp_path / f"{year}.csv").write_text(LONG + ROW.replace("2021", str(year)), encoding="utf-8")
    (tmp_path / "~$2020.csv").write_bytes(b"\0lock")
    (tmp_path / "new.txt").write_text("Station;Day;m2;S0_R1;S0_R2\nA;23.08.2021;99,5;5;2\n", encoding="utf-8")
    new = {"path": "new.txt", "preset": "stage_codes", "columns": {"site": "Station", "date": "Day", "area": "m2"}}
    found = read_project(tmp_path, {"catches": ["*.csv", new]})
    assert found.table[["year", "count", "area"]].to_numpy().tolist() == [
        [2019, 7, 100],
        [2020, 7, 100],
        [2021, 5, 99.5],
        [2021, 2, 99.5],
    ]
    found.table.to_parquet(tmp_path / "table")
    assert pd.read_parquet(tmp_path / "table").attrs["headers"]["new.txt"]["site"] == "Station"


def test_all_faults_of_a_mapping_are_listed_at_once(tmp_path):
    found = read(tmp_path, "Station,When,Area,Number\nA,2021-08-03,100,3\n", columns={"site": "Staton"})
    assert [bool(found.lines("error", words)) for words in ("mean 'Station'", "'species'", "'count'", "'date'")] == [
        True
    ] * 4
    assert found.table.empty
    assert found.table.dtypes.equals(read(tmp_path, LONG + ROW).table.dtypes)


def test_a_header_twice_is_refused_only_where_it_matters(tmp_path):
    assert read(tmp_path, text([["site", "order", "Order"], ["A", 1, 2]]), "sites").lines("error", "could each be")
    assert not read(tmp_path, text([["site", "note", "note"], ["A", 1, 2]]), "sites").errors


@pytest.mark.parametrize("content", [b"", b"\n\n", b"PK\x03\x04junk", b"PAR1\0junk", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"])
def test_what_is_no_table_is_refused(content, tmp_path):
    assert len(read(tmp_path, content).errors) == 1


def test_a_missing_file_suggests_the_nearest(tmp_path):
    (tmp_path / "catches.csv").touch()
    assert "mean 'catches.csv'" in str(read_project(tmp_path, {"catches": "catchs.csv"}).errors[0])


@pytest.mark.parametrize("formula", [("=1/0", None, "#DIV/0!"), ("=2+2", None, "")])
def test_a_formula_with_no_number_is_not_a_blank(formula, tmp_path):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, LONG.strip().split(","))
        sheet.write_row(1, 0, ["A", "2021-08-03", 100, "salmon", "fry", 1])
        sheet.write_formula(1, 6, *formula)
    assert read(tmp_path, buffer.getvalue(), blank_counts="zero").lines("error", "not a number") == [2]


def test_a_row_of_units_is_part_of_the_header(tmp_path):
    assert read(tmp_path, f"{LONG},(date),ha,,,,[n]\n{ROW.replace('100', '0.02')}").table["area"].tolist() == [200]
