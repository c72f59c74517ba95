"""Each visit's method of fishing, and what its rows then mean."""

import pytest
from sheets import read

from salmostat.inputs.text.labels import method_name, pass_number

WIDE = "site,date,method,species,area,Pass1,Pass2,Pass3\n"
FISH = "site,date,area,species,lifestage,pass,count,recaptured\n"


def visits(found):
    """For each visit, its method, its counts and its recaptures."""
    groups = found.table.groupby("visit", sort=False)
    return [(own["method"].iloc[0], own["count"].tolist(), own["recaptured"].dropna().tolist()) for _, own in groups]


def wide(root, *rows):
    return read(root, WIDE + "".join(f"S{at},2023-07-10,{row}\n" for at, row in enumerate(rows)), counts="Pass{pass}")


@pytest.mark.parametrize(
    ("method", "words"),
    [
        ("removal", "Depletion; 3-pass; Multi pass removal; CATCH DEPLETION SAMPLE; Quantitative; single run"),
        ("timed", "Timed; 5 min; CPUE; timed single pass; Indice d'abondance"),
        ("mark_recapture", "Mark Recapture; mark_recapture; M/R; CMR; Petersen; Marquage-recapture"),
        ("count", "Snorkel; count; Spot check; Visual"),
        ("", "Backpack; PDC ELECTRIC FISHING; Semi-quantitative; Pass 1; Untimed; Depletion or mark-recapture"),
    ],
)
def test_the_usual_words_for_a_method(method, words):
    assert {word: method_name(word) for word in words.split("; ")} == dict.fromkeys(words.split("; "), method)


def test_the_usual_labels_for_a_pass():
    labels = [
        "2",
        "Pass 2",
        "2nd",
        "second",
        "Second run",
        "RUN_2",
        "P2",
        "r2",
        "Run #2",
        "2nd pass",
        "II",
        "2e passage",
    ]
    assert [*map(pass_number, labels)] == ["2"] * len(labels)
    assert not any(pass_number(text).isdigit() for text in ["Pass 1+2", "1-3", "Total", "2.5", "Site 2"])


def test_three_counts_are_marked_caught_and_recaptured(tmp_path):
    found = wide(
        tmp_path, "Depletion,trout,400,60,24,10", "Mark Recapture,trout,1000,100,90,12", "Snorkel,trout,9,7,0,"
    )
    assert visits(found) == [("removal", [60, 24, 10], []), ("mark_recapture", [100, 90], [12]), ("count", [7], [])]
    assert found.tables["catch_totals"]["fish_read"].sum() == found.table["count"].sum() == 291


@pytest.mark.parametrize("counts", ["10,90,12", "100,9,12", "100,,12", "0,5,1"])
def test_impossible_recaptures_are_errors(counts, tmp_path):
    found = wide(tmp_path, f"M/R,trout,1000,{counts}", "removal,trout,400,60,24,10")
    assert (found.lines("error", "impossible"), visits(found)) == ([2], [("removal", [60, 24, 10], [])])


@pytest.mark.parametrize("counts", ["100,90,", "100,,"])
def test_mark_recapture_that_lacks_a_part_is_only_a_count(counts, tmp_path):
    found = wide(tmp_path, f"M/R,trout,1000,{counts}")
    assert (set(found.table["method"]), found.lines("warning", "plain count")) == ({"count"}, [2])


def test_recaptures_may_have_a_column_beside_the_passes(tmp_path):
    content = "site,year,species,Pass1,Pass2,Pass3,Recaptured\nA,2023,trout,20,18,,4\nB,2023,trout,9,4,1,\n"
    found = read(tmp_path, content, counts="Pass{pass}")
    assert visits(found) == [("mark_recapture", [20, 18], [4]), ("removal", [9, 4, 1], [])]


@pytest.mark.parametrize(
    ("first", "second", "constants"),
    [("1", "2", {}), ("1", "1", {"method": "mark_recapture"}), ("Mark", "Recapture", {})],
)
def test_a_recapture_run_joins_the_marking_run_before_it(first, second, constants, tmp_path):
    rows = [f"A,2023-09-06,400,trout,parr,{first},20,", f"A,2023-09-20,410,trout,parr,{second},18,4"]
    found = read(tmp_path, FISH + "\n".join(rows), constants=constants)
    assert (visits(found), found.errors) == ([("mark_recapture", [20, 18], [4])], [])
    assert (set(found.table["area"]), set(found.table["date"].dt.day)) == ({400}, {6})


