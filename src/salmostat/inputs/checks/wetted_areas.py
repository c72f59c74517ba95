"""Checks of the wetted areas that scale rod catches."""

import pandas as pd

from salmostat.core.problems import Problems
from salmostat.schema.config.model import Config

# The largest salmon rivers have some hundreds of km² of water; a small one has tens of thousands of m².
_LARGEST_KM2 = 5000


def check_wetted_areas(table: pd.DataFrame, config: Config, problems: Problems) -> pd.DataFrame:
    """Return one row for each river, and for each region that is given whole."""
    table = table.assign(region=table["region"].where(table["river"].isna()))
    unnamed = table["river"].isna() & table["region"].isna()
    problems.add_rows("error", table[unnamed], "The row names neither a river nor a region.", "Name one.", "river")
    again = table.duplicated(["river", "region"], keep=False) & ~unnamed
    texts = [f"{name} has more than one wetted area." for name in table["river"].fillna(table["region"])[again]]
    problems.add_rows("error", table[again], texts, "Keep one row, with the total.", "wetted_area")
    vast = table["wetted_area"] > _LARGEST_KM2
    texts = [f"No river has {area:,.0f} km² of water." for area in table.loc[vast, "wetted_area"]]
    action = "Give km², or state the unit in the header, as in `wetted_area (m2)`."
    problems.add_rows("error", table[vast], texts, action, "wetted_area")
    return table[~unnamed & ~again & ~vast].reset_index(drop=True)
