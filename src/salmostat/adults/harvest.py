"""What next year's fisheries would cost in eggs, and in the chance of meeting the conservation requirement."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import groupby, product
from typing import get_args

import numpy as np
import pandas as pd

from salmostat.adults.draws import ratio, spread
from salmostat.adults.labels import ALL, in_season_order, is_grilse, place
from salmostat.adults.outlook import Outlook, Part
from salmostat.core import wording
from salmostat.core.problems import Problems
from salmostat.schema.config.adults import Adults, Angling, Harvest, Scenario

_KEYS = ["river", "name", "year"]
_RISK = ["egg_loss_percent", "egg_loss_lower", "egg_loss_upper", "p_met"]
COLUMNS = {
    "harvest_outlook": [
        *(*_KEYS, "method", "grilse", "msw", "eggs", "eggs_p05", "eggs_p95", "eggs_required", "p_met"),
        *("planned_grilse", "planned_msw", "grilse_method", "p_met_lowest", "p_met_highest", "doubts"),
    ],
    "harvest_grid": [*_KEYS, "grilse", "msw", "egg_loss_percent", "p_met"],
    "harvest_scenarios": [*_KEYS, "scenario", *_RISK],
    "angling_rules": [*_KEYS, "review_season", "opening", "mid_season", *_RISK, "added_risk"],
}
DEFAULT_SCENARIOS = {
    "No fishing": Scenario(harvest_percent=0),
    "Catch-and-release angling only": Scenario(harvest_percent=0, angling="release"),
    "Angling only, grilse kept": Scenario(harvest_percent=0, angling="retention"),
    "Planned harvest only": Scenario(),
    "Planned harvest and catch-and-release angling": Scenario(angling="release"),
    "Planned harvest and angling, grilse kept": Scenario(angling="retention"),
}
DOUBTS = {
    "falling run": "the grilse or older fish are down by over a third, and the chance is too high if they keep falling",
    "methods disagree": "methods that the record cannot rule out disagree on the chance",
    "short record": "the record is too short to test any forecast",
    "missing years": "some of the latest years are missing",
    "old record": "the record ends before others in the project, so the advice is for a year that has passed",
}
_DISAGREEMENT = 0.25  # between the least and the greatest chance that credible methods give
_GRID_STEPS = 20

Rows = defaultdict[str, list[tuple]]


def eggs_by_size(outlook: Outlook) -> dict[str, np.ndarray]:
    """The eggs in each size group's returns."""
    return {
        size: fish * sum(share * outlook.eggs[part] for part, share in outlook.run.items() if part[1] == size)
        for size, fish in outlook.returns.items()
    }


def eggs_lost(outlook: Outlook, harvest: Mapping[Part, float], deaths: Mapping[Part, float]) -> np.ndarray:
    """The eggs lost to a fixed `harvest`, and then to angling that kills the shares `deaths` of the fish left."""
    lost = np.zeros(1)
    for size, eggs in eggs_by_size(outlook).items():
        fish = outlook.returns[size]
        wanted = {part: count for part, count in harvest.items() if part[1] == size}
        planned = np.array(sum(wanted.values()))
        taken = np.minimum(fish, planned)
        netted = ratio(taken, planned) * sum(count * outlook.eggs[part] for part, count in wanted.items())
        angled = (fish - taken) * sum(share * outlook.eggs[part] for part, share in deaths.items() if part[1] == size)
        lost = lost + np.where(taken < fish, np.minimum(netted + angled, eggs), eggs)
    return lost


def _fished(
    outlook: Outlook, percent: float | Mapping[str, float], rules: Mapping[str, str], adults: Adults
) -> np.ndarray:
    """The eggs lost to a part of the planned harvest, and to angling under each season's rule."""
    harvest, deaths = {}, {}
    for (season, size), fishery in outlook.plan.items():
        harvest[season, size] = (
            fishery.harvest * (percent.get(size, 0) if isinstance(percent, Mapping) else percent) / 100
        )
        kept = rules[season] == "retention" and is_grilse(size, adults)
        deaths[season, size] = (
            (rules[season] != "closed") * fishery.angling * (1 if kept else fishery.release_mortality)
        )
    return eggs_lost(outlook, harvest, deaths)


