"""The sites' cards, from catches whose densities can be worked out by hand."""

import json
import shutil
import subprocess

import pandas as pd
import pytest
from fake_job import JUVENILE_SCRIPTS, FakeJob
from support import make_project

from salmostat.report.blocks.catalogue import chapters
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.juveniles import site_cards
from salmostat.report.drafts import blocks_of
from salmostat.report.formats.outline import masthead
from salmostat.report.formats.pdf import cards_pdfs

pytestmark = pytest.mark.slow

# One pass that takes half the fish from 100 m², so the density per 100 m² is twice the catch.
CONFIG = {"capture": {"probability": 0.5}, "classes": "nfcs"}
COLUMNS = ["site", "date", "species", "lifestage", "count", "area", "fish_length"]
HALVING = [
    ("Mill", f"{year}-08-01", "salmon", "fry", 320 >> at, 100, None) for at, year in enumerate(range(2015, 2020))
]
OTHERS = [
    ("Mill", "2021-08-01", "salmon", "fry", 4, 100, 52),
    ("Mill", "2021-08-01", "salmon", "fry", 1, 100, 67),
    ("7", "2018-08-01", "salmon", "fry", 25, 100, None),
    ("7", "2018-08-01", "trout", "fry", 3, 100, None),
    ("7", "2019-08-01", "salmon", "fry", 0, 100, None),
    ("Ford", "2018-08-01", "salmon", "fry", 6, 100, None),
    ("Ford", "2019-08-01", "salmon", "fry", 9, None, None),
    ("Twice", "2019-07-01", "salmon", "fry", 10, 100, None),
    ("Twice", "2019-09-01", "salmon", "fry", 40, 100, None),
    ("Undated", None, "salmon", "fry", 5, 100, None),
]


def cards_of(results):
    [block] = blocks_of(next(chapter for chapter in chapters() if chapter.name == "site_cards"), results)
    return json.loads(json.dumps(block.data, allow_nan=False))


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    catches = pd.DataFrame([*HALVING, *OTHERS], columns=COLUMNS).assign(**{"pass": 1})
    sites = pd.DataFrame({"site": catches["site"].unique(), "region": ["East"] * 3 + ["West", None]})
    job = FakeJob(make_project(tmp_path_factory.mktemp("cards"), CONFIG, catches=catches, sites=sites))
    job.run(*JUVENILE_SCRIPTS, "trends")
    return Results(job.config, tables=job.tables)


@pytest.fixture(scope="module")
def cards(results):
    return {card["name"]: card for card in cards_of(results)["cards"]}


def test_a_card_has_the_history_class_trend_and_lengths(cards):
    [row] = cards["Mill"]["rows"]
    assert (row["unit"], row["value"].split()[0], row["detail"], row["class"][0]) == (
        "per 100 m²",
        "10.0",
        "in 2021",
        "D",
    )
    assert [(at, label) for at, _, label in row["history"]["bars"]] == [
        *enumerate(["640", "320", "160", "80", "40"]),
        (6, "10"),
    ]
    assert [height for _, height, _ in row["history"]["bars"]][:3] == [100, 50, 25]
    assert row["trend"][:2] == ["Falling", "−50% a year"]
    assert row["lengths"]["caption"] == "5 fish in 2021, mean 55"
    assert row["lengths"]["bars"] == [[0, 100, ""], [3, 25, ""]]  # classes of 5 mm, from 50
    assert row["lengths"]["ticks"][0] == [2, "60"]
    assert cards["Mill"]["about"] == "East · Fished in 6 years, 2015 to 2021, by removal"
    assert cards["Mill"]["foot"] == "Never caught here: trout."


def test_no_fish_is_told_from_no_figure(cards):
    salmon, trout = cards["7"]["rows"]
    assert (cards["7"]["title"], trout["fish"]) == ("Site 7", "Trout fry")
    assert (salmon["value"], salmon["class"][0], salmon["history"]) == ("None caught", "F", "50.0 in 2018")
    assert "trend" not in salmon
    # With no area, the last visit has no density, so the card counts the fish at the site and dates the class.
    [ford] = cards["Ford"]["rows"]
    assert (ford["unit"], ford["value"], ford["history"]) == ("per site", "18.0", "12.0 in 2018")
    assert (ford["class"][0], ford["class"][-1]) == ("D", "in 2018")


def test_two_visits_in_a_year_are_averaged_and_an_undated_site_has_a_card(cards):
    [twice], [undated] = cards["Twice"]["rows"], cards["Undated"]["rows"]
    assert (twice["value"], twice["detail"], twice["class"][0]) == ("50.0", "in 2019, from 2 visits", "B")
    assert (undated["value"], undated["class"][0]) == ("10.0", "D")
    assert "no known date" in cards["Undated"]["about"]


def test_a_site_found_empty_by_another_method_does_not_lead_with_its_old_density(tmp_path):
    catches = pd.DataFrame(HALVING, columns=COLUMNS).assign(method="removal")
    timed = catches[:1].assign(date="2020-08-01", count=0, area=None, method="timed", seconds=300)
    job = FakeJob(make_project(tmp_path, CONFIG, catches=pd.concat([catches, timed])))
    job.run(*JUVENILE_SCRIPTS, "trends")
    [row] = cards_of(Results(job.config, tables=job.tables))["cards"][0]["rows"]
    assert (row["value"], row["detail"]) == ("None caught", "in 2020; 40.0 in 2019")
    assert (row["class"][-1], row["trend"][0]) == ("in 2019", "Falling up to 2019")


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_many_cards_are_printed_by_region_and_each_once(results, monkeypatch):
    monkeypatch.setattr(site_cards, "MOST_IN_A_FILE", 2)
    printed = {
        name: subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True).stdout.decode()
        for name, pdf in cards_pdfs(masthead(results.config), cards_of(results))
    }
    sites = ("Site 7", "Ford", "Mill", "Twice", "Undated")
    assert {name: [site for site in sites if site in text] for name, text in printed.items()} == {
        "cards-east-part-1.pdf": ["Site 7", "Ford"],
        "cards-east-part-2.pdf": ["Mill"],
        "cards-other-sites.pdf": ["Undated"],
        "cards-west.pdf": ["Twice"],
    }
    assert "−50% a year" in printed["cards-east-part-2.pdf"]
