"""Reading dates as people write them. The order of day and month is decided once for each column."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta

from salmostat.core.names import quote
from salmostat.schema.inputs.limits import UnreadableError

_MONTHS = "january february march april may june july august september october november december"
_TIME = re.compile(
    r"(?i)(?:T|,? (?:at )?)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)?"
    r" ?(?:Z|UTC|GMT|BST|[+-]\d\d(?::?\d\d)?)?$"
)
_WEEKDAY = re.compile(r"(?i)^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_SERIAL = re.compile(r"([1-7][0-9]{4})(?:[.,][0-9]+)?")
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_ANY = "any"

Readings = dict[str, date]  # by order


def read_dates(texts: Sequence[str], date_format: str | None, typed: bool) -> dict[str, date | str]:
    """For each distinct text of a column, its date or the reason why it has none."""
    if date_format:
        return {text: _as_stated(text, date_format) for text in texts}
    readings = {text: _readings(text) for text in texts}
    open_ = {text: found for text, found in readings.items() if found and _ANY not in found}
    order = _column_order(open_) if open_ else _ANY
    if typed:
        _check_not_swapped(readings, open_)
    return {
        text: found.get(_ANY)
        or found.get(order)
        or (f"{quote(text)} cannot be read {_ORDERS[order]}, as the other dates are." if found else _no_date(text))
        for text, found in readings.items()
    }


def first_of_month(text: str) -> str:
    """A month such as 2021-07 or Jul-2021 as its first day, for monthly series. Any other text is unchanged."""
    parts = re.split(r"[ /.-]", text.lower())
    if len(parts) != 2 or not (any(len(part) == 4 for part in parts) or parts[0].isalpha()):
        return text
    year, month = parts if len(parts[0]) == 4 and parts[0].isdigit() else parts[::-1]
    return str(_assemble({"y": year, "m": month, "d": "1"}) or text) if text.isascii() and len(text) < 20 else text


def shifted_serial(text: str, days: int) -> str:
    """Convert a date serial from a workbook with another epoch, such as 1904, to the usual serial for that date."""
    serial = _SERIAL.fullmatch(text)
    return str(int(serial[1]) + days) if serial else text


def _no_date(text: str) -> str:
    if re.fullmatch(r"\d{4}", text):
        return f"{quote(text)} is a year, not a date; map such a column to `year`."
    return f"{quote(text)} is not a date between 1800 and 2100."


def _as_stated(text: str, date_format: str) -> date | str:
    bare = _TIME.sub("", text)
    for candidate in (text, bare):
        with suppress(ValueError, re.error):
            found = datetime.strptime(candidate, date_format).date()
            # Python takes the two-digit years up to 68 for this century.
            year = found.year - 100 if "%y" in date_format and found.year >= 2050 else found.year
            return _date(year, found.month, found.day) or _no_date(text)
    # A workbook's date cells, and any other unambiguous date, need no format.
    return _readings(text).get(_ANY) or f"{quote(text)} is not a date of the form {date_format}."


def _readings(text: str) -> Readings:
    if _ISO.fullmatch(text):
        return {_ANY: day} if (day := _date(*map(int, text.split("-")))) else {}
    text = _WEEKDAY.sub("", _TIME.sub("", text)).lower()
    if serial := _SERIAL.fullmatch(text):
        day = date(1899, 12, 30) + timedelta(int(serial[1]))
        return {_ANY: day} if day.year <= 2100 else {}
    if re.fullmatch(r"[0-9]{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b| of\b", "", text)
    parts = re.findall(r"[0-9]+|[a-z]+", text)
    if len(parts) != 3 or re.search(r"[^0-9a-z ,./-]|\d{5}", text):
        return {}
    orders = _possible_orders(parts, text)
    found = {order: day for order in orders if (day := _assemble(dict(zip(order, parts, strict=True))))}
    return {_ANY: found[orders[0]]} if len(orders) == 1 and found else found


def _possible_orders(parts: list[str], text: str) -> list[str]:
    if len(parts[0]) == 4 and parts[0].isdigit():
        return ["ymd"]
    if not parts[1].isdigit():
        return ["dmy"]
    if not parts[0].isdigit():
        return ["mdy"]
    # A two-digit year can come first only where the date has hyphens, as ISO dates do.
    return ["dmy", "mdy", "ymd"] if len(parts[2]) == 2 and "-" in text else ["dmy", "mdy"]


def _assemble(parts: dict[str, str]) -> date | None:
    year, month, day = parts["y"], parts["m"], parts["d"]
    if len(month) >= 3:
        month = next((str(at) for at, name in enumerate(_MONTHS.split(), 1) if name.startswith(month)), "")
    if not (year + month + day).isdigit() or not month or len(year) not in (2, 4):
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 50 else 1900
    return _date(century + int(year), int(month), int(day))


def _date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day) if 1800 <= year <= 2100 else None
    except ValueError:
        return None


def _column_order(readings: dict[str, Readings]) -> str:
    """The order of day, month and year that makes the most dates valid. A tie that changes any date is an error."""
    fits = {order: sum(order in found for found in readings.values()) for order in _ORDERS}
    best, *rivals = [order for order in _ORDERS if fits[order] == max(fits.values())]
    for text, found in readings.items():
        for rival in rivals:
            if best in found and rival in found and found[best] != found[rival]:
                raise UnreadableError(
                    f"{quote(text)} could be {_spell(found[best])} or {_spell(found[rival])}, "
                    "and the other dates do not show which.",
                    f"Set `date_format` for this input: '{_format(text, best)}' for {_ORDERS[best]}, "
                    f"or '{_format(text, rival)}' for {_ORDERS[rival]}.",
                    example=text,
                )
    # If some dates must be day first and others month first, the dates that could be either cannot be read.
    against = next((text for text, found in readings.items() if best not in found), None)
    if against and any(len(set(found.values())) > 1 for found in readings.values()):
        proof = next((text for text, found in readings.items() if list(found) == [best]), None)
        if proof:
            raise UnreadableError(
                f"The dates mix two orders: {quote(against)} is {_ORDERS[next(iter(readings[against]))]}, "
                f"and {quote(proof)} is {_ORDERS[best]}.",
                f"Write them all one way, or set `date_format`, such as '{_format(proof, best)}', "
                "to list the dates that do not fit.",
                example=against,
            )
    return best


def _check_not_swapped(readings: dict[str, Readings], open_: dict[str, Readings]) -> None:
    """Refuse dates whose day and month a spreadsheet has swapped.

    It swaps them where it can, and leaves the rest as text.
    """
    cells = {text: found[_ANY] for text, found in readings.items() if _ISO.match(text) and found}
    swappable = [text for text, day in cells.items() if day.day != day.month]
    text_only = open_ and all(len(found) == 1 for found in open_.values())
    if text_only and swappable and all(day.day <= 12 for day in cells.values()):
        text, found = next(iter(open_.items()))
        raise UnreadableError(
            f"Dates up to the 12th are date cells, such as {quote(swappable[0])}, and later ones are text, such as "
            f"{quote(text)}. The spreadsheet has probably swapped day and month in the date cells.",
            f"Check them against the field sheets. If they are right, set `date_format: '{_format(text, *found)}'`.",
            example=swappable[0],
        )


def _spell(day: date) -> str:
    return f"{day.day} {_MONTHS.split()[day.month - 1].title()} {day.year}"


def _format(text: str, order: str) -> str:
    bare = _TIME.sub("", text)
    separator = re.search(r"(?<=\d)\D+", bare)
    codes = {"d": "%d", "m": "%m", "y": "%Y" if re.search(r"\d{4}", bare) else "%y"}
    return (separator[0] if separator else "/").join(codes[part] for part in order)
