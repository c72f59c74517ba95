"""Forecasts of next year's adults, and their hindcasts."""

from salmostat.adults.forecasts import forecast_rivers
from salmostat.adults.labels import harmonise
from salmostat.project.job import Job
from salmostat.project.many_tables import read_all, write_declared


def main(job: Job) -> None:
    tables = harmonise(read_all(job), job.config.adults)
    write_declared(job, forecast_rivers(tables, job.config.adults, job.config.forecasts, job.problems))
