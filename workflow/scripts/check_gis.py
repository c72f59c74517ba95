"""List the problems of every GIS input. The stages read the files again, and leave the reporting to this job."""

from salmostat.inputs.checks.gis import read_all
from salmostat.project.job import Job


def main(job: Job) -> None:
    read_all(job.config, job.root, job.problems)
