# Catches to capture probabilities, site densities and benchmarks.

NEIGHBOURS = ["inputs/neighbours", "derived_neighbours"]


if plan.given("catches", "measurements"):

    use rule step as samples with:
        """Join what is known of each site and of each sample."""
        input:
            plan.job("samples", optional=[*checked("catches", "sites", "neps_tool_output"), "site_covariates"]),
        output:
            plan.writes(work=["site_table", *when(plan.given("catches"), "samples")]),
        log:
            plan.log(),
        priority: FIRST


if plan.given("catches"):

    use rule step as capture_model with:
        """Fit the capture model, or take the one supplied, and describe it."""
        input:
            plan.job(
                "capture_model",
                reads=["samples"],
                optional=NEIGHBOURS,
                settings=["capture", "simulated"],
                sources=["capture_model"],
            ),
        output:
            plan.writes(
                files=["models/capture.json"],
                tables=["capture_fit", "capture_coefficients", "capture_selection"],
                problems=True,
            ),
        log:
            plan.log(),
        priority: FIRST
        threads: 8 if plan.config.capture.scope else 1
        resources:
            mem_mb=8000,
            runtime=120,

    use rule step as capture_effects with:
        """Work out each variable's effect on capture, and the model's residuals."""
        input:
            plan.job("capture_effects", reads=["samples", "models/capture.json"]),
        output:
            plan.writes(tables=["capture_effects", "capture_residuals"]),
        log:
            plan.log(),

    use rule step as site_densities with:
        """Work out the density at each site, and set it against a supplied or a fitted benchmark."""
        input:
            plan.job(
                "site_densities",
                reads=["samples", "fish", "models/capture.json"],
                optional=["site_covariates", *NEIGHBOURS],
                settings=["benchmark", "classes"],
            ),
        output:
            plan.writes(
                files=["models/benchmark.json"],
                tables=["site_densities", "benchmark_fit", "benchmark_coefficients", "benchmark_effects"]
                + ["timed_calibration", "fish_sizes"],
                work=["shared_errors", "timed_pairs"],
                problems=True,
            ),
        log:
            plan.log(),
        priority: FIRST
