# Catches to capture probabilities, site densities and benchmarks.

NEIGHBOURS = ["inputs/neighbours", "derived_neighbours"]


if plan.given("catches") or plan.given("measurements"):

    rule samples:
        input:
            plan.reads(optional=["inputs/catches", "inputs/sites", "site_covariates"]),
        output:
            plan.work("site_table"),
            plan.work("samples") if plan.given("catches") else [],
        params:
            **plan.job("samples"),
        log:
            "results/logs/samples.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=4000,
            runtime=20,
        shell:
            RUN


if plan.given("catches"):

    rule capture_model:
        input:
            plan.reads("samples", optional=NEIGHBOURS),
        output:
            plan.files("results/models/capture.json"),
            plan.tables("capture_fit", "capture_coefficients", "capture_effects", "capture_residuals"),
            plan.tables("capture_selection"),
            plan.problems("capture_model"),
        params:
            **plan.job("capture_model", settings=["capture", "simulated"], sources=["capture_model"]),
        log:
            "results/logs/capture_model.log",
        conda:
            ENV
        threads: 8 if plan.config.capture.scope else 1
        resources:
            mem_mb=8000,
            runtime=120,
        shell:
            RUN

    rule site_densities:
        input:
            plan.reads("samples", "models/capture.json", optional=["site_covariates", *NEIGHBOURS]),
        output:
            plan.files("results/models/benchmark.json"),
            plan.tables("site_densities", "benchmark_fit", "benchmark_coefficients", "benchmark_effects"),
            plan.problems("site_densities"),
        params:
            **plan.job("site_densities", settings=["benchmark"]),
        log:
            "results/logs/site_densities.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=4000,
            runtime=30,
        shell:
            RUN
