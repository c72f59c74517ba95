"""What raster and vector inputs share: finding their files, reporting unused settings, and determining their CRS."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from salmostat.core.problems import Problem, Problems, SalmostatError
from salmostat.inputs.gis.scale import distortion, local_crs
from salmostat.project.input_files import matching_paths
from salmostat.schema.config.source import Source
from salmostat.schema.inputs.limits import UnreadableError

_SIDECARS = {".dbf", ".shx", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".qmd", ".ovr", ".tfw", ".gfs", ".xsd"}
_DESCRIPTIVE = ("path", "source", "licence")


class GisError(SalmostatError):
    """A GIS file that cannot be used at all."""

    def __init__(self, file: str, problem: str, remedy: str, column: str = "") -> None:
        self.problem = Problem("error", file, None, column, problem, remedy)
        super().__init__(str(self.problem))


class GisFile(NamedTuple):
    """A file, its name as users know it, and the settings that it is read with."""

    path: Path
    name: str
    source: Source


@contextmanager
def reading(file: GisFile) -> Iterator[None]:
    """Add the file's name to any error raised while reading it."""
    try:
        yield
    except UnreadableError as fault:
        raise GisError(file.name, fault.problem, fault.action, fault.column) from fault


def report_unused_keys(file: GisFile, used: Collection[str], what: str, problems: Problems) -> None:
    """Warn of each key of a source that means nothing for `what` the file is. `values.cover` is part of a key."""
    for key, given in file.source.model_dump(exclude_defaults=True, exclude={*_DESCRIPTIVE, *used}).items():
        parts = [f"{key}.{name}" for name in given] if isinstance(given, dict) else [key]
        for part in (part for part in parts if part not in used):
            problem = f"`{part}` does not apply to {what}."
            problems.add("warning", problem, "It had no effect. Remove it from this input.", file.name)


def gis_files(sources: Sequence[Source], root: Path) -> list[GisFile]:
    """The files of an input, in order. A folder, such as a file geodatabase, counts as one."""
    files = []
    for source in sources:
        if "://" in source.path or source.path.startswith("/vsi"):
            raise GisError(source.path, "Only local files are read.", "Download it into the project's resources.")
        given = Path(source.path.replace("\\", "/"))
        paths = matching_paths(source, root)
        if paths != [root / given]:
            paths = [path for path in paths if path.suffix.lower() not in _SIDECARS | {".xml"}]
        if not paths:
            raise GisError(source.path, "There is no such file.", "Give its path from the project's folder.")
        names = paths if given.is_absolute() else [path.relative_to(root) for path in paths]
        files += [GisFile((root / name).absolute(), name.as_posix(), source) for name in names]
    return files


def crs_of(file: GisFile, found: object, bounds: Sequence[float], working: CRS, problems: Problems) -> CRS:
    """The CRS that the config states, else the file's own, else the working one. It must suit the coordinates."""
    could_be_degrees = max(abs(bounds[0]), abs(bounds[2])) <= 360 and max(abs(bounds[1]), abs(bounds[3])) <= 90.5
    try:
        crs = CRS(file.source.crs or found) if file.source.crs or found else None
    except CRSError as error:
        raise GisError(
            file.name, "The file's CRS is not known.", "Give this input a `crs` such as EPSG:27700."
        ) from error
    if crs is None or crs.is_engineering:
        if could_be_degrees:
            problem = "The file names no CRS, and its coordinates look like degrees."
            raise GisError(file.name, problem, "Give this input a `crs`; GPS positions are in EPSG:4326.")
        action = f"It was taken to be in {working.name}. If it is not, give this input a `crs`."
        problems.add("warning", "The file names no CRS.", action, file.name)
        return working
    if crs.is_geographic and not could_be_degrees:
        problem = f"The file's CRS, {crs.name}, is in degrees, but its coordinates are not longitude and latitude."
        raise GisError(file.name, problem, "Give this input its true `crs`, or check for swapped axes.")
    return working if crs.to_2d().equals(working, ignore_axis_order=True) else crs


def working_crs(name: str) -> CRS:
    """The project's CRS, in which every length and area is measured."""
    try:
        crs = CRS(name)
    except CRSError:
        crs = None
    if crs is None or not crs.is_projected or crs.axis_info[0].unit_conversion_factor != 1:
        problem = f"The working CRS, {name}, is not a map projection in metres."
        remedy = "Set `crs` to one that is, such as EPSG:27700 for Britain, or elsewhere the UTM zone of your rivers."
        if crs is not None and (area := crs.area_of_use) and 0 < area.east - area.west < 15:
            fitting = local_crs((area.west + area.east) / 2, (area.south + area.north) / 2)
            remedy = f"Set `crs: {fitting}`, and give `crs: {name}` to any input whose x and y rely on it."
        raise GisError("config/config.yaml", problem, remedy)
    return crs


def check_scale(file: str, working: CRS, xy: np.ndarray) -> None:
    """Refuse a working CRS that would distort the lengths and areas measured at these points of a file."""
    if found := distortion(working, xy):
        raise GisError(file, *found)
