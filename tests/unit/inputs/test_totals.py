"""Fish in equal fish out in every layout, and no setting is taken and then ignored."""

import re
from collections import Counter

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from sheets import read, text
from support import SHARED, needs_shared

from salmostat.core.problems import Problems
from salmostat.inputs.load import load_tables
from salmostat.inputs.table.typed import open_files, type_file
from salmostat.inputs.totals import describe_totals
from salmostat.schema.config.model import Config
from salmostat.schema.config.source import Source
from salmostat.schema.inputs import SPECS

NO_SHRINKING = (Phase.explicit, Phase.generate)
VISITS = [(site, year) for site in "ABC" for year in (2022, 2023)]
KINDS = [(species, stage) for species in ("salmon", "trout", "dace") for stage in ("fry", "parr")]
SERIES = [(*kind, number) for kind in KINDS for number in (1, 2)]
COLUMNS = ["site", "year", "species", "lifestage", "pass"]


@st.composite
def surveys(draw):
    """The count of each site, year, species, life stage and pass. Some visits catch nothing."""
    rng = draw(st.randoms(use_true_random=True))
    empty = rng.sample(VISITS[1:], 2)
    survey = {(*visit, *one): rng.choice([0, 1, 2, 7]) * (visit not in empty) for visit in VISITS for one in SERIES}
    return survey | {(*VISITS[0], *one): 3 for one in SERIES}


def long(survey):
    return [[*COLUMNS, "count"], *([*key, count] for key, count in survey.items())], {}


def wide(survey):
    rows = [[*visit, *(survey[*visit, *one] for one in SERIES)] for visit in VISITS]
    header = ["site", "year", *(" ".join(map(str, one)) for one in SERIES)]
    return [header, *rows], {"counts": "{species} {lifestage} {pass}"}


def listed_headers(survey):
    counts = {f"c{at}": dict(zip(COLUMNS[2:], one, strict=True)) for at, one in enumerate(SERIES)}
    return [["site", "year", *counts], *wide(survey)[0][1:]], {"counts": counts}


def years_as_columns(survey):
    rows = [[site, *one, *(survey[site, year, *one] for year in (2022, 2023))] for site in "ABC" for one in SERIES]
    return [["site", *COLUMNS[2:], "2022", "2023"], *rows], {"counts": "{year}"}


