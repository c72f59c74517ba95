"""Each way of fishing has its own estimator, and whatever was measured gives a result."""

import numpy as np
import pandas as pd
import pytest
from fishing import fished, fit, visits_table, with_counts
from scipy import stats

from salmostat.capture.densities import site_densities, site_results, without_lone_zeros
from salmostat.capture.mark_recapture import chapman
from salmostat.capture.model import CaptureModel
from salmostat.capture.removal import removal_estimates
from salmostat.capture.source import stated_model
from salmostat.core.problems import Problems
from salmostat.schema.config.juveniles import CaptureSettings

NAN = np.nan


def fry(counts, **columns):
    table = visits_table(np.random.default_rng(0), len(counts))[::2].reset_index(drop=True)
    return with_counts(table, counts).assign(**{"area": 100.0} | columns)


def at_a_half(samples):
    problems = Problems()
    found = site_results(samples, stated_model(samples, CaptureSettings(probability=0.5)), problems)
    return found, "\n".join(map(str, problems))


def test_each_method_has_its_own_estimator():
    samples = fry(
        [[40, 20], [100, 90], [30, NAN], [30, NAN]],
        method=["removal", "mark_recapture", "timed", "count"],
        recaptured=[NAN, 12, NAN, NAN],
        seconds=[600, NAN, 300, 60],
        length=50.0,
    )
    table = at_a_half(samples)[0].table
    expected = {
        "abundance": [80, 706, NAN, NAN],
        "density": [0.8, 7.06, NAN, NAN],
        "per_100m": [160, 1412, NAN, NAN],
        "per_minute": [NAN, NAN, 6, NAN],
        "p_cum": [0.75, NAN, NAN, NAN],
    }
    pd.testing.assert_frame_equal(table[list(expected)], pd.DataFrame(expected))


def test_only_removals_inform_the_capture_model():
    samples = fry([[79, 28], [20, 90], [5, 50]], method=["removal", "mark_recapture", "count"], recaptured=4)
    assert fit(samples)[0].predict(samples).p_first[0] == pytest.approx(1 - 28 / 79)


def test_removal_estimates_are_of_removals_alone_and_include_a_timed_sweep_before_them():
    rows = [("sweep", "timed", None, 1, 1, 100), ("marks", "mark_recapture", None, 2, 1, 50)]
    rows += [("marks", "mark_recapture", None, 2, 2, 20)]
    for visit, follows in (("after", "sweep"), ("alone", None)):
        rows += [(visit, "removal", follows, 3, number, count) for number, count in enumerate([77, 50, 37], 1)]
    catches = pd.DataFrame(rows, columns=["visit", "method", "follows", "passes", "pass", "count"])
    catches = catches.join(fry([[0]]).drop(columns=catches.columns, errors="ignore")).ffill().assign(**catches)
    found = removal_estimates(catches, Problems()).query("method == 'zippin'").set_index("visit")
    assert found[["abundance", "lower"]].T.to_dict("list") == {"after": [338, 295], "alone": [238, 195]}


@pytest.mark.parametrize(("marked", "caught", "again"), [(100, 90, 12), (20, 18, 4), (30, 25, 24), (9, 40, 1)])
def test_mark_recapture_limits_are_those_of_the_hypergeometric_likelihood(marked, caught, again):
    fish = np.arange(marked + caught - again, 20_000)
    loglik = stats.hypergeom.logpmf(again, fish, marked, caught)
    likely = fish[2 * (loglik.max() - loglik) <= stats.chi2.ppf(0.9, 1)]
    _, lower, upper = chapman(*np.array([[marked], [caught], [again]], dtype=float))
    assert (lower[0], upper[0]) == (likely[0], likely[-1])


@pytest.mark.parametrize(("present", "p"), [(60, 0.4), (300, 0.2), (2000, 0.15)])
def test_mark_recapture_limits_hold(present, p):
    rng = np.random.default_rng(1)
    marked, caught = rng.binomial(present, p, (2, 3000))
    again = rng.hypergeometric(marked, present - marked, caught)
    estimate, lower, upper = chapman(marked * 1.0, caught * 1.0, again * 1.0)
    assert (lower >= marked + caught - again).all()
    assert 0.87 < np.mean((lower <= present) & ~(upper < present)) < 0.93
    assert estimate.mean() == pytest.approx(present, rel=0.02)


@pytest.mark.parametrize(
    ("counts", "again", "abundance", "words"),
    [
        ([20, 20], 0, 440, "no upper limit"),
        ([20, 20], NAN, NAN, "recaptures is blank"),
        ([5, 20], 6, NAN, "more than were marked"),
        ([20], NAN, NAN, "exactly two runs"),
        ([20, 20, 20], 5, NAN, "exactly two runs"),
    ],
)
def test_doubtful_mark_recapture_is_reported(counts, again, abundance, words):
    found, said = at_a_half(fry([counts], method="mark_recapture", recaptured=again))
    np.testing.assert_array_equal(found.table.loc[0, ["abundance", "upper"]].astype(float), [abundance, NAN])
    assert words in said


def test_a_zero_is_a_zero_whatever_is_missing():
    methods = ["removal", "removal", "mark_recapture", "count", "timed"]
    samples = fry([[9, NAN], [0, NAN], [0, 0], [0, NAN], [0, NAN]], method=methods, area=NAN)
    table = site_densities(samples, CaptureModel.blank(), Problems())
    for column in ("density", "lower", "abundance", "per_100m"):
        np.testing.assert_array_equal(table[column], [NAN, 0, 0, NAN, NAN])
    np.testing.assert_array_equal(without_lone_zeros(table.assign(year=2020))["density"], [NAN, NAN, 0, NAN, NAN])


