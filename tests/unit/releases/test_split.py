"""The split of a revision into its causes, and the comparison of tables."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_survey import SITES, catches, design, strata

from salmostat.capture.densities import site_results
from salmostat.capture.samples import sample_table, site_table
from salmostat.capture.source import fitted_model, stated_model
from salmostat.core.problems import Problems
from salmostat.models.linear_model import LinearModel
from salmostat.releases.differences import revised_catches, row_changes, setting_changes
from salmostat.releases.reproduce import compare
from salmostat.releases.split import PARTS, Assessment, revised_estimates, revised_grades
from salmostat.schema.config.juveniles import CaptureSettings, SurveySettings
from salmostat.status.assessment import FROM_DENSITIES, assess
from salmostat.status.benchmark_model import BenchmarkModel, FittedBenchmark
from salmostat.survey.estimates import Survey

pytestmark = pytest.mark.slow

PLACE = {"source_file": "made up", "source_line": 2}


def run(counts=None, p=0.5, upper_km=30, sites=SITES, benchmark=0.3, designed=True, formula=None):
    """An assessment of 2021, and its grades."""
    counts = catches(2021) if counts is None else counts
    counts = counts.assign(date=pd.to_datetime(counts["date"]), year=2021, visit=counts["site"], **PLACE)
    table = site_table(sites.assign(**PLACE), counts, None)
    samples = sample_table(counts, table)
    if formula:
        model, _ = fitted_model(samples, None, CaptureSettings(formula=formula), True, 1, Problems())
    else:
        model = stated_model(samples, CaptureSettings(probability=p))
    plan = (design(2021).assign(**PLACE), strata(2021).assign(frame_km=[upper_km, 10], region=None, **PLACE))
    survey = Survey(table, *(plan if designed else (None, None)), SurveySettings())
    at_sites = site_results(samples, model, Problems())
    found = samples.assign(**at_sites.table.assign(benchmark=benchmark, benchmark_source="sites")[FROM_DENSITIES])
    made = assess(found, model, at_sites.shared_errors, survey, BenchmarkModel(), None, Problems())
    return Assessment(made["estimates"], samples, model, survey), made["grades"]


@pytest.fixture(scope="module")
def old():
    return run()


@settings(max_examples=8)
@given(extra=st.sampled_from([0, 40]), p=st.sampled_from([0.5, 0.2]), km=st.sampled_from([30, 3]))
def test_each_change_shows_in_its_own_part_and_in_no_other(old, extra, p, km):
    counts = catches(2021)
    counts.loc[0, "count"] += extra
    table = revised_estimates(old[0], run(counts, p, km)[0])
    assert table[list(PARTS)].sum(axis=1).tolist() == pytest.approx((table["new_mean"] - table["old_mean"]).tolist())
    assert table[list(PARTS)].any().tolist() == [extra != 0, p != 0.5, km != 30, False]
    fry = table.query("scale == 'national' and lifestage == 'fry'").iloc[0]
    assert fry["from_data"] == pytest.approx(extra / 100 / (1 - 0.5**3) / 7 * 30 / 40)
    ratio = (1 - 0.5**3) / (1 - (1 - p) ** 3)
    assert fry["from_capture_model"] == pytest.approx((fry["old_mean"] + fry["from_data"]) * (ratio - 1))


def test_a_late_site_without_a_design_is_corrected_data():
    early = catches(2021).query("site != 'S13'")
    table = revised_estimates(run(early, sites=SITES[:13], designed=False)[0], run(designed=False)[0])
    assert (table["from_data"] != 0).tolist() == (table["name"] != "Upper").tolist()
    assert table["from_data"].tolist() == pytest.approx(table["change"].tolist())


def test_a_site_that_moves_to_another_region_is_a_change_of_weights(old):
    moved = SITES.assign(region=SITES["region"].mask(SITES["site"] == "S00", "Headwater"))
    table = revised_estimates(old[0], run(sites=moved)[0]).query("scale == 'region'").set_index("name")
    assert table.groupby("name")["status"].first().to_dict() == {
        "Headwater": "added",
        "Lower": "unchanged",
        "Upper": "revised",
    }
    assert table.loc["Upper", "from_weights"].tolist() == pytest.approx(table.loc["Upper", "change"].tolist())


def test_a_released_model_whose_column_has_gone_still_gives_a_split():
    before, _ = run(sites=SITES.assign(altitude=np.arange(14.0)), formula="altitude")
    table = revised_estimates(before, run()[0])
    assert table["from_capture_model"].tolist() == pytest.approx(table["change"].tolist())
    assert (table["change"] != 0).all()


def test_a_change_of_method_is_not_blamed_on_the_data(old):
    released = replace(old[0], estimates=old[0].estimates.assign(mean=old[0].estimates["mean"] + 0.01))
    table = revised_estimates(released, old[0])
    assert table["from_method"].tolist() == pytest.approx([-0.01] * len(table))
    assert not table[["from_data", "from_capture_model", "from_weights"]].any(axis=None)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"p": 0.05}, "capture model"),
        ({"benchmark": 0.03}, "benchmark"),
        ({"counts": catches(2021).query("site > 'S03'")}, "number of sites"),
    ],
)
def test_a_grade_names_its_cause(old, change, cause):
    new = run(**change)
    grades = revised_grades(revised_estimates(old[0], new[0]), old[1], new[1])
    upper = grades.query("scale == 'stratum' and name == 'Upper'").set_index("lifestage")
    assert upper.loc[["parr", "overall"], "cause"].tolist() == [cause, cause]
    assert upper.loc["parr", "old_grade"] == 3


def test_a_project_that_gains_its_first_catches(old):
    table = revised_estimates(None, old[0])
    assert set(table["status"]) == {"added"}
    assert revised_grades(table, None, old[1]).empty


def test_changed_samples_are_listed_with_their_passes(old):
    counts = catches(2021).query("site != 'S01'").copy()
    first = counts["count"][:3].tolist()
    counts.loc[1, "count"] = 99
    table = revised_catches(old[0].samples, run(counts)[0].samples)
    assert list(zip(table["site"], table["status"], strict=True)) == [("S00", "corrected"), *[("S01", "removed")] * 2]
    assert table["new_counts"][0] == f"{first[0]}, 99, {first[2]}"


def test_rows_are_compared_wherever_they_stand():
    table = pd.DataFrame({"site": ["a", "b", "b"], "value": [1.0, np.nan, np.nan], "source_line": [2, 3, 4]})
    assert row_changes(table, table[::-1].assign(source_line=9)) == ""
    assert row_changes(table, table[:2]) == "1 row fewer, from 3 to 2 in all"
    assert row_changes(table, table.fillna(0).assign(unit="m")) == "2 of 3 rows altered; column unit added"


def test_a_switch_that_is_turned_off_is_a_changed_setting():
    changes = setting_changes({"benchmark": {"fit": None}, "seed": 1}, {"benchmark": {"fit": False}, "seed": 0})
    assert [change[1:] for change in changes] == [
        ("benchmark.fit", "added", "false"),
        ("seed", "changed", "from 1 to 0"),
    ]


@pytest.mark.parametrize(("factor", "verdict"), [(1, "identical"), (1 + 1e-13, "equal"), (1 + 1e-6, "differs in mean")])
def test_a_rerun_is_held_to_nine_figures(tmp_path, factor, verdict):
    for name, scale in (("old", 1), ("new", factor)):
        pd.DataFrame({"name": ["a", None], "mean": [0.3 * scale, np.nan]}).to_parquet(tmp_path / f"{name}.parquet")
    assert compare(tmp_path / "old.parquet", tmp_path / "new.parquet", {}) == verdict


def test_zeros_that_an_earlier_method_dropped_are_a_change_of_method():
    counts = catches(2021)
    empty = counts["site"].isin(["S00", "S01", "S02"])
    counts = counts.assign(count=counts["count"].mask(empty, 0), area=counts["area"].mask(empty))
    (dropped, grades), (today, regraded) = run(counts[~empty]), run(counts)
    table = revised_estimates(replace(today, estimates=dropped.estimates, method=1), today)
    assert (table["change"] < 0).tolist() == (table["name"] != "Lower").tolist()
    assert table["from_method"].tolist() == pytest.approx(table["change"].tolist())
    assert set(revised_grades(table, grades, regraded)["cause"]) == {"method"}  # Upper had four sites, and no grade


@pytest.mark.parametrize(("restated", "cause"), [(0.03, "method"), (0.3, "benchmark")])
def test_a_fitted_benchmark_is_blamed_on_the_method_only_if_the_old_data_now_give_it(old, restated, cause):
    def fitted(level):
        model = LinearModel(formula="1", coefficients={"intercept": np.log(level)}, covariance=[[0]], bases={})
        about = {"species": "salmon", "visits": 30, "overdispersion": 1, "reference": {}, "max_uca": 250}
        return BenchmarkModel(fits=[FittedBenchmark(lifestage="parr", log_density=model, **about)])

    new = replace(run(benchmark=0.03)[0], fitted=fitted(0.03))
    table = revised_estimates(replace(old[0], fitted=fitted(restated), method=1), new)
    assert set(table.loc[table["lifestage"] == "parr", "grade_cause"].dropna()) == {cause}
