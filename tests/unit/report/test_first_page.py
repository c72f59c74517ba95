"""What the first page claims, for stocks whose truth is known."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from report_support import AWKWARD, drawn, survey_inputs
from trend_projects import analysed, falling, visits

from salmostat.report.blocks.catalogue import Chapter, chapters
from salmostat.report.blocks.document import HOW_SURE, Alert, Answer, Column, Figure, Finding, LeftOut, Table
from salmostat.report.blocks.results import Results
from salmostat.report.drafts import blocks_of, draft
from salmostat.report.formats.outline import assemble, load_drafts, save_drafts
from salmostat.report.formats.pdf import brief_pdf
from salmostat.schema.config.model import Config

pytestmark = pytest.mark.slow

SUMMARY = next(one for one in chapters() if one.name == "summary")
STATED = {"capture": {"probability": 0.5}}
HOW, WAY, WORST = "How is the stock?", "Which way is it going?", "Where is it worst?"


def first_page(root, config=STATED, tables=None, **files):
    job = analysed(root, config, **files).run("estimates")
    return list(blocks_of(SUMMARY, Results(job.config, tables=job.tables | (tables or {}))))


def answers(*arguments, **files):
    """By question, each answer's statement, detail and doubt."""
    found = [one for one in first_page(*arguments, **files) if isinstance(one, Answer)]
    words = " ".join(f"{one.statement} {one.detail} {one.doubt}" for one in found)
    assert not re.search(r"\b(nan|None|NaT|inf|1 sites|1 visits)\b|<NA>|–|\.\.", words), words
    return {one.question: one for one in found}


def benchmarks(sites, fry=0.2):
    names = [f"Site {number}" for number in range(sites)]
    return pd.DataFrame({"site": names, "benchmark_salmon_fry": fry, "benchmark_salmon_parr": fry / 2})


def test_a_stock_that_halved_is_said_to_have(tmp_path):
    said = answers(tmp_path, {}, catches=visits(falling(), method="timed", seconds=300))
    assert "roughly halved from 2015 to 2024" in said[WAY].statement  # 0.92 ** 9 is 0.47
    assert said[HOW].statement == "2024 was the poorest of 10 years for salmon fry, and the poorest for parr."
    assert "is Site 0" in said[WORST].statement
    assert "index of their numbers" in said[HOW_SURE].doubt


def test_it_leads_with_the_species_most_caught(tmp_path):
    few, many = visits([1, 1], area=100), visits([30, 30], area=100).assign(species="trout")
    said = answers(tmp_path, catches=pd.concat([few, many, visits([900, 900], area=100).assign(species="minnow")]))
    assert said[HOW].statement == "Trout were caught at all 6 sites in 2016."


def test_six_sites_of_many_never_lead(tmp_path):
    catches = visits([10, 10, 90], 60, area=100)
    catches = catches[(catches["date"] < "2017") | catches["site"].isin([f"Site {at}" for at in range(6)])]
    said = answers(tmp_path, catches=catches, sites=benchmarks(60))
    assert said[HOW].statement.startswith("In 2016, ")
    assert "Too few sites were fished in 2017" in said[HOW].doubt
    assert said[WAY].statement.startswith("From 2015 to 2016")


def test_where_each_year_fished_other_sites_all_are_counted_and_no_trend_is_claimed(tmp_path):
    catches = visits([10] * 8, 6, area=100)
    catches["site"] += catches["date"]
    catches.loc[catches["date"] > "2021", "count"] = 0
    said = answers(tmp_path, catches=catches)
    assert said[HOW].statement == "Salmon were caught at 36 of the 48 sites when each was last fished."
    assert "cannot show" in said[WAY].statement
    assert "since 2020. Of the 12 sites fished after that, none had had them before" in said[WAY].doubt


@pytest.mark.parametrize(
    ("levels", "words"),
    [([20, 20, 20, 20, 20, 0], "No salmon were caught at any of the 6 sites in 2020"), ([0, 0], "No salmon were")],
)
def test_a_river_with_no_fish_says_so_first(tmp_path, levels, words):
    assert answers(tmp_path, catches=visits(levels, area=100))[HOW].statement.startswith(words)


def test_a_crash_at_the_end_of_a_steady_record_leads_its_trend(tmp_path):
    said = answers(tmp_path, catches=visits([20] * 19 + [2], area=100))
    assert "poorest of 20 years" in said[HOW].statement
    assert said[WAY].statement == "In 2034, salmon fry were 90% and parr 90% below their usual level."
    assert said[WAY].detail.startswith("On the trend line, ")


