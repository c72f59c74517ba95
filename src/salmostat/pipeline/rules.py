"""The vocabulary of the rule files."""

import hashlib
import json
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from salmostat.config.model import Config
from salmostat.inputs.files import source_files
from salmostat.inputs.specs import SPECS
from salmostat.pipeline.fingerprint import code_hash, file_hash
from salmostat.pipeline.layout import HOME, SCRIPTS, TABLES, WORK, name_of

# A shell command, because `script:` breaks where the interpreter's path has a space.
RUN = "{params.command:q} --log {log:q}"
ENV = str(HOME / "environment.yml")
GATE = f"{WORK}/problems/check_inputs.json"

# Names, or a function from a job's wildcards to names.
Names = Sequence[Any] | Callable[[Any], Sequence[Any]]

_cached_hash = cache(file_hash)


class Plan:
    """What one project's run will make. Rules declare their outputs through it, and ask it for their inputs by name."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.table_inputs = [name for name, spec in SPECS.items() if name in config.inputs and spec.form == "table"]
        self.made = {f"inputs/{name}": f"{WORK}/inputs/{name}.parquet" for name in self.table_inputs}

    def given(self, *inputs: str) -> bool:
        """Whether the project has all of these inputs."""
        return all(self._sources(name) for name in inputs)

    def makes(self, name: str) -> bool:
        """Whether a rule declared so far makes this."""
        return name in self.made

    def tables(self, *names: str) -> list[str]:
        """Outputs that are result tables."""
        return self.files(*(f"{TABLES}/{name}.{suffix}" for name in names for suffix in ("parquet", "csv")))

    def work(self, *names: str) -> list[str]:
        """Outputs that are tables for later stages only."""
        return self.files(*(f"{WORK}/{name}.parquet" for name in names))

    def problems(self, job: str) -> list[str]:
        """The output that takes a job's problems to the `problems` table."""
        return self.files(f"{WORK}/problems/{job}.json")

    def files(self, *paths: str) -> list[str]:
        """Any other outputs. Those with wildcards are not on offer to `reads`: use `expand` for them."""
        self.made |= {name_of(path): path for path in paths if "{" not in path}
        return list(paths)

    def reads(self, *names: str, optional: Iterable[str] = ()) -> Callable[[Any], list[str]]:
        """A rule's inputs, once all inputs have passed their checks. They may be declared in a later rule file."""
        wanted = list(optional)
        # The gate is ancient so that a change to one input does not rerun the stages of all the others.
        return lambda _: [ancient(GATE), *(self.made[name] for name in [*names, *filter(self.makes, wanted)])]

    def under(self, folder: str) -> list[str]:
        """Everything that the rules declared so far make in a folder."""
        return [path for path in self.made.values() if path.startswith(f"{folder}/")]

    def job(self, script: str, settings: Names = (), sources: Names = (), code: Names = ()) -> dict[str, Any]:
        """The params of a rule that runs `workflow/scripts/<script>.py`.

        The job sees only the top-level config keys in `settings` and the raw inputs in `sources`, and reruns when
        they change, or its code does. `code` lists files that the script uses without naming them as modules.
        """

        def fingerprint(wildcards: Any) -> str:
            parts = {
                "code": code_hash([SCRIPTS / f"{script}.py", *_resolve(code, wildcards)]),
                "settings": self.config.model_dump(mode="json", include=set(_resolve(settings, wildcards))),
                "sources": [self._describe(name) for name in _resolve(sources, wildcards)],
            }
            return hashlib.sha256(json.dumps(parts).encode()).hexdigest()

        # Snakemake does not track a param that is made from `input`, so a moved interpreter reruns nothing.
        def command(wildcards: Any, input: Any, output: Any, threads: int) -> list[str]:
            options = {
                "threads": [threads],
                "wildcards": [f"{key}={value}" for key, value in wildcards.items()],
                "settings": _resolve(settings, wildcards),
                "sources": [key for name in _resolve(sources, wildcards) for key in self._sources(name)],
                "input": input,
                "output": output,
            }
            words = [str(word) for option, values in options.items() for word in (f"--{option}", *values)]
            return [sys.executable, "-P", "-m", "salmostat.pipeline.runner", script, *words]

        return {"fingerprint": fingerprint, "command": command}

    def _sources(self, name: str) -> list[str]:
        return [key for key in self.config.inputs if name in (key, key.partition(".")[0])]

    def _describe(self, name: str) -> list[Any]:
        sidecars = SPECS[name.partition(".")[0]].form != "table"
        return [
            [
                key,
                source.model_dump(mode="json", exclude={"source", "licence"}),
                {path.as_posix(): _cached_hash(path) for path in source_files(source, Path(), sidecars=sidecars)},
            ]
            for key in self._sources(name)
            for source in self.config.inputs[key]
        ]


def _resolve(names: Names, wildcards: Any) -> Sequence[Any]:
    return names(wildcards) if callable(names) else names
