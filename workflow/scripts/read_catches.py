"""Read and check the catches, and find any life stages from the lengths of fish."""

from salmostat.inputs.load import load_tables
from salmostat.pipeline.job import Job


def main(job: Job) -> None:
    for name, table in load_tables("catches", job.config, job.root, job.problems).items():
        job.write("inputs/catches" if name == "catches" else name, table)
