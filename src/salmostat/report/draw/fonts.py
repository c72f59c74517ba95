"""The report's typefaces. They come with installed packages, so that a report looks the same on every machine."""

from importlib.util import find_spec
from pathlib import Path

FAMILY = "Source Sans Pro"
FALLBACK = "DejaVu Sans"  # has more scripts and signs


def font_files() -> dict[str, Path]:
    """The text face's files, by weight."""
    folder = _folder_of("font_source_sans_pro") / "files"
    return {weight: folder / f"SourceSansPro-{name}.otf" for weight, name in (("400", "Regular"), ("600", "Semibold"))}


def font_folders() -> list[Path]:
    """Where both families are."""
    return [font_files()["400"].parent, _folder_of("matplotlib") / "mpl-data" / "fonts" / "ttf"]


def _folder_of(package: str) -> Path:
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(f"No module named '{package}'")
    return Path(spec.origin).parent
