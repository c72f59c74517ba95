# The problems that every stage found, as one table.


rule problems:
    input:
        plan.under(f"{WORK}/problems"),
        plan.under(f"{WORK}/inputs"),
    output:
        plan.tables("problems"),
    params:
        **plan.job("problems"),
    log:
        "results/logs/problems.log",
    conda:
        ENV
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    shell:
        RUN
