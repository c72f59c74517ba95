# The report. Chapters are drawn in independent batches, then typeset in each format.

from salmostat.project.paths import RELEASE_RECORD
from salmostat.project.release_store import REVISIONS
from salmostat.report.blocks.catalogue import FOLDER, batches, files_of, packages_of, settings_of

RESULT_TABLES = [name for name in plan.under(TABLES) if not name.endswith(".csv")]
MASTHEAD = ["title", "publisher", "simulated"]


if plan.baseline:

    use rule step as revisions with:
        """Compare this run with a release."""
        input:
            plan.job(
                "revisions",
                reads=[*RESULT_TABLES, *plan.under(f"{WORK}/inputs"), "provenance.json"],
                optional=["samples", "site_table", "models/capture.json", "models/benchmark.json"],
                settings=["release"],
                files=[plan.baseline / "results", plan.baseline / RELEASE_RECORD],
            ),
        output:
            plan.writes(files=[f"revisions/{name}.{suffix}" for name in REVISIONS for suffix in ("parquet", "csv")]),
        log:
            plan.log(),
        resources:
            mem_mb=6000,
            runtime=30,


for batch, chapters in batches(plan.makes).items():

    rule:
        """Write and draw one batch of the report's chapters."""
        name:
            f"draw_{batch}"
        input:
            plan.job(
                f"draw_{batch}",
                script="draw_chapters",
                part=batch,
                optional=files_of(chapters),
                settings=settings_of(chapters),
                packages=packages_of(chapters),
            ),
        output:
            plan.writes(folders=[f"work/drafts/{batch}"]),
        log:
            plan.log(),
        priority: -1  # the tables come first, and the workbook, which is the longest job, can then start early
        params:
            step=plan.step_of,
        conda:
            ENV
        resources:
            **RESOURCES,
        shell:
            COMMAND


if plan.makes("estimates"):

    use rule step as draw_sheets with:
        """Write and draw the sheet of each region."""
        input:
            plan.job(
                "draw_sheets",
                reads=["estimates", "grades", "changes", "site_densities", "site_weights"],
                optional=["boundaries", "network", "site_table"],
                settings=["crs", "simulated"],
            ),
        output:
            plan.writes(folders=["work/sheets"]),
        log:
            plan.log(),


if plan.makes("drafts/cards"):

    use rule step as site_cards with:
        """Typeset the site cards as PDF."""
        input:
            plan.job("site_cards", reads=["drafts/cards"], settings=MASTHEAD),
        output:
            plan.writes(folders=["site_cards"]),
        log:
            plan.log(),
        priority: -2  # so that it runs last, beside `publish`
        resources:
            **RESOURCES,
            own_process=1,


if plan.makes("estimates") or plan.makes("network"):

    use rule step as geopackage with:
        """Write the spatial results as one GeoPackage."""
        input:
            plan.job("geopackage", reads=RESULT_TABLES, optional=["boundaries"], settings=["crs", "simulated"]),
        output:
            plan.writes(files=["layers.gpkg"]),
        log:
            plan.log(),


use rule step as workbook with:
    """Write the result tables as one workbook."""
    input:
        plan.job("workbook", reads=RESULT_TABLES, settings=MASTHEAD),
    output:
        plan.writes(files=["tables.xlsx"]),
    log:
        plan.log(),


use rule step as publish with:
    """Write the HTML report, the PDF, the brief and the regional sheets."""
    input:
        plan.job(
            "publish",
            reads=plan.under(f"{WORK}/drafts"),
            optional=["sheets", "layers.gpkg"],
            settings=MASTHEAD,
            files=[FOLDER],
        ),
    output:
        plan.writes(
            files=["report.html", "report.pdf", "brief.pdf"],
            folders=["figures", *when(plan.makes("sheets"), "regions")],
        ),
    log:
        plan.log(),
    priority: -2
    resources:
        **RESOURCES,
        own_process=1,  # Typst holds every picture in memory, and needs none of the libraries that a worker has loaded


if plan.config.custom_rules:

    use rule step as custom_rules with:
        """Run the project's own rules, which may read any result."""
        input:
            plan.job(
                "custom_rules",
                reads=plan.made,
                settings=Config.model_fields,
                files=[HOME / "workflow/custom.smk"],
            ),
        output:
            plan.writes(files=["work/custom_rules.json"]),
        log:
            plan.log(),
        threads: 8
        resources:
            mem_mb=8000,
            runtime=120,
