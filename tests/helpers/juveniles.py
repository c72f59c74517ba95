"""The juvenile stages of a project, from its files to its grades, run in this process."""

import runpy
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from catch_simulator import removal_catches
from support import CHECKOUT, make_project

from salmostat.core.problems import Problems, SalmostatError
from salmostat.inputs.load import cross_check, load_input
from salmostat.schema.config.load import load_config

STAGES = ("samples", "capture_model", "site_densities", "estimates")


class Run:
    """Stands in for each stage's job, and keeps the tables that they write."""

    threads = 1

    def __init__(self, root):
        self.root, self.config, self.problems, self.inputs = root, load_config(root), Problems(), {}
        names = [name for name in self.config.inputs if name != "capture_model"]
        given = {name: load_input(name, self.config, root, self.problems) for name in names}
        cross_check(given, self.config, self.problems)
        if self.problems.errors and self.config.on_error != "set_aside":
            raise SalmostatError(self.said)
        self.tables = {f"inputs/{name}": table for name, table in given.items()}
        for stage in STAGES:
            runpy.run_path(CHECKOUT / f"workflow/scripts/{stage}.py")["main"](self)

    @property
    def said(self):
        return "\n".join(map(str, self.problems))

    def read(self, name):
        return self.tables[name].copy()

    def optional(self, *names):
        return next((self.read(name) for name in names if name in self.tables), None)

    def write(self, name, table):
        table.to_parquet(self.root / "table.parquet", index=False)
        self.tables[name] = pd.read_parquet(self.root / "table.parquet")

    def path(self, name):
        return self.inputs.setdefault(name, self.root / Path(name).name)


def run(folder, config=None, **files):
    return Run(make_project(Path(tempfile.mkdtemp(dir=folder)), config or {}, **files))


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
