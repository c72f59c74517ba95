# Site values to design-based estimates for each area, and grades.

DESIGN = ["inputs/design", "inputs/strata"]


if plan.given("catches"):

    rule estimates:
        input:
            plan.reads("samples", "site_table", "site_densities", optional=[*DESIGN, "area_benchmarks"]),
            plan.reads("models/capture.json", "models/benchmark.json"),
        output:
            plan.tables("estimates", "grades", "occupancy", "changes", "site_weights"),
            plan.problems("estimates"),
        params:
            **plan.job("estimates", settings=["survey"]),
        log:
            "results/logs/estimates.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=4000,
            runtime=20,
        shell:
            RUN


if plan.given("measurements"):

    rule measurement_estimates:
        input:
            plan.reads("measured", "site_table", optional=DESIGN),
        output:
            plan.tables("measurement_estimates"),
            plan.problems("measurement_estimates"),
        params:
            **plan.job("measurement_estimates", settings=["survey"]),
        log:
            "results/logs/measurement_estimates.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=4000,
            runtime=20,
        shell:
            RUN
