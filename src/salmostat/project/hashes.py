"""Hashes of content. Snakemake goes by timestamps, and misses old-dated edits and edited modules."""

import hashlib
import json
from pathlib import Path
from typing import Any


def file_hash(path: Path) -> str:
    """The SHA-256 of a file's content."""
    with path.open("rb") as handle:
        return hashlib.file_digest(handle, "sha256").hexdigest()


def digest(content: Any) -> str:
    """The SHA-256 of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def files_in(folder: Path) -> list[Path]:
    """The files at any depth, without the hidden ones that Snakemake, Python and file browsers leave."""
    found = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    shown = (path for path in found if not any(part.startswith((".", "__pycache__")) for part in path.parts))
    return [folder / path for path in sorted(shown, key=Path.as_posix)]


def content_hash(path: Path) -> str | None:
    """The hash of a file or of a whole folder; None if there is none."""
    if path.is_dir():
        return digest({file.relative_to(path).as_posix(): file_hash(file) for file in files_in(path)})
    return file_hash(path) if path.is_file() else None
