"""Compare the inputs with each other, and stop the run if any has an error."""

from salmostat.core.problem_text import grouped
from salmostat.core.problems import Problems, SalmostatError
from salmostat.inputs.load import cross_check, failed_files
from salmostat.project.job import Job
from salmostat.project.paths import TABLES, name_of
from salmostat.project.problem_table import in_order


def main(job: Job) -> None:
    tables = {name.removeprefix("inputs/"): job.read(name) for name in job.inputs if name.startswith("inputs/")}
    cross_check(tables, job.config, job.problems)
    found = in_order(Problems([*job.read_problems(), *job.problems]), job.inputs)
    failed = failed_files(tables)
    if found.errors and (failed or job.config.on_error != "set_aside"):
        # The run ends here, so the rule that would write this table never starts.
        paths = [f"{TABLES}/problems.{suffix}" for suffix in ("parquet", "csv")]
        listing = Job(job.config, {}, {name_of(path): job.root / path for path in paths})
        listing.write("problems", found.to_frame())
        listing.finish()
        errors = len(found.errors)
        summary = f"The inputs have {errors:,} error{'s' * (errors > 1)}, listed above and in {TABLES}/problems.csv. "
        if failed:
            summary += f"Nothing could be read from {', '.join(failed)}, and `on_error` sets aside only bad rows."
        else:
            summary += "Correct them, or set `on_error: set_aside` to run without those rows and their visits' fish."
        raise SalmostatError("\n".join([*grouped(found.errors), summary]))
