"""Abundance from tagging over several years."""

import numpy as np

from salmostat.populations.open_population import open_population
from salmostat.project.job import Job


def main(job: Job) -> None:
    rng = np.random.default_rng(job.config.seed)
    result = open_population(job.read("inputs/encounters"), job.config.open_population, rng, job.problems)
    job.write("open_population", result.parameters)
    job.write("open_population_years", result.years)
    job.write("open_population_fit", result.fit)
    job.write("jolly_seber", result.year_by_year)
    job.write("recaptures", result.recaptures)
    job.write("counted_encounters", result.encounters)
