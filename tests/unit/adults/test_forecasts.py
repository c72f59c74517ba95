import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.diagnostic import het_breuschpagan, linear_reset
from statsmodels.stats.stattools import durbin_watson

from salmostat.adults.forecast_methods import METHODS, AnnualRecord, kernel
from salmostat.adults.hindcasts import hindcast, score
from salmostat.adults.regression import regress, residual_checks, stepwise
from salmostat.adults.temperatures import monthly_means, variables
from salmostat.adults.weight_mixture import fit_mixture
from salmostat.schema.config.adults import Forecasts

PROBABILITIES = np.array([0.05, 0.5, 0.95])


def catches(n=30, seed=0, river="R"):
    rng = np.random.default_rng(seed)
    grilse = rng.lognormal(6, 0.5, n).round()
    msw = (100 + 0.5 * np.roll(grilse, 1) + rng.normal(0, 25, n)).round()
    return pd.DataFrame({"river": river, "year": 1990 + np.arange(n), "grilse": grilse, "msw": msw})


def forecast(run, method, target="msw"):
    return run.forecasts.set_index(["target", "method"]).loc[target, method]


def test_regressions_and_their_checks_match_statsmodels(analyse):
    table = catches()
    run = analyse(adult_catches=table)
    x, y = table["grilse"].to_numpy(), table["msw"].to_numpy()
    fit = sm.OLS(y[1:], sm.add_constant(x[:-1])).fit()
    expected = {
        "intercept": fit.params[0],
        "slope": fit.params[1],
        "r_squared": fit.rsquared,
        "p_value": fit.pvalues[1],
        "durbin_watson": durbin_watson(fit.resid),
        "p_variance": het_breuschpagan(fit.resid, fit.model.exog)[1],
        "p_linearity": linear_reset(fit, power=2, use_f=True).pvalue,
        "p_normality": stats.shapiro(fit.resid).pvalue,
    }
    assert run.sibling_models.iloc[0][list(expected)].to_dict() == pytest.approx(expected, rel=1e-6, abs=0)
    for method, there, back in (("regression", np.array, np.array), ("log_regression", np.log1p, np.expm1)):
        fit = sm.OLS(there(y[1:]), sm.add_constant(there(x[:-1]))).fit()
        limits = back(fit.get_prediction([1, there(x[-1])]).conf_int(obs=True, alpha=0.1)[0])
        assert forecast(run, method)[["lower", "upper"]].tolist() == pytest.approx(limits)


def test_the_autocorrelation_test_has_its_size_and_some_power():
    rng, x = np.random.default_rng(1), np.arange(25.0)
    noise = rng.standard_normal((400, 25))
    rejected = [
        np.mean([residual_checks(regress(y, {"x": x}))[0] < 0.05 for y in rows])
        for rows in (noise, noise[:50].cumsum(axis=1))
    ]
    assert 0.03 < rejected[0] < 0.08
    assert rejected[1] > 0.8


def test_gaps_and_excluded_years_break_pairs_and_rows_are_added_up(analyse):
    table = catches().query("year != 2000")
    halves = pd.concat([table.assign(grilse=table["grilse"] / 2, msw=table["msw"] / 2)] * 2)
    run = analyse({"forecasts": {"exclude": {"r": [2010], "Rr": [1]}}}, adult_catches=halves)
    assert set(range(1991, 2020)) - set(run.sibling_pairs["year"]) == {2000, 2001, 2010, 2011}
    assert run.sibling_pairs["msw"].iloc[-1] == table["msw"].iloc[-1]
    assert "names the river 'Rr', which has no data. Did you mean 'R'?" in run.said


def test_a_river_with_three_years_is_reported_and_the_others_run(analyse):
    run = analyse(
        adult_catches=pd.concat([catches(3, river="Short"), catches(), catches(river="Flat").assign(grilse=0)])
    )
    assert "Short has multi-sea-winter fish for 3 usable years; a forecast needs 5" in run.said
    assert "Flat has the same grilse" in run.said
    assert run.sibling_models["river"].tolist() == ["R"]
    assert set(run.forecasts["river"]) == {"R", "Flat"}


def test_a_real_relation_beats_the_mean_and_a_lost_one_does_not(analyse):
    table = catches(45)
    best = analyse(adult_catches=table).forecasts.query("recommended and target == 'msw'").iloc[0]
    assert (best["method"], best["verdict"]) == ("regression", "beats_mean")
    table["msw"] = np.where(table["year"] < 2005, table["msw"], 20 + table["year"] % 3)
    best = analyse(adult_catches=table).forecasts.query("recommended and target == 'msw'").iloc[0]
    assert (best["method"], best["verdict"]) == ("mean", "none_beats_mean")


