"""What a user can choose from for a column's unit, its codes and the order of its dates."""

import re
from typing import NamedTuple

from salmostat.core.names import ALL_STAGES, BLANKS, NO_FISH, fold, species_name, stage_name
from salmostat.core.vocabulary import vocabulary
from salmostat.inputs.table.layout import Layout
from salmostat.inputs.text.labels import method_name, pass_number
from salmostat.inputs.text.numbers import unit_factor
from salmostat.schema.inputs.juveniles import METHODS

_UNITS = {
    "m": ("m", "cm", "km", "feet", "yards"),
    "km": ("km", "m", "miles"),
    "mm": ("mm", "cm", "m", "inches"),
    "m2": ("m²", "100 m²", "hectares", "ft²", "acres"),
    "km2": ("km²", "hectares", "m²"),
    "g": ("g", "kg", "oz", "lb"),
    "kg": ("kg", "g", "lb"),
    "s": ("seconds", "minutes", "hours"),
}
_READERS = {
    "species": species_name,
    "lifestage": stage_name,
    "age": stage_name,
    "method": lambda text: method_name(text) or "removal",
    "pass": pass_number,
}
_NUMERIC_DATE = re.compile(r"([0-9]{1,2})([/.-])[0-9]{1,2}\2([0-9]{4}|[0-9]{2})\b")
MOST_CODES = 60


class Code(NamedTuple):
    """A value in a column, with the number of rows that have it."""

    text: str
    rows: int
    own_meaning: str  # how the reader interprets it with no `values`
    given: str | None  # what `values` says that it means


def meanings(role: str) -> list[str]:
    """Our words for the values of a column."""
    if role == "species":
        return [name for name in vocabulary("species") if not name.startswith("other ") and name != NO_FISH]
    if role in ("lifestage", "age"):
        return [*(name for name in vocabulary("stages") if name != ALL_STAGES), ALL_STAGES]
    return [*METHODS] if role == "method" else [str(number) for number in range(1, 11)]


def codes_of(layout: Layout, role: str) -> list[Code]:
    """The values of a column of species, life stages, methods or passes, the commonest first."""
    if role not in _READERS or len(layout.places[role]) > 1:
        return []
    given = {fold(code): value for code, value in layout.source.values.get(role, {}).items()}
    tally = layout.grid.cells[layout.places[role][0]].value_counts()
    return [
        Code(str(text), rows, _READERS[role](str(text)), given.get(fold(str(text))))
        for text, rows in tally.items()
        if str(text).lower() not in BLANKS
    ]


def units_of(layout: Layout, role: str) -> tuple[dict[str, str], str]:
    """The name of each unit that a column may be in, by the factor that gives our unit; and the factor in use."""
    ours = layout.columns[role].unit
    units = {f"{unit_factor(unit, ours):.9g}": unit for unit in _UNITS.get(ours, ())}
    factor = f"{layout.source.multiply.get(role, layout.factors.get(role, 1)):.9g}"
    return units | ({factor: f"times {factor}"} if units and factor not in units else {}), factor


def date_orders(layout: Layout) -> dict[str, str]:
    """The values of `date_format` that the dates may have, each in words. Dates that start with a year need none."""
    places = layout.places.get("date", [])
    texts = layout.grid.cells[places[0]].unique() if len(places) == 1 else ()
    orders = {layout.source.date_format: layout.source.date_format} if layout.source.date_format else {}
    if shape := next(filter(None, map(_NUMERIC_DATE.match, texts)), None):
        mark, year = shape[2], "%Y" if len(shape[3]) == 4 else "%y"
        orders |= {mark.join(["%d", "%m", year]): "Day first", mark.join(["%m", "%d", year]): "Month first"}
        orders |= {mark.join(["%y", "%m", "%d"]): "Year first"} if year == "%y" else {}
    return orders
