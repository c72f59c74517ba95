"""Note what the tables were made from, for the report and the manifest."""

from salmostat.project.datum import read_shifts
from salmostat.project.disk import write_json
from salmostat.project.job import Job
from salmostat.project.manifest import lineage, origins
from salmostat.project.records import load_records


def main(job: Job) -> None:
    made = lineage(load_records(), job.config)
    results = {path.as_posix(): made[path.as_posix()] for path in job.inputs.values()}
    found = {"datum_shifts": read_shifts(job), "results": results}
    write_json(job.path("provenance.json"), origins(job.config, job.root) | found)
