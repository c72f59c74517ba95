"""Which fish and areas to show, for the chapters that must also draw where there is no density."""

import numpy as np
import pandas as pd

from salmostat.report.blocks.juveniles import Fish, species_rank

_MOST_FISH = 6
_SCALES = {"region": 0, "stratum": 1, "catchment": 3}


def leading_fish(table: pd.DataFrame, weight: pd.Series, stray: float = 0.01) -> list[Fish]:
    """The fish of a table that have any weight: the commonest salmonid first, with fry before parr.

    Those with under the share `stray` of the greatest weight are left to the tables, but young salmon matter however
    few they are.
    """
    totals = weight.groupby([table["species"], table["lifestage"]]).sum()
    of_species = totals.groupby(level="species").sum()
    wanted = totals.index.isin([("salmon", "fry"), ("salmon", "parr")])
    return sorted(
        (Fish(*key) for key in totals.index[totals > np.where(wanted, 0, stray * totals.max())]),
        key=lambda fish: (
            fish.lifestage not in ("fry", "parr", "all"),
            species_rank(fish.species, of_species[fish.species]),
            fish,
        ),
    )[:_MOST_FISH]


def dividing_scale(table: pd.DataFrame) -> str | None:
    """The broadest scale that has several areas. River orders and protected sites have their own chapters."""
    areas = table.groupby("scale")["name"].nunique().drop(["order", "sac"], errors="ignore")
    return min(areas.index[areas > 1], key=lambda scale: _SCALES.get(scale, 2), default=None)
