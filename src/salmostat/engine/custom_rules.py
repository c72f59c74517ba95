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
from salmostat.project.custom_files import is_code, named_files
from salmostat.project.disk import read_json, remove, write_json
from salmostat.project.hashes import Hashes, content_hash
from salmostat.project.job import Job
from salmostat.project.paths import HOME, MANIFEST, OUTDATED, PRODUCTS, RESULTS, WORK, in_results, log_path
from salmostat.project.records import CUSTOM_RULES, Record, custom_outputs
from salmostat.project.sources import input_register
from salmostat.project.steps import load_plan
from salmostat.schema.config.load import load_config

_SNAKEFILE = HOME / "workflow" / "custom.smk"
_OPTIONS = ["--workflow-profile", "none", "--nolock", "--nocolor", "--drop-metadata", "--ignore-incomplete"]
# `run:` would otherwise start a Snakemake by a command that breaks if the interpreter's path has a space.
_OPTIONS += ["--forceall", "--force-use-threads", "--scheduler", "greedy", "--logger", "salmostat"]

_LOG = log_path(CUSTOM_RULES).as_posix()

_rules: list[Any] = []


def make_custom_rules(job: Job) -> None:
    """The step. Its one declared output lists the files that the user's rules read and wrote."""
    listing = job.path("custom_rules.json")
    environment = {name: value for name, value in os.environ.items() if name != "SNAKEMAKE_PROFILE"}
    # `python` in a rule's command is then the one that has salmostat and its libraries.
    environment["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    command = [sys.executable, "-P", "-m", __name__, str(listing), str(job.threads)]
    subprocess.run(command, env=environment, stdout=sys.stdout, stderr=subprocess.STDOUT, check=False)
    found = read_json(listing)
    if "written" not in found:
        for path in custom_outputs(Path()):
            remove(Path(path))
        cause = found.get("error") or f"Your rules stopped. The details are in {_LOG}."
        raise SalmostatError(f"error: {', '.join(job.config.custom_rules)}: {cause}")
    job.also_read, job.also_wrote = found["read"], found["written"]


def note_rules(rules: Iterable[Any]) -> None:
    """Receive the user's rules from the Snakefile."""
    _rules[:] = rules


def _make(threads: str) -> dict[str, Any]:
    from salmostat.engine.logger import heard

    named = _hashes(named_files(load_config(Path()).custom_rules))
    _snakemake("--list-rules")
    if not (targets := [rule.name for rule in _rules if not rule.has_wildcards()]):
        raise SalmostatError("Every rule has wildcards, so nothing would be made. Add a rule that lists the files.")
    _check(_files(_rules, "output"))
    _snakemake(*targets, "--cores", threads, "--dry-run")
    _claim(heard.jobs.values())
    inputs = _hashes(_files(heard.jobs.values(), "input"))
    try:
        _snakemake(*targets, "--cores", threads)
    finally:
        written = _claim(heard.jobs.values())  # a checkpoint may have added jobs
    # Data that changed while the rules ran, and that no rule declares, is something that they write, such as a log.
    read = {path: known for path, known in named.items() if is_code(path) or content_hash(Path(path)) == known}
    for path in _files(heard.jobs.values(), "input") - set(written):
        read[path] = inputs.get(path) or content_hash(Path(path))
    return {"read": dict(sorted(read.items())), "written": [path for path in written if Path(path).exists()]}


def _claim(jobs: Iterable[Any]) -> list[str]:
    """Record the outputs before they are made, so that the next run sets them aside however this one ends."""
    outputs = sorted(_files(jobs, "output"))
    _check(outputs)
    Record(CUSTOM_RULES, [], [], "", {}, dict.fromkeys(outputs), []).save()
    return outputs


def _hashes(paths: Iterable[str]) -> Hashes:
    return {path: content_hash(Path(path)) for path in paths}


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
        raise SalmostatError(f"{failed} The details are in {_LOG}.{said}")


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
                f"A rule writes {output}, which is outside {RESULTS}/. Write to a folder such as {RESULTS}/custom/."
            )
        for path in taken:
            if Path(output).is_relative_to(path) or Path(path).is_relative_to(output):
                raise SalmostatError(
                    f"A rule writes {output}, but salmostat uses {path}. Write to a folder such as {RESULTS}/custom/."
                )


def main(listing: str, threads: str) -> None:
    try:
        write_json(Path(listing), _make(threads))
    except SalmostatError as error:
        write_json(Path(listing), {"error": str(error)})


if __name__ == "__main__":
    from salmostat.engine import custom_rules  # the Snakefile calls `note_rules` in that copy of this module

    custom_rules.main(*sys.argv[1:])
