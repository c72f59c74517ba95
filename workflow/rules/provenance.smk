# What the results were made from, and how they differ from those of a release.

from salmostat.schema.config.model import Config
from salmostat.project.paths import RELEASE_RECORD
from salmostat.project.software import code_files
from salmostat.project.release_store import REVISIONS


rule provenance:
    input:
        [path for path in plan.made.values() if path != GATE],
    output:
        plan.files(PROVENANCE),
    params:
        **plan.job(
            "provenance",
            settings=list(Config.model_fields),
            sources=list(plan.config.inputs),
            code=list(code_files().values()),
        ),
    log:
        "results/logs/provenance.log",
    conda:
        ENV
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        RUN


if plan.baseline:

    rule revisions:
        input:
            plan.under(TABLES),
            plan.under(f"{WORK}/inputs"),
            plan.reads("provenance.json", optional=["samples", "site_table", "models/capture.json"]),
        output:
            plan.files(*(f"results/revisions/{name}.{suffix}" for name in REVISIONS for suffix in ("parquet", "csv"))),
        params:
            **plan.job(
                "revisions",
                settings=["release"],
                code=[plan.baseline / "results", plan.baseline / RELEASE_RECORD],
            ),
        log:
            "results/logs/revisions.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=6000,
            runtime=30,
        shell:
            RUN
