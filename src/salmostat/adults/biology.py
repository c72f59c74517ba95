"""What the returning fish are like, and so how many eggs each one brings."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from salmostat.adults.labels import ALL, sex_of
from salmostat.core.problems import Problems
from salmostat.schema.config.adults import Fecundity

_KEYS = ["river", "name", "year", "season", "size"]
TRAIT_COLUMNS = [
    *(*_KEYS, "n", "length", "length_sd", "length_skew", "sexed", "female_percent"),
    *("previous_spawner_percent", "hatchery_percent", "eggs_per_fish"),
]
MIN_SEXED = 10  # below this, a wider group's sex ratio is used if there is one
_MIN_FOR_SKEW = 30
_CREDIBLE_EGGS = (200, 30_000)  # of one female, from a small trout to the largest salmon


def eggs_per_female(lengths: pd.Series, sizes: pd.Series, fecundity: Mapping[str, Fecundity]) -> pd.Series:
    """Eggs from fork length in cm, as exp(intercept + slope × ln length) (Chaput et al. 1999).

    The result is NaN for a size group with no equation.
    """
    intercept = sizes.map({size: line.intercept for size, line in fecundity.items()}).astype(float)
    slope = sizes.map({size: line.slope for size, line in fecundity.items()}).astype(float)
    return np.exp(intercept + slope * np.log(lengths.astype(float)))


def traits(
    samples: pd.DataFrame | None, averages: pd.DataFrame | None, fecundity: Mapping[str, Fecundity]
) -> pd.DataFrame:
    """Each size group's traits by branch and season, and for all of them together. Given averages win over samples.

    Eggs per fish are the share of females times the eggs per female (Chaput et al. 1999). `samples` is the checked
    `adult_samples`, and `averages` the checked `adult_biology`.
    """
    table = pd.DataFrame(columns=[*TRAIT_COLUMNS, "eggs_per_female"])
    if samples is not None and len(samples):
        table = _from_samples(samples, fecundity).reindex(columns=table.columns)
    table = table.astype({"year": "Int64"}).set_index(_KEYS).astype(float)
    if averages is not None and len(averages):
        given = averages.rename(columns={"branch": "name"}).assign(
            eggs_per_female=eggs_per_female(averages["length"], averages["size"], fecundity)
        )
        given = given.set_index(_KEYS).reindex(columns=table.columns).astype(float)
        # A given sex ratio or egg number does not share the sample's error.
        given["sexed"] = np.where(given[["female_percent", "eggs_per_fish"]].notna().any(axis=1), 0, np.nan)
        table = pd.concat([given, table]).groupby(_KEYS, dropna=False).first()
    from_length = (table["female_percent"] / 100 * table["eggs_per_female"]).mask(table["female_percent"] == 0, 0)
    table["eggs_per_fish"] = table["eggs_per_fish"].fillna(from_length)
    table["sexed"] = table["sexed"].replace(0, np.nan)
    return table.sort_index().reset_index()[TRAIT_COLUMNS].astype({"year": "Int64", "n": "Int64", "sexed": "Int64"})


def check_fecundity(table: pd.DataFrame, problems: Problems) -> None:
    """Warn of an equation that was made for other units or logarithms."""
    eggs = 100 * table["eggs_per_fish"] / table["female_percent"].where(table["female_percent"] > 0)
    odd = table.assign(eggs=eggs)[eggs.notna() & ~eggs.between(*_CREDIBLE_EGGS)]
    for row in odd.drop_duplicates(["river", "size"]).itertuples():
        problems.add(
            "warning",
            f"A {row.size} female in {row.river} would carry {row.eggs:,.0f} eggs, which is not credible.",
            "The figure was used. Check `eggs_per_fish`, and that `adults.fecundity` is for natural logarithms and cm.",
        )


def _from_samples(samples: pd.DataFrame, fecundity: Mapping[str, Fecundity]) -> pd.DataFrame:
    sex, length = sex_of(samples["sex"]), samples["length"].astype(float)
    eggs = eggs_per_female(length, samples["size"], fecundity)
    values = pd.DataFrame(
        {
            "length": length,
            "square": length**2,
            "cube": length**3,
            "female_percent": sex.map({"female": 100.0, "male": 0.0}),
            "previous_spawner_percent": samples["previous_spawner"].map({"yes": 100.0, "no": 0.0}),
            "hatchery_percent": samples["origin"].map({"hatchery": 100.0, "wild": 0.0}),
            "eggs_per_female": eggs.where(sex == "female"),
            "eggs_if_female": eggs,
            "n": 1.0,
        }
    ).astype(float)
    count = samples["count"].astype(float)
    parts = pd.concat({"sum": values.mul(count, axis=0), "known": values.notna().mul(count, axis=0)}, axis=1)
    keys = samples.rename(columns={"branch": "name"})[_KEYS]
    levels = [keys.assign(name=ALL, season=ALL), keys.assign(name=ALL), keys.assign(season=ALL), keys]
    sums = pd.concat([parts.groupby([level[key] for key in _KEYS]).sum() for level in levels])
    sums = sums[~sums.index.duplicated()]  # rows that name no branch or season are already in the wider totals
    known = sums["known"]
    means = sums["sum"] / known
    n, mean = known["length"], means["length"]
    variance = (means["square"] - mean**2).round(9).clip(lower=0)
    skew = (means["cube"] - 3 * mean * variance - mean**3) / variance.where(variance > 0) ** 1.5
    return means.assign(
        n=known["n"],
        sexed=known["female_percent"],
        length_sd=np.sqrt(variance * n / (n - 1).where(n > 1)),
        length_skew=(skew * np.sqrt((n * (n - 1)).clip(lower=0)) / (n - 2)).where(n >= _MIN_FOR_SKEW),
        eggs_per_female=means["eggs_per_female"].fillna(means["eggs_if_female"]),
    ).reset_index()


@dataclass(frozen=True)
class EggSource:
    """The years of data that stand for one group of fish. `female` is NaN where only eggs for each fish were given."""

    eggs_per_fish: np.ndarray
    female: np.ndarray
    sexed: np.ndarray
    borrowed: bool

    def draw(self, n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """`n` draws of the share of females and the eggs per female: a random year's, with its sampling error."""
        female = np.where(self.female > 0, self.female, 1)
        if n == 1:
            return female.mean(keepdims=True), self.eggs_per_fish.mean(keepdims=True) / female.mean()
        year = rng.integers(len(female), size=n)
        share, sexed = female[year], self.sexed[year]
        sampled = (sexed > 0) & (self.female[year] > 0)
        eggs = self.eggs_per_fish[year] / share
        share[sampled] = rng.beta((share * sexed)[sampled] + 0.5, ((1 - share) * sexed)[sampled] + 0.5)
        return share, eggs


