"""The input that Scotland's official NEPS analysis tool makes."""

from salmostat.schema.inputs.spec import Column, InputSpec

SPECS = (
    InputSpec(
        "neps_tool_output",
        "The results file of Scotland's NEPS analysis tool, as downloaded. Its benchmarks become those of the sites.",
        (
            Column("site", "id", "The site's name.", aliases=("site name",)),
            Column("species", "species", "`salmon` or `trout`."),
            Column("lifestage", "lifestage", "`fry` or `parr`."),
            Column("area", "number", "The area fished, m².", above=0, may_be_blank=True),
            Column("counts", "number", "The fish caught.", minimum=0, may_be_blank=True),
            Column("probs", "number", "The chance of capture on any pass.", minimum=0, maximum=1, may_be_blank=True),
            Column("observed_density", "number", "The tool's density, which shows its unit.", may_be_blank=True),
            Column("benchmark", "number", "The official benchmark, in the same unit.", minimum=0, may_be_blank=True),
        ),
        check="salmostat.inputs.checks.neps_tool:check_neps_output",
    ),
)
CROSS_CHECKS = ("salmostat.inputs.checks.neps_tool:compare_with_sites",)
