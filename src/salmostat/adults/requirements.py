"""The conservation requirement, in eggs and in fish."""

import numpy as np
import pandas as pd

from salmostat.adults.biology import EggBook, EggSource
from salmostat.adults.draws import generator
from salmostat.adults.labels import ALL, is_grilse
from salmostat.config.adults import Adults

COLUMNS = [
    *("river", "name", "sub_area", "area", "eggs_required", "msw_required", "grilse_required"),
    *("msw_p50", "msw_p90", "msw_p50_sub_areas", "msw_p90_sub_areas"),
]


def habitat(areas: pd.DataFrame, eggs_per_m2: float) -> pd.DataFrame:
    """Checked `spawning_areas`, each with its eggs."""
    return areas.assign(
        sub_area=areas["sub_area"].fillna(ALL), eggs_required=areas["eggs_required"].fillna(areas["area"] * eggs_per_m2)
    ).reset_index(drop=True)


def units(areas: pd.DataFrame) -> dict[tuple[str, str], pd.DataFrame]:
    """One river's habitat by name and sub-area: the river, each branch, and each named sub-area."""
    branches = {(branch, ALL): rows for branch, rows in areas.groupby("branch") if branch != ALL}
    named = dict(list(areas[areas["sub_area"] != ALL].groupby(["branch", "sub_area"])))
    return {(ALL, ALL): areas} | branches | named


def judged(parts: pd.DataFrame) -> pd.DataFrame:
    """The parts that must each meet their requirement. Where there are branches, no fish are counted outside them."""
    in_branch = parts["branch"] != ALL
    return parts[in_branch] if in_branch.any() else parts


def scatter(shares: np.ndarray, n: int, rng: np.random.Generator) -> np.ndarray:
    """Multinomial noise by the normal curve, places by draws: N fish fall as N × shares + √N × this."""
    noise = np.sqrt(shares)[:, None] * rng.standard_normal((len(shares), n))
    return (noise - shares[:, None] * noise.sum(axis=0)) * (n > 1)


def fish_required(eggs: float, eggs_per_msw: float, msw_female: float, grilse_female: float) -> tuple[float, float]:
    """The multi-sea-winter fish that bring all the eggs, and the grilse whose males match their surplus females."""
    msw = eggs / eggs_per_msw
    return msw, np.maximum(msw * (2 * msw_female - 1), 0) / (1 - grilse_female) if grilse_female < 1 else np.nan


def requirements(
    areas: pd.DataFrame, book: EggBook, sizes: dict[str, dict[str, float]], settings: Adults, seed: int
) -> pd.DataFrame:
    """Each unit's requirement. `sizes` weighs each river's size groups, for the traits of an average fish."""
    rows = []
    for river, river_areas in areas.groupby("river"):
        for (name, sub_area), parts in units(river_areas).items():
            weights = sizes.get(river, {})
            found = {size: source for size in weights if (source := book.find(river, name, ALL, size))}
            older = {size: weight for size, weight in weights.items() if weight > 0 and not is_grilse(size, settings)}
            grilse = {size: weight for size, weight in weights.items() if weight > 0 and size not in older}
            eggs, fish = parts["eggs_required"].sum(), [np.nan] * 6
            if (per_fish := _average(found, older, "eggs_per_fish")) > 0:
                fish[:2] = fish_required(
                    eggs, per_fish, _average(found, older, "female"), _average(found, grilse, "female")
                )
                rng = generator(seed, river, name, sub_area, "requirement")
                overall, everywhere = _spawners_needed(parts, found, older, settings.resamples, rng)
                fish[2:4] = np.quantile(overall, [0.5, 0.9])
                fish[4:] = np.quantile(everywhere, [0.5, 0.9]) if len(judged(parts)) > 1 else fish[4:]
            rows.append((river, name, sub_area, parts["area"].sum(), eggs, *fish))
    return pd.DataFrame(rows, columns=COLUMNS)


def _average(found: dict[str, EggSource], weights: dict[str, float], trait: str) -> float:
    if not weights or not set(weights) <= set(found):
        return np.nan
    return float(np.average([getattr(found[size], trait).mean() for size in weights], weights=list(weights.values())))


def _spawners_needed(
    parts: pd.DataFrame, found: dict[str, EggSource], weights: dict[str, float], n: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Draws of the least multi-sea-winter spawners that meet the total requirement, and that of every part."""
    drawn = np.array([found[size].draw(n, rng) for size in weights])
    female = np.average(drawn[:, 0], axis=0, weights=list(weights.values()))
    eggs = np.average(drawn[:, 0] * drawn[:, 1], axis=0, weights=list(weights.values())).clip(1e-9) / female
    luck = np.sqrt((female * (1 - female)).clip(0)) * rng.standard_normal(n)
    shares = (parts["area"] / parts["area"].sum()).to_numpy(float)

    def solve(mean: np.ndarray, noise: np.ndarray, females: np.ndarray) -> np.ndarray:
        """The S for which S × mean + √S × noise = females."""
        return ((np.sqrt(noise**2 + 4 * mean * females) - noise) / (2 * mean)) ** 2

    required = parts["eggs_required"].to_numpy(float)[:, None] / eggs
    local = luck * shares[:, None] + np.sqrt(female) * scatter(shares, n, rng)
    overall = solve(female, luck, required.sum(axis=0))
    each = solve(female * shares[:, None], local, required)[parts.index.isin(judged(parts).index)]
    return overall, np.maximum(overall, each.max(axis=0))
