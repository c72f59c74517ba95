"""Raster files, or their tiles, read a window at a time."""

import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from pyproj import CRS, Transformer
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.io import DatasetReader
from rasterio.warp import Resampling, reproject
from rasterio.windows import Window

from salmostat.core.names import quote
from salmostat.core.problems import Problems
from salmostat.inputs.forms.layer import unreadable
from salmostat.inputs.forms.pointers import LOCAL_ONLY, refuse_pointer
from salmostat.inputs.gis.files import GisError, GisFile, check_scale, crs_of, reading, report_unused_keys
from salmostat.inputs.gis.height_units import height_unit
from salmostat.project.datum import note_shift
from salmostat.rivers.grid import Grid

MOST_CELLS = 50_000_000_000  # in one file; Britain at 5 m has 36,000 million
MOST_CELLS_AT_ONCE = 500_000_000  # when water is routed; Scotland at 50 m has 130 million
# Formats that hold their own cells.
DRIVERS = [
    *("GTiff", "AAIGrid", "AIG", "EHdr", "ENVI", "GPKG", "GS7BG", "GSAG", "GSBG", "HFA", "JP2OpenJPEG", "netCDF"),
    *("PNG", "RRASTER", "RST", "SAGA", "SRTMHGT", "USGSDEM", "XYZ", "GRASSASCIIGrid", "DTED"),
]

# Turns the stored numbers of a file's cells, missing where there are no data, into our values.
Decode = Callable[[np.ndarray, DatasetReader, GisFile], np.ndarray]


@contextmanager
def _opened(file: GisFile) -> Iterator[DatasetReader]:
    with reading(file):
        try:
            refuse_pointer(file.path)
        except (OSError, RuntimeError, zipfile.BadZipFile) as error:
            raise unreadable(file.path, error) from error
        try:
            with rasterio.Env(GDAL_CACHEMAX=128, **LOCAL_ONLY), warnings.catch_warnings():
                warnings.simplefilter("ignore", NotGeoreferencedWarning)
                options = {"TABLE": file.source.layer} if file.source.layer else {}
                with DatasetReader(Path(file.path), driver=DRIVERS, **options) as dataset:
                    yield dataset
        except RasterioError as error:
            raise unreadable(file.path, error.__cause__ if isinstance(error.__cause__, Exception) else error) from error


def is_raster(file: GisFile) -> bool:
    """Whether the file holds cells, not features."""
    try:
        with _opened(file) as dataset:
            return bool(dataset.count)
    except GisError:
        return file.path.suffix.lower() in (".tif", ".tiff", ".asc", ".img")


def check_keys(file: GisFile, used: Sequence[str], what: str, problems: Problems) -> None:
    """Warn of the keys of a raster's source that have no effect. Only a GeoPackage has layers."""
    layers = ["layer"] if file.path.suffix.lower() == ".gpkg" else []
    report_unused_keys(file, ["crs", *layers, *used], what, problems)


def check_height_keys(file: GisFile, problems: Problems) -> None:
    """As `check_keys`, for terrain.

    `multiply` or `add` under any name but `elevation` is an error, as every height would be wrong.
    """
    for key in ("multiply", "add"):
        for name in sorted(getattr(file.source, key).keys() - {"elevation"}):
            problem = f"`{key}` names {quote(name)}, which is not a column of elevation."
            raise GisError(file.name, problem, f"Write `{key}: {{elevation: ...}}`.")
    check_keys(file, ["multiply", "add"], "a terrain model", problems)
    if "elevation" not in file.source.multiply:
        with _opened(file) as dataset:
            doubt = _unit(dataset, file)[1]
        if doubt:
            action = (
                "Say which with `multiply: {elevation: 0.3048}` for feet, or `multiply: {elevation: 1}` for metres."
            )
            problems.add("warning", doubt, action, file.name)


def _unit(dataset: DatasetReader, file: GisFile) -> tuple[float, str]:
    return height_unit(dataset.units[0] if dataset.count else None, file.source.crs, dataset.crs and dataset.crs.wkt)


