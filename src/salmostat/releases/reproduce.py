"""Running a release again from its own inputs, with the installed code, and comparing the tables."""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from salmostat.core.methods import changes_since, method_of
from salmostat.engine.launch import launch
from salmostat.project.disk import read_json
from salmostat.project.hashes import file_hash
from salmostat.project.paths import MANIFEST, TABLES
from salmostat.project.records import CUSTOM_RULES
from salmostat.project.release_store import read_record
from salmostat.project.software import software
from salmostat.releases.differences import ABSOLUTE, RELATIVE, software_changes

IDENTICAL, EQUAL = "identical", "equal"
REMADE = "was made again but not compared, since a picture or a document may hold the date"
_DATED = (".html", ".htm", ".svg", ".eps", ".ps", ".pdf", ".log")
_READERS: dict[str, Callable[[Path], pd.DataFrame]] = {
    ".parquet": pd.read_parquet,
    ".csv": pd.read_csv,
    ".tsv": pd.read_table,
}


def software_since(folder: Path) -> list[str]:
    """How the installed software differs from that which made a release."""
    changes = software_changes(read_json(folder / MANIFEST)["software"], software())
    return [f"{name} {detail}" for _, name, _, detail in changes]


def methods_since(folder: Path) -> list[str]:
    """What has changed in the methods since a release was made."""
    return changes_since(method_of(read_json(folder / MANIFEST)["software"]))


def rerun(folder: Path) -> tuple[dict[str, str], dict[str, str]]:
    """For each released table, and each file that custom rules made: IDENTICAL, EQUAL, or else how it differs."""
    record, manifest = read_record(folder), read_json(folder / MANIFEST)
    custom = [path for path, entry in manifest["results"].items() if entry["rule"] == CUSTOM_RULES]
    custom = [path for path in custom if path in record["files"]]
    tables = [name for name in record["files"] if name.startswith(f"{TABLES}/") and name.endswith(".parquet")]
    given = {name for name in record["files"] if name not in manifest["results"] and name != MANIFEST}
    with tempfile.TemporaryDirectory(prefix="salmostat-") as scratch:
        root = Path(scratch)
        for name in given:
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(folder / name, root / name)
        launch(root, "all" if custom else "tables")
        verdicts = {name: compare(folder / name, root / name, record["moved"]) for name in [*tables, *custom]}
    return {Path(name).stem: verdicts[name] for name in tables if name not in custom}, {
        name: verdicts[name] for name in custom
    }


def compare(released: Path, again: Path, moved: dict[str, str]) -> str:
    """`moved` gives the names that input files had in the project, and have in the release."""
    if not again.is_file():
        return "is no longer made"
    if file_hash(released) == file_hash(again):
        return IDENTICAL
    if released.suffix.lower() not in _READERS:
        is_text = b"\0" not in released.read_bytes() and released.suffix.lower() not in _DATED
        return "differs" if is_text else REMADE
    try:
        old, new = map(_READERS[released.suffix.lower()], (released, again))
    except ValueError:
        return "differs"
    if lost := [column for column in old if column not in new]:
        return f"lacks the column {lost[0]}"
    if len(old) != len(new):
        return f"has {len(new):,} rows, not {len(old):,}"
    if moved:
        for column in new.select_dtypes("str"):
            for before, after in moved.items():
                new[column] = new[column].str.replace(after, before, regex=False)
    if released.stem == "problems":  # these are in the order of their files' names
        old, new = (table.sort_values(list(old.columns), ignore_index=True) for table in (old, new))
    differing = [column for column in old if not _same(old[column], new[column])]
    return f"differs in {', '.join(differing)}" if differing else EQUAL


def _same(old: pd.Series, new: pd.Series) -> bool:
    exact = not pd.api.types.is_float_dtype(old)
    try:
        pd.testing.assert_series_equal(old, new, check_dtype=False, check_exact=exact, rtol=RELATIVE, atol=ABSOLUTE)
    except AssertionError:
        return False
    return True
