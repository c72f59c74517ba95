"""Year-by-year numbers of adults, and how the latest year compares with those before."""

import numpy as np
import pandas as pd

from salmostat.adults.labels import ALL, UNSIZED, Tables
from salmostat.core.problems import Problems

_KEYS = ["river", "name", "measure", "size"]
COLUMNS = [*_KEYS, "year", "value", "region", "three_sw"]
TREND_COLUMNS = [
    *(*_KEYS, "year", "value", "years", "five_year_mean", "five_year_change_percent"),
    *("long_term_mean", "long_term_change_percent", "rank"),
]
_MIN_OF_FIVE = 3


def build_series(tables: Tables, problems: Problems) -> pd.DataFrame:
    """One long table from whichever there are of `adult_runs`, `escapement`, `adult_catches`, `aged` and `totals`.

    `aged` are the fish that weight gave a sea age, and `totals` the fences' whole seasons. A number that the user gave
    wins over one worked out here.
    """
    parts = []
    if (runs := tables.get("adult_runs")) is not None:
        parts.append(_long(runs.rename(columns={"branch": "name"}), "measure", ["returns", "spawners"]))
    if (found := tables.get("escapement")) is not None:
        found = found[found["size"] != ALL]
        found = found.assign(spawners=found["spawners"].where(found["removals_complete"].astype(bool)))
        parts.append(_long(found, "measure", ["returns", "spawners"]))
    catches, aged = tables.get("adult_catches"), tables.get("aged")
    if catches is not None and aged is not None:
        both = aged["river"].isin(catches["river"])
        text = "This river is in `adult_catches` as well."
        problems.add_rows("note", aged[both].drop_duplicates("river"), text, "Its catch series comes from there.")
        aged = aged[~both]
    for fish in (catches, aged):
        if fish is not None:
            parts += _catches(fish)
    if (totals := tables.get("totals")) is not None:
        parts.append(totals.rename(columns={"fence": "name", "total": "value"}).assign(measure="count"))
    parts = [part.reindex(columns=COLUMNS) for part in parts if len(part)] or [pd.DataFrame(columns=COLUMNS)]
    series = pd.concat(parts).dropna(subset="value")
    series = series.astype({"year": int, "value": float, "three_sw": float}).drop_duplicates([*_KEYS, "year"])
    sized = (series["size"] != UNSIZED).groupby([series[key] for key in _KEYS[:3]]).transform("any")
    series = series[(series["size"] != UNSIZED) | ~sized.astype(bool)]  # a total is no part of a series by size
    regions = [table[["river", "region"]] for table in tables.values() if "region" in table]
    region = pd.concat(regions).groupby("river")["region"].first() if regions else {}
    series["region"] = series["river"].map(region).astype("str")
    return series.sort_values([*_KEYS, "year"], ignore_index=True)


def _catches(fish: pd.DataFrame) -> list[pd.DataFrame]:
    """The yearly catch of grilse, and of older fish with the `three_sw` among them where all of those are known."""
    oldest = fish.reindex(columns=["three_sw"])["three_sw"].astype(float)
    fish = fish.assign(three_sw=oldest, unknown=oldest.isna() & (fish["msw"] > 0))
    years = fish.groupby(["river", "year"])
    sums = years[["grilse", "msw"]].sum().assign(name=ALL, measure="catch")
    oldest = years["three_sw"].sum(min_count=1).mask(years["unknown"].any())
    return [
        sums.assign(size="grilse", value=sums["grilse"]).reset_index(),
        sums.assign(size="msw", value=sums["msw"], three_sw=oldest).reset_index(),
    ]


def _long(table: pd.DataFrame, label: str, columns: list[str]) -> pd.DataFrame:
    return table.melt([key for key in [*_KEYS, "year"] if key != label], columns, label, "value")


def catch_per_effort(catches: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """Fish for each rod day, by river and year. `catches` needs river, year, grilse, msw and effort."""
    known = catches["effort"] > 0
    partial = ~known & known.groupby([catches["river"], catches["year"]]).transform("any").astype(bool)
    text = "This catch has no effort, though others of its river and year have."
    caught = catches["grilse"] + catches["msw"] > 0
    problems.add_rows("warning", catches[partial & caught], text, "It was left out of the catch per rod day.", "effort")
    sums = catches[known].groupby(["river", "year"], as_index=False)[["effort", "grilse", "msw"]].sum()
    return sums.assign(**{f"{size}_per_rod_day": sums[size] / sums["effort"] for size in ("grilse", "msw")})


def trends(series: pd.DataFrame) -> pd.DataFrame:
    """The last year of each series against the five calendar years before it, and against all earlier years.

    `series` comes from `build_series`, in order of year. A mean needs three years, which is our own rule.
    """
    rows = []
    for key, group in series.groupby(_KEYS):
        years, values = group["year"].to_numpy(), group["value"].to_numpy()
        latest, earlier = values[-1], values[:-1]
        recent = earlier[years[:-1] >= years[-1] - 5]
        comparisons = []
        for before in (recent, earlier):
            mean = before.mean() if len(before) >= _MIN_OF_FIVE else np.nan
            comparisons += [mean, 100 * (latest / mean - 1) if mean else np.nan]
        rows.append((*key, years[-1], latest, len(values), *comparisons, 1 + int((earlier < latest).sum())))
    return pd.DataFrame(rows, columns=TREND_COLUMNS)
