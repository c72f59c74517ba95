"""The site studies from files to chapters."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from catch_simulator import removal_catches
from support import SHARED, make_project, needs_shared, result, run_project

from salmostat.core.problems import Problems
from salmostat.inputs.load import load_input
from salmostat.populations.calibration import calibrate
from salmostat.populations.open_population import open_population
from salmostat.populations.survival import cohort_survival
from salmostat.report.blocks.catalogue import chapters
from salmostat.report.blocks.document import Figure, Finding, LeftOut
from salmostat.report.drafts import blocks_of, draft
from salmostat.report.proof import label_faults, project_results
from salmostat.schema.config.model import Config
from salmostat.schema.config.populations import OpenPopulation, Survival
from salmostat.schema.results.dictionary import load_dictionary
from salmostat.simulate.populations import example_inputs

FIGURES = {
    "removal": 1,
    "calibration": 1,
    "site_trends": 2,
    "saturation": 1,
    "cohort_survival": 3,
    "open_population": 3,
}


def wye_catches(rng):
    """Three-pass catches of one year class at ten sites, beside other year classes that must not be mistaken for it."""
    rows = []
    for number, fry in enumerate(np.linspace(0.15, 1.8, 10)):
        for day in pd.to_datetime(["2019-06-15", "2019-09-15", "2020-05-15", "2020-09-15"]):
            alive = round(900 * fry * np.exp(-(0.0026 + 0.0021 * fry) * (day - pd.Timestamp("2019-06-01")).days))
            for stage in ("fry", "parr"):
                fish = alive if (stage == "fry") == (day.year == 2019) else rng.integers(100, 400)
                rows.append([f"W{number}", day, 900, stage, *removal_catches(rng, fish, [0.6] * 3)])
    return pd.DataFrame(rows, columns=["site", "date", "area", "lifestage", "run1", "run2", "run3"])


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    rng, years = np.random.default_rng(1), tuple(range(2006, 2021))
    catches = wye_catches(rng)
    stages = [("salmon", "fry", 0.4), ("salmon", "parr", 0.15)]
    setting = SimpleNamespace(
        years=years,
        sites=catches[["site"]].drop_duplicates().assign(x=300_000, y=750_000, altitude=100),
        visits=catches.assign(year=catches["date"].dt.year),
        densities=pd.DataFrame(
            [("North", year, *stage) for year in years for stage in stages],
            columns=["region", "year", "species", "lifestage", "density"],
        ),
    )
    tables, config = example_inputs(setting, rng)
    del tables["cohorts"]
    source = {"path": "resources/catches.csv", "counts": "run{pass}", "constants": {"species": "salmon"}}
    config |= {"inputs": {"catches": source}, "survival": {"start": "2019-06-01"}}
    root = make_project(tmp_path_factory.mktemp("studies"), config, catches=catches, **tables)
    run_project(root, "--only", "tables")
    return root


def blocks(project, name, folder, **tables):
    """A chapter's blocks, drawn and free of faults, with some of the project's tables replaced."""
    results = project_results(project)
    results.tables |= tables
    found = list(blocks_of(next(chapter for chapter in chapters() if chapter.name == name), results))
    draft(found, name, folder, False)
    assert [fault for block in found if isinstance(block, Figure) for fault in label_faults(block.drawing)] == []
    return found


def checked(project, name):
    return pd.read_parquet(project / f"results/work/inputs/{name}.parquet")


def test_repeated_catches_give_the_wye_optimum(project):
    best = result(project, "survival_optimum").iloc[0]
    assert best["optimum_lower"] < 0.745 < best["optimum_upper"]
    assert best["optimum_density"] == pytest.approx(0.745, rel=0.05)


def test_every_column_is_described(project):
    dictionary = load_dictionary()
    wanted = {name for chapter in chapters() if chapter.name in FIGURES for name in chapter.needs}
    for name in wanted - {"site_densities", "counted_encounters"}:
        table = result(project, name)
        assert len(table) and list(table) == list(dictionary[name]["columns"]), name


@pytest.mark.parametrize(("name", "figures"), FIGURES.items())
def test_chapters_draw(project, tmp_path, name, figures):
    found = blocks(project, name, tmp_path)
    assert sum(isinstance(block, Figure) for block in found) == figures
    assert any(isinstance(block, Finding) for block in found)


@pytest.mark.parametrize("name", FIGURES)
def test_chapters_with_empty_tables_are_left_out(project, tmp_path, name):
    results = project_results(project)
    needs = next(chapter for chapter in chapters() if chapter.name == name).needs
    empty = {
        table: results[table].iloc[:0] for table in needs if table not in ("survival_optimum", "open_population_fit")
    }
    assert [type(block) for block in blocks(project, name, tmp_path, **empty)] == [LeftOut]


def test_the_report_says_when_there_are_no_recaptures(project, tmp_path):
    once = checked(project, "encounters").drop_duplicates("fish").assign(x=np.nan, y=np.nan, mass=np.nan)
    fit = open_population(once, OpenPopulation(), np.random.default_rng(1), Problems())
    tables = {"open_population": fit.parameters, "open_population_years": fit.years, "open_population_fit": fit.fit}
    found = blocks(
        project, "open_population", tmp_path, **tables, recaptures=fit.recaptures, counted_encounters=fit.encounters
    )
    assert found[0].text.startswith("Abundance cannot be estimated")


def test_the_report_says_when_there_is_no_density_dependence(project, tmp_path):
    cohorts = result(project, "cohort_abundance").head(16).assign(area=900.0, source_file="cohorts.csv", source_line=2)
    cohorts["abundance"] = 100 * (1 + cohorts.index // 4) * np.exp(-0.003 * cohorts["days"])
    fit = cohort_survival(cohorts, Survival(), np.random.default_rng(1), Problems())
    tables = {"cohort_abundance": fit.abundance, "site_mortality": fit.sites, "survival_optimum": fit.optimum}
    found = blocks(project, "cohort_survival", tmp_path, **tables, smolt_production=fit.curve)
    assert "no density dependence" in found[0].text


def test_the_report_says_why_timed_catches_are_not_calibrated(project, tmp_path):
    lines, samples = calibrate(checked(project, "timed_catches").head(20), None, Problems())
    [left_out] = blocks(project, "calibration", tmp_path, calibration=lines, timed_densities=samples)
    assert "too few closed sites" in left_out.why


@needs_shared
@pytest.mark.parametrize(("entry", "recruits"), [("thorne2016", 21), ("constant", 16.5)])
def test_thorne_2016_loch_rannoch(entry, recruits):
    source = {"path": "ferox.csv", "keep": {"Group": ["ferox85"], "Deformed": ["no"]}}
    encounters = load_input("encounters", Config(inputs={"encounters": source}), SHARED / "data/ferox", Problems())
    fit = open_population(encounters, OpenPopulation(entry=entry, area_ha=1600), np.random.default_rng(1), Problems())
    assert fit.years["first_captures"].tolist() == [7, 6, 5, 2, 5, 2, 12, 6, 3, 4, 2, 2, 1, 1, 2, 9]
    assert fit.fit.loc[0, ["fish", "recaptures", "augmented_size"]].tolist() == [69, 11, 1000]
    assert fit.fit.loc[0, "predictive_p"] == pytest.approx(0.31, abs=0.03)
    assert fit.fit.loc[0, "ess"] > 5000
    means = fit.parameters.set_index("parameter")["mean"]
    assert means[["survival", "recruits", "abundance_2009"]].tolist() == pytest.approx([0.74, recruits, 71], rel=0.04)
    assert fit.years["density_per_ha"].iloc[-1] == pytest.approx(0.044, rel=0.04)
    assert fit.encounters["mass"].agg(["min", "max"]).tolist() == pytest.approx([0.62, 7.41], abs=0.02)