def _risk(eggs: np.ndarray, lost: np.ndarray, required: np.ndarray | float) -> tuple[float, float, float, float]:
    shares = 100 * lost[eggs > 0] / eggs[eggs > 0]
    median, lower, upper = np.quantile(shares, [0.5, 0.025, 0.975]) if len(shares) else [np.nan] * 3
    return median, lower, upper, _p_met(eggs - lost, required)


def _p_met(eggs: np.ndarray, required: np.ndarray | float) -> float:
    return np.nan if np.isnan(required).any() else float((eggs >= required).mean())


def advise(
    outlooks: Iterable[Outlook], adults: Adults, settings: Harvest, problems: Problems
) -> dict[str, pd.DataFrame]:
    """The tables in `COLUMNS`, from outlooks in order of river.

    The risk analysis follows Chaput et al. (1999). The outlooks come from `outlook.outlooks`.
    """
    rows: Rows = defaultdict(list)
    sizes: set[str] = set()
    for _, group in groupby(outlooks, key=lambda outlook: outlook.river):
        river = {outlook.name: outlook for outlook in group}
        for outlook in river.values():
            sizes |= set(outlook.returns)
            _add_grid(rows, outlook, adults, problems)
            if outlook.plan:
                _add_options(rows, outlook, [outlook], adults, settings, problems)
        whole, branches = river.get(ALL), [outlook for name, outlook in river.items() if name != ALL]
        if whole and not whole.plan and _make_up(whole, branches):
            _add_options(rows, whole, branches, adults, settings, problems)
    for name, scenario in settings.scenarios.items():
        if sizes and isinstance(scenario.harvest_percent, dict) and (stray := set(scenario.harvest_percent) - sizes):
            text = f"The scenario '{name}' names the size group '{min(stray)}', which no river has."
            problems.add("warning", text, f"Nothing was taken for it. The groups are: {', '.join(sorted(sizes))}.")
    return {name: pd.DataFrame(rows[name], columns=columns) for name, columns in COLUMNS.items()}


def _make_up(whole: Outlook, branches: list[Outlook]) -> bool:
    """Whether the branches' plans can stand for the river's: all have one, and they hold nearly all its habitat."""
    required = sum(branch.eggs_required for branch in branches)
    return (
        all(branch.plan and branch.year == whole.year for branch in branches) and required >= 0.9 * whole.eggs_required
    )


def _add_options(
    rows: Rows, unit: Outlook, parts: list[Outlook], adults: Adults, settings: Harvest, problems: Problems
) -> None:
    """Scenarios and angling rules for a `unit`, whose fisheries lose the same share of eggs as those of its `parts`."""
    key = (unit.river, unit.name, unit.year)
    eggs = np.sum(list(eggs_by_size(unit).values()), axis=0)
    in_parts = np.sum([size for part in parts for size in eggs_by_size(part).values()], axis=0)
    seasons = in_season_order([season for part in parts for season, _ in part.plan], adults)

    def risk(percent: float | Mapping[str, float], rules: Mapping[str, str]) -> tuple[float, float, float, float]:
        lost = np.sum([_fished(part, percent, rules, adults) for part in parts], axis=0)
        return _risk(eggs, eggs * ratio(lost, in_parts), unit.required)

    for name, scenario in (settings.scenarios or DEFAULT_SCENARIOS).items():
        outcome = risk(scenario.harvest_percent, dict.fromkeys(seasons, scenario.angling))
        rows["harvest_scenarios"].append((*key, name, *outcome))
    if (
        len(seasons) < 2
        or ALL in seasons
        or not any(fishery.angling for part in parts for fishery in part.plan.values())
    ):
        return
    review = settings.review_season or seasons[1]
    if review not in seasons[1:]:
        text = f"`harvest.review_season` is not one of the later seasons in the plan for {unit.river}."
        problems.add("warning", text, f"Its angling rules were not compared. Choose from: {', '.join(seasons[1:])}.")
        return
    if len(parts) == 1 and not set(seasons) <= set(adults.seasons):
        problems.add(
            "note",
            f"`adults.seasons` does not date the seasons in the plan for {place(unit.river, unit.name)}.",
            f"The angling rules take them in the plan's order: {', '.join(seasons)}.",
        )
    turn = seasons.index(review)
    outcomes = {
        pair: risk(100, {season: pair[at >= turn] for at, season in enumerate(seasons)})
        for pair in product(get_args(Angling), repeat=2)
    }
    for pair, outcome in outcomes.items():
        rows["angling_rules"].append((*key, review, *pair, *outcome, outcomes["closed", "closed"][3] - outcome[3]))


