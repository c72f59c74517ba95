# Two rules with no command, which start the steps that are out of date.

from salmostat.engine.plan import THIS_RUN, TRIGGERS


rule changed:
    """Start reading and checking the inputs that have changed."""
    localrule: True
    input:
        THIS_RUN,
    output:
        touch([*plan.triggers(gated=False), f"{TRIGGERS}/checked"]),


rule checked:
    """Start all the other steps, once the inputs have passed their checks."""
    localrule: True
    input:
        f"{TRIGGERS}/checked",
        ancient(plan.made["problems/check_inputs.json"]),
    output:
        touch(plan.triggers(gated=True)),
