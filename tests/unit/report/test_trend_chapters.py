"""What the chapters on trends and classes tell a board."""

import re

import pandas as pd
import pytest
from report_support import drawn, survey_inputs
from trend_projects import analysed, falling, visits

from salmostat.report.blocks.catalogue import chapters
from salmostat.report.blocks.results import Results
from salmostat.report.drafts import blocks_of

pytestmark = pytest.mark.slow

HALF = {"capture": {"probability": 0.5}}


def read(job, name):
    """A chapter's findings, and the kinds of its blocks."""
    chapter = next(one for one in chapters() if one.name == name)
    blocks = drawn(blocks_of(chapter, Results(job.config, tables=job.tables)), name, job.root)
    return " ".join(block["text"] for block in blocks if block["kind"] == "finding"), {
        block["kind"] for block in blocks
    }


def test_timed_catches_that_halve_are_findings(tmp_path):
    said, kinds = read(analysed(tmp_path, timed_catches=visits(falling(), seconds=300)), "trends")
    assert "parr are falling: the catch per minute at 6 sites roughly halved (down 53%) in the 10 years" in said
    assert "In 2024 the mean catch per minute at 6 sites was 13.2 salmon fry" in said
    assert {"figure", "table"} <= kinds


def test_a_river_that_lost_its_fish_says_so(tmp_path):
    said, _ = read(analysed(tmp_path, HALF, catches=visits([9, 11, 10, 12, 0, 0], area=100)), "trends")
    assert "the density at 6 sites fell to nothing. None were caught in 2019 and 2020." in said


def test_a_short_record_with_no_areas_still_gets_its_means(tmp_path):
    said, kinds = read(analysed(tmp_path, HALF, catches=visits([10, 5], length=50)), "trends")
    assert "In 2016 the mean number per 100 m at 6 sites was 70.0 salmon fry" in said
    assert {"figure", "table", "leftout"} <= kinds


def test_a_short_record_of_densities_is_left_to_the_other_chapters(tmp_path):
    assert read(analysed(tmp_path, HALF, catches=visits([10, 5], area=100)), "trends") == ("", {"leftout"})


@pytest.mark.parametrize(
    ("scheme", "words"),
    [
        ("nfcs", "4 of 6 sites were in class A or B and none in E or F; .*Scheme of England and Wales"),
        (
            {"salmon": {"fry": {"good": 100, "fair": 30}, "parr": {"high": 20, "low": 0}}},
            "2 of 6 sites were in class good and 1 in below fair; .*this project's own",
        ),
    ],
)
def test_classes_name_their_scheme(tmp_path, scheme, words):
    said, _ = read(analysed(tmp_path, HALF | {"classes": scheme}, catches=visits([10], area=100)), "classes")
    assert re.search(words, said)


def test_a_design_gives_shares_of_river(tmp_path):
    job = analysed(tmp_path, {"classes": "nfcs"}, **survey_inputs(["North", "South"]))
    fry = job.tables["site_densities"].query("year == 2021 and lifestage == 'fry'")["density"]  # of equal weight
    words = f"fry, {(fry >= 0.45).mean():.0%} of the river was in class A or B and {(fry < 0.09).mean():.0%} in class E"
    assert words in read(job, "classes")[0]


def test_the_summary_has_each_trend_once_and_no_strays(tmp_path):
    """Timed catches are calibrated at the first year's sites, and a few trout were noted in that year alone."""
    timed = visits(falling(), seconds=300)
    timed["closed_density"] = (0.01 * timed["count"]).where(timed["date"] < "2016")
    strays = visits([1], stages=[("fry", 1)], seconds=300).assign(species="trout")
    said, _ = read(analysed(tmp_path, timed_catches=pd.concat([timed, strays])), "trends")
    assert said.count("falling") == 2
    assert "trout" not in said.lower()
