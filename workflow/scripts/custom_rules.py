"""Run the project's own rules."""

from salmostat.engine.custom_rules import make_custom_rules
from salmostat.project.job import Job


def main(job: Job) -> None:
    make_custom_rules(job)
