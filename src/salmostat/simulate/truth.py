"""The simulation's true model: what the rivers could hold, what they do hold, and how easily fish are caught."""

import numpy as np
import pandas as pd
from scipy.special import expit

from salmostat.simulate.scale import YEARS

GROUPS = (("salmon", "fry"), ("salmon", "parr"), ("trout", "fry"), ("trout", "parr"))
LAG = {"fry": 1, "parr": 2}
# Salmon fry and parr over their benchmarks in the last survey, for the strata in turn: safe, poor, and close calls.
STANDING = ((1.45, 1.35), (0.97, 1.04), (1.25, 0.8), (0.36, 0.42), (0.93, 0.9), (1.06, 1.3), (0.55, 1.0), (0.3, 0.55))
SITE_CV = 0.45  # of a site's density about its edge's, in one year
VISIT_SD = 0.15  # of the logit of capture probability, between visits that are otherwise alike

# On the logit scale, under the names of a formula's terms. The signs are those that NEPS found.
CAPTURE_EFFECTS = {
    "intercept": 0.25,  # salmon fry on the first pass, in 2010, on day 240
    "species[trout]": 0.3,
    "lifestage[parr]": 0.45,
    "pass[later]": -0.12,
    "lifestage[parr]:pass[later]": -0.18,
    "year": 0.012,
    "altitude": -0.0006,
    "species[trout]:altitude": -0.0007,
    "uca": -0.0018,
    "gradient": -0.04,
    "doy[fry]": 0.004,
    "doy[parr]": 0.002,
    "doy[fry]^2": -0.00015,
}


def habitat(edges: pd.DataFrame) -> dict[tuple[str, str], np.ndarray]:
    """The density, in fish per m², of each edge in a good year with no pressures. For salmon this is the benchmark."""
    size = np.log(np.minimum(edges["uca"].to_numpy(), 250) / 15)
    high, steep = edges["altitude"].to_numpy() / 100, edges["gradient"].to_numpy()
    inland = np.log1p(edges["distance_to_sea"].to_numpy() / 10)
    logs = (
        -1.35 + 0.33 * size - 0.04 * size**2 - 0.14 * high + 0.12 * inland - 0.04 * steep,
        -2.15 + 0.24 * size - 0.05 * size**2 - 0.05 * high + 0.08 * inland - 0.01 * steep,
        -2.3 - 0.45 * size - 0.1 * high,
        -3.1 - 0.36 * size + 0.06 * high,
    )
    return {group: np.exp(log).round(5) for group, log in zip(GROUPS, logs, strict=True)}


def ricker(relative: np.ndarray) -> np.ndarray:
    """The Ricker curve: juveniles as a share of their maximum, from spawners as a share of the stock that gives that
    maximum.
    """
    return relative * np.exp(1 - relative)


def spawning_stock(standing: pd.Series, rng: np.random.Generator) -> pd.DataFrame:
    """Relative spawners by year (rows) and region (columns): a long decline, shared good and bad years, and noise."""
    years = np.arange(YEARS[0] - max(LAG.values()), YEARS[-1] + 1)
    shocks = rng.normal(0, 0.17, (len(years), 1)) + rng.normal(0, 0.2, (len(years), len(standing)))
    for k in range(1, len(years)):
        shocks[k] += 0.4 * shocks[k - 1]
    trend = 0.02 * (YEARS[-1] - years)[:, None]
    return pd.DataFrame(0.5 * standing.to_numpy() * np.exp(trend + shocks), years, standing.index)


def capture_probability(samples: pd.DataFrame, later: bool, shift: np.ndarray) -> np.ndarray:
    """The chance of catching a fish on the first or a later pass. `shift` holds the team, area and visit effects."""
    trout, parr = samples["species"] == "trout", samples["lifestage"] == "parr"
    day = samples["date"].dt.day_of_year - 240
    terms = {
        "intercept": 1,
        "species[trout]": trout,
        "lifestage[parr]": parr,
        "pass[later]": later,
        "lifestage[parr]:pass[later]": parr & later,
        "year": samples["year"] - 2010,
        "altitude": samples["altitude"],
        "species[trout]:altitude": trout * samples["altitude"],
        "uca": samples["uca"],
        "gradient": samples["gradient"],
        "doy[fry]": ~parr * day,
        "doy[parr]": parr * day,
        "doy[fry]^2": ~parr * day**2,
    }
    return expit(shift + sum(CAPTURE_EFFECTS[name] * np.asarray(value, float) for name, value in terms.items()))


def wetted_width(uca: pd.Series) -> pd.Series:
    return 1.1 * uca**0.47
