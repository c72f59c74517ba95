"""Files that only point to data elsewhere: on a server, or in other files, whose changes would go unnoticed."""

import zipfile
from pathlib import Path

from salmostat.schema.inputs.limits import UnreadableError

LOCAL_ONLY = {"CPL_VSIL_CURL_ALLOWED_FILENAME": "none", "GML_DOWNLOAD_SCHEMA": "NO", "GML_SKIP_RESOLVE_ELEMS": "ALL"}
# GDAL knows a format by its first bytes, whatever the suffix, and fetches what these point to as it opens them.
_MARKS = (b"<ogrvrt", b"<vrtdataset", b"<ogrwfs", b"wfs_capabilities", b"<gdal_wm", b"gdal_streamed_alg")
_HEAD_BYTES = 8192


class PointerError(UnreadableError):
    """A file that holds no data of its own."""

    def __init__(self) -> None:
        super().__init__(
            "The file only points to other files or to a server, and only local data files are read.",
            "Name the data files themselves; `*` in a path matches many files.",
        )


def refuse_pointer(path: Path) -> None:
    """Refuse a pointer, or a zip that holds one, before GDAL can follow it."""
    if path.is_dir():
        return
    if path.suffix.lower() == ".zip" and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            found = any(_is_marked(archive.open(member).read(_HEAD_BYTES)) for member in archive.namelist())
    else:
        with path.open("rb") as handle:
            found = _is_marked(handle.read(_HEAD_BYTES))
    if found:
        raise PointerError


def _is_marked(head: bytes) -> bool:
    head = head.lower()
    # A MapInfo table may be a view of other tables, or an index of them.
    joined = head.lstrip().startswith(b"!table") and (b"open table" in head or b'isseamless" = "true' in head)
    return joined or any(mark in head for mark in _MARKS)
