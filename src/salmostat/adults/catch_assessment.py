"""Returns, spawners and eggs from a rod catch and its exploitation rate.

Returns are the catch over a logit-normal rate. A country has thousands of river-years, so each river's are worked out
together, on a small set of evenly spread draws in place of many random ones.
"""

from collections import defaultdict
from functools import cache

import numpy as np
from scipy.special import logit, ndtri

from salmostat.adults.biology import MIN_SEXED, EggBook
from salmostat.adults.draws import generator, ratio
from salmostat.adults.exploitation import AGES, CatchYears
from salmostat.adults.labels import ALL, UNSIZED, is_grilse
from salmostat.adults.requirements import Area, required_draws
from salmostat.core import wording
from salmostat.core.problems import Problems
from salmostat.schema.config.adults import Adults

ERROR_COLUMNS = ["river", "year", "size", "low", "high"]
_DRAWS = 500
_CORRELATION = 0.5  # of the errors in the two ages' rates, which share the season's water and effort

Rows = defaultdict[str, list[tuple]]
Gaps = defaultdict[tuple[str, str], set]


@cache
def _normals() -> np.ndarray:
    """Four rows of quasi-random standard normal values, from a lattice in which each row has every quantile once."""
    return ndtri((np.outer([1, 109, 229, 179], np.arange(_DRAWS)) % _DRAWS + 0.5) / _DRAWS)


def assess_catches(
    years: CatchYears,
    sizes: dict[str, list[str]],
    book: EggBook,
    habitats: dict[str, list[Area]],
    settings: Adults,
    seed: int,
    rows: Rows,
    gaps: Gaps,
    problems: Problems,
) -> None:
    """Add rows to `escapement`, `egg_deposition`, `conservation` and `catch_errors`.

    `sizes` are the size groups that each river's other inputs name. `catch_errors` holds the limits of the returns
    as multiples of their median, for harvest advice.
    """
    for river, at in years.keys.groupby("river").indices.items():
        labels = _labels(sizes.get(river, []), settings)
        if labels is None:
            problems.add(
                "warning",
                f"The catch of {river} has only grilse and older fish, but its other inputs have the size groups "
                f"{wording.listed(sizes[river])}.",
                "Its returns were not estimated. Give one group of grilse and one of multi-sea-winter fish.",
            )
            continue
        when = years.keys["year"].to_numpy()[at].tolist()
        bounded = (np.isfinite(years.rates[at]).all(axis=2) | (years.catch[at] == 0)).all(axis=1)
        reached = _run(years.catch[at], years.rates[at], years.shared[at], bounded)
        fish = {"returns": reached + years.below[at, :, None], "spawners": reached - years.killed[at, :, None]}
        overdrawn = (years.killed[at] > 100 * years.catch[at] / years.rates[at, :, 0] + 0.5).any(axis=1)
        fish["spawners"] = fish["spawners"].clip(0)
        wanted = {"returns": np.ones(len(at), bool), "spawners": years.known[at]}
        _add_fish(rows, river, when, labels, fish, bounded, years.known[at], years.complete[at])
        _add_eggs(rows, gaps, river, when, labels, fish, wanted, bounded, book, habitats.get(river), seed)
        _explain(river, np.array(when), years.catch[at], bounded, years.known[at], overdrawn, problems)


def _labels(sizes: list[str], settings: Adults) -> list[str] | None:
    """What a river calls its grilse and its older fish; None if it has several groups of either."""
    sizes = [size for size in sizes if size != UNSIZED]
    groups = [[size for size in sizes if is_grilse(size, settings) == (age == "grilse")] or [age] for age in AGES]
    return None if max(map(len, groups)) > 1 else [group[0] for group in groups]


def _run(catch: np.ndarray, rates: np.ndarray, shared: np.ndarray, bounded: np.ndarray) -> np.ndarray:
    """Draws of catch / exploitation rate, as years × ages × draws. The rate has its own spread on each side."""
    older, other = _normals()[:2]
    grilse = np.where(shared[:, None], older, _CORRELATION * older + np.sqrt(1 - _CORRELATION**2) * other)
    z = np.stack([grilse, np.broadcast_to(older, grilse.shape)], axis=1)
    rates = np.where(np.isnan(rates) | ~bounded[:, None, None], rates[..., :1], rates)
    middle, low, high = np.moveaxis(logit((rates / 100).clip(None, 1 - 1e-9)), 2, 0)[..., None]
    return catch[..., None] * (1 + np.exp(-middle - z * np.where(z < 0, middle - low, high - middle) / ndtri(0.95)))


def _spread(draws: np.ndarray, bounded: np.ndarray) -> np.ndarray:
    """Each year's median, and its 5th and 95th percentiles where its error is known."""
    ordered, at = np.sort(draws, axis=-1), (_DRAWS * np.array([0.5, 0.05, 0.95])).astype(int)
    found = (ordered[:, at - 1] + ordered[:, at]) / 2
    found[~bounded, 1:] = np.nan
    return found


def _by_size(values: np.ndarray, labels: list[str]) -> dict[str, np.ndarray]:
    return {labels[0]: values[:, 0], labels[1]: values[:, 1], ALL: values.sum(axis=1)}


