"""salmostat: from salmon and trout field data to a graded stock report. A stage runs when its inputs are there."""

from salmostat.pipeline.layout import TABLES, WORK
from salmostat.pipeline.rules import ENV, GATE, RUN
from salmostat.pipeline.start import plan_project, remove_stale_tables

plan = plan_project(config)


include: "workflow/rules/inputs.smk"
include: "workflow/rules/rivers.smk"
include: "workflow/rules/capture.smk"
include: "workflow/rules/survey.smk"
include: "workflow/rules/context.smk"
include: "workflow/rules/adults.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/problems.smk"
include: "workflow/rules/report.smk"


onstart:
    remove_stale_tables(plan)


rule all:
    default_target: True
    input:
        list(plan.made.values()),


rule tables:
    input:
        plan.under(TABLES),
