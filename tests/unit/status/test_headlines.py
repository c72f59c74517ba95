"""Area means, changes and grades on rivers in trouble, and from surveys with gaps."""

import numpy as np
import pandas as pd
import pytest
from juveniles import run, site_list

from salmostat.report.blocks.catalogue import chapters
from salmostat.report.blocks.document import Explorer, Figure, Finding, Table
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.juveniles.sheets import region_sheets
from salmostat.report.drafts import blocks_of

pytestmark = pytest.mark.slow

STATED = {"capture": {"probability": 0.5}}
BENCHMARKS = {"benchmark_salmon_fry": 0.3, "benchmark_salmon_parr": 0.3}


def counted(counts, year=2020, first=0, **columns):
    """Single passes of 100 m², as many parr as fry. A count of 10 is a density of 0.2."""
    table = pd.DataFrame({"site": [f"S{first + at}" for at in range(len(counts))], "count": counts})
    table = table.assign(**{"date": f"{year}-08-15", "area": 100.0, "species": "salmon"} | columns)
    return pd.concat([table.assign(lifestage=stage) for stage in ("fry", "parr")], ignore_index=True)


def fry(done, table="estimates", scale="national"):
    return done.tables[table].query("scale == @scale and lifestage == 'fry'")


def shown(done, *names):
    """The words and tables of these chapters and of the sheets, and the findings alone."""
    results = Results(done.config, tables=done.tables)
    blocks = [block for one in chapters() if one.name in names for block in blocks_of(one, results)]
    findings = " ".join(block.text for block in blocks if isinstance(block, Finding))
    words = []
    for block in [*blocks, *(block for _, sheet in region_sheets(results) for block in sheet)]:
        if isinstance(block, Figure):
            words += [block.caption, *(text.get_text() for key in block.drawing.legends for text in key.get_texts())]
        elif isinstance(block, Table):
            words += [block.caption, *(column.label for column in block.columns)]
        else:
            words.append(str(block.data if isinstance(block, Explorer) else block))
    return " ".join(words), findings


def test_a_fitted_benchmark_is_never_called_healthy(tmp_path):
    rng = np.random.default_rng(1)
    catches = pd.concat([counted(1 + rng.poisson(np.repeat([4, 1], 16)), year) for year in (2020, 2021)])
    done = run(tmp_path, STATED, catches=catches, sites=site_list(32, region=np.repeat(["A", "B"], 16), sac="Bare"))
    done.run("sac_condition")
    words, findings = shown(done, "estimates", "grades", "changes", "protected_sites", "explorer", "benchmark_model")
    assert 1 in set(done.tables["grades"]["overall"])
    assert done.tables["sac_condition"]["condition"].tolist() == ["Not assessed"]
    assert "healthy" not in words
    assert "a general collapse, with few fish in every year, would not show" in findings
    assert "comparison with the river's own best years" in findings


@pytest.mark.parametrize("unmeasured", [range(5), range(10, 20), [*range(5), *range(10, 15)]], ids=str)
def test_sites_with_no_area_do_not_tilt_the_mean(tmp_path, unmeasured):
    """Half the river is empty, whichever sites lack an area."""
    catches = counted([20] * 10 + [0] * 10, area=[np.nan if at in unmeasured else 100 for at in range(20)])
    done, lost = run(tmp_path, STATED, catches=catches), sum(at < 10 for at in unmeasured)
    assert fry(done)[["n", "missing", "mean"]].iloc[0].tolist() == pytest.approx([20 - lost, lost, 0.2])
    assert fry(done, "occupancy")[["n", "mean"]].iloc[0].tolist() == [20, 0.5]
    words, findings = shown(done, "estimates")
    assert ("leaves out 5 sites with no density" in findings, "Sites missing" in words) == (lost > 0, lost > 0)


def test_empty_sites_alone_give_no_mean_where_fish_were_caught(tmp_path):
    catches = counted([20, 20, 0, 0, 0, 0, 0] * 2, area=[100] * 7 + [np.nan] * 7)
    sites = site_list(14, region=np.repeat(["Measured", "Not"], 7), **BENCHMARKS)
    done = run(tmp_path, STATED, catches=pd.concat([catches, counted([9, 0, 0], 2021, area=np.nan)]), sites=sites)
    assert fry(done, scale="region")["name"].tolist() == ["Measured"]
    assert fry(done)["mean"].tolist() == pytest.approx([0.4 * 2 / 7])
    assert "salmon fry were caught, but no site that had any has a density: 'Not in 2020'" in done.said


def test_a_project_with_no_area_has_no_estimates_but_empty_tables(tmp_path):
    done = run(tmp_path, STATED, catches=counted([20, 0, 0, 0, 0, 0]).drop(columns="area"))
    assert [len(done.tables[name]) for name in ("estimates", "grades", "changes")] == [0, 0, 0]


