"""How is the stock? By its grade if it has one, else by its classes, its own record, or where it was found."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks import phrases
from salmostat.report.blocks.document import Answer
from salmostat.report.blocks.juveniles import Fish
from salmostat.report.blocks.measures import whole
from salmostat.report.chapters.summary.lead import Lead, joined
from salmostat.survey.areas import MIN_SITES

_QUESTION = "How is the stock?"
_NO_BENCHMARK = "No benchmark was supplied, so this does not say how many fish the river could hold."
_FEWEST_YEARS = 5
_BRITISH_GRID = "EPSG:27700"


def how_is_it(lead: Lead) -> Answer:
    if lead.year is None:
        return _over_all_years(lead)
    if lead.gone and lead.latest_year != lead.year:
        latest = lead.fished_in(lead.latest_year)
        return Answer(_QUESTION, f"{_presence(lead, latest)} in {lead.latest_year}.", "", "", 100)
    if len(lead.grades):
        return _by_grade(lead)
    assert lead.measure
    means = lead.own(whole(lead.measure.indices)).query("year == @lead.year")
    presence = f"{_presence(lead, lead.fished_in(lead.year))} in {lead.year}."
    doubts = [_NO_BENCHMARK * bool(lead.values["share"].isna().all()), *_what_it_leaves_out(lead, means)]
    if not (means["mean"] > 0).any():
        return Answer(_QUESTION, presence, "", joined(*doubts[1:]), 100)
    if classes := _by_class(lead):
        statement, scheme = classes
        return Answer(_QUESTION, statement, _averages(lead, means), joined(scheme, *doubts[1:]), 100)
    if rank := _by_rank(lead):
        return Answer(_QUESTION, rank, joined(_averages(lead, means), presence), joined(*doubts), 100)
    return Answer(_QUESTION, presence, _averages(lead, means), joined(*doubts), 100)


def _by_grade(lead: Lead) -> Answer:
    juveniles, row = lead.juveniles, next(lead.grades.itertuples())
    fitted, noun = row.benchmark_source == "fitted", phrases.grade_noun(juveniles)
    stages = [stage for stage in ("fry", "parr") if pd.notna(getattr(row, stage))]
    which, grade = (lead.species, row.overall)
    if pd.isna(grade):
        which, grade = f"{lead.species} {stages[0]}", getattr(row, stages[0])
    statement = f"In {row.year}, {which} were at {noun} {grade} of 3: {phrases.grade_words(fitted)[grade]}."
    means = lead.own(juveniles.standing("national"))
    detail = [f"{wording.capital(phrases.mean_sentence(one))}." for one in means.itertuples()]
    if len(stages) > 1 and row.fry != row.parr:
        detail.append(f"Fry were at grade {row.fry} and parr at grade {row.parr}.")
    doubts = [
        "The grade could easily have gone the other way." * bool(row.overall_close),
        phrases.FITTED_IN_SHORT * fitted,
        *([] if juveniles.designed else _hidden_by_the_mean(lead, row.year, grade)),
        phrases.fewer_sites(row, juveniles),
        phrases.out_of_date(juveniles.fished_since(lead.species, row.year), "grade"),
        *phrases.coverage(juveniles),
    ]
    return Answer(_QUESTION, statement, joined(*detail), joined(*doubts), 100)


def _hidden_by_the_mean(lead: Lead, year: int, grade: int) -> Iterator[str]:
    caught = lead.fished_in(year).groupby("site")["count"].sum()
    if grade == 1 and 4 * (empty := (caught == 0).sum()) >= len(caught):
        yield f"But none were caught at {empty:,} of the {len(caught):,} sites."
    rows = lead.values[lead.values["year"].isin([year])]
    if 0 < (compared := rows.dropna(subset="benchmark")["site"].nunique()) < len(caught):
        yield f"Only {compared:,} of the {len(caught):,} sites have a benchmark."


def _over_all_years(lead: Lead) -> Answer:
    """Where each year fished only a few of the sites, no year's mean is worth leading with."""
    sites = lead.values.drop_duplicates(["site", "lifestage"], keep="last")
    years = sites["year"].dropna()
    details = []
    if len(found := lead.sites[lead.sites["value"] > 0]):
        best = found.loc[found["value"].idxmax()]
        year = f" in {best['year']}" if pd.notna(best["year"]) else ""
        details.append(
            f"The most was {phrases.density(best['value'])} {Fish(lead.species, best['lifestage'])} {lead.unit}, at "
            f"{lead.site_names([best['site']])}{year}."
        )
    if len(compared := sites.dropna(subset="share")):
        below = compared.loc[compared["share"] < 1, "site"].nunique()
        details.append(f"{below:,} of {wording.count(compared['site'].nunique(), 'site')} were below their benchmark.")
    doubt = "The visits have no dates."
    if len(years):
        doubt = f"No one year covered many of the sites, so this mixes the years {years.min()} to {years.max()}."
    when = lead.samples["year"].fillna(0)
    last = lead.samples[when == when.groupby(lead.samples["site"]).transform("max")]
    statement = f"{_presence(lead, last)} when each was last fished."
    return Answer(_QUESTION, statement, joined(*details), joined(doubt, _NO_BENCHMARK * compared.empty), 100)