def size_classes(survey):
    rows = [[*key, size, part] for key, n in survey.items() for size, part in (("S", n // 2), ("L", n - n // 2))]
    return [[*COLUMNS, "size", "count"], *rows], {}


def fish_and_visits(survey):
    rows = [[*key[:4], f"Pass {key[4]}"] for key, count in survey.items() for _ in range(count)]
    visits = text([["site", "year", "passes"], *([*visit, 2] for visit in VISITS)])
    return [COLUMNS, *rows], {"per_fish": True, "others": {"visits": visits}}


@pytest.mark.slow
@pytest.mark.parametrize("layout", [long, wide, listed_headers, years_as_columns, size_classes, fish_and_visits])
@settings(max_examples=3, phases=NO_SHRINKING)
@given(survey=surveys(), leave_out=st.booleans())
def test_fish_in_equal_fish_out(tmp_path_factory, layout, survey, leave_out):
    rows, mapping = layout(survey)
    if leave_out:
        fix = "site,year,action,reason\nB,2023,exclude,Spate\n"
        mapping |= {"keep": {"site": ["A", "B"]}, "others": mapping.get("others", {}) | {"corrections": fix}}
    found = read(tmp_path_factory.mktemp("totals"), text(rows), settings={"species": ["salmon", "trout"]}, **mapping)
    assert not found.errors
    used = {
        key: count
        for key, count in survey.items()
        if key[2] != "dace" and not (leave_out and (key[0] == "C" or key[:2] == ("B", 2023)))
    }
    table = found.table.set_index(COLUMNS)["count"].to_dict()
    # What is asked of the catches cannot reach a listed visit that has no row in them, which stays a zero.
    assert {key: count for key, count in table.items() if count or key in used} == used
    totals = found.tables["catch_totals"].set_index(["species", "lifestage"])
    for column, fish in (("fish_read", survey), ("fish_used", used)):
        expected = Counter(key[2:4] for key, count in fish.items() for _ in range(count))
        assert totals[column].to_dict() == {kind: expected[kind] for kind in KINDS}
    reasons = [re.match(r"(\d+) fish w\w+ left out, because", one.problem) for one in found.problems]
    told = sum(int(reason[1]) for reason in reasons if reason)
    assert told == totals["fish_left_out"].sum() == sum(survey.values()) - sum(used.values())


def test_the_totals_as_they_are_printed(tmp_path):
    rows = ["A,2022,salmon,fry,1200,timed", "A,2022,salmon,parr,30,timed", "B,2023,dace,,5,"]
    found = read(
        tmp_path, "\n".join(["site,year,species,lifestage,count,method", *rows]), settings={"species": ["salmon"]}
    )
    assert [" ".join(line.split()) for line in describe_totals(found.tables)] == [
        "The catches have 2 visits (1 timed and 1 removal) to 2 sites, in 2022 and 2023.",
        "Species Read Used Left out",
        "salmon 1,230 1,230 0 1,200 fry and 30 parr",
        "dace 5 0 5",
        "All 1,235 1,230 5",
    ]


def cell(column):
    if column.choices:
        return column.choices[0]
    number = max(column.minimum or 0, column.above or 0) + 1
    return {"date": "2021-03-04", "integer": int(number), "number": number, "censored": 1}.get(column.kind, "word")


def typed(folder, spec, **setting):
    problems = Problems()
    readers = open_files(spec, [Source(path="data.csv", **setting)], folder, problems)
    return [type_file(reader, spec, "EPSG:27700", problems).table.to_csv() for reader in readers], list(problems)


@pytest.mark.slow
@settings(max_examples=120, phases=NO_SHRINKING)
@given(data=st.data())
def test_a_setting_takes_effect_or_is_reported(tmp_path_factory, data):
    spec = data.draw(st.sampled_from([spec for spec in SPECS.values() if spec.form == "table"]))
    present = [column for column in spec.columns if column.required or data.draw(st.booleans())] or spec.columns[:1]
    column = data.draw(st.sampled_from(spec.columns))
    name = column.name
    choices = {
        "sheet": "Data",
        "layer": "points",
        "crs": "EPSG:4326",
        "date_format": "%Y-%d-%m",
        "preset": "environment_agency",
        "counts": "C{pass}",
        "columns": {name: "spare"},
        "values": {name: {str(cell(column)): "3"}},
        "constants": {name: "3"},
        "multiply": {name: 3},
        "add": {name: 3},
        "keep": {"spare": ["8"]},
    }
    # For catches these act after the cells are typed, and have tests of their own.
    choices |= {} if spec.name == "catches" else {"per_fish": True, "blank_counts": "zero"}
    key = data.draw(st.sampled_from(sorted(choices)))
    folder = tmp_path_factory.mktemp("setting")
    (folder / "data.csv").write_text(text([[*(one.name for one in present), "spare"], [*map(cell, present), 7]]))
    plain = typed(folder, spec)
    # A file that is refused as it stands can show no further effect.
    assert not plain[0] or typed(folder, spec, **{key: choices[key]}) != plain


@pytest.mark.slow
@needs_shared
def test_the_two_files_of_the_miramichi():
    """The expected numbers were counted from the files without the reader."""
    site = {"site": "site_code__numéro_du_site"}
    columns = site | {
        "species": "species__espèces",
        "lifestage": "life_stage__stade_de_vie",
        "fish_length": "fork_length__longueur à la fourche",
        "pass": "sweep_number__numéro_de_balayage",
        "seconds": "sweep_time__temps_de_balayage",
        "area": "full_wetted_area__surface_mouillée_totale",
    }
    inputs = {
        "visits": {"path": "electrofishing_site_data_SFA16.csv", "columns": site},
        "catches": {"path": "electrofishing_specimen_data_SFA16.csv", "columns": columns},
    }
    config = Config.model_validate(
        {"crs": "EPSG:32620", "species": ["salmon", "brook trout", "trout"], "inputs": inputs}
    )
    tables = load_tables("catches", config, SHARED / "data/dfo-miramichi", problems := Problems())
    visits = tables["catches"].drop_duplicates("visit")
    assert (problems.errors, tables["catches"]["count"].sum()) == ([], 19_409)
    assert (visits["method"].value_counts().to_dict(), visits["follows"].count()) == ({"timed": 465, "removal": 17}, 17)
    assert tables["catch_totals"][["fish_read", "fish_used"]].sum().tolist() == [27_307, 19_409]