def as_metres(cells: np.ndarray, dataset: DatasetReader, file: GisFile) -> np.ndarray:
    """Heights, by the band's scale, offset and unit. Codes such as -9999 are no data even when undeclared.

    `multiply` takes the place of the band's unit, as it does of a header's.
    """
    unit = file.source.multiply.get("elevation", _unit(dataset, file)[0])
    cells[(cells == 32767) | (cells == 65535) | (np.abs(cells) == 9999) & (dataset.scales[0] == 1)] = np.nan
    cells[np.abs(cells) > 1e30] = np.nan
    cells *= dataset.scales[0] * unit
    cells += dataset.offsets[0] * unit + file.source.add.get("elevation", 0)
    cells[cells < -500] = np.nan
    if (cells > 9000).any():
        problem = f"The raster has heights up to {np.nanmax(cells):,.0f}, which cannot be metres."
        raise GisError(file.name, problem, "Set `multiply: {elevation: ...}`, or the band's scale or nodata value.")
    return cells


class Mosaic:
    """Tiles on one grid, as a `rivers.grid.Raster`. Where they overlap, the first that has data wins."""

    def __init__(self, files: Sequence[GisFile], decode: Decode, working: CRS, problems: Problems) -> None:
        self._decode, self._working, self._name = decode, working, files[0].source.path
        self._files = list(files)
        boxes: list[tuple[int, ...]] = []
        for file in files:
            with _opened(file) as dataset:
                _check_header(dataset, file)
                found = dataset.crs.to_wkt() if dataset.crs else None
                crs = crs_of(file, found, dataset.bounds, working, Problems() if boxes else problems)
                if dataset.count > 1 and not boxes:
                    action = "The first was read. If another is meant, save it as a file of its own."
                    problems.add("warning", f"The raster has {dataset.count} bands.", action, file.name)
                if not boxes:
                    self._crs, self._transform = crs, dataset.transform
                shift = ~self._transform @ dataset.transform
                column, row = round(shift.c), round(shift.f)
                far = np.array(shift @ (dataset.width, dataset.height)) - (column + dataset.width, row + dataset.height)
                if crs != self._crs or np.abs([shift.c - column, shift.f - row, *far]).max() > 0.01:
                    problem = f"The raster's cells do not line up with those of {files[0].name}."
                    raise GisError(file.name, problem, "Merge the rasters into one, in a GIS or with gdalwarp.")
                boxes.append((row, column, row + dataset.height, column + dataset.width))
        self._boxes = np.array(boxes)
        self._extent = np.array([*self._boxes[:, :2].min(axis=0), *self._boxes[:, 2:].max(axis=0)])
        self.to_own = None if self._crs is working else Transformer.from_crs(working, self._crs, always_xy=True)
        row, column = (self._extent[:2] + self._extent[2:]) / 2
        corners = self._in_working(np.array([row, row, row + 1]), np.array([column, column + 1, column]))
        self.cell_m = float(np.sqrt(abs(np.linalg.det(corners[1:] - corners[0]))))
        self.bounds = self._bounds(self._extent)
        if not (np.isfinite(self.bounds).all() and self.cell_m > 0):
            problem = f"The raster lies outside the area that {working.name} can show."
            raise GisError(files[0].name, problem, "Check this input's `crs`, and the project's.")
        if self.to_own is not None:
            # Points are projected to the raster's CRS, so that its cells need no resampling.
            note_shift(self._name, working, self._crs.to_2d(), self._in_working(*_lattice(self._extent).T))

    def check_scale(self) -> None:
        """Refuse a working CRS that would distort rivers derived from these cells."""
        check_scale(self._name, self._working, self._in_working(*_lattice(self._extent).T))

    def _in_working(self, row: np.ndarray, column: np.ndarray) -> np.ndarray:
        x, y = self._transform @ (column, row)
        return np.column_stack((x, y) if self.to_own is None else self.to_own.transform(x, y, direction="INVERSE"))

    def _bounds(self, box: np.ndarray) -> np.ndarray:
        xy = self._in_working(*_lattice(box).T)
        return np.array([*xy.min(axis=0), *xy.max(axis=0)])

    def _box_around(self, xy: np.ndarray) -> np.ndarray:
        cells = np.column_stack(Grid(np.empty(0), self._transform).cells(xy[np.isfinite(xy).all(axis=1)]))
        low, high = self._extent[:2], self._extent[2:]
        first = np.clip(np.floor(cells.min(axis=0, initial=np.inf)) - 1, low, high)
        return np.array([*first, *np.clip(np.ceil(cells.max(axis=0, initial=-np.inf)) + 1, first, high)], dtype=int)

    def _read(self, box: np.ndarray) -> Grid:
        self._check_size(*(box[2:] - box[:2]))
        values = np.full(box[2:] - box[:2], np.nan, dtype=np.float32)
        first, last = np.maximum(self._boxes[:, :2], box[:2]), np.minimum(self._boxes[:, 2:], box[2:])
        for tile in np.flatnonzero((first < last).all(axis=1)):
            (top, left), (bottom, right), corner = first[tile], last[tile], self._boxes[tile]
            with _opened(self._files[tile]) as dataset:
                for row in range(top, bottom, 1024):  # in bands, so that no second copy of the whole is made
                    window = Window(left - corner[1], row - corner[0], right - left, min(1024, bottom - row))
                    cells = dataset.read(1, window=window, masked=True).astype(np.float64).filled(np.nan)
                    part = values[row - box[0] :, left - box[1] :][: cells.shape[0], : cells.shape[1]]
                    np.copyto(part, self._decode(cells, dataset, self._files[tile]), where=np.isnan(part))
        return Grid(values, self._transform @ Affine.translation(box[1], box[0]))

    def _check_size(self, rows: int, columns: int) -> None:
        if (cells := int(rows) * int(columns)) > MOST_CELLS_AT_ONCE:
            problem = (
                f"Routing water over the terrain model needs {cells:,} cells at once, and the limit is "
                f"{MOST_CELLS_AT_ONCE:,}."
            )
            raise GisError(self._name, problem, "Resample it to larger cells, or cut it down to your catchments.")

    def _box_within(self, bounds: np.ndarray | None) -> np.ndarray:
        if bounds is None:
            return self._extent
        xy = _lattice(bounds)
        return self._box_around(xy if self.to_own is None else np.column_stack(self.to_own.transform(*xy.T)))

    def check_routable(self, bounds: np.ndarray | None) -> None:
        """Refuse, before any cell is read, an area that `projected` could not hold."""
        box = self._box_within(bounds)
        self._check_size(*(box[2:] - box[:2]))

    def around(self, xy: np.ndarray) -> Grid:
        return self._read(self._box_around(xy))

    def projected(self, bounds: np.ndarray | None) -> Grid:
        box = self._box_within(bounds)
        own = self._read(box)
        if self.to_own is None or not own.values.size:
            return own
        west, south, east, north = self._bounds(box)
        shape = int(np.ceil((north - south) / self.cell_m)), int(np.ceil((east - west) / self.cell_m))
        self._check_size(*shape)
        grid = Grid(np.full(shape, np.nan, dtype=np.float32), Affine(self.cell_m, 0, west, 0, -self.cell_m, north))
        reproject(
            own.values,
            grid.values,
            src_transform=own.transform,
            src_crs=self._crs.to_wkt(),
            src_nodata=np.nan,
            dst_transform=grid.transform,
            dst_crs=self._working.to_wkt(),
            dst_nodata=np.nan,
            resampling=Resampling.bilinear,
        )
        return grid