def _presence(lead: Lead, rows: pd.DataFrame) -> str:
    fished, found = rows["site"].nunique(), rows.loc[rows["count"] > 0, "site"].nunique()
    if not found:
        return f"No {lead.species} were caught at {f'any of the {fished:,} sites' if fished > 1 else 'the one site'}"
    where = "the one site" if fished == 1 else f"{'all' if found == fished else f'{found:,} of the'} {fished:,} sites"
    return f"{wording.capital(lead.species)} were caught at {where}"


def _averages(lead: Lead, means: pd.DataFrame) -> str:
    assert lead.measure
    if lead.measure.name == "density":
        # Its total interval also allows for the error in capture probability.
        totals = lead.own(lead.juveniles.surveyed.query("scale == 'national' and year == @lead.year"))
        return joined(
            *(f"{wording.capital(phrases.mean_sentence(row))}." for row in lead.benchmarked(totals).itertuples())
        )
    parts = [
        f"{phrases.density(row.mean)} {lead.named(Fish(row.species, row.lifestage), at == 0)}"
        + f" ({'90% interval ' * (at == 0)}{phrases.density(row.lower)} to {phrases.density(row.upper)})"
        * bool(row.n >= MIN_SITES and row.mean > 0)
        for at, row in enumerate(means.itertuples())
    ]
    return f"The mean {lead.measure.noun} was {wording.listed(parts)}."


def _what_it_leaves_out(lead: Lead, means: pd.DataFrame) -> Iterator[str]:
    assert lead.measure
    if (sites := means["n"].max()) < MIN_SITES:
        yield f"This rests on only {wording.count(sites, 'site')}."
    if lead.measure.name != "density" and (missing := means["missing"].max()):
        yield f"The means leave out {wording.count(missing, 'site')} that had fish but no such figure."
    later = lead.samples[lead.samples["year"] > lead.year]
    if len(later):
        sites, years = wording.count(later["site"].nunique(), "site"), wording.years(later["year"])
        yield f"This may be out of date: the fishing in {years}, at {sites}, gave too few figures to lead with."
    if lead.measure.name == "density" and lead.juveniles.designed:
        yield from phrases.coverage(lead.juveniles)


def _by_class(lead: Lead) -> tuple[str, str] | None:
    """The statement and its doubt. The English and Welsh classes do not lead a report from abroad."""
    config, shares = lead.results.config, lead.results.get("class_shares")
    official = config.classes == "nfcs"
    if shares is None or (official and config.crs != _BRITISH_GRID):
        return None
    rows = shares.query("frame == 'surveyed' and scale == 'national' and year == @lead.year")
    parts: list[str] = []
    for fish in (one for one in lead.fishes if len(one.rows(rows))):
        own = fish.rows(rows)
        top = own[: max(len(own) // 3, 1)]
        share, n = min(top["share"].sum(), 1), own["n"].iloc[0]
        designed = lead.juveniles.designed
        much = wording.percent(share) if designed else f"{round(share * n) or 'none'}"
        words = "good or excellent" if official else f"in class {' or '.join(top['class'])}"
        where = f"in {much} of the river" if designed else f"at {much} of {wording.count(n, 'site')}"
        parts.append(f"{lead.named(fish, not parts)} {f'were {words} ' * (not parts)}{where}")
    scheme = (
        "The classes are those of England and Wales, and take no account of a site's habitat."
        if official
        else "The classes are this project's own."
    )
    return (f"In {lead.year}, {', and '.join(parts)}.", scheme) if parts else None


def _by_rank(lead: Lead) -> str:
    """The year's place in the record, by levels that allow for which sites were fished."""
    assert lead.measure
    parts: list[str] = []
    spans = set()
    for fish in lead.fishes:
        levels = fish.rows(lead.own(lead.measure.yearly)).set_index("year")["level"].loc[: lead.year]
        if len(levels) >= _FEWEST_YEARS and lead.year in levels and levels.nunique() > 1:
            worse, better = (int(other.sum()) for other in (levels < levels[lead.year], levels > levels[lead.year]))
            place, side = (worse, "poorest") if worse <= better else (better, "best")
            among = f" of {len(levels)} years" * (len(levels) not in spans)
            parts.append(
                f"the {f'{wording.ordinal(place + 1)} ' * bool(place)}{side}{among} for {lead.named(fish, not parts)}"
            )
            spans.add(len(levels))
    return f"{lead.year} was {', and '.join(parts)}." if parts else ""
