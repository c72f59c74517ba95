"""Processes that do one job after another, so that a run imports its libraries once for each core, not for each job."""

import gc
import importlib
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from pathlib import Path

import psutil

# A worker that holds more than this after a job is replaced, since Python seldom gives memory back.
_MOST_BYTES = 345_000_000
_READING = ("pyarrow.parquet", "salmostat.inputs.load", "salmostat.project.tables")
_STATISTICS = ("scipy.spatial", "scipy.sparse.linalg", "salmostat.capture.source", "salmostat.status.assessment")

_idle: list[ProcessPoolExecutor] = []


def end_with(parent: int) -> None:
    """End this process, and all that it has started, as soon as the parent does."""

    def follow() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.2)
        stop_all()
        os._exit(1)

    threading.Thread(target=follow, daemon=True).start()


def warm_up(root: Path, imports: Sequence[Sequence[str]] = (_READING + _STATISTICS, _READING)) -> None:
    """Start two workers, one after the other, that import what most jobs need while Snakemake is still starting."""
    worker = _new_worker(root)
    _idle.insert(0, worker)
    warming = worker.submit(_import, imports[0])
    if imports[1:] and (os.cpu_count() or 1) > 1:
        warming.add_done_callback(lambda done: None if done.exception() else warm_up(root, imports[1:]))


def run_in_worker(name: str, threads: int, fresh: bool) -> str | None:
    """The result of `runner.run_job`, or None if the worker was killed.

    `fresh` ends the idle workers first, to free their memory.
    """
    with suppress(IndexError):
        while fresh:
            _dismiss(_idle.pop())
    try:
        worker = _idle.pop()
    except IndexError:
        worker = _new_worker(Path.cwd())
    try:
        message, size = worker.submit(_run, name, threads).result()
    except BrokenProcessPool:
        return None
    if message or size > _MOST_BYTES:
        _dismiss(worker)
    else:
        _idle.append(worker)
    return message


def stop_all() -> None:
    """Kill all child processes.

    This is safe at any moment, as a job's outputs get their final names only when it ends.
    """
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            child.kill()


def _dismiss(worker: ProcessPoolExecutor) -> None:
    """End it at once. An orderly exit takes a second, during which it would hold its memory."""
    with suppress(BrokenProcessPool):
        worker.submit(os._exit, 0).exception()


def _new_worker(root: Path) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _begin, (root, os.getpid()))


def _begin(root: Path, parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C the parent stops its workers
    end_with(parent)
    os.chdir(root)
    from salmostat.engine.runner import prepare

    prepare()


def _import(modules: Sequence[str]) -> None:
    for module in modules:
        importlib.import_module(module)


def _run(name: str, threads: int) -> tuple[str, int]:
    from salmostat.engine.runner import run_job

    message = run_job(name, threads)
    gc.collect(1)
    return message, psutil.Process().memory_info().rss
