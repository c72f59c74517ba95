"""Comparing two runs, each of them a release or the project as it stands."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from salmostat.capture.model import CaptureModel
from salmostat.core.methods import method_of
from salmostat.project.disk import read_json
from salmostat.project.paths import MANIFEST, TABLES, WORK, name_of
from salmostat.project.release_store import read_record, require_intact
from salmostat.releases import differences
from salmostat.releases.differences import Change
from salmostat.releases.restate import restated
from salmostat.releases.split import Assessment, revised_estimates, revised_grades
from salmostat.schema.config.juveniles import SurveySettings
from salmostat.status.benchmark_model import BenchmarkModel
from salmostat.survey.estimates import Survey

_SUMMARY = ["kind", "name", "change", "detail"]


@dataclass(frozen=True)
class Run:
    """A run's files, keyed by their names in jobs, and the inputs, settings and software that its manifest lists."""

    files: dict[str, Path]
    origins: dict[str, Any]
    folder: Path | None = None  # of a release

    @property
    def method(self) -> int:
        return method_of(self.origins.get("software", {}))

    def table(self, name: str) -> pd.DataFrame | None:
        return pd.read_parquet(self.files[name]) if name in self.files else None

    def tables_in(self, folder: str) -> dict[str, Path]:
        tables = (path for path in self.files.values() if path.suffix == ".parquet")
        return {path.stem: path for path in tables if path.parent.match(folder)}

    def assessment(self, beside: "Run") -> Assessment | None:
        """The run's assessment.

        A release is recomputed if `beside` used a later method, so that a change of method is not blamed on the data.
        """
        if "estimates" not in self.files:
            return None
        settings = SurveySettings.model_validate(self.origins["config"]["survey"])
        survey = Survey(self.table("site_table"), self.table("inputs/design"), self.table("inputs/strata"), settings)
        model = CaptureModel.load(self.files["models/capture.json"])
        fitted = self.files.get("models/benchmark.json")
        benchmarks = BenchmarkModel.load(fitted) if fitted else BenchmarkModel()
        run = Assessment(self.table("estimates"), self.table("samples"), model, survey, benchmarks, self.method)
        if self.folder and self.method < beside.method:
            return restated(run, self.folder, self.table("site_covariates"), self.table("inputs/neighbours"))
        return run


def last_run(root: Path) -> Run:
    manifest = read_json(root / MANIFEST)
    return Run({name_of(path): root / path for path in manifest["results"] if (root / path).is_file()}, manifest)


def released_run(folder: Path) -> Run:
    used = [name for name in read_record(folder)["files"] if name.endswith((".parquet", ".json"))]
    require_intact(folder, [name for name in used if name.startswith("results/")])
    return replace(last_run(folder), folder=folder)


def compare(folder: Path, new: Run) -> dict[str, pd.DataFrame]:
    """How a run differs from a release: the tables `summary`, `estimates`, `grades` and `catches`."""
    old = released_run(folder)
    changes = [
        ("release", folder.name, "made", read_record(folder)["made"][:10]),
        *differences.file_changes(old.origins["inputs"], new.origins["inputs"]),
        *_table_changes("input", f"{WORK}/inputs", old, new),
        *differences.setting_changes(old.origins["config"], new.origins["config"]),
        *differences.software_changes(old.origins["software"], new.origins["software"]),
        *_table_changes("table", TABLES, old, new),
    ]
    return _tables(changes, old, new)


def no_comparison(name: str, why: str) -> dict[str, pd.DataFrame]:
    """The same tables, saying only why they are empty."""
    return _tables([("release", name, "damaged", why)], Run({}, {}), Run({}, {}))


def _tables(changes: list[Change], old: Run, new: Run) -> dict[str, pd.DataFrame]:
    estimates = revised_estimates(old.assessment(new), new.assessment(old))
    return {
        "summary": pd.DataFrame(changes, columns=_SUMMARY, dtype="str"),
        "estimates": estimates,
        "grades": revised_grades(estimates, old.table("grades"), new.table("grades")),
        "catches": differences.revised_catches(old.table("samples"), new.table("samples")),
    }


def _table_changes(kind: str, folder: str, old: Run, new: Run) -> Iterator[Change]:
    before, after = old.tables_in(folder), new.tables_in(folder)
    for name, change in differences.changed(before, after):
        if change != "changed":
            yield kind, name, change, ""
        elif before[name].read_bytes() != after[name].read_bytes() and (
            detail := differences.row_changes(pd.read_parquet(before[name]), pd.read_parquet(after[name]))
        ):
            yield kind, name, change, detail
