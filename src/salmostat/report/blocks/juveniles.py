"""The juvenile results arranged for showing: which fish, areas and years lead, with densities per 100 m²."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from salmostat.core import wording
from salmostat.core.names import SALMONIDS
from salmostat.report.blocks.results import Results
from salmostat.status.comparable import later_years
from salmostat.survey.areas import MIN_SITES

MOST_SPECIES = 3  # that get figures and sentences; the tables hold them all
FEWEST_SITES = 3  # for an area to be compared with others
_MANY_AREAS = 12
_RECENT_YEARS = 3
_FIRST = {"fry": 0, "parr": 1}
_COUNTABLE = ("adult", "smolt", "juvenile", "kelt", "resident")  # stages that take an s, unlike fry and parr
_DENSITIES = ["density", "mean", "lower", "upper", "lower_total", "upper_total", "benchmark", "difference", "change"]
_NOUNS = {"stratum": ("stratum", "strata"), "sac": ("protected site", "protected sites")}


class Fish(NamedTuple):
    """A species at a life stage."""

    species: str
    lifestage: str

    def __str__(self) -> str:
        plural = "s" * (self.lifestage in _COUNTABLE)
        return self.species if self.lifestage == "all" else f"{self.species} {self.lifestage}{plural}"

    @property
    def title(self) -> str:
        return wording.capital(wording.shortened(self, 30))

    def rows(self, table: pd.DataFrame) -> pd.DataFrame:
        return table[(table["species"] == self.species) & (table["lifestage"] == self.lifestage)]


def species_rank(species: str, caught: float) -> tuple[bool, bool, float, str]:
    """A sort key that puts the salmonid most caught first."""
    return caught == 0, not re.search(SALMONIDS, species), -caught, species


def leading_year(sites: pd.Series) -> int:
    """From the number of sites in each year, the latest year that can speak for a survey with no design.

    It has enough sites for a grade, and at least a third as many as any of the five surveys before it.
    """
    sites = sites.sort_index()
    enough = sites[(sites >= MIN_SITES) & (3 * sites >= sites.rolling(6, min_periods=1).max())]
    return int((enough if len(enough) else sites).index[-1])


def without_small_areas(table: pd.DataFrame, sites: str) -> pd.DataFrame:
    """With no design, where a scale has many areas, those that never had three sites would only bury the others."""
    areas = table.groupby(["scale", "name"])[sites].transform("max")
    many = table.groupby("scale")["name"].transform("nunique") > _MANY_AREAS
    return table[~(many & (areas < FEWEST_SITES) & (table["basis"] != "design"))]


def noun(scale: str, n: int = 1) -> str:
    """What the areas of a scale are called."""
    plain = scale.replace("_", " ")
    return _NOUNS.get(scale, (plain, plain if plain.endswith("s") else f"{plain}s"))[n != 1]


def names_in(table: pd.DataFrame, column: str = "name") -> list[str]:
    return sorted(table[column].dropna().unique(), key=wording.natural)


def side_by_side(rows: pd.DataFrame, key: str, fishes: Sequence[Fish]) -> pd.DataFrame:
    """A row for each value of `key`, and a set of columns for each fish: `mean 0`, `mean 1` and so on."""
    table = rows.drop_duplicates(key).set_index(key)
    parts = [
        fish.rows(rows).set_index(key).reindex(table.index).add_suffix(f" {index}") for index, fish in enumerate(fishes)
    ]
    return pd.concat([table, *parts], axis="columns").reset_index()


class Juveniles:
    """A chapter that uses this declares `site_densities`, `estimates` and `site_weights`."""

    def __init__(self, results: Results) -> None:
        self.results = results
        every = self.per_100("estimates")
        self.estimates = without_small_areas(every, "n")
        self.small_areas = set(every["scale"].drop(self.estimates.index))  # the scales that lost some
        self.surveyed = self.estimates[self.estimates["frame"] == "surveyed"]
        self.designed = bool((self.estimates["basis"] == "design").any())
        # A project with no design is seldom a nation.
        self.whole = "the whole survey area" if self.designed else "all sites"

    def per_100(self, name: str) -> pd.DataFrame:
        table = self.results[name]
        return table.assign(**{column: 100 * table[column] for column in _DENSITIES if column in table})

    @cached_property
    def samples(self) -> pd.DataFrame:
        """`site_densities`, oldest first, with the region and stratum that each site last counted towards."""
        table = self.per_100("site_densities")
        table = table.sort_values(["year", "date"], kind="stable", na_position="first")
        counted = self.results["site_weights"].sort_values("year").drop_duplicates("site", keep="last")
        places = counted.set_index("site").reindex(table["site"]).set_axis(table.index)
        return table.assign(region=places["region"].fillna(table["region"].astype("str")), stratum=places["stratum"])

    @cached_property
    def all_fish(self) -> list[Fish]:
        """The salmonids, the most caught first, and then other fish in the same way."""
        caught = self.samples.groupby("species")["count"].sum()
        pairs = self.samples[["species", "lifestage"]].drop_duplicates().itertuples(index=False)
        return sorted(
            (Fish(*pair) for pair in pairs),
            key=lambda fish: (
                species_rank(fish.species, caught[fish.species]),
                (_FIRST.get(fish.lifestage, 2), wording.natural(fish.lifestage)),
            ),
        )

    @cached_property
    def species(self) -> list[str]:
        """Those with figures and sentences. A species with a density at few of the visits is left to the tables."""
        names = list(dict.fromkeys(fish.species for fish in self.all_fish))
        visits = self.samples[self.samples["density"].notna()].groupby("species")["visit"].nunique()
        fewest = visits.get(names[0], 0) / 4 if names else 0
        return [name for name in names if visits.get(name, 0) >= fewest][:MOST_SPECIES]

    def stages(self, species: str) -> list[Fish]:
        return [fish for fish in self.all_fish if fish.species == species][:3]

    @cached_property
    def fish(self) -> list[Fish]:
        return [fish for species in self.species for fish in self.stages(species)]

    @cached_property
    def columns(self) -> int:
        """How many panels to set side by side, so that each species has a row."""
        counts = {len(self.stages(species)) for species in self.species}
        return 2 if counts == {2} or len(self.fish) == 4 else 3

    @cached_property
    def years(self) -> list[int]:
        return sorted(map(int, self.estimates["year"].unique()))

    @cached_property
    def year(self) -> int:
        """The year that the report leads with: the latest survey or, with no design, the `leading_year`."""
        national = self.standing("national")
        return int(national["year"].max()) if len(national) else self.years[-1]

    def fished_since(self, species: str, year: int) -> list[int]:
        """The later years in which the species was fished for, if there is no mean of it for any of them."""
        later = later_years(self.samples, species, year)
        return [] if later_years(self.surveyed, species, year) else later

    @cached_property
    def scales(self) -> list[str]:
        """The scales that divide the survey in different ways. River orders and protected sites have chapters."""
        rank = {"region": 0, "stratum": 1, "catchment": 3}
        found: dict[tuple[tuple[float, ...], ...], str] = {}
        for scale in sorted(self.surveyed["scale"].unique(), key=lambda scale: (rank.get(scale, 2), scale)):
            rows = self.surveyed[self.surveyed["scale"] == scale]
            if scale not in ("national", "order", "sac") and rows["name"].nunique() > 1:
                found.setdefault(tuple(sorted(rows[["year", "n", "mean"]].round(9).itertuples(False, None))), scale)
        return list(found.values())

    def standing(self, scale: str, table: pd.DataFrame | None = None) -> pd.DataFrame:
        """Each area's rows for the latest survey, in `table` or else the estimates, with a `label` for the area.

        With no design, areas are fished in different years. Each is shown in its latest year with three sites, or in
        one of the two years before if that has enough sites for a grade. Its label gives the year.
        """
        rows = self.surveyed[self.surveyed["scale"] == scale]
        if self.designed:
            chosen = rows[rows["year"] == self.years[-1]]
        elif scale == "national" and len(rows):
            chosen = rows[rows["year"] == leading_year(rows.groupby("year")["n"].max())]
        else:
            usable = rows["n"] >= FEWEST_SITES
            recent = rows["year"] > rows["year"].where(usable).groupby(rows["name"]).transform("max") - _RECENT_YEARS
            graded = (rows["n"] >= MIN_SITES) & recent.fillna(False)
            ranked = rows.assign(usable=usable, graded=graded).sort_values(["graded", "usable", "year"])
            chosen = ranked.drop_duplicates("name", keep="last")
        chosen = chosen[["frame", "scale", "name", "year"]].drop_duplicates()
        dated = scale != "national" and (chosen["year"] != self.year).any()
        label = chosen["name"] + (" (" + chosen["year"].astype(str) + ")" if dated else "")
        return self.ordered((rows if table is None else table).merge(chosen.assign(label=label)))

    def when(self, rows: pd.DataFrame) -> str:
        """`in 2021`, for rows from `standing`."""
        return f"in {rows['year'].iloc[0]}" if rows["year"].nunique() == 1 else "in the year shown"

    def over_time(self, scale: str) -> pd.DataFrame:
        """Estimates that can be compared between years: those on the common frame, if there is one."""
        frame = "common" if self.has_common_frame else "surveyed"
        rows = self.estimates[(self.estimates["frame"] == frame) & (self.estimates["scale"] == scale)]
        return rows.sort_values("year", kind="stable")

    @cached_property
    def has_common_frame(self) -> bool:
        return bool((self.estimates["frame"] == "common").any())

    def ordered(self, table: pd.DataFrame) -> pd.DataFrame:
        """By species, area and life stage, with the species and life stage named together as `fish`."""
        places: dict[str, Iterable[str]] = {"species": (fish.species for fish in self.all_fish)}
        if "name" in table:
            places["name"] = names_in(table)
        if "lifestage" in table:
            places["lifestage"] = (fish.lifestage for fish in self.all_fish)
            pairs = zip(table["species"], table["lifestage"], strict=True)
            table = table.assign(fish=[wording.capital(str(Fish(*pair))) for pair in pairs])
        ranks = {column: {name: i for i, name in enumerate(dict.fromkeys(names))} for column, names in places.items()}
        return table.sort_values(list(ranks), key=lambda values: values.map(ranks[values.name]), kind="stable")
