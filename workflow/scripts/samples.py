"""Join what is known of each site and each sample."""

from salmostat.capture.samples import sample_table, site_table
from salmostat.project.job import Job


def main(job: Job) -> None:
    catches, listed = job.optional("inputs/catches"), job.optional("inputs/sites")
    sites = site_table(listed, catches, job.optional("site_covariates"))
    job.write("site_table", sites)
    if catches is not None:
        job.write("samples", sample_table(catches, sites, listed))
