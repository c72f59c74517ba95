"""Cohort survival, from the `cohorts` input or else from removal estimates."""

import numpy as np

from salmostat.populations.cohorts import cohorts_from_removal
from salmostat.populations.survival import cohort_survival
from salmostat.project.job import Job


def main(job: Job) -> None:
    settings = job.config.survival
    cohorts = job.optional("inputs/cohorts")
    if cohorts is None:
        cohorts = cohorts_from_removal(job.read("removal_estimates"), settings, job.problems)
    result = cohort_survival(cohorts, settings, np.random.default_rng(job.config.seed), job.problems)
    job.write("cohort_abundance", result.abundance)
    job.write("site_mortality", result.sites)
    job.write("survival_optimum", result.optimum)
    job.write("smolt_production", result.curve)
