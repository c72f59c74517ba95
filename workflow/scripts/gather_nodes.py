"""Join the nodes that several jobs measured."""

import pandas as pd

from salmostat.project.job import Job


def main(job: Job) -> None:
    parts = [job.read(name) for name in job.inputs if name.startswith("nodes/")]
    job.write("node_covariates", pd.concat(parts).sort_values("node"))
