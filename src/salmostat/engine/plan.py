"""The vocabulary of the rule files."""

import platform
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from salmostat.project.disk import write_json
from salmostat.project.hashes import content_hash, digest
from salmostat.project.paths import GATE, HOME, RECHECK, STATE, TABLES, WORK, name_of
from salmostat.project.records import Order, job_name, load_record, token
from salmostat.project.release_store import baseline
from salmostat.project.software import libraries
from salmostat.project.sources import given_hash
from salmostat.schema.config.model import Config
from salmostat.schema.inputs import SPECS

# A shell command, because `script:` breaks where the interpreter's path has a space.
RUN = "{params.command:q} {log:q}"
ENV = str(HOME / "environment.yml")
ORDERS = f"{STATE}/orders"

# Names, or a function from a job's wildcards to names.
Names = Sequence[Any] | Callable[[Any], Sequence[Any]]


class Plan:
    """What one project's run will make. Rules declare their outputs through it, and ask it for their inputs by name."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.table_inputs = [name for name, spec in SPECS.items() if name in config.inputs and spec.form == "table"]
        self.baseline = baseline(config, Path())
        self.hash = cache(content_hash)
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
        """A rule's inputs. They may be declared in a later rule file."""
        wanted = list(optional)
        return lambda _: [self.made[name] for name in [*names, *filter(self.makes, wanted)]]

    def under(self, folder: str) -> list[str]:
        """Everything that the rules declared so far make in a folder."""
        return [path for path in self.made.values() if path.startswith(f"{folder}/")]

    def job(
        self, script: str, settings: Names = (), sources: Names = (), code: Names = (), rule: str = ""
    ) -> dict[str, Any]:
        """The params of a rule that runs `workflow/scripts/<script>.py`, and is named after it unless `rule` is given.

        The job sees only the top-level config keys in `settings` and the raw inputs in `sources`, and reruns when
        they change. So it does when a library changes, or any module or file of ours that it loaded. `code` lists
        the files that could be missed: those read outside Python, and those of a folder that may gain one.
        """

        def state(wildcards: Any) -> dict[str, Any]:
            keys = list(_resolve(settings, wildcards))
            names = [key for name in _resolve(sources, wildcards) for key in self._sources(name)]
            given = given_hash(self.config, keys, names, self.hash)
            declared = [[Path(file).name, self.hash(Path(file))] for file in _resolve(code, wildcards)]
            last = load_record(job_name(rule or script, wildcards))
            return {
                "settings": keys,
                "sources": names,
                "given": given,
                "fingerprint": digest([script, given, declared, libraries(), platform.python_version()]),
                "revision": last.revision + (not last.same_code(self.hash)) if last else 0,
            }

        # Snakemake does not track a param that is made from `input`, so a moved interpreter reruns nothing.
        def command(wildcards: Any, input: Any, output: Any, threads: int) -> list[str]:
            inputs = [str(path) for path in input if path not in (GATE, RECHECK)]
            files: dict[str, Any] = {"inputs": inputs, "outputs": list(map(str, output)), "threads": threads}
            order = asdict(Order(rule or script, script, dict(wildcards.items()), **files, **state(wildcards)))
            path = Path(ORDERS, f"{digest(order)[:16]}.json")
            if not path.exists():
                write_json(path, order)
            return [sys.executable, "-P", "-m", "salmostat.engine.runner", path.as_posix()]

        def fingerprint(wildcards: Any) -> str:
            now = state(wildcards)
            return token(now["fingerprint"], now["revision"])

        return {"fingerprint": fingerprint, "command": command}

    def _sources(self, name: str) -> list[str]:
        return [key for key in self.config.inputs if name in (key, key.partition(".")[0])]


def _resolve(names: Names, wildcards: Any) -> Sequence[Any]:
    return names(wildcards) if callable(names) else names
