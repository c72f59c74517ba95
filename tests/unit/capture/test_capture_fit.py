import numpy as np
import pandas as pd
import pytest
from fishing import fished, fit, visits_table, with_counts
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize
from scipy.special import expit, logsumexp

from salmostat.capture.densities import site_densities
from salmostat.capture.effects import capture_effects, capture_residuals
from salmostat.capture.likelihood import Likelihood, Removals
from salmostat.capture.samples import counts_of
from salmostat.core.problems import Problems, SalmostatError


def literal_loglik(counts, eta1, eta2):
    """The definition, one pass at a time."""
    counts = [count for count in counts if not np.isnan(count)]
    p = [expit(eta1)] + [expit(eta2)] * (len(counts) - 1)
    pi = np.array([p[i] * np.prod(1 - np.array(p[:i])) for i in range(len(p))])
    return np.dot(counts, np.log(pi)) - sum(counts) * np.log(pi.sum())


@given(st.lists(st.integers(0, 200), min_size=2, max_size=8), st.floats(-4, 4), st.floats(-4, 4))
def test_likelihood_and_derivatives_follow_the_definition(counts, a, b):
    here = Likelihood(Removals.of(np.array([counts], dtype=float)), np.array([a]), np.array([b]))
    h = 1e-3

    def f(i, j):
        return literal_loglik(counts, a + i * h, b + j * h)

    assert here.values[0] == pytest.approx(f(0, 0), abs=1e-8)
    slopes = [(f(1, 0) - f(-1, 0)) / 2 / h, (f(0, 1) - f(0, -1)) / 2 / h]
    assert np.ravel(here.slopes()) == pytest.approx(slopes, abs=1e-3)
    across = (f(1, 1) - f(1, -1) - f(-1, 1) + f(-1, -1)) / 4
    second = np.array([f(1, 0) - 2 * f(0, 0) + f(-1, 0), across, f(0, 1) - 2 * f(0, 0) + f(0, -1)]) / h**2
    assert np.ravel(here.curvatures()) == pytest.approx(-second, abs=1e-3)


def test_two_passes_give_the_seber_le_cren_estimate():
    samples = with_counts(visits_table(np.random.default_rng(0), 1), [[79, 28], [0, 0]])
    model, _ = fit(samples, "1")
    table = site_densities(samples, model, Problems())
    assert table["density"][0] * table["area"][0] == pytest.approx(79**2 / (79 - 28))


def test_newton_finds_the_optimum_of_a_general_optimiser_with_up_to_six_passes():
    rng = np.random.default_rng(1)
    table = visits_table(rng, 25)
    parr, altitude = (table["lifestage"] == "parr").to_numpy(), table["altitude"].to_numpy() / 500
    samples = fished(rng, table, 0.5 * parr - altitude, -0.3, np.repeat(rng.integers(2, 7, 25), 2))
    model, _ = fit(samples, "lifestage + altitude + pass")

    def cost(b):
        eta = b[0] + b[1] * parr + b[2] * altitude
        return -sum(literal_loglik(row, e, e + b[3]) for row, e in zip(counts_of(samples), eta, strict=True))

    best = optimize.minimize(cost, np.zeros(4))
    assert model.fit.loglik == pytest.approx(-best.fun, abs=1e-6)
    assert model.logit.coefficients["pass[later]"] == pytest.approx(best.x[3], abs=1e-4)


def test_sparse_factors_give_the_fit_of_separate_teams():
    rng = np.random.default_rng(3)
    samples = fished(rng, visits_table(rng, 300, teams=15), 0.2)
    model, _ = fit(samples, "team * lifestage * pass")
    apart = sum(fit(rows, "lifestage * pass")[0].fit.loglik for _, rows in samples.groupby("team"))
    assert model.fit.loglik == pytest.approx(apart, abs=1e-6)


def test_dispersion_is_near_one_without_visit_effects_and_inflates_errors_with_them():
    rng = np.random.default_rng(4)
    table = visits_table(rng, 600)
    plain, _ = fit(fished(rng, table, 0.0, fish=150), "1")
    noisy, _ = fit(fished(rng, table, np.repeat(rng.normal(0, 0.4, 600), 2), fish=150), "1")
    assert plain.fit.dispersion_between == pytest.approx(1, abs=0.15)
    assert noisy.fit.dispersion_between > 4
    assert noisy.logit.covariance[0][0] / plain.logit.covariance[0][0] == pytest.approx(
        noisy.fit.dispersion_between / max(plain.fit.dispersion_between, 1), rel=0.15
    )


def test_random_effect_variance_matches_numerical_integration():
    rng = np.random.default_rng(5)
    table = visits_table(rng, 150, teams=30)
    team = pd.factorize(table["team"])[0]
    samples = fished(rng, table, 0.3 + rng.normal(0, 0.6, 30)[team])
    model, _ = fit(samples, "re(team)")
    fish, grid = Removals.of(counts_of(samples)), np.linspace(-4, 4, 801)
    by_team = np.array([np.bincount(team, Likelihood(fish, *[np.full(len(team), at)] * 2).values) for at in grid])

    def cost(x):
        prior = -((grid - x[0]) ** 2) / 2 / np.exp(x[1]) - x[1] / 2
        return -logsumexp(by_team + prior[:, None], axis=0).sum()

    exact = np.exp(optimize.minimize(cost, [0, -1], method="Nelder-Mead").x[1])
    assert model.logit.bases["re(team)"].variance == pytest.approx(exact, rel=0.03)
    assert 20 < model.fit.parameters < 30


