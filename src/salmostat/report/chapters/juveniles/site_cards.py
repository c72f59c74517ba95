"""A card for each site: its history, class, trend and lengths. The page and the PDF are both set from this data."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from salmostat.core import wording
from salmostat.core.names import file_stem
from salmostat.report.blocks import phrases
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, SiteCards
from salmostat.report.blocks.juveniles import Fish, Juveniles, names_in
from salmostat.report.blocks.measures import UNITS, signed_percent
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.juveniles.card_charts import FEWEST_YEARS, history_bars, length_bars
from salmostat.report.draw import palette
from salmostat.report.draw.place_names import river_names
from salmostat.status.classes import NFCS_NAME, class_limits
from salmostat.status.measures import MIN_YEARS
from salmostat.status.site_histories import HISTORY

CHAPTER = Chapter(
    title="Site cards",
    order=130,
    batch="cards",
    needs=("site_densities", "estimates", "site_weights", "site_histories", "site_trends"),
    uses=("site_classes", "site_table", "fish"),
    settings=("classes",),
)

MOST_IN_A_FILE = 200  # cards, which bounds the memory that Typst needs
_MOST_FISH = 6  # on one card
_METHODS = {"mark_recapture": "mark-recapture", "timed": "timed fishing", "count": "plain counts"}
_PLAIN_CATCH = {"uncorrected": "caught at the site", "first_pass": "on the first pass"}

Key = tuple[str, str, str]  # site, species and life stage


def write(results: Results) -> Iterator[Block]:
    juveniles = Juveniles(results)
    if juveniles.samples.empty:
        return
    places, rows = _places(juveniles), _Rows(juveniles)
    files = _files(places)
    cards = [
        {
            "name": site,
            "title": f"Site {site}" if site.isdigit() else site,
            "about": places.at[site, "about"],
            "file": index,
            **rows.of(site),
        }
        for index, file in enumerate(files)
        for site in file["sites"]
    ]
    listed = [{"name": file["name"], "file": file["file"]} for file in files]
    yield SiteCards({"cards": cards, "files": listed, "notes": list(_notes(results, rows))})


def _places(juveniles: Juveniles) -> pd.DataFrame:
    """For each site, its `region`, and a line `about` where, when and how it was fished."""
    samples, table = juveniles.samples, juveniles.results.get("site_table")
    places = samples.drop_duplicates("site", keep="last").set_index("site")[["region"]]
    places["river"] = river_names(table.drop_duplicates("site").set_index("site")) if table is not None else None
    years, methods = (_sets(samples, column) for column in ("year", "method"))
    about = []
    for site, region, river in places.itertuples():
        own = years.get(site, [])
        when = f"in {len(own)} years, {own[0]} to {own[-1]}," if len(own) > 3 else f"in {wording.years(own)}"
        how = wording.listed(_METHODS.get(method, method) for method in methods[site])
        where = [name for name in dict.fromkeys([river, region]) if pd.notna(name) and name != site]
        about.append(" · ".join([*where, f"Fished {when if own else 'on no known date,'} by {how}"]))
    return places.assign(about=about)


def _sets(samples: pd.DataFrame, column: str) -> dict[str, list[Any]]:
    found: dict[str, list[Any]] = {}
    for site, value in samples[["site", column]].dropna().drop_duplicates().itertuples(index=False):
        found.setdefault(site, []).append(value)
    return found


def _files(places: pd.DataFrame) -> list[dict[str, Any]]:
    """The printable files: one for all sites or, where they are many, one or more for each region."""
    regions = places["region"].fillna("Other sites") if places["region"].notna().any() else None
    groups = (
        {"All sites": places} if regions is None or len(places) <= MOST_IN_A_FILE else dict([*places.groupby(regions)])
    )
    files, taken = [], set[str]()
    for name in sorted(groups, key=wording.natural):
        sites = names_in(groups[name].reset_index(), "site")
        parts = np.array_split(np.array(sites, dtype=object), -(-len(sites) // MOST_IN_A_FILE))
        for number, part in enumerate(parts, start=1):
            title = f"{name}, part {number}" if len(parts) > 1 else str(name)
            files.append({"name": title, "file": f"{file_stem(f'cards {title}', taken)}.pdf", "sites": part.tolist()})
    return files


class _Rows:
    """The tables, indexed so that a site's rows can be looked up."""

    def __init__(self, juveniles: Juveniles) -> None:
        results, samples = juveniles.results, juveniles.samples
        self.fishes, self.leading = juveniles.all_fish, juveniles.stages(juveniles.all_fish[0].species)
        histories = results["site_histories"]
        self.measures = set(histories["measure"])
        self.longest = max(histories.groupby(HISTORY).size(), default=0)
        histories["value"] *= np.where(histories["measure"] == "density", 100, 1)
        self.histories = _by_key(histories, "year", "value", "measure", "method")
        self.visits = _by_key(samples, "year", "count", "density", "lower", "upper", "class")
        self.trends = {(row.site, row.species, row.lifestage): row for row in results["site_trends"].itertuples()}
        classes = results.get("site_classes")
        self.classes = {} if classes is None else _by_key(classes.sort_values("year"), "year", "class")
        self.colours = {
            fish: dict(zip(limits, palette.ramp(len(limits), palette.DIVERGING[::-1]), strict=True))
            for fish, limits in class_limits(results.config.classes).items()
        }
        self.lengths = length_bars(results.get("fish"), samples)

    def of(self, site: str) -> dict[str, Any]:
        """The leading species always has its rows. Other fish have one where they were ever caught."""
        sought = [fish for fish in self.fishes if (site, *fish) in self.visits]
        caught = {fish for fish in sought if any(self.visits[site, *fish]["count"])}
        shown = [fish for fish in sought if fish in caught or fish in self.leading]
        present = {fish.species for fish in shown}
        never = [str(fish) if fish.species in present else fish.species for fish in sought if fish not in shown]
        lists = {"Also caught": list(map(str, shown[_MOST_FISH:])), "Never caught here": list(dict.fromkeys(never))}
        foot = " ".join(f"{label}: {wording.listed(fish)}." for label, fish in lists.items() if fish)
        return {"rows": [self._row((site, *fish)) for fish in shown[:_MOST_FISH]], "foot": foot}

    def _row(self, key: Key) -> dict[str, Any]:
        """Empty cells are left out, which keeps the page small."""
        row: dict[str, Any] = {"fish": wording.capital(str(Fish(*key[1:]))), "lengths": self.lengths.get(key)}
        visits, history = self.visits[key], self.histories.get(key)
        last = visits["year"][-1]
        if history:
            row |= _latest(history, visits)
            row["history"] = history_bars(history["year"], history["value"]) or _earlier(history)
            row["trend"] = _trend(self.trends.get(key), history, last)
        elif pd.notna(visits["density"][-1]):
            row |= {"unit": wording.PER_100, "value": phrases.density(visits["density"][-1])}
        else:
            row |= {"unit": "caught at the last visit", "value": wording.number(visits["count"][-1])}
        classes = self.classes.get(key) if history else visits
        if classes and pd.notna(name := classes["class"][-1]):
            colour, year = self.colours[key[1:]][name], classes["year"][-1]
            when = f"in {year}" if history and year != last else ""
            row["class"] = [name, colour, palette.ink_on(colour), when]
        return {name: cell for name, cell in row.items() if cell}


