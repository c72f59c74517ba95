"""What catches, sites and designs mean when they are incomplete or wrong."""

import pytest
from sheets import LONG, read, read_project

WIDE = {"counts": "{species}_{pass}", "constants": {"lifestage": "fry"}}
SALMON, TROUT = ("A", "salmon", "fry"), ("A", "trout", "fry")
SET_ASIDE = {"on_error": "set_aside"}


def long(*rows, site="A"):
    """Rows of species, life stage, pass and count, all of one visit."""
    return "".join(f"{site},2021-08-03,100,{row}\n" for row in rows)


def wide(root, counts, passes="", **mapping):
    header = "site,date,area,passes,salmon_1,salmon_2,salmon_3,trout_1,trout_2,trout_3\n"
    return read(root, f"{header}A,2021-08-03,100,{passes},{counts}\n", **WIDE, **mapping)


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("0,salmon,fry,1,3", "area"),
        ("100,salmon,fry,1,-9", "count"),
        ("100,salmon,fry,1,2.5", "count"),
        ("100,salmon,fry,0,2", "pass"),
        ("100,,fry,1,2", "species"),
        ("100,salmon,,1,2", "lifestage"),
    ],
)
def test_an_impossible_value_is_an_error_at_its_line(row, column, tmp_path):
    found = read(tmp_path, LONG + long("salmon,fry,1,7") + f"B,2021-08-03,{row}\n")
    assert [(error.line, error.column) for error in found.errors] == [(3, column)]
    assert found.series == {SALMON: [7]}


def test_a_code_for_missing_can_be_declared(tmp_path):
    assert wide(tmp_path, "5,2,-9,1,0,-9", values={"count": {"-9": None}}).series == {SALMON: [5, 2], TROUT: [1, 0]}


def test_ten_blank_two_is_never_ten_two(tmp_path):
    for found in (
        wide(tmp_path, "10,,2,1,1,1"),
        wide(tmp_path, "10,,2,,,", blank_counts="not_fished"),
        read(tmp_path, LONG + long("salmon,fry,1,10", "salmon,fry,2,", "salmon,fry,3,2")),
        read(tmp_path, LONG + long("salmon,fry,1,10", "salmon,fry,3,2")),
    ):
        assert len(found.lines("error", "Pass 2 of salmon fry")) == len(found.errors) == 1
        assert found.table.empty
    assert wide(tmp_path, "10,,2,,,", blank_counts="zero").series == {SALMON: [10, 0, 2], TROUT: [0, 0, 0]}


@pytest.mark.parametrize(
    ("counts", "passes", "rule", "salmon", "trout", "severity"),
    [
        ("9,4,,1,0,", "", None, [9, 4], [1, 0], "note"),
        ("9,4,,1,1,", "", None, [9, 4], [1, 1], "warning"),  # no zero in the file: blanks may be zeros
        ("9,4,0,1,,", "", None, [9, 4, 0], [1], "warning"),
        ("9,4,0,,,", "", None, [9, 4, 0], None, "warning"),
        ("9,,2,1,,", 3, None, [9, 0, 2], [1, 0, 0], "warning"),
        ("9,4,0,1,0,0", 2, None, [9, 4], [1, 0], "note"),
        ("9,4,1,1,0,0", 4, None, [9, 4, 1], [1, 0, 0], "warning"),
        ("9,,,,,", 2, "zero", [9, 0], [0, 0], None),
        ("9,4,,1,,", 3, "not_fished", [9, 4], [1], None),
        ("9,4,NF,1,0,not fished", "", "zero", [9, 4], [1, 0], None),
    ],
)
def test_what_a_blank_means_is_never_guessed_in_silence(counts, passes, rule, salmon, trout, severity, tmp_path):
    found = wide(tmp_path, counts, passes, blank_counts=rule)
    assert (found.series[SALMON], found.series.get(TROUT)) == (salmon, trout)
    assert found.table["passes"].iloc[0] == len(salmon)
    said = {problem.severity for problem in found.problems if "headers give" not in problem.problem}
    assert max(said, default=None) == severity


def test_fish_on_a_pass_that_was_not_fished(tmp_path):
    found = wide(tmp_path, "9,4,1,1,0,0", 2)
    assert (found.lines("error", "Pass 3 has fish"), len(found.table)) == ([2], 0)


