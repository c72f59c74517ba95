"""What raster and vector inputs share: finding their files, keeping to local ones, and settling their CRS."""

import glob
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from pyproj import CRS
from pyproj.exceptions import CRSError

from salmostat.core.problems import Problem, Problems, SalmostatError
from salmostat.schema.config.source import Source

# GDAL opens these small files by fetching what they point to: a server, or files whose changes would go unnoticed.
_POINTER_MARKS = (b"<ogrvrt", b"<vrtdataset", b"<ogrwfs", b"wfs_capabilities", b"<gdal_wm", b"gdal_streamed_alg")
_SIDECARS = {".dbf", ".shx", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".qmd", ".ovr", ".tfw", ".gfs", ".xsd"}
LOCAL_ONLY = {"CPL_VSIL_CURL_ALLOWED_FILENAME": "none", "GML_DOWNLOAD_SCHEMA": "NO", "GML_SKIP_RESOLVE_ELEMS": "ALL"}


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


def _points_elsewhere(path: Path) -> bool:
    if path.is_dir():
        return False
    if path.suffix.lower() == ".zip" and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            heads = [archive.open(member).read(8192) for member in archive.namelist()[:100]]
    else:
        with path.open("rb") as handle:
            heads = [handle.read(8192)]
    return any(mark in head.lower() for head in heads for mark in _POINTER_MARKS)


def gis_files(sources: Sequence[Source], root: Path) -> list[GisFile]:
    """The files of an input, in order. A folder, such as a file geodatabase, counts as one."""
    files = []
    for source in sources:
        if "://" in source.path or source.path.startswith("/vsi"):
            raise GisError(source.path, "Only local files are read.", "Download it into the project's resources.")
        names = [source.path.replace("\\", "/")]
        if not (root / names[0]).exists():
            names = sorted(glob.glob(names[0], root_dir=root))  # noqa: PTH207
            names = [name for name in names if Path(name).suffix.lower() not in _SIDECARS | {".xml"}]
        if not names:
            raise GisError(source.path, "There is no such file.", "Give its path from the project's folder.")
        files += [GisFile((root / name).absolute(), Path(name).as_posix(), source) for name in names]
    for file in files:
        try:
            refused = _points_elsewhere(file.path)
        except (OSError, RuntimeError, zipfile.BadZipFile) as error:
            raise unreadable(file, error) from error
        if refused:
            problem = "It only points to other files or to a server, and only local data files are read."
            raise GisError(file.name, problem, "Name the data files themselves; `*` in a path matches many tiles.")
    return files


def unreadable(file: GisFile, error: Exception) -> GisError:
    """The error for a file that GDAL refuses."""
    reason = str(error).replace(str(file.path), file.path.name).partition("; It might help")[0].rstrip(". ")
    remedy = "Check that it opens in a GIS, and save it again as a GeoPackage or a GeoTIFF."
    if file.path.suffix.lower() == ".shp":
        remedy = "A shapefile needs its .shx and .dbf files beside it. " + remedy
    return GisError(file.name, f"It cannot be read: {reason}.", remedy)


def crs_of(file: GisFile, found: object, bounds: Sequence[float], working: CRS, problems: Problems) -> CRS:
    """The CRS that the config states, else the file's own, else the working one. It must suit the coordinates."""
    could_be_degrees = max(abs(bounds[0]), abs(bounds[2])) <= 360 and max(abs(bounds[1]), abs(bounds[3])) <= 90.5
    try:
        crs = CRS(file.source.crs or found) if file.source.crs or found else None
    except CRSError as error:
        raise GisError(file.name, "Its CRS is not known.", "Give this input a `crs` such as EPSG:27700.") from error
    if crs is None or crs.is_engineering:
        if could_be_degrees:
            problem = "It names no CRS, and its coordinates look like degrees."
            raise GisError(file.name, problem, "Give this input a `crs`; that of GPS is EPSG:4326.")
        action = f"It was taken to be in {working.name}. If it is not, give this input a `crs`."
        problems.add("warning", "It names no CRS.", action, file.name)
        return working
    if crs.is_geographic and not could_be_degrees:
        problem = f"Its CRS, {crs.name}, is in degrees, but its coordinates are not longitude and latitude."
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
        raise GisError("config/config.yaml", problem, "Set `crs` to one that is, such as EPSG:27700 for Britain.")
    return crs
