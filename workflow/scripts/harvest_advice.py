"""The risk of next year's fisheries."""

from salmostat.adults.harvest import advise
from salmostat.adults.labels import harmonise
from salmostat.adults.outlook import outlooks
from salmostat.project.job import Job
from salmostat.project.many_tables import read_all, write_declared


def main(job: Job) -> None:
    config = job.config
    tables = harmonise(read_all(job), config.adults)
    expected = outlooks(tables, config.adults, config.forecasts, config.harvest, config.seed, job.problems)
    write_declared(job, advise(expected, config.adults, config.harvest, job.problems))
