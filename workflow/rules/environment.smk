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


if plan.given("rainfall") or plan.given("flow"):

    rule season:
        input:
            plan.reads(optional=["inputs/rainfall", "inputs/flow"]),
        output:
            plan.tables("season_ranks"),
            plan.problems("season"),
        params:
            **plan.job("season", settings=["season"]),
        log:
            "results/logs/season.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=2000,
            runtime=10,
        shell:
            RUN


if plan.makes("grades"):

    rule sac_condition:
        input:
            plan.reads("estimates", "grades"),
        output:
            plan.tables("sac_condition", "sac_surveys"),
            plan.problems("sac_condition"),
        params:
            **plan.job("sac_condition", settings=["sac_condition"]),
        log:
            "results/logs/sac_condition.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=2000,
            runtime=10,
        shell:
            RUN


if plan.makes("estimates") and plan.given("adult_catches"):

    rule rod_catch:
        input:
            plan.reads("estimates", "inputs/adult_catches", optional=["inputs/wetted_areas"]),
        output:
            plan.tables("rod_catch_pairs", "rod_catch_fits"),
            plan.work("ricker_curves"),
            plan.problems("rod_catch"),
        params:
            **plan.job("rod_catch", settings=["rod_catch"]),
        log:
            "results/logs/rod_catch.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=2000,
            runtime=10,
        shell:
            RUN
