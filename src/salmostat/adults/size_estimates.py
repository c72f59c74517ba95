"""A pooled Petersen estimate of each size group from its own tags, as a check on splitting the run by trap samples."""

import numpy as np
import pandas as pd

from salmostat.adults.draws import generator, spread
from salmostat.adults.labels import ALL, UNSIZED, Tables, in_size_order, place
from salmostat.adults.mark_recapture import Experiment, estimate, resample
from salmostat.adults.tag_checks import FEW_RECAPTURES, SIGNIFICANT, equal_rates_p
from salmostat.adults.tag_returns import tally_records
from salmostat.core.problems import Problems
from salmostat.schema.config.adults import Adults

COLUMNS = [
    *("river", "year", "size", "tagged", "catch", "recaptured", "without_tag_loss", "median", "p05", "p95"),
    "equal_rates_p",
]
_EVENTS = ["tagged", "caught", "recaptured"]
_MOST_UNSIZED = 0.05


def petersen_by_size(
    inputs: Tables, estimators: pd.DataFrame, settings: Adults, seed: int, problems: Problems
) -> pd.DataFrame:
    """Tagged times catch over recaptures for each size, branches and seasons pooled (Chaput et al. 1999, Fig. 4).

    It is made for the years that have a whole river's estimate in `estimators`, and sizes in `tag_matrix` or
    `tag_records`.
    """
    rows = []
    whole = set(estimators.loc[estimators["name"] == ALL, ["river", "year"]].itertuples(index=False, name=None))
    loss = settings.tag_loss[0] / 100, settings.tag_loss[1] / 100
    for (river, year), tally in _sized_tallies(inputs, whole, problems).items():
        counts = tally.groupby(["size", "event"])["count"].sum().unstack().reindex(columns=_EVENTS).fillna(0)
        counts = counts.loc[in_size_order(counts.index, settings)].astype(float)
        marked, where = counts[counts["tagged"] > 0], place(river, year=year)
        p = equal_rates_p(marked["recaptured"].to_numpy(), marked["tagged"].to_numpy())
        if p < SIGNIFICANT:
            text = f"In {where}, the size groups' tags were recaptured at different rates (P = {p:.2g})."
            action = "Returns were split by size as if the traps caught all sizes alike. Compare `petersen_by_size`."
            problems.add_rows("warning", tally.head(1), text, action, "size")
        for size, (tagged, catch, found) in counts.iterrows():
            usable = 0 < found <= tagged
            if found < FEW_RECAPTURES or not usable:
                text = f"In {where}, {found:,.0f} of {tagged:,.0f} tags on {size} fish were recaptured."
                action = "Their own Petersen estimate " + ("is rough." if usable else "could not be made.")
                problems.add_rows("note", tally.head(1), text, action, "size")
            if usable:
                tags = Experiment(
                    [(ALL, ALL)], [(ALL, ALL)], np.array([tagged]), np.array([catch]), np.array([[found]])
                )
                draws, _ = resample(tags, "petersen", loss, settings.resamples, generator(seed, river, year, size))
                fish = estimate(tags, "petersen").item()
                rows.append((river, year, size, int(tagged), int(catch), int(found), fish, *spread(draws[0]), p))
    return pd.DataFrame(rows, columns=COLUMNS)


def _sized_tallies(inputs: Tables, wanted: set[tuple], problems: Problems) -> dict[tuple[str, int], pd.DataFrame]:
    tallies = {}
    if "tag_records" in inputs:
        for key, tally in tally_records(inputs["tag_records"]).groupby(["river", "year"]):
            unsized = tally["size"] == UNSIZED
            lacking = tally["count"].where(unsized, 0).groupby(tally["event"]).sum()
            if (lacking <= _MOST_UNSIZED * tally.groupby("event")["count"].sum()).all():
                tallies[key] = tally[~unsized]
            elif not unsized.all():
                text = f"Over {_MOST_UNSIZED:.0%} of the fish in {place(key[0], year=key[1])} have no size."
                problems.add_rows("note", tally[unsized].head(1), text, "It has no Petersen estimate by size.", "size")
    if (matrix := inputs.get("tag_matrix")) is not None:
        tallies |= dict(list(matrix[matrix["size"] != UNSIZED].groupby(["river", "year"])))
    return {(river, int(year)): tallies[river, year] for river, year in sorted(tallies) if (river, year) in wanted}
