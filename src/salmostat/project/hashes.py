"""Content hashes.

Timestamps are not used, since they miss an edit with an old date and treat a copied file as changed.
"""

import glob
import hashlib
import json
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

Hasher = Callable[[Path], str | None]
Hashes = dict[str, str | None]

# What Python, Snakemake, file browsers, office programs and SQLite leave beside the files that they open.
_LITTER = re.compile(
    r"\..*|__pycache__|__MACOSX|Icon\r|desktop\.ini|(eh)?thumbs\.db|~\$.*|~.*\.tmp|.*:Zone\.Identifier|.*\.\w+-shm",
    re.I | re.S,
)


def file_hash(path: Path) -> str:
    """The SHA-256 of a file's content."""
    found = hashlib.sha256()
    with path.open("rb", buffering=0) as handle:
        while block := handle.read(65_536):
            found.update(block)
    return found.hexdigest()


def digest(content: Any) -> str:
    """The SHA-256 of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def sealed(record: dict[str, Any]) -> dict[str, Any]:
    """The record with a hash of itself, which shows any damage to it."""
    content = {key: value for key, value in record.items() if key != "seal"}
    return content | {"seal": digest(content)}


def is_litter(file: Path) -> bool:
    """Whether a file is a stray system or temporary file. SQLite's log is one only while it is empty."""
    return bool(_LITTER.fullmatch(file.name)) or (file.name.endswith("-wal") and not file.stat().st_size)


def files_in(folder: Path) -> list[Path]:
    """The files at any depth, without litter."""
    found: list[Path] = []
    for place, folders, names in os.walk(folder, followlinks=True):
        folders[:] = [name for name in folders if not _LITTER.fullmatch(name)]
        found += [file for name in names if (file := Path(place, name)).is_file() and not is_litter(file)]
    return sorted(found, key=Path.as_posix)


def files_at(path: Path) -> list[Path]:
    """A file, the files in a folder, or those that match a pattern with `*`."""
    if "*" in str(path):
        matches = map(Path, glob.glob(glob.escape(str(path)).replace("[*]", "*")))  # noqa: PTH207
        return sorted(match for match in matches if match.is_file() and not is_litter(match))
    return [path] if path.is_file() else files_in(path)


def content_hash(path: Path) -> str | None:
    """The hash of a file, a folder or the files that match a pattern; None if there is no such thing."""
    if path.is_file():
        return file_hash(path)
    if path.is_dir():
        return digest({file.relative_to(path).as_posix(): file_hash(file) for file in files_in(path)})
    return digest([[file.name, file_hash(file)] for file in files_at(path)]) if "*" in str(path) else None
