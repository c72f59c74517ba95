# Users' tables to checked tables. Each input has its own job, so that a change to one reruns only what uses it.

from salmostat.config.reading import READING_KEYS


rule read_input:
    output:
        plan.work("inputs/{name}"),
        plan.problems("inputs/{name}"),
    params:
        **plan.job("read_input", settings=READING_KEYS, sources=lambda wildcards: [wildcards.name]),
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


# No stage starts before this gate has passed, so a run with bad input stops with all its errors listed.
rule check_inputs:
    input:
        expand(rules.read_input.output, name=plan.table_inputs),
    output:
        plan.files(GATE),
    params:
        **plan.job("check_inputs", settings=[*READING_KEYS, "on_error"]),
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
