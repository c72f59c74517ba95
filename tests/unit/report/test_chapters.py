"""The juvenile chapters, on projects from the smallest to 36 regions. Drawing also checks every label."""

import re

import pandas as pd
import pytest
from report_support import analysed, drawn, prose, published, survey_inputs

from salmostat.report.blocks.catalogue import chapters
from salmostat.report.blocks.juveniles import Juveniles
from salmostat.report.chapters.juveniles.sheets import region_sheets
from salmostat.report.drafts import blocks_of

pytestmark = pytest.mark.slow

THREE_SITES = """site,date,species,lifestage,pass,count,area
Mill Burn,2021-08-03,salmon,fry,1,30,100
Mill Burn,2021-08-03,salmon,fry,2,12,100
Ford,2021-08-04,salmon,fry,1,9,120
Ford,2021-08-04,salmon,fry,2,4,120
Falls,2021-08-05,salmon,fry,1,0,80
"""


def sound_prose(publication):
    text = prose(publication)
    assert not re.search(r"\b(nan|None|NaT|inf|1 sites|1 visits)\b|<NA>|–|\.\.|  ", text), text
    return text


def section(publication, name):
    return next(found for found in publication.sections if found.name == name)


@pytest.fixture(scope="module")
def three_regions(tmp_path_factory):
    root = tmp_path_factory.mktemp("three")
    config = {"capture": {"formula": "lifestage", "scope": "lifestage * pass + team + order"}}
    results = analysed(root, config, **survey_inputs(["Upper", "Middle", "Lower"], species=("salmon", "trout")))
    return results, published(results, root)


def test_findings_say_what_the_survey_was_built_to_show(three_regions):
    _, publication = three_regions
    text = sound_prose(publication)
    assert "The 2021 survey fished 18 sites in 3 strata" in text
    assert "1 was at grade 1 (Upper) and 2 were at grade 3 (Lower and Middle)" in text
    assert "Grades for trout: Add benchmark_trout_<lifestage> columns" in text
    assert "indicative" not in text.lower()
    assert "fitted benchmark" not in text.lower()
    assert "How the model was chosen" in text
    assert "at 18 of 18 sites in 2021, and were above the benchmark at 6 sites (33%)" in text


def test_densities_are_quoted_per_100_square_metres(three_regions):
    results, publication = three_regions
    where = "scale == 'national' and year == 2021 and species == 'salmon' and lifestage == 'fry'"
    [row] = results["estimates"].query(where).itertuples()
    quoted = (
        f"{100 * row.mean:.1f} per 100 m² (90% interval {100 * row.lower_total:.1f} to {100 * row.upper_total:.1f})"
    )
    assert f"salmon fry averaged {quoted}" in prose(publication)


def test_a_close_grade_is_marked_beside_its_probability(three_regions, tmp_path):
    results, _ = three_regions
    grades = results["grades"]
    doubted = grades.assign(fry_close=grades["name"] == "Upper", parr_close=False, overall_close=False)
    changed = type(results)(results.config, tables=results.tables | {"grades": doubted})
    chapter = next(chapter for chapter in chapters() if chapter.name == "grades")
    table = next(block for block in drawn(blocks_of(chapter, changed), "x", tmp_path) if block["kind"] == "table")
    assert {row[0]: row[3:5] for row in table["rows"] if row[0] != "Middle"} == {
        "Lower": ("<1%", "3"),
        "Upper": (">99%", "1*"),
    }


def test_each_region_has_a_sheet_about_itself(three_regions, tmp_path):
    results, _ = three_regions
    sheets = {name: drawn(blocks, name, tmp_path) for name, blocks in region_sheets(results)}
    assert {name: blocks[0]["value"] for name, blocks in sheets.items()} == {
        "Lower": "Grade 3",
        "Middle": "Grade 3",
        "Upper": "Grade 1",
    }
    assert {row[0] for row in sheets["Upper"][-1]["rows"]} == {f"Site {number}" for number in range(6)}


