"""Checks of a project's files before anything reads them, shared by `check`, `run` and `release`."""

from collections.abc import Iterator
from pathlib import Path

from salmostat.core.problems import Problem, SalmostatError
from salmostat.project.paths import LOGS, OUTDATED, PRODUCTS, TABLES, WORK, is_result_table
from salmostat.project.records import custom_outputs
from salmostat.project.release_store import check_kept_model
from salmostat.project.sources import raw_files
from salmostat.schema.config.load import CONFIG_FILE
from salmostat.schema.config.model import Config


def preflight(config: Config, root: Path) -> None:
    check_kept_model(config, root)
    if faults := list(dict.fromkeys(_faults(config, root))):
        raise SalmostatError("\n".join(map(str, faults)))


def _faults(config: Config, root: Path) -> Iterator[Problem]:
    for name in config.custom_rules:
        if not (root / name).is_file():
            problem = f"`custom_rules` names {name}, but there is no such file."
            yield Problem("error", CONFIG_FILE, None, "", problem, "Give its path from the project's folder.")
    custom = [(root / path).resolve() for path in custom_outputs(root)]
    for key, sources in config.inputs.items():
        for name, file in (pair for source in sources for pair in raw_files(key, source, root).items()):
            if _is_result(file.resolve(), root.resolve()) or any(map(file.resolve().is_relative_to, custom)):
                problem = f"This file is the input `{key}`, but it is among the results that a run replaces."
                yield Problem("error", name, None, "", problem, "Copy it to resources/, and name the copy.")
            if _has_pending_edits(file.resolve()):
                problem = f"The file is still open in a GIS, and its latest edits are only in {file.name}-wal."
                action = "Close it there. If no program has it open, open it in your GIS and close it again."
                yield Problem("error", name, None, "", problem, action)


def _is_result(file: Path, root: Path) -> bool:
    if file.parent == (root / TABLES).resolve():
        return is_result_table(file)
    return any(file.is_relative_to((root / place).resolve()) for place in (WORK, OUTDATED, LOGS, *PRODUCTS))


def _has_pending_edits(file: Path) -> bool:
    """SQLite, and so a GeoPackage, keeps saved edits in a log beside the file until the last program closes it."""
    log = file.with_name(f"{file.name}-wal")
    return log.is_file() and log.stat().st_size > 0
