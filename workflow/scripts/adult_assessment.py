"""Returns, spawners and eggs of adults."""

from salmostat.adults.assessment import assess
from salmostat.adults.labels import harmonise
from salmostat.project.job import Job
from salmostat.project.many_tables import read_all, write_declared


def main(job: Job) -> None:
    inputs = harmonise(read_all(job), job.config.adults)
    harvest = job.config.harvest if "exploitation" in inputs else None
    write_declared(job, assess(inputs, job.config.adults, job.config.seed, job.problems, harvest))
