"""The sizes of sites and of fish, and where the sites are, in our units."""

import re

import numpy as np

from salmostat.core.names import listing, quote, split_unit
from salmostat.inputs.guess.draft import Draft
from salmostat.inputs.guess.roles import is_grid_ref
from salmostat.inputs.guess.tables import Field
from salmostat.inputs.guess.words import halves, key, mentions, name_and_unit, tokens
from salmostat.inputs.text.labels import class_middle
from salmostat.inputs.text.numbers import read_degrees, read_number, unit_factor

_GREAT_BRITAIN = ((-9, 2.5), (49, 61.5))
_NATIONAL_GRID = ((0, 700_000), (0, 1_300_000))
_GRAMS = {"g": 1, "kg": 1000, "lb": 453.59237, "oz": 28.349523125}
_MOST_BLANKED = 50


def use_measure(draft: Draft, name: str, column: Field, factor: float | None = None) -> None:
    """Take a column in our unit. Its impossible values, such as an area of 0, are blanked, which loses no fish."""
    ours = draft.known[name]
    if factor is None:
        factor = unit_factor(_unit(column), ours.unit) if _unit(column) and ours.unit else 1
    if factor is None:
        draft.notes.append(f"{quote(column.header)} was not used, as its unit cannot be converted to {ours.unit}.")
        return
    values = column.numbers * factor
    possible = (values >= (-np.inf if ours.minimum is None else ours.minimum)) & (values <= (ours.maximum or np.inf))
    possible &= values > (-np.inf if ours.above is None else ours.above)
    odd = column.cells[~possible & ~column.blank].unique().tolist()
    odd = [text for text in odd if not _is_read(text, name, ours.unit)]
    if len(odd) > _MOST_BLANKED:
        draft.notes.append(f"{quote(column.header)} was not used: it has impossible values such as {listing(odd, 3)}.")
        return
    draft.use(name, column)
    stated = split_unit(column.header)[1]
    if factor != (unit_factor(stated, ours.unit) if stated and ours.unit else 1):
        draft.set("multiply", name, round(factor, 9))
    if odd:
        draft.translate(name, dict.fromkeys(odd, ""))
        draft.notes.append(f"Under {quote(column.header)}, {listing(odd)} cannot be right, and were taken as blank.")


def _is_read(text: str, name: str, unit: str) -> bool:
    """Whether the reader takes a text that is no plain number: a class of lengths, or a number with our unit."""
    bare = text.replace("²", "2").removesuffix(unit).rstrip()
    return bool(name == "fish_length" and class_middle(bare)) or (bare != text and (read_number(bare, ".") or 0) > 0)


def _unit(column: Field) -> str:
    return next(filter(None, (name_and_unit(half)[1] for half in halves(column.header))), "")


def find_dimensions(draft: Draft) -> None:
    """The area fished, or its length and width."""
    for name in ("length", "width"):
        if not (column := draft.first(name)):
            continue
        if column.quantile(0.9) * (unit_factor(_unit(column), "m") or 1) < {"length": 2, "width": 0.2}[name]:
            draft.notes.append(f"{quote(column.header)} was not used: in its stated unit, it is too small for a site.")
        else:
            use_measure(draft, name, column)
    if not draft.has("width") and not draft.first("area"):
        _mean_width(draft)
    if not draft.first("area"):
        _sample_size(draft)
    for column in draft.roles.get("area", ())[:1]:
        if _unit(column) or column.quantile(0.75) >= 8:
            use_measure(draft, "area", column)
        elif factor := _area_factor(draft, column):
            use_measure(draft, "area", column, factor)
            draft.notes.append(f"Going by length and width, {quote(column.header)} is in units of {factor:,} m².")
        else:
            draft.notes.append(
                f"Which unit is {quote(column.header)} in? Its values are too small for m², so it was not used. For "
                "densities, name it as `area` under `columns`, and give the m² in one unit under `multiply`."
            )


def _sample_size(draft: Draft) -> None:
    """Darwin Core gives the size of a sample in one column, and its unit in another."""
    fields = {key(one.header): one for one in draft.table.fields}
    size, unit = fields.get("samplesizevalue"), fields.get("samplesizeunit")
    square = unit and unit.share(lambda text: re.fullmatch("m2|sqm|squaremet(re|er)s?", key(text))) == 1
    if size and unit and square and not (unit.blank & ~size.blank).any():
        use_measure(draft, "area", size, 1)


def _area_factor(draft: Draft, area: Field) -> int | None:
    if not {"length", "width"} <= draft.columns.keys():
        return None
    ratio = draft.columns["length"][0].quantile(0.5) * draft.columns["width"][0].quantile(0.5) / area.quantile(0.5)
    return next((factor for factor in (1, 100, 10_000) if 0.5 < ratio / factor < 2), None)


def _mean_width(draft: Draft) -> None:
    """Use the mean of several width columns, if none has a missing value."""
    widths = [
        one for one in draft.table.fields if re.fullmatch("(wet|wetted)?width[0-9]+", name_and_unit(one.header)[0])
    ]
    widths = [one for one in widths if one.filled]
    factor = unit_factor(_unit(widths[0]) or "m", "m") if widths else None
    if factor and draft.has("length") and all((one.numbers > 0).all() for one in widths):
        draft.use("width", widths, "The mean of the widths is used.")
        draft.set("multiply", "width", factor / len(widths))