def _doubts(outlook: Outlook, p_met: float, problems: Problems) -> tuple[float, float, str]:
    """The least and greatest chance when the forecast of one sea age is by a rival method, and the doubts in words."""
    rivals = (sum(eggs_by_size(replace(outlook, returns=returns)).values(), np.zeros(1)) for returns in outlook.rivals)
    chances = [p_met, *(_p_met(eggs, outlook.required) for eggs in rivals)]
    low, high = min(chances), max(chances)
    doubts = ["methods disagree"] * (high - low > _DISAGREEMENT) + outlook.doubts
    if doubts:
        span = f" Those methods give {wording.chance(low)} to {wording.chance(high)}." * (doubts != outlook.doubts)
        problems.add(
            "warning",
            f"The advice for {place(outlook.river, outlook.name, outlook.year)} is in doubt: "
            f"{'; '.join(DOUBTS[doubt] for doubt in doubts)}.{span}",
            "It was given, with that caution.",
        )
    return low, high, ", ".join(doubts) or "none"


def _add_grid(rows: Rows, outlook: Outlook, adults: Adults, problems: Problems) -> None:
    key = (outlook.river, outlook.name, outlook.year)
    eggs = np.sum(list(eggs_by_size(outlook).values()), axis=0)
    axes, expected, planned = [], [], []
    for grilse in (True, False):
        fish = {size: draws for size, draws in outlook.returns.items() if is_grilse(size, adults) == grilse}
        expected.append(float(np.median(sum(fish.values(), np.zeros(1)))))
        # A harvest is divided among seasons and size groups like the planned harvest, or else like the run.
        weights = {part: fishery.harvest for part, fishery in outlook.plan.items() if part[1] in fish}
        planned.append(sum(weights.values()))
        if not planned[-1]:
            weights = {part: share * fish[part[1]].mean() for part, share in outlook.run.items() if part[1] in fish}
        whole = sum(weights.values())
        counts = _steps(max(0.3 * expected[-1], 1.5 * planned[-1])) if whole else [0.0]
        shares = {part: weight / whole for part, weight in weights.items() if weight}
        axes.append({n: eggs_lost(outlook, {part: n * share for part, share in shares.items()}, {}) for n in counts})
    required = outlook.required
    p_met = _p_met(eggs, required)
    standing = (outlook.grilse_method, *_doubts(outlook, p_met, problems))
    rows["harvest_outlook"].append(
        (*key, outlook.method, *expected, *spread(eggs), outlook.eggs_required, p_met, *planned, *standing)
    )
    some = eggs > 0
    for grilse_taken, lost in axes[0].items():
        both = lost + np.array(list(axes[1].values()))
        losses = 100 * np.median(both[:, some] / eggs[some], axis=1) if some.any() else np.full(len(both), np.nan)
        for msw_taken, loss, gone in zip(axes[1], losses, both, strict=True):
            rows["harvest_grid"].append((*key, grilse_taken, msw_taken, loss, _p_met(eggs - gone, required)))


def _steps(top: float) -> list[float]:
    """Equal round steps of whole fish from 0 to at least `top`."""
    least = max(top / _GRID_STEPS, 1)
    step = min(size for size in np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(least)) if size >= least)
    return [float(step * at) for at in range(max(int(np.ceil(top / step)), 1) + 1)]
