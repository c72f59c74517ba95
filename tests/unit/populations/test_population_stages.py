"""The population stages from files to chapters."""

import numpy as np
import pytest
from population_project import FIGURES, make_studies, run_studies

from salmostat.core.problems import Problems
from salmostat.populations.calibration import calibrate
from salmostat.populations.open_population import open_population
from salmostat.populations.survival import cohort_survival
from salmostat.report.blocks.catalogue import chapters
from salmostat.report.blocks.document import Figure, Finding, LeftOut
from salmostat.report.blocks.results import Results
from salmostat.report.drafts import blocks_of, draft
from salmostat.report.proof import label_faults
from salmostat.schema.config.populations import OpenPopulation, Survival

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return run_studies(make_studies(tmp_path_factory.mktemp("studies")))


def blocks(project, name, folder, **tables):
    """A chapter's blocks, drawn and free of faults, with some of the project's tables replaced."""
    results = Results(project.config, tables=project.tables | tables)
    found = list(blocks_of(next(chapter for chapter in chapters() if chapter.name == name), results))
    draft(found, name, folder, False)
    assert [fault for block in found if isinstance(block, Figure) for fault in label_faults(block.drawing)] == []
    return found


@pytest.mark.parametrize(("name", "figures"), FIGURES.items())
def test_chapters_draw(project, tmp_path, name, figures):
    found = blocks(project, name, tmp_path)
    assert sum(isinstance(block, Figure) for block in found) == figures
    assert any(isinstance(block, Finding) for block in found)


@pytest.mark.parametrize("name", FIGURES)
def test_chapters_with_empty_tables_are_left_out(project, tmp_path, name):
    needs = next(chapter for chapter in chapters() if chapter.name == name).needs
    empty = {
        table: project.read(table).iloc[:0]
        for table in needs
        if table not in ("survival_optimum", "open_population_fit")
    }
    assert [type(block) for block in blocks(project, name, tmp_path, **empty)] == [LeftOut]


def test_the_report_says_when_there_are_no_recaptures(project, tmp_path):
    once = project.read("inputs/encounters").drop_duplicates("fish").assign(x=np.nan, y=np.nan, mass=np.nan)
    fit = open_population(once, OpenPopulation(), np.random.default_rng(1), Problems())
    tables = {"open_population": fit.parameters, "open_population_years": fit.years, "open_population_fit": fit.fit}
    found = blocks(
        project, "open_population", tmp_path, **tables, recaptures=fit.recaptures, counted_encounters=fit.encounters
    )
    assert found[0].text.startswith("Abundance cannot be estimated")


def test_the_report_says_when_there_is_no_density_dependence(project, tmp_path):
    cohorts = project.read("cohort_abundance").head(16).assign(area=900.0, source_file="cohorts.csv", source_line=2)
    cohorts["abundance"] = 100 * (1 + cohorts.index // 4) * np.exp(-0.003 * cohorts["days"])
    fit = cohort_survival(cohorts, Survival(), np.random.default_rng(1), Problems())
    tables = {"cohort_abundance": fit.abundance, "site_mortality": fit.sites, "survival_optimum": fit.optimum}
    found = blocks(project, "cohort_survival", tmp_path, **tables, smolt_production=fit.curve)
    assert "no density dependence" in found[0].text


def test_the_report_says_why_timed_catches_are_not_calibrated(project, tmp_path):
    lines, samples = calibrate(project.read("inputs/timed_catches").head(20), None, Problems())
    [left_out] = blocks(project, "calibration", tmp_path, calibration=lines, timed_densities=samples)
    assert "too few paired visits" in left_out.why
