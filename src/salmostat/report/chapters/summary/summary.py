"""The first page's answers about the juveniles, its map and its chart. Other chapters' headlines compete with them."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks import phrases
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Bullets, Heading
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.summary.direction import which_way
from salmostat.report.chapters.summary.lead import Lead
from salmostat.report.chapters.summary.pictures import pictures
from salmostat.report.chapters.summary.state import how_is_it
from salmostat.report.chapters.summary.sureness import how_sure
from salmostat.report.chapters.summary.worst import where_is_it_worst

CHAPTER = Chapter(
    title="Summary",
    order=0,
    batch="summary",
    uses=(
        "site_densities",
        "estimates",
        "site_weights",
        "grades",
        "changes",
        "indices",
        "trends",
        "trend_years",
        "class_shares",
        "capture_fit",
        "timed_calibration",
        "boundaries",
        "network",
        "adult_series",
        "conservation",
    ),
    settings=("classes", "inputs", "survey"),
)


def write(results: Results) -> Iterator[Block]:
    lead = Lead(results) if results.get("site_densities") is not None else None
    if lead:
        yield Heading(_subtitle(lead))
        yield how_is_it(lead)
        yield from which_way(lead)
        yield from where_is_it_worst(lead)
        yield how_sure(lead)
    elif (series := results.get("adult_series")) is not None:
        yield Heading(f"Adult fish, {wording.years(series['year'])}")
    yield from pictures(results, lead)
    yield Bullets([*_notes(results, lead), *_credits(results)])


def _subtitle(lead: Lead) -> str:
    samples = lead.juveniles.samples
    caught = [name for name in lead.juveniles.species if (samples.loc[samples["species"] == name, "count"] > 0).any()]
    text = f"{wording.listed(caught or lead.juveniles.species)} at {wording.count(samples['site'].nunique(), 'site')}"
    return wording.capital(", ".join(filter(None, [text, wording.years(samples["year"])])))


def _notes(results: Results, lead: Lead | None) -> Iterator[str]:
    """The terms that the first page uses."""
    if lead:
        stages = {fish.lifestage for fish in lead.fishes}
        young = " Fry are the fish of that year, and parr are older fish still in the river."
        yield f"The sites were electrofished, and fish are given {lead.unit}.{young * bool(stages & {'fry', 'parr'})}"
        if (grades := results.get("grades")) is not None:
            yield (
                "A benchmark is the density that a site's habitat should hold. A grade sets an area's mean density "
                f"against its benchmark, {phrases.grade_range(grades)}."
            )
        if results.get("trends") is not None:
            yield (
                "A trend is called clear when its interval leaves out zero. About one steady stock in ten shows a "
                "clear trend by chance, and a short record can hide a real one."
            )
    if results.get("conservation") is not None:
        yield "The conservation requirement is the number of eggs that a river needs in order to sustain its stock."
    yield "A 90% interval is a range that should hold the true value nine times in ten."


def _credits(results: Results) -> Iterator[str]:
    sources = [source for sources in results.config.inputs.values() for source in sources if source.source]
    named = pd.unique(
        pd.Series([one.source + f" ({one.licence})" * bool(one.licence) for one in sources if one.source])
    )
    if len(named):
        yield f"Data: {'; '.join(named)}."
