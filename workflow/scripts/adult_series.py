"""Series of adults, and what rests on them alone: trends, run timing, in-season advice and smolt survival."""

from salmostat.adults.labels import harmonise
from salmostat.adults.monitoring import monitor
from salmostat.project.job import Job
from salmostat.project.many_tables import read_all, write_declared


def main(job: Job) -> None:
    tables = harmonise(read_all(job), job.config.adults)
    write_declared(job, monitor(tables, job.config.adults, job.config.seed, job.problems))
