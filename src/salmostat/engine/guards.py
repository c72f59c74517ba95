"""The two inputs that are added to every rule: the gate, and a file that makes each job look at its record."""

import uuid
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from salmostat.core.problems import SalmostatError
from salmostat.engine.plan import Plan
from salmostat.project.disk import read_json, write_json
from salmostat.project.paths import GATE, HOME, MANIFEST, RECHECK, WORK
from salmostat.project.records import job_name, load_record, load_records, token

# Joining the sites to the samples makes no result, so it may use the second core while the gate is checked.
_BEFORE_GATE = (f"{WORK}/problems/inputs/", GATE, f"{WORK}/site_table.parquet")


def add_guards(workflow: Any, plan: Plan) -> None:
    rules = [plan.hash(HOME / "Snakefile"), plan.hash(HOME / "workflow" / "rules")]
    trusted = workflow.is_main_process and read_json(Path(RECHECK)).get("rules") == rules and _trusted(plan)
    if workflow.is_main_process and not trusted:
        write_json(Path(RECHECK), {"rules": rules, "round": uuid.uuid4().hex})
    for rule in workflow.rules:
        rule.set_input(lambda _: RECHECK)
        if not any(path.startswith(_BEFORE_GATE) for path in rule.output):
            rule.set_input(_gate(rule, plan, trusted))


def _trusted(plan: Plan) -> bool:
    """Whether Snakemake's memory of the last run will do.

    Without that memory, as in a project that was copied without its hidden folder, it would notice no change. Nor
    does it notice a result that was edited.
    """
    if not (Path(".snakemake/metadata").exists() and Path(MANIFEST).exists()):
        return False
    records = load_records()
    known = {path for record in records for path in record.outputs}
    if any(Path(path).exists() for path in set(plan.made.values()) - known):
        return False
    # A missing output is made again anyway, and whatever was set aside has no say.
    present = [record for record in records if any(Path(path).exists() for path in record.outputs)]
    return all(
        plan.hash(Path(path)) in (recorded, None)
        for record in present
        for path, recorded in (record.inputs | record.outputs).items()
    )


def _gate(rule: Any, plan: Plan, trusted: bool) -> Callable[[Any], str]:
    """An ancient gate keeps a change to one input from starting the stages of all the others.

    But once a job is due, Snakemake looks no further at those that follow it, and so would miss the changed settings
    of one that follows by an ancient file alone. So the gate is ancient only for a job with no change of its own.
    """

    def gate(wildcards: Any) -> str:
        last = load_record(job_name(rule.name, wildcards))
        settled = (
            trusted
            and last
            and rule.params.fingerprint(wildcards) == token(last.fingerprint, last.revision)
            and last.inputs.keys() <= set(plan.made.values())
            and all(Path(path).exists() for path in last.outputs)
        )
        return ancient(GATE) if settled else GATE

    return gate


def require_current(jobs: Iterable[Any]) -> None:
    """The last defence against a stale result. With no manifest written, the next run looks at every job."""
    for job in (job for job in jobs if job.output):
        last = load_record(job_name(job.rule.name, job.wildcards))
        asked = (job.params.fingerprint, set(job.input) - {GATE, RECHECK})
        if not last or (token(last.fingerprint, last.revision), set(last.inputs)) != asked:
            raise SalmostatError(f"error: The step '{job.rule.name}' was left out of date. Run again.")
