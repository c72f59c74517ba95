"""Smolt runs, and their survival to return as adults."""

import numpy as np
import pandas as pd

from salmostat.adults.draws import generator, spread
from salmostat.adults.labels import ALL, in_size_order, place
from salmostat.adults.mark_recapture import Experiment, estimate, resample
from salmostat.adults.tag_returns import FEW_RECAPTURES
from salmostat.core.problems import Problems
from salmostat.schema.config.adults import Adults

_KEYS = ["river", "name", "year"]
RUN_COLUMNS = [*_KEYS, "basis", "smolts", "p05", "p95", "efficiency_percent"]
SURVIVAL_COLUMNS = [*_KEYS, "size", "returns", "survival_percent", "p05", "p95"]


def smolt_runs(smolts: pd.DataFrame, resamples: int, seed: int, problems: Problems) -> pd.DataFrame:
    """Each run as counted, or by Petersen's estimate with no tag loss, since smolts are recaptured within days."""
    weak = (smolts["recaptured"] < FEW_RECAPTURES) & (smolts["tagged"] > 0)
    text = f"Under {FEW_RECAPTURES} tags were recaptured."
    problems.add_rows("warning", smolts[weak.fillna(False)], text, "The run is rough, and tends to be too high.")
    rows = []
    for row in smolts.sort_values(["river", "branch", "year"]).itertuples():
        key = (row.river, row.branch, int(row.year))
        if pd.isna(row.tagged) or not row.tagged:
            rows.append((*key, "count", float(row.count), np.nan, np.nan, np.nan))
            continue
        tagged, catch, recaptured = np.array([[row.tagged], [row.count], [row.recaptured]], dtype=float)
        tags = Experiment([(ALL, ALL)], [(ALL, ALL)], tagged, catch, recaptured[None])
        draws, _ = resample(tags, "petersen", (0, 0), resamples, generator(seed, *key, "smolts"))
        run = estimate(tags, "petersen").item()
        rows.append((*key, "tags", run, *spread(draws[0])[1:], 100 * row.recaptured / row.tagged))
    return pd.DataFrame(rows, columns=RUN_COLUMNS)


def survival(runs: pd.DataFrame, series: pd.DataFrame, settings: Adults, problems: Problems) -> pd.DataFrame:
    """The share of each smolt run that returned at each sea age, and in all once every age is back."""
    aged = series[(series["measure"] == "returns") & series["size"].isin(list(settings.sea_ages))]
    returns = {key: rows.set_index(["size", "year"])["value"] for key, rows in aged.groupby(["river", "name"])}
    rows = []
    for run in runs[runs["smolts"] > 0].itertuples():
        if (adults := returns.get((run.river, run.name))) is None:
            continue
        sizes = in_size_order(adults.index.get_level_values("size"), settings)
        back = {size: adults.get((size, run.year + settings.sea_ages[size]), np.nan) for size in sizes}
        if np.nansum(list(back.values())) > run.smolts:
            text = f"More adults returned than smolts left {place(run.river, run.name, run.year)}."
            problems.add("warning", text, "That year has no survival. Was the smolt count complete?")
            continue
        for size, fish in (back | {ALL: sum(back.values())}).items():
            if not np.isnan(fish):
                shares = 100 * fish / np.array([run.smolts, run.p95, run.p05])
                rows.append((run.river, run.name, run.year, size, fish, *shares))
    return pd.DataFrame(rows, columns=SURVIVAL_COLUMNS)
