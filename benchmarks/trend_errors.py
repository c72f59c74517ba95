"""False alarms, power and coverage of trends on simulated rivers: python benchmarks/trend_errors.py"""

import numpy as np
import pandas as pd

from salmostat.capture.samples import site_table
from salmostat.core.problems import Problems
from salmostat.schema.config.juveniles import SurveySettings
from salmostat.status.measures import SERIES
from salmostat.status.panels import panels_of
from salmostat.status.trends import trends
from salmostat.survey.estimates import Survey

RIVERS, SITES = 1000, 20
SITE_SD, YEAR_SD, VISIT_SD = 0.8, 0.3, 0.4  # of the log of the expected catch
# Years, true percent a year, autocorrelation of the years, and the median catch at a site in the first year.
CASES = [(12, 0, 0, 20), (12, 0, 0.3, 20), (12, 0, 0.6, 20), (5, 0, 0, 20), (12, 0, 0, 0.1)]
CASES += [(5, -10, 0, 20), (12, -3, 0, 20), (12, -5, 0, 20), (12, -10, 0, 20), (20, -3, 0, 20), (12, -50, 0, 20)]


def simulated(years: int, percent: float, correlation: float, catch: float, designed: bool) -> pd.DataFrame:
    """The trend of each river. Half of a design's sites are new each year; otherwise a third of visits are missed."""
    rng = np.random.default_rng(1)
    shocks = rng.normal(0, YEAR_SD, (years, RIVERS))
    for year in range(1, years):
        shocks[year] = correlation * shocks[year - 1] + np.sqrt(1 - correlation**2) * shocks[year]
    year, site = (grid.ravel() for grid in np.indices((years, SITES)))
    if designed:
        site = np.where(site % 2, site + SITES * year, site)
    else:
        fished = rng.random(len(site)) > 1 / 3
        year, site = year[fished], site[fished]
    logs = rng.normal(0, SITE_SD, (site.max() + 1, RIVERS))[site] + rng.normal(0, VISIT_SD, (len(site), RIVERS))
    fish = rng.poisson(catch * (1 + percent / 100) ** year[:, None] * np.exp(logs + shocks[year])).ravel()
    visits = pd.DataFrame({"year": 2000 + year, "site": site.astype(str)})
    table = visits.merge(pd.DataFrame({"species": np.arange(RIVERS).astype(str)}), how="cross")
    table = table.assign(measure="per_site", lifestage="fry", method="count", fish=fish, value=fish, exposure=1.0)
    design = visits.assign(stratum="one", weight=1.0, status="sampled") if designed else None
    survey = Survey(site_table(None, visits[["site"]], None), design, None, SurveySettings())
    found = trends(panels_of(table, SERIES, survey), survey, Problems())[0]
    return found[found["scale"] == "national"]


def main() -> None:
    print("| Years | True change a year | Autocorrelation | Fish a site ", end="")
    print("| Fixed sites: falling | rising | covered | Design: falling | rising | covered |\n" + "|---" * 10 + "|")
    for years, percent, correlation, catch in CASES:
        cells = [str(years), f"{percent}%".replace("-", "−"), str(correlation), str(catch)]
        for designed in (False, True):
            found = simulated(years, percent, correlation, catch, designed)
            covered = (found["lower"] <= percent) & (percent <= found["upper"])
            shares = [found["direction"] == "falling", found["direction"] == "rising", covered]
            cells += [f"{share.mean():.0%}" for share in shares]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
