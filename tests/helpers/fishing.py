"""Simulated removal samples whose truth is known, in the form of the pipeline's table of samples."""

import numpy as np
import pandas as pd
from catch_simulator import removal_catches
from scipy.special import expit

from salmostat.capture.source import fitted_model
from salmostat.core.problems import Problems
from salmostat.schema.config.juveniles import CaptureSettings


def visits_table(rng, visits, teams=4):
    """A fry and a parr sample for each visit, with covariates but no catches yet."""
    table = pd.DataFrame(
        {
            "visit": [f"V{number:05d}" for number in range(visits)],
            "team": [f"T{number:02d}" for number in rng.integers(teams, size=visits)],
            "year": rng.integers(2000, 2020, visits),
            "doy": rng.integers(180, 280, visits),
            "altitude": rng.uniform(0, 500, visits).round(),
            "gradient": rng.uniform(0, 5, visits).round(2),
            "area": rng.uniform(80, 200, visits).round(),
            "x": rng.uniform(0, 1e4, visits),
            "y": rng.uniform(0, 1e4, visits),
            "source_file": "catches.csv",
            "source_line": np.arange(visits) + 2,
            "species": "salmon",
        }
    )
    table["site"] = table["visit"]
    table["date"] = pd.to_datetime((table["year"] * 1000 + table["doy"]).astype(str), format="%Y%j")
    return table.merge(pd.DataFrame({"lifestage": ["fry", "parr"]}), how="cross")


def with_counts(table, counts):
    counts = np.asarray(counts, dtype=float)
    columns = {f"pass {number + 1}": counts[:, number] for number in range(counts.shape[1])}
    return table.assign(**columns, count=np.nansum(counts, axis=1).astype(int), passes=(~np.isnan(counts)).sum(axis=1))


def fished(rng, table, logit, later=0.0, passes=3, fish=40):
    """Fish a Poisson number of fish in each sample; `present` keeps how many there were."""
    present = rng.poisson(fish, len(table))
    passes = np.broadcast_to(passes, len(table))
    logit = np.asarray(logit, dtype=float)
    caught = removal_catches(rng, present, [expit(logit)] + [expit(logit + later)] * (passes.max() - 1))
    counts = np.where(np.arange(passes.max()) < passes[:, None], caught, np.nan)
    return with_counts(table, counts).assign(present=present)


def fit(samples, formula=None, neighbours=None, **settings):
    """The model, and the text of its problems."""
    problems = Problems()
    model, _ = fitted_model(samples, neighbours, CaptureSettings(formula=formula, **settings), False, 1, problems)
    return model, "\n".join(map(str, problems))
