"""A simulated project for the population stages, and the number of figures in each of their chapters."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
from catch_simulator import removal_catches
from fake_job import FakeJob
from support import make_project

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


def make_studies(root):
    """A project with an input for every population stage."""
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
    return make_project(root, config, catches=catches, **tables)


def run_studies(root):
    """The job that has run the scripts of all the population stages in this process."""
    scripts = ("removal", "calibration", "site_trends", "survival", "open_population")
    return FakeJob(root).run("samples", "capture_model", "site_densities", *scripts)
