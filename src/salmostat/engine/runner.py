"""The process that each rule starts: does one job unless its result is known, and reports failure in plain words.

Snakemake reruns all that follows a changed job, even where that job's output came out the same. So each job first
looks at its record, and at that point has imported nothing heavy.
"""

import errno
import gc
import os
import sys
from contextlib import redirect_stderr, redirect_stdout, suppress
from dataclasses import replace
from pathlib import Path

from salmostat.core.problems import SalmostatError, disk_fault
from salmostat.engine import marks
from salmostat.project.disk import move, read_json
from salmostat.project.hashes import content_hash
from salmostat.project.paths import SCRIPTS, name_of, outdated
from salmostat.project.records import Order, Record, load_record

_DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EACCES, errno.EROFS)

Hashes = dict[str, str | None]


def _reuse(order: Order, inputs: Hashes) -> bool:
    """Bring back the outputs of the job's last run, if all that it used is as it was."""
    last = load_record(order.name)
    if not (
        last
        and (last.fingerprint, last.inputs, list(last.outputs)) == (order.fingerprint, inputs, order.outputs)
        and last.same_code()
        and all(content_hash(outdated(path)) == known for path, known in last.outputs.items())
    ):
        return False
    for path in order.outputs:
        move(outdated(path), Path(path))
    replace(last, revision=order.revision).save()
    return True


def _work(order: Order, inputs: Hashes) -> None:
    import runpy

    from salmostat.engine.tracing import Trace, forget

    trace = Trace()
    from salmostat.project.job import Job
    from salmostat.project.sources import given_hash, restricted
    from salmostat.schema.config.load import load_config

    config = load_config(Path())
    forget("salmostat.capture")  # the config only uses it to check formulas
    job = Job(
        config=restricted(config, order.settings, order.sources),
        inputs={name_of(path): Path(path) for path in order.inputs},
        outputs={name_of(path): Path(path) for path in order.outputs},
        wildcards=order.wildcards,
        threads=order.threads,
    )
    try:
        runpy.run_path(str(SCRIPTS / f"{order.script}.py"))["main"](job)
        if given_hash(config, order.settings, order.sources) != order.given:
            raise SalmostatError("error: An input or a setting was changed during the run. Run it again.")
        job.finish()
    finally:
        job.discard()
    outputs = {path: content_hash(Path(path)) for path in order.outputs}
    used = (order.name, order.rule, order.settings, order.sources, order.fingerprint, order.revision)
    Record(*used, inputs, outputs, trace.hashes()).save()


def _show_progress() -> None:
    import logging

    from salmostat.core.progress import LOGGER

    shown = logging.StreamHandler(sys.__stderr__)
    shown.setFormatter(logging.Formatter(marks.PROGRESS + "%(message)s"))
    LOGGER.addHandler(shown)
    LOGGER.setLevel(logging.INFO)


def _attempt(order: Order, log: Path) -> str:
    """Do the job, and say how it was done."""
    inputs = {path: content_hash(Path(path)) for path in order.inputs}
    with log.open("w", encoding="utf-8") as file, redirect_stdout(file), redirect_stderr(file):
        if _reuse(order, inputs):
            print("Nothing that this job uses has changed, so its earlier outputs were kept.")
            return order.name + marks.REUSED
        _show_progress()
        _work(order, inputs)
        return order.name


def _explain(error: Exception, order: Order, log: Path) -> str:
    if isinstance(error, SalmostatError):
        return str(error)
    if isinstance(error, OSError) and error.errno in _DISK_FAULTS:
        return disk_fault(error)
    cause = "it ran out of memory" if isinstance(error, MemoryError) else f"{type(error).__name__}: {error}"
    return f"error: The step '{order.name}' failed: {cause}\nThe details are in {log.as_posix()}."


def main(order_file: str, log_file: str) -> int:
    order, log = Order(**read_json(Path(order_file))), Path(log_file)
    # Threaded linear algebra adds in an order that depends on the number of cores, which changes the last digits.
    for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM"):
        os.environ[f"{library}_THREADS"] = "1"
    os.environ["PYDANTIC_DISABLE_PLUGINS"] = "1"  # looking for them reads every installed package's metadata
    try:
        marks.tell(_attempt(order, log), marks.DONE)
    except Exception as error:
        import traceback

        message = _explain(error, order, log)
        marks.tell(message)
        # On a cluster, only the log reaches the user. On a full disk, only the line above does.
        with suppress(OSError), log.open("a", encoding="utf-8") as file:
            file.write(("" if isinstance(error, SalmostatError) else traceback.format_exc()) + marks.marked(message))
        return 1
    return 0


if __name__ == "__main__":
    # Imports make many objects and little garbage: collecting it, then and at exit, took a fifth of a short job.
    gc.set_threshold(100_000, 5, 5)
    status = main(*sys.argv[1:])
    gc.freeze()
    sys.exit(status)
