"""List the problems of every GIS input. The stages read the files again, and leave the reporting to this job."""

from salmostat.inputs.checks.gis import read_all
from salmostat.project.datum import recording_shifts, write_shifts
from salmostat.project.job import Job


def main(job: Job) -> None:
    with recording_shifts() as shifts:
        read_all(job.config, job.root, job.problems)
    write_shifts(job, shifts)