def _by_key(table: pd.DataFrame, *columns: str) -> dict[Key, dict[str, list[Any]]]:
    values = {column: table[column].to_numpy(dtype=object) for column in columns}
    return {
        key: {column: all_rows[own].tolist() for column, all_rows in values.items()}
        for key, own in table.groupby(HISTORY).indices.items()
    }


def _latest(history: dict[str, list[Any]], visits: dict[str, list[Any]]) -> dict[str, str]:
    year, value, measure, method = (history[name][-1] for name in ("year", "value", "measure", "method"))
    dated = [(at, when) for at, when in enumerate(visits["year"]) if pd.notna(when)]
    same = [at for at, when in dated if when == year]
    text, detail = _figure(value), f"in {year}"
    if len(same) > 1:
        detail += f", from {len(same)} visits"
    elif same and measure == "density" and value > 0 and pd.notna(visits["upper"][same[0]]):
        text += f" ({phrases.density(visits['lower'][same[0]])} to {phrases.density(visits['upper'][same[0]])})"
    if dated and (last := dated[-1][1]) > year:
        fish = sum(visits["count"][at] for at, when in dated if when == last)
        text, detail = (
            f"{wording.number(fish)} fish caught" if fish else "none caught",
            f"in {last}; {_figure(value)} in {year}",
        )
    unit = _PLAIN_CATCH[method] if measure == "per_site" and method in _PLAIN_CATCH else UNITS[measure]
    return {"unit": unit, "value": wording.capital(text), "detail": detail}


def _figure(value: float) -> str:
    return "present, with no figure" if pd.isna(value) else phrases.density(value) if value else "none caught"


def _earlier(history: dict[str, list[Any]]) -> str:
    """A record too short for a chart, latest first."""
    pairs = zip(history["year"][-2::-1], history["value"][-2::-1], strict=True)
    return wording.capital("; ".join(f"{_figure(value)} in {year}" for year, value in pairs))


def _trend(trend: Any, history: dict[str, list[Any]], last_fished: int) -> list[str]:
    """A verdict, and up to two lines of figures."""
    if trend is None:
        return ["Too few fish"] if len(history["year"]) >= MIN_YEARS and any(history["value"]) else []
    verdict = wording.capital(trend.direction) + f" up to {trend.last_year}" * bool(trend.last_year < last_fished)
    if trend.lower <= -100:
        return [verdict, f"none caught in {trend.last_year}"]
    if trend.direction == "rising" and history["value"][0] == 0:
        return [verdict, f"from none in {history['year'][0]}"]
    limits = f"{signed_percent(trend.lower)} to {signed_percent(trend.upper)}"
    return [verdict, f"{signed_percent(trend.percent_per_year)} a year", f"({limits})"]


def _notes(results: Results, rows: _Rows) -> Iterator[str]:
    yield "Figures in brackets are 90% intervals."
    if rows.longest >= FEWEST_YEARS:
        yield "Each chart has its own scale. A question mark stands for a year with fish but no figure."
    if "per_site" in rows.measures:
        yield "A figure per site, or a plain catch, takes no account of the area fished."
    if rows.longest >= MIN_YEARS:
        yield "A trend needs five years and ten fish. About one steady site in ten shows one by chance."
    if rows.classes and results.config.classes == "nfcs":
        yield f"The classes are those of {NFCS_NAME}, from A (excellent) to E (poor), with F for no fish."
    elif rows.classes:
        yield "The classes are this project's own."
    if rows.lengths:
        yield "Lengths are those of the last year in which that species was measured at the site."
