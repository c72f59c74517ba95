import numpy as np
import pandas as pd
import pytest
from fishing import visits_table
from hypothesis import given, settings
from hypothesis import strategies as st

from salmostat.core.problems import Problems
from salmostat.schema.config.juveniles import BenchmarkSettings
from salmostat.status.benchmark_fit import benchmark_tables, fit_benchmarks
from salmostat.status.benchmark_model import BenchmarkModel
from salmostat.status.benchmarks import with_benchmarks
from salmostat.status.river_benchmarks import report_extrapolation


def healthy(table, year_effect):
    return 0.1 * table["uca"] ** 0.3 * np.exp(-table["altitude"] / 500 + year_effect)


@pytest.fixture(scope="module")
def samples():
    rng = np.random.default_rng(1)
    table = visits_table(rng, 3000).query("lifestage == 'fry'").reset_index(drop=True)
    table = table.assign(
        uca=np.exp(rng.uniform(0, 6.5, 3000)), conifer=rng.uniform(0, 100, 3000), year=table["year"] % 5 + 2000
    )
    density = healthy(table, (table["year"] - 2002) / 4) * np.exp(-table["conifer"] / 100)
    table["exposure"] = table["area"] * rng.uniform(0.4, 0.95, 3000)
    return table.assign(count=rng.poisson(density * table["exposure"] * rng.gamma(4, 1 / 4, 3000)))


def test_the_fit_predicts_undisturbed_density_in_the_best_year_with_the_cap(samples, tmp_path):
    settings = BenchmarkSettings(formula="log(uca) + altitude + conifer + C(year)")
    fit_benchmarks(samples, None, settings, Problems()).save(tmp_path / "model.json")
    model = BenchmarkModel.load(tmp_path / "model.json")
    places = pd.DataFrame({"uca": [10, 250, 600, np.nan], "altitude": 200.0, "conifer": 80.0})
    predicted = model.predict(places)["benchmark_salmon_fry"]
    assert predicted[:2].to_numpy() == pytest.approx(healthy(places[:2], 2 / 4).to_numpy(), rel=0.07)
    assert predicted[2] == predicted[1]
    assert np.isnan(predicted[3])
    summary = benchmark_tables(model, samples)["benchmark_fit"].iloc[0]
    assert summary["year"] == 2004
    assert summary["overdispersion"] == pytest.approx(0.25, rel=0.12)


def test_a_supplied_benchmark_wins_and_gives_the_differences(samples):
    rows = samples.head(2).assign(benchmark_salmon_fry=[0.2, 0.5], benchmark_samon_parr=1.0)
    problems = Problems()
    model = fit_benchmarks(rows, None, BenchmarkSettings(fit=True), problems)
    table = with_benchmarks(pd.DataFrame({"density": [0.3, 0.1], "upper": 1.0}), rows, model, None, problems)
    assert table["difference"].tolist() == pytest.approx([0.1, -0.4])
    assert table["difference_percent"].tolist() == pytest.approx([50, -80])
    assert set(table["benchmark_source"]) == {"sites"}
    assert ["benchmark_samon_parr" in problem.problem for problem in problems] == [True]


def test_too_few_visits_give_no_benchmark(samples):
    problems = Problems()
    assert not fit_benchmarks(samples.head(20), None, BenchmarkSettings(), problems).fits
    assert "No benchmark was fitted for salmon fry" in str(next(iter(problems)))


@pytest.mark.parametrize(("altitude", "said"), [(450.0, []), (900.0, ["On 25% of the frame, altitude"])])
def test_carrying_a_fit_to_unlike_rivers_is_reported(samples, altitude, said):
    model = fit_benchmarks(samples.head(200), None, BenchmarkSettings(formula="altitude"), problems := Problems())
    nodes = pd.DataFrame({"node": [0, 1, 2], "altitude": [100, altitude, 2000]})
    pieces = pd.DataFrame({"row": [0, 1, 2], "length_km": [3.0, 1, 9], "status": ["in_frame", "in_frame", "order"]})
    report_extrapolation(pieces, pd.DataFrame({"from_node": [0, 1, 2]}), nodes, model, problems)
    assert [problem.problem[:29] for problem in problems] == said


