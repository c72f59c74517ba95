"""The `problems` table as users see it."""

import json
from pathlib import Path
from typing import get_args

import pandas as pd
import pyarrow.parquet as pq

from salmostat.problems import Problems, Severity


def problem_table(problems: Problems, files: dict[str, Path]) -> pd.DataFrame:
    """Each problem once, the gravest first, under the header that the column has in the user's own file."""
    headers: dict[tuple[str, str], str] = {}
    for name, path in files.items():
        if name.startswith("inputs/"):
            attrs = json.loads(pq.read_metadata(path).metadata.get(b"PANDAS_ATTRS", b"{}"))
            for file, mapping in attrs.get("headers", {}).items():
                headers |= {(file, ours): theirs for ours, theirs in mapping.items()}
    table = problems.to_frame()
    table["column"] = pd.array(
        [headers.get(place, place[1]) for place in zip(table["file"], table["column"], strict=True)], dtype="str"
    )
    rank = table["severity"].map(get_args(Severity).index)
    ordered = table.assign(rank=rank).sort_values(["rank", "file", "line"], kind="stable", na_position="first")
    return ordered.drop(columns="rank").drop_duplicates(ignore_index=True)
