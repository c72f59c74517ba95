"""Zippin and Carle-Strub estimates of every multi-pass sample."""

from salmostat.capture.removal import removal_estimates
from salmostat.project.job import Job


def main(job: Job) -> None:
    job.write("removal_estimates", removal_estimates(job.read("inputs/catches"), job.problems))
