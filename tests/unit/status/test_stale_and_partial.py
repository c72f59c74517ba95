"""Headlines when the latest fishing, some catches or part of the river have no density."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from trend_projects import analysed, national, visits

from salmostat.report.blocks.catalogue import chapters
from salmostat.report.blocks.document import Finding
from salmostat.report.blocks.results import Results
from salmostat.report.drafts import blocks_of

pytestmark = pytest.mark.slow

CONFIG = {"capture": {"probability": 0.5}, "classes": "nfcs"}
NAMES = [f"Site {number}" for number in range(12)]


def assessed(root, catches, config=CONFIG, **files):
    sites = pd.DataFrame({"site": NAMES, "sac": "Avon", "benchmark_salmon_fry": 0.2, "benchmark_salmon_parr": 0.1})
    return analysed(root, config, catches=catches, sites=sites, **files).run("estimates", "sac_condition")


def design(years, strata="All"):
    drawn = pd.DataFrame({"site": NAMES, "stratum": strata, "weight": 10, "status": "sampled"})
    return pd.concat([drawn.assign(year=2015 + year) for year in range(years)], ignore_index=True)


def findings(job, name):
    chapter = next(one for one in chapters() if one.name == name)
    blocks = blocks_of(chapter, Results(job.config, tables=job.tables))
    return " ".join(block.text for block in blocks if isinstance(block, Finding))


@pytest.mark.parametrize("late", [{"area": np.nan}, {"method": "timed", "seconds": 300}, {"method": "count"}])
def test_a_healthy_grade_is_not_the_last_word_when_later_fishing_has_no_density(tmp_path, late):
    catches = visits([10, 10, 1], 12, area=100.0, method="removal", seconds=np.nan)
    catches.loc[catches["date"] > "2017", list(late)] = list(late.values())
    job = assessed(tmp_path, catches)
    for name in ("grades", "estimates", "classes"):
        assert "may be out of date: the fishing in 2017 gave no" in findings(job, name)
    assert "when last fished" not in findings(job, "densities")
    assert job.tables["sac_condition"]["condition"].item() == "Not assessed"


def test_a_protected_site_can_still_be_judged_on_named_years(tmp_path):
    catches = visits([10, 10, 1], 12, area=100.0)
    catches.loc[catches["date"] > "2017", "area"] = np.nan
    job = assessed(tmp_path, catches, CONFIG | {"sac_condition": {"years": [2015, 2016]}})
    assert job.tables["sac_condition"]["condition"].item() == "Favourable"


def test_one_fish_with_no_area_does_not_hide_a_year_of_zeros(tmp_path):
    catches = visits([10, 10, 0], 12, area=100.0)
    last = catches.index[(catches["date"] > "2017") & (catches["site"] == "Site 0")]
    catches.loc[last, "area"], catches.loc[last[0], "count"] = np.nan, 1
    job = assessed(tmp_path, catches, design=design(3))
    said = findings(job, "estimates")
    assert "in 2017, no salmon parr were caught. Salmon fry were caught, but have no mean density." in said
    assert "healthy" not in findings(job, "grades")
    assert job.tables["sac_condition"]["condition"].item() != "Favourable"


def test_the_trend_shown_reaches_the_latest_year(tmp_path):
    catches = visits([10] * 6 + [1, 1], 12, area=100.0)
    catches.loc[catches["date"] > "2021", "area"] = np.nan
    said = findings(assessed(tmp_path, catches), "trends")
    assert "fry are falling" in said
    assert "2015 to 2022" in said


@pytest.mark.parametrize("designed", [True, False])
@pytest.mark.parametrize("unmeasured", [[6, 7], [0, 1, 2, 6, 7], [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]])
def test_catches_with_no_area_move_no_index_share_or_trend(tmp_path, designed, unmeasured):
    """Half the river is always empty, and the rest holds 40 fry per 100 m². Later years lack some areas."""
    catches = visits([1] * 6, 12, area=100.0)
    catches["count"] = np.where(catches["site"].isin(NAMES[6:]), 20, 0)
    catches.loc[(catches["date"] > "2018") & catches["site"].isin(np.take(NAMES, unmeasured)), "area"] = np.nan
    job = assessed(tmp_path, catches, **({"design": design(6)} if designed else {}))
    index, missing = national(job, "indices", "density"), sum(site >= 6 for site in unmeasured)
    assert list(index["mean"]) == approx([0.2] * 6)
    assert list(index["missing"]) == [0] * 3 + [missing] * 3
    assert national(job, "trends", "density")["percent_per_year"].item() == approx(0, abs=1e-6)
    empty = job.tables["class_shares"].query("scale == 'national' and `class` == 'F'")
    assert list(empty["share"]) == approx([0.5] * 12)
    assert f"leaves out {missing} sites" in findings(job, "classes")


def test_classes_and_conditions_say_when_a_stratum_was_missed(tmp_path):
    drawn, catches = design(2, np.repeat(["Low", "Up"], 6)), visits([10, 10], 12, area=100.0)
    drawn.loc[(drawn["year"] == 2016) & (drawn["stratum"] == "Low"), "status"] = "not sampled"
    job = assessed(tmp_path, catches[(catches["date"] < "2016") | catches["site"].isin(NAMES[6:])], design=drawn)
    assert "covers only 50% of the river" in findings(job, "classes")
    assert "Not every survey covered the whole of Avon" in findings(job, "protected_sites")


@pytest.mark.parametrize(
    ("levels", "words"),
    [
        (
            [2, 3, 4, 6, 8, 12, 16, 20, 30, 40, 50, 10],
            "But in 2026 they were 75% below their level in the three surveys",
        ),
        ([20] * 7 + [1], "But in 2022 they were 95% below their usual level"),
    ],
)
def test_a_crash_in_the_last_year_is_told_beside_the_trend(tmp_path, levels, words):
    assert words in findings(analysed(tmp_path, CONFIG, catches=visits(levels, area=100)), "trends")


@pytest.mark.parametrize("shrinks", [True, False])
def test_a_catch_per_site_says_when_less_was_fished(tmp_path, shrinks):
    catches = visits(40 * 0.87 ** np.arange(6), area=100.0)
    catches["area"] *= 0.87 ** (shrinks * (catches["date"].str[:4].astype(int) - 2015))
    said = findings(analysed(tmp_path, catches=catches), "trends")
    assert "fry are falling" in said
    assert ("area fished at these sites roughly halved" in said) == shrinks


def test_no_fish_in_either_year_is_not_a_level_stock(tmp_path):
    assert "fry were absent in both years" in findings(assessed(tmp_path, visits([0, 0], 12, area=100)), "changes")


@pytest.mark.parametrize("fished", [6, 12])
def test_with_no_design_a_year_of_fewer_sites_says_so(tmp_path, fished):
    catches = visits([2, 2], 12, area=100.0)
    job = assessed(tmp_path, catches[(catches["date"] < "2016") | catches["site"].isin(NAMES[-fished:])])
    assert ("only 6 sites, against 12 in 2015" in findings(job, "grades")) == (fished == 6)
    assert ("when last fished (between 2015 and 2016)" in findings(job, "densities")) == (fished == 6)
