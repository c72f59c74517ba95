"""Whether a measured variable is water chemistry, habitat or something else."""

import re

from salmostat.core.names import is_among, snake_case
from salmostat.environment.units import WATER_QUANTITIES, parse_unit

_HABITAT = re.compile(
    r"\b(pool|riffle|run|glide|torrent|cascade|rapid|marginal|substrate|silt|sand|gravel|pebble|cobble|boulder|bedrock"
    r"|depth|width|canopy|shade|habitat)s?\b"
)
_CHEMISTRY = re.compile(
    r"\b(ph|alkalinity|anc|conductivity|ec|oxygen|bod|turbidity|colou?r|hardness|salinity|nitr(ogen|ate|ite)|no[23]"
    r"|ammoni\w+|nh[34]|tn|(ortho)?phosph\w+|po4|tp|doc|toc|silica|si|sodium|na|potassium|k|magnesium|mg|calcium|ca"
    r"|sul(ph|f)ate|so4|chloride|cl|alumini?um|al)\b"
)
_SIGNED = re.compile(r"\b(alk|alkalinity|anc|neutrali[sz]ing|acidity)\b")


def _words(variable: str) -> str:
    return snake_case(variable).replace("_", " ")


def topic(variable: str, unit: str, habitat: list[str] | None) -> str:
    """`habitat`, `chemistry` or `other`, from the config's list of habitat variables, the unit and the name."""
    if habitat and is_among(variable, habitat):
        return "habitat"
    if parse_unit(unit).quantity in WATER_QUANTITIES:
        return "chemistry"
    if habitat is None and _HABITAT.search(_words(variable)):
        return "habitat"
    return "chemistry" if _CHEMISTRY.search(_words(variable)) else "other"


def is_ph(variable: str, unit: str) -> bool:
    """Whether this is pH itself, and not something like "Alkalinity to pH 4.5"."""
    return parse_unit(unit).quantity == "pH" or _words(variable) == "ph"


def possible_range(variable: str, unit: str) -> tuple[float, float]:
    """The least and the greatest value that a variable can have in its unit."""
    parsed, unbounded = parse_unit(unit), float("inf")
    if is_ph(variable, unit):
        return 0, 14
    if parsed.quantity == "share" and topic(variable, unit, None) == "habitat":
        return 0, 100 / parsed.size
    amount = parsed.quantity in WATER_QUANTITIES - {"temperature"} or (
        not unit and topic(variable, "", None) != "other"
    )
    # Acid water has negative alkalinity.
    if amount and not _SIGNED.search(_words(variable)):
        return 0, unbounded
    return -unbounded, unbounded
