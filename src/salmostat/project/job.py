"""What a workflow script is given: its settings, and the files that its rule declares."""

from __future__ import annotations

import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from salmostat.core.problems import Problem, Problems
from salmostat.project.disk import remove
from salmostat.project.paths import PARTIAL
from salmostat.schema.config.model import Config

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd


@dataclass
class Job:
    """One run of a rule, in the project's folder. Files go by the names that `paths.name_of` gives them.

    `part` says which share of the work is this job's, where several run one script. A script adds to `faults` any
    piece of its work that failed: its outputs are then kept, but the run fails and the next one does the job again.
    `also_read` and `also_wrote` are for files that no rule could declare in advance.
    """

    config: Config
    inputs: dict[str, Path]
    outputs: dict[str, Path]
    part: str = ""
    threads: int = 1
    root: Path = Path()
    problems: Problems = field(default_factory=Problems)
    faults: list[str] = field(default_factory=list)
    also_read: dict[str, str | None] = field(default_factory=dict)
    also_wrote: list[str] = field(default_factory=list)

    def read(self, name: str) -> pd.DataFrame:
        import pandas as pd

        return pd.read_parquet(self.inputs[name])

    def optional(self, *names: str) -> pd.DataFrame | None:
        """The first of these tables that the project has."""
        return next((self.read(name) for name in names if name in self.inputs), None)

    def read_geo(self, name: str) -> gpd.GeoDataFrame:
        import geopandas as gpd

        return gpd.read_parquet(self.inputs[name])

    def read_problems(self) -> Problems:
        """The problems of the earlier jobs that are among the inputs."""
        files = [path for name, path in self.inputs.items() if name.startswith("problems/")]
        return Problems(Problem(**row) for path in files for row in json.loads(path.read_bytes()))

    def write(self, name: str, table: pd.DataFrame) -> None:
        """Write a table, and its CSV if it is a result."""
        from salmostat.project.tables import write_csv

        table.to_parquet(self.path(name), index=False)
        if f"{name}.csv" in self.outputs:
            write_csv(table, self.path(f"{name}.csv"))

    def path(self, name: str) -> Path:
        """Where to write an output, file or folder. It takes its real name only when the whole job has succeeded."""
        final = self.outputs[name]
        final.parent.mkdir(parents=True, exist_ok=True)
        # A job that outlived a killed run must not write into the files of the job that replaces it.
        return final.with_name(f"{PARTIAL}{os.getpid()}-{final.name}")

    def finish(self) -> None:
        """Save the problems, and give every output its real name."""
        reports = [name for name in self.outputs if name.startswith("problems/")]
        rows = [asdict(problem) for problem in self.problems]
        if rows and not reports:
            raise RuntimeError("The job found problems, but its rule has no output for them.")
        for name in reports:
            self.path(name).write_text(json.dumps(rows), encoding="utf-8")
        for name, final in self.outputs.items():
            if final.is_dir():
                remove(final)
            self.path(name).replace(final)

    def discard(self) -> None:
        """Remove what an unfinished attempt wrote."""
        for partial in map(self.path, self.outputs):
            remove(partial)
