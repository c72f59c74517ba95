# Users' files to checked tables. The tables of one topic are read by one job.

from salmostat.project.input_files import read_with
from salmostat.schema.config.reading import READING_KEYS
from salmostat.schema.inputs.topics import by_topic

SURFACES = ["elevation", "land_cover"]
FRAME_LAYERS = ["boundaries", "barriers", "lakes", "frame_exclusions"]
GIS_INPUTS = ["network", *SURFACES, *FRAME_LAYERS]


for topic, names in by_topic(plan.table_inputs).items():

    rule:
        """Read the table inputs of one topic, and check each by itself."""
        name:
            f"read_{topic}"
        input:
            plan.job(
                f"read_{topic}",
                script="read_inputs",
                settings=READING_KEYS,
                sources=sorted({source for name in names for source in read_with(name, plan.config)}),
                packages=["inputs.checks"],
            ),
        output:
            plan.writes(
                work=[*checked(*names), *when("catches" in names, "fish")],
                tables=when("catches" in names, "catch_totals", "length_breaks", "length_histogram"),
                files=[f"work/datum/{topic}.json"],
                problems=True,
            ),
        log:
            plan.log(),
        priority: FIRST if "catches" in names else 0
        params:
            step=plan.step_of,
        conda:
            ENV
        resources:
            **RESOURCES,
        shell:
            COMMAND


if plan.given(*GIS_INPUTS):

    use rule step as check_gis with:
        """List the problems of every GIS input."""
        input:
            plan.job("check_gis", settings=[*READING_KEYS, "frame"], sources=[*GIS_INPUTS, "corrections"]),
        output:
            plan.writes(files=["work/datum/gis.json"], problems=True),
        log:
            plan.log(),


use rule step as check_inputs with:
    """Compare the inputs with each other. If any has an error, list them all and let no later step start."""
    input:
        plan.job(
            "check_inputs",
            reads=plan.under(WORK),
            settings=["survey", *READING_KEYS, "inputs", "capture", "benchmark", "release"],
            packages=["inputs.checks"],
        ),
    output:
        plan.writes(problems=True),
    log:
        plan.log(),
