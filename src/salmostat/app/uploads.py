"""Storing an uploaded file in the folder `resources`. A failed upload leaves nothing behind."""

import filecmp
import re
import secrets
import shutil
import unicodedata
from collections.abc import AsyncIterator
from datetime import datetime
from itertools import count
from pathlib import Path, PurePosixPath

from salmostat.core.names import quote
from salmostat.core.problems import SalmostatError
from salmostat.project.input_files import TABLE_SUFFIXES
from salmostat.project.paths import PARTIAL, is_within
from salmostat.schema.inputs.limits import MAX_FILE_BYTES

REPLACED = "resources/replaced"
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)")  # names that Windows keeps for itself
_LONGEST_BYTES = 150


class TooLargeError(SalmostatError):
    def __init__(self, name: str) -> None:
        super().__init__(
            f"error: {quote(name)} is larger than {MAX_FILE_BYTES / 1e6:.0f} MB, which is the limit. "
            "Save only the table that is needed, or split it into several files."
        )


class NameTakenError(SalmostatError):
    """The project has another file of that name, and the user has not said what to do."""


def safe_name(given: str) -> str:
    """The last part of a file's name, made safe for any operating system and free of wildcards."""
    last = unicodedata.normalize("NFC", given).replace("\\", "/").rpartition("/")[2]
    printable = "".join(letter if letter.isprintable() else "_" for letter in last)
    path = PurePosixPath(re.sub(r'[<>:"|?*\[\]]', "_", printable).strip(" .~$") or "_")
    if path.suffix.lower() not in TABLE_SUFFIXES:
        raise SalmostatError(
            f"error: {quote(printable)} is not a kind of file that the page takes. "
            f"Save the table as one of these: {', '.join(TABLE_SUFFIXES)}."
        )
    stem = path.stem.encode()[:_LONGEST_BYTES].decode(errors="ignore")
    return f"{'_' * bool(_DEVICE.match(path.name))}{stem}{path.suffix}"


async def receive(root: Path, name: str, chunks: AsyncIterator[bytes]) -> Path:
    """Store what is sent under a hidden name, which nothing reads."""
    if not is_within(root, "resources"):
        raise SalmostatError("error: The folder resources leads out of the project, so the page puts nothing in it.")
    (root / "resources").mkdir(parents=True, exist_ok=True)
    partial, size = root / "resources" / f"{PARTIAL}{secrets.token_hex(8)}", 0
    try:
        with partial.open("xb") as file:
            async for chunk in chunks:
                if (size := size + len(chunk)) > MAX_FILE_BYTES:
                    raise TooLargeError(name)
                file.write(chunk)
    except BaseException:
        partial.unlink(missing_ok=True)
        raise
    return partial


def namesake(root: Path, name: str) -> Path | None:
    """The file in `resources` that already has this name, ignoring case as Windows and macOS do."""
    same = unicodedata.normalize("NFC", name).casefold()
    found = [one for one in (root / "resources").iterdir() if unicodedata.normalize("NFC", one.name).casefold() == same]
    return next((one for one in found if one.name == name), next(iter(found), None))


def place(root: Path, partial: Path, name: str, if_taken: str) -> Path:
    """Give a received file its name. `if_taken` is `replace`, which keeps a copy of the old file, or `both`."""
    taken, target = namesake(root, name), partial.with_name(name)
    plain = bool(taken and taken.is_file() and is_within(root, f"resources/{taken.name}"))
    if taken and plain and filecmp.cmp(taken, partial, shallow=False):
        return taken
    if taken and plain and if_taken == "replace" and is_within(root, REPLACED):
        (root / REPLACED).mkdir(exist_ok=True)
        shutil.copy2(taken, _vacant(root / REPLACED / f"{datetime.now():%Y-%m-%d} {taken.name}"))
        return partial.replace(taken)
    if taken and if_taken != "both":
        raise NameTakenError(f"error: The project already has a different file called {quote(taken.name)}.")
    return partial.replace(_vacant(target))


def _vacant(path: Path) -> Path:
    taken = {one.name.casefold() for one in path.parent.iterdir()}
    names = (f"{path.stem}{f' ({number})' * (number > 1)}{path.suffix}" for number in count(1))
    return path.with_name(next(name for name in names if name.casefold() not in taken))
