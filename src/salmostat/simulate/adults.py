"""Adult salmon of the simulated country: rod catches on every river, and detailed monitoring of the two largest."""

from typing import Any

import numpy as np
import pandas as pd

from salmostat.simulate.setting import Setting

SIZES = ("small", "large")
BRANCHES = {"North": 0.6, "South": 0.4}
_SEASONS = {"early": (152, 243), "late": (244, 300)}  # days of the year
_FISH_PER_KM2 = 1500  # returns at the stock that gives most fry
_ROD_SHARE = 0.15
_FECUNDITY = {"small": {"intercept": -3.9, "slope": 3.0}, "large": {"intercept": 2.3, "slope": 1.5}}
_TRAITS = {  # mean length in cm, share female, share of previous spawners, peak day of the run
    "small": (57.0, 0.42, 0.01, 225),
    "large": (76.0, 0.76, 0.12, 205),
}


def example_inputs(setting: Setting, rng: np.random.Generator) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    """The largest river has two branches, a fence and, in its last year, tagging; the next has a full counter."""
    runs = true_runs(setting, rng)
    tagged, counted = setting.rivers["river"].iloc[:2]
    first, second = (runs[runs["river"] == river] for river in (tagged, counted))
    caught = runs.assign(
        **{size: rng.binomial(runs[size], _ROD_SHARE * rng.lognormal(0, 0.1, len(runs))) for size in SIZES}
    )
    rod_days = (5 * caught.groupby("river")["small"].transform("mean")).round()
    latest = first.iloc[-1]
    removals = _removals(latest, rng)
    tables = {
        "adult_catches": _kept_and_released(
            caught.rename(columns={"small": "grilse", "large": "msw"}).assign(effort=rod_days)
        ),
        "exploitation": pd.DataFrame(
            {"river": ["all"], "size": "all", "percent": 100 * _ROD_SHARE, "p05": 12, "p95": 18.6}
        ),
        "adult_weights": _weights(caught[caught["river"].isin([tagged, counted])].groupby("river").tail(6), rng),
        "adult_runs": pd.concat([_estimates(first.iloc[:-1], rng), _counts(second)], ignore_index=True),
        "tag_records": tag_records(latest, rng),
        "adult_samples": _samples(pd.concat([first, second]), tagged, rng),
        "adult_removals": removals,
        "adult_biology": _biology(setting.rivers["river"].iloc[2:]),
        "spawning_areas": _areas(setting.rivers),
        "fence_counts": _fence_counts(first, rng),
        "smolts": _smolts(first, rng),
        "sea_temperatures": _temperatures(runs, rng),
        "harvest_plan": _plan(pd.concat([first, second])),
    }
    return tables, {"adults": {"resamples": 4000, "fecundity": _FECUNDITY}}


def true_runs(setting: Setting, rng: np.random.Generator) -> pd.DataFrame:
    """Returns that follow each region's spawners.

    A year's large salmon depend on the small salmon of the year before.
    """
    runs = setting.rivers.merge(setting.spawners[["region", "year", "relative"]], on="region")
    fish = runs["relative"] * runs["wetted_km2"] * _FISH_PER_KM2 * rng.lognormal(0, 0.1, len(runs))
    totals = runs.assign(fish=fish).pivot(index="year", columns="river", values="fish")
    small = totals * 0.65
    for before, year in zip(totals.index, totals.index[1:], strict=False):
        large = 0.5 * small.loc[before] * rng.lognormal(0, 0.12, totals.shape[1])
        small.loc[year] = np.maximum(totals.loc[year] - large, 0.25 * totals.loc[year])
    sizes = pd.DataFrame({"small": small.unstack(), "large": (totals - small).unstack()}).round().astype(int)
    return runs[["river", "region", "year"]].join(sizes, on=["river", "year"]).sort_values(["river", "year"])