@pytest.mark.slow
def test_no_label_overlaps_with_36_long_names(tmp_path):
    regions = [f"North West Highlands and Islands, part {number}" for number in range(1, 37)]
    inputs = survey_inputs(regions, years=(2018, 2019, 2021), sites=5)
    results = analysed(tmp_path, {"simulated": True, "capture": {"formula": "lifestage + team"}}, **inputs)
    publication = published(results, tmp_path)
    assert "Of the 36 regions with an overall grade" in sound_prose(publication)
    assert len(publication.blocks("figure")) >= 15


def test_three_sites_with_no_coordinates_read_as_a_whole(tmp_path):
    publication = published(analysed(tmp_path, {}, catches=THREE_SITES), tmp_path)
    text = sound_prose(publication)
    assert "3 visits to 3 sites in 2021, with 55 fish caught" in text
    assert "Salmon fry were caught at 2 of 3 sites" in text
    assert "Grades: A grade needs at least five sites" in text
    assert "Maps of the sites: Give the sites x and y" in text
    assert publication.explorer is None


@pytest.mark.slow
def test_a_long_record_with_no_design_is_called_indicative_and_its_benchmark_fitted(tmp_path):
    inputs = survey_inputs(["East", "West"], years=range(1990, 2022), species=("arctic charr",))
    catches = inputs["catches"]
    # The record ends with a year of two sites, and the west was given up long before.
    ended = (catches["date"] > "2021") & ~catches["site"].isin(["Site 0", "Site 1"])
    ended |= (catches["date"] > "2011") & (catches["team"] == "Team 1")
    sites = inputs["sites"][["site", "x", "y", "region"]]
    publication = published(analysed(tmp_path, {}, catches=catches[~ended], sites=sites), tmp_path)
    text = sound_prose(publication)
    assert "Too few sites were fished in 2021 to stand for the survey, so this report leads with 2020" in text
    assert "The 2020 figures come from 1 of the 2 regions: East" in text
    assert "salmon" not in text
    rows = [row for table in publication.blocks("table") for row in table["rows"]]
    [thin] = [row for row in rows if row[:2] == ["Arctic charr fry", "2020 to 2021"]]
    assert (thin[-1], "(" in thin[3]) == ("Too few sites", False)
    table = next(block for block in section(publication, "grades").blocks if block["kind"] == "table")
    assert [row[0] for row in table["rows"]] == ["East (2020)", "West (2010)"]
    assert "Indicative grades" in table["caption"]
    assert "fitted benchmark" in table["caption"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "config", "expected"),
    [
        (lambda rows: rows.drop(columns="area"), {}, "the table gives what was measured"),
        (lambda rows: rows.assign(count=0), {"capture": {"probability": 0.5}}, "no salmon fry were caught"),
        (lambda rows: rows[rows["site"] == "Site 0"], {}, "2 visits to 1 site"),
        (lambda rows: rows[rows["pass"] == 1], {"capture": {"probability": 0.5}}, "stated in the project's settings"),
    ],
    ids=["no areas", "no fish", "one site", "stated probability"],
)
def test_thin_data_still_give_a_report(tmp_path, change, config, expected):
    inputs = survey_inputs(["East", "West"], sites=3)
    sites = inputs["sites"][["site", "x", "y", "region"]].assign(x=200_000, y=700_000)
    results = analysed(tmp_path, config, catches=change(inputs["catches"]), sites=sites)
    assert expected in sound_prose(published(results, tmp_path))
    for name, blocks in region_sheets(results):
        assert drawn(blocks, name, tmp_path)


