"""The chapters on sites cope with every way of fishing, and with no density at all."""

import numpy as np
import pandas as pd
import pytest
from juveniles import catches, run, site_list
from report_support import drawn

from salmostat.report.blocks.catalogue import chapters
from salmostat.report.blocks.results import Results
from salmostat.report.drafts import blocks_of

NAMES = ("explorer", "sites", "densities", "capture_model", "timed_calibration", "removal", "site_trends")
REMOVAL = catches(8, years=(2020, 2021), stages=["fry"])
REMOVAL.loc[REMOVAL["site"] == "S0", "count"] = 0
FIRST = REMOVAL[REMOVAL["pass"] == 1]
TIMED = FIRST.assign(method="timed", seconds=300, visit="timed")
MARKED = REMOVAL[REMOVAL["pass"] < 3].assign(method="mark_recapture", visit="marked")
MARKED["recaptured"] = np.where(MARKED["pass"] == 2, MARKED["count"] // 2, np.nan)
MIXED = [REMOVAL.assign(method="removal"), TIMED, MARKED.query("site == 'S1'").assign(site="S8")]
MIXED += [FIRST[-1:].assign(site="S9", method="count")]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "words"),
    [
        (FIRST, ["the counts are given as they are", "No density could be worked out"]),
        (REMOVAL.drop(columns="area").assign(length=50), ["Per 100 m", "Fish at the site", "fish but no area"]),
        (TIMED, ["Every visit was timed", "Per minute", "Densities at timed visits"]),
        (FIRST.assign(method="count"), ["Every visit was a plain count"]),
        (MARKED, ["bore a mark"]),
        (pd.concat(MIXED), ["in different ways", "rest on a calibration at 16 visits to 8 sites"]),
    ],
    ids=["one pass", "no area", "timed", "counts", "marked", "mixed"],
)
def test_the_chapters_say_what_was_measured(tmp_path, table, words):
    job = run(tmp_path, catches=table, sites=site_list(10)).run("removal", "site_trends")
    results = Results(job.config, tables=job.tables)
    text = str([drawn(blocks_of(one, results), one.name, tmp_path) for one in chapters() if one.name in NAMES])
    assert [phrase for phrase in words if phrase not in text] == []
    assert "No salmon fry were caught" not in text
    assert (job.tables["density_spread"]["p95"] > 0).all()


def test_single_passes_give_counts_and_a_warning_that_names_the_remedies(tmp_path):
    job = run(tmp_path, catches=FIRST)
    assert job.tables["site_densities"]["count"].sum() == FIRST["count"].sum()
    assert job.tables["capture_fit"]["origin"].tolist() == ["none"]
    assert all(remedy in job.said for remedy in ("two or more passes", "capture_model", "capture.probability"))
    assert job.tables["estimates"].empty
