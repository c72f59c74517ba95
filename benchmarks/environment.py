"""Water chemistry and daily river flow, at national size and at ten times that."""

from functools import partial

import numpy as np
import pandas as pd
from timing import Timing, timed

from salmostat.core.problems import Problems
from salmostat.environment.measurements import site_values, summarise_variables
from salmostat.environment.season import rank_seasons, season_values
from salmostat.environment.thinning import correlate, thin
from salmostat.inputs.checks.measurements import check_measurements
from salmostat.inputs.checks.weather import check_flow
from salmostat.schema.config.model import Config


def _table(**levels: object) -> pd.DataFrame:
    table = pd.MultiIndex.from_product(list(levels.values()), names=list(levels)).to_frame(index=False)
    return table.assign(source_file="input.csv", source_line=table.index + 2, x=np.nan, y=np.nan)


def _chemistry(results: pd.DataFrame) -> None:
    problems = Problems()
    values = site_values(check_measurements(results, Config(), problems), "half")
    summary = summarise_variables(values, None, problems)
    thin(summary, correlate(values, summary), 0.8, [])


def _flow(days: pd.DataFrame) -> None:
    problems = Problems()
    values = season_values(check_flow(days, Config(), problems), "flow", [7, 8, 9, 10], problems)
    rank_seasons(values, (1981, 2010), problems)


def measure() -> list[Timing]:
    rng, timings = np.random.default_rng(1), []
    for size in (1, 10):
        sites, determinands = [f"S{n}" for n in range(855 * size)], [f"D{n}" for n in range(19)]
        results = _table(site=sites, year=[2018, 2019, 2021], variable=determinands)
        results = results.assign(value=rng.lognormal(size=len(results)), value_qualifier="", unit="mg/l")
        timings.append(
            Timing(f"Check and thin {len(results):,} chemistry results", timed(partial(_chemistry, results)))
        )
        days = _table(station=sites[: 10 * size], date=pd.date_range("1981", "2021-12-31"))
        days = days.assign(flow=rng.lognormal(size=len(days)), year=days["date"].dt.year, month=np.nan, day=np.nan)
        days = days.astype({"month": "str"})
        timings.append(Timing(f"Check and rank {len(days):,} daily flows", timed(partial(_flow, days))))
    return timings
