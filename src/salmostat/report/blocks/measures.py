"""The yearly means and trends arranged for showing: which measure of abundance leads, and words for its trend."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.juveniles import Fish
from salmostat.report.blocks.results import Results

UNITS = {"density": wording.PER_100, "per_100m": "per 100 m", "per_minute": "per minute", "per_site": "per site"}
_TABLES = ("indices", "trends", "trend_years")
_CAUGHT = ("uncorrected", "first_pass", "timed")  # ways of fishing whose figure is a plain catch
_SUDDEN = 3  # times fewer fish than in the survey before
_MUCH = 1.15  # as a ratio of areas


@dataclass(frozen=True)
class Measure:
    """One measure's rows of the three tables, with densities per 100 m²."""

    name: str
    indices: pd.DataFrame
    trends: pd.DataFrame
    yearly: pd.DataFrame

    @classmethod
    def named(cls, name: str, results: Results) -> "Measure":
        indices, trends, yearly = (results[table][results[table]["measure"] == name] for table in _TABLES)
        if name == "density":
            indices[["mean", "lower", "upper"]] *= 100
            yearly[["level", "fitted"]] *= 100
        return cls(name, indices, trends, yearly)

    @property
    def unit(self) -> str:
        return UNITS[self.name]

    @property
    def method(self) -> str:
        """How most of its sites were fished."""
        means = whole(self.indices)
        commonest = means["method"].str.partition(",")[0]
        return str(means["n"].groupby(commonest).sum().idxmax())

    @property
    def noun(self) -> str:
        caught = self.method in _CAUGHT
        return "density" if self.name == "density" else f"{'catch' if caught else 'number'} {self.unit}"

    @property
    def last_year(self) -> int:
        """Where its trends end; 0 if it has none."""
        return int(max(whole(self.trends)["last_year"], default=0))

    @property
    def site_years(self) -> int:
        return int(whole(self.indices).groupby("year")["n"].max().sum())


def leading_measures(results: Results) -> list[Measure]:
    """For each way of fishing, the best measure that most of its sites have, unless its trends stop short of
    another's. A minor way is left to the tables."""
    found: dict[str, Measure] = {}
    for name in ("per_minute", "density", "per_100m", "per_site"):
        measure = Measure.named(name, results)
        if len(whole(measure.indices)):
            way = "removal" if measure.method in ("uncorrected", "first_pass") else measure.method
            best = found.get(way)
            if (
                best is None
                or measure.site_years > 1.5 * best.site_years
                or (measure.last_year > best.last_year and measure.site_years > best.site_years)
            ):
                found[way] = measure
    most = max((one.site_years for one in found.values()), default=0)
    kept = [one for one in found.values() if 4 * one.site_years >= most or is_designed(one.indices)]
    return sorted(
        kept, key=lambda one: (one.trends.empty, not is_designed(one.indices), -one.last_year, -one.site_years)
    )


def whole(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows for all the sites together."""
    return rows[rows["scale"] == "national"]


def is_designed(rows: pd.DataFrame) -> bool:
    return bool((rows["basis"] == "design").any())


def sudden_fall(trend: Any, levels: pd.Series) -> str:
    """`84% below their usual level`, for a crash in the last year, which a line through many years hardly shows.

    It is empty where the last year is only the end of a long fall.
    """
    last, usual, recent = levels.iloc[-1], levels.iloc[:-1].median(), levels.iloc[-4:-1].median()
    if trend.direction == "falling" and last > levels.iloc[-2] / _SUDDEN:
        return ""
    for before, times, words in ((usual, 4, "usual level"), (recent, 2, "level in the three surveys before")):
        if 0 < last < before / times:
            return f"{wording.percent(min(1 - last / before, 0.99))} below their {words}"
    return ""


def effort_doubt(trend: Any, samples: pd.DataFrame | None) -> str:
    """A number per site takes no account of the area fished, so say if that changed much at the same sites."""
    if trend.measure != "per_site" or samples is None:
        return ""
    rows = Fish(trend.species, trend.lifestage).rows(samples).dropna(subset=["year", "area"])
    rows = rows[rows["year"].between(trend.first_year, trend.last_year) & (rows["method"] != "timed")]
    year, area = (
        values - values.groupby(rows["site"]).transform("mean")
        for values in (rows["year"].astype(float), np.log(rows["area"].astype(float)))
    )
    ratio = np.exp((year @ area) / ((year @ year) or 1) * (trend.last_year - trend.first_year))
    if 1 / _MUCH < ratio < _MUCH:
        return ""
    return f" But the area fished at these sites {overall_change(ratio)}, and this figure does not allow for that."


def abrupt_change(trend: Any, levels: pd.Series) -> str:
    """Words for a clear trend that ends or starts with no fish, whose rate means little; otherwise nothing."""
    if trend.direction == "falling" and trend.lower <= -100:
        return "fell to nothing"
    return "rose from nothing" if trend.direction == "rising" and levels.iloc[0] == 0 else ""


def overall_change(ratio: float) -> str:
    """The change along the line, from its first year to its last."""
    if 0.42 <= ratio <= 0.58:
        return f"roughly halved (down {wording.percent(1 - ratio)})"
    if ratio >= 3:
        return f"rose about {wording.number(float(f'{ratio:.2g}'), 0)}-fold"
    if 1.8 <= ratio <= 2.25:
        return f"roughly doubled (up {wording.number(100 * (ratio - 1), 0)}%)"
    return f"fell by {wording.percent(1 - ratio)}" if ratio < 1 else f"rose by {wording.number(100 * (ratio - 1), 0)}%"


def signed_percent(value: float) -> str:
    return f"{wording.signed(value, 1 if abs(value) < 19.95 else 0)}%"


def yearly_rate(trend: Any) -> str:
    """`−8.5% a year (90% interval −14.0% to −2.6%)`, from a row of `trends`."""
    limits = f"{signed_percent(trend.lower)} to {signed_percent(trend.upper)}"
    return f"{signed_percent(trend.percent_per_year)} a year (90% interval {limits})"
