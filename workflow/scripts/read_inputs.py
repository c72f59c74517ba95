"""Read and check the table inputs of one topic."""

from salmostat.inputs.load import load_tables
from salmostat.project.job import Job


def main(job: Job) -> None:
    for name in [output.removeprefix("inputs/") for output in job.outputs if output.startswith("inputs/")]:
        for made, table in load_tables(name, job.config, job.root, job.problems).items():
            job.write(f"inputs/{name}" if made == name else made, table)
