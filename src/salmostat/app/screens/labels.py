"""The page's words for our inputs and columns."""

import re

from salmostat.core.wording import capital
from salmostat.inputs.remap.columns import COUNTS
from salmostat.inputs.remap.sheets import INPUTS

# In the order in which they are offered.
COLUMN_LABELS = {
    "site": "Site",
    "date": "Date",
    "year": "Year",
    "visit": "Code of the visit",
    "species": "Species",
    "lifestage": "Life stage",
    "age": "Age",
    "pass": "Pass number",
    "count": "Number of fish",
    COUNTS: "Fish caught, one of several columns",
    "fish_length": "Length of the fish",
    "fish_weight": "Weight of the fish",
    "area": "Area fished",
    "length": "Length of river fished",
    "width": "Width of the river",
    "method": "Method",
    "passes": "Number of passes fished",
    "seconds": "Time fished",
    "recaptured": "Recaptured fish",
    "team": "Team",
    "fished": "Whether it was fished",
    "uncounted": "Seen but not counted",
    "grid_ref": "Grid reference",
    "x": "Easting",
    "y": "Northing",
    "latitude": "Latitude",
    "longitude": "Longitude",
    "position": "Latitude and longitude",
    "order": "River order",
    "uca": "Upstream catchment area",
    "sac": "Protected site",
}
_MEANINGS = {
    "removal": "Removal (one or more passes)",
    "timed": "Timed",
    "mark_recapture": "Mark-recapture",
    "count": "Count only, with no density",
    "all": "All stages together",
    "none": "No fish caught",
    "": "Blank",
}
# Where the page sets what a message would have the user write in the config.
_WHERE_SET = {
    "length_breaks": "Check it against the histogram of lengths on this page, and type another length if it is wrong.",
    "corrections": "Open the row to correct it or exclude it.",
    "encoding": "If those letters are wrong, choose the accented letters under Columns.",
    "decimal": "Choose the decimal mark under Columns.",
    "date_format": "Choose the order of day and month under Columns, or correct the date.",
    "blank_counts": "Say what a blank count means under Columns.",
    "passes": "To be sure, give the number of passes under Columns.",
    "multiply": "Choose the column's unit under Columns.",
    "crs": "Check the coordinates. The project's coordinate system is under Files, and a table's under Columns.",
    "species": "Tick the species to be analysed, beside the totals.",
    "values": "Say what the value means under Columns.",
} | dict.fromkeys(("columns", "counts", "constants", "per_fish"), "Check what each column is taken for, under Columns.")


def where_set(remedy: str) -> str:
    """How to follow a remedy on the page, or an empty string if it needs the config to be edited."""
    return next((words for setting, words in _WHERE_SET.items() if re.search(f"`{setting}[`:]", remedy)), "")


def column_label(name: str) -> str:
    return COLUMN_LABELS.get(name) or capital(name.replace("_", " "))


def meaning_label(value: str) -> str:
    """For a species, a life stage, a method or a pass."""
    return _MEANINGS.get(value) or capital(value)


INPUT_LABELS = {name: column_label(name) for name in INPUTS} | {
    "catches": "Fish caught",
    "visits": "Visits",
    "sites": "Sites",
}
