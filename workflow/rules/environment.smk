# Context for the fish counts: site measurements, the season's weather, protected sites and rod catches.

if plan.given("measurements"):

    use rule step as measurements with:
        """Give each site one value of each measured variable a year, and choose the variables worth showing."""
        input:
            plan.job("measurements", reads=["inputs/measurements"], optional=["site_table"], settings=["measurements"]),
        output:
            plan.writes(
                work=["measured"],
                tables=["site_measurements", "measurement_variables", "measurement_correlations"],
                problems=True,
            ),
        log:
            plan.log(),


if plan.given("rainfall", "flow"):

    use rule step as season with:
        """Rank the season's rainfall and river flow against the baseline."""
        input:
            plan.job("season", optional=checked("rainfall", "flow"), settings=["season"]),
        output:
            plan.writes(tables=["season_ranks"], problems=True),
        log:
            plan.log(),


if plan.makes("grades"):

    use rule step as sac_condition with:
        """Assess the condition and trend of protected sites."""
        input:
            plan.job(
                "sac_condition",
                reads=["estimates", "grades", "changes", "site_densities", "site_table"],
                settings=["sac_condition"],
            ),
        output:
            plan.writes(tables=["sac_condition", "sac_surveys"], problems=True),
        log:
            plan.log(),


if plan.makes("estimates") and plan.given("adult_catches"):

    use rule step as rod_catch with:
        """Compare rod catches with the juveniles that followed them."""
        input:
            plan.job(
                "rod_catch",
                reads=["estimates", "changes", "inputs/adult_catches"],
                optional=["inputs/wetted_areas"],
                settings=["rod_catch"],
            ),
        output:
            plan.writes(tables=["rod_catch_pairs", "rod_catch_fits"], work=["ricker_curves"], problems=True),
        log:
            plan.log(),
