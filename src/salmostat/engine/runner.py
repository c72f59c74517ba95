"""Doing one job: `python -m salmostat.engine.runner STEP [THREADS]`, in the project's folder."""

import errno
import gc
import os
import runpy
import sys
import traceback
from contextlib import redirect_stderr, redirect_stdout, suppress
from functools import cache
from pathlib import Path

from salmostat.core.problems import SalmostatError, disk_fault
from salmostat.core.progress import show_progress
from salmostat.engine.launch import NO_REUSE
from salmostat.project.code import Code
from salmostat.project.disk import move
from salmostat.project.hashes import content_hash
from salmostat.project.job import Job
from salmostat.project.paths import SCRIPTS, log_path, name_of, outdated
from salmostat.project.records import Record, load_record
from salmostat.project.sources import restricted
from salmostat.project.steps import Step, load_plan
from salmostat.schema.config.load import load_config
from salmostat.schema.config.model import Config

# A job's log starts with REUSED if it had nothing to do. If it failed, its message follows FAILED.
REUSED = "Nothing that this job uses has changed, so its earlier outputs were kept.\n"
FAILED = "\nThe job failed:\n"
_DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EACCES, errno.EROFS)


@cache
def prepare() -> Code:
    """Make this process fit to run jobs, before it imports NumPy or matplotlib, and note the code that it will load."""
    # Threaded linear algebra adds in an order that depends on the number of cores, which changes the last digits.
    for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM"):
        os.environ[f"{library}_THREADS"] = "1"
    os.environ.update(MPLBACKEND="agg", MATPLOTLIBRC=os.devnull)
    os.environ["ARROW_DEFAULT_MEMORY_POOL"] = "system"  # Arrow's own would keep what it has freed
    os.environ["PYDANTIC_DISABLE_PLUGINS"] = "1"  # looking for them reads every installed package's metadata
    gc.set_threshold(100_000, 5, 5)  # imports make many objects and little garbage
    show_progress(sys.stdout)
    return Code()


def run_job(name: str, threads: int) -> str:
    """Do a step of the project in the working folder. If it fails, give a message for the user."""
    log = log_path(name)
    try:
        code, (steps, _) = prepare(), load_plan()
        if name not in steps:
            return f"error: There is no step '{name}' here. Go to the project's folder, and run it once."
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("w", encoding="utf-8") as file, redirect_stdout(file), redirect_stderr(file):
            config = load_config(Path())
            fingerprint = steps[name].fingerprint(config, code)
            if NO_REUSE not in os.environ and _reuse(name, fingerprint):
                print(REUSED, end="")
            else:
                _work(steps[name], config, fingerprint, threads)
    except Exception as error:
        message = _explain(error, name)
        # From a cluster, only the log reaches the user.
        with suppress(OSError), log.open("a", encoding="utf-8") as file:
            file.write(("" if isinstance(error, SalmostatError) else traceback.format_exc()) + FAILED + message)
        return message
    return ""


def log_of(name: str) -> str:
    try:
        return log_path(name).read_text("utf-8", "replace")
    except OSError:
        return ""


def _reuse(name: str, fingerprint: str) -> bool:
    """Restore a step's outputs from results/outdated/, if nothing that it uses has changed."""
    last = load_record(name)
    if not (
        last
        and not last.faults
        and last.fingerprint == fingerprint
        and last.same_inputs(content_hash)
        and all(content_hash(outdated(path)) == known for path, known in last.outputs.items())
    ):
        return False
    for path in last.outputs:
        move(outdated(path), Path(path))
    return True


def _work(step: Step, config: Config, fingerprint: str, threads: int) -> None:
    inputs = {path: content_hash(Path(path)) for path in step.inputs}
    job = Job(
        config=restricted(config, step.settings, step.sources),
        inputs={name_of(path): Path(path) for path in step.inputs},
        outputs={name_of(path): Path(path) for path in step.outputs},
        part=step.part,
        threads=threads,
    )
    try:
        runpy.run_path(str(SCRIPTS / f"{step.script}.py"))["main"](job)
        if step.fingerprint(config, prepare()) != fingerprint:
            raise SalmostatError("error: An input was changed during the run. Run it again.")
        job.finish()
    finally:
        job.discard()
    outputs = {path: content_hash(Path(path)) for path in [*step.outputs, *job.also_wrote]}
    Record(step.name, step.settings, step.sources, fingerprint, inputs | job.also_read, outputs, job.faults).save()


def _explain(error: Exception, name: str) -> str:
    if isinstance(error, SalmostatError):
        return str(error)
    if isinstance(error, OSError) and error.errno in _DISK_FAULTS:
        return disk_fault(error)
    cause = "it ran out of memory" if isinstance(error, MemoryError) else f"{type(error).__name__}: {error}"
    return f"error: The step '{name}' failed: {cause}\nThe details are in {log_path(name).as_posix()}."


def main(name: str = "", threads: str = "1") -> None:
    if message := run_job(name, int(threads)):
        sys.exit(message)
    print(f"{name}: {'unchanged' if log_of(name).startswith(REUSED) else 'done'}")
    gc.freeze()  # collecting at exit would take a tenth of a short job's time


if __name__ == "__main__":
    main(*sys.argv[1:])
