"""Whether the working CRS gives true lengths where the data lie, and which CRS would."""

import numpy as np
from pyproj import CRS, Transformer

MOST_ERROR = 0.01
_STEP_M, _SAMPLE = 100, 500
_BRITAIN = (-8.7, 49.8, 1.9, 61)


def _degrees(crs: CRS) -> Transformer:
    """A transformer to longitude and latitude. It ignores any datum shift, which hardly changes lengths."""
    return Transformer.from_crs(crs, CRS(proj="longlat", ellps="WGS84"), always_xy=True)


def scale_errors(crs: CRS, xy: np.ndarray) -> np.ndarray:
    """At each point, map length over true length less 1, in the direction where that is farthest from 0."""
    to_degrees, globe = _degrees(crs), CRS(proj="longlat", ellps="WGS84").get_geod()
    assert globe is not None
    here, errors = to_degrees.transform(xy[:, 0], xy[:, 1]), []
    for angle in np.radians(np.arange(0, 180, 22.5)):
        there = to_degrees.transform(xy[:, 0] + _STEP_M * np.cos(angle), xy[:, 1] + _STEP_M * np.sin(angle))
        with np.errstate(divide="ignore"):
            errors.append(np.nan_to_num(_STEP_M / globe.inv(*here, *there)[2] - 1, nan=np.inf, posinf=np.inf))
    return np.array(errors)[np.abs(errors).argmax(axis=0), np.arange(len(xy))]


def local_crs(longitude: float, latitude: float) -> str:
    """The usual grid at a place: the British one, or else a UTM zone."""
    west, south, east, north = _BRITAIN
    if west <= longitude <= east and south <= latitude <= north and not (longitude < -5.4 and 51.3 < latitude < 55.4):
        return "EPSG:27700"
    return f"EPSG:{(32601 if latitude >= 0 else 32701) + int((longitude + 180) // 6) % 60}"


def _fitting_crs(longitude: np.ndarray, latitude: np.ndarray) -> str | None:
    """A CRS that is true at all these places: the usual grid, or else a projection centred on them."""
    from_first = (longitude - longitude[0] + 180) % 360 - 180  # the data may straddle 180°
    east = (longitude[0] + (from_first.min() + from_first.max()) / 2 + 180) % 360 - 180
    north = (latitude.min() + latitude.max()) / 2
    for name in (local_crs(east, north), f"+proj=laea +lat_0={north:.0f} +lon_0={east:.0f} +datum=WGS84"):
        xy = np.column_stack(_degrees(CRS(name)).transform(longitude, latitude, direction="INVERSE"))
        if np.abs(scale_errors(CRS(name), xy)).max() <= MOST_ERROR:
            return name
    return None


def distortion(crs: CRS, xy: np.ndarray) -> tuple[str, str] | None:
    """The problem and its remedy, if lengths at these points are over 1% from true."""
    xy = xy[np.r_[0 : len(xy) : len(xy) // _SAMPLE + 1, xy.argmin(axis=0), xy.argmax(axis=0)]]
    errors = scale_errors(crs, xy)
    worst = np.abs(errors).argmax()
    if abs(errors[worst]) <= MOST_ERROR:
        return None
    if not np.isfinite(errors).all():
        return (
            f"The file lies outside the area that {crs.name} can show.",
            "Check this input's `crs`, and the project's.",
        )
    longitude, latitude = _degrees(crs).transform(xy[:, 0], xy[:, 1])
    east, north = longitude[worst], latitude[worst]
    problem = (
        f"The working CRS, {crs.name}, makes lengths {abs(errors[worst]):.1%} too "
        f"{'long' if errors[worst] > 0 else 'short'} at {abs(north):.1f}° {'N' if north >= 0 else 'S'}, "
        f"{abs(east):.1f}° {'E' if east >= 0 else 'W'}, and the limit is {MOST_ERROR:.0%}."
    )
    if name := _fitting_crs(longitude, latitude):
        remedy = f"Set `crs: {name}` in the config, and give `crs: {crs.srs}` to any input whose x and y rely on it."
    else:
        remedy = "No one projection fits all of the data, so make a project for each part."
    return problem, f"{remedy} If no river should be there, check this input's own `crs` and its coordinates."
