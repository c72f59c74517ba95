"""What differs between two runs' files, settings, software and tables."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from salmostat.capture.samples import PLACE, SAMPLE_KEYS, counts_of
from salmostat.core.methods import method_of
from salmostat.schema.config.flat import flattened

RELATIVE, ABSOLUTE = 1e-9, 1e-12  # numbers closer than this differ only by rounding error
Change = tuple[str, str, str, str]  # kind, name, change, detail
CATCH_COLUMNS = {"site": "str", "date": "datetime64[us]", "species": "str", "lifestage": "str", "status": "str"}
CATCH_COLUMNS |= {"old_counts": "str", "new_counts": "str", "old_area": "float", "new_area": "float"}


def changed(old: dict[str, Any], new: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """The keys that differ, each with `added`, `removed` or `changed`."""
    for key in sorted(old.keys() | new.keys()):
        if key not in old or key not in new or old[key] != new[key]:
            yield key, "added" if key not in old else "removed" if key not in new else "changed"


def file_changes(old: list[dict[str, Any]], new: list[dict[str, Any]]) -> Iterator[Change]:
    inputs = {row["file"]: row["input"] for row in [*old, *new]}
    for file, change in changed(*({row["file"]: row["sha256"] for row in rows} for rows in (old, new))):
        yield "file", file, change, f"the input {inputs[file]}"


def _values(kind: str, old: dict[str, str], new: dict[str, str]) -> Iterator[Change]:
    for name, change in changed(old, new):
        yield kind, name, change, f"from {old[name]} to {new[name]}" if change == "changed" else (old | new)[name]


def setting_changes(old: dict[str, Any], new: dict[str, Any]) -> Iterator[Change]:
    return _values("setting", flattened(old), flattened(new))


def software_changes(old: dict[str, Any], new: dict[str, Any]) -> Iterator[Change]:
    def versions(software: dict[str, Any]) -> dict[str, str]:
        ours = f"{software['salmostat']} (code {software['code'][:12]})"
        found = {"salmostat": ours, "method": f"version {method_of(software)}"}
        return found | {"Python": software["python"], "platform": software["platform"]} | software["libraries"]

    return _values("software", versions(old), versions(new))


def row_changes(old: pd.DataFrame, new: pd.DataFrame) -> str:
    """Describe how two tables differ, ignoring row order and source file. The text is empty if they are the same."""
    old, new = (table.drop(columns=PLACE, errors="ignore") for table in (old, new))
    shared = [column for column in old if column in new]
    new = _without_rounding_error(new, old)
    before, after = (Counter(pd.util.hash_pandas_object(table[shared], index=False)) for table in (old, new))
    fresh, gone = (after - before).total(), (before - after).total()
    if len(old) == len(new):
        words = [f"{fresh:,} of {len(new):,} rows altered"] if fresh else []
    else:
        counts = ((abs(len(new) - len(old)), "more" if len(new) > len(old) else "fewer"), (min(fresh, gone), "altered"))
        told = " and ".join(f"{count:,} row{'s' * (count != 1)} {what}" for count, what in counts if count)
        words = [f"{told}, from {len(old):,} to {len(new):,} in all"]
    for what, columns in (("added", new.columns.difference(shared)), ("removed", old.columns.difference(shared))):
        words += [f"column{'s' * (len(columns) > 1)} {', '.join(columns)} {what}"] if len(columns) else []
    return "; ".join(words)


def _without_rounding_error(new: pd.DataFrame, old: pd.DataFrame) -> pd.DataFrame:
    """The new table, with the old number wherever the one in its place differs only by rounding error."""
    if len(old) != len(new):
        return new
    new = new.copy()
    for column in old.select_dtypes("float").columns.intersection(new.select_dtypes("float").columns):
        before, after = (table[column].to_numpy(float, na_value=np.nan) for table in (old, new))
        new[column] = new[column].mask(np.isclose(after, before, RELATIVE, ABSOLUTE), before)
    return new


def revised_catches(old: pd.DataFrame | None, new: pd.DataFrame | None) -> pd.DataFrame:
    """The samples of the years that both runs have whose counts or area differ, or that only one run has."""
    if old is None or new is None:
        return pd.DataFrame(columns=list(CATCH_COLUMNS)).astype(CATCH_COLUMNS)

    def side(samples: pd.DataFrame, other: pd.DataFrame, prefix: str) -> pd.DataFrame:
        samples = samples[samples["year"].isin(other["year"])]
        counts = [", ".join(f"{count:.0f}" for count in row if count >= 0) for row in counts_of(samples).tolist()]
        values = {f"{prefix}_counts": pd.array(counts, dtype="str"), f"{prefix}_area": samples["area"].astype(float)}
        return samples[["site", "date", *SAMPLE_KEYS]].assign(**values)

    table = side(old, new, "old").merge(side(new, old, "new"), how="outer", sort=True, indicator="status")
    table["status"] = table["status"].map({"left_only": "removed", "right_only": "added", "both": "corrected"})
    same = (table["old_counts"] == table["new_counts"]) & (table["old_area"].fillna(0) == table["new_area"].fillna(0))
    return table.loc[~same, list(CATCH_COLUMNS)].astype(CATCH_COLUMNS).reset_index(drop=True)
