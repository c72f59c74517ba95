"""A release of format version 1 must open for good. The sample, of simulated data, is never to be made again."""

import shutil
from dataclasses import replace

import pandas as pd
from support import FORMATS, salmostat

from salmostat.project.software import software
from salmostat.releases.reproduce import methods_since
from salmostat.releases.restate import restated
from salmostat.releases.revisions import released_run


def test_a_version_1_release_is_verified_and_its_means_are_worked_out_again(tmp_path):
    # To keep it small, the sample lacks the software and the tables that the split of estimates does not read.
    shutil.copytree(FORMATS / "release-1", tmp_path / "releases/v1")
    assert "as they were frozen" in salmostat("verify", tmp_path, "v1").stdout
    done = salmostat("diff", tmp_path, "v1", "v1", "--output", tmp_path / "diff")
    assert "Nothing has changed" in done.stdout, done.stderr
    table = pd.read_csv(tmp_path / "diff/estimates.csv")
    assert len(table) == 20
    assert (table[["from_data", "from_capture_model", "from_weights", "from_method"]] == 0).all(axis=None)


def test_a_release_of_the_first_method_is_read_again():
    release = released_run(FORMATS / "release-1")
    later = replace(release, origins=release.origins | {"software": software()})
    stored, again = release.assessment(release), release.assessment(later)
    assert ("method" in stored.samples, "method" in again.samples) == (False, True)
    assert again.samples["count"].tolist() == stored.samples["count"].tolist()
    assert any("density of 0" in change for change in methods_since(FORMATS / "release-1"))


def test_the_design_of_a_first_method_release_is_read_again():
    """The first method kept the status `NT` as it was, so its new meaning is a change of method, not of weights."""
    folder = FORMATS / "release-1"
    release = released_run(folder)
    stored = release.assessment(release)
    design = stored.survey.design.assign(status="nt")
    run = restated(replace(stored, survey=replace(stored.survey, design=design)), folder, None, None)
    assert set(run.survey.design["status"]) == set(pd.read_csv(folder / "resources/design.csv")["status"])
