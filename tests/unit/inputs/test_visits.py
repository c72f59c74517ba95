"""A table of visits, joined to the fish."""

import pytest
from sheets import read, read_project, xlsx

VISITS = "site,date,area,passes\nA,2024-08-01,100,2\nB,2024-08-02,80,2\nC,2024-08-03,90,1\n"
FISH = "site,date,species,lifestage,pass,count\nA,2024-08-01,salmon,fry,1,9\nA,2024-08-01,salmon,fry,2,4\n"
FISH += "B,2024-08-02,salmon,fry,1,3\n"
FIX = "input,site,action,column,new,reason\n"


def joined(root, fish=FISH, visits=VISITS, corrections=None, **mapping):
    return read(
        root, fish, others={"visits": visits} | ({"corrections": corrections} if corrections else {}), **mapping
    )


def by_site(found):
    return {site: counts for (site, _, _), counts in found.series.items()}


def sums(found):
    return found.tables["catch_totals"][["fish_read", "fish_used", "fish_left_out"]].sum().tolist()


@pytest.mark.parametrize(
    ("keys", "first", "second"),
    [
        ("site,date", "A,2024-08-01", "B,2024-08-02"),
        ("site,year", "a,2024", "B,2024"),
        ("site", "A", "B"),
        ("visit", "7", "8"),
    ],
)
def test_fish_are_joined_by_the_finest_keys_there_are(keys, first, second, tmp_path):
    visits = "visit,site,date,area,passes\n7,A,2024-08-01,100,2\n8,B,2024-08-02,80,2\n9,C,2024-08-03,90,1\n"
    rows = [f"{first},salmon,fry,1,9", f"{first},salmon,fry,2,4", f"{second},salmon,fry,1,3"]
    found = joined(tmp_path, "\n".join([f"{keys},species,lifestage,pass,count", *rows]), visits)
    assert (by_site(found), found.errors) == ({"A": [9, 4], "B": [3, 0], "C": [0]}, [])
    assert found.table.groupby("site")["area"].first().tolist() == [100, 80, 90]
    assert found.table["date"].dt.day.tolist() == [1, 1, 2, 2, 3]


def test_codes_that_restart_at_each_site_are_joined_with_the_site(tmp_path):
    visits = "site,visit,year,area\nA,1,2024,10\nA,2,2024,20\nB,1,2024,30\n"
    found = joined(tmp_path, "site,visit,species,count\nA,2,salmon,5\nB,1,salmon,7\n", visits)
    assert dict(zip(found.table["area"], found.table["count"], strict=True)) == {10: 0, 20: 5, 30: 7}


def test_the_dates_may_be_with_the_fish(tmp_path):
    found = joined(tmp_path, FISH + "B,2024-09-02,salmon,fry,1,6\n", "site,area\nA,100\nB,80\nC,90\n")
    assert found.table.groupby("visit")["count"].sum().tolist() == [13, 3, 6, 0]
    assert found.table["area"].tolist() == [100, 100, 80, 80, 90]


def test_fish_with_a_mistyped_date_are_kept_and_leave_no_false_zero(tmp_path):
    found = joined(tmp_path, FISH.replace("B,2024-08-02", "B,2024-08-20"))
    assert by_site(found) == {"A": [9, 4], "B": [3], "C": [0]}
    assert (found.lines("warning", "No visit has the site"), found.lines("warning", "may belong to it")) == ([4], [3])


def test_stray_fish_cast_no_doubt_on_the_zeros_of_other_years(tmp_path):
    found = joined(tmp_path, FISH + "C,2023-07-09,salmon,fry,1,2\n")
    assert found.table.query("site == 'C'")[["year", "count"]].to_numpy().tolist() == [[2023, 2], [2024, 0]]


def test_the_visits_may_give_each_method_and_a_zero_keeps_its_own(tmp_path):
    visits = "site,year,method,seconds\nA,2024,M/R,\nB,2024,timed,300\nC,2024,M/R,\nD,2024,timed,240\n"
    rows = ["A,salmon,1,20,", "A,salmon,2,18,4", "B,salmon,1,7,"]
    table = joined(tmp_path, "\n".join(["site,species,pass,count,recaptured", *rows]), visits).table
    assert table[["site", "count", "recaptured", "seconds"]].fillna(-1).to_numpy().tolist() == [
        ["A", 20, -1, -1],
        ["A", 18, 4, -1],
        ["B", 7, -1, 300],
        ["C", 0, -1, -1],
        ["C", 0, 0, -1],
        ["D", 0, -1, 240],
    ]


