"""`init --from` on the ways that agencies keep a survey, where a misreading would lose fish or count them twice."""

import io

import openpyxl
import pytest
from guessing import guessed, rows
from sheets import read_project

pytestmark = pytest.mark.slow

A, B, C = "A,2021-08-23,80", "B,2021-08-24,90", "C,2021-08-25,70"
HEAD = "Site,Date,Area"


def text(*lines):
    return "\n".join(lines) + "\n"


def book(**sheets):
    made, buffer = openpyxl.Workbook(), io.BytesIO()
    made.remove(made.active)
    for title, content in sheets.items():
        sheet = made.create_sheet(title.replace("_", " "))
        for row in rows(content):
            sheet.append(row)
    made.save(buffer)
    return buffer.getvalue()


def totals(made, *columns):
    return made.read().table.groupby(list(columns) if columns[1:] else columns[0])["count"].sum().to_dict()


@pytest.mark.parametrize("last", ["Dee,All sites,2021", "Dee,Total,2021", "Samtals,,", "Yhteensä,,", "Summa,,"])
def test_a_row_that_adds_up_the_sites_is_no_site(last, tmp_path):
    lines = text("River,Site,Year,Trout 1,Trout 2", "Dee,A,2021,9,4", "Dee,B,2021,7,2", f"{last},16,6")
    assert guessed(tmp_path, lines).visits("site") == [("A", 13), ("B", 9)]


def test_a_site_with_such_a_name_and_its_own_fish_is_kept(tmp_path):
    lines = text("Site,Year,Trout 1,Trout 2", "A,2021,9,4", "Overall,2021,5,1", "B,2021,7,2")
    assert guessed(tmp_path, lines).visits("site") == [("A", 13), ("B", 9), ("Overall", 6)]


@pytest.mark.parametrize("extra", ["Salmon,All,16", "Salmon,Total parr,7", "Salmon,All ages,16"])
def test_rows_that_add_up_ages_are_left_out(extra, tmp_path):
    lines = [f"{A},{cells}" for cells in ("Salmon,0+,9", "Salmon,1+,4", "Salmon,2+,3", extra)]
    made = guessed(tmp_path, text(f"{HEAD},Species,Age,Count", *lines))
    assert totals(made, "lifestage") == {"fry": 9, "parr": 7}


def test_rows_that_add_up_species_are_left_out(tmp_path):
    lines = text(f"{HEAD},Species,Count", f"{A},Salmon,9", f"{A},Trout,4", f"{A},All salmonids,13")
    assert totals(guessed(tmp_path, lines), "species") == {"salmon": 9, "trout": 4}


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("Species,0-99,100-199,200+", "Trout,9,4,1", {"trout": 14}),
        ("Coho,Trout <100mm,Trout 100-200mm,Trout >200mm", "3,9,4,1", {"coho salmon": 3, "trout": 14}),
        ("Species,<99 mm Pass 1,<99 mm Pass 2,>99 mm Pass 1,>99 mm Pass 2", "Trout,9,4,3,1", {"trout": 17}),
        ("Trout <150mm,Trout >150mm,Trout >300mm", "9,4,1", {"trout": 13}),
        ("Trout <150mm,Trout >150mm,Total trout", "9,4,13", {"trout": 13}),
        ("Trout,Trout >150mm", "9,4", {"trout": 9}),
        ("Species,Total,0-30 cm,>30 cm", "Trout,9,60,40", {"trout": 9}),
        ("Wild trout,Stocked trout,Total trout", "9,4,13", {"trout": 9, "stocked trout": 4}),
        ("Salmon caught,Salmon observed", "9,4", {"salmon": 9}),
        ("Salmon,Resident rainbow trout", "9,4", {"salmon": 9, "resident rainbow trout": 4}),
        ("Species,No. measured,No. not measured", "Trout,9,4", {"trout": 13}),
        ("Species,Count,Unmeasured", "Trout,9,4", {"trout": 9}),
        ("Tacons 0+,Tacons 1+", "9,4", {"salmon": 13}),
    ],
)
def test_each_fish_in_a_row_of_columns_is_counted_once(headers, cells, expected, tmp_path):
    made = guessed(tmp_path, text(f"{HEAD},{headers}", f"{A},{cells}", f"{B},{cells}"))
    assert totals(made, "species") == {name: 2 * fish for name, fish in expected.items()}


def test_an_open_age_class_is_parr(tmp_path):
    made = guessed(tmp_path, text(f"{HEAD},Laks 0+,Laks 1+,Laks ≥2+", f"{A},9,4,2"))
    assert totals(made, "lifestage") == {"fry": 9, "parr": 6}