def test_timed_densities_count_once_and_share_their_calibration_error(tmp_path):
    rng = np.random.default_rng(2)
    present = rng.integers(10, 90, 8)
    removal = counted(present, visit=[f"r{at}" for at in range(8)], method="removal")
    rates = np.r_[rng.poisson(present * rng.uniform(0.5, 1.5, 8)), [50] * 60]
    timed = counted(rates, visit=[f"t{at}" for at in range(68)], method="timed", seconds=300, area=np.nan)
    done = run(tmp_path, STATED, catches=pd.concat([removal, timed]))
    slope, slope_se = done.tables["timed_calibration"].loc[0, ["slope", "slope_se"]]
    [row] = fry(done).itertuples()
    assert (row.n, row.missing) == (68, 0)
    assert row.mean == pytest.approx((present.sum() / 50 + 60 * 10 * slope) / 68)
    assert np.sqrt(row.se_total**2 - row.se**2) == pytest.approx(60 / 68 * 10 * slope_se * 1.895 / 1.645, rel=0.01)


def two_strata(years):
    sites = site_list(20, region=np.repeat(["Rich", "Poor"], 10), sac="Both", **BENCHMARKS)
    design = pd.concat([sites[["site"]].assign(year=year, stratum=sites["region"], weight=1) for year in years])
    strata = design[["year", "stratum"]].drop_duplicates().assign(frame_km=[30, 10] * len(years))
    return sites, design.assign(status="sampled"), strata


@pytest.mark.parametrize("how", ["not sampled", "no catches", "no areas", "not in the design", "not in any input"])
def test_a_stratum_that_was_not_fished_is_no_change(tmp_path, how):
    """Every site gains fish, but the rich stratum drops out of the second survey."""
    sites, design, strata = two_strata([2020, 2021])
    later = counted([11] * 10, 2021, first=10)
    gone, unlisted = ((table["year"] == 2021) & (table["stratum"] == "Rich") for table in (design, strata))
    if how == "not sampled":
        design.loc[gone, "status"] = how
    elif how == "no areas":
        later = pd.concat([later, counted([66] * 10, 2021, area=np.nan)])
    elif how != "no catches":
        design, strata = design[~gone], strata[~unlisted] if how == "not in any input" else strata
    catches = pd.concat([counted([60] * 10 + [10] * 10), later])
    rods = pd.DataFrame({"river": "R", "year": range(2017, 2021), "grilse": 50, "msw": 9})
    done = run(tmp_path, STATED, catches=catches, sites=sites, design=design, strata=strata, adult_catches=rods)
    done.run("sac_condition", "rod_catch")
    [change] = fry(done, "changes").itertuples()
    assert (change.change_percent, change.from_n, change.sites_differ) == (pytest.approx(10), 10, True)
    assert done.tables["grades"].query("scale == 'national'")["frame_share"].tolist() == [1, 0.25]
    assert done.tables["sac_condition"]["overall_trend"].tolist() == ["Recovering"]
    assert fry(done, "rod_catch_pairs")["used"].tolist() == [True, False]
    if how == "not sampled":
        words, findings = shown(done, "grades", "changes", "protected_sites")
        assert "for parr. This covers only 25% of the river in the frame." in findings
        assert "This compares only the strata fished in both years." in findings
        assert "A dagger marks" in words


def test_with_no_design_years_are_compared_at_the_sites_that_they_share(tmp_path):
    """Fish fall by a tenth a year at every site, while the fishing moves to ever richer ones."""
    years = {2019: (0, 1.0), 2020: (3, 0.9), 2022: (6, 0.81)}
    parts = [
        counted((100 * fall * (1 + np.arange(first, first + 8))).round().astype(int), year, first)
        for year, (first, fall) in years.items()
    ]
    catches = pd.concat([*parts, counted([5] * 5, 2021, first=20)])
    rods = pd.DataFrame({"river": "R", "year": range(2017, 2022), "grilse": 50, "msw": 9})
    done = run(tmp_path, STATED, catches=catches, sites=site_list(25, sac="All", **BENCHMARKS), adult_catches=rods)
    changes = fry(done, "changes").set_index(["from_year", "to_year"])["change_percent"]
    assert changes.to_dict() == pytest.approx({(2019, 2020): -10, (2019, 2022): -19, (2020, 2022): -10})
    pairs = fry(done.run("rod_catch"), "rod_catch_pairs").query("used").set_index("year")["mean"]
    assert (pairs / pairs[2019]).to_dict() == pytest.approx({2019: 1, 2020: 0.9, 2022: 0.81})


def test_a_catch_in_another_region_leaves_the_total_limits_alone(tmp_path):
    sites = site_list(16, region=["Here"] * 4 + ["Other"] * 12)
    before, after = (
        fry(run(tmp_path, STATED, catches=counted([2, 30, 0, 9, first, *[15] * 11]), sites=sites), scale="region")
        for first in (15, 1500)
    )
    limits = ["lower_total", "upper_total"]
    assert after[limits].iloc[0].tolist() == before[limits].iloc[0].tolist()
