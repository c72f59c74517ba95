"""Which files an input depends on. This imports no heavy library, because planning a run needs it."""

import glob
import re
from pathlib import Path

from salmostat.project.hashes import files_in, is_litter
from salmostat.schema.config.model import Config
from salmostat.schema.config.source import Source

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")
# For a column of an input: the (input, column) pairs whose spelling of a name it adopts, the first one winning.
_SITE_NAMES = (("sites", "site"), ("visits", "site"), ("catches", "site"), ("design", "site"))
_AREA_NAMES = tuple((name, "hydrometric_area") for name in ("sites", "visits", "catches"))
_AS_SITES = {column: (("sites", column),) for column in ("site", "region", "catchment", "sac", "hydrometric_area")}
SPELLED_AS: dict[str, dict[str, tuple[tuple[str, str], ...]]] = {
    "catches": {**_AS_SITES, "site": _SITE_NAMES[:2]},
    "visits": {**_AS_SITES},
    "design": {"site": _SITE_NAMES[:3], "stratum": (("strata", "stratum"),)},
    "strata": {"region": (("sites", "region"),)},
    "neighbours": {"name": _AREA_NAMES, "neighbour": _AREA_NAMES},
    "measurements": {"site": _SITE_NAMES},
    "neps_tool_output": {"site": _SITE_NAMES[:2]},
}


def matching_paths(source: Source, root: Path) -> list[Path]:
    """The files and folders that a source names. A pattern for a file's name ignores case, as it does on Windows."""
    pattern = source.path.replace("\\", "/")
    if (root / pattern).exists():
        return [root / pattern]
    folder, slash, last = pattern.rpartition("/")
    if "*" in last or "?" in last:
        last = re.sub(r"(\[[^]]*\])|[A-Za-z]", lambda part: part[1] or f"[{part[0]}{part[0].swapcase()}]", last)
    names = glob.glob(folder + slash + last, root_dir=root)  # noqa: PTH207
    return sorted(root / name for name in names if not is_litter(root / name))


def near_misses(source: Source, root: Path) -> list[str]:
    """The tables that a pattern would match but for their suffix, such as 2025.xlsx beside `*.csv`."""
    stem, dot, suffix = source.path.replace("\\", "/").rpartition(".")
    if "*" not in stem or f"{dot}{suffix.lower()}" not in TABLE_SUFFIXES:
        return []
    read = {path.with_suffix("") for path in matching_paths(source, root)}
    found = matching_paths(Source(path=f"{stem}.*"), root)
    paths = [path for path in found if path.suffix.lower() in TABLE_SUFFIXES and path.with_suffix("") not in read]
    return [(path.relative_to(root) if path.is_relative_to(root) else path).as_posix() for path in paths]


def tables_in_resources(root: Path) -> list[Path]:
    """The files at the top of the folder `resources` that may be tables, whether or not an input names them."""
    files = (path for path in sorted((root / "resources").glob("*")) if path.suffix.lower() in TABLE_SUFFIXES)
    return [path for path in files if path.is_file() and not is_litter(path)]


def source_files(source: Source, root: Path, *, sidecars: bool = False) -> list[Path]:
    """The files that a source depends on, including the sidecar files of a GIS layer."""
    matches = matching_paths(source, root)
    for path in [path for path in matches if sidecars or path.suffix.lower() in (".shp", ".dbf", ".tab", ".mif")]:
        beside = path.parent.glob(f"{glob.escape(path.stem)}.*")
        matches += [*(file for file in beside if not is_litter(file)), *files_in(path)]
    return sorted({path for path in matches if path.is_file()})


def read_with(name: str, config: Config) -> list[str]:
    """The inputs that are looked at to read this one, itself first."""
    others = [other for places in SPELLED_AS.get(name, {}).values() for other, _ in places]
    return [given for given in dict.fromkeys([name, *others, "corrections"]) if given in config.inputs]
