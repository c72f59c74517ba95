# The report. Chapters are drawn in batches that know nothing of the title or of each other, then set in each format.

from salmostat.project.paths import PACKAGE, REPORT, name_of
from salmostat.report.blocks.catalogue import FOLDER, batches, files_of, settings_of

BATCHES = batches(plan.makes)
DRAFTS = expand(f"{WORK}/drafts/{{batch}}", batch=BATCHES)
RESULT_TABLES = [name_of(path) for path in plan.under(TABLES) if path.endswith(".parquet")]
MASTHEAD = ["title", "publisher", "simulated"]
TEMPLATES = sorted((PACKAGE / "report" / "formats" / "templates").glob("*.*"))


rule draw_chapters:
    input:
        lambda wildcards: plan.reads(optional=files_of(BATCHES[wildcards.batch]))(wildcards),
    output:
        directory(f"{WORK}/drafts/{{batch}}"),
    params:
        **plan.job(
            "draw_chapters",
            settings=lambda wildcards: settings_of(BATCHES[wildcards.batch]),
            code=lambda wildcards: [chapter.file for chapter in BATCHES[wildcards.batch]],
        ),
    log:
        "results/logs/draw_{batch}.log",
    conda:
        ENV
    threads: 1
    resources:
        mem_mb=4000,
        runtime=30,
    shell:
        RUN


if plan.makes("estimates"):

    rule draw_sheets:
        input:
            plan.reads("estimates", "grades", "changes", "site_densities", "site_weights"),
            plan.reads(optional=["boundaries", "network"]),
        output:
            directory(plan.files(f"{WORK}/sheets")),
        params:
            **plan.job("draw_sheets", settings=["simulated"]),
        log:
            "results/logs/draw_sheets.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=4000,
            runtime=30,
        shell:
            RUN


if plan.makes("estimates") or plan.makes("network"):

    rule geopackage:
        input:
            plan.reads(*RESULT_TABLES, optional=["boundaries"]),
        output:
            plan.files("results/layers.gpkg"),
        params:
            **plan.job("geopackage", settings=["crs", "simulated"]),
        log:
            "results/logs/geopackage.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=4000,
            runtime=20,
        shell:
            RUN


rule workbook:
    input:
        plan.reads(*RESULT_TABLES),
    output:
        plan.files("results/tables.xlsx"),
    params:
        **plan.job("workbook", settings=MASTHEAD),
    log:
        "results/logs/workbook.log",
    conda:
        ENV
    threads: 1
    resources:
        mem_mb=4000,
        runtime=20,
    shell:
        RUN


rule publish:
    input:
        DRAFTS,
        plan.reads(optional=["sheets", "layers.gpkg"]),
    output:
        plan.files(REPORT, "results/report.pdf"),
        directory(plan.files("results/figures", *["results/regions"] * plan.makes("sheets"))),
    params:
        # Even a chapter that is not drawn has its title and its missing input in the report.
        **plan.job("publish", settings=MASTHEAD, code=[*TEMPLATES, *sorted(FOLDER.glob("*/*.py"))]),
    log:
        "results/logs/publish.log",
    conda:
        ENV
    threads: 1
    resources:
        mem_mb=4000,
        runtime=20,
    shell:
        RUN
