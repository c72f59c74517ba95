"""The Loch Rannoch posterior, and removal estimates at national size and at ten times that."""

from pathlib import Path

import numpy as np
import pandas as pd
from timing import SHARED, Timing, timed

from salmostat.capture.removal import removal_estimates
from salmostat.core.problems import Problems
from salmostat.inputs.load import load_input
from salmostat.populations.open_population import open_population
from salmostat.schema.config.model import Config

FEROX = SHARED / "data" / "ferox"
WANTED_ESS = 5000


def loch_rannoch(folder: Path) -> Timing:
    source = {"path": "ferox.csv", "keep": {"Group": ["ferox85"], "Deformed": ["no"]}}
    config = Config.model_validate({"inputs": {"encounters": source}, "open_population": {"entry": "thorne2016"}})
    encounters = load_input("encounters", config, folder, Problems())

    def least_ess() -> float:
        return open_population(encounters, config.open_population, np.random.default_rng(1), Problems()).fit["ess"][0]

    ess = least_ess()
    note = f"least effective sample size {ess:,.0f}, {'above' if ess >= WANTED_ESS else 'SHORT OF'} {WANTED_ESS:,}"
    return Timing("Loch Rannoch: the posterior, with its diagnostics", timed(least_ess), 10, note)


def _removal(samples: int) -> Timing:
    rng = np.random.default_rng(1)
    counts = rng.poisson(rng.lognormal(3, 1, (samples, 1)) * [0.55, 0.25, 0.11])
    visit = pd.Series(np.repeat(np.arange(samples), 3))
    catches = pd.DataFrame({"visit": visit.astype(str), "pass": np.tile([1, 2, 3], samples), "count": counts.ravel()})
    catches = catches.assign(site=catches["visit"], source_file="catches.csv", source_line=visit + 2, passes=3)
    catches = catches.assign(date=pd.Timestamp("2021-08-03"), year=2021, species="salmon", lifestage="fry", area=100.0)
    seconds = timed(lambda: removal_estimates(catches, Problems()))
    return Timing(f"Removal estimates: {samples:,} simulated samples, both methods", seconds)


def measure() -> list[Timing]:
    """Loch Rannoch is timed only where its tagging records are beside the checkout."""
    return [*([loch_rannoch(FEROX)] if FEROX.is_dir() else []), _removal(20_000), _removal(200_000)]
