# Site values to design-based estimates for each area, and grades.

if plan.given("catches"):

    use rule step as estimates with:
        """Estimate each area's densities, occupancy and change, and grade it."""
        input:
            plan.job(
                "estimates",
                reads=["samples", "site_table", "site_densities", "shared_errors"]
                + ["models/capture.json", "models/benchmark.json"],
                optional=[*DESIGN, "area_benchmarks"],
                settings=["survey"],
            ),
        output:
            plan.writes(tables=["estimates", "grades", "occupancy", "changes", "site_weights"], problems=True),
        log:
            plan.log(),
        priority: FIRST


if plan.given("measurements"):

    use rule step as measurement_estimates with:
        """Estimate each area's mean of every measured variable."""
        input:
            plan.job("measurement_estimates", reads=["measured", "site_table"], optional=DESIGN, settings=["survey"]),
        output:
            plan.writes(tables=["measurement_estimates"], problems=True),
        log:
            plan.log(),


rule next_survey:
    """The tables from which `salmostat design` draws a survey."""
    input:
        plan.target("next_survey", ["frame", "edge_benchmarks", "site_covariates", "site_weights", *DESIGN]),