def test_a_hindcast_is_the_forecast_that_the_earlier_years_give(analyse):
    table = catches()
    past = analyse(adult_catches=table).hindcasts.query("year == 2015").set_index(["target", "method"])
    then = analyse(adult_catches=table.query("year < 2015")).forecasts.set_index(["target", "method"])
    columns = ["forecast", "lower", "upper"]
    pd.testing.assert_frame_equal(past[columns], then[columns])


def test_scores_use_only_shared_years():
    actual = np.arange(10.0)
    mean, late = (np.column_stack([actual + error, actual - 1, actual + 5]) for error in (np.arange(10), -1))
    late[:4] = np.nan
    scores = score({"mean": mean, "late": late, "never": np.full((10, 3), np.nan)}, actual)
    assert list(scores) == ["mean", "late"]
    assert (scores["late"].n, scores["mean"].mae, scores["late"].bias) == (6, 6.5, -1)
    assert scores["late"].skill == pytest.approx(1 - 1 / 6.5)


def test_regression_hindcasts_cover_as_they_should():
    table, settings = catches(200), Forecasts(hindcast_years=200)
    record = AnnualRecord(table["year"].to_numpy(), table["msw"].to_numpy(), table["grilse"].shift(1).to_numpy())
    past = {name: hindcast(METHODS["msw"][name], record, settings) for name in ("mean", "regression")}
    assert 0.85 < score(past, record.value)["regression"].coverage < 0.95


def test_the_kernel_matches_statsmodels():
    table = catches()
    grilse, msw = table["grilse"].to_numpy(), table["msw"].to_numpy()
    record = AnnualRecord(np.arange(30), np.append(msw[1:], np.nan), grilse)
    quantiles = kernel(record, PROBABILITIES, Forecasts()).quantiles
    x, y = np.log1p(grilse[:-1]), np.log1p(msw[1:])
    widths = np.array([y.std(ddof=1), x.std(ddof=1)]) * 29 ** (-1 / 6)
    model = sm.nonparametric.KDEMultivariateConditional([y], [x], "c", "c", bw=widths)
    assert model.cdf(np.log1p(quantiles), np.full(3, np.log1p(grilse[-1]))) == pytest.approx(PROBABILITIES, abs=1e-3)


@given(st.lists(st.tuples(*[st.sampled_from([0, 0, 1, 7, 300, 1e5, np.nan])] * 2), min_size=1, max_size=16))
def test_every_forecast_is_finite_ordered_and_not_negative(rows):
    grilse, msw = np.array(rows, float).T
    record = AnnualRecord(np.arange(len(rows)), msw, grilse, {"T1": np.arange(len(rows)) % 3.0}).until(len(rows) - 1)
    for method in [*METHODS["msw"].values(), *METHODS["grilse"].values()]:
        if found := method(record, PROBABILITIES, Forecasts()):
            assert np.isfinite(found.quantiles).all()
            assert 0 <= found.quantiles[0] <= found.quantiles[1] <= found.quantiles[2]


def test_stepwise_takes_only_what_is_below_the_entry_level():
    rng = np.random.default_rng(2)
    terms = dict(zip(("grilse", "T1", "T2"), rng.standard_normal((3, 40)), strict=True))
    y = 2 * terms["T2"] + rng.standard_normal(40)
    p = sm.OLS(y, sm.add_constant(pd.DataFrame(terms))).fit().pvalues["T1"]
    assert stepwise(y, terms, ["grilse"], p * 0.99).terms == ("grilse", "T2")
    assert stepwise(y, terms, ["grilse"], p * 1.01).terms == ("grilse", "T2", "T1")


def months(values):
    years, month = np.divmod(np.arange(values.size), 12)
    return pd.DataFrame({"year": 1988 + years, "month": month + 1, "temperature": values.ravel()})


def test_temperature_windows_and_gaps():
    values = np.random.default_rng(0).uniform(2, 12, (14, 12))
    table, gaps = monthly_means(months(values).drop(index=[6 * 12 + 2, 14 * 12 - 1]))
    assert gaps == 1
    assert table.loc[1994, 3] == pytest.approx(np.delete(values[1:12, 2], 5).mean())
    assert np.isnan(table.loc[2001, 12])
    expected = [values[1, 4:].sum(), values[2, 4:].sum() + values[3, :4].sum(), values[1, 3:5].mean()]
    assert variables(table).loc[1990].tolist() == pytest.approx(expected)


