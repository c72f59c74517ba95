"""`init --from` on several files and sheets: which holds the fish, the visits and the sites, and how they join."""

import io
from itertools import permutations

import pytest
from guessing import guessed, rows
from sheets import xlsx

pytestmark = pytest.mark.slow

FISH = "Station,Date,Pass,Species,Stage,FL\n" + "".join(
    f"{site},2021-08-23,{number},Salmon,fry,50\n" for site, number in ("A1", "A1", "A2", "B1")
)
VISITS = "Site,Date,Area,Passes\nA,2021-08-23,80,2\nB,2021-08-23,90,2\nC,2021-08-24,70,1\n"
SITES = "Name,Latitude,Longitude\nA,57.1,-3.1\nB,57.2,-3.2\nC,57.3,-3.3\n"
JOINED = [("A", 80, 3), ("B", 90, 1), ("C", 70, 0)]


def uses(made):
    return {table.sheet or table.file: table.taken_for for table in made.guess.tables}


@pytest.mark.parametrize("order", list(permutations([FISH, VISITS, SITES]))[::2])
def test_three_files_in_any_order(order, tmp_path):
    made = guessed(tmp_path, *order)
    assert made.visits("site", "area") == JOINED
    assert made.read().tables["sites"]["x"].notna().tolist() == [True] * 3


def test_tables_are_joined_by_their_values_whatever_the_headers(tmp_path):
    fish = "Sheet ref,Pass,Species,Stage,FL\n" + "".join(
        f"{code},1,Salmon,fry,50\n" for code in ("k7", "k7", "k7", "k8")
    )
    visits = "Form,Site,Date,Area\nk7,A,2021-08-23,80\nk8,B,2021-08-23,90\nk9,C,2021-08-24,70\n"
    assert guessed(tmp_path, fish, visits).visits("site", "area") == JOINED


def test_one_header_with_two_meanings_joins_nothing(tmp_path):
    fish = "\n".join(f"{line},{at or 'sample_id'}" for at, line in enumerate(FISH.splitlines()))
    visits = "\n".join(f"{line},{at or 'sample_id'}" for at, line in enumerate(VISITS.splitlines()))
    assert guessed(tmp_path, fish, visits).visits("site", "area") == JOINED


def test_site_numbers_that_restart_on_each_river_join_with_the_river(tmp_path):
    fish = "River,Site,Species,Count\nDee,1,Trout,9\nDon,1,Trout,4\n"
    visits = "River,Site,Year,Area\nDee,1,2021,80\nDon,1,2021,90\nDon,2,2021,70\n"
    assert guessed(tmp_path, fish, visits).visits("site", "area") == [
        ("Dee / 1", 80, 9),
        ("Don / 1", 90, 4),
        ("Don / 2", 70, 0),
    ]


def test_the_seconds_of_each_pass_are_not_fish(tmp_path):
    visits = "Site,Date,Area,Zap1,Zap2\nA,2021-08-23,80,600,400\nB,2021-08-23,90,700,410\nC,2021-08-24,70,500,300\n"
    assert guessed(tmp_path, visits, FISH).visits("site", "area") == JOINED


def test_daily_temperatures_are_not_visits(tmp_path):
    logger = "Site,Date,Temperature\n" + "".join(
        f"{site},2021-08-{day},12.5\n" for site in "AB" for day in range(10, 30)
    )
    made = guessed(tmp_path, FISH, logger)
    assert (made.visits("site"), "Not used: table b." in made.told) == ([("A", 3), ("B", 1)], True)


def test_undated_areas_make_no_zeros_in_a_survey_of_several_years(tmp_path):
    fish = "Site,Year,Trout\nA,2021,9\nA,2022,4\nB,2021,3\n"
    made = guessed(tmp_path, fish, "Site,Area\nA,80\nB,90\nC,70\n")
    assert made.visits("site", "area") == [("A", 80, 4), ("A", 80, 9), ("B", 90, 3)]


@pytest.mark.parametrize(
    ("header", "row", "titles", "column", "values"),
    [
        ("Site,Trout", "A", ["2021", "2022"], "year", [2021, 2022]),
        ("Year,Trout", "2021", ["Bridge", "Ford"], "site", ["Bridge", "Ford"]),
        ("Site,Year,Run 1", "A,2021", ["Laks", "Ørret"], "species", ["salmon", "trout"]),
    ],
)
def test_sheets_of_one_layout_are_all_read(header, row, titles, column, values, tmp_path):
    sheets = {title: rows(f"{header}\n{row},{count}") for title, count in zip(titles, (9, 4), strict=True)}
    made = guessed(tmp_path, xlsx([["Read me"]], **sheets))
    assert made.visits(column) == list(zip(values, (9, 4), strict=True))
    assert "Not used: table a, sheet 'Data'." in made.told


def test_files_named_by_year(tmp_path):
    made = guessed(tmp_path, **{"fish_2021.csv": "Site,Trout\nA,9", "fish_2022.csv": "Site,Trout\nA,4"})
    assert made.visits("year") == [(2021, 9), (2022, 4)]


def test_a_copy_and_a_summary_are_not_counted_again(tmp_path):
    summary = "Site,Year,Species,Total\nA,2021,Salmon,3\nB,2021,Salmon,1"
    made = guessed(tmp_path, xlsx(rows(FISH), Copy=rows(FISH), Summary=rows(summary)))
    assert made.visits("site") == [("A", 3), ("B", 1)]
    assert sorted(uses(made).values()) == ["", "", "catches"]
    assert made.told.count("Not used: table a") == 2


def test_another_layout_is_read_if_it_is_of_other_years(tmp_path):
    made = guessed(tmp_path, FISH, "Site,Year,Salmon fry 1,Salmon fry 2\nA,2019,9,4\n")
    assert made.visits("year") == [(2019, 13), (2021, 1), (2021, 3)]


def test_a_hidden_sheet_is_named_and_not_read(tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True}) as book:
        for title, year in (("New", 2021), ("Old", 2019)):
            sheet = book.add_worksheet(title)
            for at, row in enumerate([["Site", "Year", "Trout"], ["A", year, 9]]):
                sheet.write_row(at, 0, row)
        sheet.hide()
    made = guessed(tmp_path, buffer.getvalue())
    assert (made.visits("year"), "sheet 'Old'. It is hidden." in made.told) == ([(2021, 9)], True)


def test_a_list_of_codes_settles_what_they_mean(tmp_path):
    codes = "Code,Common name\nBT,Brook trout\nCC,Creek chub\nRT,Rainbow trout\n"
    made = guessed(tmp_path, "Site,Year,Species,Count\nA,2021,BT,9\nA,2021,CC,4\n", codes)
    assert made.visits("species") == [("brook trout", 9)]
