"""Published files, unedited, against sums taken from them without the reader."""

import pandas as pd
import pytest
from sheets import read_project
from support import SHARED, needs_shared

from salmostat.inputs.guess.config import guess_project

pytestmark = [needs_shared, pytest.mark.slow]
DATA = SHARED / "data"


def test_the_environment_agency_export():
    files = {
        name: next(DATA.glob(f"nfpd-trent/*{word}*")) for name, word in (("catches", "Counts"), ("sites", "Sites"))
    }
    inputs = {name: {"path": str(file), "preset": "environment_agency"} for name, file in files.items()}
    found = read_project(DATA, inputs, species=["trout", "bullhead"])
    raw = pd.read_csv(files["catches"]).query("SURVEY_METHOD.str.contains('ELECTRIC')")
    trout = found.table[found.table["species"] == "trout"]
    assert not found.errors
    assert trout["count"].sum() == raw.loc[raw["SPECIES_NAME"] == "Brown / sea trout", "ALL_RUNS"].sum()
    assert trout.groupby("visit").size().to_dict() == dict(
        zip(raw["SURVEY_ID"].astype(str), raw["NO_OF_RUNS"], strict=True)
    )
    uncounted = raw.query("SPECIES_NAME == 'Bullhead' and OBSERVED_ABUNDANCE.notna()")["SURVEY_ID"].astype(str)
    assert set(trout["visit"]) - set(found.table.query("species == 'bullhead'")["visit"]) == set(uncounted)
    assert (
        found.tables["sites"][["x", "y"]].to_numpy().tolist()
        == pd.read_csv(files["sites"]).filter(like="ING").to_numpy().tolist()
    )


def test_the_oir():
    file = DATA / "oir-salmon/data_enlevement-successif.txt"
    mapping = {
        "counts": "C{pass}",
        "columns": {"area": ["Srr", "Spl"]},
        "multiply": {"area": 100},
        "add": {"year": 1986},
    }
    found = read_project(DATA, {"catches": {"path": str(file), "constants": {"species": "salmon"}, **mapping}})
    raw = pd.read_csv(file, sep="\t", comment="#", usecols=range(8)).dropna(subset="C1[]")
    visits = found.table.drop_duplicates("visit")
    assert (found.errors, len(visits), visits["year"].min(), visits["year"].max()) == ([], len(raw), 1987, 2024)
    assert found.table.groupby("pass")["count"].sum().tolist() == raw[["C1[]", "C2[]"]].sum().tolist()
    assert visits["area"].sum() == pytest.approx(100 * (raw["Srr[]"] + raw["Spl[]"]).sum())
    assert len(found.lines("warning", "not a zero")) == 1202 - len(raw)


def test_water_quality():
    file = next(DATA.glob("water-quality/*.csv"))
    columns = {"site": "samplingPoint.notation", "date": "phenomenonTime", "variable": "determinand.prefLabel"}
    keep = {"sampleMaterialType": "River / running surface water"}
    found = read_project(DATA, {"measurements": {"path": str(file), "columns": columns, "keep": keep}})
    raw = pd.read_csv(file, dtype=str)
    other = raw.index[raw["sampleMaterialType"] != "RIVER / RUNNING SURFACE WATER"] + 2
    assert (found.errors, found.lines("note", "`keep`")) == ([], other.tolist())
    assert set(found.table["source_line"]) | {problem.line for problem in found.problems} >= set(raw.index + 2)


def test_the_scottish_net_catches():
    file = next(DATA.glob("scottish-net-catch/*.csv"))
    columns = {"river": "District", "grilse": "Wild 1SW number", "msw": "Wild MSW number"}
    found = read_project(DATA, {"adult_catches": {"path": str(file), "columns": columns}})
    assert (found.problems, found.table["grilse"].sum()) == ([], pd.read_csv(file)["Wild 1SW number"].sum())


def test_the_brook_trout_by_guesswork_alone():
    file = DATA / "brook-trout/SE_BKT_SampleCounts.csv"
    config = guess_project([file]).config
    config["inputs"]["catches"]["path"] = str(file)
    found = read_project(DATA, **config)
    assert set(found.table["source_line"]) == set(range(2, 7941))
    assert found.table["count"].sum() == pd.read_csv(file).filter(regex="^pass").sum().sum()


def test_the_miramichi_by_guesswork_alone():
    files = sorted((DATA / "dfo-miramichi").glob("electrofishing_s*"))
    config = guess_project(files).config
    for name, file in zip(("visits", "catches"), files, strict=True):
        assert config["inputs"][name]["preset"] == "dfo"
        config["inputs"][name]["path"] = str(file)
    found = read_project(DATA, **config)
    species = pd.read_csv(files[1], encoding="cp1252")["species__espèces"]
    assert (found.errors, found.table["count"].sum()) == ([], species.str.contains("salmon|trout").sum())
    assert found.table.groupby(["site", "date"]).ngroups == len(pd.read_csv(files[0], encoding="cp1252"))
