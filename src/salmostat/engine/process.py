"""The process that `launch` starts.

It runs Snakemake with our plugins, and then checks that the results are current.
"""

import gc
import os
import sys
from pathlib import Path
from typing import Any

from salmostat.engine import workers
from salmostat.project.disk import write_json
from salmostat.project.paths import OUTDATED


def snakemake(*arguments: str) -> int | str:
    """Run Snakemake in this process. The result is its exit status, or our own message if a hook stopped it."""
    from snakemake.cli import main
    from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry
    from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

    from salmostat.engine import executor, logger

    for registry, plugin in ((ExecutorPluginRegistry(), executor), (LoggerPluginRegistry(), logger)):
        registry.register_plugin(f"{registry.module_prefix}salmostat", plugin)
    try:
        main([*arguments])
    except SystemExit as ending:
        return ending.code or 0
    return 0


def _outcome(target: str, arguments: tuple[str, ...]) -> dict[str, Any]:
    """Run Snakemake.

    In the result, `error` is a message (empty if only Snakemake knows the cause), and `left` the steps still to do.
    """
    status = snakemake(target, *arguments)

    from salmostat.engine.hooks import still_to_do
    from salmostat.engine.logger import heard

    if status:
        return {"error": status if isinstance(status, str) else _failure(heard.failures, bool(heard.planned))}
    if heard.dry_run:
        return {"dry_run": True}
    try:
        return {"left": still_to_do(target, ran=bool(heard.planned)), "planned": sorted(heard.planned)}
    except SystemExit as ending:
        return {"error": ending.code}


def _failure(failures: dict[str, str], started: bool) -> str:
    messages = [
        message
        or f"error: The step '{rule}' was stopped from outside, as happens when memory or the time allowed runs out. "
        "Run again, with fewer --cores or more resources. Snakemake's own log is in .snakemake/log."
        for rule, message in failures.items()
    ]
    if messages and started and Path(OUTDATED).is_dir():
        messages.append(f"The results that could not be brought up to date were moved to {OUTDATED} in the project.")
    return "\n".join(dict.fromkeys(messages))


def main(launcher: str, outcome_file: str, target: str, *arguments: str) -> None:
    workers.end_with(int(launcher))
    gc.set_threshold(100_000, 5, 5)  # Snakemake's imports make many objects and little garbage
    workers.warm_up(Path.cwd())
    try:
        write_json(Path(outcome_file), _outcome(target, arguments))
    finally:
        workers.stop_all()
        sys.stdout.flush()
        sys.stderr.flush()
    os._exit(0)  # Snakemake's scheduler leaves timers running, and Python would wait a second or more for them


if __name__ == "__main__":
    main(*sys.argv[1:])
