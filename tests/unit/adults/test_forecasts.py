import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.diagnostic import het_breuschpagan, linear_reset
from statsmodels.stats.stattools import durbin_watson

from salmostat.adults.forecast_methods import METHODS, kernel
from salmostat.adults.forecast_pool import with_pool
from salmostat.adults.forecast_record import AnnualRecord, Forecast
from salmostat.adults.hindcasts import NORMAL_SCORES, Trial, losses, score, try_methods
from salmostat.adults.normality import shapiro_wilk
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
    assert best["verdict"] == "beats_mean"
    assert best["forecast"] == pytest.approx(100 + 0.5 * table["grilse"].iloc[-1], rel=0.05)
    assert "regression" in best["method"] + best["model"]
    table["msw"] = np.where(table["year"] < 2005, table["msw"], 20 + table["year"] % 3)
    best = analyse(adult_catches=table).forecasts.query("recommended and target == 'msw'").iloc[0]
    assert best["verdict"] == "none_beats_mean"
    assert best["forecast"] == pytest.approx(21, abs=0.5)


def test_a_hindcast_is_the_forecast_that_the_earlier_years_give(analyse):
    table, config = catches(), {"forecasts": {"hindcast_years": 30}}
    past = analyse(config, adult_catches=table).hindcasts.query("year == 2015").set_index(["target", "method"])
    then = analyse(config, adult_catches=table.query("year < 2015")).forecasts.set_index(["target", "method"])
    columns = ["forecast", "lower", "upper"]
    pd.testing.assert_frame_equal(past[columns], then[columns])


def test_the_first_hindcasts_of_a_long_record_are_pooled_by_score_too(analyse):
    first = analyse(adult_catches=catches(45)).hindcasts.query("target == 'msw' and year == year.min()")
    widths = first.set_index("method").eval("upper - lower")
    assert first["year"].iloc[0] == 2015
    assert widths["pooled"] < 1.5 * widths["regression"] < widths["latest"]


def test_scores_use_only_shared_years():
    actual = np.arange(11.0) + 1
    errors = {"mean": np.arange(11), "late": np.where(actual > 4, -1, np.nan), "never": np.nan}
    found = {name: Forecast(np.tile(actual + error, (36, 1)).T, 0, "") for name, error in errors.items()}
    record = AnnualRecord(np.arange(11), actual, actual)
    scores = score(Trial(record, np.arange(11), PROBABILITIES, np.zeros(11), found))
    assert list(scores) == ["mean", "late"]
    assert (scores["late"].n, scores["mean"].mae, scores["late"].bias) == (6, 6.5, -1)
    assert scores["late"].skill == pytest.approx(1 - 1 / 6.5)


def test_regression_hindcasts_cover_as_they_should():
    table, settings = catches(200), Forecasts(hindcast_years=200)
    record = AnnualRecord(table["year"].to_numpy(), table["msw"].to_numpy(), table["grilse"].shift(1).to_numpy())
    assert 0.85 < score(try_methods(METHODS["msw"], record, settings))["regression"].coverage < 0.95


def test_the_score_is_the_crps_of_a_normal_curve():
    z = np.array([-2.0, 0, 0.7])
    quantiles = np.expm1(np.tile(np.append([0, 0, 0], 5 + 0.4 * NORMAL_SCORES), (3, 1)))
    exact = 0.4 * (z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - 1 / np.sqrt(np.pi))
    assert losses(quantiles, np.expm1(5 + 0.4 * z)) == pytest.approx(exact, rel=0.015)


def test_the_pool_is_the_mixture_of_its_members():
    table = catches().assign(msw=np.random.default_rng(1).lognormal(5, 0.4, 30))
    record = AnnualRecord(np.arange(30), table["msw"].to_numpy(), table["grilse"].to_numpy()).until(29)
    trial, weights = with_pool(try_methods(METHODS["msw"], record, Forecasts()))
    assert len(weights) > 1
    reached = sum(
        weight * stats.norm.cdf(np.interp(trial.now["pooled"][:3], trial.now[name][3:], NORMAL_SCORES))
        for name, weight in weights.items()
    )
    assert reached == pytest.approx([0.5, 0.05, 0.95], abs=0.002)


def test_the_level_methods_and_the_lagged_regression_match_statsmodels(analyse):
    table = catches()
    run, logs = analyse(adult_catches=table), np.log1p(table[["grilse", "msw"]])
    smoothing = sm.tsa.SimpleExpSmoothing(logs["msw"], "known", logs["msw"][0]).fit(0.5, optimized=False)
    lagged = sm.OLS(logs["msw"][1:].to_numpy(), sm.add_constant(logs[:-1].to_numpy())).fit()
    expected = {
        "latest": logs["msw"].iloc[-1],
        "smoothed": smoothing.forecast(1).item(),
        "lagged_regression": lagged.predict([1, *logs.iloc[-1]]).item(),
    }
    assert {name: np.log1p(forecast(run, name)["forecast"]) for name in expected} == pytest.approx(expected)


