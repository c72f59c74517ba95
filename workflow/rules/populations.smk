# Site studies: removal estimates, timed catches, sites against their past, cohort survival and tagging.

if plan.given("catches"):

    rule removal:
        input:
            plan.reads("inputs/catches"),
        output:
            plan.tables("removal_estimates"),
            plan.problems("removal"),
        params:
            **plan.job("removal"),
        log:
            "results/logs/removal.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=2000,
            runtime=10,
        shell:
            RUN


if plan.given("timed_catches"):

    rule calibration:
        input:
            plan.reads("inputs/timed_catches", optional=["site_densities"]),
        output:
            plan.tables("calibration", "timed_densities"),
            plan.problems("calibration"),
        params:
            **plan.job("calibration"),
        log:
            "results/logs/calibration.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=2000,
            runtime=10,
        shell:
            RUN


if plan.makes("site_densities") or plan.given("timed_catches"):

    rule site_trends:
        input:
            plan.reads(
                optional=[
                    *("site_densities", "timed_densities", "removal_estimates", "site_table"),
                    *("inputs/sites", "inputs/catches", "inputs/lengths"),
                ]
            ),
        output:
            plan.tables("site_changes", "density_spread", "habitat_saturation", "saturation_spread"),
            plan.tables("removal_agreement") if plan.makes("site_densities") else [],
            plan.problems("site_trends"),
        params:
            **plan.job("site_trends", settings=["site_trends"]),
        log:
            "results/logs/site_trends.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=2000,
            runtime=10,
        shell:
            RUN


if plan.given("cohorts") or (plan.given("catches") and plan.config.survival.start):

    rule survival:
        input:
            plan.reads("inputs/cohorts" if plan.given("cohorts") else "removal_estimates"),
        output:
            plan.tables("cohort_abundance", "site_mortality", "survival_optimum", "smolt_production"),
            plan.problems("survival"),
        params:
            **plan.job("survival", settings=["survival", "seed"]),
        log:
            "results/logs/survival.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=2000,
            runtime=10,
        shell:
            RUN


if plan.given("encounters"):

    rule open_population:
        input:
            plan.reads("inputs/encounters"),
        output:
            plan.tables("open_population", "open_population_years", "open_population_fit", "recaptures"),
            plan.work("counted_encounters"),
            plan.problems("open_population"),
        params:
            **plan.job("open_population", settings=["open_population", "seed"]),
        log:
            "results/logs/open_population.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=2000,
            runtime=10,
        shell:
            RUN
