"""A short summary of the catches as they were read, for users to compare with their own totals."""

from collections.abc import Mapping

import pandas as pd

from salmostat.core import wording
from salmostat.core.names import ALL_STAGES

_MOST_UNUSED = 8  # species that get a line though none of their fish is used


def describe_totals(tables: Mapping[str, pd.DataFrame]) -> list[str]:
    """Lines to print, from the tables that `load_tables("catches", ...)` gives."""
    if "catch_totals" not in tables or (tables["catches"].empty and tables["catch_totals"].empty):
        return []
    visits, totals = tables["catches"].drop_duplicates("visit"), tables["catch_totals"]
    methods = visits["method"].value_counts()
    ways = wording.listed(f"{number:,} {method}" for method, number in methods.items())
    years = visits["year"].dropna()
    when = f", in {wording.years(years)}" if len(years) else ""
    when += f" ({years.nunique()} years)" if years.nunique() > 4 else ""
    head = f"The catches have {wording.count(len(visits), 'visit')}" + (
        f" ({ways})" if set(methods.index) - {"removal"} else ""
    )
    head += f" to {wording.count(visits['site'].nunique(), 'site')}{when}."
    if totals.empty:
        return [head, "No fish were caught."]
    sums = totals.groupby("species").sum(numeric_only=True).sort_values(["fish_used", "fish_read"], ascending=False)
    shown = int((sums["fish_used"] > 0).sum()) + _MOST_UNUSED
    rows = [("Species", "Read", "Used", "Left out", "")]
    rows += [
        _row(name, sums.loc[name], totals[totals["species"] == name])
        for name in sums.index[: shown + (len(sums) == shown + 1)]
    ]
    if len(sums) > shown + 1:
        rows.append(_row(f"{len(sums) - shown} others", sums[shown:].sum(), totals[:0]))
    if len(sums) > 1:
        rows.append(_row("All", sums.sum(), totals[:0]))
    width = max(len(row[0]) for row in rows)
    return [head, *(f"  {name:<{width}}{a:>11}{b:>11}{c:>11}  {stages}".rstrip() for name, a, b, c, stages in rows)]


def _row(name: str, sums: pd.Series, stages: pd.DataFrame) -> tuple[str, str, str, str, str]:
    used = stages[stages["fish_used"] > 0]
    parts = [f"{number:,} {stage}" for stage, number in zip(used["lifestage"], used["fish_used"], strict=True)]
    divided = wording.listed(parts) if set(used["lifestage"]) - {ALL_STAGES} else ""
    return name, f"{sums['fish_read']:,}", f"{sums['fish_used']:,}", f"{sums['fish_left_out']:,}", divided
