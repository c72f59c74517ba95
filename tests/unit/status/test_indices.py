"""Each measure's means and trends, from catches fished in every way, against sums by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from report_support import survey_inputs
from trend_projects import analysed, falling, national, visits

from salmostat.schema.results.dictionary import load_dictionary

HALF = {"capture": {"probability": 0.5}}


def measures(job):
    return dict(job.tables["indices"][["measure", "method"]].drop_duplicates().to_numpy())


def test_each_measure_is_the_mean_of_its_sites(tmp_path):
    job = analysed(tmp_path, HALF | {"classes": "nfcs"}, catches=visits(falling(), length=50, width=4))
    for measure, first in {"per_site": 280, "per_100m": 560, "density": 1.4}.items():
        row = national(job, "indices", measure).iloc[0]
        margin = 1.6448536 * first / 3.5 * np.std(range(6), ddof=1) / 6**0.5
        assert list(row[["n", "mean", "lower", "upper"]]) == approx([6, first, first - margin, first + margin])
        assert national(job, "trends", measure)["percent_per_year"].item() == approx(-8, abs=0.05)
    for name in ("indices", "trends", "class_shares"):
        assert list(job.tables[name]) == list(load_dictionary()[name]["columns"])


def test_the_density_index_is_the_surveys_estimate(tmp_path):
    job = analysed(tmp_path, **survey_inputs(["North", "South"])).run("estimates")
    keys = ["year", "species", "lifestage", "scale", "name"]
    both = job.tables["estimates"].merge(job.tables["indices"].query("measure == 'density'"), on=keys, how="left")
    for column in ("n", "mean", "upper"):
        assert list(both[f"{column}_y"]) == approx(list(both[f"{column}_x"]))


@pytest.mark.parametrize("name", ["catches", "timed_catches"])
def test_timed_catches_alone_give_a_rate_and_its_trend(tmp_path, name):
    """The time fished doubles half way through, and so does the catch."""
    catches = visits(falling(), seconds=300, **({"method": "timed"} if name == "catches" else {}))
    catches.loc[catches["date"] > "2020", ["count", "seconds"]] *= 2
    sites = pd.DataFrame({"site": catches["site"].unique(), "region": ["Upper", "Lower"] * 3})
    job = analysed(tmp_path, sites=sites, **{name: catches})
    assert measures(job) == {"per_minute": "timed"}
    assert national(job, "indices", "per_minute")["mean"].iloc[0] == approx(28)
    assert list(job.tables["trends"]["percent_per_year"]) == approx([-8] * 6, abs=0.2)


def test_timed_sites_outside_the_design_count_equally(tmp_path):
    job = analysed(
        tmp_path,
        timed_catches=visits([10], seconds=60).replace("Site", "Ford", regex=True),
        **survey_inputs(["North"], years=(2015,)),
    )
    assert list(national(job, "indices", "per_minute").iloc[0][["mean", "basis"]]) == [approx(35), "indicative"]
    assert national(job, "indices", "density")["basis"].item() == "design"


def test_with_no_capture_probability_only_like_passes_are_compared(tmp_path):
    """Later years add a second pass that caught more than the first, so no model can be fitted."""
    first = visits([10] * 6, **{"pass": 1})
    job = analysed(tmp_path, catches=pd.concat([first, first.query("date > '2018'").assign(count=200, **{"pass": 2})]))
    assert measures(job) == {"per_site": "first_pass"}
    assert list(national(job, "indices", "per_site")["mean"]) == approx([35] * 6)


@pytest.mark.parametrize(("config", "columns"), [(HALF, {}), ({}, {"area": 100})])
def test_empty_visits_alone_make_no_density(tmp_path, config, columns):
    catches = visits([10, 10, 0, 10, 10], **columns)
    catches.loc[catches["site"] == "Site 0", "count"] = 0
    job = analysed(tmp_path, config | {"classes": "nfcs"}, catches=catches)
    assert set(measures(job)) == {"per_site"}
    assert set(job.tables["indices"]["n"]) == {6}
    assert job.tables["class_shares"].empty


def test_years_with_no_areas_are_not_years_with_no_fish(tmp_path):
    catches = visits([10] * 8, area=100.0)
    catches.loc[catches["date"] > "2021", "area"] = np.nan
    catches.loc[(catches["site"] == "Site 0") & (catches["date"] > "2021"), "count"] = 0
    job = analysed(tmp_path, HALF, catches=catches)
    assert national(job, "indices", "density")["year"].max() == 2020
    assert national(job, "trends", "density")["direction"].item() == "no clear trend"


def test_an_empty_visit_with_no_area_is_a_zero_among_the_others(tmp_path):
    catches = visits([10], area=100.0)
    catches.loc[catches["site"] == "Site 5", ["count", "area"]] = [0, np.nan]
    assert national(analysed(tmp_path, HALF, catches=catches), "indices", "density")["mean"].item() == approx(0.5)


@pytest.mark.parametrize(("years", "method", "mean"), [(1, "removal", 70), (5, "count", 4.5)])
def test_methods_are_not_pooled(tmp_path, years, method, mean):
    """Snorkel counts take `per_site` only when they would otherwise lose a trend."""
    seen = visits([3] * years, 2, method="count").replace("Site", "Pool", regex=True)
    job = analysed(tmp_path, HALF, catches=pd.concat([visits([10] * 5, area=100, method="removal"), seen]))
    assert measures(job) == {"density": "removal", "per_site": method}
    assert national(job, "indices", "per_site")["mean"].iloc[0] == approx(mean)
    assert "cannot be averaged over different methods" in job.said


def test_calibrated_timed_catches_are_densities_where_there_is_no_other(tmp_path):
    """A fish in a timed catch stands for 0.02 per m². The first three sites were also fished by removal, in 2015."""
    timed = visits([10, 8, 6, 3, 0], seconds=180)
    timed["closed_density"] = (0.02 * timed["count"] + 0.01).where(timed["date"] < "2016")
    job = analysed(tmp_path, HALF, catches=visits([20], 3, area=100), timed_catches=timed)
    density = national(job, "indices", "density")
    assert list(density["mean"].iloc[[0, 1, -1]]) == approx([(2.4 + 3.03) / 6, 0.57, 0])
    assert set(density["method"]) == {"timed, removal"}
    assert national(job, "trends", "density")["direction"].item() == "falling"