def test_what_has_no_row_is_a_zero_on_every_pass_fished(tmp_path):
    rows = long("salmon,fry,1,9", "salmon,fry,2,4", "trout,fry,2,1") + long("trout,parr,1,2", site="B")
    series = read(tmp_path, LONG + rows).series
    assert (series[TROUT], series["A", "salmon", "parr"], series["B", "salmon", "fry"]) == ([0, 1], [0, 0], [0])


def test_the_same_count_twice_names_both_lines(tmp_path):
    found = read(tmp_path, LONG + long("salmon,fry,1,9", "salmon,fry,2,4", "Salmo salar,0+,1,8"))
    assert found.lines("error", "line 4 and line 2") == [4]


def test_the_same_visit_in_two_files_names_both_files(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text("site,date,salmon_1\nA,2021-08-03,4\n", encoding="utf-8")
    assert read_project(tmp_path, {"catches": {"path": "*.csv", **WIDE}}).lines("error", "line 2 of a.csv") == [2]


def test_a_wide_row_is_a_visit_unless_it_is_a_copy(tmp_path):
    found = read(tmp_path, "site,date,salmon_1\nA,2021-08-03,4\nA,2021-08-03,5\nA,2021-08-03,4\n", **WIDE)
    assert found.table["visit"].tolist() == ["A 2021-08-03", "A 2021-08-03 (2)"]
    assert (found.lines("warning", "separate visits"), found.lines("error", "copy of line 2")) == ([3], [4])


def test_ages_of_parr_add_up_but_not_with_their_own_total(tmp_path):
    ages = long("salmon,1+,1,5", "salmon,2+,1,2")
    assert read(tmp_path, LONG + ages).series == {("A", "salmon", "parr"): [7]}
    assert read(tmp_path, LONG + ages + long("salmon,parr,1,7"), values={"species": {"salmon": "trout"}}).errors
    headers = "site,date,Salmon 0+ 1,Salmon 1+ 1,Salmon 2+ 1,Total fry 1\nA,2021-08-03,9,5,2,9\n"
    assert read(tmp_path, headers, counts="{species}_{lifestage}_{pass}").series == {
        SALMON: [9],
        ("A", "salmon", "parr"): [7],
    }


def test_visit_numbers_may_restart_at_each_site(tmp_path):
    rows = [f"{visit},{site},2021-08-03,100,salmon,fry,1,{visit}\n" for site in "AB" for visit in (1, 2)]
    found = read(tmp_path, f"visit,{LONG}{''.join(rows)}")
    assert (found.table["visit"].nunique(), found.problems) == (4, [])


def test_rows_of_one_visit_must_agree_on_its_area(tmp_path):
    found = read(
        tmp_path, LONG + long("salmon,fry,1,9") + "A,2021-08-03,110,salmon,fry,2,4\nA,2021-08-03,,salmon,fry,3,1\n"
    )
    assert found.lines("error", "on line 2") == [3]


def test_a_visit_that_caught_only_other_species_is_a_zero(tmp_path):
    rows = long("salmon,fry,1,9") + long("eel,,1,3", "eel,,2,1", site="B") + long("No fish,,,", site="C")
    found = read(tmp_path, LONG + rows, settings={"species": ["Atlantic salmon"]})
    assert found.series == {SALMON: [9], ("B", "salmon", "fry"): [0, 0], ("C", "salmon", "fry"): [0]}


@pytest.mark.parametrize(
    ("header", "mark"),
    [("fished", "No"), ("passes", 0), ("Status", "Not sampled"), ("Remarks", "Not fished: in spate")],
)
def test_a_visit_marked_as_not_fished_is_not_a_zero(header, mark, tmp_path):
    rows = long("salmon,fry,1,0,") + long(f"salmon,fry,1,0,{mark}", site="B")
    found = read(tmp_path, f"{LONG[:-1]},{header}\n{rows}")
    assert (found.series, found.lines("warning", "not a zero")) == ({SALMON: [0]}, [3])


def test_a_remark_about_something_else_leaves_a_zero_alone(tmp_path):
    assert read(tmp_path, f"{LONG[:-1]},genetics\n" + long("salmon,fry,1,0,not sampled")).series == {SALMON: [0]}


@pytest.mark.parametrize(
    "bad",
    [
        "A,2021-08-03,100,salmon,fry,3,-9",
        "A,2021-08-03,100,salmon,fry,late,1",
        "A,2021-08-33,100,salmon,fry,3,1",
        "A,,100,salmon,fry,3,1",
        ",2021-08-03,100,salmon,fry,3,1",
        "A,2021-08-33,100,trout,fry,1,4",
        "A,x,2021-08-03,100,salmon,fry,3,1",
    ],
)
def test_setting_a_row_aside_takes_its_whole_visit(bad, tmp_path):
    others = "".join(f"B,2021-08-04,100,{kind},fry,1,2\n" for kind in ("salmon", "trout"))
    found = read(tmp_path, LONG + others + long("salmon,fry,1,9", "salmon,fry,2,4") + bad, settings=SET_ASIDE)
    assert set(found.table["site"]) == {"B"}
    assert set(found.lines("error")) == {6}
    assert {4, 5} <= set(found.lines("warning", "set aside"))


def test_a_sum_is_not_made_from_some_of_its_rows(tmp_path):
    found = read(tmp_path, "river,year,grilse,msw\nDee,2020,5,1\nDee,2020,-1,2\nDee,2021,3,3\n", "adult_catches")
    assert found.table["year"].tolist() == [2021]


def test_a_missing_value_costs_only_what_needs_it(tmp_path):
    found = read(
        tmp_path, "site,date,length,width,salmon_1\nA,2021-08-03,20,3.5,4\nB,2021-08-03,20,,5\nC,,10,2,6\n", **WIDE
    )
    assert found.table["area"].fillna(0).tolist() == [70, 0, 20]
    assert (found.lines("warning", "no area"), found.lines("warning", "no date"), found.errors) == ([3], [4], [])


def test_a_total_over_several_passes_is_not_taken_for_one_pass(tmp_path):
    header = "site,date,passes,species,count\n"
    assert read(tmp_path, f"{header}A,2021-08-03,3,trout,9\n").lines("error") == [2]
    assert read(tmp_path, f"{header}A,2021-08-03,,trout,9\n").lines("warning", "single pass")


@pytest.mark.parametrize(
    ("row", "words"), [("2021-08-05,9000", "area"), ("2012-08-05,100", "year"), ("2021-03-08,100", "season")]
)
def test_a_value_far_from_all_the_others_is_used_and_reported(row, words, tmp_path):
    usual = "".join(f"S{day},2021-08-{day},{day * 7},3\n" for day in range(10, 20))
    found = read(tmp_path, f"site,date,area,salmon_1\n{usual}Z,{row},3\n", **WIDE)
    assert (found.lines("warning"), found.lines("warning", words), len(found.table)) == ([12], [12], 11)


def test_design_and_sites_are_compared_with_the_catches(tmp_path):
    statuses = {"A": "Sampled", "B": "sampled", "C": "planned", "D": "reserve"}
    design = "year,site,stratum,weight,status\n" + "".join(
        f"2021,{site},S,2,{word}\n" for site, word in statuses.items()
    )
    catches = "".join(long("salmon,fry,1,1", site=site) for site in ("A", "C", "7"))
    found = read(tmp_path, LONG + catches, others={"design": design, "sites": "site\nA\nB\nC\n007\n"})
    assert [(problem.file, problem.line) for problem in found.problems] == [
        ("data", 4),
        ("design.csv", 3),
        ("design.csv", 4),
    ]
    assert "not in sites. The nearest name there is '007'" in found.problems[0].problem
    assert "marked sampled in 2021, but has no catches" in found.problems[1].problem


def test_a_design_row_twice_or_with_no_weight(tmp_path):
    found = read(tmp_path, "year,site,stratum,weight\n2021,A,S,2\n2021,A,T,2\n2021,B,S,\n2021,C,S,3\n", "design")
    assert (found.lines("error"), found.table["site"].tolist()) == ([3, 4], ["C"])


def test_sites_listed_twice_or_in_one_place(tmp_path):
    found = read(tmp_path, "site,x,y\nA,3000,7000\nA,3000,7000\nB,3000,7000\nC,3100,7000\nC,3200,7000\n", "sites")
    assert found.table["site"].tolist() == ["A", "B"]
    assert (found.lines("warning", "same coordinates"), found.lines("error", "line 5")) == ([4], [6])


def test_a_mistyped_site_that_splits_a_visit_is_pointed_out(tmp_path):
    rows = "".join(long("salmon,fry,1,3", "trout,fry,1,0", site=f"S{at}") for at in range(20))
    found = read(tmp_path, LONG + rows.replace("S3,", "S33,", 1))
    assert found.lines("warning", "nearly every other visit") == [8, 9]
