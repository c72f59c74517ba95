"""Making a user's own rules, in a Snakemake run of their own.

Only this step reads their files as code, so nothing else can run them, and no fault in them can harm our workflow.
They are made afresh whenever the step is out of date.
"""

import os
import re
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from salmostat.core.problems import SalmostatError
from salmostat.engine.custom_files import named_files
from salmostat.engine.steps import load_plan
from salmostat.project.disk import read_json, remove, write_json
from salmostat.project.hashes import content_hash
from salmostat.project.job import Job
from salmostat.project.paths import HOME, MANIFEST, OUTDATED, PRODUCTS, RESULTS, WORK, in_results, log_path
from salmostat.project.sources import input_register
from salmostat.schema.config.load import load_config

_SNAKEFILE = HOME / "workflow" / "custom.smk"
_OPTIONS = ["--workflow-profile", "none", "--nolock", "--nocolor", "--drop-metadata", "--ignore-incomplete"]
# `run:` would otherwise start a Snakemake by a command that breaks if the interpreter's path has a space.
_OPTIONS += ["--forceall", "--force-use-threads", "--scheduler", "greedy", "--logger", "salmostat"]

_targets: list[str] = []


def make_custom_rules(job: Job) -> None:
    """The step. Its one declared output lists the files that the user's rules read and wrote."""
    job.also_read |= {path: content_hash(Path(path)) for path in named_files(job.config.custom_rules)}
    listing = job.path("custom_rules.json")
    # `python` in a rule's command is then the one that has salmostat and its libraries.
    environment = os.environ | {"PATH": os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])}
    command = [sys.executable, "-P", "-m", __name__, str(listing), str(job.threads)]
    subprocess.run(command, env=environment, stdout=sys.stdout, stderr=subprocess.STDOUT, check=False)
    found = read_json(listing)
    if "written" not in found:
        cause = found.get("error") or f"Your rules stopped. Snakemake's account is in {_log()}."
        raise SalmostatError(f"error: {', '.join(job.config.custom_rules)}: {cause}")
    job.also_read |= {path: known for path, known in found["read"].items() if path not in job.also_read}
    job.also_wrote += found["written"]


def note_rules(rules: Iterable[Any]) -> None:
    """Called by the Snakefile. A rule with wildcards is made only where another asks for its output."""
    _targets[:] = [rule.name for rule in rules if not rule.has_wildcards()]


def _make(threads: str) -> dict[str, Any]:
    from salmostat.engine.logger import heard

    _snakemake("--list-rules")
    if not _targets:
        raise SalmostatError(
            "There is no rule without wildcards, so nothing would be made. Add one that lists the files."
        )
    targets = [*_targets, "--cores", threads]
    _snakemake(*targets, "--dry-run")
    _check(_files(heard.jobs.values(), "output"))
    read = _files(heard.jobs.values(), "input") - _files(heard.jobs.values(), "output")
    hashes = {path: content_hash(Path(path)) for path in sorted(read)}
    heard.jobs.clear()
    try:
        _snakemake(*targets)
    except SalmostatError:
        for path in filter(in_results, _files(heard.jobs.values(), "output")):
            remove(Path(path))  # no record would say when these went out of date
        raise
    written = _files(heard.jobs.values(), "output")
    _check(written)  # a checkpoint may have added some
    late = {path: content_hash(Path(path)) for path in sorted(_files(heard.jobs.values(), "input") - written)}
    return {"read": late | hashes, "written": sorted(path for path in written if Path(path).exists())}


def _snakemake(*arguments: str) -> None:
    from salmostat.engine.logger import heard
    from salmostat.engine.process import snakemake

    if snakemake(*arguments, "--snakefile", str(_SNAKEFILE), *_OPTIONS):
        failed = (
            f"The rule '{next(iter(heard.failures))}' failed."
            if heard.failures
            else "Snakemake cannot use these rules."
        )
        said = "".join(f"\n  {line}" for line in "".join(heard.errors[:1]).removesuffix("None").splitlines()[:8])
        raise SalmostatError(f"{failed} The details are in {_log()}.{said}")


def _files(jobs: Iterable[Any], kind: str) -> set[str]:
    """Snakemake reports a file as `path (pipe)` if it has such a flag."""
    flag = r" \((pipe|service|nodelocal|update|before update|cached|access: [^()]*)\)$"
    paths = (Path(os.path.normpath(re.sub(flag, "", str(path)))) for job in jobs for path in getattr(job, kind))
    here = Path.cwd()
    return {(path.relative_to(here) if path.is_relative_to(here) else path).as_posix() for path in paths}


def _check(outputs: Iterable[str]) -> None:
    """Snakemake deletes a rule's outputs before it runs the rule, so none may be a file of ours or an input."""
    taken = [MANIFEST, OUTDATED, WORK, *PRODUCTS, *(path for step in load_plan()[0].values() for path in step.outputs)]
    taken += [row["file"] for row in input_register(load_config(Path()), Path(), lambda _: None)]
    for output in sorted(outputs):
        if not in_results(output):
            raise SalmostatError(
                f"A rule writes {output}, which is outside {RESULTS}/. Write to {RESULTS}/custom/, say."
            )
        for path in taken:
            if Path(output).is_relative_to(path) or Path(path).is_relative_to(output):
                raise SalmostatError(
                    f"A rule writes {output}, but salmostat uses {path}. Write to {RESULTS}/custom/, say."
                )


def _log() -> str:
    return log_path("custom_rules").as_posix()


def main(listing: str, threads: str) -> None:
    try:
        write_json(Path(listing), _make(threads))
    except SalmostatError as error:
        write_json(Path(listing), {"error": str(error)})


if __name__ == "__main__":
    from salmostat.engine import custom_rules  # the Snakefile calls `note_rules` in that copy of this module

    custom_rules.main(*sys.argv[1:])