@pytest.mark.parametrize("catches", [[3, 3, 2], [2, 2, 1], [4, 3, 3]])
def test_a_sample_whose_own_probability_fails_takes_that_of_a_simpler_model(catches):
    rng = np.random.default_rng(2)
    samples = fished(rng, visits_table(rng, 30).assign(team="A"), 0.3)
    odd = with_counts(samples[:2].assign(team="B"), [catches, [0, 0, 0]])
    samples = pd.concat([odd, samples[2:]])
    found = site_results(samples, fit(samples, "team + lifestage")[0], Problems())
    assert found.table["p_source"].tolist() == ["simpler model"] * 2 + ["model"] * 58
    assert found.table["p_cum"][:2].tolist() == pytest.approx(fit(samples, "lifestage")[0].predict(odd).p_cum)
    assert (found.shared_errors["e0"] > 0).tolist() == [True] + [False] * 59


def test_a_probability_fitted_as_one_gives_way_to_a_simpler_model():
    table = visits_table(np.random.default_rng(0), 3).assign(team=[*"AABBBB"])
    samples = with_counts(table, [[40, 20], [6, 3], [60, 30], [2, 0], [9, NAN], [4, NAN]])
    found = site_densities(samples, fit(samples, "team * lifestage")[0], Problems())
    assert found["abundance"][4:].tolist() == pytest.approx([18, 4 / (1 - 53 / 108)])


@pytest.mark.parametrize(
    ("fish", "formula"),
    [(0.05, "1"), (0.4, "re(team)"), (1, "lifestage + pass + re(team) + year + altitude")],
)
def test_the_default_formula_counts_fish_and_not_visits(fish, formula):
    rng = np.random.default_rng(3)
    assert fit(fished(rng, visits_table(rng, 200), 0.2, fish=fish))[0].logit.formula == formula


def paired(rng, pairs, others, follows=False):
    """Timed catches of five minutes, each fish a minute standing for 0.1 per m²; then one pass at the first `pairs`."""
    truth = rng.gamma(2, 0.25, pairs + others)
    present = rng.poisson(200 * truth)
    taken = rng.binomial(present, rng.beta(6, 18, len(truth)))
    timed = fry(taken[:, None], method="timed", seconds=300.0, area=200.0, truth=present / 200)
    left = (present - taken * follows)[:pairs]
    passes = with_counts(timed[:pairs], rng.binomial(left, 0.5)[:, None]).assign(method="removal", seconds=NAN)
    passes = passes.assign(visit=passes["visit"] + " passes", follows=passes["visit"] if follows else None)
    return pd.concat([timed, passes], ignore_index=True)


@pytest.mark.parametrize("follows", [False, True])
def test_the_calibration_is_the_ratio_of_density_to_catch_rate(follows):
    samples = paired(np.random.default_rng(4), 12, 5, follows)
    found, _ = at_a_half(samples)
    timed, passes = samples["count"][:12].to_numpy(), samples["count"][17:].to_numpy()
    density = (2 * passes + timed * follows) / 200
    slope = density.sum() / (timed / 5).sum()
    assert found.table["density"].tolist() == pytest.approx([*(slope * samples["count"][:17] / 5), *density])
    assert (found.exposure * found.table["density"]).tolist() == pytest.approx(samples["count"].tolist())
    assert (found.shared_errors["e0"][17:] == 0).all()


@pytest.mark.slow
def test_calibrated_intervals_and_the_shared_error_hold():
    rng, held, covered = np.random.default_rng(5), [], []
    for _ in range(100):
        samples = paired(rng, 15, 100, follows=True)
        found, new = at_a_half(samples)[0], slice(15, 115)
        held.append(samples["truth"].between(found.table["lower"], found.table["upper"])[new].mean())
        relative = found.shared_errors["e0"].sum() / found.table["per_minute"].sum()
        covered.append(abs(found.calibration["slope"][0] - 0.1) < 1.645 * relative)
    assert 0.86 < np.mean(held) < 0.95
    assert 0.84 < np.mean(covered) < 0.98


@pytest.mark.parametrize(
    ("change", "status"),
    [
        (lambda table: table.drop(index=range(17, 25)), "too_few_pairs"),
        (lambda table: table.assign(date=table["date"] + pd.to_timedelta(table.index, "D")), "too_few_pairs"),
        (lambda table: table.assign(area=NAN), "too_few_pairs"),
        (lambda table: table.assign(count=table["count"].mask(table["method"] == "timed", 9)), "no_relation"),
    ],
)
def test_without_enough_good_pairs_timed_visits_keep_only_their_rate(change, status):
    found, said = at_a_half(change(paired(np.random.default_rng(4), 12, 5)))
    assert found.calibration["status"].tolist() == [status]
    assert found.table[:17][["density", "per_minute"]].count().tolist() == [0, 17]
    assert found.shared_errors.columns.empty
    assert "could not be calibrated" in said


def test_undated_visits_pair_by_year_and_a_blank_time_costs_only_the_rate():
    samples = paired(np.random.default_rng(4), 12, 5).assign(date=pd.NaT)
    samples.loc[[15, 16], "seconds"] = [0, NAN]
    samples.loc[16, "count"] = 0
    found, _ = at_a_half(samples)
    assert found.calibration["pairs"].tolist() == [12]
    np.testing.assert_array_equal(found.table.loc[[15, 16], ["density", "per_minute"]], [[NAN, NAN], [0, NAN]])
