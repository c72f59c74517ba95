"""Checks of tagged fish: their numbers, their release, and their sizes, which come in all manner of units."""

import pandas as pd

from salmostat.core import wording
from salmostat.core.names import quote
from salmostat.core.problems import Problems
from salmostat.inputs.text.tag_numbers import not_tag_numbers
from salmostat.schema.config.model import Config

_KG_A_POUND = 0.45359237
# For each column: a median too large to be real, our unit, the likely unit, and how many of those make one of ours.
_BEYOND_BELIEF = {"length": (130, "cm", "mm", 10), "mass": (40, "kg", "g", 1000)}


def check_encounters(table: pd.DataFrame, config: Config, problems: Problems) -> pd.DataFrame:
    table = _with_numbers(table, problems)
    dead = table["released"] == "no"
    later = table.groupby("fish")[["year", "date"]].transform("max")
    revived = dead & ((later["year"] > table["year"]) | (later["date"] > table["date"]))
    text = "This fish was not released, yet it was caught again later."
    problems.add_rows("warning", table[revived], text, "It was taken as released. Check its number.", "released")
    return _in_our_units(table.assign(released=table["released"].mask(revived, "yes")), problems)


def _with_numbers(table: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """Leave out fish with no number, unless they were kept: each of those is a different fish, caught once."""
    unnumbered = not_tag_numbers(table["fish"])
    kept = unnumbered & (table["released"] == "no")
    for word, rows in table[unnumbered & ~kept].groupby("fish"):
        text = f"{quote(word)} is not a tag number that identifies one fish."
        action = f"Its {wording.count(len(rows), 'row')} could not be linked to a fish, and went unused."
        problems.add_rows("warning", rows.head(1), text, action, "fish")
    own = table["fish"] + " #" + pd.Series(range(len(table)), index=table.index).astype("str")
    return table.assign(fish=table["fish"].mask(kept, own))[~unnumbered | kept]


def _in_our_units(table: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """Convert lengths to cm and masses to kg. They are used only in figures, so a wrong unit need not stop the run."""
    table = table.copy()
    for column, (limit, ours, meant, factor) in _BEYOND_BELIEF.items():
        for file, values in table.groupby("source_file")[column]:
            if values.notna().any() and values.median() > limit:
                table.loc[values.index, column] = values / factor
                problems.add(
                    "warning",
                    f"The typical {column} is {values.median():g}, which is too large to be in {ours}.",
                    f"It was read as {meant}. Put ({meant}) in the header to confirm that.",
                    str(file),
                    column=column,
                )
    imperial = (table["pounds"].fillna(0) + table["ounces"].fillna(0) / 16) * _KG_A_POUND
    table["mass"] = table["mass"].fillna(imperial.where(imperial > 0))
    return table
