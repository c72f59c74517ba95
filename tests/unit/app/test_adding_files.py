"""Files that are dropped on the page: the first ones, and those of later years."""

import pytest
from local_page import TUTORIAL, TUTORIAL_SITES, Page

from salmostat.app import reading
from salmostat.cli import new_project

ONE_A_ROW = "Site,Date,Species,Stage,Length (mm)\n" + "".join(f"A,2023-08-01,salmon,fry,{40 + at}\n" for at in range(9))


@pytest.fixture
def page(tmp_path):
    return Page(tmp_path / "project")


def rows_of(text):
    return [[int(cell) if cell.isdigit() else cell for cell in line.split(",")] for line in text.splitlines()]


@pytest.mark.parametrize("order", [["a.csv", "sites.csv"], ["sites.csv", "a.csv"]])
def test_files_dropped_in_any_order_give_what_init_gives(page, tmp_path, order):
    texts = {"a.csv": TUTORIAL, "sites.csv": TUTORIAL_SITES}
    for name in order:
        (tmp_path / name).write_text(texts[name], encoding="utf-8")
        page.drop({name: texts[name]})
    new_project.from_files(tmp_path / "init", [tmp_path / name for name in order])
    assert page.project.config() == Page(tmp_path / "init").project.config()


def test_a_blank_project_takes_a_file_and_keeps_its_comments(page):
    new_project.blank(page.root)
    comments = [line for line in page.project.text().splitlines() if line.lstrip().startswith("#")]
    page.drop({"a.csv": TUTORIAL})
    assert sum(page.fish().values()) == 259
    assert {*comments} <= {*page.project.text().splitlines()}


def test_next_years_file_is_read_as_this_years_was_mended(page):
    page.drop({"2024.csv": TUTORIAL})
    page.do("unit", sheet=page.sheet().key, role="area", value="100")
    page.drop({"2025.csv": TUTORIAL.replace("2024", "2025"), "sites.csv": TUTORIAL_SITES})
    assert page.table().groupby("year")["area"].max().to_dict() == {2024: 14000, 2025: 14000}
    assert len(page.table("sites")) == 6


def test_a_year_that_was_given_by_hand_is_asked_for_again(page):
    page.drop({"survey.csv": "Site,Salmon fry 1,Salmon fry 2\nA,9,4\n"})
    page.answer("2019")
    page.drop({"later.csv": "Site,Salmon fry 1,Salmon fry 2\nA,5,2\n"})
    page.answer("2020")
    assert page.fish("year") == {2019: 13, 2020: 7}


@pytest.mark.parametrize("mended", [False, True])
def test_a_file_that_repeats_earlier_rows_does_not_double_their_fish(page, mended):
    page.drop({"to 2023.csv": ONE_A_ROW})
    if mended:
        page.do("constant", sheet=page.sheet().key, role="method", value="count")
    page.drop({"to 2024.csv": ONE_A_ROW + "A,2024-08-01,salmon,fry,50\n" * 20})
    page.drop({"part.csv": ONE_A_ROW})
    assert page.fish("year") == {2023: 9, 2024: 20}


def test_a_replaced_workbook_brings_its_new_sheet_and_a_correction_stays_with_its_own(page):
    first = rows_of(TUTORIAL)
    page.drop({"a.xlsx": {"2024": first}})
    page.do("correct", sheet=page.sheet().key, line=2, action="correct", reason="Misread", **{"cell-3": "141"})
    told = page.drop({"a.xlsx": {"2025": rows_of(TUTORIAL.replace("2024", "2025")), "2024": first}}, "replace")
    assert page.fish("year") == {2024: 359, 2025: 259}
    assert any("1 correction" in line for line in told)


def test_a_pattern_takes_the_new_file_by_itself(page):
    page.drop({"fish 2024.csv": TUTORIAL})
    page.project.write("config/config.yaml", text := page.project.text().replace("fish 2024.csv", "fish *.csv"))
    page.drop({"fish 2025.csv": TUTORIAL.replace("2024", "2025")})
    assert (page.fish("year"), page.project.text()) == ({2024: 259, 2025: 259}, text)


def test_a_sheet_is_left_out_and_brought_back(page):
    page.drop({"a.xlsx": {"Fish": rows_of(TUTORIAL), "Places": rows_of(TUTORIAL_SITES)}})
    for title, name in (("Places", "sites"), ("Fish", "catches")):
        page.do("holds", sheet=page.sheet(title).key, value="")
        assert name not in reading.examination(page.project).tables
        page.do("holds", sheet=page.sheet(title).key, value=name)
    assert (sum(page.fish().values()), page.table("sites")["x"].count()) == (259, 6)


@pytest.mark.parametrize("more", ["", ",Notes"])
def test_a_cumulative_file_takes_the_place_of_several_even_with_a_new_column(page, more):
    header, *rows = ONE_A_ROW.splitlines()
    page.drop({"2023.csv": ONE_A_ROW})
    page.do("constant", sheet=page.sheet().key, role="method", value="count")
    page.drop({"2024.csv": ONE_A_ROW.replace("2023", "2024")})
    rows = [row.replace("2023", year) for year in ("2023", "2024", "2025") for row in rows]
    page.drop({"all.csv": "".join(f"{line}{more}\n" for line in (header, *rows))})
    assert page.fish("year") == {2023: 9, 2024: 9, 2025: 9}


def test_next_years_copy_of_a_workbook_with_a_sheet_a_year(page):
    book = {str(2020 + fry): [["Site", "Area", "Salmon fry 1"], ["A", 100, fry], ["B", 90, 5]] for fry in (2, 3, 4)}
    page.drop({"a.xlsx": {year: book[year] for year in ("2022", "2023")}})
    page.do("constant", sheet=page.sheet().key, role="method", value="count")
    page.drop({"b.xlsx": book})
    assert page.fish("year") == {2022: 7, 2023: 8, 2024: 9}


@pytest.mark.parametrize(("year", "warned"), [("2023", True), ("2024", False)])
def test_rows_that_are_repeated_under_a_renamed_column_are_pointed_out(page, year, warned):
    page.drop({"a.csv": ONE_A_ROW})
    page.do("constant", sheet=page.sheet().key, role="method", value="count")
    text = ONE_A_ROW.replace("Length", "Fork length").replace("2023", year)
    told = page.drop({"b.csv": text + "A,2025-08-01,salmon,fry,50\n" * 5})
    assert any("counted twice" in line for line in told) == warned
