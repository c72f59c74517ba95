"""salmostat: from salmon and trout field data to a graded stock report. A stage runs when its inputs are there."""

from salmostat.project.paths import GATE, TABLES, WORK
from salmostat.project.manifest import PROVENANCE
from salmostat.engine.plan import ENV, RUN
from salmostat.engine.hooks import begin_run, end_run, guard_rules, plan_project

plan = plan_project(workflow, config)


include: "workflow/rules/inputs.smk"
include: "workflow/rules/rivers.smk"
include: "workflow/rules/capture.smk"
include: "workflow/rules/survey.smk"
include: "workflow/rules/environment.smk"
include: "workflow/rules/adults.smk"
include: "workflow/rules/populations.smk"
include: "workflow/rules/problems.smk"


UP_TO_TABLES = [*plan.made.values(), PROVENANCE]


include: "workflow/rules/provenance.smk"
include: "workflow/rules/report.smk"


guard_rules(workflow, plan)


onstart:
    begin_run(workflow, plan)


onsuccess:
    end_run(workflow, plan)


rule all:
    default_target: True
    input:
        list(plan.made.values()),


rule tables:
    input:
        UP_TO_TABLES,
