# The populations of single waters: removal estimates, timed catches, sites against their past, cohorts and tagging.

if plan.given("catches"):

    use rule step as removal with:
        """Make Zippin and Carle-Strub estimates of every multi-pass sample."""
        input:
            plan.job("removal", reads=["inputs/catches"]),
        output:
            plan.writes(tables=["removal_estimates"], problems=True),
        log:
            plan.log(),


if plan.given("timed_catches"):

    use rule step as calibration with:
        """Turn timed catches into densities."""
        input:
            plan.job("calibration", reads=["inputs/timed_catches"], optional=["site_densities"]),
        output:
            plan.writes(tables=["calibration", "timed_densities"], problems=True),
        log:
            plan.log(),


if plan.given("catches", "timed_catches"):

    use rule step as site_trends with:
        """Compare each site with its own past, and work out its habitat saturation."""
        input:
            plan.job(
                "site_trends",
                optional=["site_densities", "timed_densities", "removal_estimates", "site_table"]
                + checked("sites", "catches", "lengths"),
                settings=["site_trends"],
            ),
        output:
            plan.writes(
                tables=["site_changes", "density_spread", "habitat_saturation", "saturation_spread"]
                + when(plan.given("catches"), "removal_agreement"),
                problems=True,
            ),
        log:
            plan.log(),


if plan.given("cohorts") or (plan.given("catches") and plan.config.survival.start):

    use rule step as survival with:
        """Fit a cohort's mortality, from the `cohorts` input or else from removal estimates."""
        input:
            plan.job(
                "survival",
                reads=["inputs/cohorts" if plan.given("cohorts") else "removal_estimates"],
                settings=["survival", "seed"],
            ),
        output:
            plan.writes(
                tables=["cohort_abundance", "site_mortality", "survival_optimum", "smolt_production"],
                problems=True,
            ),
        log:
            plan.log(),


if plan.given("encounters"):

    use rule step as open_population with:
        """Estimate abundance and survival from fish tagged over several years."""
        input:
            plan.job("open_population", reads=["inputs/encounters"], settings=["open_population", "seed"]),
        output:
            plan.writes(
                tables=["open_population", "open_population_years", "open_population_fit", "jolly_seber", "recaptures"],
                work=["counted_encounters"],
                problems=True,
            ),
        log:
            plan.log(),
