"""Reduce the determinands to a set in which no two are strongly correlated."""

import numpy as np
import pandas as pd

from salmostat.core.names import fold
from salmostat.environment.measurements import mostly_undetected
from salmostat.environment.topics import is_ph

MIN_SITES = 5
# Ten unrelated pairs of values reach a correlation of 0.8 about once in 200 times; five do once in 10.
MIN_PAIRS = 10


def correlate(values: pd.DataFrame, summary: pd.DataFrame) -> pd.DataFrame:
    """Pearson's correlation between usable determinands, over the sites and years that have both.

    Each pair is listed in both orders. `values` comes from `site_values`, and `summary` from `summarise_variables`.
    """
    usable = summary.loc[(summary["topic"] == "chemistry") & (_unusable(summary) == ""), "variable"]
    wide = values[values["variable"].isin(usable)].pivot(index=["site", "year"], columns="variable", values="value")
    present = wide.notna().to_numpy(dtype=float)
    names = wide.columns.astype("str")
    pairs = pd.DataFrame(
        {
            "variable": names.repeat(len(names)),
            "other": names[np.tile(np.arange(len(names)), len(names))],
            "n": (present.T @ present).ravel().astype(int),
            "correlation": wide.corr(min_periods=MIN_PAIRS).to_numpy().ravel(),
        }
    )
    return pairs[pairs["variable"] != pairs["other"]].dropna().reset_index(drop=True)


def thin(summary: pd.DataFrame, pairs: pd.DataFrame, max_correlation: float, prefer: list[str]) -> pd.DataFrame:
    """Add to the summary each variable's `status`, and for a correlated one the kept variable that represents it.

    By our own rule, determinands are taken in turn, and each is kept unless it is correlated with one already kept.
    Every dropped one is then represented by a kept one, which dropping the most correlated first does not ensure.
    `pairs` comes from `correlate`.
    """
    status = _unusable(summary).replace("", "kept")
    close = pairs[pairs["correlation"].abs() >= max_correlation]
    kept: list[str] = []
    stand_ins = []
    for variable in _in_turn(summary[status == "kept"], close, prefer):
        rivals = close[(close["variable"] == variable) & close["other"].isin(kept)]
        if rivals.empty:
            kept.append(variable)
        else:
            stand_ins.append(rivals["correlation"].abs().idxmax())
    dropped = close.loc[stand_ins, ["variable", "other", "correlation"]].rename(columns={"other": "shown_by"})
    status = status.mask(summary["variable"].isin(dropped["variable"]), "correlated")
    return summary.assign(status=status).merge(dropped, on="variable", how="left")


def _unusable(summary: pd.DataFrame) -> pd.Series:
    """Why each variable cannot show a pattern, or nothing if it can."""
    reason = pd.Series("", index=summary.index, dtype="str")
    reason[(summary["minimum"] == summary["maximum"]) & (summary["sites"] > 1)] = "constant"
    reason[summary["sites"] < min(MIN_SITES, summary["sites"].max())] = "few sites"
    reason[mostly_undetected(summary)] = "below detection"
    return reason


def _in_turn(summary: pd.DataFrame, close: pd.DataFrame, prefer: list[str]) -> list[str]:
    """The order of preference: the user's choices, then pH, then by number of sites and of correlated variables."""
    partners = close["variable"].value_counts()

    def priority(row: tuple[str, str, int]) -> tuple[int, bool, int, int, str]:
        variable, unit, sites = row
        wanted = next((place for place, name in enumerate(prefer) if fold(name) == fold(variable)), len(prefer))
        return wanted, not is_ph(variable, unit), -sites, -partners.get(variable, 0), variable

    rows = zip(summary["variable"], summary["unit"], summary["sites"], strict=True)
    return [row[0] for row in sorted(rows, key=priority)]
