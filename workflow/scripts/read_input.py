"""Read and check one table input."""

from salmostat.inputs.load import load_input
from salmostat.pipeline.job import Job


def main(job: Job) -> None:
    name = job.wildcards["name"]
    job.write(f"inputs/{name}", load_input(name, job.config, job.root, job.problems))