@pytest.mark.parametrize(
    ("fish", "visits"),
    [(FISH, "site,date\n"), (FISH, "place,day\nA,1\n"), ("site,species,count\n", VISITS), ("fish\n3\n", VISITS)],
)
def test_with_nothing_in_one_table_there_are_no_zeros(fish, visits, tmp_path):
    found = joined(tmp_path, fish, visits)
    assert found.table.empty
    assert found.errors or found.lines("warning", "no rows")


@pytest.mark.parametrize(
    ("site", "more", "words"), [("B", "B,2024-09-02,70,1\n", "several visits"), ("D", "", "No visit has the site 'D'")]
)
def test_fish_that_cannot_be_joined_are_an_error_and_are_accounted_for(site, more, words, tmp_path):
    found = joined(tmp_path, f"site,species,pass,count\nA,salmon,1,9\n{site},salmon,1,3\n", VISITS + more)
    assert (found.lines("error", words), sums(found)) == ([3], [12, 9, 3])
    assert "B" not in by_site(found)
    assert found.lines("note", "3 fish were left out, because they could not be joined")


def test_codes_with_two_meanings_are_refused(tmp_path):
    visits = "visit,site,date\n1,A,2024-08-01\n2,B,2024-08-02\n"
    for codes, words in (((71, 72), "No row fits any visit"), ((2, 1), "The site is")):
        fish = f"visit,site,species,count\n{codes[0]},A,salmon,9\n{codes[1]},B,salmon,3\n"
        found = joined(tmp_path, fish, visits)
        assert found.lines("error", words)
        assert found.table.empty


def test_corrections_reach_the_visits_and_their_fish(tmp_path):
    found = joined(tmp_path, corrections=FIX + "visits,A,correct,area,55,Remeasured\nvisits,B,exclude,,,Spate\n")
    assert (by_site(found), found.errors, sums(found)) == ({"A": [9, 4], "C": [0]}, [], [16, 13, 3])
    assert found.table["area"].tolist() == [55, 55, 90]
    assert found.lines("note", "a correction excludes their visit")


def test_excluding_a_second_entry_of_a_visit_settles_the_join(tmp_path):
    twice = VISITS + "B,2024-08-02,88,2\n"
    assert joined(tmp_path, visits=twice).lines("error", "lines 3, 5 of visits.csv") == [4]
    found = joined(tmp_path, visits=twice, corrections="input,line,action,reason\nvisits,5,exclude,Entered twice\n")
    assert (by_site(found)["B"], found.errors, found.lines("warning", "joined to that one")) == ([3, 0], [], [5])


def test_a_visit_whose_fish_are_excluded_is_no_zero(tmp_path):
    found = joined(tmp_path, corrections=FIX + "catches,B,exclude,,,Spate\n")
    assert (by_site(found), sums(found)) == ({"A": [9, 4], "C": [0]}, [16, 13, 3])


def test_a_year_that_keep_leaves_out_does_not_stay_as_zeros(tmp_path):
    visits = "site,year\nA,2023\nB,2023\nA,2024\nB,2024\n"
    found = joined(tmp_path, "site,year,species,count\nA,2023,salmon,4\nA,2024,salmon,5\n", visits, keep={"year": 2024})
    assert found.table[["site", "year", "count"]].to_numpy().tolist() == [["A", 2024, 5], ["B", 2024, 0]]


@pytest.mark.parametrize("row", ["B,2024-08-02,-80,2", "B,2024-08-02,80,many"])
def test_a_bad_visit_takes_its_fish_with_it(row, tmp_path):
    found = joined(tmp_path, visits=VISITS.replace("B,2024-08-02,80,2", row))
    assert [(error.file, error.line) for error in found.errors] == [("visits.csv", 3)]
    assert (by_site(found), sums(found)) == ({"A": [9, 4], "C": [0]}, [16, 13, 3])


def test_a_visit_that_was_not_fished_is_no_zero(tmp_path):
    assert "C" not in by_site(joined(tmp_path, visits=VISITS.replace("90,1", "90,0")))


