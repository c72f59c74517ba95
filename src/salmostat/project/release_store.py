"""Finding a project's releases, and telling whether their files are as they were frozen."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from salmostat.core.names import nearest
from salmostat.core.problems import SalmostatError
from salmostat.project.disk import read_json
from salmostat.project.hashes import content_hash, sealed
from salmostat.project.paths import RELEASE_RECORD, RELEASES, inside
from salmostat.schema.config.model import Config
from salmostat.schema.config.releases import CAPTURE_MODEL

FORMAT = {"format": "salmostat release", "format_version": 1}
REVISIONS = ("summary", "estimates", "grades", "catches")


class DamagedError(SalmostatError):
    """A release that cannot be relied on."""


def releases(root: Path) -> dict[str, int]:
    """The name and number of each release, oldest first. One whose record is unreadable has number 0."""
    found = {
        path.parent.name: read_json(path).get("number") for path in (root / RELEASES).glob(f"[!.]*/{RELEASE_RECORD}")
    }
    numbers = {name: number if isinstance(number, int) else 0 for name, number in sorted(found.items())}
    return dict(sorted(numbers.items(), key=lambda item: item[1]))


def find(root: Path, name: str) -> Path:
    names = list(releases(root))
    if name not in names:
        advice = nearest(name, names) if names else "Make one with `salmostat release`."
        raise SalmostatError(f"error: The project has no release '{name}' in its folder {RELEASES}. {advice}")
    return root / RELEASES / name


def baseline(config: Config, root: Path) -> Path | None:
    """The release that the report is compared with."""
    name = config.release.compare_with or next(reversed(releases(root)), None)
    return find(root, name) if name else None


def identity(folder: Path | None) -> dict[str, Any] | None:
    return {"release": folder.name, "sha256": content_hash(folder / RELEASE_RECORD)} if folder else None


def read_record(folder: Path) -> dict[str, Any]:
    record = read_json(folder / RELEASE_RECORD)
    if record.get("format") == FORMAT["format"] and record.get("format_version") != FORMAT["format_version"]:
        raise DamagedError(
            f"error: The release '{folder.name}' has format version {record.get('format_version')}, "
            "which this version cannot read. Upgrade salmostat."
        )
    # A release may come from someone else, and its files are copied by name.
    if record != sealed(record) or any(inside(name) != name for name in record["files"]):
        raise DamagedError(
            f"error: {(folder / RELEASE_RECORD).as_posix()} is damaged or was edited. Restore it from a copy."
        )
    return record


def damage(folder: Path, files: Iterable[str] | None = None) -> dict[str, str]:
    """What is wrong with each of these files of a release, or of all."""
    frozen = read_record(folder)["files"]
    found = {name: content_hash(folder / name) for name in (frozen if files is None else files) if name in frozen}
    return {name: "was changed" if now else "is missing" for name, now in found.items() if now != frozen[name]}


def require_intact(folder: Path, files: Iterable[str]) -> None:
    for name, fault in damage(folder, files).items():
        raise DamagedError(
            f"error: The release '{folder.name}' is damaged: {name} {fault}. "
            "Restore it from a copy; `salmostat verify` lists all the damage."
        )


def check_kept_model(config: Config, root: Path) -> None:
    """Check the release that `keep_capture_model` names.

    Inside a later release only its model file is present, which is enough.
    """
    name = config.release.keep_capture_model
    if name and (name in releases(root) or not (root / RELEASES / name / CAPTURE_MODEL).is_file()):
        folder = find(root, name)
        if CAPTURE_MODEL not in read_record(folder)["files"]:
            raise SalmostatError(f"error: The release '{name}' has no capture model. Unset `keep_capture_model`.")
        require_intact(folder, [CAPTURE_MODEL])
