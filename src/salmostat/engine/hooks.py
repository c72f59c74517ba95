"""What the Snakefile does before and after its rules are declared and run."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from salmostat.core.problems import SalmostatError, disk_fault
from salmostat.engine import marks
from salmostat.engine.example_inputs import provide_example
from salmostat.engine.guards import add_guards, require_current
from salmostat.engine.outdated import Outputs, discard, tidy, withdraw
from salmostat.engine.plan import ORDERS, Plan
from salmostat.project.disk import remove
from salmostat.project.lock import take_lock
from salmostat.project.manifest import PROVENANCE, write_manifest
from salmostat.project.paths import RESULTS
from salmostat.project.records import job_name, load_records
from salmostat.project.release_store import check_kept_model, identity
from salmostat.schema.config.load import CONFIG_FILE, load_config
from salmostat.schema.config.model import Config

_hold_lock = cache(take_lock)  # kept, and so held, until Snakemake ends


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except (SalmostatError, OSError) as error:
        marks.tell(disk_fault(error) if isinstance(error, OSError) else str(error))
        sys.exit(1)


def plan_project(workflow: Any, overrides: dict[str, Any]) -> Plan:
    """Check the config of the project in the working folder.

    Snakemake's own `configfile:` is not used, because it runs any Python templates that the file holds.
    """
    os.environ["PYTHONHASHSEED"] = "0"  # so that not even a library's sets can put rows in another order next time
    with _plain_errors():
        if overrides:
            raise SalmostatError(f"error: Settings are read from {CONFIG_FILE} only. Put them there.")
        config = load_config(Path())
        if not config.inputs:
            raise SalmostatError(f"error: {CONFIG_FILE} names no input. Add one under `inputs`.")
        if workflow.is_main_process:  # and not one of its jobs on a cluster
            _take_over(config)
        return Plan(config)


def _take_over(config: Config) -> None:
    _hold_lock(Path.cwd())
    # Since we have the lock, these were left by a run that was killed.
    remove(Path(".snakemake/locks"))
    remove(Path(ORDERS))
    provide_example(config, Path())
    check_kept_model(config, Path())


def guard_rules(workflow: Any, plan: Plan) -> None:
    with _plain_errors():
        add_guards(workflow, plan)


def _outputs(jobs: Any) -> Outputs:
    return {job_name(job.rule.name, job.wildcards): list(map(str, job.output)) for job in jobs if job.output}


def begin_run(workflow: Any, plan: Plan) -> None:
    if workflow.touch:
        return
    dag = workflow.dag
    due = list(dag.needrun_jobs())
    with _plain_errors():
        withdraw(_outputs(due), _outputs(set(dag.jobs) - set(due)), plan.made.values())
        discard(str(path) for job in due if dag.reason(job).forced for path in job.output)


def end_run(workflow: Any, plan: Plan) -> None:
    if workflow.touch:
        return
    jobs = _outputs(workflow.dag.jobs)
    made = {path for paths in jobs.values() for path in paths}
    complete = made.issuperset(plan.made.values())
    with _plain_errors():
        require_current(workflow.dag.jobs)
        tidy(jobs, plan.made.values())
        if complete:
            logs = {Path(log) for job in workflow.dag.jobs for log in job.log}
            for log in set(Path(RESULTS, "logs").glob("*.log")) - logs:
                log.unlink()
        if PROVENANCE in made:
            records = [record for record in load_records() if record.name in jobs]
            write_manifest(records, plan.config, complete, identity(plan.baseline))
