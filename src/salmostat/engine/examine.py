"""Reading and checking a project's inputs without running it, for `salmostat check` and the local page."""

from pathlib import Path
from typing import get_args

import pandas as pd

from salmostat.core.problem_text import under_own_headers
from salmostat.core.problems import Problem, Problems, SalmostatError, Severity
from salmostat.engine.example_inputs import provide_example
from salmostat.inputs.load import cross_check, load_all
from salmostat.project.preflight import preflight
from salmostat.schema.config.load import CONFIG_FILE, load_config
from salmostat.schema.inputs import SPECS


def find_problems(root: Path) -> list[Problem]:
    """The problems of a project's inputs, under the user's own headers, with the most severe last."""
    return examine(root)[0]


def examine(root: Path) -> tuple[list[Problem], dict[str, pd.DataFrame]]:
    """The problems, and the checked tables."""
    config, problems = load_config(root), Problems()
    provide_example(config, root)
    preflight(config, root)
    forms = {name: SPECS[name.partition(".")[0]].form for name in config.inputs}
    if not forms:
        problems.add("warning", "The project has no inputs.", "Name a file under `inputs`.", CONFIG_FILE)
    read = load_all([name for name, form in forms.items() if form == "table"], config, root, problems)
    tables = {name: table for name, table in read.items() if name in forms}
    cross_check(tables, config, problems)
    if {"gis", "gis_by_name"} & {*forms.values()}:
        from salmostat.inputs.checks.gis import check_gis

        check_gis(config, root, tables, problems)
    for source in config.inputs.get("capture_model", []):
        from salmostat.capture.model import CaptureModel

        try:
            CaptureModel.load(root / source.path)
        except SalmostatError as error:
            problems.add("error", str(error).removeprefix("error: "), "")
    named = under_own_headers(problems, [table.attrs["headers"] for table in tables.values()])
    named.sort(key=lambda one: (-get_args(Severity).index(one.severity), one.file, one.line or 0))
    return named, read
