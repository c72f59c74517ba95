"""Which files an input rests on. Imports nothing heavy, because planning a run needs it."""

import glob
from pathlib import Path

from salmostat.project.hashes import files_in, is_litter
from salmostat.schema.config.model import Config
from salmostat.schema.config.source import Source

# For a column of an input: the (input, column) pairs whose spelling of a name it adopts, the first one winning.
_SITE_NAMES = (("sites", "site"), ("catches", "site"), ("design", "site"))
_AREA_NAMES = (("sites", "hydrometric_area"), ("catches", "hydrometric_area"))
SPELLED_AS: dict[str, dict[str, tuple[tuple[str, str], ...]]] = {
    "catches": {column: (("sites", column),) for column in ("site", "region", "catchment", "sac", "hydrometric_area")},
    "design": {"site": _SITE_NAMES[:2], "stratum": (("strata", "stratum"),)},
    "strata": {"region": (("sites", "region"),)},
    "neighbours": {"name": _AREA_NAMES, "neighbour": _AREA_NAMES},
    "measurements": {"site": _SITE_NAMES},
}


def matching_paths(source: Source, root: Path) -> list[Path]:
    """The files and folders that a source names."""
    pattern = source.path.replace("\\", "/")
    if (root / pattern).exists():
        return [root / pattern]
    names = glob.glob(pattern, root_dir=root)  # noqa: PTH207
    return sorted(root / name for name in names if not is_litter(root / name))


def source_files(source: Source, root: Path, *, sidecars: bool = False) -> list[Path]:
    """The files that a source rests on. A GIS file's meaning also rests on the files named like it."""
    matches = matching_paths(source, root)
    for path in [path for path in matches if sidecars or path.suffix.lower() in (".shp", ".dbf", ".tab", ".mif")]:
        beside = path.parent.glob(f"{glob.escape(path.stem)}.*")
        matches += [*(file for file in beside if not is_litter(file)), *files_in(path)]
    return sorted({path for path in matches if path.is_file()})


def read_with(name: str, config: Config) -> list[str]:
    """The inputs that are looked at to read this one, itself first."""
    others = [other for places in SPELLED_AS.get(name, {}).values() for other, _ in places]
    return [given for given in dict.fromkeys([name, *others, "corrections"]) if given in config.inputs]
