"""The recaptures of mark-recapture visits, whether they have a column of their own or stand as a third count."""

import numpy as np
import pandas as pd

from salmostat.core.problems import Problems
from salmostat.inputs.catches.methods import COUNT, MARK_RECAPTURE
from salmostat.inputs.table.cells import ALL_MARKED
from salmostat.inputs.table.rows import reject

_SAMPLE = ["_visit", "species", "lifestage", "fish_length"]
_MEND = "Check the three counts: fish marked, fish caught on the second run, and marked fish among those."


def take_recaptures(counts: pd.DataFrame, visits: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """The counts with `_marked`, the share of each that was marked. A share still holds if the count is later split.

    A visit that lacks what the estimate needs becomes a plain count.
    """
    counts["_marked"] = 0.0
    chosen = visits["method"] == MARK_RECAPTURE
    if not chosen.any():
        return counts

    def has(flags: pd.Series) -> np.ndarray:
        return visits.index.isin(counts["_visit"][flags])

    def within(flags: pd.Series) -> pd.Series:
        return counts["_visit"].isin(visits.index[flags])

    number, fish, given = counts["pass"], counts["count"] > 0, counts["count"] >= 0
    tallied = ~counts["_per_fish"] | (counts["_header"] != "count")
    third = (number == 3) & given & tallied & ~within(has(counts["recaptured"].fillna(0) != 0))
    usable = chosen & ~has(fish)
    visits.loc[usable & visits["passes"].ne(0).fillna(True), "passes"] = 2
    for lacks, problem in (
        (~has(((number == 2) & given) | (third & fish)), "has no recapture run, as pass 2"),
        (has((number > 2) & fish & ~third), "has more than two runs"),
        (~has(third | counts["_has_recaptured"]), "has no recaptures, either in `recaptured` or as a third count"),
    ):
        action = "It was taken as a plain count, which gives no abundance or density."
        problems.add_rows("warning", visits[chosen & lacks & ~usable], f"The mark-recapture visit {problem}.", action)
        visits.loc[chosen & lacks & ~usable, "method"] = COUNT
        chosen &= usable | ~lacks
    visits.loc[chosen & (visits["passes"] > 2).fillna(False), "passes"] = 2
    own = counts[within(chosen)]
    second, third = own["pass"] == 2, third[own.index]
    marked = own["recaptured"].astype("float64").mask(lambda said: said == ALL_MARKED, own["count"]).fillna(0)
    problem, action = (
        "These recaptures are on the marking run.",
        "The fish were taken to have been marked at earlier visits.",
    )
    problems.add_rows("warning", own[(marked > 0) & (own["pass"] == 1)], problem, action, "recaptured")
    caught = own["count"].where(second & (own["count"] > 0), 0)
    sample = [own[name] for name in _SAMPLE]
    by_third = own["_visit"].isin(own["_visit"][third])
    marked = marked.where(second, 0).mask(
        by_third, own["count"].where(third, 0).groupby(sample, dropna=False).transform("sum")
    )
    caught = caught.mask(by_third, caught.groupby(sample, dropna=False).transform("sum"))
    unsaid = second & ~own["_visit"].isin(own["_visit"][own["recaptured"].notna()])
    blank = unsaid.mask(by_third, (own["pass"] == 3) & own["count"].isna()) & (caught > 0)
    first = own[blank].drop_duplicates(_SAMPLE[:2])
    problems.add_rows("warning", first, "The number of recaptures is blank.", "It was taken as 0.", "recaptured")
    over = (marked > caught) & (own["pass"] == np.where(by_third, 3, 2))
    found = [
        f"{r:.0f} recaptures are impossible among {c:.0f} fish."
        for r, c in zip(marked[over], caught[over], strict=True)
    ]
    reject(counts, counts.index.isin(own.index[over]), found, _MEND, "recaptured", problems)
    counts.loc[own.index[second], "_marked"] = (marked / caught).where(caught > 0, 0)[second]
    # The third count is the recaptures, which are already included in the second.
    beyond = within(chosen) & (number > 2)
    counts["_bad"] |= counts["_row"].isin(counts["_row"][beyond & counts["_bad"]])
    return counts[~beyond | (counts["_bad"] & ~counts["_row"].isin(counts["_row"][~beyond]))]


def count_recaptures(
    samples: pd.DataFrame, counts: pd.DataFrame, catch: np.ndarray, visits: pd.DataFrame, problems: Problems
) -> tuple[np.ndarray, np.ndarray]:
    """Each sample's recaptures, missing for other methods; and the samples that have more than were marked."""
    marked = (counts["count"].clip(lower=0) * counts["_marked"]).groupby(counts["_sample"]).sum().round()
    chosen = (visits["method"] == MARK_RECAPTURE)[samples["_visit"]].to_numpy()
    recaptured = np.where(chosen, marked.reindex(samples.index, fill_value=0), np.nan)
    over = recaptured > catch[:, 0]
    found = [
        f"{number:.0f} recaptures of {row.species} {row.lifestage} are impossible, as {first:.0f} were marked."
        for row, number, first in zip(samples[over].itertuples(), recaptured[over], catch[over, 0], strict=True)
    ]
    problems.add_rows("error", samples[over], found, _MEND, "recaptured")
    return recaptured, over
