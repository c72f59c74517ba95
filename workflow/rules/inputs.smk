# Users' tables to checked tables. Each input has its own job, so that a change to one reruns only what uses it.

from salmostat.config.reading import READING_KEYS
from salmostat.inputs.files import read_with


rule read_input:
    output:
        plan.work("inputs/{name}"),
        plan.problems("inputs/{name}"),
    params:
        **plan.job("read_input", settings=READING_KEYS, sources=lambda wildcards: read_with(wildcards.name, plan.config)),
    log:
        "results/logs/read_{name}.log",
    conda:
        ENV
    threads: 1
    resources:
        mem_mb=4000,
        runtime=20,
    shell:
        RUN


if plan.given("catches"):

    use rule read_input as read_catches with:
        output:
            plan.work("inputs/catches"),
            plan.problems("inputs/catches"),
            plan.tables("length_breaks", "length_histogram"),
        params:
            **plan.job("read_catches", settings=READING_KEYS, sources=read_with("catches", plan.config)),
        log:
            "results/logs/read_catches.log",

    ruleorder: read_catches > read_input


# No stage starts before this gate has passed, so a run with bad input stops with all its errors listed.
rule check_inputs:
    input:
        expand(rules.read_input.output, name=plan.table_inputs),
        lambda _: plan.under(f"{WORK}/problems/inputs"),
    output:
        plan.files(GATE),
    params:
        **plan.job("check_inputs", settings=[*READING_KEYS, "inputs", "capture", "benchmark"]),
    log:
        "results/logs/check_inputs.log",
    conda:
        ENV
    threads: 1
    resources:
        mem_mb=4000,
        runtime=20,
    shell:
        RUN
