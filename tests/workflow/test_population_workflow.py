"""The population stages as a whole run."""

import pandas as pd
import pytest
from population_project import FIGURES, make_studies, run_studies
from support import result, run_project

from salmostat.report.blocks.catalogue import chapters
from salmostat.report.proof import project_results
from salmostat.schema.results.dictionary import load_dictionary


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    root = make_studies(tmp_path_factory.mktemp("studies"))
    run_project(root, "--only", "tables")
    return root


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


def test_the_workflow_makes_the_tables_that_the_chapters_are_tested_on(project, tmp_path):
    found, expected = project_results(project), run_studies(make_studies(tmp_path)).tables
    for chapter in (chapter for chapter in chapters() if chapter.name in FIGURES):
        for name in [*chapter.needs, *(expected.keys() & set(chapter.uses))]:
            pd.testing.assert_frame_equal(found[name], expected[name], obj=name)