def _add_fish(
    rows: Rows,
    river: str,
    years: list[int],
    labels: list[str],
    fish: dict[str, np.ndarray],
    bounded: np.ndarray,
    known: np.ndarray,
    complete: np.ndarray,
) -> None:
    spawners = _by_size(fish["spawners"], labels)
    for size, draws in _by_size(fish["returns"], labels).items():
        returns = _spread(draws, bounded)
        left = np.where(known[:, None], _spread(spawners[size], bounded), np.nan)
        values = np.column_stack([returns[:, 0], (returns[:, 0] - left[:, 0]).round(6), left]).tolist()
        rows["escapement"] += [
            (river, year, ALL, size, "catch", *row, whole)
            for year, row, whole in zip(years, values, complete.tolist(), strict=True)
        ]
        if size != ALL:
            errors = ratio(returns[:, 1:], returns[:, :1], 1).tolist()
            rows["catch_errors"] += [(river, year, size, *row) for year, row in zip(years, errors, strict=True)]


def _add_eggs(
    rows: Rows,
    gaps: Gaps,
    river: str,
    years: list[int],
    labels: list[str],
    fish: dict[str, np.ndarray],
    wanted: dict[str, np.ndarray],
    bounded: np.ndarray,
    book: EggBook,
    areas: list[Area] | None,
    seed: int,
) -> None:
    traits = _traits(gaps, river, years, labels, bounded, book, seed)
    if traits is None:
        return
    female, per_female, borrowed = traits
    sex_error = _normals()[2] * bounded[:, None, None]
    if areas is None:
        gaps[river, "habitat"].add(ALL)
    for stage, count in fish.items():
        keep = wanted[stage]
        females = count * female
        # The sex ratios of the two ages vary independently. One draw serves both, so each gets its share of their joint
        # standard deviation.
        variance = females * (1 - female) * per_female**2
        noise = ratio(variance, np.sqrt(variance.sum(axis=1, keepdims=True)))
        eggs = _by_size((females * per_female + sex_error * noise).clip(0), labels)
        for size, draws in eggs.items():
            found = _spread(draws, bounded)
            share = 100 * ratio(draws.mean(axis=1), eggs[ALL].mean(axis=1), np.nan)
            rows["egg_deposition"] += [
                (river, year, ALL, stage, size, *row, other)
                for year, row, other, kept in zip(years, np.c_[found, share].tolist(), borrowed, keep, strict=True)
                if kept
            ]
        if areas is not None:
            required = required_draws(areas, _normals()[3] * bounded[:, None])
            met = np.where(bounded, (eggs[ALL] >= required).mean(axis=1), np.nan)
            density = found[:, 0] / sum(part.area for part in areas)
            values = np.c_[density, _spread(100 * eggs[ALL] / required, bounded), met].tolist()
            rows["conservation"] += [
                (river, year, ALL, ALL, stage, *row, np.nan)
                for year, row, kept in zip(years, values, keep, strict=True)
                if kept
            ]


def _traits(
    gaps: Gaps, river: str, years: list[int], labels: list[str], bounded: np.ndarray, book: EggBook, seed: int
) -> tuple[np.ndarray, np.ndarray, list[bool]] | None:
    """The share of females and the eggs of each, as years by ages by draws; and which years borrow their traits."""
    drawn = np.empty((2, len(years), len(labels), _DRAWS))
    borrowed = np.zeros(len(years), bool)
    for age, size in enumerate(labels):
        sources, uses = {}, defaultdict(list)
        for at, year in enumerate(years):
            source = book.find(river, ALL, ALL, size, year) or book.find(river, ALL, ALL, UNSIZED, year)
            if source is None:
                gaps[river, "traits"].add(size)
                return None
            sources[id(source)] = source
            uses[id(source), bool(bounded[at])].append(at)
        for (which, uncertain), used in uses.items():
            source = sources[which]
            draws = source.draw(_DRAWS if uncertain else 1, generator(seed, river, size, "catch"))
            drawn[:, used, age] = np.array(draws)[:, None]
            borrowed[used] |= source.borrowed
            for kind, holds in (("borrowed", source.borrowed), ("few", (source.sexed < MIN_SEXED).any())):
                gaps[river, kind] |= {years[at] for at in used if holds}
    return drawn[0], drawn[1], borrowed.tolist()


def _explain(
    river: str,
    years: np.ndarray,
    catch: np.ndarray,
    bounded: np.ndarray,
    known: np.ndarray,
    overdrawn: np.ndarray,
    problems: Problems,
) -> None:
    for which, text, action in (
        (
            ~bounded,
            "The exploitation rate of {} has no limits in {}.",
            "Those years have eggs, but no chance of meeting the requirement and no part in the category. Give `p05` "
            "and `p95`; for a rate that is known exactly, repeat `percent`.",
        ),
        (
            ~known,
            "It is not known how many of the fish caught in {} were kept in {}.",
            "Those years are judged on their returns, which overstate the spawners. Give `fate` in `adult_catches`, "
            "or `adult_removals`.",
        ),
        (
            overdrawn,
            "More fish were removed from {} than its catch and exploitation rate say returned, in {}.",
            "It was assumed that no fish of that size spawned. Check the removals and the rate.",
        ),
        (
            ~catch.any(axis=1),
            "No fish were caught in {} in {}.",
            "The returns were taken as 0. If nobody fished, give those years an exploitation rate of 0.",
        ),
    ):
        if which.any():
            span = f"{wording.count(int(which.sum()), 'year')} ({wording.years(years[which])})"
            problems.add("warning", text.format(river, span), action)