def _kept_and_released(catches: pd.DataFrame) -> pd.DataFrame:
    """Anglers keep half of the grilse and a tenth of the older fish."""
    catches = catches.assign(effort=catches["effort"] / 2)  # the two rows of a year are added up
    kept = catches.assign(grilse=catches["grilse"] // 2, msw=catches["msw"] // 10, fate="kept")
    released = catches.assign(
        grilse=catches["grilse"] - kept["grilse"], msw=catches["msw"] - kept["msw"], fate="released"
    )
    return pd.concat([kept, released]).sort_values(["river", "year"], kind="stable")


def _biology(rivers: pd.Series) -> pd.DataFrame:
    """The average fish, for the rivers where none is sampled."""
    rows = [(river, size, traits[0], round(100 * traits[1])) for river in rivers for size, traits in _TRAITS.items()]
    return pd.DataFrame(rows, columns=["river", "size", "length", "female_percent"])


def _by_size(runs: pd.DataFrame) -> pd.DataFrame:
    return runs.melt(["river", "region", "year"], list(SIZES), "size", "fish").sort_values("year", kind="stable")


def _spawners(rows: pd.DataFrame) -> pd.Series:
    return (rows["returns"] * np.where(rows["size"] == "small", 0.8, 0.96)).round()


def _estimates(runs: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Earlier years' estimates for each branch, with a 12% error."""
    rows = _by_size(runs).merge(pd.DataFrame({"branch": list(BRANCHES)}), how="cross")
    rows["returns"] = (rows.pop("fish") * rows["branch"].map(BRANCHES) * rng.lognormal(0, 0.12, len(rows))).round()
    return rows.assign(p05=np.ceil(rows["returns"] / 1.22), p95=(rows["returns"] * 1.22).round(), spawners=_spawners)


def _counts(runs: pd.DataFrame) -> pd.DataFrame:
    rows = _by_size(runs).rename(columns={"fish": "returns"})
    return rows.assign(p05=rows["returns"], p95=rows["returns"], spawners=_spawners)


def _dates(years: Any, days: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(
        (np.asarray(years, int) - 1970).astype("datetime64[Y]") + (days - 1).astype("timedelta64[D]")
    )


def _run_days(sizes: pd.Series, shift: Any, rng: np.random.Generator) -> np.ndarray:
    peaks = sizes.map({size: traits[3] for size, traits in _TRAITS.items()}).to_numpy(float)
    return rng.normal(peaks + shift, 32).clip(_SEASONS["early"][0], _SEASONS["late"][1]).astype(int)


def tag_records(run: pd.Series, rng: np.random.Generator) -> pd.DataFrame:
    """Fish tagged at each branch's mouth and caught upstream. A few stray, and one tag in ten is lost."""
    fish = pd.DataFrame({"size": np.repeat(SIZES, [run[size] for size in SIZES])})
    n = len(fish)
    day = _run_days(fish["size"], 0, rng)
    home = rng.choice(list(BRANCHES), n, p=list(BRANCHES.values()))
    entered = np.where(rng.random(n) < 0.1, rng.choice(list(BRANCHES), n), home)
    tag = pd.Series([f"T{number:05}" for number in range(n)]).where(rng.random(n) < 0.2)
    later = day + 1 + rng.geometric(0.2, n)
    seen = rng.random(n) < np.where(home == "North", 0.2, 0.28)
    events = [
        fish.assign(branch=entered, date=_dates(run["year"], day), event="tagged", tag=tag)[tag.notna()],
        fish.assign(branch=home, date=_dates(run["year"], later), event="caught", tag=tag.where(rng.random(n) > 0.1))[
            seen
        ],
    ]
    table = pd.concat(events).sort_values("date", kind="stable").assign(river=run["river"])
    return table[["river", "branch", "date", "event", "tag", "size"]]


def _samples(runs: pd.DataFrame, branched: str, rng: np.random.Generator) -> pd.DataFrame:
    rows = _by_size(runs)
    count = np.minimum(
        rows["fish"], np.rint(150 * rows["fish"] / rows.groupby(["river", "year"])["fish"].transform("sum"))
    )
    fish = rows.loc[rows.index.repeat(count), ["river", "year", "size"]].reset_index(drop=True)
    n = len(fish)
    length, female, previous, _ = np.array([_TRAITS[size] for size in fish["size"]]).T
    again = rng.random(n) < previous
    since = fish["year"] - fish["year"].min()
    return pd.DataFrame(
        {
            "river": fish["river"],
            "branch": pd.Series(rng.choice(list(BRANCHES), n, p=list(BRANCHES.values()))).where(
                fish["river"] == branched
            ),
            "date": _dates(fish["year"], _run_days(fish["size"], 0, rng)),
            "size": fish["size"],
            "length": (length * rng.lognormal(0.1 * again - 0.002 * since, 0.05)).round(1),
            "sex": np.where(rng.random(n) < female, "f", "m"),
            "origin": np.where(rng.random(n) < 0.05, "hatchery", "wild"),
            "previous_spawner": np.where(again, "yes", "no"),
        }
    ).sort_values(["river", "date"], kind="stable")


def _weights(caught: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    rows = _by_size(caught)
    fish = rows.loc[rows.index.repeat(rows["fish"]), ["river", "year", "size"]]
    large = (fish.pop("size") == "large").to_numpy()
    female = rng.random(len(fish)) < np.where(large, _TRAITS["large"][1], _TRAITS["small"][1])
    weight = np.where(large, 4.8, 2.1) * np.where(female, 1, 1.18) * rng.lognormal(0, 0.19, len(fish))
    return fish.assign(weight=weight.round(2), sex=np.where(female, "f", "m"))


def _removals(run: pd.Series, rng: np.random.Generator) -> pd.DataFrame:
    rates = {("Estuary net", "small"): 0.05, ("Estuary net", "large"): 0.025, ("Angling", "small"): 0.15}
    rows = [
        (run["river"], branch, run["year"], fishery, season, size, rng.poisson(run[size] * share * part * rate))
        for (fishery, size), rate in (rates | {("Angling", "large"): 0.015}).items()
        for branch, share in BRANCHES.items()
        for season, part in zip(_SEASONS, (0.7, 0.3), strict=True)
    ]
    return pd.DataFrame(rows, columns=["river", "branch", "year", "fishery", "season", "size", "count"])


def _areas(rivers: pd.DataFrame) -> pd.DataFrame:
    (first, large), *others = rivers[["river", "wetted_km2"]].to_numpy()
    rows = [
        (first, branch, f"{reach} {branch}", round(1e6 * large * share * part, -2))
        for branch, share in BRANCHES.items()
        for reach, part in (("Lower", 0.8), ("Upper", 0.2))
    ]
    whole = [(river, None, None, round(1e6 * area, -2)) for river, area in others]
    areas = pd.DataFrame([*rows, *whole], columns=["river", "branch", "sub_area", "area"])
    # The rivers that have only a catch are poorer habitat, and need fewer eggs.
    return areas.assign(eggs_required=(1.2 * areas["area"]).where(areas["river"].isin(rivers["river"].iloc[2:])))


def _fence_counts(runs: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Daily counts of about an eighth of the run, which comes a week or so earlier or later each year."""
    rows = _by_size(runs)
    rows["shift"] = rng.normal(0, 7, len(rows))
    fish = rows.loc[rows.index.repeat(rng.binomial(rows["fish"], 0.12 * rng.lognormal(0, 0.15, len(rows))))]
    fish = fish.assign(
        fence="Falls fence", date=_dates(fish["year"], _run_days(fish["size"], fish["shift"].to_numpy(), rng))
    )
    return fish.groupby(["river", "fence", "date", "size"]).size().reset_index(name="count")


def _smolts(runs: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """The smolts behind the last twelve years' grilse, whose survival falls from about 7% to 5%."""
    back = runs.tail(12)
    n = len(back)
    smolts = (back["small"] / (np.linspace(0.07, 0.05, n) * rng.lognormal(0, 0.15, n))).astype(int)
    efficiency = rng.uniform(0.06, 0.12, n)
    catch = {"count": rng.binomial(smolts, efficiency), "tagged": 600, "recaptured": rng.binomial(600, efficiency)}
    return pd.DataFrame({"river": back["river"], "year": back["year"] - 1, "same_trap": "no"} | catch)


def _temperatures(runs: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """One station, up to the April after the last run. Its warm years come before good years for grilse."""
    grilse = np.log(runs.groupby("year")["small"].sum())
    years = np.arange(grilse.index[0] - 2, grilse.index[-1] + 2)
    signal = ((grilse - grilse.mean()) / grilse.std()).reindex(years + 1).to_numpy()
    warmth = 0.45 * np.where(np.isnan(signal), rng.standard_normal(len(years)), signal) + rng.normal(0, 0.3, len(years))
    months = np.arange(1, 13)
    values = 10 + 3.5 * np.cos((months - 8) * np.pi / 6) + warmth[:, None] + rng.normal(0, 0.3, (len(years), 12))
    table = pd.DataFrame(
        {"year": years.repeat(12), "month": np.tile(months, len(years)), "temperature": values.ravel().round(1)}
    )
    return table.iloc[:-8]


def _plan(runs: pd.DataFrame) -> pd.DataFrame:
    usual = runs.groupby("river", sort=False)[list(SIZES)].mean()
    rows = [
        (river, season, size, round(fish[size] * rate * part / 100), _ROD_SHARE * part, mortality, part)
        for river, fish in usual.iterrows()
        for season, part, mortality in zip(_SEASONS, (70, 30), (6, 2), strict=True)
        for size, rate in zip(SIZES, (0.05, 0.025), strict=True)
    ]
    columns = ["river", "season", "size", "harvest", "angling_percent", "release_mortality", "run_percent"]
    return pd.DataFrame(rows, columns=columns)