def test_the_area_effect_is_mapped_and_joined_with_the_teams(tmp_path):
    inputs = survey_inputs(list("ABCDE"), years=(2021,))
    inputs["sites"]["hydrometric_area"] = inputs["sites"]["region"]
    inputs["catches"]["team"] = "Team " + (inputs["catches"]["site"].str[5:].astype(int) % 6).astype(str)
    neighbours = pd.DataFrame({"name": list("ABCD"), "neighbour": list("BCDE")})
    config = {"capture": {"formula": "lifestage + team + mrf(hydrometric_area, k=3)"}}
    results = analysed(tmp_path, config, neighbours=neighbours, **inputs)
    chapter = next(chapter for chapter in chapters() if chapter.name == "capture_model")
    files = [block["file"] for block in drawn(blocks_of(chapter, results), "p", tmp_path) if block["kind"] == "figure"]
    assert files == [f"p-{name}.png" for name in ("effects", "team", "hydrometric-area", "team-and-area", "residuals")]


def test_the_rug_marks_the_sites_that_were_fitted(tmp_path):
    inputs = survey_inputs(["East", "West"], years=(2021,))
    inputs["sites"]["altitude"] = range(10, 130, 10)
    inputs["catches"] = inputs["catches"].query("site != 'Site 4' or `pass` == 1")
    results = analysed(tmp_path, {"capture": {"formula": "altitude"}}, **inputs)
    chapter = next(chapter for chapter in chapters() if chapter.name == "capture_model")
    effects = next(block for block in blocks_of(chapter, results) if getattr(block, "name", "") == "effects")
    [rug] = [line for line in effects.drawing.axes[0].lines if line.get_marker() == "|"]
    assert sorted(rug.get_xdata()) == [altitude for altitude in range(10, 130, 10) if altitude != 50]


def test_dropping_a_site_is_no_change(tmp_path):
    later = "Mill Burn,2022-08-03,salmon,fry,1,30,100\nMill Burn,2022-08-03,salmon,fry,2,12,100\n"
    results = analysed(tmp_path, {}, catches=THREE_SITES + later)
    chapter = next(chapter for chapter in chapters() if chapter.name == "changes")
    finding = next(blocks_of(chapter, results))
    assert "salmon fry stayed level. This compares only the 1 site fished in both years." in finding.text
    assert not finding.headline


def test_a_region_that_the_latest_survey_missed_has_a_sheet_that_says_so(tmp_path):
    inputs = survey_inputs(["East", "West"])
    design, catches = inputs["design"], inputs["catches"]
    inputs["design"] = design[(design["year"] == 2019) | (design["stratum"] == "East")]
    inputs["catches"] = catches[(catches["date"] < "2020") | (catches["team"] == "Team 0")]
    blocks = drawn(dict(region_sheets(analysed(tmp_path, {}, **inputs)))["West"], "west", tmp_path)
    assert blocks[0]["text"] == "This region was not in the 2021 survey."
    assert {row[1] for row in blocks[-1]["rows"]} == {"2019"}


def test_an_area_that_is_still_fished_is_not_shown_in_a_year_long_past(tmp_path):
    inputs = survey_inputs(["East", "West"], years=(2012, 2020, 2021))
    catches = inputs["catches"]
    # The west had six sites in 2012 and three since; the east had six until 2020 and then three.
    dropped = catches["site"].isin(["Site 6", "Site 7", "Site 8"]) & (catches["date"] > "2013")
    dropped |= catches["site"].isin(["Site 0", "Site 1", "Site 2"]) & (catches["date"] > "2021")
    results = analysed(tmp_path, {}, catches=catches[~dropped], sites=inputs["sites"])
    assert set(Juveniles(results).standing("region")["label"]) == {"East (2020)", "West (2021)"}


def test_a_site_with_fish_but_no_area_counts_as_having_fish(tmp_path):
    results = analysed(tmp_path, {}, catches=THREE_SITES + "Weir,2021-08-06,salmon,fry,1,7,\n")
    finding = next(blocks_of(next(chapter for chapter in chapters() if chapter.name == "densities"), results))
    assert finding.text.startswith("Salmon fry were caught at 3 of 4 sites in 2021")
    assert finding.text.endswith("1 site had these fish but no density.")
