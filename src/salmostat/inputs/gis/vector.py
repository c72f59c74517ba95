"""Vector files to tables with our column names, typed and checked, and geometry in the working CRS."""

import warnings
from collections.abc import Callable
from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from salmostat.core.problems import Problems
from salmostat.inputs.forms.layer import GEOPARQUET, read_features
from salmostat.inputs.gis.attributes import read_attributes
from salmostat.inputs.gis.files import GisError, GisFile, crs_of, reading, report_unused_keys
from salmostat.project.datum import note_shift
from salmostat.schema.inputs.limits import UnreadableError
from salmostat.schema.inputs.spec import InputSpec

MOST_FEATURES = 10_000_000
DIMENSIONS = {"points": 0, "lines": 1, "polygons": 2}
_TYPE_WORDS = {"points": "Point", "lines": "Line", "polygons": "Polygon"}
# The keys of a source that act on attributes and coordinates, in whatever file they are.
MAPPING_KEYS = ("crs", "decimal", "columns", "values", "constants", "multiply", "add", "keep")
# Filters a file's checked features, given all the attributes that the file has.
Sift = Callable[[gpd.GeoDataFrame, pd.DataFrame, GisFile, Problems], gpd.GeoDataFrame]


def _choose_layer(file: GisFile, shape: str, input_name: str, kinds: dict[str, str | None]) -> str:
    layers = {name: kind for name, kind in kinds.items() if kind}
    if not layers:
        raise GisError(file.name, "The file has no geometry.", f"Supply a GIS layer of {shape}.")
    fitting = [name for name, kind in layers.items() if _TYPE_WORDS[shape] in kind] if len(layers) > 1 else list(layers)
    if file.source.layer in layers:
        return str(file.source.layer)
    if file.source.layer is None and (len(fitting) == 1 or input_name in fitting):
        return input_name if input_name in fitting else fitting[0]
    problem = (
        f"The file has no layer '{file.source.layer}'." if file.source.layer else f"The file has {len(layers)} layers."
    )
    raise GisError(file.name, problem, f"Set `layer` to one of: {', '.join(fitting or layers)}.")


def _check_size(features: int, attributes: int) -> None:
    if features > MOST_FEATURES:
        problem = f"The layer has {features:,} features, and the limit is {MOST_FEATURES:,}."
        raise UnreadableError(problem, "Cut it down to your catchments.")


def _read_features(file: GisFile, shape: str, input_name: str, problems: Problems) -> gpd.GeoDataFrame:
    if file.path.suffix.lower() in GEOPARQUET:
        report_unused_keys(file, MAPPING_KEYS, "a GeoParquet layer", problems)
    else:
        report_unused_keys(file, (*MAPPING_KEYS, "layer", "encoding"), "a GIS layer", problems)
    choose = partial(_choose_layer, file, shape, input_name)
    with reading(file):
        return read_features(file.path, file.name, file.source, choose, _check_size, problems)


def _of_dimension(geometry: np.ndarray, dimension: int) -> np.ndarray:
    """Each geometry less any parts of another dimension; None where nothing is left."""
    geometry = geometry.copy()
    gather = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)[dimension]
    for row in np.flatnonzero(shapely.get_type_id(geometry) == shapely.GeometryType.GEOMETRYCOLLECTION):
        parts = shapely.get_parts(shapely.get_parts(geometry[row]))
        parts = parts[shapely.get_dimensions(parts) == dimension]
        geometry[row] = gather(parts) if len(parts) else None
    usable = (shapely.get_dimensions(geometry) == dimension) & ~shapely.is_empty(geometry)
    geometry[~usable | ((dimension > 0) & (shapely.length(geometry) == 0))] = None
    return geometry


def _checked_shapes(table: gpd.GeoDataFrame, file: GisFile, shape: str, problems: Problems) -> gpd.GeoDataFrame:
    geometry = _of_dimension(table.geometry.to_numpy(), DIMENSIONS[shape])
    if shapely.is_missing(geometry).all():
        kinds = " and ".join(sorted(set(table.geom_type.dropna()))) or "no"
        raise GisError(
            file.name, f"The layer has {kinds} features, but {shape} are needed.", "Check its `path` and `layer`."
        )
    xy, row = shapely.get_coordinates(geometry, return_index=True)
    lost = np.unique(row[~(np.abs(xy) < 1e9).all(axis=1)])
    if 2 * len(lost) > len(table):
        problem = f"The layer lies outside the area that {table.crs.name} can show."
        raise GisError(file.name, problem, "Check this input's `crs` and the project's, and look for swapped axes.")
    geometry[lost] = None
    if shape == "polygons":
        invalid = ~shapely.is_valid(geometry) & ~shapely.is_missing(geometry)
        geometry[invalid] = _of_dimension(shapely.make_valid(geometry[invalid], method="structure"), 2)
        problems.add_rows("note", table[invalid], "The outline of this feature crosses itself.", "It was repaired.")
    missing = shapely.is_missing(geometry)
    problems.add_rows("warning", table[missing], f"This feature has no usable {shape[:-1]}.", "It was left out.")
    return table.set_geometry(gpd.array.from_shapely(geometry, crs=table.crs))[~missing]


def read_vector(
    file: GisFile, spec: InputSpec, shape: str, working: CRS, problems: Problems, sift: Sift | None = None
) -> gpd.GeoDataFrame:
    """One file of `points`, `lines` or `polygons`. A feature's `source_line` is its number in the layer, from 1."""
    features = _read_features(file, shape, spec.name, problems)
    if features.empty:
        raise GisError(file.name, "The layer has no features.", "Check its `path` and `layer`, or remove the input.")
    file = file._replace(source=file.source.model_copy(update={"counts": None, "per_fish": False}))  # reported above
    attributes = pd.DataFrame(features.drop(columns=features.geometry.name)).reset_index(drop=True)
    table = read_attributes(attributes, file, spec, problems)
    geometry = gpd.GeoSeries(shapely.force_2d(features.geometry.to_numpy()[table.index]), index=table.index)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # of bounds when there is no geometry, which is reported below
        bounds = np.nan_to_num(geometry.total_bounds)
    crs = crs_of(file, features.crs, bounds, working, problems)
    geometry = geometry.set_crs(crs)
    if crs is not working:
        note_shift(file.name, crs, working, shapely.get_coordinates(geometry.to_numpy()))
        geometry = geometry.to_crs(working)
    layer = _checked_shapes(gpd.GeoDataFrame(table, geometry=geometry), file, shape, problems)
    return sift(layer, attributes, file, problems) if sift else layer
