"""Running a release again from its own inputs, with the installed code, and comparing the tables."""

import shutil
import tempfile
from pathlib import Path

import pandas as pd

from salmostat.engine.launch import launch
from salmostat.project.disk import read_json
from salmostat.project.hashes import file_hash
from salmostat.project.paths import MANIFEST, TABLES, inside
from salmostat.project.release_store import read_record
from salmostat.project.software import software
from salmostat.releases.differences import software_changes
from salmostat.schema.config.load import CONFIG_FILE

IDENTICAL, EQUAL = "identical", "equal"
# Another processor or library may add numbers up in another order.
_RELATIVE, _ABSOLUTE = 1e-9, 1e-12


def software_since(folder: Path) -> list[str]:
    """How the installed software differs from that which made a release."""
    changes = software_changes(read_json(folder / MANIFEST)["software"], software())
    return [f"{name} {detail}" for _, name, _, detail in changes]


def rerun(folder: Path) -> dict[str, str]:
    """For each released table: `identical` to the byte, `equal` in its values, or else how it differs."""
    record = read_record(folder)
    with tempfile.TemporaryDirectory(prefix="salmostat-") as scratch:
        root = Path(scratch)
        for name in {CONFIG_FILE, *(inside(row["file"]) for row in read_json(folder / MANIFEST)["inputs"])}:
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(folder / name, root / name)
        launch(root, ["tables"])
        names = [name for name in record["files"] if name.startswith(f"{TABLES}/") and name.endswith(".parquet")]
        return {Path(name).stem: compare(folder / name, root / name, record["moved"]) for name in names}


def compare(released: Path, again: Path, moved: dict[str, str]) -> str:
    """`moved` gives the names that input files had in the project, and have in the release."""
    if not again.is_file():
        return "is no longer made"
    if file_hash(released) == file_hash(again):
        return IDENTICAL
    old, new = pd.read_parquet(released), pd.read_parquet(again)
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
        pd.testing.assert_series_equal(old, new, check_dtype=False, check_exact=exact, rtol=_RELATIVE, atol=_ABSOLUTE)
    except AssertionError:
        return False
    return True
