"""The one place that opens a vector file, for table inputs and GIS inputs alike, and turns its attributes to text."""

import glob
import re
import shutil
import tempfile
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from salmostat.core.names import listing
from salmostat.core.problems import Problems
from salmostat.inputs.forms.pointers import LOCAL_ONLY, PointerError, refuse_pointer
from salmostat.inputs.forms.workbook import cell_text, damaged
from salmostat.inputs.text.encoding import shapefile_encoding
from salmostat.schema.config.source import Source
from salmostat.schema.inputs.limits import UnreadableError, check_shape

GEOPARQUET = (".parquet", ".geoparquet")
# Formats whose features are in other files. Those that could reach a server are refused before they are opened.
_POINTER_DRIVERS = {"OGR_VRT", "GDALG", "PDS4", "OGR_PDS"}
_URL_MARKS = re.compile("[!;]")
_LINKED_TABLE = re.compile(r"(?i)\busing\W+virtual(shape|text|dbf|xl|geojson|ogr)")


def read_features(
    path: Path,
    file: str,
    source: Source,
    choose: Callable[[dict[str, str | None]], str],
    check_size: Callable[[int, int], None],
    problems: Problems,
) -> pd.DataFrame:
    """A layer's features, with their geometry if they have any.

    `choose` picks a layer, given each one's type of geometry. `check_size` sees its numbers of features and of
    attributes before any is read.
    """
    with _plainly_named(path) as plain:
        return _read_features(plain, file, source, choose, check_size, problems)


@contextmanager
def _plainly_named(path: Path) -> Iterator[Path]:
    """The file and its sidecars under a path that pyogrio will not take for a URL, and cut at a `!` or a `;`."""
    if not (_URL_MARKS.search(path.name) or "!" in str(path)):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="salmostat-") as folder:
        for own in {path, *path.parent.glob(f"{glob.escape(path.stem)}.*")}:
            link = Path(folder, _URL_MARKS.sub("_", own.name))
            try:
                link.symlink_to(own.absolute(), own.is_dir())
            except OSError:  # Windows lets few users make links
                (shutil.copytree if own.is_dir() else shutil.copyfile)(own, link)
        yield Path(folder, _URL_MARKS.sub("_", path.name))


def _read_features(
    path: Path,
    file: str,
    source: Source,
    choose: Callable[[dict[str, str | None]], str],
    check_size: Callable[[int, int], None],
    problems: Problems,
) -> pd.DataFrame:
    import geopandas as gpd
    import pyogrio
    from shapely.errors import GEOSException

    pyogrio.set_gdal_config_options(LOCAL_ONLY)
    try:
        refuse_pointer(path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about dropped Z and M values, and shapes that are repaired later
            if path.suffix.lower() in GEOPARQUET:
                return gpd.read_parquet(path)
            layer = choose(dict(pyogrio.list_layers(path).tolist()))
            encoding = shapefile_encoding(path, source.encoding, file, problems)
            info = pyogrio.read_info(path, layer=layer, encoding=encoding)
            if info["driver"] in _POINTER_DRIVERS or (info["driver"] in ("GPKG", "SQLite") and _is_linked(path, layer)):
                raise PointerError
            check_size(info["features"], len(info["fields"]))
            return pyogrio.read_dataframe(path, layer=layer, encoding=encoding, force_2d=True, on_invalid="ignore")
    except UnicodeError as error:
        problem = "The file's text is not in the encoding that it declares."
        raise UnreadableError(problem, "Give this input an `encoding`, such as cp1252.") from error
    # pyogrio's own errors are kinds of RuntimeError.
    except (RuntimeError, OSError, ValueError, LookupError, GEOSException, zipfile.BadZipFile) as error:
        raise unreadable(path, error) from error


def _is_linked(path: Path, layer: str) -> bool:
    """Whether a database's layer is a link to another file, or a view that may depend on such a link."""
    import pyogrio

    tables = pyogrio.read_dataframe(path, sql="SELECT name, type, sql FROM sqlite_master WHERE sql IS NOT NULL")
    linked = tables["sql"].map(_LINKED_TABLE.search).notna()
    own = tables.loc[~linked & (tables["type"] == "table"), "name"]
    return bool(linked.any()) and layer.lower() not in set(own.str.lower())


def unreadable(path: Path, error: Exception) -> UnreadableError:
    """The error for a file that GDAL refuses."""
    reason = str(error).replace(str(path), path.name).partition("; It might help")[0].rstrip(". ")
    remedy = "Check that it opens in a GIS, and save it again as a GeoPackage or a GeoTIFF."
    if path.suffix.lower() == ".shp":
        remedy = "A shapefile needs its .shx and .dbf files beside it. " + remedy
    return UnreadableError(f"The file cannot be read: {reason}.", remedy)


def text_fields(attributes: pd.DataFrame) -> frozenset[int]:
    """The positions of the attributes that are not stored as numbers."""
    return frozenset(at for at, dtype in enumerate(attributes.dtypes) if not pd.api.types.is_numeric_dtype(dtype))


def as_text(values: pd.Series) -> pd.Series:
    """An attribute as the text that a CSV would hold. A number gets the fewest digits that give it back exactly."""
    if values.dtype.kind == "f":
        numbers = values.to_numpy(na_value=np.nan)
        # Many formats store a code as 12.0.
        whole = (np.abs(numbers) < 2**63) & (np.trunc(numbers) == numbers)
        codes = pa.array(np.where(whole, numbers, 0).astype("int64")).cast("string")
        digits = pa.array(numbers, from_pandas=True).cast("string")
        values = pd.Series(pd.array(pc.if_else(whole, codes, digits), "str"), values.index)
    elif values.dtype.kind in "iu":
        values = pd.Series(pd.array(pa.array(values).cast("string"), "str"), values.index)
    elif values.dtype != "str":
        values = values.astype(object).map(cell_text, na_action="ignore")
    return values.astype("str").fillna("")


def point_table(path: Path, file: str, source: Source, problems: Problems) -> tuple[pd.DataFrame, str | None]:
    """The attributes of a layer that is a table input, with `x` and `y` if it holds points; and its CRS."""

    def choose(layers: dict[str, str | None]) -> str:
        if source.layer not in layers and (source.layer or len(layers) != 1):
            raise UnreadableError(f"The file has the layers {listing(layers)}.", "Set `layer` to one of them.")
        return source.layer or next(iter(layers))

    with damaged("GIS file"):
        table = read_features(path, file, source, choose, check_shape, problems)
        if "geometry" not in table:
            return table, None
        points, table = table.geometry, table.drop(columns="geometry")
        if not set(points.geom_type.dropna()) <= {"Point", "MultiPoint"}:
            return table, None
        table = table.drop(columns=[name for name in table if name.lower() in ("x", "y")])
        centres = points.representative_point()
        return table.assign(x=centres.x, y=centres.y), points.crs.srs if points.crs else None
