"""The small map that shows where in the world a map is: where it goes, and what it holds."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np
import shapely

from salmostat.report.draw import gshhg
from salmostat.report.draw.geography import BaseMap, distinct
from salmostat.report.draw.gshhg import Bounds
from salmostat.report.draw.scenery import Scenery

_KM_A_DEGREE = 111.2
_SPANS_KM = (1100.0, 2200.0, 4400.0)
_CORNERS = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1)])
_SHIFTS = np.array(list(product((0, -0.5, 0.5, -1, 1), repeat=2)))
_ZOOMS = (1.03, 1.1, 1.2, 1.3, 1.45, 1.6, 1.9)
_ENOUGH_SEA = 25  # of the points of `BaseMap.sea`, which is about 2% of a map
_GAP = 0.05  # inches, between the locator and both the frame and the data


@dataclass(frozen=True)
class Locator:
    """A square of the world, in degrees, with the labels of its meridians and parallels."""

    window: Bounds
    scenery: Scenery
    meridians: dict[float, str]
    parallels: dict[float, str]


def make_room(base: BaseMap, inches: tuple[float, float]) -> tuple[Bounds, Bounds]:
    """A view of this size that takes in the base, and a corner of it for the locator, where there are no data.

    The map is moved aside, or drawn smaller, to free a corner. It also gives up a little to show a nearby sea.
    """
    size, (low, high) = np.array(inches), np.reshape(base.bounds, (2, 2))
    side = min(1.35, 0.2 * size.max() + 0.3, 0.45 * size.min())
    middle, closest = (low + high) / 2, ((high - low) / size).max()  # metres to the inch
    data = distinct((base.data / (closest * _GAP)).round()) * closest * _GAP
    sea = base.sea(_around(middle, 1.3 * size * closest - (high - low) / 2))
    choices = []
    for zoom, shift in product(_ZOOMS, _SHIFTS):
        metres = zoom * closest
        half = size * metres / 2
        centre = middle + shift * (half - (high - low) / 2)
        spots = centre + _CORNERS * (half - (side / 2 + _GAP) * metres)
        seen = sea[(np.abs(sea - centre) < half).all(axis=1)]
        wet = (np.abs(seen - spots[:, None]) > side / 2 * metres).any(axis=2).sum(axis=1)
        costs = zoom + 0.3 * (np.abs(centre - middle) / half).sum() - 0.45 * np.minimum(wet / _ENOUGH_SEA, 1)
        choices += [(cost, centre, half, spot, metres) for cost, spot in zip(costs, spots, strict=True)]
    for _, centre, half, spot, metres in sorted(choices, key=lambda choice: choice[0]):
        view, corner = _around(centre, half), _around(spot, side * metres / 2)
        if not (np.abs(data - spot) < (side / 2 + 2 * _GAP) * metres).all(axis=1).any():
            break
    return view, corner


def _around(centre: np.ndarray, half: np.ndarray | float) -> Bounds:
    west, south, east, north = map(float, (*(centre - half), *(centre + half)))
    return west, south, east, north


def locator_of(degrees: Bounds) -> Locator:
    """The world round these longitudes and latitudes, widened until it shows some sea, which makes a place known."""
    west, south, east, north = degrees
    longitude, latitude = (west + east) / 2, (south + north) / 2
    km = _KM_A_DEGREE * max(north - south, (east - west) * math.cos(math.radians(latitude)))
    for span in [span for span in _SPANS_KM if span > 2.5 * km] or [min(2 * km, 12_000)]:
        # Rounded to a tenth of the span, so that the sheets of neighbouring regions share one locator.
        step = span / _KM_A_DEGREE / 10
        found = _square(round(longitude / step) * step, round(latitude / step) * step, span)
        if shapely.area(found.scenery.land).sum() < 0.92 * shapely.box(*found.window).area:
            break
    return found


@lru_cache(maxsize=8)
def _square(longitude: float, latitude: float, km: float) -> Locator:
    up = km / _KM_A_DEGREE / 2
    latitude = float(np.clip(latitude, up - 89, 89 - up))
    across = min(up / math.cos(math.radians(latitude)), 170)
    west, south, east, north = window = _around(np.array([longitude, latitude]), np.array([across, up]))

    def layer(name: str) -> np.ndarray:
        found = gshhg.shapes(name, window, "l")
        seen = shapely.area(found) > across * up / 5000 if name in ("land", "lakes", "islands") else slice(None)
        return shapely.simplify(found[seen], up / 200)

    return Locator(window, Scenery.of(layer, rivers=False), _lines(west, east, "WE"), _lines(south, north, "SN"))


def _lines(low: float, high: float, sides: str) -> dict[float, str]:
    """Up to three round values that are clear of the corners, with their labels."""
    low, high = low + 0.2 * (high - low), high - 0.14 * (high - low)
    step = next(step for step in (5, 10, 20, 30, 60, 120) if step > (high - low) / 2.6)
    lines = {}
    for value in range(math.ceil(low / step) * step, math.floor(high) + 1, step):
        turned = (value + 180) % 360 - 180
        lines[float(value)] = f"{abs(turned)}°{sides[turned > 0] if turned % 180 else ''}"
    return lines


def middle_of(degrees: Bounds) -> str:
    """As in `56.71°N, 3.76°W`."""
    longitude, latitude = ((degrees[0] + degrees[2]) / 2 + 180) % 360 - 180, (degrees[1] + degrees[3]) / 2
    return f"{abs(latitude):.2f}°{'SN'[latitude > 0]}, {abs(longitude):.2f}°{'WE'[longitude > 0]}"
