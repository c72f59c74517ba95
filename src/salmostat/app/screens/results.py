"""The screens that run the project and release it."""

from contextlib import suppress
from typing import Any

from salmostat.app import reading
from salmostat.app.project import Project
from salmostat.core.problems import SalmostatError
from salmostat.project.disk import read_json
from salmostat.project.manifest import current_manifest
from salmostat.project.paths import MANIFEST, RELEASE_RECORD, RELEASES, REPORT, RESULTS
from salmostat.project.release_store import baseline, releases

_DOWNLOADS = {
    "brief.pdf": "The main findings, on two pages",
    "report.pdf": "The whole report, for printing",
    "tables.xlsx": "Every result table, as a workbook",
    "layers.gpkg": "The results as a GeoPackage, for QGIS or ArcGIS",
}


def run_values(project: Project, place: dict[str, str]) -> dict[str, Any]:
    finished = not project.running and (project.root / REPORT).is_file()
    return {
        "task": project.task if project.task and project.task.command == "run" else None,
        "current": _is_current(project),
        "has_report": finished,
        "downloads": {name: what for name, what in _DOWNLOADS.items() if (project.root / RESULTS / name).is_file()},
    }


def release_values(project: Project, place: dict[str, str]) -> dict[str, Any]:
    names = releases(project.root)
    made = {
        name: str(read_json(project.root / RELEASES / name / RELEASE_RECORD).get("made", ""))[:10] for name in names
    }
    catches = reading.examination(project).tables.get("catches")
    year = "" if catches is None or catches["year"].isna().all() else str(catches["year"].max())
    key = (project.stamp(MANIFEST), [*names])
    return {
        "task": project.task if project.task and project.task.command == "release" else None,
        "current": (current := _is_current(project)),
        "made": made,
        "suggested": "" if year in names else year,
        "changes": project.remember("changes", key, lambda: _changes(project)) if current and names else None,
    }


def _is_current(project: Project) -> bool:
    """Whether the last run went on to the report, and nothing has changed since."""

    def work() -> bool:
        with suppress(SalmostatError):
            manifest = current_manifest(project.config(), project.root)
            return bool(manifest and manifest["complete"])
        return False

    if project.running and project.task and project.task.command == "run":
        return False
    return project.remember("current", (project.version(), project.stamp(MANIFEST), project.stamp(REPORT)), work)


def _changes(project: Project) -> tuple[list[str], str]:
    """What `salmostat diff` prints: its findings, and the details under them."""
    from salmostat.releases.revisions import compare, last_run
    from salmostat.releases.text import as_text

    try:
        folder = baseline(project.config(), project.root)
        lines = list(as_text(compare(folder, last_run(project.root)))) if folder else []
    except SalmostatError as error:
        return [str(error).removeprefix("error: ")], ""
    findings, _, details = "\n".join(lines).partition("\n\n")
    return findings.splitlines(), details
