"""salmostat: from salmon and trout field data to a graded stock report. A stage runs when its inputs are there."""

from salmostat.engine.hooks import begin_run, close_plan, end_run, open_plan

plan = open_plan(config, in_charge=workflow.is_main_process)


include: "workflow/rules/common.smk"
include: "workflow/rules/inputs.smk"
include: "workflow/rules/rivers.smk"
include: "workflow/rules/capture.smk"
include: "workflow/rules/survey.smk"
include: "workflow/rules/neps_tool.smk"
include: "workflow/rules/environment.smk"
include: "workflow/rules/adults.smk"
include: "workflow/rules/populations.smk"
include: "workflow/rules/trends.smk"
include: "workflow/rules/provenance.smk"


rule tables:
    """Every result table."""
    input:
        plan.target("tables", plan.made),


include: "workflow/rules/report.smk"


rule all:
    """The tables, the report, and whatever the project's own rules make."""
    default_target: True
    input:
        plan.target("all", plan.made),


close_plan(plan, in_charge=workflow.is_main_process)


include: "workflow/rules/triggers.smk"


onstart:
    begin_run(plan)


onsuccess:
    end_run()
