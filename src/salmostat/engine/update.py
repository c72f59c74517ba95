"""Bringing a project up to date: what `salmostat run` does."""

from collections.abc import Sequence
from pathlib import Path

from salmostat.engine.launch import UP_TO_DATE, launch
from salmostat.project.paths import MANIFEST, REPORT, TABLES


def is_current(root: Path, only_tables: bool) -> bool:
    """Asking the manifest takes a fraction of the time that Snakemake needs to start."""
    if (root / "config").is_dir() and not (root / MANIFEST).exists():
        return False  # Snakemake checks the config itself, so the imports below can be spared
    from salmostat.project.lock import take_lock
    from salmostat.project.manifest import current_manifest
    from salmostat.project.release_store import baseline, identity
    from salmostat.schema.config.load import load_config

    config = load_config(root)
    with take_lock(root):
        manifest = current_manifest(config, root)
    compared_with = identity(baseline(config, root))
    return bool(manifest and (only_tables or (manifest["complete"] and manifest["compared_with"] == compared_with)))


def update(
    root: Path, only_tables: bool, cores: int | None = None, extra: Sequence[str] = (), profile: str | None = None
) -> Path:
    """Run what is out of date, and give the path of the report or of the tables."""
    if is_current(root, only_tables) and not extra:
        print(UP_TO_DATE)
    else:
        launch(root, ["tables" if only_tables else "all"], cores, extra, profile)
    return root / (TABLES if only_tables else REPORT)
