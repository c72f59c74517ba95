"""The terrain model and the land cover of a project. A reader gives None when the project lacks its input."""

from pathlib import Path

import numpy as np
import pandas as pd
from pyproj import CRS
from rasterio.io import DatasetReader

from salmostat.core.names import nearest
from salmostat.core.problems import Problems
from salmostat.inputs.gis.files import GisError, GisFile, gis_files, working_crs
from salmostat.inputs.gis.raster import Mosaic, as_metres, check_height_keys, check_keys, is_raster
from salmostat.inputs.gis.vector import read_vector
from salmostat.rivers.land_cover import OTHER, LandCover
from salmostat.schema.config.model import Config
from salmostat.schema.config.source import Source
from salmostat.schema.inputs import SPECS
from salmostat.schema.inputs.rivers import COVERS

_CODES = {name: code for code, name in enumerate((*COVERS, "other"))}
_SPELLINGS = {"coniferous": "conifer", "conifers": "conifer", "broadleaved": "deciduous", "broadleaf": "deciduous"}


def read_terrain(config: Config, root: Path, problems: Problems) -> Mosaic | None:
    """The terrain model, in metres. No cell is read until it is needed."""
    if "elevation" not in config.inputs:
        return None
    files = []
    for source in config.inputs["elevation"]:
        tiles = gis_files([source], root)
        check_height_keys(tiles[0], problems)
        files += tiles
    return Mosaic(files, as_metres, working_crs(config.crs), problems)


def _covers_named(source: Source) -> set[str]:
    named = {*source.values.get("cover", {}).values(), *filter(None, [source.constants.get("cover")])}
    for name in sorted(named):
        if name.lower() not in _CODES:
            raise GisError(source.path, f"'{name}' is not a kind of land cover.", nearest(name, list(_CODES)), "cover")
    return {name.lower() for name in named}


def _cover_raster(files: list[GisFile], crs: CRS, problems: Problems) -> Mosaic:
    source = files[0].source
    try:
        meanings = {float(code): _CODES[name.lower()] for code, name in source.values.get("cover", {}).items()}
    except ValueError:
        meanings = {}
    only = source.constants.get("cover")
    if not meanings and not only:
        remedy = "List them by number, as in `values: {cover: {42: conifer, 41: deciduous, 43: mixed, 22: urban}}`."
        raise GisError(files[0].name, "The config does not say what the raster's codes mean.", remedy, "cover")
    check_keys(files[0], ["values.cover" if meanings else "constants.cover"], "this land cover raster", problems)

    def decode(cells: np.ndarray, dataset: DatasetReader, file: GisFile) -> np.ndarray:
        if only and not meanings:  # a mask, which often stores the land outside it as no data
            return np.where(cells > 0, _CODES[only.lower()], OTHER)
        codes = np.where(np.isnan(cells), np.nan, OTHER)
        for number, code in meanings.items():
            codes[cells == number] = code
        return codes

    return Mosaic(files, decode, crs, problems)


def _cover_polygons(file: GisFile, crs: CRS, problems: Problems) -> pd.DataFrame:
    table = read_vector(file, SPECS["land_cover"], "polygons", crs, problems)
    code = table["cover"].str.lower().replace(_SPELLINGS).map(_CODES)
    unknown = ", ".join(sorted(table.loc[code.isna(), "cover"].dropna().unique())[:20])
    remedy = "If any is conifer, deciduous, mixed or urban, say so with `values: {cover: ...}`."
    if code.isna().all():
        raise GisError(file.name, f"None of the file's kinds of cover is known: {unknown}.", remedy, "cover")
    if unknown:
        problems.add("note", f"These count as other land: {unknown}.", remedy, file.name, column="cover")
    return pd.DataFrame({"geometry": table.geometry.to_numpy(), "code": code.to_numpy()})[code.to_numpy() < OTHER]


def read_land_cover(config: Config, root: Path, problems: Problems) -> LandCover | None:
    """The land cover. A class of cover that no layer names is treated as unknown, not as absent."""
    if "land_cover" not in config.inputs:
        return None
    crs = working_crs(config.crs)
    rasters, tables, mapped = [], [pd.DataFrame({"geometry": np.empty(0, dtype=object), "code": 0})], set()
    for source in config.inputs["land_cover"]:
        files = gis_files([source], root)
        mapped |= _covers_named(source) or set(COVERS)
        if is_raster(files[0]):
            rasters.append(_cover_raster(files, crs, problems))
        else:
            tables += [_cover_polygons(file, crs, problems) for file in files]
    polygons = pd.concat(tables)
    codes = polygons["code"].to_numpy(dtype=int)
    names = [name for code, name in enumerate(COVERS) if name in mapped or code in codes]
    if not names:
        raise GisError(
            files[0].name, "The land cover names only other land.", f"Name at least one of {', '.join(COVERS)}."
        )
    return LandCover(rasters, polygons["geometry"].to_numpy(), codes, names)
