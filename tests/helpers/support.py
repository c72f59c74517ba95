"""Helpers for tests that make and run projects."""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

CHECKOUT = Path(__file__).resolve().parents[2]
SHARED = CHECKOUT.parent / "shared"
FORMATS = CHECKOUT / "tests/formats"

needs_shared = pytest.mark.skipif(not (SHARED / "data").is_dir(), reason="the shared data are not beside the checkout")


def salmostat(*arguments):
    """Run the command; the result has returncode, stdout and stderr."""
    command = [sys.executable, "-m", "salmostat", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False)


def make_project(root, config, **files):
    """Write a project. Each keyword is a table or a CSV's text; it is an input unless the config names it already."""
    (root / "resources").mkdir(parents=True, exist_ok=True)
    (root / "config").mkdir(exist_ok=True)
    for name, content in files.items():
        text = content if isinstance(content, str) else content.to_csv(index=False, lineterminator="\n")
        (root / "resources" / f"{name}.csv").write_text(text, encoding="utf-8")
    inputs = {name: f"resources/{name}.csv" for name in files} | config.get("inputs", {})
    (root / "config/config.yaml").write_text(yaml.safe_dump(config | {"inputs": inputs}), encoding="utf-8")
    return root


def run_project(root, *options):
    done = salmostat("run", root, *options)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "could not be drawn" not in done.stdout
    return done


def result(root, name):
    return pd.read_parquet(root / "results/tables" / f"{name}.parquet")
