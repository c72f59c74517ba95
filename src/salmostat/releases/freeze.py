"""Making a release: a folder that is a project of its own, with its inputs, its results and the code that made them."""

import os
import shutil
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import yaml

from salmostat.core.problems import SalmostatError
from salmostat.project.disk import remove, write_json
from salmostat.project.hashes import file_hash, files_at, sealed
from salmostat.project.lock import take_lock
from salmostat.project.manifest import Manifest, current_manifest
from salmostat.project.paths import MANIFEST, PARTIAL, RELEASE_RECORD, RELEASES, WORK, inside
from salmostat.project.release_store import FORMAT, releases
from salmostat.releases.wheel import write_software
from salmostat.schema.config.load import CONFIG_FILE, load_config
from salmostat.schema.config.model import Config
from salmostat.schema.config.releases import checked_name

# The work files that a later `diff` needs.
_KEPT_WORK = (f"{WORK}/inputs/", f"{WORK}/samples.", f"{WORK}/site_table.")


def freeze(root: Path, name: str) -> dict[str, Any]:
    """Release the last run, and give the release's record. The folder appears whole or not at all."""
    config = load_config(root)
    with take_lock(root):
        folder = _vacant(root, name)
        manifest = current_manifest(config, root)
        if manifest is None:
            raise SalmostatError(
                "error: There is no finished run to release, or an input, a setting, a result or the software has "
                "changed since. Use `salmostat run`, look at the results, then release them."
            )
        for abandoned in folder.parent.glob(f"{PARTIAL}*"):
            remove(abandoned)
        partial = folder.with_name(f"{PARTIAL}{os.getpid()}")
        try:
            record = _fill(partial, root, config, manifest, name)
            partial.rename(folder)
        finally:
            remove(partial)
    return record


def _vacant(root: Path, name: str) -> Path:
    try:
        checked_name(name)
    except ValueError as error:
        raise SalmostatError(f"error: '{name}' cannot be the name of a release. {error}.") from None
    # On Windows and macOS, names that differ only in case are one folder.
    for taken in (root / RELEASES).glob("*"):
        if taken.name.casefold() == name.casefold():
            raise SalmostatError(f"error: {taken} is already there, and is never overwritten. Choose another name.")
    return root / RELEASES / name


def _fill(folder: Path, root: Path, config: Config, manifest: Manifest, name: str) -> dict[str, Any]:
    expected = {row["file"]: row["sha256"] for row in manifest["inputs"]}
    for path in manifest["custom_files"]:
        for file in files_at(root / path):
            expected[(file if Path(path).is_absolute() else file.relative_to(root)).as_posix()] = file_hash(file)
    moved = {file: inside(file) for file in expected if inside(file) != file}
    for path, entry in manifest["results"].items():
        if not path.startswith(f"{WORK}/") or path.startswith(_KEPT_WORK):
            expected[path] = entry["sha256"]
    for path, known in expected.items():
        if file_hash(_copy(root / path, folder / inside(path))) != known:
            raise SalmostatError(f"error: {path} changed while it was being released. Run, then release again.")
    _copy(root / MANIFEST, folder / MANIFEST)
    _copy(root / CONFIG_FILE, folder / CONFIG_FILE)
    if moved or config.release.compare_with:
        _copy(root / CONFIG_FILE, folder / "config/original.yaml")
        (folder / CONFIG_FILE).write_text(_standing_alone(config), encoding="utf-8", newline="\n")
    write_software(folder / "software")
    files = sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    record = FORMAT | {
        "name": name,
        "number": max(releases(root).values(), default=0) + 1,
        "made": datetime.now(UTC).isoformat(timespec="seconds"),
        "with_report": manifest["complete"],
        "moved": moved,
        "files": {file: file_hash(folder / file) for file in files},
    }
    write_json(folder / RELEASE_RECORD, sealed(record))
    return sealed(record)


def _copy(source: Path, target: Path) -> Path:
    target.parent.mkdir(parents=True, exist_ok=True)
    return shutil.copyfile(source, target)


def _standing_alone(config: Config) -> str:
    """The config, rewritten so that it refers to nothing outside the release."""
    settings = config.model_dump(mode="json", exclude_unset=True, by_alias=True)
    settings.get("release", {}).pop("compare_with", None)
    inputs: dict[str, Any] = {}
    for key, sources in settings["inputs"].items():
        group, _, layer = key.partition(".")
        place = inputs.setdefault(group, {}) if layer else inputs
        place[layer or key] = [source | {"path": inside(source["path"])} for source in sources]
    if config.custom_rules:
        settings["custom_rules"] = [inside(Path(os.path.normpath(path)).as_posix()) for path in config.custom_rules]
    if config.release.keep_capture_model:
        del inputs["capture_model"]  # the switch puts it there
    text = yaml.safe_dump(settings | {"inputs": inputs}, sort_keys=False, allow_unicode=True)
    return f"# The settings of original.yaml, changed to refer to nothing outside this release.\n{text}"
