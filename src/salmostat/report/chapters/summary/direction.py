"""Which way is the stock going? By its trend if it has one, and else by the change since the survey before."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks import phrases
from salmostat.report.blocks.document import Answer
from salmostat.report.blocks.juveniles import Fish
from salmostat.report.blocks.measures import (
    Measure,
    abrupt_change,
    effort_doubt,
    is_designed,
    overall_change,
    sudden_fall,
    whole,
    yearly_rate,
)
from salmostat.report.chapters.summary.lead import Lead, joined
from salmostat.survey.areas import MIN_SITES

_QUESTION = "Which way is it going?"
_LEAST = 30  # the importance of having no answer
_STALE_YEARS = 5
_ENOUGH_SITES = 20
_BARELY = 0.2  # the nearer limit of a trend, as a share of its rate
_STEEP = 5  # percent a year
_AGAINST = {"falling": "above", "rising": "below"}
_COMMON = 0.05  # of the fish caught, for the fall of a species other than salmon to be news


def which_way(lead: Lead) -> Iterator[Answer]:
    measure = trend_measure(lead)
    if not lead.samples["count"].any():
        yield Answer(_QUESTION, f"There is no trend, since no {lead.species} were ever caught.", "", "", _LEAST)
    elif measure:
        yield _by_trend(lead, measure)
        yield from _others_falling(lead, measure)
    elif len(changes := _changes(lead)):
        statement, _, doubt = phrases.change_sentence(changes).partition(". ")
        unsure = "Two years cannot tell a trend from the usual rise and fall."
        doubt = joined(doubt, unsure, _unlike(lead))
        yield Answer(_QUESTION, statement.rstrip(".") + ".", _earlier_falls(lead, changes), doubt, 90)
    else:
        yield _cannot_tell(lead)


def trend_measure(lead: Lead) -> Measure | None:
    """The first measure whose trend can speak for the survey as it is now."""
    return next((one for one in lead.measures if len(_telling(lead, lead.own(whole(one.trends))))), None)


def _telling(lead: Lead, trends: pd.DataFrame) -> pd.DataFrame:
    """The trends that are recent, and that do not rest on a handful out of many sites."""
    fewest = min(_ENOUGH_SITES, lead.samples["site"].nunique() / 4)
    recent = trends["last_year"] >= lead.samples["year"].max() - _STALE_YEARS
    return trends[recent & ((trends["sites"] >= fewest) | (trends["basis"] == "design"))]


def _by_trend(lead: Lead, measure: Measure) -> Answer:
    trends = _telling(lead, lead.own(whole(measure.trends)))
    clear_rate = trends["percent_per_year"].where(trends["direction"] != "no clear trend", 0)
    rows = [*trends.iloc[clear_rate.argsort(kind="stable")].itertuples()]  # the steepest fall is told first
    fishes = [Fish(row.species, row.lifestage) for row in rows]
    first, last = trends["first_year"].min(), trends["last_year"].max()
    spans = {(row.first_year, row.last_year) for row in rows}
    parts = [
        f"{lead.named(fish, at == 0)} {_movement(row, measure)}"
        + f" from {row.first_year} to {row.last_year}" * (at == 0 or len(spans) > 1)
        for at, (fish, row) in enumerate(zip(fishes, rows, strict=True))
    ]
    statement = ", and ".join(parts)
    if (trends["direction"] == "no clear trend").all():
        names = wording.listed(lead.named(fish, at == 0) for at, fish in enumerate(fishes))
        statement = f"{names} showed no clear trend from {first} to {last}"
    pairs = list(zip(fishes, rows, strict=True))
    gradual = [(fish, row) for fish, row in pairs if not abrupt_change(row, fish.rows(measure.yearly)["level"])]
    rates = [
        f"{yearly_rate(row).replace('90% interval ', '90% interval ' * (at == 0))} for {lead.named(fish, False)}"
        for at, (fish, row) in enumerate(gradual)
    ]
    where = "" if is_designed(trends) else f" at {wording.count(trends['sites'].max(), 'site')}"
    detail = f"The {measure.noun}{where} changed by {wording.listed(rates)}." if rates else ""
    if lead.juveniles.designed and len(changes := _changes(lead)):
        shared = ", on the rivers that they share" * bool((changes["frame"] == "common").any())
        opening = f"In the random surveys{shared}, from"
        detail = joined(detail, phrases.change_sentence(changes).replace("From", opening, 1))
    falls = {fish: fall for fish, row in pairs if (fall := sudden_fall(row, fish.rows(measure.yearly)["level"]))}
    doubts = [text for fish, row in pairs for text in _doubts(lead, measure, fish, row, fish in falls)]
    if falls and last == lead.year and len(spans) == 1:
        # A line through many years would be a false headline for a stock that has just crashed.
        statement, detail = _crash(lead, falls, last), joined(f"On the trend line, {statement}.", detail)
        doubts.insert(0, "One poor year may not last.")
    elif falls:
        doubts.insert(0, f"But {_crash(lead, falls, max(row.last_year for fish, row in pairs if fish in falls))}.")
    elif against := [(fish, row) for fish, row in pairs if _ends_against(row, fish.rows(measure.yearly)["level"])]:
        statement = f"on the trend line, {statement}"
        way = against[0][1].direction
        names = wording.listed(lead.named(fish, False) for fish, row in against if row.direction == way)
        doubts.insert(0, f"But in the last year {names} were {_AGAINST[way]} their mean of the first three years.")
    unsure = [fish for fish, row in pairs if row.direction == "no clear trend" and row.lower < -_STEEP]
    if unsure and not falls:
        which = f" in {lead.named(unsure[0], False)}" * (len(unsure) < len(pairs))
        doubts.append(f"The record is too short or uneven to rule out a steep fall{which}.")
    if last > (lead.year or last) and (falls or len(gradual) < len(pairs)):
        sites = lead.fished_in(last)["site"].nunique()
        doubts.append(f"The figure for {last} rests on only {wording.count(sites, 'site')}.")
    doubts += _beyond_the_trend(lead, first, last, trends["sites"].max())
    return Answer(_QUESTION, f"{wording.capital(statement)}.", detail, joined(*dict.fromkeys(doubts)), 90)


def _ends_against(trend: Any, levels: pd.Series) -> bool:
    gain = levels.iloc[-1] - levels.iloc[:3].mean()
    return bool((trend.direction == "falling" and gain > 0) or (trend.direction == "rising" and gain < 0))


def _crash(lead: Lead, falls: dict[Fish, str], year: int) -> str:
    parts = [
        f"{lead.named(fish, at == 0)} {'were ' * (at == 0)}{fall}" for at, (fish, fall) in enumerate(falls.items())
    ]
    if len(parts) > 1 and len({fall.partition(" below ")[2] for fall in falls.values()}) == 1:
        parts[0] = parts[0].partition(" below ")[0]
    return f"in {year}, {' and '.join(parts)}"


def _beyond_the_trend(lead: Lead, first: int, last: int, sites: int) -> Iterator[str]:
    """The years that the trend leaves out, since the sites or the way of fishing changed."""
    fished = lead.samples.groupby("year")["site"].nunique()
    years = fished.index[fished >= min(MIN_SITES, sites)]
    if outside := [wording.years(own) for own in (years[years < first], years[years > last]) if len(own)]:
        yield f"The trend leaves out {', and '.join(outside)}, whose catches cannot be compared with these."
    if not lead.measure or not (years > last).any():
        return
    for fish in lead.fishes:
        means = fish.rows(lead.own(whole(lead.measure.indices))).set_index("year")["mean"].loc[last + 1 : lead.year]
        if len(means) > 1 and means.iloc[-1] < means.iloc[0] / 2:
            yield (
                f"From {means.index[0]} to {means.index[-1]} the mean {lead.measure.noun} of {lead.named(fish, False)} "
                f"fell by {wording.percent(1 - means.iloc[-1] / means.iloc[0])}."
            )
    yield _none_since(lead)


def _unlike(lead: Lead) -> str:
    if not lead.unlike_years:
        return ""
    return (
        f"The fish of {wording.years(lead.unlike_years)} were not divided into the same life stages, and are left out."
    )


def _movement(trend: Any, measure: Measure) -> str:
    if trend.direction == "no clear trend":
        return "showed no clear trend"
    ratio = (1 + trend.percent_per_year / 100) ** (trend.last_year - trend.first_year)
    levels = Fish(trend.species, trend.lifestage).rows(measure.yearly)["level"]
    return abrupt_change(trend, levels) or overall_change(ratio).partition(" (")[0]


def _doubts(lead: Lead, measure: Measure, fish: Fish, trend: Any, crashed: bool) -> Iterator[str]:
    name, means = lead.named(fish, False), fish.rows(whole(measure.indices))
    if len(empty := means[means["year"] > means.loc[means["mean"] > 0, "year"].max()]):
        yield f"No {name} were caught in {wording.years(empty['year'])}."
    yield effort_doubt(trend, lead.samples)
    if trend.sites < MIN_SITES:
        yield f"This rests on only {wording.count(trend.sites, 'site')}."
    if lead.juveniles.designed and trend.basis != "design":
        yield "The trend is that of the sites fished repeatedly, which may not be typical."
    if trend.coverage < 1:
        yield f"This is for the {wording.percent(trend.coverage)} of the river that every survey covered."
    nearer = min(trend.lower, trend.upper, key=abs)
    if trend.direction != "no clear trend" and not crashed and abs(nearer) < _BARELY * abs(trend.percent_per_year):
        way = "fall" if trend.direction == "falling" else "rise"
        yield f"The {way} in {name} is only just clear, and may be slight."


def _others_falling(lead: Lead, measure: Measure) -> Iterator[Answer]:
    caught = lead.juveniles.samples.groupby(["species", "lifestage"])["count"].sum()
    trends = _telling(lead, whole(measure.trends))
    for row in trends[trends["direction"] == "falling"].sort_values("percent_per_year").itertuples():
        fish = Fish(row.species, row.lifestage)
        common = caught.get(fish, 0) >= _COMMON * caught.sum()
        if (fish.species != lead.species and (common or fish.species == "salmon")) or (
            common and fish not in lead.fishes and not lead.unlike_years
        ):
            statement = f"{fish} {_movement(row, measure)} from {row.first_year} to {row.last_year}."
            detail = f"The {measure.noun} changed by {yearly_rate(row)}." * bool(row.lower > -100)
            yield Answer(
                "Are other fish falling?",
                wording.capital(statement),
                detail,
                effort_doubt(row, lead.juveniles.samples).strip(),
                65,
            )
            return


def _changes(lead: Lead) -> pd.DataFrame:
    """The change up to the leading year, unless it compares only a remnant of the sites."""
    if lead.juveniles.estimates.empty or lead.year is None:
        return pd.DataFrame()
    rows = lead.own(phrases.latest_changes(lead.juveniles, "national"))
    rows = rows[(rows["to_year"] == lead.year) & (rows["from_year"] == rows["from_year"].max())]
    return _without_remnants(lead, rows)


def _earlier_falls(lead: Lead, latest: pd.DataFrame) -> str:
    """A stock that halved and stayed low shows no change in its last two years."""
    rows = _without_remnants(lead, lead.own(whole(lead.juveniles.per_100("changes"))))
    start = latest["from_year"].iloc[0]
    rows = rows[rows["frame"].isin(latest["frame"]) & rows["to_year"].between(start - _STALE_YEARS, start)]
    rows = rows[rows["clear"] & (rows["change_percent"] <= -50)]
    if rows.empty:
        return ""
    steepest = rows.loc[rows["change_percent"].idxmin()]
    rows = rows[(rows["from_year"] == steepest["from_year"]) & (rows["to_year"] == steepest["to_year"])]
    return phrases.change_sentence(rows).replace("From", "Before that, from", 1)


def _without_remnants(lead: Lead, rows: pd.DataFrame) -> pd.DataFrame:
    fished = lead.fished_in(lead.year)["site"].nunique()
    remnant = rows["sites_differ"] & (rows["to_n"] < max(MIN_SITES, min(_ENOUGH_SITES, fished / 4)))
    return rows[~remnant]


def _cannot_tell(lead: Lead) -> Answer:
    years = lead.samples["year"].dropna()
    if years.empty:
        return Answer(_QUESTION, "Visits with no dates cannot show which way the stock is going.", "", "", _LEAST)
    if years.nunique() < 2:
        return Answer(_QUESTION, "One survey cannot show which way the stock is going.", "", "", _LEAST)
    found = lead.samples[lead.samples["count"] > 0].groupby("site")["year"].nunique()
    detail = (
        "A trend needs five years of fishing at the same sites, in the same way. Of the "
        f"{wording.count(lead.samples['site'].nunique(), 'site')}, {int((found > 1).sum()) or 'none'} had "
        f"{lead.species} in more than one year."
    )
    if years.nunique() < 5:
        detail = f"A trend needs five years of fishing at the same sites, and there are {years.nunique()}."
    gone = _none_since(lead)
    statement = f"The record cannot show whether {lead.species} are rising or falling."
    return Answer(_QUESTION, statement, detail, joined(gone, _unlike(lead)), 85 if gone else _LEAST)


def _none_since(lead: Lead) -> str:
    """Words for a fish that the latest years did not find, and for whether they looked where it had been."""
    found = lead.samples[lead.samples["count"] > 0].dropna(subset="year")
    if found.empty or (later := lead.samples[lead.samples["year"] > found["year"].max()]).empty:
        return ""
    sites = set(later["site"])
    return (
        f"No {lead.species} have been caught since {found['year'].max()}. Of the {wording.count(len(sites), 'site')} "
        f"fished after that, {len(sites & set(found['site'])) or 'none'} had had them before."
    )
