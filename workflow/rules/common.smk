# What all rules share. docs/reruns.md explains how a run decides what to do.

from salmostat.engine.plan import COMMAND, checked, when
from salmostat.project.paths import HOME, TABLES, WORK

ENV = str(HOME / "environment.yml")
RESOURCES = {"mem_mb": 4000, "runtime": 60}  # for national data
FIRST = 1  # the priority of the steps from the catches to the grades, which are the longest chain


rule step:
    """The template for every step. Rules that are named in a loop cannot inherit from it, and so repeat it."""
    log:
        "results/logs/step.log",
    params:
        step=plan.step_of,
    conda:
        ENV
    resources:
        **RESOURCES,
    shell:
        COMMAND
