import numpy as np
import pandas as pd
import pytest
from fishing import visits_table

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
    table["p_cum"] = rng.uniform(0.4, 0.95, 3000)
    return table.assign(count=rng.poisson(density * table["area"] * table["p_cum"] * rng.gamma(4, 1 / 4, 3000)))


def test_the_fit_predicts_undisturbed_density_in_a_good_year_with_the_cap(samples, tmp_path):
    settings = BenchmarkSettings(formula="log(uca) + altitude + conifer + C(year)")
    fit_benchmarks(samples, None, settings, Problems()).save(tmp_path / "model.json")
    model = BenchmarkModel.load(tmp_path / "model.json")
    places = pd.DataFrame({"uca": [10, 250, 600, np.nan], "altitude": 200.0, "conifer": 80.0})
    predicted = model.predict(places)["benchmark_salmon_fry"]
    assert predicted[:2].to_numpy() == pytest.approx(healthy(places[:2], 1 / 4).to_numpy(), rel=0.07)
    assert predicted[2] == predicted[1]
    assert np.isnan(predicted[3])
    summary = benchmark_tables(model, samples)["benchmark_fit"].iloc[0]
    assert summary["year"] == 2003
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
