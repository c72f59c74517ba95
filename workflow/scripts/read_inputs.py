"""Read and check the table inputs of one topic."""

from salmostat.inputs.load import load_all
from salmostat.project.datum import recording_shifts, write_shifts
from salmostat.project.job import Job


def main(job: Job) -> None:
    names = [output.removeprefix("inputs/") for output in job.outputs if output.startswith("inputs/")]
    with recording_shifts() as shifts:
        tables = load_all(names, job.config, job.root, job.problems)
    write_shifts(job, shifts)
    for name, table in tables.items():
        job.write(f"inputs/{name}" if name in names else name, table)
