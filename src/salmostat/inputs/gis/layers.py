"""Each GIS input of a project, read and checked. A reader gives None when the project lacks its input."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from salmostat.core.problem_text import under_own_headers
from salmostat.core.problems import Problems
from salmostat.inputs.gis.files import GisError, GisFile, check_scale, gis_files, report_unused_keys, working_crs
from salmostat.inputs.gis.line_kinds import NO, YES, lake_lines, only_rivers
from salmostat.inputs.gis.vector import MAPPING_KEYS, Sift, read_vector
from salmostat.inputs.load import read_sources
from salmostat.inputs.table.rows import join_spellings
from salmostat.rivers.covariates import COVARIATES
from salmostat.rivers.network import benchmark_columns
from salmostat.schema.config.model import Config
from salmostat.schema.config.source import Source
from salmostat.schema.inputs import SPECS

_TEXTS, _WORKBOOKS = (".csv", ".tsv", ".txt"), (".xlsx", ".xls", ".ods")
# The names of other columns in the tables that gain a column for each scale.
_NOT_SCALES = (
    *COVARIATES,
    *("site", "x", "y", "edge", "node", "snap_m", "snap_status", "river_x", "river_y", "national", "lake", "exclusion"),
    *("row", "start_m", "end_m", "year", "length_km", "status", "area", "geometry"),
)


def read_layer(name: str, shape: str, config: Config, root: Path, problems: Problems) -> gpd.GeoDataFrame | None:
    """All the files of a vector input, as one table."""
    if name not in config.inputs:
        return None
    return _years_in_order(_features(config.inputs[name], name, shape, config, root, problems), problems)


def _features(
    sources: list[Source],
    name: str,
    shape: str,
    config: Config,
    root: Path,
    problems: Problems,
    sift: Sift | None = None,
) -> gpd.GeoDataFrame:
    spec, crs = SPECS[name.partition(".")[0]], working_crs(config.crs)
    layers = [read_vector(file, spec, shape, crs, problems, sift) for file in gis_files(sources, root)]
    table = pd.concat(layers, ignore_index=True)
    # The names of lines are not joined: they are often codes in which case matters.
    for column in table.columns.intersection(["name", "stratum"]):
        join_spellings(table, column, {}, problems)
    return table


def _years_in_order(table: gpd.GeoDataFrame, problems: Problems) -> gpd.GeoDataFrame:
    if "first_year" not in table:
        return table
    backwards = (table["last_year"] < table["first_year"]).fillna(False)
    problems.add_rows("error", table[backwards], "The last year is before the first.", "Swap them.", "last_year")
    return table[~backwards].reset_index(drop=True)


def read_network(config: Config, root: Path, problems: Problems) -> gpd.GeoDataFrame | None:
    """The river lines, each with a name."""
    if "network" not in config.inputs:
        return None
    sift = partial(only_rivers, has_lakes="lakes" in config.inputs)
    lines = _features(config.inputs["network"], "network", "lines", config, root, problems, sift)
    for file, geometry in lines.geometry.groupby(lines["source_file"], sort=False):
        check_scale(str(file), lines.crs, shapely.get_coordinates(geometry.to_numpy()))
    unnamed = lines["edge"].isna()
    if not unnamed.all():
        problems.add_rows("note", lines[unnamed], "The line has no name.", "Its number was used.", "edge")
        again = lines[lines["edge"].duplicated() & ~unnamed].drop_duplicates("edge")
        texts = [f"More than one line is named {name}." for name in again["edge"]]
        problems.add_rows("note", again, texts, "They were numbered _1, _2 and so on.", "edge")
    numbers = lines["source_line"] if lines["source_file"].nunique() == 1 else pd.Series(lines.index + 1)
    lines = lines.assign(edge=lines["edge"].fillna(numbers.astype("str")))

    no_area = lines["local_area"].isna() & lines["uca"].isna()
    if "elevation" not in config.inputs and lines["local_area"].notna().any():
        action = "It was taken as 0, so catchment areas from here down may be a little small."
        problems.add_rows("warning", lines[no_area], "The line has no local area.", action, "local_area")
        lines.loc[no_area, "local_area"] = 0.0
    empty = [name for name in ("river", "stratum", "width", *benchmark_columns(lines)) if lines[name].isna().all()]
    return lines.drop(columns=empty).assign(lake=lake_lines(lines, problems))


def read_boundaries(config: Config, root: Path, problems: Problems) -> gpd.GeoDataFrame | None:
    """Every boundary layer in one table, with its `scale`."""
    layers = []
    for key in sorted(name for name in config.inputs if name.startswith("boundaries.")):
        scale = key.partition(".")[2]
        if scale in _NOT_SCALES or not re.fullmatch(r"[a-z][a-z0-9_]*", scale):
            remedy = "Give it a name of its own in lower-case letters and underscores, such as `fishery_district`."
            raise GisError("config/config.yaml", f"A boundary layer cannot be called '{scale}'.", remedy)
        areas = read_layer(key, "polygons", config, root, problems)
        assert areas is not None
        unnamed = areas["name"].isna()
        problems.add_rows("warning", areas[unnamed], "The area has no name.", "It was left out.", "name")
        if scale != "stratum":
            dated = areas.dropna(subset=["first_year", "last_year"], how="all").drop_duplicates("source_file")
            problem = f"Only strata may have a `first_year` or a `last_year`, and this layer is {scale}."
            problems.add_rows("warning", dated, problem, "Its outlines were used for every year.", "first_year")
        layers.append(areas[~unnamed].assign(scale=scale))
    return pd.concat(layers, ignore_index=True) if layers else None


def _barrier_table(source: Source, config: Config, root: Path, problems: Problems) -> pd.DataFrame:
    spec, found = replace(SPECS["barriers"], located=True), Problems()
    table = read_sources(spec, [source], config, root, found)[spec.name]
    headers = table.attrs.pop("headers")
    problems.extend(under_own_headers(found, [headers]))
    # A workbook is known by its content, and exports called .xls are often text.
    keys = ["encoding"] if Path(source.path).suffix.lower() in _TEXTS else ["encoding", "sheet"]
    for name in list(headers)[:1]:
        report_unused_keys(GisFile(root / name, name, source), [*MAPPING_KEYS, *keys], "a table of barriers", problems)
    return table


def _barrier_points(source: Source, config: Config, root: Path, problems: Problems) -> pd.DataFrame:
    if Path(source.path).suffix.lower() in (*_TEXTS, *_WORKBOOKS):
        return _barrier_table(source, config, root, problems)
    points = _features([source], "barriers", "points", config, root, problems).explode()
    return pd.DataFrame(points.drop(columns="geometry")).assign(x=points.geometry.x.array, y=points.geometry.y.array)


def read_barriers(config: Config, root: Path, problems: Problems) -> pd.DataFrame | None:
    """The barriers: name, x, y, passable (true or false), first_year, last_year and their source."""
    if "barriers" not in config.inputs:
        return None
    parts = [_barrier_points(source, config, root, problems) for source in config.inputs["barriers"]]
    barriers = _years_in_order(pd.concat(parts, ignore_index=True), problems)
    unplaced = barriers["x"].isna()
    problems.add_rows("warning", barriers[unplaced], "The barrier has no coordinates.", "It was left out.", "x")
    said = barriers["passable"].str.lower()
    passable = said.isin([*YES, "passable"])
    unclear = said.notna() & ~passable & ~said.isin([*NO, "impassable"])
    texts = [f"'{value}' is neither yes nor no." for value in barriers.loc[unclear, "passable"]]
    remedy = "Say which it means with `values: {passable: ...}`."
    problems.add_rows("error", barriers[unclear], texts, remedy, "passable")
    names = np.where(barriers["name"].isna(), barriers["source_line"].astype("str"), barriers["name"])
    return barriers.assign(name=pd.array(names, dtype="str"), passable=passable)[~unclear & ~unplaced].reset_index(
        drop=True
    )