class EggBook:
    """Looks up the traits that best represent a group of fish."""

    def __init__(self, table: pd.DataFrame) -> None:
        self._rows: defaultdict[tuple, list] = defaultdict(list)
        usable = table.dropna(subset="eggs_per_fish").astype({"year": float, "sexed": float})
        self._found: dict[tuple, EggSource | None] = {}
        for row in usable.sort_values("year").itertuples():
            self._rows[row.river, row.name, row.season, row.size].append(row)

    def find(
        self, river: str, name: str, season: str, size: str, year: int | None = None, latest: int | None = None
    ) -> EggSource | None:
        """The year's own traits, else those given for every year, else those of other years (the last `latest`).

        At each of these steps the narrowest group wins: the branch in the season, the branch, the season, the river.
        """
        levels = [self._rows[river, branch, part, size] for branch in (name, ALL) for part in (season, ALL)]
        # All the years that have no traits of their own get the same answer.
        year = year if any(row.year == year for rows in levels for row in rows) else None
        key = (river, name, season, size, year, latest)
        if key not in self._found:
            self._found[key] = self._best(levels, year, latest)
        return self._found[key]

    @staticmethod
    def _best(levels: list[list], year: int | None, latest: int | None) -> EggSource | None:
        for fewest in (MIN_SEXED, 0):
            usable = [[row for row in rows if not row.sexed < fewest] for rows in levels]
            own = [[row for row in rows if row.year == year] for rows in usable]
            general = [[row for row in rows if np.isnan(row.year)] for rows in usable]
            for step, rows in enumerate([*own, *general, *usable]):
                if rows:
                    recent = [row for row in rows if not row.year <= rows[-1].year - (latest or np.inf)]
                    values = np.array([(row.eggs_per_fish, row.female_percent / 100, row.sexed) for row in recent])
                    eggs, female, sexed = values.T
                    return EggSource(eggs, female, sexed, borrowed=step >= 2 * len(levels))
        return None
