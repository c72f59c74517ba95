"""Compare the inputs with each other, and stop the run if any has an error."""

from salmostat.core.problem_text import grouped
from salmostat.core.problems import Problems, SalmostatError
from salmostat.inputs.load import cross_check
from salmostat.project.job import Job
from salmostat.project.paths import TABLES, name_of
from salmostat.project.problem_table import in_order


def main(job: Job) -> None:
    tables = {name.removeprefix("inputs/"): job.read(name) for name in job.inputs if name.startswith("inputs/")}
    cross_check(tables, job.config, job.problems)
    found = in_order(Problems([*job.read_problems(), *job.problems]), job.inputs)
    if found.errors and job.config.on_error != "set_aside":
        # The run ends here, so the rule that would write this table never starts.
        paths = [f"{TABLES}/problems.{suffix}" for suffix in ("parquet", "csv")]
        listing = Job(job.config, {}, {name_of(path): job.root / path for path in paths})
        listing.write("problems", found.to_frame())
        listing.finish()
        errors = len(found.errors)
        summary = (
            f"The inputs have {errors:,} error{'s' * (errors > 1)}, listed above and in {TABLES}/problems.csv. "
            "Mend them, or set `on_error: set_aside` to run without those rows."
        )
        raise SalmostatError("\n".join([*grouped(found.errors), summary]))
