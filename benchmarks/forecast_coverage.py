"""How often the recommended forecast's interval holds, and whether its chance of enough eggs is right.

Each year is forecast from a record cut off the year before, so the choice of method knows nothing of it.
Run `python benchmarks/forecast_coverage.py`. The real series need the shared data.
"""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtri
from timing import SHARED

from salmostat.adults.forecast_methods import METHODS
from salmostat.adults.forecast_pool import POOLED, with_pool
from salmostat.adults.forecast_record import MIN_RECENT
from salmostat.adults.forecasts import make_records
from salmostat.adults.hindcasts import NORMAL_SCORES, try_methods
from salmostat.schema.config.adults import Forecasts

EGGS = {"grilse": 0.45 * 3485, "msw": 0.80 * 5569}  # of a fish in the Scorff
_SCORES = np.random.default_rng(1).permuted(np.tile(ndtri((np.arange(1000) + 0.5) / 1000), (2, 1)), axis=1)
_YEARS = np.arange(30)
WORLDS: dict[str, Callable[[np.random.Generator], np.ndarray]] = {
    "Steady": lambda rng: np.full(30, 1000.0),
    "Drift": lambda rng: 1000 * np.exp(rng.normal(0, 0.2, 30).cumsum()),
    "Collapse of 25% a year": lambda rng: 1000 * 0.75 ** (_YEARS - 19).clip(0),
    "Step down to a fifth": lambda rng: np.where(_YEARS < 20, 1000, 200),
    "Few fish, with zeros": lambda rng: np.full(30, 2.0),
    "Drift, a quarter of years missing": lambda rng: np.where(rng.random(30) < 0.25, np.nan, WORLDS["Drift"](rng)),
}


def real_series() -> dict[str, list[pd.DataFrame]]:
    """Tables of grilse and multi-sea-winter fish by year."""
    nets = pd.read_csv(next((SHARED / "data/scottish-net-catch").glob("*.csv")))
    nets = nets.groupby(["District", "Year"])[["Wild 1SW number", "Wild MSW number"]].sum()
    french = []
    for file in sorted((SHARED / "data/french-index-rivers").glob("Bilan_*.csv")):
        table = pd.read_csv(file, index_col=0)
        french.append(table[[table.filter(regex=age).columns[0] for age in ("1SW|1HM", "MSW|PHM")]].dropna())
    return {"Scottish nets": [rows.droplevel(0) for _, rows in nets.groupby(level=0)], "French rivers": french}


def simulated(world: str, rivers: int) -> Iterator[pd.DataFrame]:
    """Grilse scatter by 25% about the level, and the next year's older fish by 25% about 0.4 of them."""
    rng = np.random.default_rng(1)
    for _ in range(rivers):
        level = WORLDS[world](rng)
        grilse = pd.Series(level).ffill().bfill().to_numpy() * rng.lognormal(0, 0.25, 30)
        msw = 0.4 * np.append(grilse[0], grilse[:-1]) * rng.lognormal(0, 0.25, 30)
        yield pd.DataFrame({"grilse": rng.poisson(grilse), "msw": rng.poisson(msw)})[np.isfinite(level)]


def outcomes(series: pd.DataFrame, first: int = 0) -> Iterator[dict[str, float]]:
    """For each year that would have had advice: where the fish fell, and the chance of three requirements.

    Those are a half, one and one and a half times the mean eggs of the ten years before.
    """
    settings, fish = Forecasts(), series.set_axis(list(EGGS), axis=1).stack()
    years, sizes = (fish.index.get_level_values(level).to_numpy() for level in (0, 1))
    records = make_records(years, sizes, fish.to_numpy(), ["grilse"], [], None)
    eggs = sum(EGGS[age] * record.value for age, record in records.items())
    known = np.isfinite(eggs)
    for at in np.flatnonzero(known):
        if at < first or known[:at].sum() < 5 or known[at - 5 : at].sum() < MIN_RECENT or not known[at - 1]:
            continue
        row, expected = {"falling": any(record.until(at).falling for record in records.values())}, 0
        for (age, record), scores in zip(records.items(), _SCORES, strict=True):
            quantiles = with_pool(try_methods(METHODS[age], record.until(at), settings))[0].now[POOLED]
            row |= {f"{age} below": record.value[at] < quantiles[1], f"{age} above": record.value[at] > quantiles[2]}
            expected += EGGS[age] * np.interp(scores, NORMAL_SCORES, quantiles[3:])
        for multiple in (0.5, 1, 1.5):
            required = multiple * np.nanmean(eggs[max(at - 10, 0) : at])
            yield row | {"chance": np.mean(expected > required), "met": eggs[at] > required}


def main() -> None:
    found = {world: [row for one in simulated(world, 25) for row in outcomes(one, first=21)] for world in WORLDS}
    if (SHARED / "data").is_dir():
        found |= {name: [row for one in rivers for row in outcomes(one)] for name, rivers in real_series().items()}
    for name, rows in found.items():
        table = pd.DataFrame(rows).astype(float)
        print(f"\n{name}: {len(table) // 3} years; chance {table['chance'].mean():.1%}, met {table['met'].mean():.1%}")
        print(f"  called a falling run in {table['falling'].mean():.0%}")
        for age in EGGS:
            below, above = (table[f"{age} {side}"].mean() for side in ("below", "above"))
            print(f"  {age}: {1 - below - above:.1%} inside, {below:.1%} below, {above:.1%} above")
        bands = pd.cut(table["chance"], [0, 0.1, 0.3, 0.5, 0.7, 0.9, 1], include_lowest=True)
        for _, band in table.groupby(bands, observed=True):
            print(f"  given {band['chance'].mean():.0%}, met {band['met'].mean():.0%} of {len(band)}")


if __name__ == "__main__":
    main()
