"""The juvenile stages of a project, from its files to its grades, run in this process."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from catch_simulator import removal_catches
from fake_job import JUVENILE_SCRIPTS, FakeJob
from support import make_project

from salmostat.core.problems import SalmostatError
from salmostat.inputs.load import cross_check


def run(folder, config=None, **files):
    job = FakeJob(make_project(Path(tempfile.mkdtemp(dir=folder)), config or {}, **files))
    cross_check(job.given, job.config, job.problems)
    if job.problems.errors and job.config.on_error != "set_aside":
        raise SalmostatError(job.said)
    return job.run(*JUVENILE_SCRIPTS)


def catches(sites=12, years=(2020,), passes=3, species=("salmon",), stages=("fry", "parr"), p=0.55, seed=1):
    """Long catches at sites S0, S1 and so on, with a mean density of 0.3."""
    rng = np.random.default_rng(seed)
    keys = {"site": [f"S{n}" for n in range(sites)], "year": years, "species": species, "lifestage": stages}
    table = pd.MultiIndex.from_product(keys.values(), names=list(keys)).to_frame(index=False)
    counts = removal_catches(rng, rng.poisson(30 * rng.gamma(3, 1 / 3, len(table))), [p] * passes)
    parts = [table.assign(**{"pass": number}, count=caught) for number, caught in enumerate(counts.T, 1)]
    table = pd.concat(parts, ignore_index=True).assign(area=100)
    return table.assign(date=table.pop("year").astype(str) + "-08-15")


def site_list(sites=12, **columns):
    rng = np.random.default_rng(0)
    x, y = rng.uniform(300_000, 320_000, (2, sites)).round()
    return pd.DataFrame({"site": [f"S{n}" for n in range(sites)], "x": x, "y": y + 500_000, **columns})
