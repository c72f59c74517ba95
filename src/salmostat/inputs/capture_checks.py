"""Checks that a project has a source of capture probabilities, and the columns that its formulas name."""

import pandas as pd

from salmostat.capture.formula import columns_of, parse_formula
from salmostat.config.base import nearest
from salmostat.config.load import CONFIG_FILE
from salmostat.config.model import Config
from salmostat.inputs.names import header_key
from salmostat.inputs.specs import SPECS
from salmostat.problems import Problems

NO_MULTI_PASS = (
    "No visit has fish and two or more passes, so capture probability cannot be estimated from these catches.",
    "Name a saved model as `inputs.capture_model`, or state a probability as `capture.probability`.",
)


def check_capture_source(tables: dict[str, pd.DataFrame], config: Config, problems: Problems) -> None:
    catches, settings = tables.get("catches"), config.capture
    if catches is None or catches.empty:
        return
    formulas = {"benchmark.formula": config.benchmark.formula}
    if "capture_model" in config.inputs:
        if settings != type(settings)() and not config.release.keep_capture_model:
            problem = "There is both a saved capture model and a `capture` section."
            problems.add("warning", problem, "The saved model was used, as it is.", CONFIG_FILE)
    elif settings.probability is None:
        formulas |= {"capture.formula": settings.formula, "capture.scope": settings.scope}
        if not ((catches["passes"] >= 2) & (catches["count"] > 0)).any():
            problems.add("error", *NO_MULTI_PASS, catches["source_file"].iloc[0])
    # GIS layers give the sites further columns, so with them a formula can only be checked when it is fitted.
    if not any(SPECS[name.partition(".")[0]].form.startswith("gis") for name in config.inputs):
        _check_columns(formulas, [catches, tables.get("sites", catches)], problems)


def _check_columns(formulas: dict[str, str | None], tables: list[pd.DataFrame], problems: Problems) -> None:
    known = sorted({"doy", *(name for table in tables for name in table.columns[table.notna().any()])})
    for key, formula in formulas.items():
        for name in columns_of(parse_formula(formula or "1")):
            if header_key(name) not in map(header_key, known):
                problem = f"`{key}` uses '{name}', but no catch or site has a value for it."
                problems.add("error", problem, nearest(name, known), CONFIG_FILE)
