# Adults: returns and eggs, series and in-season advice, forecasts, and harvest advice.

TAGS = ["tag_matrix", "tag_records"]
COUNTED = [*TAGS, "adult_runs"]
RETURNS = [*COUNTED, "exploitation"]
TRAITS = ["adult_samples", "adult_biology"]
STOCK = [*RETURNS, *TRAITS, "adult_removals", "spawning_areas"]
FORECAST = [*RETURNS, "adult_catches", "adult_weights"]
SERIES = [*FORECAST, "fence_counts", "smolts"]


if plan.given(*STOCK):

    use rule step as adult_assessment with:
        """Estimate returns, spawners and eggs, and set them against the conservation requirement."""
        input:
            plan.job(
                "adult_assessment",
                optional=checked(*STOCK, *when(plan.given("exploitation"), "adult_catches", "adult_weights")),
                settings=["adults", "seed", *when(plan.given("exploitation"), "harvest")],
            ),
        output:
            plan.writes(
                tables=when(plan.given(*TAGS), "adult_returns", "season_returns", "return_estimators", "trap_efficiencies")
                + when(plan.given(*TAGS), "petersen_by_size")
                + when(plan.given(*RETURNS), "escapement", "egg_deposition")
                + when(plan.given(*TRAITS), "adult_traits")
                + when(plan.given("adult_removals"), "fishery_removals")
                + when(plan.given("spawning_areas"), "conservation_requirements", "conservation")
                + when(plan.given(*RETURNS) and plan.given("spawning_areas"), "stock_status"),
                work=when(plan.given("exploitation"), "catch_errors"),
                problems=True,
            ),
        log:
            plan.log(),


if plan.given(*SERIES):

    use rule step as adult_series with:
        """Make the yearly series of adults, with their trends, run timing, in-season advice and smolt survival."""
        input:
            plan.job(
                "adult_series",
                optional=["escapement", *checked("adult_runs", "adult_catches", "adult_weights", "fence_counts", "smolts")],
                settings=["adults", "seed"],
            ),
        output:
            plan.writes(
                tables=["adult_series", "adult_trends"]
                + when(plan.given("adult_catches"), "catch_per_effort")
                + when(plan.given("adult_weights"), "sea_ages", "weight_bands")
                + when(plan.given("fence_counts"), "fence_totals", "run_curves", "run_timing")
                + when(plan.given("fence_counts"), "in_season_rules", "in_season_record")
                + when(plan.given("smolts"), "smolt_runs", "smolt_survival"),
                problems=True,
            ),
        log:
            plan.log(),


if plan.given(*FORECAST):

    use rule step as adult_forecasts with:
        """Forecast next year's adults, and hindcast past years with each method."""
        input:
            plan.job(
                "adult_forecasts",
                reads=["adult_series"],
                optional=checked("sea_temperatures"),
                settings=["adults", "forecasts"],
            ),
        output:
            plan.writes(
                tables=["sibling_pairs", "sibling_models", "forecasts", "hindcasts", "forecast_skill"]
                + when(plan.given("sea_temperatures"), "temperature_effects"),
                work=["forecast_draws"],
                problems=True,
            ),
        log:
            plan.log(),


if (plan.given(*COUNTED) and plan.given(*TRAITS)) or (plan.given(*RETURNS) and plan.given("harvest_plan")):

    use rule step as harvest_advice with:
        """Work out the risk of next year's fisheries."""
        input:
            plan.job(
                "harvest_advice",
                reads=["adult_series", "forecasts", "forecast_draws"],
                optional=["adult_traits", "season_returns", "conservation_requirements", "catch_errors"]
                + checked("harvest_plan"),
                settings=["adults", "forecasts", "harvest", "seed"],
            ),
        output:
            plan.writes(
                tables=["harvest_outlook", "harvest_grid"]
                + when(plan.given("harvest_plan"), "harvest_scenarios", "angling_rules"),
                problems=True,
            ),
        log:
            plan.log(),
