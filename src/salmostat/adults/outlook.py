"""Next year's run and fisheries in one river or branch, as random draws."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import ndtri

from salmostat.adults.biology import TRAIT_COLUMNS, EggBook
from salmostat.adults.draws import generator, within_limits
from salmostat.adults.forecast_record import MIN_RECENT
from salmostat.adults.forecasts import is_3sw
from salmostat.adults.hindcasts import NORMAL_SCORES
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
    """`returns` are by size group. Each part has its `eggs` for each fish, and its share of that group's `run`.

    `requirement_error` holds draws of the true requirement over `eggs_required`. `rivals` are the returns that other
    credible methods would give. `doubts` say what is weak in the record, in a word or two each.
    """

    river: str
    name: str
    year: int
    method: str
    returns: dict[str, np.ndarray]
    run: dict[Part, float]
    eggs: dict[Part, np.ndarray]
    plan: dict[Part, Fishery]
    eggs_required: float
    requirement_error: np.ndarray | float = 1.0
    grilse_method: str | None = None
    rivals: list[dict[str, np.ndarray]] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    @property
    def required(self) -> np.ndarray | float:
        return self.eggs_required * self.requirement_error


@dataclass(frozen=True)
class _Expected:
    year: int
    methods: dict[str, str]
    returns: dict[str, np.ndarray]
    rivals: list[dict[str, np.ndarray]]
    doubts: list[str]


class NoOutlook(Exception):
    """Raised with what a river or branch lacks for an outlook."""


class Withheld(NoOutlook):
    """Raised with the reason why a forecast is too weak to advise on."""


def outlooks(
    tables: Tables, adults: Adults, forecasts: Forecasts, settings: Harvest, seed: int, problems: Problems
) -> Iterator[Outlook]:
    """An outlook for each series of returns. Returns raised from a catch have one only where there is a plan.

    `tables` has `adult_series`, `forecasts` and `forecast_draws`, and may have `adult_traits`, `harvest_plan`,
    `season_returns`, `catch_errors` and `conservation_requirements`.
    """
    book = EggBook(tables.get("adult_traits", pd.DataFrame(columns=TRAIT_COLUMNS)))
    parts = {name: _by_place(table) for name, table in tables.items()}
    empty = {name: table.iloc[:0] for name, table in tables.items()}
    newest = tables["adult_series"]["year"].max()
    for river, name in sorted({*parts["adult_series"], *parts.get("harvest_plan", {})}):
        own = {table: parts[table].get((river, name), empty[table]) for table in tables}
        planned = len(own.get("harvest_plan", ())) > 0
        if not planned and len(_catch_errors(own)):
            continue
        try:
            # Every branch gets the same streams, because they share a sea and do well or badly together.
            expected = _expected(own, newest, adults, forecasts, settings, generator(seed, river, "outlook"))
            yield _outlook(river, name, own, expected, book, adults, forecasts.recent_years, settings, seed, problems)
        except NoOutlook as lack:
            severity: Severity = "warning" if planned or isinstance(lack, Withheld) else "note"
            problems.add(severity, f"{place(river, name)} {lack}.", "It has no harvest advice.")


def _by_place(table: pd.DataFrame) -> dict[tuple[str, str], pd.DataFrame]:
    if "measure" in table:
        table = table[table["measure"] == "returns"]
    if "name" not in table and "branch" not in table:
        table = table.assign(name=ALL)
    return dict(list(table.groupby(["river", "branch" if "branch" in table else "name"])))


def _outlook(
    river: str,
    name: str,
    own: Tables,
    expected: _Expected,
    book: EggBook,
    adults: Adults,
    recent: int,
    settings: Harvest,
    seed: int,
    problems: Problems,
) -> Outlook:
    n, returns = adults.resamples, expected.returns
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
    required, error = np.nan, np.ones(n)
    for row in own.get("conservation_requirements", pd.DataFrame()).itertuples():
        if row.sub_area == ALL:
            required, z = row.eggs_required, generator(seed, river, "eggs required").standard_normal(n)
            error = within_limits(z, row.eggs_p05 / required, row.eggs_p95 / required)
    methods = expected.methods
    forecast = (expected.year, methods.get("msw") or methods["grilse"], returns)
    doubts = (methods.get("grilse"), expected.rivals, expected.doubts)
    return Outlook(river, name, *forecast, run, eggs, plan, required, error, *doubts)


def _or(value: float, default: float) -> float:
    return default if pd.isna(value) else float(value)


def _catch_errors(own: Tables) -> pd.DataFrame:
    """The rows of `catch_errors` for a series' last year; none unless its returns were raised from a catch."""
    errors = own.get("catch_errors", pd.DataFrame(columns=["year"]))
    return errors[errors["year"] == own["adult_series"]["year"].max()]


