"""The environment stages and their chapters, run in this process from files as a user would write them."""

import numpy as np
import pandas as pd
import pytest
from environment_stages import MEASURE, chapter_of, staged
from steady_changes import changes_of

AWKWARD = ["<script>", "=SUM(A1)", "$a_b$", "../x", "Abhainn Dhubh and the small coastal rivers to the north of it"]
YEARS = [2018, 2019, 2021]


def test_measurements_reach_their_three_chapters_with_design_weights(tmp_path):
    rng = np.random.default_rng(1)
    sites = pd.DataFrame({"site": [f"S{i}" for i in range(30)], "order": [2, 3, 4] * 10, "region": AWKWARD * 6})
    sites[["x", "y"]] = rng.uniform(3e5, 3.4e5, (30, 2))
    design = sites.assign(stratum="all", weight=sites["order"] ** 2).merge(pd.Series(YEARS[1:], name="year"), "cross")
    lime = rng.uniform(1, 2, 60)
    variables = {
        ("pH", ""): 4 + 2 * lime,
        ("Calcium", "mg/l"): 5 * lime,
        (AWKWARD[-1], "mg/l"): np.where(design["order"] == 2, "<0.1", design["order"]),
        ("Pool", "%"): 60 - 10 * design["order"] + lime,
        ("Introgression", "proportion"): design["order"] / 10,
    }
    measurements = pd.concat(
        design[["site", "year"]].assign(variable=name, value=value, unit=unit)
        for (name, unit), value in variables.items()
    )
    project = staged(tmp_path, MEASURE, sites=sites, design=design, measurements=measurements)

    text, figures = chapter_of(project, "water_chemistry")
    assert "('Calcium', 'pH', '1.00')" in text
    assert "below detection at 10 sites" in text
    assert "indicative" not in text
    assert figures == 2
    assert "Pool made up less of the larger rivers in 2021" in chapter_of(project, "habitat")[0]
    assert f"mean Introgression was {(8 + 27 + 64) / 290:.3f}" in chapter_of(project, "other_measurements")[0]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("A,2021,Nitrate,0.4,mg/l", "Give the sites coordinates"),
        ("A,2021,Nitrate,<0.4,mg/l", "1 determinand is mostly below detection"),
        ("A,2021,Pool,40,%", "Give `sites` an `order` column"),
        ("A,2021,Score,7,", "mean Score was 7"),
        ("A,2021,Smell,none,", "Add determinands"),
    ],
)
def test_a_single_measurement_still_reads(tmp_path, line, words):
    project = staged(tmp_path, MEASURE, measurements=f"site,year,variable,value,unit\n{line}\n")
    assert words in "".join(
        chapter_of(project, name)[0] for name in ("water_chemistry", "habitat", "other_measurements")
    )


def monthly(stations, first):
    table = pd.MultiIndex.from_product([stations, range(first, 2022), range(1, 13)], names=["station", "year", "month"])
    table = table.to_frame(index=False)
    place = table["station"].map(stations.index)
    return table.assign(
        rainfall=np.where(table["year"] == 2021, 40, 99 + table["year"] % 3), x=3e5 + 9e3 * place, y=7e5
    )


def test_the_weather_chapter_names_a_drought_and_a_survey_with_no_record(tmp_path):
    surveys = pd.DataFrame({"year": [2021, 2023]})
    project = staged(tmp_path, ["season"], earlier={"estimates": surveys}, rainfall=monthly(AWKWARD, 1981))
    text, figures = chapter_of(project, "weather")
    assert "July to October 2021, rainfall was below normal at all 5 stations" in text
    assert "no rainfall to rank for the survey of 2023" in text
    assert figures == 2


def test_one_gauge_and_a_year_long_season(tmp_path):
    config = {"season": {"first_month": 10, "last_month": 9, "baseline": [2001, 2020]}}
    text, _ = chapter_of(staged(tmp_path, ["season"], config, rainfall=monthly(["Ash"], 2000)), "weather")
    assert "October to September 2021, rainfall at Ash was exceptionally low: 55% of its 2001 to 2020 mean" in text


