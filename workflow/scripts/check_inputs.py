"""Compare the inputs with each other, and stop the run if any has an error."""

from salmostat.inputs.load import cross_check
from salmostat.pipeline.job import Job
from salmostat.pipeline.layout import TABLES
from salmostat.pipeline.problem_table import problem_table
from salmostat.pipeline.tables import write_csv
from salmostat.problems import SalmostatError


def main(job: Job) -> None:
    tables = {name.removeprefix("inputs/"): job.read(name) for name in job.inputs if name.startswith("inputs/")}
    job.problems.extend(job.read_problems())
    cross_check(tables, job.config, job.problems)
    errors = job.problems.errors
    if errors and job.config.on_error != "set_aside":
        # The run ends here, so the rule that would write this table never starts.
        folder = job.root / TABLES
        folder.mkdir(exist_ok=True)
        listed = problem_table(job.problems, job.inputs)
        write_csv(listed, folder / "problems.csv")
        listed.to_parquet(folder / "problems.parquet", index=False)
        summary = (
            f"The inputs have {len(errors)} error{'s' * (len(errors) > 1)}, listed above and in {TABLES}/problems.csv. "
            "No result was updated. Mend them, or set `on_error: set_aside` to run without those rows."
        )
        raise SalmostatError("\n".join([*map(str, errors), summary]))
