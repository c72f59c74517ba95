"""Gather the problems of every stage."""

from salmostat.project.job import Job
from salmostat.project.problem_table import in_order


def main(job: Job) -> None:
    job.write("problems", in_order(job.read_problems(), job.inputs).to_frame())
