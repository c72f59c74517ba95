"""Units of measurement as laboratories write them, and which of them convert to each other."""

import re
import unicodedata
from typing import NamedTuple


class Unit(NamedTuple):
    """Two units convert when their `quantity` and `basis` agree; `size` is relative to others of that quantity."""

    symbol: str
    quantity: str
    size: float = 1.0
    basis: str = ""  # the N of "mg N/l": nitrate as N and as NO3 differ more than fourfold


_PREFIXES = {"": 1.0, "m": 1e-3, "µ": 1e-6, "n": 1e-9}
_UNITS = [
    *(
        Unit(f"{prefix}{amount}/l", quantity, size)
        for amount, quantity in (("g", "mass per volume"), ("mol", "moles per volume"), ("eq", "charge per volume"))
        for prefix, size in _PREFIXES.items()
    ),
    Unit("ppm", "mass per volume", 1e-3),  # a litre of fresh water weighs a kilogram
    Unit("ppb", "mass per volume", 1e-6),
    Unit("g/m³", "mass per volume", 1e-3),
    Unit("mg/m³", "mass per volume", 1e-6),
    Unit("µS/cm", "conductivity"),
    Unit("mS/cm", "conductivity", 1e3),
    Unit("mS/m", "conductivity", 10.0),
    Unit("m", "length"),
    Unit("cm", "length", 1e-2),
    Unit("mm", "length", 1e-3),
    Unit("%", "share"),
    Unit("proportion", "share", 100.0),
    Unit("°C", "temperature"),
    Unit("NTU", "turbidity"),
    Unit("pH", "pH"),
]
WATER_QUANTITIES = {unit.quantity for unit in _UNITS} - {"length", "share"}

# Applied in order, to lower-case text.
_SPELLINGS = {
    r"[µμ]|micro": "u",
    r"milli": "m",
    r"centi(?=m)": "c",
    r"nano": "n",
    r"gram(me)?s?": "g",
    r"moles?": "mol",
    r"equiv(alents?)?": "eq",
    r"siemens": "s",
    r"lit(re|er)s?|dm3": "l",
    r"met(re|er)s?": "m",
    r"^parts per million$": "ppm",
    r"^parts per billion$": "ppb",
    r"^per ?cent(age)?$": "%",
    r"^fraction$": "proportion",
    r"^(deg(rees?)?\.? ?|°|o)?c(elsius)?$": "°c",
    r"^nephelometric turbidity units?$": "ntu",
    r"^ph units?$": "ph",
    r" per ": "/",
    r"[ .·]?(l|cm|(?<=[ .·])m)\^?[-−]1": r"/\1",
    r"[ .·]?m\^?[-−]3": "/m3",
    r" ?/ ?": "/",
}
_WITH_BASIS = re.compile(r"([mun]?(?:g|mol|eq))[ -]?(\w*)/l(?:[ -]+(?:as )?(\w+))?")


def _plain(text: str) -> str:
    plain = " ".join(unicodedata.normalize("NFKC", text).lower().split())
    for pattern, replacement in _SPELLINGS.items():
        plain = re.sub(pattern, replacement, plain)
    return plain


_KNOWN = {_plain(unit.symbol): unit for unit in _UNITS}


def parse_unit(text: str) -> Unit:
    """The unit that a text means. An unknown unit is a quantity of its own, and converts to nothing else."""
    plain = _plain(text)
    if plain in _KNOWN:
        return _KNOWN[plain]
    if match := _WITH_BASIS.fullmatch(plain):
        return _KNOWN[f"{match[1]}/l"]._replace(symbol=text.strip(), basis=match[2] + (match[3] or ""))
    return Unit(text.strip(), f"unknown {plain}")


def conversion(source: Unit, target: Unit) -> float | None:
    """What to multiply by to go from one unit to the other, if that can be done."""
    same = (source.quantity, source.basis) == (target.quantity, target.basis)
    return source.size / target.size if same else None