def test_a_falling_line_is_not_told_as_the_change_to_a_year_that_recovered(tmp_path):
    said = answers(tmp_path, catches=visits([*falling(19, 0.85), 50], area=100))[WAY]
    assert said.statement.startswith("On the trend line, salmon")
    assert "were above their mean of the first three years" in said.doubt


def test_a_short_record_tells_of_a_fall_before_its_last_two_years(tmp_path):
    said = answers(tmp_path, catches=visits([50, 5, 5, 5], area=100))[WAY]
    assert said.detail == "Before that, from 2015 to 2016, salmon fry fell by 90% and salmon parr fell by 90%."


def test_fish_that_were_not_aged_are_not_called_absent(tmp_path):
    aged, lumped = visits([20] * 8, area=100), visits([20] * 8, stages=[("all", 1.4)], area=100)
    said = answers(tmp_path, catches=pd.concat([aged[aged["date"] < "2020"], lumped[lumped["date"] > "2020"]]))
    assert said[HOW].statement == "Salmon were caught at all 6 sites in 2022."
    assert said[WAY].statement == "From 2021 to 2022, salmon stayed level."
    assert "2015 to 2019 were not divided into the same life stages" in said[WAY].doubt


@pytest.mark.parametrize(
    ("timed", "statement", "doubt"),
    [
        ([0], "No salmon were caught at any of the 6 sites in 2023.", "No salmon have been caught since 2022."),
        ([50, 20, 5], "Salmon were caught at all 6 sites in 2025.", "catch per minute of fry fell by 90%."),
    ],
)
def test_the_years_after_a_change_of_method_are_not_passed_over(tmp_path, timed, statement, doubt):
    levels = [20] * 8 + timed
    before, after = visits(levels, area=100, method="removal"), visits(levels, method="timed", seconds=300)
    said = answers(tmp_path, catches=pd.concat([before[before["date"] < "2023"], after[after["date"] > "2023"]]))
    assert said[HOW].statement == statement
    assert "The trend leaves out 2023" in said[WAY].doubt
    assert doubt in said[WAY].doubt


@pytest.mark.parametrize(("graded", "last"), [(True, 2020), (False, 2020), (False, 2017)])
def test_an_area_that_lost_its_fish_is_the_worst_though_small_or_given_up(tmp_path, graded, last):
    catches, sites = visits([20] * 6, 13, area=100), benchmarks(13).assign(region=[*"AAAAABBBBBCCC"])
    in_c = catches["site"].isin(sites["site"][10:])
    catches.loc[in_c & (catches["date"] > "2017"), "count"] = 0
    catches = catches[~in_c | (catches["date"] < str(last + 1))]
    said = answers(tmp_path, catches=catches, sites=sites if graded else sites[["site", "region"]])[WORST]
    assert said.statement == f"No salmon fry or parr were caught in C in {last}."
    assert said.detail == f"C had none at 3 sites in {last}, and last had them in 2016."


def test_a_healthy_grade_tells_of_empty_sites_and_of_missing_benchmarks(tmp_path):
    catches = visits([30], 12, area=100)
    catches.loc[catches["site"].isin(["Site 0", "Site 1", "Site 2"]), "count"] = 0
    sites = benchmarks(12).set_index("site")[:6].reindex(catches["site"].unique()).reset_index()
    said = answers(tmp_path, catches=catches, sites=sites)[HOW]
    assert said.statement.endswith("healthy.")
    assert "none were caught at 3 of the 12 sites. Only 6 of the 12 sites have a benchmark." in said.doubt


def test_a_second_visit_in_a_year_does_not_empty_a_site_and_equal_sites_are_not_ranked(tmp_path):
    first = visits([1], area=100).assign(count=10)
    said = answers(tmp_path, catches=pd.concat([first, first.assign(date="2015-10-01", count=0)]))[WORST]
    assert said.statement == "No site was poorer than the others."
    assert "had 10.0 salmon fry" in said.detail  # 20 and 0


def test_the_loss_of_a_few_salmon_from_a_trout_river_is_told(tmp_path):
    trout, salmon = visits([90] * 8, area=100).assign(species="trout"), visits([2] * 5 + [0] * 3, area=100)
    said = answers(tmp_path, catches=pd.concat([trout, salmon]))
    assert "fell to nothing" in said["Are other fish falling?"].statement


def test_with_only_adults_the_collapse_of_a_smaller_river_is_told():
    rows = [
        (river, "all", "returns", "grilse", year, 50.0 if (river, year) == ("Lyon", 2024) else usual)
        for river, usual in (("Esk", 5000.0), ("Lyon", 1000.0))
        for year in range(2015, 2025)
    ]
    series = pd.DataFrame(rows, columns=["river", "name", "measure", "size", "year", "value"])
    blocks = blocks_of(SUMMARY, Results(Config(), tables={"adult_series": series}))
    [said] = [one for one in blocks if isinstance(one, Answer)]
    assert said.statement == "The steepest fall in 2024 was for Lyon."
    assert "95% below the mean of 1,000" in said.detail


