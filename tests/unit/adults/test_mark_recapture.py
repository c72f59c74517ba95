import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from salmostat.adults.mark_recapture import Experiment, estimate, poolings, resample
from salmostat.simulate.adults import tag_records

ESTIMATORS = ["schaefer", "darroch", "petersen"]
HEAD = "river,year,branch,season,tagged,catch,A early,A late\n"
SOUND = "Good,2020,A,early,200,300,20,5\nGood,2020,A,late,100,200,0,15\n"
FAST = {"adults": {"resamples": 1000}}


def experiment(tagged, catch, recaptures, branches="AAAA"):
    release, recovery = ([(branches[at], str(at)) for at in range(len(side))] for side in (tagged, catch))
    return Experiment(release, recovery, *(np.array(values, float) for values in (tagged, catch, recaptures)))


def test_darroch_recovers_the_truth_from_expected_counts():
    fish, tagged, efficiency = np.array([5000, 9000]), np.array([500, 300]), np.array([0.05, 0.2])
    moves = np.array([[0.7, 0.3], [0.1, 0.9]])
    tags = experiment(tagged, fish @ moves * efficiency, tagged[:, None] * moves * efficiency)
    assert estimate(tags, "darroch") == pytest.approx(fish @ moves)
    assert estimate(tags, "darroch", tag_loss=0.1) == pytest.approx(0.9 * fish @ moves)


def test_a_stratum_without_recaptures_joins_its_own_branch():
    tags = experiment([100] * 4, [200] * 4, np.diag([10, 20, 0, 5]), branches="AABB")
    for estimator in ESTIMATORS[:2]:
        assert poolings(tags, estimator)[0].recovery == [[0], [1], [2, 3]]
        assert estimate(tags, estimator) == pytest.approx([2000, 1000, 8000, 8000])


@pytest.mark.parametrize("recaptures", [[[10, 10], [5, 5]], [[10, 20], [20, 1]], [[1000, 999], [999, 1000]]])
def test_darroch_pools_a_singular_or_impossible_matrix(recaptures):
    tags = experiment([2000, 50000] if recaptures[0][1] == 20 else [2000, 2000], [3000, 3000], recaptures)
    assert estimate(tags, "darroch") == pytest.approx(estimate(tags, "petersen"))


@given(arrays(int, st.tuples(st.integers(1, 4), st.integers(1, 4)), elements=st.integers(0, 6)), st.integers(0, 300))
def test_any_matrix_gives_finite_draws_of_at_least_the_catch(recaptures, extra):
    assume(recaptures.any())
    tags = experiment(recaptures.sum(axis=1) + 1 + extra, recaptures.sum(axis=0) + 1 + extra, recaptures, "ABAB")
    for estimator in ESTIMATORS:
        draws, _ = resample(tags, estimator, (0, 0.2), 50, np.random.default_rng(0))
        assert np.isfinite(draws).all()
        assert (draws >= tags.catch[:, None]).all()


def test_intervals_hold_the_truth_about_nine_times_in_ten():
    rng, fish, held = np.random.default_rng(3), np.array([6000, 3000]), 0
    fates = np.array([[0.8, 0.2], [0.2, 0.8]]) * [0.1, 0.15]
    fates = np.column_stack([fates, 1 - fates.sum(axis=1)])
    for _ in range(300):
        tagged = rng.binomial(fish, 0.1)
        kept = rng.binomial(tagged, 1 - rng.uniform(0, 0.2))
        recaptures, others = (rng.multinomial(n, fates)[:, :2] for n in (kept, fish - kept))
        tags = experiment(tagged, (recaptures + others).sum(axis=0), recaptures)
        low, high = np.quantile(resample(tags, "schaefer", (0, 0.2), 400, rng)[0].sum(axis=0), [0.05, 0.95])
        held += low <= fish.sum() <= high
    assert 0.86 <= held / 300 <= 0.95


def test_records_give_the_same_estimate_as_their_matrix(analyse):
    records = tag_records(
        pd.Series({"river": "R", "year": 2020, "small": 6000, "large": 3000}), np.random.default_rng(1)
    )
    from_records = analyse(FAST, tag_records=records)
    records["stratum"] = records["branch"] + np.where(records["date"].dt.month < 9, " early", " late")
    tagged, caught = (records[records["event"] == event] for event in ("tagged", "caught"))
    both = tagged.merge(caught, on="tag")
    matrix = pd.crosstab(both["stratum_x"], both["stratum_y"])
    matrix = matrix.assign(tagged=tagged["stratum"].value_counts(), catch=caught["stratum"].value_counts())
    matrix[["branch", "season"]] = [name.split() for name in matrix.index]
    from_matrix = analyse(FAST, tag_matrix=matrix.assign(river="R", year=2020))
    pd.testing.assert_frame_equal(from_records.return_estimators, from_matrix.return_estimators)
    returns = from_records.adult_returns.query("name == 'all'").set_index("size")
    assert returns.loc["small", "median"] / returns.loc["all", "median"] == pytest.approx(2 / 3, abs=0.03)


