"""Bringing a project up to date: what `salmostat run` does."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from salmostat.core.problems import SalmostatError
from salmostat.project.disk import read_json
from salmostat.project.paths import HOME, MANIFEST, OUTDATED, REPORT, outdated

UP_TO_DATE = "Nothing to be done: the results are up to date."
NO_REUSE = "SALMOSTAT_NO_REUSE"
_PROFILES = HOME / "workflow" / "profiles"


def is_current(root: Path, target: str) -> bool:
    """Whether the manifest shows that there is nothing to do. Reading it is far quicker than starting Snakemake."""
    if (root / "config").is_dir() and not (root / MANIFEST).exists():
        return False  # Snakemake checks the config itself, so the imports below can be spared
    from salmostat.project.lock import take_lock
    from salmostat.project.manifest import current_manifest
    from salmostat.project.release_store import baseline, identity
    from salmostat.schema.config.load import load_config

    config = load_config(root)
    with take_lock(root):
        manifest = current_manifest(config, root)
    if not manifest or target != "all":
        return bool(manifest)
    return manifest["complete"] and manifest["compared_with"] == identity(baseline(config, root))


def launch(
    root: Path, target: str, cores: int | None = None, options: Sequence[str] = (), profile: str | None = None
) -> bool:
    """Make `all`, `tables` or another target, or raise. `options` are Snakemake's, and show its output too.

    The result is False only where those options, or a profile's dry run, asked for something less than the target.
    """
    arguments = ["--snakefile", str(HOME / "Snakefile"), "--nocolor", "--workflow-profile", "none"]
    arguments += ["--profile", str(_PROFILES / "default")]
    arguments += ["--profile", str(_profile_folder(profile))] if profile else []
    arguments += ["--cores", str(cores)] if cores else []
    if not options and is_current(root, target):
        print(UP_TO_DATE)
        return True
    outcome = _run_process(root, [target, *arguments, *options], verbose=bool(options))
    if outcome.get("dry_run"):
        print("This was a dry run: no job was run, and no result was changed.")
        return False
    if left := outcome["left"]:
        told = f"{len(left)} of the steps {'is' if len(left) == 1 else 'are'} still out of date, such as '{left[0]}'."
        if target in outcome["planned"] or not options:
            raise SalmostatError(f"error: Snakemake has ended, but {told} Run again without its options or profile.")
        print(f"Snakemake did what its options asked, but {told}")
        return False
    if not outcome["planned"]:
        print(UP_TO_DATE)
    if (root / outdated(REPORT)).exists():
        print(f"The report may no longer match the tables, so it is in {root / OUTDATED} until the next full run.")
    return True


def _run_process(root: Path, arguments: list[str], verbose: bool) -> dict[str, Any]:
    """Relay what `process` prints for the user, and give its outcome. Snakemake's own words go to standard error."""
    environment = os.environ | {"PYTHONUTF8": "1", "PYTHONHASHSEED": "0"}
    if any(argument.startswith(("--force", "-F", "-R")) for argument in arguments):
        environment[NO_REUSE] = "1"  # Snakemake does not tell a job that it was forced
    with (
        tempfile.TemporaryDirectory() as scratch,
        Path(scratch, "said").open("w+", encoding="utf-8", errors="replace") as said,
    ):
        outcome_file = Path(scratch, "outcome.json")
        command = [sys.executable, "-P", "-m", "salmostat.engine.process", str(os.getpid()), str(outcome_file)]
        # The folder is not resolved: on Windows a mapped drive resolves to a UNC path, in which no shell can work.
        with subprocess.Popen(
            [*command, *arguments],
            cwd=root,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=None if verbose else said,
            encoding="utf-8",
            errors="replace",
        ) as process:
            try:
                for line in process.stdout or ():
                    print(line, end="", flush=True)
            except KeyboardInterrupt:
                _let_stop(process)
                raise
        outcome = read_json(outcome_file)
        if not outcome or "error" in outcome:
            said.seek(0)
            raise SalmostatError(outcome.get("error") or _unexplained(said.readlines(), process.returncode))
    return outcome


def _let_stop(process: subprocess.Popen[str]) -> None:
    """Wait for Snakemake, which received the same Ctrl-C, to cancel its jobs on a cluster."""
    print("Stopping. The next run will carry on from here.", flush=True)
    try:
        process.communicate(timeout=30)
    except subprocess.TimeoutExpired:
        process.kill()


def _profile_folder(profile: str) -> Path:
    ours = sorted(folder.name for folder in _PROFILES.iterdir())
    if profile == "slurm" and not find_spec("snakemake_executor_plugin_slurm"):
        raise SalmostatError(
            "error: The SLURM profile needs Snakemake's plugin. Install salmostat with its extra, `salmostat[slurm]`."
        )
    if profile in ours:
        return _PROFILES / profile
    if not Path(profile).exists():
        raise SalmostatError(
            f"error: There is no profile '{profile}'. Give {' or '.join(ours)}, or the folder of a Snakemake profile."
        )
    return Path(profile).absolute()


def _unexplained(said: list[str], status: int) -> str:
    if status < 0:
        return "error: The run was stopped from outside. Run again to carry on."
    if any("No space left on device" in line for line in said):
        return "error: The disk is full. Free some space, and run again."
    return "error: Snakemake stopped" + (
        ", saying:\n" + "".join(said[-12:]).rstrip() if said else ", as it says above."
    )
