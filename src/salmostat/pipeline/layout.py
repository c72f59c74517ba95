"""Where things are, in a project and in the installed package. Paths in a project are relative to its folder."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the workflow inside the package; a checkout has it beside src/.
HOME = PACKAGE / "_bundled" if (PACKAGE / "_bundled").is_dir() else PACKAGE.parents[1]
SCRIPTS = HOME / "workflow" / "scripts"

TABLES = "results/tables"
WORK = "results/work"
REPORT = "results/report.html"


def name_of(path: str) -> str:
    """What jobs call a file: `estimates`, `inputs/catches`, `estimates.csv` or `models/capture.json`."""
    for folder in (TABLES, WORK, "results"):
        if path.startswith(f"{folder}/"):
            return path.removeprefix(f"{folder}/").removesuffix(".parquet")
    return path