def test_recaptures_that_nobody_wrote_down_are_not_silently_none(tmp_path):
    rows = [f"{site},2023-09-06,400,trout,parr,{number},20," for site in "AB" for number in (1, 2)]
    content, stated = FISH + "\n".join(rows), {"method": "mark_recapture"}
    assert set(read(tmp_path, content, constants=stated).table["method"]) == {"count"}
    assert read(tmp_path, content + "5", constants=stated).lines("warning", "recaptures is blank") == [3]


def test_each_fish_says_whether_it_bore_a_mark(tmp_path):
    fish = [(1, 50, "")] * 5 + [(1, 120, "no")] * 3 + [(2, 50, "R")] * 2 + [(2, 50, "N"), (2, 120, "yes")]
    rows = "".join(f"A,2023,trout,{number},{length},{mark}\n" for number, length, mark in fish)
    found = read(
        tmp_path, "site,year,species,pass,fish_length,recaptured\n" + rows, settings={"length_breaks": {"trout": 80}}
    )
    assert visits(found) == [("mark_recapture", [5, 3, 3, 1], [2, 1])]


def test_tags_from_earlier_visits_do_not_make_a_removal_mark_recapture(tmp_path):
    rows = ["A,2023-09-06,400,trout,parr,1,20,3", "A,2023-09-06,400,trout,parr,2,8,1"]
    rows += ["B,2023-09-06,400,trout,parr,1,20,", "B,2023-09-06,400,trout,parr,2,8,1"]
    found = read(tmp_path, FISH + "\n".join(rows))
    assert (visits(found), found.lines("warning", "taken as a removal")) == ([("removal", [20, 8], [])] * 2, [2, 4])


def test_a_timed_sweep_and_the_removal_after_it_are_two_visits(tmp_path):
    rows = ["A,0.5,500,9", "A,1,700,6", "A,2,650,2", "B,0.5,0,4"]
    found = read(tmp_path, "\n".join(["site,pass,seconds,count", *rows]), constants={"year": 2023, "species": "salmon"})
    assert visits(found) == [("timed", [9], []), ("removal", [6, 2], []), ("timed", [4], [])]
    table = found.table
    assert table["follows"].fillna("").tolist() == ["", table["visit"][0], table["visit"][0], ""]
    assert (table["seconds"][0], found.lines("warning", "has no time")) == (500, [5])


def test_a_species_fished_by_one_method_is_no_zero_by_the_other(tmp_path):
    rows = "A,2023-07-10,Depletion,trout,400,6,2,1\nA,2023-07-10,M/R,salmon,400,100,90,12\n"
    assert read(tmp_path, WIDE + rows, counts="Pass{pass}").series == {
        ("A", "trout", "all"): [6, 2, 1],
        ("A", "salmon", "all"): [100, 90],
    }


@pytest.mark.parametrize(
    ("header", "value"),
    [("method", "Backpack"), ("seconds", "long"), ("seconds", "-9"), ("recaptured", "perhaps"), ("fish_weight", "0")],
)
def test_a_column_of_our_name_with_other_content_is_only_a_warning(header, value, tmp_path):
    found = read(
        tmp_path, f"site,year,species,pass,count,{header}\nA,2023,trout,1,9,{value}\nA,2023,trout,2,4,{value}\n"
    )
    assert (visits(found), found.errors) == ([("removal", [9, 4], [])], [])
    assert (found.lines("warning", f"column {header}"), set(found.table[f"other_{header}"])) == ([2], {value})


def test_their_words_and_units_can_be_translated(tmp_path):
    mapping = {"columns": {"method": "Type", "seconds": "Time (min)"}, "values": {"method": {"SQ": "timed"}}}
    found = read(tmp_path, "site,year,species,count,Type,Time (min)\nA,2023,trout,9,SQ,5\n", **mapping)
    assert (visits(found), found.table["seconds"].tolist()) == ([("timed", [9], [])], [300])


@pytest.mark.parametrize(
    ("day", "number", "words"), [(2, 1, "same reach"), (3, 1, "same reach"), (8, 2, "continues its numbering")]
)
def test_a_visit_over_several_days_is_reported(day, number, words, tmp_path):
    rows = f"A,2023-09-01,90,trout,parr,1,110\nA,2023-09-0{day},90,trout,parr,{number},120\n"
    found = read(tmp_path, "site,date,area,species,lifestage,pass,fish_length\n" + rows)
    assert found.lines("warning", words) == [3]


