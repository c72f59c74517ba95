"""What the first page is about: the species most caught, the year that can speak for it, and its best measure."""

from collections.abc import Iterable
from functools import cached_property
from itertools import chain

import pandas as pd

from salmostat.core import wording
from salmostat.core.names import ALL_STAGES
from salmostat.report.blocks.juveniles import Fish, Juveniles, leading_year
from salmostat.report.blocks.measures import UNITS, Measure, leading_measures, whole
from salmostat.report.blocks.results import Results
from salmostat.report.draw.place_names import river_names

RECENT_YEARS = 10
_PLENTY_OF_SITES = 30
_STRAY = 0.02  # of a species' fish, for a life stage to be passed over


class Lead:
    def __init__(self, results: Results) -> None:
        self.results, self.juveniles = results, Juveniles(results)
        self.species = self.juveniles.species[0]
        self.samples = self.juveniles.samples[self.juveniles.samples["species"] == self.species]

    @cached_property
    def unlike_years(self) -> list[int]:
        """The years whose fish were divided into life stages when the latest were not, or the other way round."""
        caught = self.samples[self.samples["count"] > 0]
        lumped = caught["count"].where(caught["lifestage"] == ALL_STAGES, 0).groupby(caught["year"]).sum()
        undivided = 2 * lumped > caught.groupby("year")["count"].sum()
        return [int(year) for year in undivided.index if undivided[year] != undivided.iloc[-1]]

    @cached_property
    def latest_year(self) -> int | None:
        """The last year in which enough sites were fished, in any way, to speak for the survey."""
        sites = self.samples.groupby("year")["site"].nunique()
        return leading_year(sites) if len(sites) else None

    @cached_property
    def gone(self) -> bool:
        """Whether none were caught in the `latest_year`, and no later year leads."""
        if self.year is None or self.latest_year is None or self.latest_year < self.year:
            return False
        return not self.fished_in(self.latest_year)["count"].any()

    def fished_in(self, year: int | None) -> pd.DataFrame:
        return self.samples[self.samples["year"].isin([year])]

    @cached_property
    def fishes(self) -> list[Fish]:
        """Up to two life stages. Fry and parr are never passed over, since their absence is a finding."""
        alike = self.samples["count"].mask(self.samples["year"].isin(self.unlike_years), 0)
        caught = alike.groupby(self.samples["lifestage"]).sum()
        stages = [fish for fish in self.juveniles.all_fish if fish.species == self.species]
        divided = caught.reindex(["fry", "parr"]).sum() >= _STRAY * caught.sum()
        young = [fish for fish in stages if divided and fish.lifestage in ("fry", "parr")]
        others = [fish for fish in stages if fish not in young and caught[fish.lifestage] >= _STRAY * caught.sum()]
        return [*young, *sorted(others, key=lambda fish: -caught[fish.lifestage])][:2]

    @cached_property
    def measures(self) -> list[Measure]:
        found = leading_measures(self.results) if self.results.get("indices") is not None else []
        return [one for one in found if (one.indices["species"] == self.species).any()]

    @cached_property
    def grades(self) -> pd.DataFrame:
        """The species' grades over all the sites, in the leading year."""
        return self.benchmarked(self.own(self.juveniles.standing("national", self.results["grades"])), drop=True)

    @cached_property
    def measure(self) -> Measure | None:
        """The measure in which the stock's level is given: a density, if there is a grade or a design, and
        otherwise the best that reaches the latest year."""
        if (len(self.grades) or self.juveniles.designed) and self.results.get("indices") is not None:
            density = Measure.named("density", self.results)
            if len(self.own(whole(density.indices))):
                return density
        for one in chain(self.measures, (Measure.named(name, self.results) for name in UNITS if self.measures)):
            sites = self.own(whole(one.indices)).groupby("year")["n"].max()
            if len(sites) and leading_year(sites) >= (self.latest_year or 0):
                return one
        return next((one for one in self.measures if len(self.own(whole(one.indices)))), None)

    @property
    def plain_catch(self) -> bool:
        """Whether the measure makes no allowance for the fish that were missed."""
        return self.measure is None or self.measure.method in ("uncorrected", "first_pass", "count")

    @property
    def unit(self) -> str:
        return self.measure.unit if self.measure else UNITS["per_site"]

    @cached_property
    def year(self) -> int | None:
        """None, if no one year covered enough of the sites to speak for them."""
        if not self.measure:
            return None
        sites = self.own(whole(self.measure.indices)).groupby("year")["n"].max()
        if self.juveniles.designed:
            return int(sites.index[-1])
        year = self.juveniles.year if len(self.grades) else leading_year(sites)
        recent = self.samples.loc[self.samples["year"] > year - RECENT_YEARS, "site"].nunique()
        return year if sites.get(year, 0) >= min(_PLENTY_OF_SITES, recent / 3) else None

    @cached_property
    def values(self) -> pd.DataFrame:
        """The leading fishes' samples with the measure as `value`, and as a `share` of the benchmark if it has one."""
        rows = self.benchmarked(self.own(self.samples))
        if self.measure and self.measure.name != "per_site":
            value = rows[self.measure.name]
        else:
            value = rows["count"] if self.plain_catch else rows["abundance"].fillna(rows["count"])
        return rows.assign(value=value, share=rows["density"] / rows["benchmark"].where(rows["benchmark"] > 0))

    @cached_property
    def sites(self) -> pd.DataFrame:
        """Each site's last `values`: in the latest survey of a design, and otherwise in the last ten years.

        Several visits in a year are averaged.
        """
        rows = self.values.dropna(subset="value")
        figures = rows.groupby(["site", "lifestage", "year"], dropna=False)[["value", "count", "density", "share"]]
        rows = rows.assign(**figures.transform("mean"))
        if self.juveniles.designed and self.year:
            rows = rows[rows["year"] == self.year]
        elif self.year:
            rows = rows[rows["year"] > self.year - RECENT_YEARS]
        return rows.drop_duplicates(["site", "lifestage"], keep="last")

    @cached_property
    def rivers(self) -> pd.Series:
        """The river of each site, if the sites are known to be on several."""
        table = self.results.get("site_table")
        names = pd.Series() if table is None else river_names(table.set_index("site")).dropna()
        return names if names.nunique() > 1 else pd.Series(dtype="str")

    def site_names(self, sites: Iterable[str], most: int = 6) -> str:
        """`Ford and Mill`, or where the names are numbers, `sites 12 (Dee) and 40 (Don)`."""
        names = list(sites)
        if not names[0].isdigit():
            return wording.listed(names, most)
        told = [f"{name} ({self.rivers[name]})" if name in self.rivers else name for name in names]
        return f"site{'s' * (len(names) > 1)} {wording.listed(told, most)}"

    @property
    def sites_when(self) -> str:
        years = self.sites["year"].dropna()
        if years.nunique() > 1:
            return f"when last fished, between {years.min()} and {years.max()}"
        return f"in {years.iloc[0]}" if len(years) else "when last fished"

    def own(self, table: pd.DataFrame) -> pd.DataFrame:
        """The rows of the leading fishes, in their order; or of the species, in a table with no life stage."""
        if "lifestage" not in table:
            return table[table["species"] == self.species]
        return pd.concat([fish.rows(table) for fish in self.fishes])

    def benchmarked(self, rows: pd.DataFrame, drop: bool = False) -> pd.DataFrame:
        """The rows with no fitted benchmark, or with `drop` without the rows that have one, unless there is a design.

        Chosen sites set against their own best year say too little about a stock to open a report.
        """
        fitted = rows["benchmark_source"].eq("fitted") & (not self.juveniles.designed)
        return rows[~fitted] if drop else rows.assign(benchmark=rows["benchmark"].mask(fitted))

    def named(self, fish: Fish, first: bool) -> str:
        """`salmon fry` the first time, and then `parr`."""
        return str(fish) if first else str(fish).removeprefix(f"{self.species} ")


def joined(*sentences: str) -> str:
    return " ".join(text.strip() for text in sentences if text)
