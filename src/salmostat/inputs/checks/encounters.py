"""The sizes of tagged fish, which anglers record in all manner of units."""

import pandas as pd

from salmostat.core.problems import Problems
from salmostat.schema.config.model import Config

_KG_A_POUND = 0.45359237
# A typical value that no salmonid reaches, our unit, the unit that was surely meant, and how many of those make ours.
_BEYOND_BELIEF = {"length": (130, "cm", "mm", 10), "mass": (40, "kg", "g", 1000)}


def check_encounters(table: pd.DataFrame, config: Config, problems: Problems) -> pd.DataFrame:
    """Bring lengths to cm and masses to kg. They are only drawn, so a wrong unit need not stop the run."""
    table = table.copy()
    for column, (limit, ours, meant, factor) in _BEYOND_BELIEF.items():
        for file, values in table.groupby("source_file")[column]:
            if values.notna().any() and values.median() > limit:
                table.loc[values.index, column] = values / factor
                problems.add(
                    "warning",
                    f"The typical {column} is {values.median():g}, which is too much to be in {ours}.",
                    f"It was read as {meant}. Put ({meant}) in the header to confirm that.",
                    str(file),
                    column=column,
                )
    imperial = (table["pounds"].fillna(0) + table["ounces"].fillna(0) / 16) * _KG_A_POUND
    table["mass"] = table["mass"].fillna(imperial.where(imperial > 0))
    return table
