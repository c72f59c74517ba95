"""Compare this run with a release."""

from salmostat.project.disk import read_json
from salmostat.project.job import Job
from salmostat.project.release_store import DamagedError, baseline
from salmostat.releases.revisions import Run, compare, no_comparison


def main(job: Job) -> None:
    folder = baseline(job.config, job.root)
    assert folder is not None
    try:
        tables = compare(folder, Run(job.inputs, read_json(job.inputs["provenance.json"])))
    except DamagedError as error:  # this year's report must not wait on last year's files
        tables = no_comparison(folder.name, str(error).removeprefix("error: "))
    for name, table in tables.items():
        job.write(f"revisions/{name}", table)
