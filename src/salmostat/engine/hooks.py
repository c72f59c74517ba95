"""What the Snakefile does before and after its rules are declared, and before and after its jobs run."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from salmostat.core.problems import SalmostatError, disk_fault
from salmostat.engine.example_inputs import provide_example
from salmostat.engine.plan import Plan
from salmostat.project.disk import read_json, remove, write_json
from salmostat.project.lock import take_lock
from salmostat.project.manifest import Manifest, manifest_of
from salmostat.project.outdated import clear_the_way, set_aside, tidy
from salmostat.project.paths import MANIFEST
from salmostat.project.preflight import preflight
from salmostat.project.records import load_records
from salmostat.project.release_store import baseline, identity
from salmostat.project.steps import Steps, Targets, faults_of, load_plan, out_of_date, with_followers
from salmostat.schema.config.load import CONFIG_FILE, load_config
from salmostat.schema.config.model import Config

_hold_lock = cache(take_lock)  # kept, and so held, until Snakemake ends


@contextmanager
def plain_errors() -> Iterator[None]:
    """End with the message alone, where Snakemake would print a traceback."""
    try:
        yield
    except (SalmostatError, OSError) as error:
        sys.exit(disk_fault(error) if isinstance(error, OSError) else str(error))


@plain_errors()
def open_plan(overrides: dict[str, Any], in_charge: bool) -> Plan:
    """Check the project in the working folder. The Snakemake that runs one job on a cluster is not `in_charge`.

    Snakemake's own `configfile:` is not used, because it runs any Python templates that the file holds.
    """
    os.environ["PYTHONHASHSEED"] = "0"  # so that not even a library's sets can put rows in another order next time
    if overrides:
        raise SalmostatError(f"error: Settings are read from {CONFIG_FILE} only. Put them there.")
    config = load_config(Path())
    if not config.inputs:
        raise SalmostatError(f"error: {CONFIG_FILE} names no input. Add one under `inputs`.")
    if in_charge:
        _hold_lock(Path.cwd())
        remove(Path(".snakemake/locks"))  # we hold the project's lock, so these were left by a killed run
        provide_example(config, Path())
        preflight(config, Path())
    return Plan(config)


@plain_errors()
def close_plan(plan: Plan, in_charge: bool) -> None:
    """Decide what is to run. Nothing in results/ changes yet, because this may be a dry run."""
    plan.link()
    if in_charge:
        stale = out_of_date(plan.steps, plan.config) | with_followers(plan.steps, faults_of(plan.steps))
        listed = read_json(Path(MANIFEST)) == _manifest(plan.steps, plan.targets, stale, plan.config)
        targets = [name for name, needs in plan.targets.items() if not listed or not stale.isdisjoint(needs)]
        plan.make_due([*stale, *targets])


@plain_errors()
def begin_run(plan: Plan) -> None:
    clear_the_way()
    set_aside(plan.steps, plan.due & plan.steps.keys())


@cache
@plain_errors()
def end_run() -> set[str]:
    """Check every step again, move outdated results out of results/, and return the steps that are still to do."""
    (steps, targets), config = load_plan(), load_config(Path())
    preflight(config, Path())
    stale = out_of_date(steps, config)
    spoilt = sorted(name for name in stale if any(Path(path).exists() for path in steps[name].outputs))
    set_aside(steps, stale)
    if spoilt:
        raise SalmostatError(
            f"error: The step '{spoilt[0]}' does not match the inputs, the settings or the code, as happens when one "
            "of them is changed during a run. Its results were set aside. Run again."
        )
    if faults := [fault for found in faults_of(steps.keys() - stale).values() for fault in found]:
        advice = "The rest of the report was made, but it cannot be released."
        raise SalmostatError("\n".join([*(f"error: {fault}" for fault in faults), advice]))
    if manifest := _manifest(steps, targets, stale, config):
        write_json(Path(MANIFEST), manifest)
    tidy(steps, stale)
    return stale


@plain_errors()
def still_to_do(target: str, ran: bool) -> list[str]:
    """The steps of a target that are out of date once Snakemake has ended, whether or not it called the hooks."""
    steps, targets = load_plan()
    if target not in targets:
        return [target]  # Snakemake read no rules, as when it was asked for its help
    stale = end_run() if ran else out_of_date(steps, load_config(Path())) | set(faults_of(steps))
    return [name for name in targets[target] if name in stale]


def _manifest(steps: Steps, targets: Targets, stale: set[str], config: Config) -> Manifest | None:
    """The manifest, or None until all the tables are current."""
    if not stale.isdisjoint(targets["tables"]):
        return None
    records = [record for record in load_records() if record.name in steps.keys() - stale]
    return manifest_of(records, config, not stale, identity(baseline(config, Path())))
