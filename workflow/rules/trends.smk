# Trends in abundance, and the class of each site.

if plan.given("catches", "timed_catches"):

    use rule step as trends with:
        """Find each area's yearly indices and their trends, and the share of its river in each class."""
        input:
            plan.job(
                "trends",
                optional=["samples", "site_densities", "timed_densities", "site_table", "inputs/sites", *DESIGN],
                settings=["survey", "classes"],
            ),
        output:
            plan.writes(
                tables=["indices", "trends", "site_trends", *when(plan.config.classes, "class_shares")],
                work=["trend_years", "site_histories", *when(plan.config.classes, "site_classes")],
                problems=True,
            ),
        log:
            plan.log(),
