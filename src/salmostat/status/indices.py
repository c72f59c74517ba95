"""The mean of each measure for every area and year."""

from typing import Any

import pandas as pd

from salmostat.status.panels import Panel, stacked
from salmostat.survey.estimates import Z90

_KEYS: dict[str, Any] = {"measure": "str", "year": int} | dict.fromkeys(
    ["species", "lifestage", "scale", "name"], "str"
)
_COLUMNS = _KEYS | {"n": int, "mean": float, "lower": float, "upper": float, "method": "str", "basis": "str"}
_COLUMNS |= {"missing": int}


def indices(panels: list[Panel]) -> pd.DataFrame:
    """The `indices` table: each measure's weighted mean, with the variance of Stevens and Olsen (2003).

    `panels` come from `panels_of`. The 90% limits reflect sampling error alone, and are cut off at zero.
    """
    tables = [
        means.assign(lower=(means["mean"] - Z90 * means["se"]).clip(lower=0), upper=means["mean"] + Z90 * means["se"])
        for means in (panel.means(("surveyed",)).merge(panel.methods()) for panel in panels)
    ]
    return stacked(tables, _COLUMNS).sort_values(list(_KEYS), ignore_index=True)
