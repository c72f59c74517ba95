"""Measure the covariates of the network's nodes: all of them, or one job's share."""

from salmostat.core.problems import Problems
from salmostat.inputs.gis.surfaces import read_land_cover, read_terrain
from salmostat.project.job import Job
from salmostat.rivers.covariates import node_covariates


def main(job: Job) -> None:
    reading = (job.config, job.root, Problems())
    boundaries = job.read_geo("boundaries") if "boundaries" in job.inputs else None
    surfaces = read_terrain(*reading), read_land_cover(*reading)
    nodes = node_covariates(job.read_geo("network"), boundaries, job.config.network, *surfaces, int(job.part or 0))
    job.write(f"nodes/{job.part}" if job.part else "node_covariates", nodes)
