# Adults: returns and eggs, series and in-season advice, forecasts, and harvest advice.

TAGS = ["tag_matrix", "tag_records"]
RETURNS = [*TAGS, "adult_runs"]
TRAITS = ["adult_samples", "adult_biology"]
STOCK = [*RETURNS, *TRAITS, "adult_removals", "spawning_areas"]
FORECAST = [*RETURNS, "adult_catches", "adult_weights"]
SERIES = [*FORECAST, "fence_counts", "smolts"]

any_given = lambda names: any(map(plan.given, names))
# Result tables that only a project with one of these inputs gets.
tables_if = lambda names, *tables: plan.tables(*tables) if any_given(names) else []
checked = lambda *names: [f"inputs/{name}" for name in names]


if any_given(STOCK):

    rule adult_assessment:
        input:
            plan.reads(optional=checked(*STOCK)),
        output:
            tables_if(TAGS, "adult_returns", "season_returns", "return_estimators", "trap_efficiencies"),
            tables_if(RETURNS, "escapement", "egg_deposition"),
            tables_if(TRAITS, "adult_traits"),
            tables_if(["adult_removals"], "fishery_removals"),
            tables_if(["spawning_areas"], "conservation_requirements", "conservation"),
            plan.problems("adult_assessment"),
        params:
            **plan.job("adult_assessment", settings=["adults", "seed"]),
        log:
            "results/logs/adult_assessment.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=2000,
            runtime=20,
        shell:
            RUN


if any_given(SERIES):

    rule adult_series:
        input:
            plan.reads(
                optional=[
                    "escapement",
                    *checked("adult_runs", "adult_catches", "adult_weights", "fence_counts", "smolts"),
                ]
            ),
        output:
            plan.tables("adult_series", "adult_trends"),
            tables_if(["adult_weights"], "sea_ages", "weight_bands"),
            tables_if(["fence_counts"], "run_curves", "run_timing", "in_season_rules", "in_season_record"),
            tables_if(["smolts"], "smolt_runs", "smolt_survival"),
            plan.problems("adult_series"),
        params:
            **plan.job("adult_series", settings=["adults", "seed"]),
        log:
            "results/logs/adult_series.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=2000,
            runtime=20,
        shell:
            RUN


if any_given(FORECAST):

    rule adult_forecasts:
        input:
            plan.reads("adult_series", optional=checked("sea_temperatures")),
        output:
            plan.tables("sibling_pairs", "sibling_models", "forecasts", "hindcasts", "forecast_skill"),
            plan.work("forecast_draws"),
            plan.problems("adult_forecasts"),
        params:
            **plan.job("adult_forecasts", settings=["adults", "forecasts"]),
        log:
            "results/logs/adult_forecasts.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=2000,
            runtime=20,
        shell:
            RUN


if any_given(RETURNS) and any_given([*TRAITS, "harvest_plan"]):

    rule harvest_advice:
        input:
            plan.reads(
                "adult_series",
                "forecasts",
                "forecast_draws",
                optional=["adult_traits", "season_returns", "conservation_requirements", *checked("harvest_plan")],
            ),
        output:
            plan.tables("harvest_outlook", "harvest_grid"),
            tables_if(["harvest_plan"], "harvest_scenarios", "angling_rules"),
            plan.problems("harvest_advice"),
        params:
            **plan.job("harvest_advice", settings=["adults", "forecasts", "harvest", "seed"]),
        log:
            "results/logs/harvest_advice.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=2000,
            runtime=20,
        shell:
            RUN
