"""results/manifest.json: what went into a finished run, and what came out."""

from functools import cache
from pathlib import Path
from typing import Any

from salmostat.project.disk import read_json
from salmostat.project.hashes import content_hash, file_hash, files_in, sealed
from salmostat.project.input_files import read_with
from salmostat.project.paths import MANIFEST, WORK
from salmostat.project.preflight import preflight
from salmostat.project.records import Record
from salmostat.project.software import software
from salmostat.project.sources import input_register
from salmostat.schema.config.model import Config

FORMAT = {"format": "salmostat manifest", "format_version": 1}
PROVENANCE = f"{WORK}/provenance.json"

Manifest = dict[str, Any]


def origins(config: Config, root: Path) -> Manifest:
    """Everything that the results depend on: inputs, config, seed and software."""
    return {
        "inputs": input_register(config, root),
        "config": config.model_dump(mode="json"),
        "seed": config.seed,
        "software": software(),
    }


def lineage(records: list[Record], config: Config) -> dict[str, dict[str, Any]]:
    """For each output: its rule, the files that the job read, and the inputs and settings that it depends on, directly
    or not.
    """
    makers = {path: record for record in records for path in record.outputs}

    @cache
    def rests_on(path: str) -> tuple[set[str], set[str]]:
        record, earlier = makers[path], [rests_on(read) for read in makers[path].inputs if read in makers]
        # Inputs do not depend on each other just because one job reads them all.
        own = read_with(Path(path).stem, config) if path.startswith(f"{WORK}/inputs/") else record.sources
        return (
            set(own).union(*(sources for sources, _ in earlier)),
            set(record.settings).union(*(settings for _, settings in earlier)),
        )

    return {
        path: {"rule": record.name, "reads": list(record.inputs)}
        | dict(zip(("inputs", "settings"), map(sorted, rests_on(path)), strict=True))
        for path, record in sorted(makers.items())
    }


def manifest_of(records: list[Record], config: Config, complete: bool, compared_with: Manifest | None) -> Manifest:
    """The manifest of the project in the working folder.

    `complete` says that the run made the report as well as the tables.
    """
    made = lineage(records, config)
    hashes = {path: known for record in records for path, known in record.outputs.items()}
    results = {path: {"sha256": hashes[path]} | made[path] for path in made if Path(path).is_file()}
    folders = sorted((path for path in made if Path(path).is_dir()), key=lambda path: not path.startswith(WORK))
    drawn: dict[str, dict[str, Any]] = {}
    for folder in folders:
        for file in files_in(Path(folder)):
            # A published figure is a copy of one that an earlier job drew, and that job is the one to name.
            known = file_hash(file)
            results[file.as_posix()] = {"sha256": known} | drawn.setdefault(known, made[folder])
    earlier = {key: value for key, value in read_json(Path(PROVENANCE)).items() if key != "results"}
    own = {path: known for record in records for path, known in record.inputs.items() if path not in made}
    content = {"complete": complete, "compared_with": compared_with, **earlier, "custom_files": own, "results": results}
    return sealed(FORMAT | content)


def current_manifest(config: Config, root: Path) -> Manifest | None:
    """The manifest of the last run, if it is whole and nothing that went into it or came out of it has changed."""
    preflight(config, root)
    manifest = read_json(root / MANIFEST)
    if manifest != sealed(manifest):
        return None
    if any(manifest.get(key) != value for key, value in (FORMAT | origins(config, root)).items()):
        return None
    hashes = manifest["custom_files"] | {path: entry["sha256"] for path, entry in manifest["results"].items()}
    return manifest if all(content_hash(root / path) == known for path, known in hashes.items()) else None
