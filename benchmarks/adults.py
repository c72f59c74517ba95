"""Resampling a mark-recapture matrix, and the status and forecasts of many rivers."""

import json
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from timing import Timing, timed

from salmostat.adults.assessment import assess
from salmostat.adults.forecasts import forecast_rivers
from salmostat.adults.labels import harmonise
from salmostat.adults.mark_recapture import Experiment, resample
from salmostat.adults.monitoring import monitor
from salmostat.adults.tag_returns import ESTIMATORS
from salmostat.core.problems import Problems
from salmostat.inputs.load import load_input
from salmostat.schema.config.load import load_config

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


def write_country(root: Path, rivers: int) -> None:
    """A project with 50 years of rod catches, kept and released, and each year's exploitation rate."""
    rng = np.random.default_rng(1)
    names = pd.DataFrame({"river": [f"River {n + 1}" for n in range(rivers)]})
    years = names.merge(pd.DataFrame({"year": range(1971, 2021)}), how="cross")
    level = 100 * np.exp(rng.normal(0, 0.1, (rivers, 50)).cumsum(axis=1)).ravel()
    catches = [
        years.assign(grilse=rng.poisson(level), msw=rng.poisson(level / 2), fate=f) for f in ("kept", "released")
    ]
    rates = years.merge(pd.DataFrame({"size": ["grilse", "msw"]}), how="cross")
    percent = rng.uniform(10, 20, len(rates)).round(1)
    biology = pd.DataFrame({"size": ["grilse", "msw"], "female_percent": [45, 80], "eggs_per_fish": [1500, 5000]})
    tables = {
        "adult_catches": pd.concat(catches),
        "exploitation": rates.assign(percent=percent, p05=0.7 * percent, p95=1.4 * percent),
        "adult_biology": names.merge(biology, how="cross"),
        "spawning_areas": names.assign(area=1.5e6, p05=2.7e6, p95=4.8e6),
    }
    for folder in ("config", "resources"):
        (root / folder).mkdir(parents=True)
    for name, table in tables.items():
        table.to_csv(root / f"resources/{name}.csv", index=False)
    inputs = {name: f"resources/{name}.csv" for name in tables}
    (root / "config/config.yaml").write_text(json.dumps({"inputs": inputs}), encoding="utf-8")


def status_and_forecasts(root: Path) -> dict[str, pd.DataFrame]:
    """From the files to the categories, and to forecasts of both the catch and the returns."""
    config, problems = load_config(root), Problems()
    inputs = harmonise({name: load_input(name, config, root, problems) for name in config.inputs}, config.adults)
    tables = assess(inputs, config.adults, config.seed, problems)
    tables |= monitor(inputs | {"escapement": tables["escapement"]}, config.adults, config.seed, problems)
    return tables | forecast_rivers(tables, config.adults, config.forecasts, problems)


def measure() -> list[Timing]:
    timings = [Timing("Miramichi: 100,000 resamples of each of the three estimators", timed(_resample_all), target=2)]
    for rivers, target in ((20, None), (200, 10)):
        with tempfile.TemporaryDirectory() as folder:
            write_country(Path(folder), rivers)
            seconds = timed(partial(status_and_forecasts, Path(folder)))
        timings.append(
            Timing(f"Stock status and forecasts from rod catches: {rivers} rivers, 50 years", seconds, target)
        )
    return timings
