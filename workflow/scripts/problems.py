"""Gather the problems of every stage."""

from salmostat.pipeline.job import Job
from salmostat.pipeline.problem_table import problem_table


def main(job: Job) -> None:
    job.write("problems", problem_table(job.read_problems(), job.inputs))