@pytest.mark.parametrize("rows", [monthly(["Ash"], 2018), monthly(["Ash"], 2018).query("month == 1")])
def test_a_record_too_short_to_rank_says_what_is_needed(tmp_path, rows):
    assert "ten complete seasons" in chapter_of(staged(tmp_path, ["season"], rainfall=rows), "weather")[0]


def juveniles(scale):
    areas = [("national", "all", 2), *((scale, name, size) for size, name in enumerate(AWKWARD, 1))]
    rows = [
        (scale, name, stage, year, 0.1 * size**0.5 * (1 + (2021 - year) / 9))
        for scale, name, size in areas
        for stage in ("fry", "parr")
        for year in YEARS
    ]
    table = pd.DataFrame(rows, columns=["scale", "name", "lifestage", "year", "mean"])
    table = table.assign(
        frame="common", species="salmon", basis="design", n=9, benchmark=0.2, benchmark_source="sites", frame_share=1.0
    )
    grade = pd.array(np.where(table["name"] == AWKWARD[0], 3, 1), "Int64")
    return table.assign(lower=0.8 * table["mean"], upper=1.2 * table["mean"], grade=grade)


def test_the_protected_sites_chapter(tmp_path):
    estimates = juveniles("sac")
    estimates.loc[estimates["name"] == AWKWARD[1], "n"] = 4
    grades = estimates[estimates["lifestage"] == "fry"].rename(columns={"grade": "overall"})
    grades["overall_close"] = grades["year"] == 2021
    visit = pd.DataFrame({"site": ["Ford"], "year": 2021, "species": "salmon", "density": 0.2})
    fished = {"site_densities": visit}
    project = staged(
        tmp_path,
        ["sac_condition"],
        earlier={"estimates": estimates, "grades": grades, "changes": changes_of(estimates)} | fished,
    )
    text, figures = chapter_of(project, "protected_sites")
    assert "Of 4 protected sites assessed, 3 are in favourable condition. <script> is classed as unfavourable." in text
    assert "('<script>', '3', '3', '3*', 'Unfavourable', 'Declining', 'Declining', 'Declining')" in text
    assert "('=SUM(A1)', 'Fewer than five sites in 2018, 2019 and 2021.')" in text
    assert figures == 1


@pytest.mark.parametrize("with_areas", [True, False])
def test_the_rod_catch_chapter(tmp_path, with_areas):
    rows = [
        (name, name, year, 20 * size * (2025 - year), 0)
        for size, name in enumerate(AWKWARD, 1)
        for year in range(2016, 2021)
    ]
    files = {"adult_catches": pd.DataFrame(rows, columns=["river", "region", "year", "grilse", "msw"])}
    if with_areas:
        files["wetted_areas"] = pd.DataFrame({"region": AWKWARD, "Wetted area (ha)": 200})
    earlier = {"estimates": juveniles("region"), "changes": changes_of(juveniles("region"))}
    project = staged(tmp_path, ["rod_catch"], earlier=earlier, **files)
    text, figures = chapter_of(project, "rod_catch")
    assert "With only 3 surveys, it is too soon to say whether juveniles follow the rod catch" in text
    assert "Over the whole survey area, fry tended" not in text
    assert ("Add the `wetted_areas` input" in text, figures) == (not with_areas, 1 + with_areas)
    assert set(project.tables["rod_catch_pairs"]["wetted_area"].dropna()) == ({2.0} if with_areas else set())


@pytest.mark.parametrize(
    ("line", "words"),
    [(",,1", "neither a river nor a region"), ("Ash,,2", "more than one"), (",N,1500000", "Give km²")],
)
def test_an_impossible_wetted_area_is_an_error_at_its_line(tmp_path, line, words):
    project = staged(tmp_path, [], wetted_areas=f"river,region,wetted_area\nAsh,,1\n{line}\n")
    assert project.problems.errors[-1].line == 3
    assert words in str(project.problems.errors[-1])
