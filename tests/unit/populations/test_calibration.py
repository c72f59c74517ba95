import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from salmostat.core.problems import Problems
from salmostat.models.calibration_line import fit_line
from salmostat.populations.calibration import calibrate


def timed(counts, closed=(), seconds=360.0, lifestage="fry"):
    table = pd.DataFrame({"site": [f"S{i:02}" for i in range(len(counts))], "count": pd.array(counts, dtype="Int64")})
    return table.assign(
        date=pd.Timestamp("1998-09-01"),
        species="salmon",
        lifestage=lifestage,
        seconds=seconds,
        closed_density=pd.Series(closed, dtype=float),
        source_file="timed.csv",
        source_line=table.index + 2,
    )


def test_an_exact_line_is_recovered_per_180_seconds():
    lines, samples = calibrate(timed([2, 10, 20, 40, 60, 30, 80], [0.05, 0.13, 0.23, 0.43, 0.63]), None, Problems())
    assert lines.loc[0, ["pairs", "intercept", "slope", "r_squared"]].tolist() == pytest.approx([5, 0.03, 0.02, 1])
    assert samples["density"].tolist()[-2:] == pytest.approx([0.33, 0.83])
    assert samples["status"].tolist()[-2:] == ["ok", "extrapolated"]


def test_closed_sites_come_from_multi_pass_visits_of_the_same_day():
    table = timed([5, 10, 20, 40, 60, 30, 30])
    modelled = table.assign(density=[0.05, 0.1, 0.2, 0.4, 0.6, 9, 9], passes=[3, 3, 2, 3, 3, 1, 3])
    modelled.loc[6, "date"] = pd.Timestamp("1998-09-02")
    lines, _ = calibrate(table, modelled, Problems())
    assert lines.loc[0, ["pairs", "slope"]].tolist() == pytest.approx([5, 0.02])


def test_an_absent_row_is_a_zero_and_a_blank_is_not():
    problems = Problems()
    _, samples = calibrate(
        pd.concat([timed([4, None, 6]), timed([9], lifestage="parr")], ignore_index=True), None, problems
    )
    assert samples[["site", "lifestage", "count"]].to_numpy().tolist() == [
        ["S00", "fry", 4],
        ["S00", "parr", 9],
        ["S01", "parr", 0],
        ["S02", "fry", 6],
        ["S02", "parr", 0],
    ]
    assert [(problem.line, problem.column) for problem in problems if problem.line] == [(3, "count")]


@pytest.mark.parametrize(
    ("closed", "status"),
    [
        ([0.1, 0.2, 0.3, 0.4], "too_few_pairs"),
        ([0.6, 0.5, 0.4, 0.3, 0.2, 0.1], "no_relation"),
        ([0.3, 0.5, 0.2, 0.4, 0.3, 0.4], "no_relation"),
        ([0] * 6, "no_relation"),
    ],
)
def test_no_line_means_no_densities_and_a_warning(closed, status):
    problems = Problems()
    lines, samples = calibrate(timed([5, 10, 15, 20, 25, 30], closed), None, problems)
    assert lines["status"].tolist() == [status] and samples["density"].isna().all()
    assert [problem.severity for problem in problems] == ["warning"]


@pytest.mark.parametrize(("pairs", "swept_m2"), [(7, 60), (44, 30), (20, 5)])
def test_prediction_intervals_cover_sparse_and_dense_sites_alike(pairs, swept_m2):
    rng = np.random.default_rng(1)
    covered = []
    for _ in range(80):
        density, effort = rng.lognormal(-1.2, 0.9, pairs + 100), rng.uniform(1.5, 3.5, pairs + 100)
        rate = rng.poisson(density * swept_m2 * effort * rng.lognormal(0, 0.25, len(effort))) / effort
        if line := fit_line(rate[:pairs], effort[:pairs], density[:pairs]):
            _, lower, upper = line.predict(rate[pairs:], effort[pairs:]).T
            inside = (lower <= density[pairs:]) & (density[pairs:] <= upper)
            covered.append(inside[np.argsort(rate[pairs:])].reshape(2, -1).mean(axis=1))
    assert len(covered) > 70
    assert np.mean(covered, axis=0) == pytest.approx([0.95, 0.95], abs=0.035)


@given(st.lists(st.tuples(st.integers(0, 300), st.integers(0, 200), st.integers(30, 3000)), min_size=5, max_size=15))
def test_limits_are_ordered_and_never_negative(visits):
    counts, closed, seconds = np.array(visits).T
    _, samples = calibrate(timed(counts, closed / 100 + counts / seconds, seconds.astype(float)), None, Problems())
    found = samples[samples["status"] != "not_calibrated"]
    assert ((found["lower"] >= 0) & (found["lower"] <= found["density"]) & (found["density"] < found["upper"])).all()
