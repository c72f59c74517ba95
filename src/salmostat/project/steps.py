"""The steps of a project's workflow, and which of them are out of date. Paths are from the working folder."""

import platform
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from pathlib import Path

from salmostat.project.code import Code
from salmostat.project.disk import read_json, write_json
from salmostat.project.hashes import Hasher, content_hash, digest
from salmostat.project.paths import STATE
from salmostat.project.records import load_record
from salmostat.project.software import libraries
from salmostat.project.sources import given_hash
from salmostat.schema.config.model import Config

# A job is told only its name, and looks up the rest here: a command line on Windows holds just 8,191 characters.
PLAN_FILE = Path(STATE, "plan.json")
TRIGGER_RULES = ("changed", "checked")


@dataclass
class Step:
    """What one rule does. `Plan.job` describes the fields."""

    name: str
    script: str
    part: str = ""
    settings: list[str] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)
    packages: list[str] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
    inputs: list[str] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)

    def fingerprint(self, config: Config, code: Code, hasher: Hasher = content_hash) -> str:
        """One hash of everything that the step's result depends on, except the outputs of earlier steps."""
        return digest(
            [
                asdict(replace(self, files=[str(hasher(Path(file))) for file in self.files])),
                given_hash(config, self.settings, self.sources, hasher),
                code.hash_of(self.script, self.packages),
                libraries(),
                platform.python_version(),
            ]
        )


Steps = dict[str, Step]
Targets = dict[str, list[str]]  # for each rule that can be asked for, the names of the steps that it needs


def save_plan(steps: Steps, targets: Targets) -> None:
    write_json(PLAN_FILE, {"steps": [asdict(step) for step in steps.values()], "targets": targets})


def load_plan() -> tuple[Steps, Targets]:
    """The plan that Snakemake last made of this project; empty if there is none."""
    plan = read_json(PLAN_FILE)
    return {step["name"]: Step(**step) for step in plan.get("steps", [])}, plan.get("targets", {})


def out_of_date(steps: Steps, config: Config) -> set[str]:
    """The steps whose outputs are not known to follow from today's inputs, settings and code, and all after them."""
    code, hasher = Code(), cache(content_hash)

    def is_current(step: Step) -> bool:
        record = load_record(step.name)
        return bool(
            record
            and record.fingerprint == step.fingerprint(config, code, hasher)
            and record.same_inputs(hasher)
            and all(hasher(Path(path)) == known for path, known in record.outputs.items())
        )

    return with_followers(steps, (name for name, step in steps.items() if not is_current(step)))


def faults_of(steps: Iterable[str]) -> dict[str, list[str]]:
    """The steps that made their outputs although a part of their work failed."""
    return {name: record.faults for name in steps if (record := load_record(name)) and record.faults}


def with_followers(steps: Steps, names: Iterable[str]) -> set[str]:
    found = set(names)
    while True:
        made = {path for name in found for path in steps[name].outputs}
        following = {name for name, step in steps.items() if not made.isdisjoint(step.inputs)}
        if following <= found:
            return found
        found |= following
