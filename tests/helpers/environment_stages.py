"""The stages of water quality, weather, protected sites and rod catch, run in this process, and their chapters."""

import pandas as pd
import yaml
from fake_job import FakeJob
from support import CHECKOUT, make_project

from salmostat.report.blocks.catalogue import chapters
from salmostat.report.blocks.document import Figure
from salmostat.report.blocks.results import Results
from salmostat.report.drafts import blocks_of, draft
from salmostat.report.proof import label_faults

DICTIONARY = yaml.safe_load((CHECKOUT / "src/salmostat/schema/results/environment.yaml").read_text(encoding="utf-8"))
MEASURE = ("measurements", "measurement_estimates")


def staged(root, scripts, config=None, earlier=None, **files):
    """A project's job after these scripts. `earlier` holds the tables that earlier stages would have made."""
    job = FakeJob(make_project(root, config or {}, **files))
    sites = job.given.get("sites", pd.DataFrame({"site": pd.Series(dtype="str"), "x": [], "y": []}))
    job.run(*scripts, site_table=sites, **(earlier or {}))
    for name in job.tables.keys() & DICTIONARY.keys():
        assert list(job.tables[name]) == list(DICTIONARY[name]["columns"])
    return job


def chapter_of(job, name):
    """The chapter's text and its number of figures, all of which must be legible."""
    [chapter] = [chapter for chapter in chapters() if chapter.name == name]
    blocks = list(blocks_of(chapter, Results(job.config, tables=job.tables)))
    text = str(draft(blocks, name, job.root, False))
    figures = [block for block in blocks if isinstance(block, Figure)]
    assert [fault for figure in figures for fault in label_faults(figure.drawing)] == []
    assert " nan" not in text
    return text, len(figures)
