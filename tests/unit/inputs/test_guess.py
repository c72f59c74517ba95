"""`init --from`: a guessed config reads the file rightly, and says what was guessed."""

import pytest
from sheets import read_project, text, xlsx

from salmostat.core.problems import SalmostatError
from salmostat.inputs.guess.config import guess_config

SERIES = {("A", "salmon", "fry"): [9, 4]}


def guessed(root, content, name="field data.csv"):
    (root / "resources").mkdir()
    (root / "resources" / name).write_bytes(content.encode() if isinstance(content, str) else content)
    config, told = guess_config(root / "resources" / name)
    return config, "\n".join(told), read_project(root, **config)


@pytest.mark.parametrize(
    ("headers", "preset"),
    [
        ("S0_R1,S0_R2", "stage_codes"),
        ("Salmon_fry.Run1Total,Salmon_fry.Run2Total", "run_totals"),
        ("Run 1 salmon fry,Run 2 salmon fry", None),
        ("Salmon 0+ (1),Salmon 0+ (2)", None),
        ("SalmonFry1,SalmonFry2", None),
    ],
)
def test_wide_layouts(headers, preset, tmp_path):
    content = f"Trust survey\nStation,Survey date,Wetted area (m²),Width1,Width2,{headers}\nA,23/08/2021,80,3,4,9,4\n"
    config, told, found = guessed(tmp_path, content)
    assert config["inputs"]["catches"].get("preset") == preset
    assert (found.series, found.table["area"][0], found.errors) == (SERIES, 80, [])
    assert "'Wetted area (m²)'" in told


def test_the_environment_agency_export(tmp_path):
    header = "SITE_ID,SURVEY_ID,EVENT_DATE,AREA,FISHED_AREA,SURVEY_METHOD,NO_OF_RUNS,SPECIES_NAME,RUN1,RUN2,RUN3,"
    rows = [
        "1,11,2021-08-03,East,80,PDC ELECTRIC FISHING,2,Brown / sea trout,9,4,,",
        "2,12,2021-08-03,East,90,ELECTRIC FISHING,1,Roach,30,,,",
        "3,13,2021-08-03,East,70,ELECTRIC FISHING,1,,,,,",
        "4,14,2021-08-03,East,70,ELECTRIC FISHING,1,Brown / sea trout,,,,10 to 99",
        "5,15,2021-08-03,East,60,SEINE NETTING,1,Brown / sea trout,2,,,",
    ]
    _, _, found = guessed(tmp_path, "\n".join([f"{header}OBSERVED_ABUNDANCE", *rows]))
    assert found.series == {("1", "trout", "all"): [9, 4], ("2", "trout", "all"): [0], ("3", "trout", "all"): [0]}
    assert {5, 6} <= {problem.line for problem in found.problems}


def test_a_long_layout_on_the_second_sheet_with_degrees_abroad(tmp_path):
    header = ["Stream", "Lat", "Lon", "Year", "Month", "Day", "Taxon", "Stage", "Run", "No. of fish"]
    rows = [["A", 44.5, -72.1, 2021, 8, 3, "Salmo salar", "YOY", at, count] for at, count in ((1, 9), (2, 4))]
    config, _, found = guessed(tmp_path, xlsx([header, *rows], Notes=[["Read me"]]), "book.xlsx")
    assert (found.series, config["crs"], str(found.table["date"][0].date())) == (SERIES, "EPSG:32618", "2021-08-03")


def test_a_bare_length_that_varies_within_a_visit_is_the_fish(tmp_path):
    rows = [["A", "2021-08-03", 80, 1, length, age] for length, age in ((50, 0), (55, 0), (90, 1))]
    _, told, found = guessed(tmp_path, text([["Site", "Date", "Area", "Pass", "Length", "Age"], *rows]), "trout 21.csv")
    assert found.series == {("A", "trout", "fry"): [2], ("A", "trout", "parr"): [1]}
    assert "No column gives the species, so it is 'trout'" in told


def test_what_cannot_be_guessed_is_told(tmp_path):
    _, told, _ = guessed(tmp_path, "site,date,species,count\nA,03/08/2021,trout,4\n")
    assert "`date_format`" in told


def test_a_file_that_is_no_table(tmp_path):
    with pytest.raises(SalmostatError, match="empty"):
        guessed(tmp_path, "")
