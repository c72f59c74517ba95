import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from steady_changes import changes_of

from salmostat.core.problems import Problems
from salmostat.status.condition import overall_trend, sac_condition, sac_surveys, trend

YEARS = (2018, 2019, 2021)
# Malcolm et al. (2023), The National Electrofishing Programme for Scotland (NEPS) 2021, Table 1. Crown copyright, OGL.
TABLE_1 = [
    ("Endrick", (2, 1, 3), "Unfavourable", "No Change", "Declining", "Declining"),
    ("Bladnoch", (2, 2, 3), "Unfavourable", "No Change", "No Change", "No Change"),
    ("Dee", (1, 1, 2), "Favourable", "Declining", "No Change", "Declining"),
    ("Moriston", (2, 3, 3), "Unfavourable", "Recovering", "No Change", "Recovering"),
    ("Naver & Mallart", (1, 1, 1), "Favourable", "Declining", "Declining", "Declining"),
    ("Oykel", (2, 2, 3), "Unfavourable", "No Change", "No Change", "No Change"),
    ("South Esk", (3, 2, 2), "Unfavourable", "No Change", "No Change", "No Change"),
    ("Spey", (1, 1, 2), "Favourable", "No Change", "Declining", "Declining"),
    ("Tay", (1, 1, 2), "Favourable", "Declining", "No Change", "Declining"),
    ("Teith", (3, 3, 3), "Unfavourable", "No Change", "Recovering", "Recovering"),
    ("Thurso", (1, 2, 2), "Favourable", "No Change", "Declining", "Declining"),
    ("Tweed", (2, 2, 2), "Favourable", "No Change", "No Change", "No Change"),
]
# The paper prints no densities, so these stand for each of its trends.
MEANS = {"Declining": (0.3, 0.2, 0.1), "Recovering": (0.1, 0.2, 0.3), "No Change": (0.3, 0.1, 0.2)}


def site(name="A", grades=(1, 1, 1), fry=MEANS["No Change"], parr=MEANS["No Change"], n=(5, 5, 5), **columns):
    shared = {"frame": "common", "species": "salmon", "scale": "sac", "name": name, "year": YEARS} | columns
    known = {"basis": "design", "n": n, "lower": 0.0, "upper": 1.0, "benchmark": 0.2}
    known |= {"benchmark_source": "sites", "frame_share": 1.0}
    stages = [pd.DataFrame(shared | known | {"lifestage": s, "mean": m}) for s, m in (("fry", fry), ("parr", parr))]
    return pd.concat(stages), pd.DataFrame(
        shared | {"overall": pd.array(grades, "Int64"), "benchmark_source": "sites", "overall_close": False}
    )


def assess(*sites, years=None, problems=None):
    estimates, grades = (pd.concat(tables, ignore_index=True) for tables in zip(*sites, strict=True))
    surveys = sac_surveys(estimates, grades, changes_of(estimates), "salmon", years, problems or Problems())
    return sac_condition(surveys, "salmon").set_index("name")


@pytest.mark.parametrize("row", TABLE_1, ids=lambda row: row[0])
def test_neps_2021_table_1(row):
    name, grades, _, fry, parr, _ = row
    found = assess(site(name, grades, MEANS[fry], MEANS[parr])).loc[name]
    assert tuple(found[["condition", "fry_trend", "parr_trend", "overall_trend"]]) == row[2:]


def test_conflicting_trends_are_no_change():
    assert overall_trend("Declining", "Recovering") == overall_trend("Recovering", "Declining") == "No Change"


def test_a_level_step_breaks_a_trend_and_one_survey_has_none():
    assert trend([0.2, 0, 0]) == "No Change"
    assert trend([0.2]) is None


@given(st.lists(st.floats(0, 5), min_size=2, max_size=6))
def test_running_time_backwards_reverses_the_trend(means):
    opposite = {"Declining": "Recovering", "Recovering": "Declining", "No Change": "No Change"}
    assert trend(means[::-1]) == opposite[trend(means)]


def test_destroyed_needs_every_survey_to_find_nothing():
    none, threes = (0, 0, 0), (3, 3, 3)
    found = assess(site("gone", threes, none, none), site("left", threes, none, (0.01, 0, 0)))
    assert found["condition"].to_dict() == {"gone": "Destroyed", "left": "Unfavourable"}
    assert "No salmon found in 2019 and 2021" in found.loc["left", "reason"]


def test_fish_outside_the_common_frame_mean_that_it_is_not_destroyed():
    found = assess(site("A", (3, 3, 3), (0, 0, 0), (0, 0, 0)), site("A", frame="surveyed"))
    assert found.loc["A", "condition"] == "Unfavourable"


def test_five_sites_are_needed_in_every_survey():
    unsampled = tuple(table[table["year"] != 2019] for table in site("missed"))
    found = assess(site("enough"), site("few", n=(9, 4, 9)), unsampled)
    assert found["condition"].to_dict() == {"enough": "Favourable", "few": "Not assessed", "missed": "Not assessed"}
    assert set(found.loc[["few", "missed"], "reason"]) == {"Fewer than five sites in 2019."}
    assert found.loc["few", ["fry_trend", "parr_trend", "overall_trend"]].isna().all()


def test_without_a_grade_a_site_is_never_favourable():
    found = assess(site("A", (1, None, 1), MEANS["Declining"]), site("B", (3, None, 1)))
    assert found["condition"].to_dict() == {"A": "Not assessed", "B": "Unfavourable"}
    assert found.loc["A", "overall_trend"] == "Declining"


def test_catches_with_no_life_stages_are_not_blamed_on_too_few_sites():
    estimates, grades = site()
    assert "both fry and parr" in assess((estimates.assign(lifestage="all"), grades)).loc["A", "reason"]


def test_other_frames_and_species_do_not_count():
    found = assess(site(), site(grades=(3, 3, 3), frame="surveyed"), site(grades=(3, 3, 3), species="trout"))
    assert found.loc["A", "condition"] == "Favourable"


def test_years_without_a_design_do_not_count_beside_designed_surveys():
    estimates, grades = site(grades=(3, 1, 1), n=(2, 5, 5))
    estimates["basis"] = np.where(estimates["year"] == 2018, "indicative", "design")
    assert assess((estimates, grades)).loc["A", "condition"] == "Favourable"


def test_the_surveys_can_be_chosen():
    problems = Problems()
    found = assess(site(grades=(3, 1, 1)), years=[2019, 2020, 2021], problems=problems)
    assert tuple(found.loc["A", ["condition", "fry_trend"]]) == ("Favourable", "Recovering")
    assert ["2020" in problem.problem for problem in problems] == [True]


def test_a_project_with_no_protected_sites_gets_an_empty_table():
    found = assess(site(scale="region"))
    assert found.empty
    assert "overall_trend" in found
