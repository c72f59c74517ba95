"""Returns, spawners and eggs of adults."""

from salmostat.adults.labels import harmonise
from salmostat.adults.stock import assess
from salmostat.pipeline.job import Job
from salmostat.pipeline.many_tables import read_all, write_declared


def main(job: Job) -> None:
    inputs = harmonise(read_all(job), job.config.adults)
    write_declared(job, assess(inputs, job.config.adults, job.config.seed, job.problems))