def record(rng, levels, sites, first_year=2010, first_site=0, uplands=1.0):
    """A year for each level. Density falls with altitude, and `uplands` scales that of the higher sites."""
    site, year = np.divmod(np.arange(sites * len(levels)), len(levels))
    table = pd.DataFrame({"site": site + first_site, "year": year + first_year, "exposure": 80.0})
    table = table.assign(altitude=table["site"] * 37 % 400.0, species="salmon", lifestage="fry")
    density = np.array(levels)[year] * np.exp(-table["altitude"] / 500) * np.where(table["altitude"] > 200, uplands, 1)
    count = rng.poisson(80 * density * rng.gamma(9, 1 / 9, len(table)))
    return table.assign(count=count, visit=table["site"] * 10_000 + table["year"])


def benchmarks(*records, formula=None):
    model = fit_benchmarks(pd.concat(records, ignore_index=True), None, BenchmarkSettings(formula=formula), Problems())
    return model.predict(pd.DataFrame({"altitude": [20.0, 200, 380]}))["benchmark_salmon_fry"].to_numpy()


POOR_YEARS = {
    "one": {"levels": [0.1], "sites": 30},
    "many": {"levels": [0.05] * 20, "sites": 30},
    "empty": {"levels": [0.0, 0.001] * 3, "sites": 30},
    "at new sites": {"levels": [0.1] * 3, "sites": 90, "first_site": 100},
    "at few sites": {"levels": [0.1] * 9, "sites": 3},
    "in the uplands": {"levels": [0.25] * 8, "sites": 30, "uplands": 0.02},
    "earlier": {"levels": [0.1] * 5, "sites": 30, "first_year": 1990},
}


@pytest.mark.parametrize("poor", POOR_YEARS)
@settings(max_examples=3)
@given(st.integers(0, 999), st.sampled_from([(2, 30), (8, 12), (1, 40)]), st.sampled_from([None, "altitude"]))
def test_adding_poor_years_never_lowers_a_fitted_benchmark(poor, seed, size, formula):
    rng = np.random.default_rng(seed)
    good, added = record(rng, [0.5] * size[0], size[1]), record(rng, **{"first_year": 2020} | POOR_YEARS[poor])
    assert benchmarks(good, added, formula=formula) == pytest.approx(benchmarks(good, formula=formula), rel=1e-4)


@pytest.mark.parametrize("sites", [12, 40])
def test_a_slow_decline_never_lowers_the_benchmark_of_the_sites(sites):
    table = record(np.random.default_rng(sites), 0.5 * 0.95 ** np.arange(30), sites)
    found = []
    for last in (2013, 2016, 2024, 2039):
        model = fit_benchmarks(table[table["year"] <= last], None, BenchmarkSettings(), Problems())
        found.append(model.predict(table)["benchmark_salmon_fry"].mean())
    assert (np.diff(found) > -1e-9).all()
    assert found[-1] == pytest.approx(0.5 * np.exp(-table["altitude"] / 500).mean(), rel=0.15)


def test_zeros_with_no_area_count_and_timed_visits_and_counts_do_not():
    table = record(np.random.default_rng(3), [0.5], 80).drop(columns="altitude").assign(method="removal")
    table.loc[:39, ["count", "exposure"]] = 0, np.nan
    others = [table.assign(method=method, count=500, exposure=80.0) for method in ("timed", "count")]
    assert benchmarks(table, *others) == pytest.approx([table["count"].mean() / 80] * 3)


def test_a_decline_is_not_put_down_to_ever_later_fishing():
    table = record(np.random.default_rng(4), 0.5 * 0.85 ** np.arange(14), 40).drop(columns="altitude")
    table["doy"] = 200 + 4 * (table["year"] - 2010)
    assert benchmarks(table) == pytest.approx(benchmarks(table[table["year"] == 2010]))
