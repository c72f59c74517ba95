import json

import numpy as np
import pandas as pd
import pytest
from fishing import fished, fit, visits_table
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse, stats
from scipy.special import logit

from salmostat.capture.densities import site_densities
from salmostat.capture.limits import abundance_limits
from salmostat.capture.model import CaptureModel
from salmostat.capture.samples import sample_table, site_table
from salmostat.capture.source import stated_model
from salmostat.core.problems import Problems, SalmostatError
from salmostat.schema.config.juveniles import CaptureSettings


@pytest.fixture(scope="module")
def survey():
    rng = np.random.default_rng(1)
    table = visits_table(rng, 900, teams=14)
    effect = rng.normal(0, 0.4, 14)[pd.factorize(table["team"])[0]]
    samples = fished(rng, table, effect - table["altitude"] / 1000 + 0.4, -0.2, np.repeat([1, 1, 3] * 300, 2))
    return samples, fit(samples, "team + lifestage * pass + s(altitude)")[0]


def test_site_intervals_cover_the_fish_that_were_there(survey):
    samples, model = survey
    table = site_densities(samples, model, Problems())
    truth = samples["present"] / samples["area"]
    assert 0.88 < truth.between(table["lower"], table["upper"]).mean() < 0.96


@given(st.integers(0, 5000), st.floats(0.01, 1), st.floats(0, 1))
def test_limits_hold_the_estimate_and_never_fall_below_the_catch(count, p, se):
    caught = np.array([[p, p * (1 - se) + 0.01 * se]])
    lower, upper = abundance_limits(np.array([count], float), np.array([p]), caught, np.array([[0.3, 0.7]]))
    assert count <= lower[0] <= count / p <= upper[0] < np.inf


def test_with_a_known_probability_the_limits_are_negative_binomial():
    limits = abundance_limits(np.array([30.0]), np.array([0.6]), np.array([[0.6]]), np.ones((1, 1)))
    assert np.ravel(limits) == pytest.approx(30 + stats.nbinom.ppf([0.05, 0.95], 30.5, 0.6))


@pytest.mark.slow
def test_model_error_matches_draws_of_the_coefficients(survey):
    samples, model = survey
    rows = samples.iloc[:12]
    drawn = []
    for beta in np.random.default_rng(2).multivariate_normal(model.logit.beta, model.logit.covariance, 400):
        other = model.logit.model_copy(update={"coefficients": dict(zip(model.logit.coefficients, beta, strict=True))})
        drawn.append(np.log(model.model_copy(update={"logit": other}).predict(rows).p_cum))
    prediction = model.predict(rows)
    assert prediction.log_se() == pytest.approx(np.std(drawn, axis=0), rel=0.12)
    assert prediction.variance(sparse.csr_array(np.ones((1, 12))))[0] == pytest.approx(np.sum(drawn, 1).var(), rel=0.2)


def test_an_unseen_team_gets_the_average_effect_and_more_variance(survey):
    samples, model = survey
    teams = [*sorted(samples["team"].unique()), "newcomers"]
    rows = samples.iloc[[0] * len(teams)].assign(team=teams).reset_index(drop=True)
    problems = Problems()
    table = site_densities(rows, model, problems)
    assert logit(table["p_first"].iloc[-1]) == pytest.approx(logit(table["p_first"][:-1]).mean())
    assert model.predict(rows).log_se().argmax() == len(teams) - 1
    assert ["newcomers" in problem.problem for problem in problems] == [True]


def test_a_missing_number_takes_the_average_effect_and_a_missing_area_costs_only_the_density(survey):
    samples, model = survey
    rows = samples.iloc[:6].assign(altitude=[np.nan, np.nan, 100, 100, 9000, 9000], area=[99, 99, np.nan, 99, 99, 99])
    problems = Problems()
    table = site_densities(rows, model, problems)
    assert table["density"][:4].isna().tolist() == [False, False, True, False]
    assert table["p_source"][:4].tolist() == ["simpler model", "simpler model", "model", "model"]
    average = samples.loc[samples["passes"] > 1, "altitude"].mean()
    assert table["p_cum"][:2].tolist() == pytest.approx(model.predict(rows[:2].assign(altitude=average)).p_cum)
    assert table["p_cum"][2] > 0
    assert [(problem.line, problem.column) for problem in problems][:2] == [(2, "altitude"), (4, "altitude")]


def test_a_saved_model_predicts_as_the_fitted_one(survey, tmp_path):
    samples, model = survey
    model.save(tmp_path / "model.json")
    loaded = CaptureModel.load(tmp_path / "model.json")
    pd.testing.assert_frame_equal(
        site_densities(samples, loaded, Problems()), site_densities(samples, model, Problems())
    )


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda saved: saved.update(format_version=3), "Upgrade"),
        (lambda saved: saved.pop("format"), "does not name"),
        (lambda saved: saved["logit"]["covariance"].pop(), "covariance"),
        (lambda saved: saved["logit"].update(formula="open('x')"), "not a term"),
        (lambda saved: saved["logit"]["bases"].pop("team"), "no basis for team"),
    ],
)
def test_a_damaged_model_is_refused(survey, tmp_path, damage, words):
    saved = survey[1].model_dump()
    damage(saved)
    (tmp_path / "model.json").write_text(json.dumps(saved))
    with pytest.raises(SalmostatError, match=words):
        CaptureModel.load(tmp_path / "model.json")


def test_a_stated_probability_is_used_on_every_pass(survey):
    rows = survey[0].iloc[2:6]
    model = stated_model(rows, CaptureSettings(probability={"fry": 0.5, "Parr": 0.6}, probability_se=0.05))
    assert model.predict(rows).p_cum == pytest.approx([0.5, 0.6, 0.875, 0.936])
    assert model.predict(rows).log_se()[:2] == pytest.approx([0.05 / 0.5, 0.05 / 0.6])


def test_samples_take_site_values_but_not_another_visits():
    catches = pd.DataFrame(
        {"visit": list("aabc"), "site": list("PPPQ"), "pass": [1, 2, 1, 1], "count": [5, 2, 3, 0], "area": np.nan}
    ).assign(species="trout", lifestage="fry", date=pd.Timestamp("2020-02-01"), warmth=[9, 9, np.nan, np.nan])
    sites = pd.DataFrame({"site": ["P", "Q"], "altitude": [10, np.nan], "area": 500.0})
    derived = pd.DataFrame({"site": ["P", "Q"], "altitude": [11.0, 22.0]})
    samples = sample_table(catches, site_table(sites, catches, derived))
    assert samples["altitude"].tolist() == [10, 10, 22]
    assert samples["area"].isna().all()
    assert samples["warmth"].isna().tolist() == [False, True, True]
    assert samples[["count", "passes", "doy"]].to_numpy().tolist() == [[7, 2, 32], [3, 1, 32], [0, 1, 32]]


def test_no_density_is_certain():
    p_cum = np.array([0.94, 0.999])
    lower, upper = abundance_limits(np.array([0.0, 3.0]), p_cum, p_cum[:, None], np.ones((2, 1)))
    assert (lower.tolist(), upper.tolist()) == ([0, 3], [1, 4])