@pytest.mark.parametrize(
    ("header", "sizes"), [("sizebin", (50, 125)), ("fish_length", ("50-74", "125+")), ("Size", ("S", "L"))]
)
def test_rows_that_differ_in_size_class_are_added_up(header, sizes, tmp_path):
    rows = [f"A,2023,trout,{size},{number},{count}" for number, count in ((1, 6), (2, 2)) for size in sizes]
    found = read(tmp_path, "\n".join([f"site,year,species,{header},pass,count", *rows]))
    assert (visits(found), found.errors) == ([("removal", [12, 4], [])], [])
    assert read(tmp_path, "\n".join([f"site,year,species,{header},pass,count", *rows, rows[0]])).lines("error") == [6]


def test_a_blank_beside_a_size_class_is_no_fish(tmp_path):
    content = "site,year,species,lifestage,fish_length,P1,P2\nA,2023,trout,fry,50-59,5,2\nA,2023,trout,fry,60-69,3,\n"
    found = read(tmp_path, content, counts="P{pass}", per_fish=True)
    assert found.series[("A", "trout", "fry")] == [8, 2]
    assert found.table["fish_length"][0] == pytest.approx((7 * 54.5 + 3 * 64.5) / 10)


@pytest.mark.parametrize(
    ("header", "young", "old"),
    [("lifestage", "parr", "adult"), ("age", "2", "2.1+"), ("age", "1+", "1SW"), ("age,Sea age", "2,0", "2,1")],
)
def test_adults_are_not_parr(header, young, old, tmp_path):
    found = read(
        tmp_path,
        f"site,year,species,{header}\nA,2023,trout,{young}\nA,2023,trout,{old}\n",
        per_fish=True,
        constants={"pass": 1},
    )
    assert found.series == {("A", "trout", "adult"): [1], ("A", "trout", "fry"): [0], ("A", "trout", "parr"): [1]}


def test_a_column_of_pass_labels_is_pointed_out(tmp_path):
    content = "site,year,species,lifestage,Gear\nA,2023,trout,fry,Pass 1\nA,2023,trout,fry,Pass 2\n"
    assert read(tmp_path, content, per_fish=True).lines("warning", "columns: {pass: Gear}")
    assert read(tmp_path, content, per_fish=True, columns={"pass": "Gear"}).series[("A", "trout", "fry")] == [1, 1]


def test_a_slip_in_one_length_and_a_stray_trout_lose_no_fish(tmp_path):
    rows = ["salmon,fry,50"] * 30 + ["salmon,fry,3", "trout,,140"]
    found = read(tmp_path, "\n".join(["species,lifestage,fish_length", *rows]), constants={"site": "A", "year": 2023})
    assert found.series == {("A", "salmon", "fry"): [31], ("A", "salmon", "parr"): [0], ("A", "trout", "all"): [1]}
    assert (found.errors, found.lines("warning", "not measured"), found.lines("warning", "too few")) == ([], [32], [33])


def test_an_ambiguous_code_and_a_salmonid_left_out_are_warnings(tmp_path):
    content = "site,year,species,count\nA,2023,BT,4\nA,2023,Steelhead,9\nA,2023,Winter chinook,9\nA,2023,Dace,2\n"
    found = read(tmp_path, content, settings={"species": ["trout"]})
    assert (found.lines("warning", "'BT' was taken as trout"), found.lines("warning", "a salmonid")) == ([None], [3, 4])
    assert not read(tmp_path, content, values={"species": {"BT": "trout"}}).lines("warning", "'BT'")


def test_the_fish_that_were_measured_and_used(tmp_path):
    rows = ["trout,fry,2,50,1.5", "trout,fry,1,62,", "trout,fry,4,,", "eel,,1,300,40"]
    content = "\n".join(["species,lifestage,count,fish_length,fish_weight", *rows])
    found = read(
        tmp_path, content, settings={"species": ["trout"]}, per_fish=True, constants={"site": "A", "year": 2023}
    )
    assert found.tables["fish"][["count", "fish_length"]].to_numpy().tolist() == [[2, 50], [1, 62]]
    assert found.table[["count", "fish_length", "fish_weight"]].iloc[0].tolist() == [7, 54, 1.5]
