"""Running Snakemake on a project, and showing only what its user needs."""

import os
import re
import subprocess
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from subprocess import PIPE, STDOUT

from salmostat.core.problems import SalmostatError
from salmostat.engine import marks
from salmostat.project.paths import HOME, OUTDATED, REPORT, outdated

UP_TO_DATE = "Nothing to be done: the results are up to date."
_PROFILES = HOME / "workflow" / "profiles"
_STEPS = re.compile(r"(\d+) of (\d+) steps")
_FINISHED = re.compile(r"Finished jobid: \d+ \(Rule: (\w+)\)")
_FAILED = re.compile(r"^Error in rule (\w+):$((?:\n[ \t].*)*)", re.M)
_LOG = re.compile(r"results/logs/[\w.-]+\.log")


def launch(
    root: Path, targets: Sequence[str], cores: int | None = None, extra: Sequence[str] = (), profile: str | None = None
) -> None:
    """Bring the targets, rule names or paths in the project, up to date. With `extra`, Snakemake's output is shown."""
    command = [sys.executable, "-P", "-m", "salmostat.engine.main", str(os.getpid()), *targets]
    command += ["--snakefile", str(HOME / "Snakefile"), "--directory", str(root.resolve()), "--nocolor"]
    command += ["--profile", str(_PROFILES / "default")]
    command += ["--profile", str(_profile_folder(profile))] if profile else []
    command += ["--cores", str(cores)] if cores else []
    environment = os.environ | {"PYTHONUTF8": "1"}
    output, display = [], _Display(verbose=bool(extra))
    with subprocess.Popen(
        [*command, *extra], stdout=PIPE, stderr=STDOUT, encoding="utf-8", errors="replace", env=environment
    ) as process:
        try:
            for line in process.stdout or ():
                output.append(line)
                display.show(line)
        except KeyboardInterrupt:
            _let_stop(process)
            raise
    if process.returncode:
        raise SalmostatError(failure(root, output, process.returncode))
    if (root / outdated(REPORT)).exists():
        print(f"The report may no longer match the tables, so it is in {root / OUTDATED} until the next whole run.")


def _let_stop(process: subprocess.Popen[str]) -> None:
    """Snakemake has heard the same Ctrl-C, and needs a moment to cancel its jobs on a cluster."""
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
    return Path(profile).resolve()


class _Display:
    """Turns Snakemake's output into a line for each finished job."""

    def __init__(self, verbose: bool) -> None:
        self._verbose = verbose
        self._done: list[str] = []
        self._rule = ""

    def show(self, line: str) -> None:
        if line.startswith(marks.PROGRESS):
            print("   ", line.removeprefix(marks.PROGRESS), end="", flush=True)
        elif line.startswith(marks.DONE):
            self._done.append(line.removeprefix(marks.DONE).strip())
        elif finished := _FINISHED.match(line):
            self._rule = finished[1]
        elif steps := _STEPS.match(line):
            self._step(int(steps[1]), int(steps[2]))
        elif line.startswith("Nothing to be done"):
            print(UP_TO_DATE)
        elif self._verbose and not line.startswith(marks.MESSAGE):
            print(line, end="", flush=True)

    def _step(self, number: int, total: int) -> None:
        if self._rule in ("all", "tables"):
            print(f"[{number}/{total}] finished", flush=True)
            return
        # A job on a cluster cannot tell us its own name.
        label = next((label for label in self._done if re.split("[- ]", label)[0] == self._rule), self._rule)
        self._done = [other for other in self._done if other != label]
        print(f"[{number}/{total}] {label}", flush=True)


def _messages(lines: Sequence[str]) -> str:
    return "".join(line.removeprefix(marks.MESSAGE) for line in lines if line.startswith(marks.MESSAGE)).rstrip()


def failure(root: Path, output: list[str], status: int) -> str:
    """Each failed job's own account, from its log where it ran elsewhere; failing that, Snakemake's last words."""
    told, silent = _messages(output), []
    for rule, details in dict(_FAILED.findall("".join(output))).items():
        logs = [root / log for log in _LOG.findall(details)[:1] if (root / log).is_file()]
        logged = _messages([line for log in logs for line in log.read_text("utf-8", "replace").splitlines(True)])
        if logged and logged not in told:
            told = f"{told}\n{logged}".lstrip()
        elif not logged:
            silent.append(rule)
    if not told:
        told = _unexplained(output, silent, status)
    if (root / OUTDATED).is_dir() and any(line.startswith("Job stats") for line in output):
        told += f"\nThe results that could not be brought up to date were moved to {root / OUTDATED}."
    return told


def _unexplained(output: list[str], failed: list[str], status: int) -> str:
    if any("No space left on device" in line for line in output):
        return "error: The disk is full. Free some space, and run again."
    if failed:
        return (
            f"error: The step '{failed[0]}' was stopped from outside, as happens when memory or the time allowed runs "
            "out. Run again, with fewer --cores or more resources. Snakemake's own log is in .snakemake/log."
        )
    if status < 0:
        return "error: The run was stopped from outside. Run again to carry on."
    return "error: Snakemake stopped, saying:\n" + "".join(output[-12:]).rstrip()
