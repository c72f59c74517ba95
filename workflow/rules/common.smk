# What all rules share. docs/reruns.md explains how a run decides what to do.

from salmostat.engine.plan import PYTHON
from salmostat.project.paths import HOME, TABLES, WORK

# A shell command, because `script:` breaks if Python's path has a space.
COMMAND = PYTHON + " -P -m salmostat.engine.runner {params.step} {threads}"
ENV = str(HOME / "environment.yml")
RESOURCES = {"mem_mb": 4000, "runtime": 60}  # for national data


def checked(*names):
    """The checked tables of these inputs."""
    return [f"inputs/{name}" for name in names]


def when(condition, *names):
    return list(names) if condition else []


rule step:
    """The pattern of every step. A rule whose name is worked out in a loop cannot inherit, and so repeats it."""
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
