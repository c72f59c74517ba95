"""Inputs for the population stages of the simulated country."""

from typing import Any

import numpy as np
import pandas as pd

from salmostat.simulate.setting import Setting

_LOCH_AXES_M = np.array([5200.0, 750.0])
_WIDE_SITES = ["Nursery 15", "Nursery 16"]


def example_inputs(setting: Setting, rng: np.random.Generator) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    """Timed catches, lengths, cohorts and encounters, with the settings that go with them."""
    hatched = setting.years[-1] - 2
    tables = {
        "timed_catches": _timed_catches(setting, rng),
        "lengths": _lengths(setting, rng),
        "cohorts": _cohorts(hatched, rng),
        "encounters": _encounters(setting, rng),
    }
    config = {
        "survival": {"start": f"{hatched}-06-01", "end": f"{hatched + 2}-03-01", "exclude": list(_WIDE_SITES)},
        "open_population": {"area_ha": round(float(np.pi * _LOCH_AXES_M.prod() / 1e4))},
    }
    return tables, config


def simulate_lake(
    fish: int, years: int, survival: float, capture: float, first_year_entry: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Which of the fish were alive, and which were caught, in each year."""
    later = (1 - first_year_entry) / (years - 1)
    entered = rng.choice(years, (fish, 1), p=[first_year_entry, *[later] * (years - 1)])
    age = np.arange(years) - entered
    alive = (age >= 0) & (age < rng.geometric(1 - survival, (fish, 1)))
    return alive, alive & (rng.random(alive.shape) < capture)


def _timed_catches(setting: Setting, rng: np.random.Generator) -> pd.DataFrame:
    """Twenty open sites fished each September for six years, a few of them also netted off each year."""
    sites = pd.DataFrame({"site": [f"Timed {number:02}" for number in range(1, 21)]})
    sites["region"] = np.resize(setting.densities["region"].unique(), len(sites))
    sites["quality"] = rng.lognormal(-0.18, 0.6, len(sites))
    visits = sites.merge(pd.DataFrame({"year": setting.years[-6:]}), how="cross")
    visits["date"] = _days_after(visits["year"], "09-01", rng.integers(28, size=len(visits)))
    visits["seconds"] = 10 * rng.integers(30, 61, len(visits))
    visits["closed"] = np.arange(len(visits)) % 5 == 0

    rows = visits.merge(setting.densities[setting.densities["species"] == "salmon"], on=["region", "year"])
    density = rows["density"] * rows["quality"] * rng.lognormal(-0.045, 0.3, len(rows))
    swept_m2 = rows["seconds"] * np.where(rows["lifestage"] == "fry", 0.16, 0.2)
    rows["count"] = rng.poisson(density * swept_m2 * rng.lognormal(0, 0.15, len(rows)))
    rows["closed_density"] = (density * rng.lognormal(0, 0.08, len(rows))).round(3).where(rows["closed"])
    return rows[["site", "date", "species", "lifestage", "count", "seconds", "closed_density"]]


def _lengths(setting: Setting, rng: np.random.Generator) -> pd.DataFrame:
    """Mean lengths of salmon at the visits of the last twelve years. Fish are larger low down and late in summer."""
    visits = setting.visits[setting.visits["year"].isin(setting.years[-12:])].drop_duplicates(["site", "date"])
    visits = visits.merge(setting.sites[["site", "altitude"]], on="site")
    growth = np.exp(0.003 * (pd.to_datetime(visits["date"]).dt.day_of_year - 230) - 0.0004 * (visits["altitude"] - 150))
    stages = [
        visits.assign(lifestage=stage, length=(typical * growth * rng.lognormal(0, 0.05, len(visits))).round(1))
        for stage, typical in {"fry": 54, "parr": 102}.items()
    ]
    return (
        pd.concat(stages)
        .sort_index(kind="stable")
        .assign(species="salmon")[["site", "date", "species", "lifestage", "length"]]
    )


def _cohorts(hatched: int, rng: np.random.Generator) -> pd.DataFrame:
    """Sixteen sites near the River Wye's line of mortality, but for two wide ones that lose fish faster."""
    sites = pd.DataFrame({"site": [f"Nursery {number:02}" for number in range(1, 17)]})
    wide = sites["site"].isin(_WIDE_SITES)
    sites["area"] = rng.integers(190, 630, len(sites)) + 700 * wide
    sites["fry"] = np.append(rng.permutation(np.geomspace(0.12, 1.9, len(sites) - 2)), [0.3, 0.55])
    sites["mortality"] = 0.0026 + 0.0021 * sites["fry"] + rng.normal(0, 0.0003, len(sites)) + 0.0025 * wide
    rows = sites.merge(pd.DataFrame({"days": [10, 75, 160, 290, 380, 450, 525]}), how="cross")
    rows["days"] += rng.integers(14, size=len(rows))
    rows["date"] = pd.Timestamp(hatched, 6, 1) + pd.to_timedelta(rows["days"], unit="D")
    expected = rows["fry"] * rows["area"] * np.exp(-rows["mortality"] * rows["days"])
    rows["abundance"] = np.rint(expected * rng.lognormal(0, 0.12, len(rows))).astype(int)
    return rows[["site", "date", "abundance", "area"]]


def _encounters(setting: Setting, rng: np.random.Generator) -> pd.DataFrame:
    """Large trout angled along the shore of an oval loch for fifteen years."""
    years = np.array(setting.years[-15:])
    alive, caught = simulate_lake(480, len(years), 0.75, 0.13, 0.25, rng)
    fish, year = np.nonzero(caught)
    grown = 1 - np.exp(-0.16 * (year - alive.argmax(axis=1)[fish] + rng.exponential(1.5, len(alive))[fish]))
    length = 40 + rng.normal(42, 5, len(alive))[fish] * grown
    bearing = rng.uniform(0, 2 * np.pi, len(fish))
    offset = np.column_stack([np.cos(bearing), np.sin(bearing)]) * _LOCH_AXES_M * rng.uniform(0.7, 0.95, (len(fish), 1))
    table = pd.DataFrame(
        {
            "fish": fish,
            "date": _days_after(pd.Series(years[year]), "03-15", rng.integers(205, size=len(fish))),
            "length": length.round(1),
            "mass": (1.1e-5 * length**3 * rng.lognormal(0, 0.1, len(fish))).round(2),
        }
    )
    table[["x", "y"]] = np.rint(setting.sites[["x", "y"]].median().to_numpy() + offset).astype(int)
    table = table.sort_values(["date", "fish"], ignore_index=True)
    return table.assign(fish=[f"F{number + 1:03}" for number in pd.factorize(table["fish"])[0]])


def _days_after(years: pd.Series, month_and_day: str, days: np.ndarray) -> pd.Series:
    return pd.to_datetime(years.astype(str) + f"-{month_and_day}") + pd.to_timedelta(days, unit="D")
