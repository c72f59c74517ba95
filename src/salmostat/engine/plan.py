"""The helpers with which the rule files declare their steps."""

import os
import shlex
import sys
import uuid
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from snakemake.io import ancient, directory

from salmostat.project.paths import RESULTS, STATE, TABLES, WORK, log_path, name_of
from salmostat.project.release_store import baseline
from salmostat.project.steps import Step, Steps, Targets, save_plan
from salmostat.schema.config.model import Config
from salmostat.schema.inputs import SPECS

# An empty file for each step and target, by which Snakemake is told to run it: see `Plan.make_due`.
TRIGGERS = f"{STATE}/triggers"
THIS_RUN = f"{STATE}/this-run"
_LONG_AGO = 1e9
# The interpreter, quoted for the shell and for Snakemake's braces.
_QUOTED = f'"{sys.executable}"' if os.name == "nt" else shlex.quote(sys.executable)
_PYTHON = _QUOTED.replace("{", "{{").replace("}", "}}")
# What every step runs. It is a shell command, because `script:` breaks if the interpreter's path has a space.
COMMAND = _PYTHON + " -P -m salmostat.engine.runner {params.step} {threads}"

Inputs = Callable[[Any], list[Any]]


def checked(*names: str) -> list[str]:
    """What jobs call the checked tables of these inputs."""
    return [f"inputs/{name}" for name in names]


def when(condition: object, *names: str) -> list[str]:
    return list(names) if condition else []


class Plan:
    """What one project's run will make. A rule declares its step with `job`, then `writes`, then `log`."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.table_inputs = [name for name, spec in SPECS.items() if name in config.inputs and spec.form == "table"]
        self.baseline = baseline(config, Path())
        self.steps: Steps = {}
        self.made: dict[str, str] = {}  # each output's path, by the name that jobs give it
        self.due: set[str] = set()  # steps and targets
        self.targets: Targets = {}
        self._reads: dict[str, tuple[list[str], list[str]]] = {}

    def given(self, *inputs: str) -> bool:
        """Whether the project has any of these inputs."""
        return bool(self._sources(inputs))

    def makes(self, name: str) -> bool:
        """Whether a rule declared so far makes this."""
        return name in self.made

    def under(self, folder: str) -> list[str]:
        """The names of all that the rules declared so far make in a folder."""
        return [name for name, path in self.made.items() if path.startswith(f"{folder}/")]

    def job(
        self,
        name: str,
        *,
        script: str = "",
        part: str = "",
        reads: Iterable[str] = (),
        optional: Iterable[str] = (),
        settings: Iterable[str] = (),
        sources: Iterable[str] = (),
        packages: Iterable[str] = (),
        files: Iterable[Path] = (),
    ) -> Inputs:
        """The `input` of the rule `name`, which runs `workflow/scripts/<script or name>.py` on its `part` of the work.

        `reads` names outputs of other rules, and `optional` those that are read if the project has them. The job sees
        only the top-level config keys in `settings` and the raw inputs in `sources`. It runs again when any of these
        changes, or a package that its script imports. `packages` adds those that it loads by name, and `files` any
        other file or folder that it reads.
        """
        lists = (list(settings), self._sources(sources), sorted(packages), [file.as_posix() for file in files])
        step = self.steps[name] = Step(name, script or name, part, *lists)
        self._reads[name] = (list(reads), list(optional))
        return lambda _: self._inputs(name, step.inputs)

    def writes(
        self,
        *,
        tables: Iterable[str] = (),
        work: Iterable[str] = (),
        files: Iterable[str] = (),
        folders: Iterable[str] = (),
        problems: bool = False,
    ) -> list[Any]:
        """The rule's `output`: result `tables`, `work` tables for later steps, `files` and `folders` in results/,
        and the file that takes its `problems` to the table of that name."""
        step, inside = self._latest, [f"{RESULTS}/{name}" for name in folders]
        paths = [f"{TABLES}/{name}.{suffix}" for name in tables for suffix in ("parquet", "csv")]
        paths += [f"{WORK}/{name}.parquet" for name in work]
        paths += [f"{RESULTS}/{name}" for name in files]
        paths += [f"{WORK}/problems/{step.name}.json"] if problems else []
        step.outputs = [*paths, *inside]
        self.made |= {name_of(path): path for path in step.outputs}
        return [*paths, *map(directory, inside)]

    def log(self) -> str:
        """The rule's `log`."""
        return log_path(self._latest.name).as_posix()

    def step_of(self, wildcards: Any, output: Any) -> str:
        """A param: the name of the step whose job this is."""
        return next(step.name for step in self.steps.values() if output[0] in step.outputs)

    def target(self, name: str, wanted: Iterable[str]) -> Inputs:
        """The `input` of a rule that asks for those of the `wanted` outputs that the project has."""
        paths = [self.made[one] for one in wanted if self.makes(one)]
        self.targets[name] = [step.name for step in self.steps.values() if set(step.outputs) & set(paths)]
        return lambda _: self._inputs(name, paths)

    def link(self) -> None:
        """Find each step's inputs, now that all outputs are declared."""
        for name, (reads, optional) in self._reads.items():
            self.steps[name].inputs = [self.made[one] for one in [*reads, *filter(self.makes, optional)]]

    def make_due(self, names: Iterable[str]) -> None:
        """Have Snakemake run these steps and targets, and no others, whatever it remembers and whatever its options.

        All inputs are `ancient`, so no result's date starts a job. What is due has a trigger that is dated long before
        THIS_RUN. So Snakemake makes that again, by a rule in triggers.smk, and then runs the job that depends on it.
        """
        self.due = set(names)
        save_plan(self.steps, self.targets)
        Path(TRIGGERS).mkdir(exist_ok=True)
        for name in [*self.steps, *self.targets, "checked"]:
            Path(TRIGGERS, name).touch()
            os.utime(Path(TRIGGERS, name), (_LONG_AGO, _LONG_AGO))
        # Snakemake ignores a newer input if its content is what it remembers.
        Path(THIS_RUN).write_text(uuid.uuid4().hex, encoding="utf-8")

    def triggers(self, *, gated: bool) -> list[str]:
        """The triggers of what is due: the steps that wait for `check_inputs`, or those up to it."""
        names = list(self.steps)
        early = names[: names.index("check_inputs") + 1]
        return [f"{TRIGGERS}/{name}" for name in sorted(self.due) if (name not in early) == gated]

    def _inputs(self, name: str, paths: list[str]) -> list[Any]:
        trigger = f"{TRIGGERS}/{name}"
        return [*map(ancient, paths), trigger if name in self.due else ancient(trigger)]

    @property
    def _latest(self) -> Step:
        return next(reversed(self.steps.values()))

    def _sources(self, names: Iterable[str]) -> list[str]:
        return [key for name in names for key in self.config.inputs if name in (key, key.partition(".")[0])]
