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


if plan.given("design"):

    use rule step as design_outcomes with:
        """Count the sites drawn, missed and replaced, and estimate the length of river that can be fished."""
        input:
            plan.job("design_outcomes", reads=checked("design"), optional=checked("strata")),
        output:
            plan.writes(tables=["design_outcomes"]),
        log:
            plan.log(),


if plan.given("measurements"):

    use rule step as measurement_estimates with:
        """Estimate each area's mean of every measured variable."""
        input:
            plan.job("measurement_estimates", reads=["measured", "site_table"], optional=DESIGN, settings=["survey"]),
        output:
            plan.writes(tables=["measurement_estimates"], problems=True),
        log:
            plan.log(),


rule first_survey:
    """The tables from which `salmostat design` draws a survey before there are any catches."""
    input:
        plan.target("first_survey", ["frame", *when(plan.config.design.legacy_sites, "site_covariates"), *DESIGN]),


rule next_survey:
    """The tables from which `salmostat design` draws a survey."""
    input:
        plan.target("next_survey", ["frame", "edge_benchmarks", "site_covariates", "site_weights", *DESIGN]),
