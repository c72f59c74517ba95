"""The unit of a terrain model's heights."""

import re
from functools import lru_cache

from pyproj import CRS
from pyproj.exceptions import CRSError

_METRES = {
    r"m|met(re|er)s?|m(asl|aod|od)|met(re|er)sabove.*": 1,
    r"(international|intl)?(ft|foot|feet)(international|intl)?": 0.3048,
    r"(us|ussurvey|survey)(ft|foot|feet)|(ft|foot|feet)(us|ussurvey)": 1200 / 3937,
    r"dm|decimet(re|er)s?": 0.1,
    r"cm|centimet(re|er)s?": 0.01,
    r"mm|millimet(re|er)s?": 0.001,
}


def _parsed(text: str | None) -> CRS | None:
    try:
        return CRS(text) if text else None
    except CRSError:  # reported when the raster is placed
        return None


@lru_cache(maxsize=32)
def height_unit(band_unit: str | None, stated_crs: str | None, own_crs: str | None) -> tuple[float, str]:
    """The metres in one unit of height, and a warning if the unit had to be assumed.

    The band's unit comes first, and then the vertical axis of the CRS. A grid in feet most often has heights in feet.
    """
    unit = re.sub("[^a-z]", "", (band_unit or "").lower())
    for pattern, metres in _METRES.items():
        if re.fullmatch(pattern, unit):
            return metres, ""
    systems = [crs for crs in map(_parsed, (stated_crs, own_crs)) if crs is not None]
    for axis in (axis for crs in systems for axis in crs.axis_info if axis.direction == "up"):
        return axis.unit_conversion_factor, ""
    if systems and systems[0].is_projected and 0.3 < (foot := systems[0].axis_info[0].unit_conversion_factor) < 0.31:
        return (
            foot,
            "The raster's grid is in feet, and it names no known unit of height, so the heights were taken as feet.",
        )
    if unit not in ("", "unknown", "unspecified"):
        return 1, f"The raster's unit of height, '{band_unit}', is not known, so the heights were taken as metres."
    return 1, ""
