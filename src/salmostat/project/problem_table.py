"""The `problems` table."""

import json
from pathlib import Path
from typing import get_args

import pyarrow.parquet as pq

from salmostat.core.problem_text import under_own_headers
from salmostat.core.problems import Problems, Severity


def in_order(problems: Problems, files: dict[str, Path]) -> Problems:
    """Each problem once, the most severe first, with columns named by the user's own headers."""
    stored = [pq.read_metadata(path).metadata for name, path in files.items() if name.startswith("inputs/")]
    headers = [json.loads(metadata.get(b"PANDAS_ATTRS", b"{}")).get("headers", {}) for metadata in stored]
    named = under_own_headers(problems, headers)
    return Problems(sorted(named, key=lambda one: (get_args(Severity).index(one.severity), one.file, one.line or 0)))
