# Users' tables to checked tables. Starting a job costs more than reading most tables, so those of a topic share one.

from salmostat.schema.config.reading import READING_KEYS
from salmostat.project.input_files import read_with
from salmostat.schema.inputs.topics import by_topic

for topic, names in by_topic(plan.table_inputs).items():

    rule:
        name:
            f"read_{topic}"
        output:
            plan.work(*(f"inputs/{name}" for name in names)),
            plan.tables("length_breaks", "length_histogram") if "catches" in names else [],
            plan.problems(f"inputs/{topic}"),
        params:
            **plan.job(
                "read_inputs",
                rule=f"read_{topic}",
                settings=READING_KEYS,
                sources=sorted({source for name in names for source in read_with(name, plan.config)}),
            ),
        log:
            f"results/logs/read_{topic}.log",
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
        plan.under(f"{WORK}/inputs"),
        lambda _: plan.under(f"{WORK}/problems/inputs"),
    output:
        plan.files(GATE),
        plan.problems("check_inputs"),
    params:
        **plan.job("check_inputs", settings=["survey", *READING_KEYS, "inputs", "capture", "benchmark", "release"]),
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