def _lattice(box: np.ndarray) -> np.ndarray:
    """A lattice of points over a box. Its sides curve in another CRS, so its corners alone would not bound it."""
    across = np.meshgrid(np.linspace(box[0], box[2], 21), np.linspace(box[1], box[3], 21))
    return np.column_stack([axis.ravel() for axis in across])


def _check_header(dataset: DatasetReader, file: GisFile) -> None:
    if dataset.width * dataset.height > MOST_CELLS:
        problem = f"The raster has {dataset.width * dataset.height:,} cells, and the limit is {MOST_CELLS:,}."
        raise GisError(file.name, problem, "Resample it to larger cells, or cut it down to your catchments.")
    if not dataset.count or [band.name for band in dataset.colorinterp[:3]] == ["red", "green", "blue"]:
        raise GisError(
            file.name, "The file is a picture or a collection, not a grid of values.", "Supply a one-band raster."
        )
    if dataset.transform.is_identity or dataset.transform.is_degenerate:
        raise GisError(file.name, "The raster does not say where its cells are.", "Supply it with its georeferencing.")
    if np.prod(dataset.block_shapes[0], dtype=float) > MOST_CELLS_AT_ONCE:
        raise GisError(
            file.name, "The raster is stored as one block, too large to read.", "Save it as a tiled GeoTIFF."
        )