def _expected(
    own: Tables, newest: int, adults: Adults, forecasts: Forecasts, settings: Harvest, rng: np.random.Generator
) -> _Expected:
    """Draws of each size group. `newest` is the last year of any series in the project."""
    series, n = own["adult_series"], adults.resamples
    if series.empty:
        raise NoOutlook("has no series of returns")
    year = int(series["year"].max()) + 1
    recent = series[series["year"] >= year - forecasts.recent_years]
    means = recent.groupby("size")["value"].mean().reindex(sorted(set(series["size"])), fill_value=0)
    scores = {target: ndtri((rng.permutation(n) + 0.5) / n) for target in ("grilse", "msw")}
    factors = _rate_errors(_catch_errors(own), rng.standard_normal(n))
    returns: dict[str, np.ndarray] = {}
    methods, others = {}, []
    doubts = {"falling run": own["forecast_draws"]["falling"].any(), "old record": year <= newest}
    for target, wanted in (("grilse", settings.grilse_forecast), ("msw", settings.forecast)):
        sizes = means[[is_grilse(size, adults) == (target == "grilse") for size in means.index]]
        if sizes.empty:
            continue
        chosen = own["forecasts"][(own["forecasts"]["target"] == target) & own["forecasts"]["recommended"]]
        choices = own["forecast_draws"][own["forecast_draws"]["target"] == target].set_index("choice")
        if chosen.empty:
            raise NoOutlook("has too few years for a forecast")
        if (known := choices["recent_years"].iloc[0]) < MIN_RECENT:
            raise Withheld(
                f"has usable returns for only {known} of the last {forecasts.recent_years} calendar years, and advice "
                f"needs {MIN_RECENT}"
            )
        if wanted not in choices.index:
            raise NoOutlook(f"has too few years for a forecast by the {wanted} method")
        methods[target] = chosen["method"].iloc[0] if wanted == "recommended" else wanted
        doubts["short record"] = doubts.get("short record") or chosen["verdict"].iloc[0] == "untested"
        doubts["missing years"] = doubts.get("missing years") or known < forecasts.recent_years
        shares = _shares(sizes, adults, forecasts)
        for choice in dict.fromkeys([wanted, *choices.index[choices["rival"]]]):
            draws = np.interp(scores[target], NORMAL_SCORES, choices.loc[choice, "quantiles"])
            fish = {size: draws * share * factors.get(size, 1) for size, share in shares.items()}
            if choice == wanted:
                returns |= fish
            else:
                others.append(fish)
    rivals = [returns | fish for fish in others]
    return _Expected(year, methods, returns, rivals, [doubt for doubt, holds in doubts.items() if holds])


def _shares(means: pd.Series, adults: Adults, forecasts: Forecasts) -> dict[str, float]:
    """The fish of each size group per forecast fish, as in recent returns, including groups that were not forecast."""
    inside = means[[not (forecasts.leave_out_3sw and is_3sw(size, adults)) for size in means.index]].sum()
    return {size: mean / inside if inside else 1 / len(means) for size, mean in means.items()}


def _rate_errors(errors: pd.DataFrame, z: np.ndarray) -> dict[str, np.ndarray]:
    """Factors for the error of the exploitation rate. It may be the same in every year, so no hindcast shows it."""
    if errors.isna().any(axis=None):
        raise Withheld("has returns from an exploitation rate with no limits, so the risk cannot be judged")
    return {row.size: within_limits(z, row.low, row.high) for row in errors.itertuples()}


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