def test_zeros_among_densities_are_not_the_catch(tmp_path):
    made = guessed(tmp_path, text(f"{HEAD},Trout 0+,Salmon 0+", f"{A},12.5,0", f"{B},3.1,0"))
    assert made.asked == ["count"]


MEASURED = [f"{A},Salmon,fry,{length}" for length in (48, 50, 52)]


def test_unmeasured_fish_in_a_column_of_their_own(tmp_path):
    lines = [f"{line},0" for line in MEASURED] + [f"{A},Salmon,fry,,40"]
    assert guessed(tmp_path, text(f"{HEAD},Species,Stage,FL,Plus count", *lines)).visits("site") == [("A", 43)]


def test_unmeasured_fish_beside_a_measured_one_are_asked_about(tmp_path):
    lines = [f"{line},5" for line in MEASURED]
    assert guessed(tmp_path, text(f"{HEAD},Species,Stage,FL,Plus count", *lines)).asked == ["count"]


def test_unmeasured_fish_in_a_sheet_of_their_own(tmp_path):
    bulk = text(f"{HEAD},Species,Unmeasured", f"{A},Salmon,40")
    made = guessed(tmp_path, book(Lengths=text(f"{HEAD},Species,Stage,FL", *MEASURED), Bulk=bulk))
    assert totals(made, "lifestage") == {"fry": 43, "parr": 0}


@pytest.mark.parametrize(
    ("header", "kinds"), [("Size", ("Small", "Large")), ("Type", ("Wild", "Stocked")), ("Cohort", ("x", "y"))]
)
def test_rows_that_share_one_area_are_one_visit(header, kinds, tmp_path):
    lines = [f"{site},{kind},{fish}" for site in (A, B, C) for kind, fish in zip(kinds, ("9,4", "3,1"), strict=True)]
    made = guessed(tmp_path, text(f"{HEAD},{header},Salmon fry 1,Salmon fry 2", *lines))
    assert made.visits("site", "lifestage") == [(site, "fry", 17) for site in "ABC"]


@pytest.mark.parametrize("header", ["Fishing no", "Veiði", "Kierros"])
def test_numbered_fishings_are_passes(header, tmp_path):
    lines = [f"{site},{cells}" for site in (A, B) for cells in ("1,9", "2,4")]
    assert totals(guessed(tmp_path, text(f"{HEAD},{header},Salmon", *lines)), "pass") == {1: 18, 2: 8}


@pytest.mark.parametrize("headers", ["Pass1,Pass2,Recaps", "No. marked (M),No. captured (C),No. recaptured (R)"])
def test_recaptures_beside_two_runs(headers, tmp_path):
    table = guessed(tmp_path, text(f"{HEAD},Species,{headers}", f"{A},Trout,40,30,12")).read().table
    assert table["method"].tolist() == ["mark_recapture"] * 2
    assert (table["count"].tolist(), table["recaptured"].sum()) == ([40, 30], 12)


@pytest.mark.parametrize(("name", "header"), [("snorkel 1.csv", "Crew"), ("fish.csv", "Diver")])
def test_fish_seen_by_divers_are_plain_counts(name, header, tmp_path):
    made = guessed(tmp_path, **{name: text(f"{HEAD},Coho,{header}", f"{A},9,AB")})
    assert made.visits("method") == [("count", 9)]


@pytest.mark.parametrize(
    ("titles", "column", "expected"),
    [
        (("Salmon", "Trout"), "species", {"salmon": 13, "trout": 13}),
        (("Salmon_fry", "Salmon_parr"), "lifestage", {"fry": 13, "parr": 13}),
        (("Run_1", "Run_2"), "pass", {1: 13, 2: 13}),
    ],
)
def test_sheets_named_for_their_fish_are_not_copies(titles, column, expected, tmp_path):
    sheet = text(f"{HEAD},Count", f"{A},9", f"{B},4")
    made = guessed(tmp_path, book(**dict.fromkeys(titles, sheet)))
    assert totals(made, column) == expected
    assert made.read().table["visit"].nunique() == 2


@pytest.mark.parametrize(("titles", "sites"), [(("Dee", "Don"), ["Dee 1", "Don 1"]), (("Spring", "Fall"), ["1", "1"])])
def test_site_numbers_restart_on_each_river_but_not_each_season(titles, sites, tmp_path):
    sheets = [text(f"{HEAD},Trout 1,Trout 2", line) for line in ("1,2021-05-23,80,5,1", "1,2021-09-23,90,9,4")]
    made = guessed(tmp_path, book(**dict(zip(titles, sheets, strict=True))))
    assert made.visits("site") == list(zip(sites, (6, 13), strict=True))


