"""Next year's run and fisheries in one river or branch, as random draws."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from salmostat.adults.biology import TRAIT_COLUMNS, EggBook
from salmostat.adults.draws import generator
from salmostat.adults.labels import ALL, Tables, is_grilse, place
from salmostat.core.problems import Problems, Severity
from salmostat.schema.config.adults import Adults, Forecasts, Harvest

Part = tuple[str, str]  # season and size group


@dataclass(frozen=True)
class Fishery:
    """What would be taken from one size group in one season. The rates are shares, not percentages."""

    harvest: float = 0
    angling: float = 0
    release_mortality: float = 0


@dataclass(frozen=True)
class Outlook:
    """`returns` are by size group. Each part has its `eggs` for each fish, and its share of that group's `run`."""

    river: str
    name: str
    year: int
    method: str
    returns: dict[str, np.ndarray]
    run: dict[Part, float]
    eggs: dict[Part, np.ndarray]
    plan: dict[Part, Fishery]
    eggs_required: float


class NoOutlook(Exception):
    """Says what a river or branch lacks."""


def outlooks(
    tables: Tables, adults: Adults, forecasts: Forecasts, settings: Harvest, seed: int, problems: Problems
) -> Iterator[Outlook]:
    """An outlook for each series of returns. Catches will not do: they do not say how many fish there are.

    `tables` has `adult_series`, `forecasts` and `forecast_draws`, and may have `adult_traits`, `harvest_plan`,
    `season_returns` and `conservation_requirements`.
    """
    book = EggBook(tables.get("adult_traits", pd.DataFrame(columns=TRAIT_COLUMNS)))
    parts = {name: _by_place(table) for name, table in tables.items()}
    empty = {name: table.iloc[:0] for name, table in tables.items()}
    for river, name in sorted({*parts["adult_series"], *parts.get("harvest_plan", {})}):
        own = {table: parts[table].get((river, name), empty[table]) for table in tables}
        try:
            yield _outlook(river, name, own, book, adults, forecasts.recent_years, settings, seed, problems)
        except NoOutlook as lack:
            severity: Severity = "warning" if len(own.get("harvest_plan", ())) else "note"
            problems.add(severity, f"{place(river, name)} {lack}.", "It has no harvest advice.")


def _by_place(table: pd.DataFrame) -> dict[tuple[str, str], pd.DataFrame]:
    if "measure" in table:
        table = table[table["measure"] == "returns"]
    return dict(list(table.groupby(["river", "branch" if "branch" in table else "name"])))


def _outlook(
    river: str,
    name: str,
    own: Tables,
    book: EggBook,
    adults: Adults,
    recent: int,
    settings: Harvest,
    seed: int,
    problems: Problems,
) -> Outlook:
    n = adults.resamples
    # Every branch gets the same streams, because they share a sea and do well or badly together.
    method, year, returns = _returns(own, adults, recent, settings.forecast, generator(seed, river, "outlook"))
    rows = {(row.season, row.size): row for row in own.get("harvest_plan", pd.DataFrame()).itertuples()}
    if stray := {size for _, size in rows} - set(returns):
        raise NoOutlook(f"has a plan for {' and '.join(sorted(stray))} fish, but no returns of that size")
    run: dict[Part, float] = {}
    for size in returns:
        planned = {part: row.run_percent for part, row in rows.items() if part[1] == size}
        run |= _run_shares(place(river, name), size, planned, own.get("season_returns"), problems)
    eggs = {}
    for season, size in {**run, **rows}:
        given = rows[season, size].eggs_per_fish if (season, size) in rows else np.nan
        if pd.notna(given):
            eggs[season, size] = np.full(n, float(given))
        elif source := book.find(river, name, season, size, latest=recent):
            eggs[season, size] = np.multiply(*source.draw(n, generator(seed, river, size, "outlook")))
        else:
            raise NoOutlook(f"has no figure for the eggs of a {size} fish")
    plan = {
        part: Fishery(
            _or(row.harvest, 0),
            _or(row.angling_percent, 0) / 100,
            _or(row.release_mortality, settings.release_mortality) / 100,
        )
        for part, row in rows.items()
    }
    required = own.get("conservation_requirements", pd.DataFrame(columns=["sub_area", "eggs_required"]))
    eggs_required = float(required.loc[required["sub_area"] == ALL, "eggs_required"].sum()) or np.nan
    return Outlook(river, name, year, method, returns, run, eggs, plan, eggs_required)


def _or(value: float, default: float) -> float:
    return default if pd.isna(value) else float(value)


def _returns(
    own: Tables, adults: Adults, recent: int, wanted: str, rng: np.random.Generator
) -> tuple[str, int, dict[str, np.ndarray]]:
    """Draws of each size group. Groups of one sea age share its forecast as they have shared recent returns."""
    series, forecasts, n = own["adult_series"], own["forecasts"], adults.resamples
    if series.empty:
        raise NoOutlook("has no series of returns")
    means = series.groupby("size").tail(recent).groupby("size")["value"].mean()
    returns: dict[str, np.ndarray] = {}
    for target in ("grilse", "msw"):
        sizes = means[[is_grilse(size, adults) == (target == "grilse") for size in means.index]]
        if sizes.empty:
            continue
        named = target == "msw" and wanted != "recommended"
        chosen = forecasts[
            (forecasts["target"] == target) & (forecasts["method"] == wanted if named else forecasts["recommended"])
        ]
        if chosen.empty:
            raise NoOutlook(f"has too few years for a forecast{f' by the {wanted} method' if named else ''}")
        method, year = chosen["method"].iloc[0], int(chosen["year"].iloc[0])
        values = (
            own["forecast_draws"]
            .set_index(["target", "choice"])
            .loc[(target, wanted if named else "recommended"), "draws"]
        )
        draws = np.asarray(values)[((rng.permutation(n) + 0.5) * len(values) / n).astype(int)]
        returns |= {
            size: draws * (mean / sizes.sum() if sizes.sum() else 1 / len(sizes)) for size, mean in sizes.items()
        }
    return method, year, returns


def _run_shares(
    where: str, size: str, planned: dict[Part, float], estimated: pd.DataFrame | None, problems: Problems
) -> dict[Part, float]:
    """How a size group's run falls between the seasons."""
    if not planned or (ALL, size) in planned:
        return {(ALL, size): 1.0}
    shares = pd.Series(planned, dtype=float)
    if shares.isna().any() and estimated is not None:
        latest = estimated[(estimated["year"] == estimated["year"].max()) & (estimated["size"] == size)]
        if {season for season, _ in planned} <= set(latest["season"]) and latest["median"].sum() > 0:
            shares = latest.set_index(["season", "size"])["median"]
    if shares.isna().any():
        problems.add(
            "note",
            f"How the run of {size} fish in {where} falls between the seasons is not known.",
            "The seasons of the plan were given equal parts, which matters if their eggs differ. Set `run_percent`.",
        )
        shares[:] = 1
    return (shares / shares.sum()).to_dict()