def test_temperatures_enter_at_the_right_lags(analyse):
    values = np.random.default_rng(0).uniform(2, 12, (32, 12))  # 1988 to 2019
    table = catches().assign(region="North")
    table["grilse"] = (10 * values[1:31, 4:].sum(axis=1) + table["year"] % 2).round()
    table["msw"] += (200 * values[:30, 3:5].mean(axis=1)).round() + 0.5 * (
        table["grilse"].shift(1).fillna(500) - np.roll(catches()["grilse"], 1)
    )
    run = analyse(adult_catches=table, sea_temperatures=months(values).assign(region="north"))
    assert forecast(run, "temperature", "grilse")["forecast"] == pytest.approx(10 * values[31, 4:].sum(), abs=2)
    chosen = forecast(run, "temperature")
    assert chosen["recommended"]
    assert chosen["forecast"] == pytest.approx(
        100 + 0.5 * table["grilse"].iloc[-1] + 200 * values[30, 3:5].mean(), abs=30
    )
    assert "T2" not in chosen["model"]  # next April is still to come


def test_sea_age_finds_the_mixture_and_its_error_rate(analyse):
    rng = np.random.default_rng(5)
    older, male = rng.random((2, 8000)) < [[0.3], [0.5]]
    weight = (np.where(older, 4.6, 2.2) * np.where(male, 1.3, 1) * rng.lognormal(0, 0.22, 8000)).round(2)
    fish = pd.DataFrame(
        {"river": "R", "year": 2000 + np.arange(8000) % 10, "weight": weight, "sex": np.where(male, "M", "F")}
    )
    single = pd.DataFrame({"river": "One", "year": 2000, "weight": rng.lognormal(0.8, 0.2, 500).round(2)})
    run = analyse(adult_weights=pd.concat([fish, single]))
    ages = run.sea_ages.set_index("sex")
    assert ages["grilse_weight"].tolist() == pytest.approx([2.2, 2.86], rel=0.03)
    wrong = (weight >= np.where(male, ages.loc["male", "break_weight"], ages.loc["female", "break_weight"])) != older
    assert ages["misclassified_percent"].mean() == pytest.approx(100 * wrong.mean(), abs=0.7)
    assert run.adult_series.query("size == 'msw'")["value"].sum() == pytest.approx(older.sum(), rel=0.06)
    assert "weights from One do not show two sea ages" in run.said
    assert set(run.forecasts["river"]) == {"R"}


@pytest.mark.parametrize("seed", range(10))
def test_one_age_group_is_not_split(seed):
    weights = np.random.default_rng(seed).normal(2.5, 0.45, 2000).clip(0.5).round(1)
    assert fit_mixture(weights, np.ones(2000)) is None


def test_the_ratio_methods_intervals_hold_though_its_published_range_does_not():
    rng, settings = np.random.default_rng(3), Forecasts(hindcast_years=20)
    grilse = rng.lognormal(7, 0.5, 400)
    record = AnnualRecord(np.arange(400), grilse / rng.lognormal(1, 0.4, 400), grilse)
    found = [METHODS["msw"]["ratio"](record.until(at), PROBABILITIES, settings) for at in range(25, 400)]
    wide, published = (np.array([getattr(one, name) for one in found]) for name in ("quantiles", "published"))
    held = [
        np.mean((rows[:, 0] <= record.value[25:]) & (record.value[25:] <= rows[:, 2])) for rows in (wide, published)
    ]
    assert 0.87 < held[0] < 0.95 and held[1] < 0.7
    assert wide[:, 1] == pytest.approx(published[:, 1])


def test_advice_on_a_recommended_ratio_carries_its_past_errors(analyse):
    rng = np.random.default_rng(0)
    small = rng.lognormal(7, 0.8, 30)
    large = np.roll(small, 1) * np.exp(-0.12 * np.arange(30) + rng.normal(0, 0.05, 30))
    runs = pd.DataFrame({"river": "R", "year": 1990 + np.arange(30), "small": small, "large": large})
    files = {"adult_runs": runs.melt(["river", "year"], var_name="size", value_name="returns")}
    run = analyse(**files, adult_biology="river,size,eggs_per_fish\nR,small,0\nR,large,1000\n")
    ratio, outlook = forecast(run, "ratio"), run.harvest_outlook.iloc[0]
    assert ratio["recommended"]
    assert (outlook[["eggs_p05", "eggs_p95"]] / 1000).tolist() == pytest.approx(
        ratio[["lower", "upper"]].tolist(), rel=0.01
    )


def test_no_forecast_stands_without_the_mean_that_judges_it(analyse):
    run = analyse({"forecasts": {"recent_years": 20}}, adult_catches=catches(15))
    assert run.forecasts.empty
    assert "a forecast needs 20" in run.said
