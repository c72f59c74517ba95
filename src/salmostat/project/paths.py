"""Where things are, in a project and in the installed package. Paths in a project are relative to its folder."""

from pathlib import Path, PurePosixPath, PureWindowsPath

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the workflow inside the package; a checkout has it beside src/.
HOME = PACKAGE / "_bundled" if (PACKAGE / "_bundled").is_dir() else PACKAGE.parents[1]
SCRIPTS = HOME / "workflow" / "scripts"

RESULTS = "results"
TABLES = "results/tables"
WORK = "results/work"
REPORT = "results/report.html"
MANIFEST = "results/manifest.json"
RECORDS = "results/work/jobs"
OUTDATED = "results/outdated"
RELEASES = "releases"
RELEASE_RECORD = "release.json"
# An empty file that says that the inputs passed their checks. No stage starts without it.
GATE = f"{WORK}/checked"
# What only a run needs lives and dies with Snakemake's own memory of earlier runs.
STATE = ".snakemake/salmostat"
RECHECK = f"{STATE}/recheck"
PARTIAL = ".partial-"


def name_of(path: str) -> str:
    """What jobs call a file: `estimates`, `inputs/catches`, `estimates.csv` or `models/capture.json`."""
    for folder in (TABLES, WORK, RESULTS):
        if path.startswith(f"{folder}/"):
            return path.removeprefix(f"{folder}/").removesuffix(".parquet")
    return path


def outdated(path: str) -> Path:
    """Where a result waits while it is not known to be current."""
    return Path(OUTDATED, path.removeprefix(f"{RESULTS}/"))


def code_name(file: Path) -> str:
    """A file of ours by its place in an installed package, which is the same wherever we are installed."""
    if file.is_relative_to(PACKAGE):
        return file.relative_to(PACKAGE).as_posix()
    return f"_bundled/{file.relative_to(HOME).as_posix()}"


def code_path(name: str) -> Path:
    return HOME / name.removeprefix("_bundled/") if name.startswith("_bundled/") else PACKAGE / name


def inside(path: str) -> str:
    """Where a release keeps a file: in its usual place, unless that is outside the project."""
    place = PurePosixPath(path.replace("\\", "/"))
    if not (PureWindowsPath(path).anchor or ".." in place.parts):
        return path
    return "/".join(["outside", *(part.replace("..", "up").strip("/:") for part in place.parts if part.strip("/"))])