def test_aliased_columns_are_named():
    rng = np.random.default_rng(6)
    samples = fished(rng, visits_table(rng, 60), 0.0).assign(feet=lambda t: t["altitude"] * 3.28 + 7)
    model, said = fit(samples, "altitude + feet")
    assert "cannot tell 'feet'" in said
    assert list(model.logit.coefficients) == ["intercept", "altitude"]


def test_pass_is_dropped_without_a_third_pass():
    rng = np.random.default_rng(7)
    model, said = fit(fished(rng, visits_table(rng, 60), 0.0, passes=2), "lifestage * pass")
    assert model.logit.formula == "lifestage"
    assert "no three-pass" in said


@pytest.mark.parametrize(("catches", "words"), [([2, 3, 5], "at 0"), ([5, 0, 0], "at 1")])
def test_a_separated_team_gets_the_average_effect(catches, words):
    rng = np.random.default_rng(8)
    samples = fished(rng, visits_table(rng, 80), 0.3)
    odd = with_counts(samples.iloc[:2].assign(team="odd"), [catches, catches])
    samples = pd.concat([odd, samples.iloc[2:]])
    model, said = fit(samples, "team")
    assert "Separation" in said
    assert "team 'odd'" in said
    assert words in said
    assert site_densities(samples, model, Problems())["p_first"][0] == pytest.approx(expit(0.3), abs=0.03)


@pytest.mark.parametrize("catches", [[2, 3, 5], [100, 75, 240], [4, 4, 4]])
def test_catches_that_do_not_fall_give_no_density(catches):
    samples = with_counts(visits_table(np.random.default_rng(0), 1), [catches, [0, 0, 0]])
    problems = Problems()
    np.testing.assert_array_equal(site_densities(samples, fit(samples)[0], problems)["density"], [np.nan, 0])
    assert any("no density" in problem.action for problem in problems)


def test_non_convergence_is_explained(monkeypatch):
    monkeypatch.setattr("salmostat.capture.likelihood.MAX_STEPS", 1)
    rng = np.random.default_rng(9)
    with pytest.raises(SalmostatError, match="did not converge"):
        fit(fished(rng, visits_table(rng, 20), 1.5), "lifestage")


def test_single_pass_catches_give_a_model_that_predicts_nothing():
    rng = np.random.default_rng(9)
    samples = fished(rng, visits_table(rng, 20), 0.0, passes=1)
    assert np.isnan(fit(samples)[0].predict(samples).p_cum).all()


def test_a_slip_in_a_column_of_numbers_is_not_taken_for_a_factor():
    rng = np.random.default_rng(10)
    samples = fished(rng, visits_table(rng, 40), 0.0).astype({"altitude": "str"})
    samples.loc[6:7, "altitude"] = "12O"
    with pytest.raises(SalmostatError, match=r"catches.csv, line 5, column altitude.*'12O'"):
        fit(samples, "altitude")
    with pytest.raises(SalmostatError, match="Did you mean 'gradient'"):
        fit(samples, "gradiant")


def test_an_island_is_linked_to_its_nearest_area():
    rng = np.random.default_rng(11)
    samples = fished(rng, visits_table(rng, 120), 0.0)
    samples["basin"] = np.array(list("ABCD"))[(samples["x"] // 2500).astype(int)]
    neighbours = pd.DataFrame({"name": ["A", "B"], "neighbour": ["B", "C"]})
    model, said = fit(samples, "mrf(basin, k=3)", neighbours)
    assert "'D'" in said
    assert "linked to 'C'" in said
    assert model.fit.parameters == 3
    with pytest.raises(SalmostatError, match="neighbours"):
        fit(samples, "mrf(basin, k=3)")


def test_the_default_formula_grows_with_the_data():
    rng = np.random.default_rng(12)
    assert fit(fished(rng, visits_table(rng, 5), 0.0))[0].logit.formula == "lifestage"
    assert fit(fished(rng, visits_table(rng, 200), 0.0))[0].logit.formula == (
        "lifestage + pass + team + year + s(altitude) + s(gradient) + s(doy) + lifestage:pass"
    )


def test_merged_teams_share_an_effect():
    rng = np.random.default_rng(13)
    samples = fished(rng, visits_table(rng, 60), 0.0)
    model, said = fit(samples, "team", merge={"team": {"T03": "T02", "T9": "T02"}})
    p = site_densities(samples, model, Problems()).groupby("team")["p_first"].first()
    assert p["T03"] == p["T02"] != p["T01"]
    assert "'T9'" in said


def test_partial_effects_and_residuals_recover_the_truth():
    rng = np.random.default_rng(14)
    table = visits_table(rng, 800)
    parr = table["lifestage"] == "parr"
    samples = fished(rng, table, 0.6 * parr - (table["altitude"] - 250) / 400, later=-0.3)
    model, _ = fit(samples, "lifestage * pass + altitude")
    effects = capture_effects(model, samples)
    curve = effects[effects["variable"] == "altitude"]
    assert curve["p"].to_numpy() == pytest.approx(expit(0.3 - (curve["x"].to_numpy() - 250) / 400), abs=0.02)
    levels = effects[effects["variable"] == "lifestage"].set_index(["group", "level"])["p"]
    assert levels["later", "parr"] == pytest.approx(expit(0.3), abs=0.03)
    assert capture_residuals(model, samples)["residual"].std() == pytest.approx(1, abs=0.08)
