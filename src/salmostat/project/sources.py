"""What a job takes from the user: settings, and raw files."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from salmostat.project.hashes import Hasher, digest, file_hash
from salmostat.project.input_files import source_files
from salmostat.schema.config.model import Config
from salmostat.schema.config.source import Source
from salmostat.schema.inputs import SPECS


def raw_files(key: str, source: Source, root: Path) -> dict[str, Path]:
    """The files of one source of an input, sidecars included, by the names that messages give them."""
    files = source_files(source, root, sidecars=SPECS[key.partition(".")[0]].form.startswith("gis"))
    absolute = Path(source.path.replace("\\", "/")).is_absolute()
    return {(file if absolute else file.relative_to(root)).as_posix(): file for file in files}


def given_hash(config: Config, settings: Iterable[str], sources: Iterable[str], hasher: Hasher = file_hash) -> str:
    """One hash of these top-level settings and these inputs, of the project in the working folder."""
    files = [
        [
            key,
            source.model_dump(mode="json", exclude={"source", "licence"}),
            {name: hasher(file) for name, file in raw_files(key, source, Path()).items()},
        ]
        for key in sources
        for source in config.inputs[key]
    ]
    return digest([config.model_dump(mode="json", include=set(settings)), files])


def input_register(config: Config, root: Path, hasher: Hasher = file_hash) -> list[dict[str, Any]]:
    """A row for each file of each input."""
    rows = [
        {"input": key, "file": name, "sha256": hasher(file), "bytes": file.stat().st_size}
        | {"source": source.source, "licence": source.licence}
        for key, sources in config.inputs.items()
        for source in sources
        for name, file in raw_files(key, source, root).items()
    ]
    return list({digest(row): row for row in rows}.values())  # several sheets of a workbook are one file


def restricted(config: Config, settings: list[str], sources: list[str]) -> Config:
    """The config with only what the rule declares. A job that used anything else would not be rerun when it changed."""
    view = config.model_copy(update={"inputs": {name: config.inputs[name] for name in sources}})
    if "inputs" in settings:
        view = config.model_copy()
    for key in Config.model_fields.keys() - {"inputs", *settings}:
        del view.__dict__[key]
    return view
