"""How sure is that? What the figures speak for, and what they rest on."""

from collections.abc import Iterator

from salmostat.core import wording
from salmostat.report.blocks.document import HOW_SURE, Answer
from salmostat.report.blocks.juveniles import noun
from salmostat.report.chapters.summary.lead import Lead, joined

_MANY_MISSING = 0.1


def how_sure(lead: Lead) -> Answer:
    juveniles, samples = lead.juveniles, lead.samples
    record = (
        f"{wording.count(samples['visit'].nunique(), 'visit')} to {wording.count(samples['site'].nunique(), 'site')}, "
        f"which caught {wording.number(samples['count'].sum())} {lead.species}"
    )
    statement = "These figures describe the sites that were fished, and not whole rivers."
    detail = f"There was no random survey design. The record has {record}."
    if juveniles.designed:
        counted = lead.results["site_weights"].query("year == @juveniles.years[-1]")
        strata = counted["stratum"].nunique()
        statement = "The survey's sites were drawn at random, so it speaks for its rivers as a whole."
        detail = (
            f"The {juveniles.years[-1]} survey fished {wording.count(len(counted), 'site')} in {strata} "
            f"{noun('stratum', strata)}. The whole record has {record}."
        )
    return Answer(HOW_SURE, statement, detail, joined(*_doubts(lead)), 95)


def _doubts(lead: Lead) -> Iterator[str]:
    if lead.measure is None or lead.plain_catch:
        yield "The fish that were missed are not allowed for, so the true numbers are higher."
    elif lead.measure.name == "per_minute":
        yield "Timed fishing catches only some of the fish, and is an index of their numbers."
    else:
        yield from _corrections(lead)


def _corrections(lead: Lead) -> Iterator[str]:
    """What a density, or a number of fish at a site, rests on."""
    assert lead.measure
    fit, lines = lead.results.get("capture_fit"), lead.results.get("timed_calibration")
    if fit is not None and (lead.samples["method"] == "removal").any():
        origin, few, visits = fit[["origin", "few_visits", "visits"]].iloc[0]
        if origin != "fitted":
            source = "taken from another project" if origin == "saved" else "stated in the settings"
            yield f"The share of the fish that were missed was {source}, and not measured here."
        elif few:
            yield f"The correction for missed fish is rough: it rests on only {wording.count(visits, 'visit')}."
    if lines is not None and "timed" in lead.measure.method and (lines["status"] == "ok").any():
        pairs = lines.loc[lines["status"] == "ok", "pairs"].max()
        yield f"Densities at timed visits rest on a calibration at {pairs} visits. If it is wrong, all of them are."
    visits = lead.values[lead.values["count"] > 0].groupby("visit")["value"].count()
    if len(visits) and (lacking := (visits == 0).mean()) > _MANY_MISSING:
        yield f"{wording.percent(lacking)} of the visits with fish gave no {lead.measure.noun}, and are left out."
