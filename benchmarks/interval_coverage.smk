"""The coverage study, a job for each batch: snakemake --snakefile benchmarks/interval_coverage.smk --cores 2"""

import sys

BATCHES, SURVEYS = 20, 25
STUDY = [sys.executable, f"{workflow.basedir}/interval_coverage.py"]


rule summary:
    input:
        expand("results/coverage/batch_{number}.parquet", number=range(101, 101 + BATCHES)),
    output:
        "results/coverage/summary.md",
    params:
        study=STUDY,
    threads: 1
    resources:
        mem_mb=2000,
        runtime=5,
    shell:
        "{params.study:q} summary {output:q} {input:q}"


rule batch:
    output:
        "results/coverage/batch_{number}.parquet",
    params:
        study=STUDY,
        surveys=SURVEYS,
    threads: 1
    resources:
        mem_mb=2000,
        runtime=30,
    shell:
        "{params.study:q} batch {wildcards.number} {params.surveys} {output:q}"
