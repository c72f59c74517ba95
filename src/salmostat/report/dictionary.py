"""What each result table and column means."""

from typing import Any

import yaml

from salmostat.pipeline.layout import PACKAGE


def load_dictionary() -> dict[str, Any]:
    """For each table, its `description` and those of its `columns`."""
    files = sorted((PACKAGE / "dictionary").glob("*.yaml"))
    return {name: entry for file in files for name, entry in yaml.safe_load(file.read_bytes()).items()}