def test_a_file_for_each_species_gives_zeros_in_both(tmp_path):
    (tmp_path / "visits.csv").write_text(VISITS)
    sources = []
    for species, site in (("salmon", "A"), ("trout", "B")):
        (tmp_path / species).write_text(f"site,pass,count\n{site},1,5\n")
        sources.append({"path": species, "constants": {"species": species}})
    found = read_project(tmp_path, {"catches": sources, "visits": "visits.csv"})
    assert found.table.groupby(["site", "species"])["count"].sum().tolist() == [5, 0, 0, 5, 0, 0]


def test_two_sheets_of_one_workbook(tmp_path):
    rows = {name: [line.split(",") for line in text.split()] for name, text in (("fish", FISH), ("visits", VISITS))}
    (tmp_path / "b.xlsx").write_bytes(xlsx(rows["fish"], Stations=rows["visits"], Notes=[["By the trust"]]))
    inputs = {"catches": {"path": "b.xlsx", "sheet": "Data"}, "visits": {"path": "b.xlsx", "sheet": "Stations"}}
    found = read_project(tmp_path, inputs)
    assert by_site(found) == {"A": [9, 4], "B": [3, 0], "C": [0]}
    assert [one.problem for one in found.problems if "sheet" in one.problem] == [
        "The workbook has other sheets: 'Notes'."
    ]


@pytest.mark.parametrize(
    ("header", "mapping"),
    [
        ("2021,2022,2023", {"counts": "{year}"}),
        ("Fry 2021,Fry 2022,Fry 2023", {"counts": "{lifestage} {year}"}),
        ('"N[,1]","N[,2]","N[,3]"', {"counts": "N[,{year}]", "add": {"year": 2020}}),
        ("old,last,now", {"counts": {"old": {"year": 2021}, "last": {"year": 2022}, "now": {"year": 2023}}}),
    ],
)
def test_years_as_columns(header, mapping, tmp_path):
    fix = "site,year,action,column,new,reason\nB,2023,correct,count,8,Misread\n"
    content = f"site,species,{header}\nA,salmon,5,NA,0\nB,salmon,1,2,3\n"
    found = read(tmp_path, content, others={"corrections": fix}, **mapping)
    expected = {("A", 2021): 5, ("A", 2023): 0, ("B", 2021): 1, ("B", 2022): 2, ("B", 2023): 8}
    assert (found.table.set_index(["site", "year"])["count"].to_dict(), found.errors) == (expected, [])


def test_years_counted_from_one_need_their_start(tmp_path):
    assert read(tmp_path, "site,species,N1,N2\nA,salmon,5,6\n", counts="N{year}").lines("error", "add: {year")


def test_a_matrix_with_spaces_for_some_tabs(tmp_path):
    content = "#1\tFirst site\ny2021\ty2022 y2023\n1\t2 3\nNA 5\t6\n"
    found = read(tmp_path, content, counts="y{year}", constants={"site": "S{row}", "species": "salmon"})
    assert found.table.groupby("site")["count"].agg(list).to_dict() == {"S3": [1, 2, 3], "S4": [5, 6]}


@pytest.mark.parametrize("constants", [{"site": "{row}"}, {"site": "Dee", "visit": "{row}"}])
def test_each_row_may_be_a_visit(constants, tmp_path):
    content = "year,area,species,C1,C2\n2023,210,salmon,55,11\n2023,180,salmon,32,7\n"
    found = read(tmp_path, content, counts="C{pass}", constants=constants)
    assert (found.table.groupby("visit")["count"].sum().tolist(), found.errors) == ([66, 39], [])


def test_counts_may_list_their_headers(tmp_path):
    counts = {
        "a": {"species": "salmon", "lifestage": "fry", "pass": 1},
        "b": {"species": "salmon", "lifestage": "fry", "pass": 2},
        "young": {"species": "trout", "lifestage": "parr"},
        "old": {"species": "trout", "lifestage": "parr"},
        "eels": {"species": "eel"},
    }
    found = read(tmp_path, "site,year,a,b,young,old,eels\nA,2023,9,4,2,3,1\n", counts=counts)
    assert found.series == {("A", "salmon", "fry"): [9, 4], ("A", "trout", "parr"): [5], ("A", "eel", "all"): [1]}
    assert read(tmp_path, "site,year,a\nA,2023,9\n", counts=counts).lines("error", "which the file lacks")
