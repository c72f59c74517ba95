"""What follows from the sites' densities alone: changes, spread, saturation, and agreement with removal estimates."""

from salmostat.capture.densities import without_lone_zeros
from salmostat.capture.removal import removal_agreement
from salmostat.populations.saturation import all_lengths, habitat_saturation
from salmostat.populations.site_trends import all_densities, site_changes, yearly_spread
from salmostat.project.job import Job


def main(job: Job) -> None:
    modelled = job.optional("site_densities")
    modelled = None if modelled is None else without_lone_zeros(modelled)
    sites = job.optional("site_table", "inputs/sites")
    densities = all_densities(modelled, job.optional("timed_densities"), sites)
    job.write("site_changes", site_changes(densities, job.config.site_trends.recent_years))
    job.write("density_spread", yearly_spread(densities, "density", ["species", "lifestage"]))

    lengths = all_lengths(job.optional("inputs/lengths"), job.optional("inputs/catches"))
    saturation = habitat_saturation(densities, lengths, job.problems)
    job.write("habitat_saturation", saturation)
    job.write("saturation_spread", yearly_spread(saturation, "saturation", ["species"]))

    if modelled is not None:
        job.write("removal_agreement", removal_agreement(job.read("removal_estimates"), modelled))
