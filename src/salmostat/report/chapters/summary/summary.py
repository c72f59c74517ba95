"""The first page's answers about the juveniles, its map and its chart. Other chapters' headlines compete with them."""

from collections.abc import Iterator

from salmostat.core import wording
from salmostat.report.blocks import phrases
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Bullets, Column, Heading, Table
from salmostat.report.blocks.juveniles import side_by_side
from salmostat.report.blocks.measures import whole
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.summary.adults import adult_table, worst_river
from salmostat.report.chapters.summary.direction import trend_measure, which_way
from salmostat.report.chapters.summary.lead import Lead
from salmostat.report.chapters.summary.pictures import pictures
from salmostat.report.chapters.summary.state import how_is_it
from salmostat.report.chapters.summary.sureness import how_sure
from salmostat.report.chapters.summary.worst import graded_areas, where_is_it_worst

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
        "site_table",
        "adult_series",
        "conservation",
    ),
    settings=("classes", "inputs", "survey"),
)
_MOST_YEARS = 10
_STRAY = 0.01  # of the leading species' catch
_MOST_SOURCES = 3


def write(results: Results) -> Iterator[Block]:
    lead = Lead(results) if results.get("site_densities") is not None else None
    if lead:
        yield Heading(_subtitle(lead))
        yield how_is_it(lead)
        yield from which_way(lead)
        yield from where_is_it_worst(lead)
        yield how_sure(lead)
        yield from _years(lead)
    elif (series := results.get("adult_series")) is not None:
        yield Heading(f"Adult fish, {wording.years(series['year'])}")
        yield from worst_river(results)
        yield from adult_table(results)
    yield from pictures(results, lead)
    yield Bullets([*_notes(results, lead), *_credits(results)])


def _subtitle(lead: Lead) -> str:
    samples = lead.juveniles.samples
    fish = samples.groupby("species")["count"].sum()
    ranked = dict.fromkeys(one.species for one in lead.juveniles.all_fish)
    caught = [name for name in ranked if name == lead.species or fish[name] > _STRAY * fish[lead.species]]
    text = f"{wording.listed(caught, 3)} at {wording.count(samples['site'].nunique(), 'site')}"
    return wording.capital(", ".join(filter(None, [text, wording.years(samples["year"])])))


def _years(lead: Lead) -> Iterator[Table]:
    if lead.measure is None:
        return
    means = lead.own(whole(lead.measure.indices))
    if means["year"].nunique() > 1:
        rows = side_by_side(means, "year", lead.fishes).sort_values("year", ascending=False)
        columns = [Column("year", "Year"), Column("n", "Sites")] + [
            Column(f"mean {at}", fish.title, show=phrases.density) for at, fish in enumerate(lead.fishes)
        ]
        which = "each year" if len(rows) <= _MOST_YEARS else f"the last {_MOST_YEARS} surveys"
        differ = "" if lead.juveniles.designed else " The sites fished may differ from year to year."
        caption = f"Mean {lead.species} {lead.unit} in {which}, over all that was fished.{differ}"
        yield Table(rows[:_MOST_YEARS], columns, caption, "indices")


def _notes(results: Results, lead: Lead | None) -> Iterator[str]:
    """The terms that the first page uses."""
    if lead:
        stages = {fish.lifestage for fish in lead.fishes}
        if stages & {"fry", "parr"}:
            yield "Fry hatched in the year of the survey." + " Parr are older young fish." * ("parr" in stages)
        if len(lead.grades) or len(graded_areas(lead)):
            yield (
                "A benchmark is the density that a site's habitat should hold. A grade sets an area's mean density "
                f"against its benchmark, {phrases.grade_range(results['grades'])}."
            )
        if trend_measure(lead):
            yield (
                "A trend is called clear when its interval leaves out zero. About one steady stock in ten shows a "
                "clear trend by chance, and a short record can hide a real one."
            )
    if results.get("conservation") is not None:
        yield "The conservation requirement is the number of eggs that a river needs in order to sustain its stock."
    yield "A 90% interval is a range that should hold the true value nine times in ten."


def _credits(results: Results) -> Iterator[str]:
    """Where the sources are many, each is cut at its first comma. The full report gives them whole."""
    given = [(one.source, one.licence) for sources in results.config.inputs.values() for one in sources if one.source]
    if len({*given}) > _MOST_SOURCES:
        given = [(source.partition(", ")[0], licence) for source, licence in given]
    if named := [source + f" ({licence})" * bool(licence) for source, licence in dict.fromkeys(given)]:
        yield f"Data: {'; '.join(named)}."
