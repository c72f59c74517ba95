# GIS layers to a river network, covariates, sample frames and their benchmarks.
# Only the sites and the benchmarks depend on the catches, so new catches redo no work on the network.

DESIGN = checked("design", "strata")
HAS_RIVERS = plan.given("network", "elevation")
HAS_AREAS = HAS_RIVERS or plan.given("boundaries")
NODE_JOBS = plan.config.network.jobs
NODE_PARTS = [str(part) for part in range(NODE_JOBS) if HAS_RIVERS and NODE_JOBS > 1]
NODES = {"reads": ["network"], "optional": ["boundaries"], "settings": ["crs", "network"], "sources": SURFACES}


if HAS_RIVERS:

    use rule step as network with:
        """Build the river network, from its lines or from the terrain."""
        input:
            plan.job("network", settings=["crs", "network"], sources=["network", "elevation", *when(plan.given("network"), "lakes")]),
        output:
            plan.writes(tables=["network", "network_faults"], problems=True),
        log:
            plan.log(),
        resources:
            mem_mb=8000 if plan.given("elevation") else 4000,
            runtime=60,


if HAS_AREAS:

    use rule step as river_areas with:
        """Gather the boundary layers, and cut the network at them and at barriers, lakes and exclusions."""
        input:
            plan.job(
                "river_areas",
                optional=["network"],
                settings=[*READING_KEYS, "network"],
                sources=[*FRAME_LAYERS, "corrections"],
            ),
        output:
            plan.writes(
                work=when(HAS_RIVERS, "river_pieces", "river_zones")
                + when(HAS_RIVERS and plan.given("barriers"), "river_barriers")
                + when(plan.given("boundaries"), "boundaries")
                + when(plan.given("boundaries.hydrometric_area"), "derived_neighbours"),
                problems=True,
            ),
        log:
            plan.log(),


if HAS_RIVERS and not NODE_PARTS:

    use rule step as node_covariates with:
        """Measure the covariates of the network's nodes."""
        input:
            plan.job("node_covariates", **NODES),
        output:
            plan.writes(tables=["node_covariates"]),
        log:
            plan.log(),


for part in NODE_PARTS:

    rule:
        """Measure the covariates of one share of the network's nodes."""
        name:
            f"nodes_{part}"
        input:
            plan.job(f"nodes_{part}", script="node_covariates", part=part, **NODES),
        output:
            plan.writes(work=[f"nodes/{part}"]),
        log:
            plan.log(),
        params:
            step=plan.step_of,
        conda:
            ENV
        resources:
            **RESOURCES,
        shell:
            COMMAND


if NODE_PARTS:

    use rule step as gather_nodes with:
        """Join the nodes that several jobs measured."""
        input:
            plan.job("gather_nodes", reads=plan.under(f"{WORK}/nodes")),
        output:
            plan.writes(tables=["node_covariates"]),
        log:
            plan.log(),


if HAS_RIVERS:

    use rule step as frame with:
        """Make each survey's sample frame."""
        input:
            plan.job(
                "frame",
                reads=["network", "river_pieces", "river_zones"],
                optional=[*DESIGN, "river_barriers"],
                settings=["frame", "design"],
            ),
        output:
            plan.writes(tables=["frame", "frame_lengths", "frame_changes"], problems=True),
        log:
            plan.log(),

    use rule step as river_benchmarks with:
        """Put the benchmark on every edge, and average it over each area's frame."""
        input:
            plan.job(
                "river_benchmarks",
                reads=["network", "node_covariates", "river_pieces", "river_zones"],
                optional=[*DESIGN, "inputs/catches", "models/benchmark.json"],
                settings=["frame", "design", "survey"],
            ),
        output:
            plan.writes(tables=["edge_benchmarks", "area_benchmarks"], problems=True),
        log:
            plan.log(),


if HAS_RIVERS and plan.given("barriers"):

    use rule step as barrier_effects with:
        """Find the river that each barrier blocks, and the fish that it could hold."""
        input:
            plan.job(
                "barrier_effects",
                reads=["network", "river_pieces", "river_zones", "river_barriers", "edge_benchmarks"],
                optional=[*DESIGN, "inputs/sites", "inputs/catches", "site_covariates"],
                settings=["frame", "design"],
            ),
        output:
            plan.writes(tables=["barrier_effects"], work=["opened_river"], problems=True),
        log:
            plan.log(),


if HAS_AREAS and plan.given("sites", "catches"):

    use rule step as site_covariates with:
        """Snap the sites to the network, measure their covariates, and place them in their areas."""
        input:
            plan.job(
                "site_covariates",
                optional=["inputs/sites", "inputs/catches", "network", "boundaries"],
                settings=["crs", "network"],
                sources=when(HAS_RIVERS, *SURFACES),
            ),
        output:
            plan.writes(tables=["site_covariates"], problems=True),
        log:
            plan.log(),
