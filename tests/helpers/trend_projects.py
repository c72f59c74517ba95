"""Small projects with a known trend, fished in any way, and analysed in-process."""

import numpy as np
import pandas as pd
from fake_job import FakeJob
from support import make_project


def visits(levels, sites=6, stages=(("fry", 1.0), ("parr", 0.4)), **columns):
    """Single catches from 2015 on. Site i catches (i + 1) times the year's level of fry, and fewer parr."""
    rows = [
        (f"Site {site}", f"{2015 + year}-08-15", "salmon", stage, round(level * share * (site + 1)))
        for year, level in enumerate(levels)
        for site in range(sites)
        for stage, share in stages
    ]
    return pd.DataFrame(rows, columns=["site", "date", "species", "lifestage", "count"]).assign(**columns)


def falling(years=10, rate=0.92):
    return 40 * rate ** np.arange(years)


def analysed(root, config=None, **files):
    job = FakeJob(make_project(root, config or {}, **files))
    assert not job.problems.errors, job.said
    if "catches" in files:
        job.run("samples", "capture_model", "site_densities")
    if "timed_catches" in files:
        job.run("calibration")
    return job.run("trends")


def national(job, table, measure, lifestage="fry"):
    rows = job.tables[table].query("scale == 'national'")
    return rows[(rows["measure"] == measure) & (rows["lifestage"] == lifestage)]
