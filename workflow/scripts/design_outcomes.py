"""What became of each survey's sites, and the length of river that could be fished."""

from salmostat.project.job import Job
from salmostat.survey.outcomes import design_outcomes


def main(job: Job) -> None:
    job.write("design_outcomes", design_outcomes(job.read("inputs/design"), job.optional("inputs/strata")))
