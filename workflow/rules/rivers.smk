# GIS layers to a river network, covariates, sample frames and their benchmarks.
# Only the sites and the benchmarks depend on the catches, so new catches redo no work on the network.

from salmostat.schema.config.reading import READING_KEYS

SURFACES = ["elevation", "land_cover"]
FRAME_LAYERS = ["boundaries", "barriers", "lakes", "frame_exclusions"]
GIS_INPUTS = ["network", *SURFACES, *FRAME_LAYERS]
SURVEYS = ["inputs/design", "inputs/strata"]
HAS_RIVERS = plan.given("network") or plan.given("elevation")
NODE_JOBS = plan.config.network.jobs


if any(map(plan.given, GIS_INPUTS)):

    rule check_gis:
        output:
            plan.problems("inputs/gis"),
        params:
            **plan.job("check_gis", settings=[*READING_KEYS, "frame"], sources=[*GIS_INPUTS, "corrections"]),
        log:
            "results/logs/check_gis.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=4000,
            runtime=20,
        shell:
            RUN


if HAS_RIVERS:

    rule network:
        input:
            plan.reads(),
        output:
            plan.tables("network", "network_faults"),
            plan.problems("network"),
        params:
            **plan.job("network", settings=["crs", "network"], sources=["network", "elevation"]),
        log:
            "results/logs/network.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=8000 if plan.given("elevation") else 4000,
            runtime=60,
        shell:
            RUN


if HAS_RIVERS or plan.given("boundaries"):

    rule river_areas:
        input:
            plan.reads(optional=["network"]),
        output:
            plan.work("river_pieces", "river_zones") if HAS_RIVERS else [],
            plan.work("boundaries") if plan.given("boundaries") else [],
            plan.work("derived_neighbours") if plan.given("boundaries.hydrometric_area") else [],
            plan.problems("river_areas"),
        params:
            **plan.job("river_areas", settings=[*READING_KEYS, "network"], sources=[*FRAME_LAYERS, "corrections"]),
        log:
            "results/logs/river_areas.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=4000,
            runtime=30,
        shell:
            RUN


if HAS_RIVERS:

    rule node_covariates:
        input:
            plan.reads("network", optional=["boundaries"]),
        output:
            plan.tables("node_covariates") if NODE_JOBS == 1 else plan.work("nodes/{part}"),
        params:
            **plan.job("node_covariates", settings=["crs", "network"], sources=SURFACES),
        log:
            "results/logs/node_covariates.log" if NODE_JOBS == 1 else "results/logs/nodes_{part}.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=4000,
            runtime=60,
        shell:
            RUN

    rule frame:
        input:
            plan.reads("network", "river_pieces", "river_zones", optional=SURVEYS),
        output:
            plan.tables("frame", "frame_lengths", "frame_changes"),
            plan.problems("frame"),
        params:
            **plan.job("frame", settings=["frame", "design"]),
        log:
            "results/logs/frame.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=4000,
            runtime=20,
        shell:
            RUN

    rule river_benchmarks:
        input:
            plan.reads("network", "node_covariates", "river_pieces", "river_zones"),
            plan.reads(optional=[*SURVEYS, "inputs/catches", "models/benchmark.json"]),
        output:
            plan.tables("edge_benchmarks", "area_benchmarks"),
            plan.problems("river_benchmarks"),
        params:
            **plan.job("river_benchmarks", settings=["frame", "design", "survey"]),
        log:
            "results/logs/river_benchmarks.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=4000,
            runtime=20,
        shell:
            RUN


if HAS_RIVERS and NODE_JOBS > 1:

    rule gather_nodes:
        input:
            expand(rules.node_covariates.output, part=range(NODE_JOBS)),
        output:
            plan.tables("node_covariates"),
        params:
            **plan.job("gather_nodes"),
        log:
            "results/logs/gather_nodes.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=4000,
            runtime=10,
        shell:
            RUN


if (HAS_RIVERS or plan.given("boundaries")) and (plan.given("sites") or plan.given("catches")):

    rule site_covariates:
        input:
            plan.reads(optional=["inputs/sites", "inputs/catches", "network", "boundaries"]),
        output:
            plan.tables("site_covariates"),
            plan.problems("site_covariates"),
        params:
            **plan.job("site_covariates", settings=["crs", "network"], sources=SURFACES if HAS_RIVERS else []),
        log:
            "results/logs/site_covariates.log",
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=4000,
            runtime=30,
        shell:
            RUN
