"""Join what is known of each site and each sample."""

from salmostat.capture.samples import sample_table, site_table
from salmostat.project.job import Job
from salmostat.status.neps_tool import with_tool_benchmarks


def main(job: Job) -> None:
    catches = job.optional("inputs/catches")
    listed = with_tool_benchmarks(job.optional("inputs/sites"), job.optional("inputs/neps_tool_output"))
    sites = site_table(listed, catches, job.optional("site_covariates"))
    job.write("site_table", sites)
    if catches is not None:
        job.write("samples", sample_table(catches, sites, listed))
