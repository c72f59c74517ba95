"""Snakemake as `salmostat run` starts it. It ends, with its jobs, if that command is killed."""

import gc
import os
import sys
import threading
import time
from contextlib import suppress

import psutil


def _follow(launcher: int) -> None:
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(launcher)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    for job in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            job.kill()
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_follow, args=[int(sys.argv.pop(1))], daemon=True).start()
    gc.set_threshold(100_000, 5, 5)  # Snakemake's imports make many objects and little garbage
    from snakemake.cli import main

    try:
        main()
    finally:
        # Snakemake's scheduler leaves wake-up timers running, and Python would wait a second or more for them.
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()
        gc.freeze()
