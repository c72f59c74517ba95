"""The names of a release and of its files, which must do on any system."""

import re
from pathlib import PurePosixPath, PureWindowsPath

from salmostat.pipeline.layout import RELEASES

_NAME = re.compile(r"[^\W_](?:[\w .-]{0,58}\w)?")
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.I)

CAPTURE_MODEL = "results/models/capture.json"


def checked_name(name: str) -> str:
    if not _NAME.fullmatch(name) or _DEVICE.fullmatch(name):
        raise ValueError("Name a release with up to 60 letters, digits, dots, dashes and spaces, such as 2024-final")
    return name


def released_model(name: str) -> str:
    return f"{RELEASES}/{name}/{CAPTURE_MODEL}"


def inside(path: str) -> str:
    """Where a release keeps a file: in its usual place, unless that is outside the project."""
    place = PurePosixPath(path.replace("\\", "/"))
    if not (PureWindowsPath(path).anchor or ".." in place.parts):
        return path
    return "/".join(["outside", *(part.replace("..", "up").strip("/:") for part in place.parts if part.strip("/"))])
