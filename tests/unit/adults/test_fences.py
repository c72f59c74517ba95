import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from salmostat.adults.in_season import best_threshold, hits_when_left_out

JULY = [10, 20, 30, 40, 60, 70, 80, 90]
SPAWNERS = [100, 100, 100, 300, 100, 300, 300, 300]


def project(extra=()):
    years = range(2010, 2018)
    rows = [
        (f"{year}-{day}", n)
        for year, july in zip(years, JULY, strict=True)
        for day, n in (("07-31", july), ("10-01", 50))
    ]
    counts = pd.DataFrame([*rows, *extra], columns=["date", "count"]).assign(river="R", fence="F", size="large")
    runs = pd.DataFrame({"river": "R", "year": years, "size": "large", "returns": 400, "spawners": SPAWNERS})
    return {"fence_counts": counts, "adult_runs": runs}


@given(st.lists(st.tuples(st.integers(0, 20), st.booleans()), min_size=2, max_size=15))
def test_no_threshold_between_the_counts_does_better(years):
    counts, good = (np.array(values) for values in zip(*years, strict=True))
    hits = ((counts > best_threshold(counts, good)) == good).sum()
    assert all(hits >= ((counts > cut) == good).sum() for cut in range(counts.min(), counts.max()))


def test_leaving_years_out_shows_that_a_rule_fitted_to_noise_is_no_good():
    rng = np.random.default_rng(0)
    trials = [(rng.random(12), rng.random(12) < 0.5) for _ in range(100)]
    assert np.mean([((counts > best_threshold(counts, good)) == good).mean() for counts, good in trials]) > 0.6
    assert np.mean([hits_when_left_out(*trial) / 12 for trial in trials]) < 0.55


def test_hits_and_misses_and_a_season_under_way(analyse):
    run = analyse(**project([("2018-07-20", 30), ("2018-08-02", 70)]))
    rule = run.in_season_rules.set_index("review").loc["07-31"]
    assert rule[["target", "threshold", "good_hits", "good_misses", "poor_hits", "false_alarms"]].tolist() == [
        200,
        65,
        3,
        1,
        4,
        0,
    ]
    now = run.in_season_record.query("year == 2018")
    assert now[["review", "count", "call"]].to_numpy().tolist() == [["07-31", 30, "poor"]]
    assert run.adult_series.query("measure == 'count'")["year"].max() == 2017


def test_a_review_date_not_yet_reached_gets_no_call(analyse):
    run = analyse(**project([("2018-07-01", 5), ("2018-07-20", 30)]))
    assert 2018 not in set(run.in_season_record["year"])


def test_run_timing(analyse):
    row = analyse(**project()).run_timing.set_index("year").loc[2012]
    assert [f"{row[name]:%m-%d}" for name in ("date_25", "date_50", "date_75")] == ["07-31", "10-01", "10-01"]
    assert row["first_season_percent"] == 37.5


def test_a_running_total_is_noticed(analyse):
    counts = pd.DataFrame({"date": pd.date_range("2020-06-01", periods=30), "count": np.arange(30) * 3})
    assert "look like a running total" in analyse(fence_counts=counts.assign(river="R", fence="F", size="large")).said


def test_a_season_cut_short_has_no_total_and_does_not_hide_one_under_way(analyse):
    files = project([("2018-07-01", 5), ("2018-07-20", 30)])
    files["fence_counts"] = files["fence_counts"].query("date != '2012-10-01'")
    run = analyse({"adults": {"good_year": {"R": {"big": 5}}}}, **files)
    assert set(range(2010, 2019)) - set(run.adult_series.query("measure == 'count'")["year"]) == {2012, 2018}
    assert "taken as cut short" in run.said
    assert "size group 'big', which no fence" in run.said
