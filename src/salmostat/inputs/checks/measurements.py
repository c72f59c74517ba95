"""Checks of site measurements: results given in words, units, and impossible or suspect values."""

import numpy as np
import pandas as pd

from salmostat.core.problems import Problems
from salmostat.environment.topics import is_ph, possible_range, topic
from salmostat.environment.units import WATER_QUANTITIES, conversion, parse_unit
from salmostat.schema.config.model import Config

_NOT_DETECTED = r"(?i)n\.?d\.?|b\.?d\.?l\.?|<\s*(lod|loq|dl|mdl)|not detected|below detection( limit)?"
# Halfway, on a log scale, between the hundredfold spread of real rivers and the thousandfold slip from mg to µg.
_SUSPECT_RATIO = 300
_MISSING_CODES = [-99, -999, -9999, 9999]


def check_measurements(table: pd.DataFrame, config: Config, problems: Problems) -> pd.DataFrame:
    """Return the usable results, each variable in one unit, with a qualifier of "<", ">" or nothing."""
    table = table.assign(unit=table["unit"].fillna(""), value_qualifier=table["value_qualifier"].fillna(""))
    checked = [_check_variable(rows, str(variable), problems) for variable, rows in table.groupby("variable")]
    return pd.concat(checked).sort_index().reset_index(drop=True) if checked else table


def _check_variable(rows: pd.DataFrame, variable: str, problems: Problems) -> pd.DataFrame:
    undetected = rows["value_qualifier"].str.fullmatch(_NOT_DETECTED)
    words = rows["value"].isna() & ~undetected
    if words.all() and not rows["value_qualifier"].str.contains(r"^[<>\s]*[-+.,]?\d").any():
        action = "It was left out. To use it, turn the words into numbers under `values`."
        problems.add_rows("warning", rows, f"{variable} is recorded in words, not numbers.", action, "value")
        return rows.iloc[:0]
    texts = [f"'{text}' is not a number, but {variable} needs one." for text in rows.loc[words, "value_qualifier"]]
    problems.add_rows("error", rows[words], texts, "Write a number, a limit such as <0.01, or leave it blank.", "value")
    rows = _in_one_unit(rows[~words], variable, problems)
    if rows.empty:
        return rows
    rows = _possible(rows, variable, problems)
    _flag_slips(rows, variable, problems)
    return _with_limits(rows, variable, problems)


def _in_one_unit(rows: pd.DataFrame, variable: str, problems: Problems) -> pd.DataFrame:
    """Convert to the variable's commonest unit."""
    stated = rows["unit"][rows["unit"] != ""]
    if stated.empty:
        if topic(variable, "", None) == "chemistry" and not is_ph(variable, ""):
            action = (
                "All its results were taken to be in the same unit. Add a `unit` column so that this can be checked."
            )
            problems.add_rows("note", rows.head(1), f"{variable} has no unit.", action, "unit")
        return rows
    units = {text: parse_unit(text) for text in stated.unique()}
    common = parse_unit(stated.map({text: unit.symbol for text, unit in units.items()}).mode().iloc[0])
    factors = {text: conversion(unit, common) for text, unit in units.items()}
    for text, factor in factors.items():
        if factor not in (None, 1):
            these = rows[rows["unit"] == text]
            problem = f"{variable} is in {text} on {len(these):,} of its {len(rows):,} lines, starting here."
            action = f"They were multiplied by {factor:g} to give {common.symbol}."
            problems.add_rows("note", these.head(1), problem, action, "unit")
    blank = rows["unit"] == ""
    if set(factors.values()) == {1}:
        factors[""] = 1
        action = f"It was taken to be in {common.symbol}, like the others."
        problems.add_rows("warning", rows[blank], f"This result for {variable} has no unit.", action, "unit")
    else:
        problem = f"This result has no unit, and {variable} is given in more than one."
        problems.add_rows("error", rows[blank], problem, "Fill in the unit.", "unit")
    factor = rows["unit"].map(factors).astype(float)
    alien = rows[factor.isna() & ~blank]
    texts = [
        f"{variable} is mostly in {common.symbol}, and {text} cannot be converted to it." for text in alien["unit"]
    ]
    action = "Convert the result or name it as another variable. If the units are the same, say so under `values`."
    problems.add_rows("error", alien, texts, action, "unit")
    return rows.assign(value=rows["value"] * factor, unit=common.symbol)[factor.notna()]


def _possible(rows: pd.DataFrame, variable: str, problems: Problems) -> pd.DataFrame:
    least, greatest = possible_range(variable, rows["unit"].iloc[0])
    bad = (rows["value"] < least) | (rows["value"] > greatest)
    allowed = f"from {least:g} to {greatest:g}" if np.isfinite(greatest) else f"{least:g} or more"
    texts = [f"{variable} cannot be {value:g}: it must be {allowed}." for value in rows.loc[bad, "value"]]
    problems.add_rows("error", rows[bad], texts, "Correct it, or leave it blank if it was not measured.", "value")
    coded = ~bad & rows["value"].isin(_MISSING_CODES)
    problem = f"This result for {variable} looks like a code for a missing value."
    problems.add_rows(
        "warning", rows[coded], problem, "It was used as given. If the value is missing, leave it blank.", "value"
    )
    no_limit = ~bad & (rows["value_qualifier"] == "<") & (rows["value"] <= 0)
    problem = f"A detection limit for {variable} must be above zero."
    problems.add_rows("error", rows[no_limit], problem, "Give the limit, or write ND if it is not known.", "value")
    return rows[~bad & ~no_limit]


def _flag_slips(rows: pd.DataFrame, variable: str, problems: Problems) -> None:
    """Point out results so far from the rest that they may be in another unit than they claim."""
    positive = rows[rows["value"] > 0]
    if len(positive) < 3 or parse_unit(positive["unit"].iloc[0]).quantity not in WATER_QUANTITIES:
        return
    typical = positive["value"].quantile(0.5, interpolation="lower")
    far = positive[np.abs(np.log(positive["value"] / typical)) > np.log(_SUSPECT_RATIO)]
    texts = [
        f"{variable} is {value:g} {unit} here, but typically {typical:g}."
        for value, unit in zip(far["value"], far["unit"], strict=True)
    ]
    problems.add_rows("warning", far, texts, "It was used as given. Check its unit.", "value")


def _with_limits(rows: pd.DataFrame, variable: str, problems: Problems) -> pd.DataFrame:
    """Give a limit to results that say only "not detected". Leaving them out would raise every mean."""
    unknown = rows["value"].isna()
    if not unknown.any():
        return rows
    stated = rows.loc[rows["value_qualifier"] == "<", "value"]
    detected = rows.loc[rows["value"] > 0, "value"]
    problem = f"{variable} was not detected, and no limit is given."
    if detected.empty:
        problems.add_rows("warning", rows[unknown], problem, "It was counted as zero.", "value")
        limit = 0.0
    else:
        limit, which = (stated.mode().iloc[0], "usual limit") if len(stated) else (detected.min(), "lowest result")
        problems.add_rows("warning", rows[unknown], problem, f"It was read as <{limit:g}, its {which}.", "value")
    return rows.assign(value=rows["value"].fillna(limit), value_qualifier=rows["value_qualifier"].mask(unknown, "<"))
