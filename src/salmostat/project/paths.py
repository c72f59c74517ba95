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
LOGS = "results/logs"
# The files and folders that a run makes beside its tables and the report, if the project has their inputs.
PRODUCTS = [f"results/{name}" for name in ("figures", "regions", "site_cards", "revisions", "tables.xlsx")]
PRODUCTS += [f"results/{name}" for name in ("layers.gpkg", "neps_tool_input.csv")]
PRODUCTS += ["results/models/capture.json", "results/models/benchmark.json"]
# What only a run needs is kept with Snakemake's own files.
STATE = ".snakemake/salmostat"
PARTIAL = ".partial-"


def name_of(path: str) -> str:
    """What jobs call a file: `estimates`, `inputs/catches`, `estimates.csv` or `models/capture.json`."""
    for folder in (TABLES, WORK, RESULTS):
        if path.startswith(f"{folder}/"):
            return path.removeprefix(f"{folder}/").removesuffix(".parquet")
    return path


def in_results(path: str) -> bool:
    """Whether a path from a stored file lies in results/, the only folder in which a run deletes anything."""
    return path.startswith(f"{RESULTS}/") and inside(path) == path


def is_within(root: Path, path: str) -> bool:
    """Whether a path leads to a place inside the project's folder, once any links are followed."""
    return "\0" not in path and (root / path).resolve().is_relative_to(root.resolve())


def is_result_table(file: Path) -> bool:
    """Whether a file in the folder of tables is one of ours, and not the user's own."""
    from salmostat.schema.results.dictionary import load_dictionary

    return file.suffix in (".csv", ".parquet") and file.stem in load_dictionary()


def log_path(job: str) -> Path:
    return Path(LOGS, f"{job}.log")


def outdated(path: str) -> Path:
    """Where a result waits while it is not known to be current."""
    return Path(OUTDATED, path.removeprefix(f"{RESULTS}/"))


def code_name(file: Path) -> str:
    """A file of ours by its place in an installed package, which is the same wherever we are installed."""
    if file.is_relative_to(PACKAGE):
        return file.relative_to(PACKAGE).as_posix()
    return f"_bundled/{file.relative_to(HOME).as_posix()}"


def inside(path: str) -> str:
    """Where a release keeps a file: in its usual place, unless that is outside the project."""
    place = PurePosixPath(path.replace("\\", "/"))
    if not (PureWindowsPath(path).anchor or ".." in place.parts):
        return path
    return "/".join(
        ["outside", *("up" if part == ".." else part.strip("/:") for part in place.parts if part.strip("/"))]
    )
