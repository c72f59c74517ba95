"""Eastings and northings, degrees and grid references to x and y in the working CRS."""

import re
from typing import Any

import numpy as np
import pandas as pd

from salmostat.core.names import quote
from salmostat.core.problems import Problems
from salmostat.inputs.table.rows import reject
from salmostat.inputs.text.numbers import read_degrees
from salmostat.project.datum import note_shift
from salmostat.schema.inputs.limits import UnreadableError
from salmostat.schema.inputs.spec import Column

COORDINATES = (
    Column("x", "number", "Easting, in the input's CRS.", required=False, aliases=("easting", "eastings")),
    Column("y", "number", "Northing, in the input's CRS.", required=False, aliases=("northing", "northings")),
    Column(
        "longitude",
        "degrees",
        "Degrees east.",
        required=False,
        minimum=-180,
        maximum=180,
        aliases=("lon", "long", "lng"),
    ),
    Column("latitude", "degrees", "Degrees north.", required=False, minimum=-90, maximum=90, aliases=("lat",)),
    Column(
        "grid_ref",
        "text",
        "An Ordnance Survey grid reference.",
        required=False,
        aliases=("ngr", "grid reference", "os grid ref", "os grid reference"),
    ),
    Column("position", "text", "Latitude, then longitude, as in N56 40.8 W4 20.5.", required=False),
)
_NATIONAL_GRID, _DEGREES = "EPSG:27700", "EPSG:4326"
_MARGIN = 10  # degrees beyond the area that a CRS is meant for


def locate(table: pd.DataFrame, stated: str | None, working: str, problems: Problems) -> pd.DataFrame:
    """Replace the coordinate columns by x and y. Each row uses the first form that it has."""
    points = np.full((len(table), 2), np.nan)
    for first, second in (("x", "y"), ("longitude", "latitude")):
        if first not in table and second not in table:
            continue
        pair = _complete(table, first, second, problems)
        wanted = np.isnan(points[:, 0]) & ~np.isnan(pair[:, 0])
        if wanted.any():
            crs = _crs_of(first, pair[wanted], stated, working)
            points[wanted] = _project(pair[wanted], crs, working, table[wanted], first, problems)
    if "grid_ref" in table:
        wanted = np.isnan(points[:, 0]) & table["grid_ref"].notna().to_numpy()
        if wanted.any():
            corners = _grid_corners(table, wanted, problems)
            points[wanted] = _project(corners, _NATIONAL_GRID, working, table[wanted], "grid_ref", problems)
    if "position" in table:
        wanted = np.isnan(points[:, 0]) & table["position"].str.contains("[0-9]").to_numpy()
        if wanted.any():
            pair = np.array([_position(text) for text in table["position"][wanted]])
            unread = table[wanted][np.isnan(pair[:, 0])]
            found = [f"{quote(text)} is not a latitude and a longitude." for text in unread["position"]]
            problems.add_rows("warning", unread, found, "It was taken as missing.", "position")
            points[wanted] = _project(pair, _DEGREES, working, table[wanted], "position", problems)
    lost = np.isinf(points).any(axis=1)
    reject(table, lost, f"The position cannot be converted to {working}.", "Correct it, or set `crs`.", "", problems)
    points[lost] = np.nan
    kept = table.drop(columns=[column.name for column in COORDINATES], errors="ignore")
    return kept.assign(x=points[:, 0], y=points[:, 1])


def _complete(table: pd.DataFrame, first: str, second: str, problems: Problems) -> np.ndarray:
    pair = table.reindex(columns=[first, second]).to_numpy(dtype=float, copy=True)
    half, origin = np.isnan(pair).sum(axis=1) == 1, (pair == 0).all(axis=1)
    action = "It was taken as missing."
    problems.add_rows(
        "warning", table[half & ~table["_bad"]], f"The position lacks {first} or {second}.", action, first
    )
    problems.add_rows("warning", table[origin], "The position is 0, 0.", action, first)
    pair[half | origin] = np.nan
    return pair


def _position(text: str) -> tuple[float, float]:
    for form in (r"([NS].+?),? ?([EW].+)", r"(.+?[NS]),? ?(.+[EW])", r"(-?\d+\.\d+)[,;]? (-?\d+\.\d+)"):
        if len(text) < 60 and (match := re.fullmatch(form, text.upper())):
            north, east = map(read_degrees, match.groups())
            if north is not None and east is not None and abs(north) <= 90 and abs(east) <= 180:
                return east, north
    return np.nan, np.nan


def _crs_of(first: str, pair: np.ndarray, stated: str | None, working: str) -> str:
    if first == "longitude":
        return stated if stated and _parse(stated).is_geographic else _DEGREES
    if not stated and (np.abs(pair) <= (180, 90)).all() and (pair % 1).any():
        raise UnreadableError(
            f"x and y look like degrees, such as {pair[0, 0]:g}, {pair[0, 1]:g}, and not metres.",
            f"Set `crs: {_DEGREES}` for this input if they are, or `crs: {working}` if not.",
            column="x",
        )
    return stated or working


def _parse(crs: str) -> Any:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return CRS.from_user_input(crs)
    except CRSError:
        raise UnreadableError(f"{quote(crs)} is not a known CRS.", "Set `crs` to a code such as EPSG:27700.") from None


def _project(pair: np.ndarray, crs: str, working: str, rows: pd.DataFrame, column: str, problems: Problems) -> Any:
    if crs == working:
        return pair
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    source, target = _parse(crs), _parse(working)
    try:
        transformer = Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        raise UnreadableError(
            f"{quote(crs)} cannot be converted to {working}.", "Check this input's `crs`, and the project's."
        ) from None
    if source.is_geographic and (area := target.area_of_use) and area.west < area.east:
        low, high = (area.west - _MARGIN, area.south - _MARGIN), (area.east + _MARGIN, area.north + _MARGIN)
        problems.add_rows(
            "warning",
            rows[((pair < low) | (pair > high)).any(axis=1)],
            f"The position is far outside the area that {working} is meant for, so distances will be distorted.",
            "It was used. Check for swapped columns or a lost minus sign, or set the project's `crs`.",
            column,
        )
    note_shift(rows["source_file"].iloc[0], source, target, pair)
    points = np.column_stack(transformer.transform(pair[:, 0].tolist(), pair[:, 1].tolist()))
    # To the millimetre, as the last digits differ between builds of the projection library.
    return np.where(np.isnan(pair), np.nan, points.round(3))


def _grid_corners(table: pd.DataFrame, wanted: np.ndarray, problems: Problems) -> np.ndarray:
    """The south-west corner of each square, which is how a reference is written as an easting and a northing."""
    from osbng import BNGReference
    from osbng.errors import BNGReferenceError

    def corner(text: str) -> tuple[float, float]:
        try:
            return BNGReference(text.replace(" ", "").upper()).bng_to_xy(position="lower-left")
        except (BNGReferenceError, LookupError, ValueError):
            return np.nan, np.nan

    codes, texts = pd.factorize(table["grid_ref"][wanted])
    corners = np.array([corner(text) for text in texts], dtype=float)[codes]
    bad = wanted.copy()
    bad[wanted] = np.isnan(corners[:, 0])
    found = [f"{quote(text)} is not an Ordnance Survey grid reference." for text in table["grid_ref"][bad]]
    reject(
        table, bad, found, "Write two letters and an even number of digits, as in NN 9137 5913.", "grid_ref", problems
    )
    return corners
