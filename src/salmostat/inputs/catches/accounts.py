"""Accounting for every fish in the files: each is either used, or left out for a stated reason."""

import numpy as np
import pandas as pd

from salmostat.core.names import ALL_STAGES
from salmostat.core.problems import Problems
from salmostat.core.wording import listed

_KIND = ["species", "lifestage"]
_TOTALS = {"species": "str", "lifestage": "str", "fish_read": "int64", "fish_used": "int64", "fish_left_out": "int64"}
ENTRY = ["source_file", *_KIND, "count", "_left_out"]


def with_reasons(
    read: pd.DataFrame, staged: pd.DataFrame, used: pd.DataFrame, wanted: list[str], spoilt: np.ndarray
) -> pd.DataFrame:
    """Every count of fish, with `_left_out` saying why it is not among the `used` visits, samples and passes.

    `read` are the counts as the files give them, and `staged` those that were then given a life stage.
    """
    staged = staged[staged["count"] > 0]
    keys = ["_visit", *_KIND, "pass"]
    taken = (staged[keys].merge(used[keys], how="left", indicator=True)["_merge"] == "both").to_numpy()
    fish = pd.concat([staged.assign(_taken=taken), read[~read["_entry"].isin(staged["_entry"])].assign(_taken=False)])
    fish = fish[fish["count"] > 0].reset_index(drop=True)
    reasons = {
        "they could not be joined to one visit": fish["_unjoined"],
        "their species is not in `species`": fish["species"].notna() & ~fish["species"].isin(wanted),
        "their visit has an error": fish["_visit"].isin(spoilt),
        "fry could not be told from parr at their visit": ~fish["_entry"].isin(staged["_entry"])
        | fish["lifestage"].isna(),
    }
    reason = pd.Series(
        np.select(list(reasons.values()), list(reasons), "their sample has no usable series of passes"), dtype="str"
    )
    return fish.assign(_left_out=fish["_left_out"].fillna(reason).mask(fish["_taken"]))[ENTRY]


def catch_totals(parts: list[pd.DataFrame], problems: Problems) -> pd.DataFrame:
    """The table of fish read, used and left out. The fish left out for each reason are reported in a note."""
    if not parts:
        return pd.DataFrame(columns=list(_TOTALS)).astype(_TOTALS)
    fish = pd.concat([part[ENTRY] for part in parts], ignore_index=True)
    fish = fish[fish["count"] > 0].fillna({"species": "unnamed", "lifestage": ALL_STAGES})
    lost = fish.groupby(["source_file", "_left_out", "species"])["count"].sum()
    for (file, reason), own in lost.groupby(level=[0, 1]):
        species = own.droplevel([0, 1]).sort_values(ascending=False, kind="stable")
        problem = f"{own.sum():,.0f} fish {'was' if own.sum() == 1 else 'were'} left out, because {reason}."
        action = f"They are {listed([f'{number:,.0f} {name}' for name, number in species.items()], 8)}."
        problems.add("note", problem, action, file)
    out = fish["count"].where(fish["_left_out"].notna(), 0)
    table = fish.assign(fish_read=fish["count"], fish_used=fish["count"] - out, fish_left_out=out)
    return table.groupby(_KIND, as_index=False)[list(_TOTALS)[2:]].sum().astype(_TOTALS)
