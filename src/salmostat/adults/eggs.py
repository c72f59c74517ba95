"""The eggs of a run, against the conservation requirement."""

import numpy as np
import pandas as pd

from salmostat.adults.biology import EggSource
from salmostat.adults.draws import chance, generator, spread
from salmostat.adults.labels import ALL
from salmostat.adults.requirements import Area, habitat_shares, judged, required_draws, scatter, units
from salmostat.adults.runs import AdultRun, Cell, Fish, total
from salmostat.core.problems import Problems

EGG_COLUMNS = ["river", "year", "name", "stage", "size", "eggs", "p05", "p95", "share_percent", "borrowed_biology"]
CONSERVATION_COLUMNS = [
    *("river", "year", "name", "sub_area", "stage", "eggs_per_m2", "percent", "percent_p05", "percent_p95"),
    *("p_met", "p_met_sub_areas"),
]
_MOST_EGGS_PER_M2 = 50


def egg_rows(
    run: AdultRun, sources: dict[Cell, EggSource], areas: list[Area] | None, seed: int
) -> tuple[list[tuple], list[tuple]]:
    """A run's rows of `egg_deposition` and of `conservation`, before removals and, if they are known, after.

    Egg deposition is fish × share of females × eggs per female (Chaput et al. 1999). `sources` has the traits of each
    cell of the run.
    """
    borrowed = any(source.borrowed for source in sources.values())
    deposition, conservation = [], []
    for stage, fish in (("returns", run.returns), ("spawners", run.spawners)):
        if fish is None:
            continue
        females, per_female = _females(run, fish, sources, seed)
        eggs = {cell: females[cell] * per_female[cell] for cell in fish}
        for name in run.names:
            whole = total(eggs, name).mean()
            for size in [*run.sizes(name), ALL]:
                part = total(eggs, name, size=size)
                share = 100 * part.mean() / whole if whole else np.nan
                deposition.append((run.river, run.year, name, stage, size, *spread(part), share, borrowed))
        if areas is not None:
            laid = _laid(run, females, per_female, areas, seed)
            conservation += _against_requirement(run, stage, eggs, laid, areas, seed)
    return deposition, conservation


def check_scale(conservation: pd.DataFrame, problems: Problems) -> None:
    """Warn of habitat that was given in hectares, or in the units of 100 m² that many assessments use."""
    usual = conservation.groupby("river")["eggs_per_m2"].median()
    for river, eggs in usual[usual > _MOST_EGGS_PER_M2].items():
        text = f"{river} would get {eggs:,.0f} eggs per m², which is not credible."
        problems.add("warning", text, "The figure was used. Check that `spawning_areas` is in m².")


def _females(run: AdultRun, fish: Fish, sources: dict[Cell, EggSource], seed: int) -> tuple[Fish, Fish]:
    """The females in each cell, and the eggs of each. Returns and spawners share draws, so removals never add eggs."""
    n = total(run.returns).size
    females, per_female = {}, {}
    for cell, count in fish.items():
        # Cells that rest on the same traits share their error, which must not average out.
        source = sources[cell]
        share, per_female[cell] = source.draw(n, generator(seed, run.river, run.year, source.eggs_per_fish.tolist()))
        sex_error = generator(seed, run.river, run.year, cell, "sex").standard_normal(n) * (n > 1)
        females[cell] = (count * share + sex_error * np.sqrt(count * share * (1 - share))).clip(0, count)
    return females, per_female


def _laid(run: AdultRun, females: Fish, per_female: Fish, areas: list[Area], seed: int) -> dict[Area, np.ndarray]:
    """The eggs in each area that the run reaches. Females settle at random, in proportion to habitat."""
    laid: dict[Area, np.ndarray] = {}
    undivided = all(cell.branch == ALL for cell in females)
    for cell, count in females.items():
        parts = areas if undivided else [part for part in areas if part.branch == cell.branch != ALL]
        shares = habitat_shares(parts)
        noise = scatter(shares, count.size, generator(seed, run.river, run.year, cell, "place"))
        for part, settled in zip(parts, (count * shares[:, None] + np.sqrt(count) * noise).clip(0), strict=True):
            laid[part] = laid.get(part, 0) + settled * per_female[cell]
    return laid


def _against_requirement(
    run: AdultRun, stage: str, eggs: Fish, laid: dict[Area, np.ndarray], areas: list[Area], seed: int
) -> list[tuple]:
    rows, n = [], total(eggs).size
    z = generator(seed, run.river, "eggs required").standard_normal(n) * (n > 1)
    for (name, sub_area), parts in units(areas).items():
        reached = [part for part in judged(parts) if part in laid]
        if name not in run.names or (sub_area != ALL and not reached):
            continue
        found = total(eggs, name) if sub_area == ALL else laid[reached[0]]
        required = required_draws(parts, z)
        met = found >= required
        everywhere = np.nan
        if len(reached) > 1:
            everywhere = chance(np.all([met, *(laid[part] >= required_draws([part], z) for part in reached)], axis=0))
        percent = spread(100 * found / required)
        density = np.median(found) / sum(part.area for part in parts)
        rows.append((run.river, run.year, name, sub_area, stage, density, *percent, chance(met), everywhere))
    return rows
