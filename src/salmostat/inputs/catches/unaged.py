"""Where a species was divided into life stages at some visits and not at others, an unused stage is not a zero."""

import re

import numpy as np
import pandas as pd

from salmostat.core import wording
from salmostat.core.names import ALL_STAGES, quote
from salmostat.core.problems import Problems

_ANY_AGE = re.compile(
    rf"{ALL_STAGES}|\?|total|mixed( ages)?|unk(nown)?|(un|not ?)(aged|staged|known|recorded|determined)"
)
_YOUNG = {"fry", "parr"}


def without_false_zeros(
    samples: pd.DataFrame, counts: pd.DataFrame, years: pd.Series, problems: Problems
) -> pd.DataFrame:
    """The `samples`, less the zeros that only show how a visit's fish were recorded. `years` has each visit's year.

    A visit whose fish were not aged has no count of fry or parr, and one whose fish were aged has none of `all`.
    """
    caught = counts[counts["count"] > 0].drop_duplicates(["_visit", "species", "lifestage"])
    # Some agencies use `juvenile` for a size between parr and adult. It is then recorded beside fry or parr.
    young = caught[caught["lifestage"].isin(_YOUNG)]
    juvenile = (
        {"juvenile"}
        if caught[caught["lifestage"] == "juvenile"].merge(young, on=["_visit", "species"]).empty
        else set()
    )
    for species, own in caught.groupby("species"):
        if not (own["lifestage"].isin(juvenile) | own["lifestage"].str.fullmatch(_ANY_AGE)).any():
            continue
        stages = {*samples.loc[samples["species"] == species, "lifestage"]}
        any_age = {stage for stage in stages if _ANY_AGE.fullmatch(stage)}
        for lumped, divided in ((any_age, stages - any_age), (juvenile, _YOUNG)):
            unaged, aged = (set(own.loc[own["lifestage"].isin(kind), "_visit"]) for kind in (lumped, divided))
            if not aged or not unaged - aged:
                continue
            visit, stage = samples["_visit"], samples["lifestage"].where(samples["species"] == species)
            samples = samples[
                ~(stage.isin(divided) & visit.isin(_recorded_only_as(unaged, aged, years)))
                & ~(stage.isin(lumped) & visit.isin(_recorded_only_as(aged, unaged, years)))
            ]
            _report(own[own["_visit"].isin(unaged - aged) & own["lifestage"].isin(lumped)], years, problems)
    return samples


def _recorded_only_as(used: set[int], other: set[int], years: pd.Series) -> pd.Index:
    """The visits that used the one way and not the other.

    A visit with no fish goes with most of its year. Otherwise its zeros would be all that remained of that year.
    """
    this, that = years.index.isin(used), years.index.isin(other)
    lead = pd.Series(this.astype(int) - that, years.index).groupby(years.fillna(0)).transform("sum")
    return years.index[~that & (this | np.asarray(lead > 0))]


def _report(rows: pd.DataFrame, years: pd.Series, problems: Problems) -> None:
    first, visits = rows.iloc[0], rows["_visit"].unique()
    when = wording.years(years[visits])
    problem = (
        f"At {wording.count(len(visits), 'visit')}{f' in {when}' if when else ''}, the {first['species']} have only "
        f"the life stage {quote(first['lifestage'])}, though at other visits they are divided by age."
    )
    action = (
        "The two kinds of visit were analysed separately, and neither counts as a zero for the other's life stages. "
        "To compare them, give every fish the same life stage under `values`."
    )
    problems.add_rows("warning", rows[:1], problem, action, "lifestage")
