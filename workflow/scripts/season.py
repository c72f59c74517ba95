"""Rank the season's rainfall and river flow against the baseline."""

import pandas as pd

from salmostat.environment.season import default_baseline, rank_seasons, season_months, season_values
from salmostat.project.job import Job


def main(job: Job) -> None:
    season = job.config.season
    months = season_months(season.first_month, season.last_month)
    parts = [
        season_values(series, variable, months, job.problems)
        for variable in ("rainfall", "flow")
        if (series := job.optional(f"inputs/{variable}")) is not None
    ]
    values = pd.concat(parts, ignore_index=True)
    job.write("season_ranks", rank_seasons(values, season.baseline or default_baseline(values), job.problems))
