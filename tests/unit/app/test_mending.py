"""Changing how a sheet is read, and correcting its rows. The answers are sums of the rows written here."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from local_page import TUTORIAL, Page

from salmostat.app import reading
from salmostat.app.screens.screen import STEPS, screen
from salmostat.core.problems import SalmostatError
from salmostat.inputs.remap.columns import roles_of

TUTORIAL_FISH = {("salmon", "fry"): 195, ("salmon", "parr"): 64}
LONG = "Site,Date,Species,Stage,Pass,Count,Area\n" + "".join(
    f"{site},2024-08-1{day},salmon,fry,{number},{count},100\n"
    for day, site in enumerate("AB")
    for number, count in ((1, 20), (2, 8))
)


@pytest.fixture
def page(tmp_path):
    return Page(tmp_path)


def test_a_column_that_is_not_used_stays_so_though_it_has_our_name(page):
    page.drop({"a.csv": TUTORIAL})
    page.column("Area", "")
    assert page.table()["area"].isna().all()
    page.column("Area", "length")
    assert (page.table()["length"].max(), page.table()["area"].count()) == (140, 0)
    page.column("Area", "area")
    assert page.table()["area"].max() == 140
    assert "other_" not in page.project.text()


def test_a_role_moves_without_the_unit_of_its_old_column_and_columns_can_be_joined(page):
    page.drop({"a.csv": "Burn,Site,Date,Area,Riffle,Pool,Salmon fry 1\nDee,1,2024-08-01,20,30,40,5\n"})
    page.do("unit", sheet=page.sheet().key, role="area", value="100")
    assert page.table()["area"].tolist() == [2000]
    page.column("Riffle", "area")
    page.column("Pool", "+area")
    page.column("Burn", "site")
    page.column("Site", "+site")
    assert page.table()[["site", "area"]].to_numpy().tolist() == [["Dee / 1", 70]]


def test_columns_of_counts_are_renamed_dropped_and_added(page):
    page.drop({"a.csv": TUTORIAL})
    for number in (1, 2, 3):
        page.do("count", **page.at(f"Salmon parr {number}"), field="species", value="trout")
    assert page.fish() == {("salmon", "fry"): 195, ("trout", "parr"): 64}
    page.column("Salmon fry 3", "")
    assert page.fish()["salmon", "fry"] == 195 - 13
    page.column("Salmon fry 3", "counts")
    assert page.fish("lifestage", "pass")["fry", 3] == 13


def test_a_wide_sheet_of_which_nothing_was_guessed_is_built_from_lists(page):
    page.drop({"a.csv": "Site,Date,Alpha,Beta\nA,2024-08-01,3,9\nB,2024-08-02,4,7\n"})
    page.column("Beta", "counts")
    page.column("Alpha", "counts")
    for header in ("Alpha", "Beta"):
        page.do("count", **page.at(header), field="species", value="trout")
    page.do("count", **page.at("Beta"), field="lifestage", value="parr")
    page.do("count", **page.at("Alpha"), field="lifestage", value="fry")
    page.do("count", **page.at("Alpha"), field="pass", value="1")
    assert page.fish() == {("trout", "fry"): 7, ("trout", "parr"): 16}


def test_a_part_of_a_preset_can_be_changed(page):
    page.drop({"a.csv": "Site,Date,S0_R1,S0_R2,S1_R1,S1_R2,S2_R1,S2_R2\nA,2024-08-01,9,4,3,1,2,1\n"})
    assert "preset" in page.project.text()
    page.column("S2_R2", "")
    page.column("S2_R1", "")
    assert page.fish() == {("salmon", "fry"): 13, ("salmon", "parr"): 4}


def test_years_as_columns_keep_their_years_when_one_is_changed(page):
    page.drop({"a.csv": "Site,Fry 2021,Fry 2022,Fry 2023\nA,1,2,4\nB,10,20,40\n"})
    page.do("count", **page.at("Fry 2023"), field="year", value="2024")
    assert page.fish("year") == {2021: 11, 2022: 22, 2024: 44}


def test_questions_are_answered_and_a_wrong_answer_changes_nothing(page):
    page.drop({"a.csv": "Site,Salmon fry 1,Salmon fry 2\nA,9,4\n"})
    assert 'data-do="answer"' in screen(page.project, {"step": "columns"})
    asked = page.project.text()
    for wrong in ("", "last year", "24"):
        with pytest.raises(SalmostatError):
            page.answer(wrong)
    assert page.project.text() == asked
    page.answer("2019")
    assert page.fish("year") == {2019: 13}


def test_the_order_of_dates_the_method_and_codes(page):
    page.drop({"a.csv": "Site,Date,Species,Count\nA,06/07/2024,SS,5\nB,07/06/2024,Pike,2\n"})
    assert "Month first" in screen(page.project, {"step": "columns"})
    page.answer("%m/%d/%Y")
    key = page.sheet().key
    page.do("code", sheet=key, role="species", code="SS", value="coho salmon")
    page.do("constant", sheet=key, role="method", value="count")
    row = page.table().query("count > 0").squeeze()
    assert [row["species"], row["date"].month, row["method"]] == ["coho salmon", 6, "count"]
    page.do("analyse", species="pike", value="yes")
    assert page.fish("species") == {"coho salmon": 5, "pike": 2}


def test_a_break_divides_lengths_that_show_none_in_one_year_or_all(page):
    rows = [f"A,{year}-08-01,salmon,{length}\n" for year in (2023, 2024) for length in range(50, 100)]
    page.drop({"a.csv": "Site,Date,Species,Length (mm)\n" + "".join(rows)})
    assert page.fish() == {("salmon", "all"): 100}
    page.do("length_break", species="salmon", value="60")
    page.do("length_break", species="salmon", value="90", year="2024", years="2023 2024")
    assert page.fish("year", "lifestage") == {
        (2023, "fry"): 10,
        (2023, "parr"): 40,
        (2024, "fry"): 40,
        (2024, "parr"): 10,
    }
    page.do("length_break", species="salmon", value="")
    assert page.errors
    assert "Histogram of the lengths of 100 salmon" in screen(page.project, {})
    with pytest.raises(SalmostatError, match="300"):
        page.do("length_break", species="salmon", value="3000")


def test_a_correction_is_made_changed_and_withdrawn_and_the_file_stays(page):
    text = TUTORIAL.replace(",41,", ",forty,")
    page.drop({"a.csv": text})
    row = {"sheet": page.sheet().key, "line": 2, "action": "correct"}
    with pytest.raises(SalmostatError, match="reason"):
        page.do("correct", **row, **{"cell-3": "40"})
    page.do("correct", **row, **{"cell-3": "40"}, reason="=In words")
    page.do("correct", **row, **{"cell-3": "41", "cell-2": "120"}, reason="Checked")
    assert page.fish() == TUTORIAL_FISH
    assert (page.root / "resources/corrections.csv").read_text("utf-8-sig").count("\n") == 2
    page.do("withdraw", file="resources/corrections.csv", row=0)
    assert [one.line for one in page.errors] == [2]
    assert (page.root / "resources/a.csv").read_text("utf-8") == text


@pytest.mark.parametrize(
    "row", ["B,2024-08-11,salmon,fry,2,8,100\n", "C,2024-08-12,salmon,fry,1,7,1,000\n", "C,soon,salmon,fry,1,7,90\n"]
)
def test_a_copied_broken_or_undated_row_can_be_excluded(page, row):
    page.drop({"a.csv": LONG})
    (page.root / "resources/a.csv").write_text(LONG + row, encoding="utf-8")
    assert page.errors
    page.do("correct", sheet=page.sheet().key, line=6, action="exclude", reason="A slip")
    assert page.fish("site") == {"A": 28, "B": 28}


def test_the_users_own_corrections_are_left_alone(page):
    page.drop({"a.csv": TUTORIAL})
    own = "action;site;column;new;reason;who\ncorrect;Ford;area;96;Measured again;\n"
    (page.root / "resources/corrections.csv").write_text(own, encoding="utf-8")
    page.project.write("config/config.yaml", page.project.text() + "  corrections: resources/corrections.csv\n")
    page.do("correct", sheet=page.sheet().key, line=2, action="correct", reason="So", **{"cell-2": "121"})
    assert page.table().groupby("site")["area"].max()[["Bridge", "Ford"]].tolist() == [121, 96]
    assert (page.root / "resources/corrections.csv").read_text("utf-8") == own


def test_a_problem_opens_the_right_sheet_of_a_workbook(page):
    fish = [["Site", "Date", "Salmon fry 1"], ["A", "2024-08-01", 4], ["B", "2024-08-02", 2]]
    sites = [["Site", "Easting", "Northing"], ["A", 300000, 700000], ["B", 301000, 700500]]
    page.drop({"a.xlsx": {"Fish": fish, "Places": sites}})
    page.drop({"a.xlsx": {"Fish": fish, "Places": [*sites[:2], ["B", "east", 700500]]}}, "replace")
    assert f"sheet={page.sheet('Places').key}&amp;line=3" in screen(page.project, {"step": "problems"})


@pytest.mark.slow
@settings(max_examples=15)
@given(st.sampled_from([TUTORIAL, LONG]), st.lists(st.tuples(st.integers(0, 6), st.integers(0, 7)), max_size=4))
def test_any_choice_takes_effect_leaves_other_roles_alone_and_can_be_undone(tmp_path_factory, text, choices):
    page = Page(tmp_path_factory.mktemp("choices"))
    page.drop({"a.csv": text})
    guessed = page.project.text()
    for at, choice in choices:
        role = ["", "site", "date", "year", "species", "pass", "area", "counts"][choice]
        before = roles_of(reading.layout(page.project, page.sheet()), "catches")
        page.do("column", sheet=page.sheet().key, at=at, value=role)
        after = roles_of(reading.layout(page.project, page.sheet()), "catches")
        assert after.get(at, [""]) == [role]
        assert all(roles == before.get(one) or roles == ["counts"] for one, roles in after.items() if one != at)
    assert all(screen(page.project, {"step": step}) for step in STEPS)
    while page.project.can_undo:
        page.do("undo")
    assert page.project.text() == guessed


@pytest.mark.parametrize(
    "other",
    [
        "A,08/13/2024,salmon,fry,2",
        "A,08/13/2024,trout,fry,1",
        "A,08/13/2024,salmon,parr,1",
        "A,08/13/2025,salmon,fry,1",
    ],
)
@pytest.mark.parametrize("action", ["exclude", "correct"])
def test_a_correction_does_not_fall_on_another_row_that_moves_to_its_line(page, other, action):
    header, row, other = "Site,Date,Species,Stage,Pass,Count\n", "A,08/13/2024,salmon,fry,1,8\n", f"{other},8\n"
    page.drop({"a.csv": header + row + other})
    page.do("correct", sheet=page.sheet().key, line=2, action=action, reason="A slip", **{"cell-5": "80"})
    assert any("A slip" in one.problem and one.line == 2 for one in reading.examination(page.project).problems)
    page.drop({"a.csv": header + other + row}, "replace")
    assert sum(page.fish().values()) == 16
    assert any("matches no row" in one.problem for one in reading.examination(page.project).problems)
