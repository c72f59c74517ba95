# What surrounds the fish counts: site measurements, the season's weather, protected sites and rod catches.

if plan.given("measurements"):

    rule measurements:
        input:
            plan.reads("inputs/measurements", optional=["site_table"]),
        output:
            plan.work("measured"),
            plan.tables("site_measurements", "measurement_variables", "measurement_correlations"),
            plan.problems("measurements"),
        params:
            **plan.job("measurements", settings=["measurements"]),
        log:
            "results/logs/measurements.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=2000,
            runtime=10,
        shell:
            RUN