def find_sizes(draft: Draft) -> None:
    """The lengths and weights of the fish."""
    lengths, weights = draft.roles.get("fish_length", []), draft.first("fish_weight")
    # A weight on a row of several fish may be that of them all.
    if weights and not mentions(weights.header, "mean") and (draft.caught[~weights.blank] > 1).any():
        draft.notes.append(f"{quote(weights.header)} was not used, as it may be the weight of several fish together.")
        weights = None
    grams = _GRAMS.get(_unit(weights) or "g") if weights else None
    if lengths:
        column = next(one for one in lengths if one.filled >= 0.8 * max(other.filled for other in lengths))
        unit = _unit(column) or _length_unit(draft, column, weights.numbers * grams if weights and grams else None)
        use_measure(draft, "fish_length", column, unit_factor(unit, "mm"))
    if weights and grams and (draft.per_fish or mentions(weights.header, "mean")):
        use_measure(draft, "fish_weight", weights, grams)


def _length_unit(draft: Draft, column: Field, grams: np.ndarray | None) -> str:
    """Guess the unit of fish length.

    A median under 25 cannot be mm, and the weights or other headers tell inches from cm.
    """
    sizes = column.numbers
    if column.between() < 0.5:
        sizes = column.each(lambda text: class_middle(text) or np.nan)
    sizes = np.where(sizes > 0, sizes, np.nan)
    if "inch" in tokens(column.header):
        return "in"
    if np.isnan(sizes).all() or np.nanmedian(sizes) >= 25 or np.nanquantile(sizes, 0.95) >= 100:
        return "mm"
    imperial = any(_unit(one) in ("ft", "ft2", "lb", "oz", "mi", "acres") for one in draft.table.fields)
    if grams is not None and (both := (grams > 0) & (sizes > 0)).any():
        # A salmonid weighs about 0.01 g times the cube of its length in cm, which is 0.16 for inches.
        imperial = bool(np.median(grams[both] / sizes[both] ** 3) > 0.05)
    draft.notes.append(
        f"Judging by its values, {quote(column.header)} is in {'inches' if imperial else 'cm'}. "
        "If not, change `multiply`."
    )
    return "in" if imperial else "cm"


def find_place(draft: Draft) -> None:
    """The coordinates, and what else is known of the sites."""
    east, north = draft.first("longitude"), draft.first("latitude")
    x, y = draft.first("x"), draft.first("y")
    if not (east and north) and x and y and min(x.between(-180, 180), y.between(-90, 90)) > 0.9 > y.between(whole=True):
        east, north, x, y = x, y, None, None
    if east and north:
        for name, column, limit in (("longitude", east, 180), ("latitude", north, 90)):
            draft.use(name, column)
            angles = {text: read_degrees(text) for text in column.labels}
            draft.translate(name, {text: "" for text, angle in angles.items() if angle is None or abs(angle) > limit})
    elif x and y and all(one.between(*limits) > 0.9 for one, limits in zip((x, y), _NATIONAL_GRID, strict=True)):
        use_measure(draft, "x", x)
        use_measure(draft, "y", y)
        draft.notes.append("The coordinates were taken to be on the British National Grid. If not, set `crs`.")
    elif x and y:
        draft.notes.append(
            f"Which CRS are {listing([x.header, y.header])} in? They were not used. For maps, name them as `x` and `y` "
            "under `columns`, and set `crs`."
        )
    if square := draft.first("grid_ref"):
        draft.use("grid_ref", square)
        draft.translate("grid_ref", {text: "" for text in square.labels if not is_grid_ref(text)})
    _describe_sites(draft)


def _describe_sites(draft: Draft) -> None:
    for name in ("team", "region", "catchment"):
        if (column := draft.first(name)) and name in draft.known:
            draft.use(name, column)
    for name in ("altitude", "order"):
        if column := draft.first(name):
            use_measure(draft, name, column)


def working_crs(drafts: list[Draft], notes: list[str]) -> dict[str, str]:
    """The UTM zone of the sites, if they are outside Great Britain."""
    draft = next((one for one in drafts if {"longitude", "latitude"} <= one.columns.keys()), None)
    if not draft:
        return {}
    angles = [[read_degrees(text) for text in draft.columns[name][0].labels] for name in ("longitude", "latitude")]
    east, north = middle = [
        float(np.median([angle for angle in found if angle is not None] or [0])) for found in angles
    ]
    home = all(low <= value <= high for value, (low, high) in zip(middle, _GREAT_BRITAIN, strict=True))
    if home or not (abs(east) < 180 and abs(north) < 90):
        return {}
    zone = int((east + 180) // 6) + 1
    notes.append(f"The sites are outside Great Britain, so the working CRS is UTM zone {zone}.")
    return {"crs": f"EPSG:{(32600 if north >= 0 else 32700) + zone}"}
