"""The conservation requirement, in eggs and in fish."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from salmostat.adults.biology import EggBook, EggSource
from salmostat.adults.draws import generator, within_limits
from salmostat.adults.labels import ALL, is_grilse
from salmostat.schema.config.adults import Adults

COLUMNS = [
    *("river", "name", "sub_area", "area", "eggs_required", "msw_required", "grilse_required"),
    *("msw_p50", "msw_p90", "msw_p50_sub_areas", "msw_p90_sub_areas", "eggs_p05", "eggs_p95"),
]


class Area(NamedTuple):
    branch: str
    sub_area: str
    area: float
    eggs_required: float
    p05: float
    p95: float


def habitats(areas: pd.DataFrame, eggs_per_m2: float) -> dict[str, list[Area]]:
    """Checked `spawning_areas` by river, each with its eggs."""
    areas = areas.fillna({"sub_area": ALL, "eggs_required": areas["area"] * eggs_per_m2})
    areas = areas.fillna({"p05": areas["eggs_required"], "p95": areas["eggs_required"]})
    rows = areas[list(Area._fields)].to_numpy()
    return {river: [Area(*row) for row in rows[at]] for river, at in sorted(areas.groupby("river").indices.items())}


def eggs_with_limits(parts: list[Area]) -> tuple[float, float, float]:
    """The requirement of some habitat, and its limits. The parts share one target, so their errors add up."""
    eggs, low, high = np.sum([(part.eggs_required, part.p05, part.p95) for part in parts], axis=0).tolist()
    return eggs, low, high


def required_draws(parts: list[Area], z: np.ndarray) -> np.ndarray:
    """The requirement at normal scores `z`."""
    eggs, low, high = eggs_with_limits(parts)
    return eggs * within_limits(z, low / eggs, high / eggs)


def units(areas: list[Area]) -> dict[tuple[str, str], list[Area]]:
    """One river's habitat by name and sub-area: the river, each branch, and each named sub-area."""
    branches = sorted({part.branch for part in areas} - {ALL})
    wholes = {(ALL, ALL): areas} | {(name, ALL): [part for part in areas if part.branch == name] for name in branches}
    return wholes | {(part.branch, part.sub_area): [part] for part in sorted(areas) if part.sub_area != ALL}


def judged(parts: list[Area]) -> list[Area]:
    """The parts that must each meet their requirement. Where there are branches, no fish are counted outside them."""
    return [part for part in parts if part.branch != ALL] or parts


def habitat_shares(parts: list[Area]) -> np.ndarray:
    areas = np.array([part.area for part in parts])
    return areas / areas.sum()


def scatter(shares: np.ndarray, n: int, rng: np.random.Generator) -> np.ndarray:
    """Normal approximation to multinomial error, as places × draws: N fish divide as N × shares + √N × this."""
    noise = np.sqrt(shares)[:, None] * rng.standard_normal((len(shares), n))
    return (noise - shares[:, None] * noise.sum(axis=0)) * (n > 1)


def fish_required(eggs: float, eggs_per_msw: float, msw_female: float, grilse_female: float) -> tuple[float, float]:
    """The multi-sea-winter fish that bring all the eggs, and the grilse whose males match their surplus females.

    This is the rule of Chaput et al. (1999). `msw_female` and `grilse_female` are the shares of each age that are
    female.
    """
    msw = eggs / eggs_per_msw
    return msw, np.maximum(msw * (2 * msw_female - 1), 0) / (1 - grilse_female) if grilse_female < 1 else np.nan


def requirements(
    areas: dict[str, list[Area]], book: EggBook, sizes: dict[str, dict[str, float]], settings: Adults, seed: int
) -> pd.DataFrame:
    """The conservation requirement of each river, branch and sub-area, in eggs and in fish (Chaput et al. 1999).

    `areas` comes from `habitats`. `sizes` weights each river's size groups, to give the traits of an average fish.
    """
    rows = []
    for river, river_areas in areas.items():
        for (name, sub_area), parts in units(river_areas).items():
            weights = sizes.get(river, {})
            found = {size: source for size in weights if (source := book.find(river, name, ALL, size))}
            older = {size: weight for size, weight in weights.items() if weight > 0 and not is_grilse(size, settings)}
            grilse = {size: weight for size, weight in weights.items() if weight > 0 and size not in older}
            (eggs, *limits), fish = eggs_with_limits(parts), [np.nan] * 6
            if (per_fish := _average(found, older, "eggs_per_fish")) > 0:
                fish[:2] = fish_required(
                    eggs, per_fish, _average(found, older, "female"), _average(found, grilse, "female")
                )
                rng = generator(seed, river, name, sub_area, "requirement")
                overall, everywhere = _spawners_needed(parts, found, older, settings.resamples, rng)
                fish[2:4] = np.quantile(overall, [0.5, 0.9])
                fish[4:] = np.quantile(everywhere, [0.5, 0.9]) if len(judged(parts)) > 1 else fish[4:]
            rows.append((river, name, sub_area, sum(part.area for part in parts), eggs, *fish, *limits))
    return pd.DataFrame(rows, columns=COLUMNS)


def _average(found: dict[str, EggSource], weights: dict[str, float], trait: str) -> float:
    if not weights or not set(weights) <= set(found):
        return np.nan
    return float(np.average([getattr(found[size], trait).mean() for size in weights], weights=list(weights.values())))


def _spawners_needed(
    parts: list[Area], found: dict[str, EggSource], weights: dict[str, float], n: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Draws of the least multi-sea-winter spawners that meet the total requirement, and that of every part."""
    drawn = np.array([found[size].draw(n, rng) for size in weights])
    female = np.average(drawn[:, 0], axis=0, weights=list(weights.values()))
    eggs = np.average(drawn[:, 0] * drawn[:, 1], axis=0, weights=list(weights.values())).clip(1e-9) / female
    sex_error = np.sqrt((female * (1 - female)).clip(0)) * rng.standard_normal(n)
    shares = habitat_shares(parts)

    def solve(mean: np.ndarray, noise: np.ndarray, females: np.ndarray) -> np.ndarray:
        """The S for which S × mean + √S × noise = females."""
        return ((np.sqrt(noise**2 + 4 * mean * females) - noise) / (2 * mean)) ** 2

    local = sex_error * shares[:, None] + np.sqrt(female) * scatter(shares, n, rng)
    z = rng.standard_normal(n)
    required = np.array([required_draws([part], z) for part in parts]) / eggs
    overall = solve(female, sex_error, required.sum(axis=0))
    each = solve(female * shares[:, None], local, required)[[part in judged(parts) for part in parts]]
    return overall, np.maximum(overall, each.max(axis=0))
