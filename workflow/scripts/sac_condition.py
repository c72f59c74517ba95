"""The condition and trend of protected sites."""

from salmostat.project.job import Job
from salmostat.status.condition import sac_condition, sac_surveys


def main(job: Job) -> None:
    settings = job.config.sac_condition
    tables = job.read("estimates"), job.read("grades"), job.read("changes")
    surveys = sac_surveys(*tables, settings.species, settings.years, job.problems)
    job.write("sac_surveys", surveys)
    job.write("sac_condition", sac_condition(surveys, settings.species))
