"""Snap the sites to the network, measure their covariates, and place them in their areas."""

from salmostat.capture.samples import site_table
from salmostat.core.problems import Problems
from salmostat.inputs.gis.surfaces import read_land_cover, read_terrain
from salmostat.project.job import Job
from salmostat.rivers.sites import site_covariates


def main(job: Job) -> None:
    reading = (job.config, job.root, Problems())
    sites = site_table(job.optional("inputs/sites"), job.optional("inputs/catches"), None)
    network, boundaries = (job.read_geo(name) if name in job.inputs else None for name in ("network", "boundaries"))
    surfaces = read_terrain(*reading), read_land_cover(*reading)
    job.write(
        "site_covariates", site_covariates(sites, network, boundaries, job.config.network, job.problems, *surfaces)
    )