def test_a_fitted_benchmark_does_not_call_a_collapsed_river_healthy(tmp_path):
    said = answers(tmp_path, catches=visits([0.2] * 5, 40, area=100))
    assert not re.search("grade|healthy|fitted", " ".join(one.statement + one.detail for one in said.values()))
    assert "No benchmark was supplied" in said[HOW].doubt


def test_a_healthy_grade_is_doubted_when_later_fishing_gave_none(tmp_path):
    catches = visits([10, 10, 1], 12, area=100.0)
    catches.loc[catches["date"] > "2017", "area"] = np.nan
    said = answers(tmp_path, catches=catches, sites=benchmarks(12))
    assert said[HOW].statement == "In 2016, salmon were at indicative grade 1 of 3: healthy."
    assert "may be out of date: the fishing in 2017" in said[HOW].doubt


def test_a_designed_survey_names_its_worst_region_and_its_brief_has_two_pages(tmp_path):
    regions = ["Upper", "Middle " * 30, '#import "x" <b>']
    config = {"capture": {"formula": "lifestage"}, "title": "A long title " * 12}
    blocks = first_page(tmp_path, config, **survey_inputs(regions, names=AWKWARD))
    said = {one.question: one for one in blocks if isinstance(one, Answer)}
    assert said[WORST].statement == f"{regions[2]} is the weakest region, at grade 3: poor."
    assert "drawn at random" in said[HOW_SURE].statement
    assert [one.name for one in blocks if isinstance(one, Figure)] == ["map", "chart"]

    crowd = [Answer(f"Question {at}?", "Words " * 30, "More words. " * 60, "", 50) for at in range(9)]
    save_drafts({"summary": drawn([*blocks, *crowd], "summary", tmp_path)}, tmp_path)
    publication = assemble(Config(title=config["title"]), chapters(), load_drafts([tmp_path]))
    (tmp_path / "brief.pdf").write_bytes(brief_pdf(publication, tmp_path.parents[-1]))
    if shutil.which("pdftotext"):
        text = subprocess.check_output(["pdftotext", tmp_path / "brief.pdf", "-"], encoding="utf-8")
        assert (text.count("\f"), regions[2] in text) == (2, True)


@pytest.mark.parametrize(("rivers", "shown"), [(["Dee"], True), (["Dee", "Don"], False)])
def test_adults_stand_with_the_juveniles_only_if_they_are_of_that_river(tmp_path, rivers, shown):
    rows = [(river, "all", "returns", "grilse", year, 100.0) for river in rivers for year in range(2010, 2024)]
    series = pd.DataFrame(rows, columns=["river", "name", "measure", "size", "year", "value"])
    blocks = first_page(tmp_path, STATED, {"adult_series": series}, catches=visits(falling(), area=100))
    [chart] = [one for one in blocks if isinstance(one, Figure)]
    titles = [ax.get_title("left") for ax in chart.drawing.axes]
    assert titles == ["Salmon fry", "Salmon parr", *["Adult returns"] * shown]


def test_the_five_most_important_lead_and_long_tables_go_to_the_end(tmp_path):
    listed = [Chapter(f"Title {at}", 100 + at, "x", importance=10 * at, name=f"c{at}") for at in range(1, 9)]
    blocks = {one.name: [Finding(f"At St. Mary it is {one.name}. More.", True), Finding("Minor.")] for one in listed}
    blocks["c1"] += [Table(pd.DataFrame({"a": range(rows)}), [Column("a", "A")], f"Of {rows}.") for rows in (16, 15)]
    blocks["c2"] += [Alert("Broken."), *(LeftOut(f"Thing {at}", f"Add {at}.") for at in range(9))]
    made = assemble(Config(), listed, {name: draft(own, name, tmp_path, False) for name, own in blocks.items()})
    assert [one["statement"] for one in made.front.answers] == [f"At St. Mary it is c{at}." for at in (8, 7, 6, 5, 4)]
    assert ([one["chapter"] for one in made.front.further], made.front.alerts) == (["c3"], ["Broken."])
    assert [(one["kind"], one["number"]) for one in made.sections[0].blocks] == [("pointer", 2), ("table", 1)]
    assert [one.get("caption") for one in made.sections[-1].blocks] == [None, "Of 16."]
    assert len(made.blocks("omissions")[0]["rows"]) == 5