def test_timed_sites_are_read_beside_removals_but_a_summary_is_not(tmp_path):
    removals = text(f"{HEAD},Salmon fry 1,Salmon fry 2", f"{A},9,4")
    timed = text("Site,Date,Minutes,Salmon fry", "T1,2021-08-23,5,20")
    summary = text("Site,Year,Salmon fry,Effort (s)", "A Burn,2021,13,900")
    made = guessed(tmp_path, book(Full=removals, Index=timed, Summary=summary))
    assert made.visits("site", "method") == [("A", "removal", 13), ("T1", "timed", 20)]


@pytest.mark.parametrize(
    "sites", [text("Site,Area", "A,80", "B,90", "Z,10"), text("Site,Length (m),Width (m)", "A,40,2", "B,30,3", "Z,5,2")]
)
def test_areas_in_a_table_of_sites_reach_the_visits(sites, tmp_path):
    visits = text("Site,Date", "A,2021-08-23", "B,2021-08-24", "A,2022-08-23")
    fish = text("Site,Date,Species,Count", "A,2021-08-23,Trout,9", "B,2021-08-24,Trout,4")
    assert guessed(tmp_path, fish, visits, sites).visits("site", "area") == [("A", 80, 0), ("A", 80, 9), ("B", 90, 4)]


def test_a_visit_keeps_its_own_area_and_a_site_given_twice_is_refused(tmp_path):
    (tmp_path / "v.csv").write_text(text(HEAD, A, "B,2021-08-24,"))
    (tmp_path / "c.csv").write_text(text("site,date,species,count", "A,2021-08-23,trout,9"))
    inputs = {"catches": "c.csv", "visits": ["v.csv", "s.csv"]}
    (tmp_path / "s.csv").write_text(text("site,area", "A,500", "B,90"))
    assert read_project(tmp_path, inputs).table["area"].tolist() == [80, 90]
    (tmp_path / "s.csv").write_text(text("site,area", "B,500", "B,90"))
    assert [error.line for error in read_project(tmp_path, inputs).errors] == [2, 3]


def test_darwin_core_gives_the_area_with_its_unit(tmp_path):
    lines = text("Site,Date,Species,Count,sampleSizeValue,sampleSizeUnit", "A,2021-08-23,Trout,9,80,square metre")
    assert guessed(tmp_path, lines).visits("area") == [(80, 9)]


@pytest.mark.parametrize("as_book", [False, True])
def test_a_copied_row_is_excluded_by_a_correction(as_book, tmp_path):
    lines = text(f"{HEAD},Species,Run 1,Run 2", f"{A},Salmon,9,4", f"{A},Trout,8,3", f"{B},Trout,7,2", f"{A},Trout,8,3")
    made = guessed(tmp_path, book(Data=lines) if as_book else lines)
    assert made.visits("site") == [("A", 24), ("B", 9)]
    assert made.guess.errors == []
    assert "Line 5 is a copy of line 3" in made.told


def test_one_slip_in_an_area_is_corrected(tmp_path):
    lines = ["A,2021-08-23,8,Trout,1,9", f"{A},Trout,2,4", f"{A},Trout,3,1"]
    lines += [f"{site},Trout,1,5" for site in (B, C, "D,2021-08-26,60")]
    made = guessed(tmp_path, text(f"{HEAD},Species,Pass,Count", *lines))
    assert made.visits("site", "area")[0] == ("A", 80, 14)
    assert "Line 2 has '8' under 'Area'" in made.told


@pytest.mark.parametrize(
    "lines",
    [
        [f"{HEAD},Salmon 1+,Salmon smolts 1+,Salmon 2+ smolts", f"{A},9,4,2"],
        [f"{HEAD},Species,Stage,Count", f"{A},Salmon,1+,9", f"{A},Salmon,Smolt 1+,4", f"{A},Salmon,2+ smolt,2"],
    ],
)
def test_a_smolt_with_an_age_is_no_parr(lines, tmp_path):
    assert totals(guessed(tmp_path, text(*lines)), "lifestage") == {"parr": 9, "smolt": 6}


def test_the_river_somme_is_no_sum(tmp_path):
    lines = text("River,Site,Year,Trout 1,Trout 2", "Bresle,A,2021,9,4", "Authie,B,2021,7,2", "Somme,C,2021,5,1")
    assert guessed(tmp_path, lines).visits("site") == [("A", 13), ("B", 9), ("C", 6)]


def test_a_trap_of_the_same_year_is_not_electrofishing(tmp_path):
    removals = text(f"{HEAD},Salmon fry 1,Salmon fry 2", f"{A},9,4")
    made = guessed(tmp_path, book(Survey=removals, Trap=text("Site,Date,Species,Count", "Weir,2021-04-20,Salmon,80")))
    assert made.visits("site") == [("A", 13)]