def test_odd_tags_are_reported_and_not_counted_as_recaptures(analyse):
    rows = [
        "2020-06-01,tagged,a,",
        "2020-06-01,tagged,b,",
        "2020-06-02,tagged,b,",
        "2020-06-01,caught,a,",
        "2020-06-05,caught,b,",
        "2020-06-06,caught,b,",
        "2020-06-06,caught,z,",
        "2020-06-06,caught,,7",
    ]
    run = analyse(FAST, tag_records="river,date,event,tag,count\n" + "".join(f"R,{row}\n" for row in rows))
    assert run.return_estimators["without_tag_loss"].tolist() == pytest.approx([2 * 10 / 1] * 3)
    for line, words in ((4, "already been put"), (5, "on or before"), (7, "recaptured before"), (8, "No row records")):
        assert any(f"line {line}," in problem and words in problem for problem in run.said.splitlines())


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (
            "Bad,2020,A,early,10,300,20,5\nBad,2020,A,late,9,90,0,1\n",
            "25 of this stratum's tags were recaptured, but 10",
        ),
        ("Bad,2020,A,early,100,3,20,0\n", "20 tags were recaptured in this stratum, but its catch is 3"),
        ("Bad,2020,A,early,100,300,0,0\n", "No tag was recaptured in Bad"),
        ("Bad,2020,B,early,100,300,4,\n", "no column 'B early'"),
    ],
)
def test_an_impossible_experiment_costs_only_its_river(analyse, rows, words):
    run = analyse(FAST, tag_matrix=HEAD + rows + SOUND)
    assert words in run.said
    assert not run.errors
    pd.testing.assert_frame_equal(run.adult_returns, analyse(FAST, tag_matrix=HEAD + SOUND).adult_returns)


def test_recaptures_in_a_stratum_with_no_row_are_not_dropped_in_silence(analyse):
    run = analyse(FAST, tag_matrix=HEAD + "Bad,2020,A,early,100,300,10,8\n" + SOUND)
    assert "column a_late" in run.said
    assert set(run.adult_returns["river"]) == {"Good"}


def test_pooling_is_reported(analyse):
    run = analyse(FAST, tag_matrix=HEAD + "R,2020,A,early,200,300,20,0\nR,2020,A,late,100,200,0,0\n")
    assert "a stratum has no recaptures. The Schaefer estimate pools tags from A early + A late" in run.said


def test_one_stratum_needs_only_a_recaptured_column(analyse):
    run = analyse(FAST, tag_matrix="river,year,tagged,catch,recaptured\nR,2020,100,500,25\n")
    assert run.return_estimators["without_tag_loss"].tolist() == [2000] * 3


def test_a_year_that_misses_a_branch_has_no_total(analyse):
    matrix = "river,year,branch,tagged,catch,recaptured\nR,2019,A,100,500,25\nR,2019,B,90,300,20\nR,2020,A,100,500,25\n"
    run = analyse(FAST, tag_matrix=matrix)
    assert set(run.adult_returns.query("year == 2020")["name"]) == {"A"}
    assert "No trap's catch covers B" in run.said


def test_the_seed_decides_the_draws(analyse):
    first, again, other = (analyse(FAST | {"seed": seed}, tag_matrix=HEAD + SOUND).adult_returns for seed in (4, 4, 5))
    assert first.equals(again)
    assert not first.equals(other)


def test_tags_in_a_branch_whose_trap_failed_do_not_inflate_the_other(analyse):
    run = analyse(FAST, tag_matrix="river,year,branch,tagged,catch,recaptured\nR,2020,A,200,300,20\nR,2020,B,400,,\n")
    assert run.return_estimators[["name", "without_tag_loss"]].to_numpy().tolist() == [["A", 3000]] * 3


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        ("branch,tagged,catch,A\nR,2020,,200,,20\nR,2020,A,,300,\n", "measure the whole river's run"),
        ("season,tagged,catch,recaptured\nR,2020,early,200,300,20\nR,2020,Total,200,300,20\n", "counted twice"),
    ],
)
def test_no_estimate_is_given_of_the_wrong_fish(analyse, matrix, words):
    run = analyse(FAST, tag_matrix=f"river,year,{matrix}", spawning_areas="river,branch,area\nR,A,1e6\nR,B,1e6\n")
    assert run.adult_returns.empty
    assert words in run.said


def test_two_recaptures_have_about_the_exact_upper_limit():
    draws, _ = resample(experiment([200], [900], [[2]]), "petersen", (0, 0), 20_000, np.random.default_rng(0))
    assert np.quantile(draws, 0.95) == pytest.approx(200 * 900 / 0.355, rel=0.15)  # the Poisson limit of a count of 2
