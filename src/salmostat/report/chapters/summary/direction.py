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
    late_fall,
    overall_change,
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
_COMMON = 0.05  # of the fish caught, for another species' fall to be news


def which_way(lead: Lead) -> Iterator[Answer]:
    measure = trend_measure(lead)
    if measure:
        yield _by_trend(lead, measure)
        yield from _others_falling(lead, measure)
    elif len(changes := _changes(lead)):
        statement, _, doubt = phrases.change_sentence(changes).partition(". ")
        unsure = "Two years cannot tell a trend from the usual rise and fall."
        yield Answer(_QUESTION, statement.rstrip(".") + ".", "", joined(doubt, unsure), 90)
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
    rates = [
        f"{yearly_rate(row).replace('90% interval ', '90% interval ' * (at == 0))} for {lead.named(fish, False)}"
        for at, (fish, row) in enumerate(zip(fishes, rows, strict=True))
        if not abrupt_change(row, fish.rows(measure.yearly)["level"])
    ]
    where = "" if is_designed(trends) else f" at {wording.count(trends['sites'].max(), 'site')}"
    detail = f"The {measure.noun}{where} changed by {wording.listed(rates)}." if rates else ""
    if lead.juveniles.designed and len(changes := _changes(lead)):
        detail = joined(detail, phrases.change_sentence(changes).replace("From", "In the random surveys, from", 1))
    doubts = [text for fish, row in zip(fishes, rows, strict=True) for text in _doubts(lead, measure, fish, row)]
    return Answer(_QUESTION, f"{wording.capital(statement)}.", detail, joined(*dict.fromkeys(doubts)), 90)


def _movement(trend: Any, measure: Measure) -> str:
    if trend.direction == "no clear trend":
        return "showed no clear trend"
    ratio = (1 + trend.percent_per_year / 100) ** (trend.last_year - trend.first_year)
    levels = Fish(trend.species, trend.lifestage).rows(measure.yearly)["level"]
    return abrupt_change(trend, levels) or overall_change(ratio).partition(" (")[0]


def _doubts(lead: Lead, measure: Measure, fish: Fish, trend: Any) -> Iterator[str]:
    name, means = lead.named(fish, False), fish.rows(whole(measure.indices))
    if trend.direction != "falling":
        yield late_fall(trend.last_year, fish.rows(measure.yearly)["level"]).replace(" it was", f" {name} were")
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
    if trend.direction != "no clear trend" and abs(nearer) < _BARELY * abs(trend.percent_per_year):
        way = "fall" if trend.direction == "falling" else "rise"
        yield f"The {way} in {name} is only just clear, and may be slight."
    if trend.direction == "no clear trend" and trend.lower < -_STEEP:
        yield "The record is too short or uneven to rule out a steep fall."


def _others_falling(lead: Lead, measure: Measure) -> Iterator[Answer]:
    caught = lead.juveniles.samples.groupby(["species", "lifestage"])["count"].sum()
    trends = _telling(lead, whole(measure.trends))
    for row in trends[trends["direction"] == "falling"].sort_values("percent_per_year").itertuples():
        fish = Fish(row.species, row.lifestage)
        if fish not in lead.fishes and caught.get(fish, 0) >= _COMMON * caught.sum():
            statement = f"{fish} {_movement(row, measure)} from {row.first_year} to {row.last_year}."
            detail = f"The {measure.noun} changed by {yearly_rate(row)}."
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
    fished = lead.samples.loc[lead.samples["year"] == lead.year, "site"].nunique()
    remnant = rows["sites_differ"] & (rows["to_n"] < max(MIN_SITES, min(_ENOUGH_SITES, fished / 4)))
    return rows[~remnant]


def _cannot_tell(lead: Lead) -> Answer:
    years = lead.samples["year"].dropna()
    if years.nunique() < 2:
        return Answer(_QUESTION, "One survey cannot show which way the stock is going.", "", "", _LEAST)
    found = lead.samples[lead.samples["count"] > 0].groupby("site")["year"].nunique()
    detail = (
        "A trend needs five years of fishing at the same sites. Of the "
        f"{wording.count(lead.samples['site'].nunique(), 'site')}, {int((found > 1).sum()) or 'none'} had "
        f"{lead.species} in more than one year."
    )
    if years.nunique() < 5:
        detail = f"A trend needs five years of fishing at the same sites, and there are {years.nunique()}."
    gone = _none_since(lead)
    statement = f"The record cannot show whether {lead.species} are rising or falling."
    return Answer(_QUESTION, statement, detail, gone, 85 if gone else _LEAST)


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
