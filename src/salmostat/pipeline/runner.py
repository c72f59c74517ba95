"""The process that each rule starts: runs one workflow script, and reports its failure in plain words."""

import argparse
import logging
import os
import runpy
import sys
import traceback
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

from salmostat.config.load import load_config
from salmostat.config.model import Config
from salmostat.pipeline.job import Job
from salmostat.pipeline.layout import SCRIPTS, name_of
from salmostat.problems import SalmostatError
from salmostat.progress import LOGGER

# Starts each line that is meant for the user, so that `salmostat run` can pick it out of Snakemake's output.
MARK = "salmostat| "
PROGRESS_MARK = "salmostat> "


def tell(message: str) -> None:
    print("\n".join(MARK + line for line in message.splitlines()), file=sys.stderr, flush=True)


def restricted(config: Config, settings: list[str], sources: list[str]) -> Config:
    """The config less what the rule does not declare: using any of that would leave results stale when it changed."""
    view = config.model_copy(update={"inputs": {name: config.inputs[name] for name in sources}})
    if "inputs" in settings:
        view = config.model_copy()
    for key in Config.model_fields.keys() - {"inputs", *settings}:
        del view.__dict__[key]
    return view


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser()
    parser.add_argument("script")
    parser.add_argument("--log", type=Path)
    parser.add_argument("--threads", type=int)
    for option in ("wildcards", "settings", "sources", "input", "output"):
        parser.add_argument(f"--{option}", nargs="*")
    return parser.parse_args()


def _run(given: argparse.Namespace) -> None:
    job = Job(
        config=restricted(load_config(Path()), given.settings, given.sources),
        inputs={name_of(path): Path(path) for path in given.input},
        outputs={name_of(path): Path(path) for path in given.output},
        wildcards=dict(pair.split("=", 1) for pair in given.wildcards),
        threads=given.threads,
    )
    job.discard()
    try:
        runpy.run_path(str(SCRIPTS / f"{given.script}.py"))["main"](job)
        job.finish()
    finally:
        job.discard()


def main() -> int:
    given = _arguments()
    # Threaded linear algebra adds in an order that depends on the number of cores, which changes the last digits.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    shown = logging.StreamHandler(sys.stderr)
    shown.setFormatter(logging.Formatter(PROGRESS_MARK + "%(message)s"))
    LOGGER.addHandler(shown)
    LOGGER.setLevel(logging.INFO)
    with given.log.open("w", encoding="utf-8") as log, redirect_stdout(log), redirect_stderr(log):
        try:
            _run(given)
        except SalmostatError as error:
            message = str(error)
        except Exception as error:
            traceback.print_exc()
            message = (
                f"error: The step '{given.script}' failed: {type(error).__name__}: {error}\n"
                f"The details are in {given.log.as_posix()}."
            )
        else:
            return 0
        print(message)
    tell(message)
    return 1


if __name__ == "__main__":
    sys.exit(main())
