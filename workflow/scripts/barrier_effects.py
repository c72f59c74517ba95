"""Find the river that each barrier blocks, and the fish that it could hold."""

from salmostat.core.problems import Problems
from salmostat.project.job import Job
from salmostat.rivers.frame import survey_years
from salmostat.rivers.pieces import Cut
from salmostat.status.barrier_table import barrier_table, edge_widths, site_widths


def main(job: Job) -> None:
    network, cut = job.read_geo("network"), Cut(job.read("river_pieces"), job.read("river_zones"))
    design, strata = job.optional("inputs/design"), job.optional("inputs/strata")
    year = survey_years(job.config.frame, job.config.design.year, design, strata)[-1]
    sites, benchmarks = job.optional("site_covariates"), job.read("edge_benchmarks")
    if sites is not None:
        sites = site_widths(sites, job.optional("inputs/sites"), job.optional("inputs/catches"))
    widths = edge_widths(network, sites, job.problems if len(benchmarks) else Problems())
    table, opened = barrier_table(network, cut, job.read("river_barriers"), year, benchmarks, widths)
    job.write("barrier_effects", table)
    job.write("opened_river", opened)
