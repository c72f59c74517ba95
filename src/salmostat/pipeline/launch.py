"""Running Snakemake on a project, and showing only what its user needs."""

import os
import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from salmostat.pipeline.layout import HOME
from salmostat.pipeline.runner import MARK, PROGRESS_MARK
from salmostat.problems import SalmostatError

_STEPS = re.compile(r"^(\d+) of (\d+) steps")
_FINISHED = re.compile(r"^Finished jobid: \d+ \(Rule: (\w+)\)")


def launch(root: Path, targets: Sequence[str], cores: int | None = None, extra: Sequence[str] = ()) -> None:
    """Bring the targets, rule names or paths in the project, up to date. With `extra`, Snakemake's output is shown."""
    command = [sys.executable, "-m", "snakemake", *targets, "--snakefile", str(HOME / "Snakefile")]
    command += ["--directory", str(root.resolve()), "--cores", str(cores or "all"), "--scheduler", "greedy"]
    command += ["--rerun-incomplete", "--nocolor", *extra]
    environment = os.environ | {"PYTHONUTF8": "1"}
    messages, output, rule = [], [], ""
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8", errors="replace", env=environment
    ) as process:
        for line in process.stdout or ():
            output.append(line)
            if line.startswith(MARK):
                messages.append(line.removeprefix(MARK))
            elif line.startswith(PROGRESS_MARK):
                print("   ", line.removeprefix(PROGRESS_MARK), end="", flush=True)
            elif extra:
                print(line, end="")
            elif finished := _FINISHED.match(line):
                rule = finished[1].replace("_", " ")
            elif steps := _STEPS.match(line):
                print(f"[{steps[1]}/{steps[2]}] {rule}", flush=True)
            elif line.startswith("Nothing to be done"):
                print("Nothing to be done: the results are up to date.")
    if process.returncode:
        raise SalmostatError("".join(messages or output[-25:]).rstrip())
