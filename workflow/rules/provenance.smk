# The problems that every stage found, and what the results were made from.

from salmostat.project.paths import PACKAGE
from salmostat.schema.config.model import Config


use rule step as problems with:
    """Gather the problems of every stage in one table."""
    input:
        plan.job("problems", reads=[*plan.under(f"{WORK}/problems"), *plan.under(f"{WORK}/inputs")]),
    output:
        plan.writes(tables=["problems"]),
    log:
        plan.log(),


use rule step as provenance with:
    """Note the files, settings and software behind each table."""
    input:
        plan.job(
            "provenance",
            reads=plan.made,
            settings=Config.model_fields,
            sources=plan.config.inputs,
            files=[PACKAGE, HOME / "workflow", HOME / "Snakefile", HOME / "environment.yml"],
        ),
    output:
        plan.writes(files=["work/provenance.json"]),
    log:
        plan.log(),
