"""Each area's mean of every measured variable."""

from salmostat.project.job import Job
from salmostat.survey.estimates import Survey, measurement_estimates


def main(job: Job) -> None:
    survey = Survey(
        job.read("site_table"), job.optional("inputs/design"), job.optional("inputs/strata"), job.config.survey
    )
    job.write("measurement_estimates", measurement_estimates(job.read("measured"), survey, job.problems))