def test_each_temperatures_added_variance_and_its_correlation_with_grilse(analyse):
    values, table = np.random.default_rng(0).uniform(2, 12, (32, 12)), catches()
    spring = values[1:31, 3:5].mean(axis=1)  # of the year before each year's grilse
    table["msw"] += (20 * np.roll(spring, 1)).round()
    found = analyse(adult_catches=table, sea_temperatures=months(values)).temperature_effects.set_index("variable")
    terms = sm.add_constant(np.column_stack([table["grilse"], spring]))[:-1]
    alone, both = (sm.OLS(table["msw"][1:].to_numpy(), terms[:, :k]).fit() for k in (2, 3))
    expected = [both.params[2], both.pvalues[2], both.rsquared - alone.rsquared]
    expected += [*stats.pearsonr(table["grilse"], spring), *stats.pearsonr(np.log1p(table["grilse"]), spring)]
    columns = ["coefficient", "p_value", "added_r_squared", "grilse_r", "grilse_p_value", "log_grilse_r"]
    assert found.loc["T3", [*columns, "log_grilse_p_value"]].tolist() == pytest.approx(expected)
    assert found.loc["T3", "entered"] and list(found.index) == ["T1", "T2", "T3"]


def test_the_kernel_matches_statsmodels():
    table = catches()
    grilse, msw = table["grilse"].to_numpy(), table["msw"].to_numpy()
    record = AnnualRecord(np.arange(30), np.append(msw[1:], np.nan), grilse)
    quantiles = kernel(record, np.array([29]), PROBABILITIES, Forecasts()).quantiles[0]
    x, y = np.log1p(grilse[:-1]), np.log1p(msw[1:])
    widths = np.array([y.std(ddof=1), x.std(ddof=1)]) * 29 ** (-1 / 6)
    model = sm.nonparametric.KDEMultivariateConditional([y], [x], "c", "c", bw=widths)
    assert model.cdf(np.log1p(quantiles), np.full(3, np.log1p(grilse[-1]))) == pytest.approx(PROBABILITIES, abs=1e-3)


@given(st.lists(st.tuples(*[st.sampled_from([0, 0, 1, 7, 300, 1e5, np.nan])] * 2), min_size=1, max_size=16))
def test_every_forecast_is_finite_ordered_and_not_negative(rows):
    grilse, msw = np.array(rows, float).T
    record = AnnualRecord(np.arange(len(rows)), msw, grilse, {"T1": np.arange(len(rows)) % 3.0}).until(len(rows) - 1)
    for methods in METHODS.values():
        for quantiles in with_pool(try_methods(methods, record, Forecasts()))[0].now.values():
            assert np.isfinite(quantiles).all()
            assert 0 <= quantiles[1] <= quantiles[0] <= quantiles[2]
            assert quantiles[1] > 0 or (record.value == 0).any()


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
    found = METHODS["msw"]["ratio"](record, np.arange(25, 400), PROBABILITIES, settings)
    wide, published = found.quantiles, found.published
    held = [
        np.mean((rows[:, 0] <= record.value[25:]) & (record.value[25:] <= rows[:, 2])) for rows in (wide, published)
    ]
    assert 0.87 < held[0] < 0.95 and held[1] < 0.7
    assert wide[:, 1] == pytest.approx(published[:, 1])


def test_advice_carries_the_interval_of_the_recommended_forecast(analyse):
    rng = np.random.default_rng(0)
    small = rng.lognormal(7, 0.8, 30)
    large = np.roll(small, 1) * np.exp(-0.12 * np.arange(30) + rng.normal(0, 0.05, 30))
    runs = pd.DataFrame({"river": "R", "year": 1990 + np.arange(30), "small": small, "large": large})
    files = {"adult_runs": runs.melt(["river", "year"], var_name="size", value_name="returns")}
    run = analyse(**files, adult_biology="river,size,eggs_per_fish\nR,small,0\nR,large,1000\n")
    best, outlook = run.forecasts.query("recommended and target == 'msw'").iloc[0], run.harvest_outlook.iloc[0]
    assert best["method"] == outlook["method"]
    assert (outlook[["eggs_p05", "eggs_p95"]] / 1000).tolist() == pytest.approx(
        best[["lower", "upper"]].tolist(), rel=0.01
    )


def test_no_forecast_stands_without_the_mean_that_judges_it(analyse):
    run = analyse({"forecasts": {"recent_years": 20}}, adult_catches=catches(15))
    assert run.forecasts.empty
    assert "a forecast needs 20" in run.said


@pytest.mark.parametrize("n", [6, 7, 11, 12, 30, 200])
def test_the_test_of_normality_matches_scipy(n):
    rng = np.random.default_rng(n)
    for values in (rng.normal(size=n), rng.lognormal(size=n), np.append(np.zeros(n - 1), 1)):
        assert shapiro_wilk(values) == pytest.approx(stats.shapiro(values).pvalue, rel=1e-5, abs=0)
