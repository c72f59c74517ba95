"""Missed, replaced and non-target sites, and the limits of shares."""

import numpy as np
import pandas as pd
import pytest
from fake_job import JUVENILE_SCRIPTS, FakeJob
from scipy.stats import binomtest
from support import make_project

from salmostat.core.problems import Problems
from salmostat.inputs.checks.survey import compare_tables
from salmostat.report.blocks.document import Finding
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.juveniles import fieldwork
from salmostat.survey.outcomes import design_outcomes
from salmostat.survey.sample import Sample
from salmostat.survey.total import possible_means
from salmostat.survey.weights import adjusted, surveyed_sites


def design_of(statuses, year=2027, **columns):
    rows = [(f"{name}{k}", name, status) for name, own in statuses.items() for k, status in enumerate(own)]
    table = pd.DataFrame(rows, columns=["site", "stratum", "status"])
    return table.assign(**{"year": year, "weight": 10.0} | columns)


def strata_of(design):
    return design[["year", "stratum"]].drop_duplicates().assign(frame_km=100.0)


def job_for(root, design, config=None, **tables):
    sites = design[["site"]].drop_duplicates()
    sites = sites.assign(x=300_000 + 700 * np.arange(len(sites)), y=700_000)
    return FakeJob(make_project(root, config or {}, sites=sites, design=design, strata=strata_of(design), **tables))


def test_the_counts_and_the_target_of_each_stratum():
    a = [
        "sampled",
        "non-target",
        "not sampled",
        "sampled",
        "non-target",
        "sampled",
        "sampled",
        "not sampled",
        "reserve",
    ]
    design = design_of({"A": a, "B": ["sampled", "planned"]}, role=["main"] * 4 + ["reserve"] * 5 + ["legacy", "main"])
    design.loc[1, "weight"] = 30
    design = pd.concat([design, design_of({"A": ["planned", "reserve"]}, 2028)], ignore_index=True)
    table = design_outcomes(design, strata_of(design))
    columns = ["drawn", "reserves", "sampled", "missed", "non_target", "replaced", "target_km"]
    expected = [[6, 3, 5, 2, 2, 2, 100 + 500 / 9], [4, 3, 4, 1, 2, 2, 500 / 9], [2, 0, 1, 1, 0, 0, 100]]
    np.testing.assert_allclose(table[columns].astype(float), expected)
    found = [
        block.text
        for block in fieldwork.write(Results(None, tables={"design_outcomes": table}))
        if isinstance(block, Finding)
    ]
    assert found[0] == (
        "For 2027, 6 sites were drawn, and 3 reserves were also tried. Of these, 5 were sampled, 2 missed and 2 found "
        "to be non-target. Reserves replaced 2 sites."
    )
    assert "About 156 km of the 200 km" in found[1]


def test_with_equal_weights_the_targets_error_is_binomial():
    design = design_of({"A": ["sampled"] * 12 + ["non-target"] * 8})
    row = design_outcomes(design, strata_of(design)).iloc[1]
    assert [row["target_km"], row["se"]] == pytest.approx([60, 100 * np.sqrt(0.6 * 0.4 / 19)])
    assert pd.isna(row["replaced"])
    assert design_outcomes(design, None)["target_km"].tolist() == [120, 120]
    assert design_outcomes(design[:0], None).empty


def test_reserves_do_not_make_up_for_non_target_river_when_no_frame_is_given():
    """Four sites of 10 km were drawn in each stratum. In A, two of the six that were tried are dry."""
    statuses = {"A": ["non-target"] * 2 + ["sampled"] * 4, "B": ["sampled"] * 4}
    design = design_of(statuses, role=["main"] * 4 + ["reserve"] * 2 + ["main"] * 4)
    sites = adjusted(surveyed_sites(design, design[["site"]], design, None))
    assert sites.groupby("stratum")["weight"].sum().tolist() == pytest.approx([40 * 4 / 6, 40])
    found = design_outcomes(design, None)[["frame_km", "target_km"]][1:]
    np.testing.assert_allclose(found, [[40, 40 * 4 / 6], [40, 40]])


