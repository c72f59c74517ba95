"""The condition and trend of protected sites."""

from salmostat.project.job import Job
from salmostat.status.condition import sac_condition, sac_surveys, ungraded_years


def main(job: Job) -> None:
    settings = job.config.sac_condition
    tables = job.read("estimates"), job.read("grades"), job.read("changes")
    surveys = sac_surveys(*tables, settings.species, settings.years, job.problems)
    job.write("sac_surveys", surveys)
    ungraded = ungraded_years(
        job.read("site_densities"), job.read("site_table"), surveys, settings.species, settings.years
    )
    job.write("sac_condition", sac_condition(surveys, settings.species, ungraded))
