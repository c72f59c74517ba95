"""What each result table and column means."""

from functools import cache
from pathlib import Path
from typing import Any

import yaml


@cache
def load_dictionary() -> dict[str, Any]:
    """For each table, its `description` and those of its `columns`."""
    files = sorted(Path(__file__).parent.glob("*.yaml"))
    return {name: entry for file in files for name, entry in yaml.safe_load(file.read_bytes()).items()}
