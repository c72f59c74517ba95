"""A simulated project that is as small as a designed survey can be, for tests that run the whole pipeline."""

import re
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
from catch_simulator import removal_catches
from support import CHECKOUT, make_project

SITES = pd.DataFrame(
    {
        "site": [f"S{number:02}" for number in range(14)],
        "x": 300_000 + 500 * np.arange(14),
        "y": 800_000,
        "region": ["Upper"] * 7 + ["Lower"] * 7,
        "benchmark_salmon_fry": 0.3,
        "benchmark_salmon_parr": 0.1,
    }
)


def catches(year, p=0.55):
    rng, rows = np.random.default_rng(year), []
    for site in SITES["site"]:
        for stage, density in (("fry", 0.4), ("parr", 0.12)):
            present = rng.poisson(100 * density * rng.gamma(5, 1 / 5))
            for number, caught in enumerate(removal_catches(rng, present, [p] * 3), 1):
                rows.append((site, f"{year}-08-15", 100, "salmon", stage, number, caught))
    return pd.DataFrame(rows, columns=["site", "date", "area", "species", "lifestage", "pass", "count"])


def design(*years):
    plan = pd.DataFrame({"site": SITES["site"], "stratum": SITES["region"], "weight": 1.0, "status": "sampled"})
    return pd.concat([plan.assign(year=year) for year in years], ignore_index=True)


def strata(*years):
    rows = [(year, name, km) for year in years for name, km in (("Upper", 30), ("Lower", 10))]
    return pd.DataFrame(rows, columns=["year", "stratum", "frame_km"])


def make_survey(root, settings=None, **more):
    """Catches of 2021 and 2022, a file a year. The design already covers 2023."""
    config = {"simulated": True, "capture": {"formula": "lifestage"}} | (settings or {})
    config["inputs"] = {"catches": "resources/catches_*.csv"} | config.get("inputs", {})
    years = (2021, 2022, 2023)
    make_project(root, config, sites=SITES, design=design(*years), strata=strata(*years), **more)
    for year in years[:2]:
        add_year(root, year)
    return root


def add_year(root, year, p=0.55):
    catches(year, p).to_csv(root / f"resources/catches_{year}.csv", index=False)


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def worked(done):
    """The jobs that did their work in a run, by `salmostat run` or by plain Snakemake."""
    lines = re.findall(r"^(?:\[\d+/\d+\] (\S+)|(\S+): done)$", done.stdout + done.stderr, re.M)
    return {ours or plain for ours, plain in lines}


def tables(root):
    return {path.name: path.read_bytes() for path in (root / "results/tables").iterdir()}


def chemistry(*years):
    rows = [(site, year, "pH", 6 + number / 10) for year in years for number, site in enumerate(SITES["site"])]
    return pd.DataFrame(rows, columns=["site", "year", "variable", "value"])


def snakemake(root, *arguments):
    """Run plain Snakemake on a project."""
    command = [sys.executable, "-m", "snakemake", *arguments, "-s", CHECKOUT / "Snakefile", "-d", root, "--cores", "2"]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False)


def other_checkout(tmp_path, monkeypatch):
    """A copy of the code that a test may edit, and that commands use from now on."""
    code = tmp_path / "other checkout"
    for folder in ("src", "workflow"):
        shutil.copytree(CHECKOUT / folder, code / folder)
    for file in ("Snakefile", "pyproject.toml", "environment.yml"):
        shutil.copy(CHECKOUT / file, code / file)
    monkeypatch.setenv("PYTHONPATH", str(code / "src"))
    return code
