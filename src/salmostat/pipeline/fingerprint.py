"""Hashes of what a job depends on. Snakemake goes by timestamps, and misses old-dated edits and edited modules."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from salmostat.pipeline.layout import PACKAGE

_MENTION = re.compile(r"\bsalmostat((?:\.\w+)+)(?: import \(?([\w\s,]+))?")


def file_hash(path: Path) -> str:
    """The SHA-256 of a file's content."""
    with path.open("rb") as handle:
        return hashlib.file_digest(handle, "sha256").hexdigest()


def code_hash(files: Iterable[Path]) -> str:
    """One hash of these files and of every module of ours that they mention, directly or through others."""
    seen: set[Path] = set()
    pending = list(files)
    while pending:
        if (file := pending.pop()) not in seen:
            seen.add(file)
            pending += _scan(file)[1]
    return hashlib.sha256("".join(sorted(_scan(file)[0] for file in seen)).encode()).hexdigest()


@cache
def _scan(file: Path) -> tuple[str, list[Path]]:
    content = file.read_bytes()
    mentioned = []
    for dotted, imported in _MENTION.findall(content.decode(errors="replace")):
        parts = dotted.split(".")[1:]
        stems = [PACKAGE.joinpath(*parts[: end + 1]) for end in range(len(parts))]
        stems += [stems[-1] / name for name in re.findall(r"\w+", imported) if stems[-1].is_dir()]
        mentioned += [path for stem in stems for path in (stem.with_suffix(".py"), stem / "__init__.py")]
    return hashlib.sha256(content).hexdigest(), [path for path in mentioned if path.is_file()]
