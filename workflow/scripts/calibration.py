"""Densities from timed catches."""

from salmostat.populations.calibration import calibrate
from salmostat.project.job import Job


def main(job: Job) -> None:
    lines, densities = calibrate(job.read("inputs/timed_catches"), job.optional("site_densities"), job.problems)
    job.write("calibration", lines)
    job.write("timed_densities", densities)