@pytest.mark.slow
def test_every_estimator_shrinks_a_stratum_with_non_target_sites(tmp_path):
    """A has 0.1 fish per m² and B 0.4. Half of A is dry in the last year, and all of C, so the mean rises to 0.3."""
    wet = {"A": ["sampled"] * 10, "B": ["sampled"] * 10}
    dry = wet | {"A": ["sampled"] * 5 + ["Non target", "NonTarget", "non_target", "not target", "non-target"]}
    years = [*(design_of(wet, year) for year in range(2023, 2027)), design_of(dry | {"C": ["non-target"] * 3})]
    design = pd.concat(years, ignore_index=True)
    design["weight"] = design["weight"].mask(design["status"] == "NonTarget")
    fished = design[design["status"] == "sampled"]
    catches = fished[["site", "year"]].assign(species="salmon", lifestage="fry", area=100, **{"pass": 1})
    catches["count"] = fished["stratum"].map({"A": 5, "B": 20})
    config = {"capture": {"probability": 0.5}, "benchmark": {"fit": False}, "classes": "nfcs"}
    tables = job_for(tmp_path, design, config, catches=catches).run(*JUVENILE_SCRIPTS[:4], "trends").tables

    def national(name):
        return tables[name].query("scale == 'national'")

    estimate = national("estimates").iloc[-1]
    # The mean is (0.1 p + 0.4) / (p + 1), whose slope in A's target share p is -0.3 / 1.5².
    assert [estimate["mean"], estimate["frame_share"]] == pytest.approx([0.3, 1])
    assert estimate["se"] == pytest.approx(0.3 / 1.5**2 * np.sqrt(0.25 / 9))
    assert list(national("indices").query("measure == 'density'")["mean"]) == pytest.approx([0.25] * 4 + [0.3])
    assert national("changes")["change"].iloc[-1] == pytest.approx(0.05)
    shares = national("class_shares").query("year == 2027 and share > 0").set_index("class")["share"]
    assert shares.to_dict() == pytest.approx({"C": 2 / 3, "D": 1 / 3})
    trend = national("trends").query("measure == 'density'")["percent_per_year"]
    assert trend.item() == pytest.approx(100 * np.expm1(np.log(1.2) / 5))
    assert set(national("occupancy")["mean"]) == {1}


def test_an_uncertain_length_widens_the_total_limits_as_theory_says():
    values, stratum = np.repeat([[1.0], [4.0]], 500, axis=0), np.repeat([0, 1], 500)
    fixed = (values, np.ones(1000), stratum, np.zeros(1), np.zeros(1))
    added = possible_means(*fixed, np.where(stratum == 0, 0.01, 0)).var() - possible_means(*fixed).var()
    assert added == pytest.approx(0.01 * (0.5 * 1.5) ** 2, rel=0.1)


@pytest.mark.parametrize("status", ["dry", "no water", "non-taget"])
def test_a_status_that_may_mean_non_target_is_questioned(tmp_path, status):
    assert "count as missed" in job_for(tmp_path, design_of({"A": ["sampled", status, "no access"]})).said


@pytest.mark.parametrize("value", [1, 0.1, 7.3])
def test_the_mean_of_equal_values_is_exactly_that_value(value):
    rng = np.random.default_rng(1)
    for n in range(2, 30):
        sites = pd.DataFrame(rng.uniform(1, 9, (n, 3)), columns=["x", "y", "weight"])
        found = Sample(sites.assign(site=sites.index, year=2021, stratum="one"), np.full((n, 1), value)).mean(
            np.arange(n)
        )
        assert (found.mean[0], found.variance[0]) == (value, 0)


def test_the_limits_of_measured_shares_are_possible_shares(tmp_path):
    design, rare = design_of({"A": ["sampled"] * 10}), np.arange(10) == 3
    kinds = {
        "crayfish": (0 * rare, ""),
        "otter": (1 + 0 * rare, "yes/no"),
        "acid": (1 * rare, ""),
        "shade": (100 - 90 * rare, "%"),
        "weed": (0.9 * rare, ""),
        "zinc": (1 * rare, "mg/l"),
    }
    sites = design[["site", "year"]]
    results = pd.concat(sites.assign(variable=name, value=value, unit=unit) for name, (value, unit) in kinds.items())
    job = job_for(tmp_path, design, measurements=results).run("samples", "measurements", "measurement_estimates")
    found = job.tables["measurement_estimates"].query("scale == 'national'").set_index("variable")
    for name, hits in (("crayfish", 0), ("otter", 10)):
        assert list(found.loc[name, ["lower", "upper"]]) == pytest.approx(binomtest(hits, 10).proportion_ci(0.9))
    assert 0 < found.loc["acid", "lower"] < 0.1 < found.loc["acid", "upper"] < 1
    assert (found.loc["shade", "upper"], found.loc["weed", "lower"]) == (100, 0)
    assert found.loc["zinc", "lower"] < 0


def test_a_site_sampled_far_from_its_place_is_reported():
    place = {"source_file": "a.csv", "source_line": [2, 3, 4, 5]}
    sites = pd.DataFrame({"site": ["A0", "A1", "A2", "fixed"], "x": 0.0, "y": 0.0, **place})
    visits = sites.assign(visit=range(4), year=2027, x=[120, 300, np.nan, 0], y=[0, 400, np.nan, 900])
    design = design_of({"A": ["sampled"] * 3}, source_file="design.csv", source_line=2)
    for name in ("catches", "measurements"):
        problems = Problems()
        compare_tables({"sites": sites, "design": design, name: visits}, None, problems)
        assert [(problem.line, problem.problem) for problem in problems] == [
            (3, "Site 'A1' was sampled 500 m from where it was drawn."),
            (5, "Site 'fixed' was sampled 900 m from its place in `sites`."),
        ]
