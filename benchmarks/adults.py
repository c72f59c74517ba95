"""Resampling a mark-recapture matrix, and forecasting many rivers."""

from functools import partial

import numpy as np
import pandas as pd
from timing import Timing, timed

from salmostat.adults.forecasts import forecast_rivers
from salmostat.adults.mark_recapture import Experiment, resample
from salmostat.adults.tag_returns import ESTIMATORS
from salmostat.core.problems import Problems
from salmostat.schema.config.adults import Adults, Forecasts

# Table 8 of Chaput et al. (1999).
_STRATA = [(branch, season) for branch in ("Northwest", "Southwest") for season in ("early", "late")]
_MIRAMICHI = Experiment(
    _STRATA,
    _STRATA,
    tagged=np.array([757.0, 423, 336, 481]),
    catch=np.array([192.0, 147, 710, 870]),
    recaptures=np.array([[9.0, 6, 2, 3], [0, 12, 0, 10], [2, 2, 7, 4], [0, 0, 0, 34]]),
)


def _resample_all() -> None:
    for estimator in ESTIMATORS:
        resample(_MIRAMICHI, estimator, (0, 0.2), 100_000, np.random.default_rng(1))


def _series(rivers: int) -> pd.DataFrame:
    levels = {"river": [f"River {n}" for n in range(rivers)], "size": ["grilse", "msw"], "year": range(1971, 2021)}
    table = pd.MultiIndex.from_product(list(levels.values()), names=list(levels)).to_frame(index=False)
    values = np.random.default_rng(1).lognormal(6, 0.5, len(table)).round()
    return table.assign(name="all", measure="catch", value=values, region="")


def measure() -> list[Timing]:
    timings = [Timing("Miramichi: 100,000 resamples of each of the three estimators", timed(_resample_all), target=2)]
    for rivers in (10, 100):
        work = partial(forecast_rivers, {"adult_series": _series(rivers)}, Adults(), Forecasts(), Problems())
        timings.append(Timing(f"Forecasts and hindcasts: {rivers} rivers, 50 years", timed(work)))
    return timings
