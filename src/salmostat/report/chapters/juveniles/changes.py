"""Densities and grades from year to year."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks import phrases
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, Heading, LeftOut, Paragraph, Table
from salmostat.report.blocks.juveniles import Juveniles, names_in, noun, side_by_side
from salmostat.report.blocks.results import Results
from salmostat.report.draw import plots, style
from salmostat.report.draw.geography import base_map, outlines
from salmostat.report.draw.grade_plots import KINDS, SKETCHED, grade_grid, grade_maps
from salmostat.survey.areas import MIN_SITES

CHAPTER = Chapter(
    title="From one survey to the next",
    order=111,
    joins="trends",
    batch="years",
    needs=("site_densities", "estimates", "site_weights", "grades", "changes"),
    uses=("boundaries", "network", "trends"),
    settings=("survey",),
)

_MOST_YEARS_SIDE_BY_SIDE = 4
_MOST_YEARS_IN_A_TABLE = 10
_MOST_PANELS = 15


def write(results: Results) -> Iterator[Block]:
    juveniles = Juveniles(results)
    if len(juveniles.years) == 1:
        yield LeftOut(
            "Change between years",
            "Add the catches of another year" + (", with its `design`" if juveniles.designed else "") + ".",
        )
    if len(juveniles.years) < 2:
        return
    yield from _findings(juveniles)
    if not juveniles.designed:
        yield Caution(
            "With no survey design, different sites may have been fished in different years. The charts show the "
            "mean of all of them, which can move with where people fished. The changes in the tables compare only the "
            "sites that were fished in both years."
        )
    frame = ""
    if juveniles.has_common_frame:
        orders = wording.listed(sorted(results.config.survey.common_orders), 9)
        frame = (
            f"Years are compared on the rivers that every survey covered, those of order {orders}, so the values "
            "here can differ from those in earlier chapters. "
        )
    if juveniles.designed and results["changes"]["sites_differ"].any():
        frame += "Where a stratum was fished in only one of two surveys, it is left out of the change between them. "
    yield Paragraph(
        f"{frame}A change is called clear when its 90% total interval leaves out zero and both years had at least "
        "five sites. The interval allows for sites that were fished in both years. Where nothing has changed, about "
        "one comparison in ten will still look clear."
    )
    yield from _whole(juveniles)
    if juveniles.scales:
        yield from _areas(juveniles, juveniles.scales[0])


def _findings(juveniles: Juveniles) -> Iterator[Finding]:
    latest = phrases.latest_changes(juveniles, "national")
    changes = juveniles.ordered(juveniles.per_100("changes").query("scale == 'national'"))
    longest = changes[(changes["from_year"] == juveniles.years[0]) & (changes["to_year"] == juveniles.years[-1])]
    # Two ends of a record with no design share too little for their difference to be a finding.
    for rows in [latest, *([longest] if juveniles.designed and len(juveniles.years) > 2 else [])]:
        for species in juveniles.species[:2]:
            if len(own := rows[rows["species"] == species].head(3)):
                yield Finding(phrases.change_sentence(own))
    yield from _ranks(juveniles)
    yield from _area_findings(juveniles)


def _ranks(juveniles: Juveniles) -> Iterator[Finding]:
    """Where the latest year stands in a long record, if its years fished the same rivers."""
    rows = juveniles.over_time("national")
    changes = juveniles.results["changes"].query("scale == 'national'")
    if juveniles.designed:
        rows = rows[rows["frame_share"] == rows["frame_share"].max()]
    elif changes["sites_differ"].any() or changes["to_year"].nunique() < len(juveniles.years) - 1:
        return
    rows, parts = rows[rows["n"] >= MIN_SITES], []
    for fish in juveniles.stages(juveniles.species[0]):
        means = fish.rows(rows).set_index("year")["mean"]
        if len(means) > _MOST_YEARS_SIDE_BY_SIDE and means.get(juveniles.year, 0) > 0:
            place = wording.ordinal(1 + int((means > means[juveniles.year]).sum()))
            parts.append(f"{place} for {fish} (the highest was {means.idxmax()} and the lowest {means.idxmin()})")
    if parts:
        record = f"Of the {rows['year'].nunique()} comparable years with at least five sites"
        yield Finding(f"{record}, {juveniles.year} ranks {wording.listed(parts)}.")


def _area_findings(juveniles: Juveniles) -> Iterator[Finding]:
    if juveniles.scales:
        scale = juveniles.scales[0]
        rows = phrases.latest_changes(juveniles, scale)
        before = (
            "the survey before" if juveniles.designed else f"the year in which each {noun(scale)} was fished before"
        )
        for fish in juveniles.stages(juveniles.species[0]):
            own = fish.rows(rows)
            ways = own.groupby(phrases.direction(own))["name"].agg(list).to_dict()
            parts = [f"a clear {way} in {wording.listed(ways[way], 5)}" for way in ("rise", "fall") if way in ways]
            if len(own):
                found = ", and ".join(parts) or f"no clear change in any {noun(scale)}"
                doubt = ", counting only what was fished in both years" if parts and own["sites_differ"].any() else ""
                yield Finding(f"Against {before}, {fish} showed {found}{doubt}.")


def _whole(juveniles: Juveniles) -> Iterator[Block]:
    rows = juveniles.over_time("national")
    if rows.empty:
        return
    # With no design, the chart of the trend shows the same years, and allows for which sites were fished.
    if juveniles.designed or juveniles.results.get("trends") is None:
        yield _whole_figure(juveniles, rows)
    yield _recent_changes(juveniles)


def _whole_figure(juveniles: Juveniles, rows: pd.DataFrame) -> Figure:
    columns = 1 if len(juveniles.years) > 25 and len(juveniles.fish) <= 2 else juveniles.columns
    figure, axes = style.new_figure(
        len(juveniles.fish), columns, height=2.3 if len(juveniles.fish) <= columns else 1.95
    )
    cut = False
    for index, (ax, fish) in enumerate(zip(axes, juveniles.fish, strict=True)):
        cut |= plots.history(ax, fish.rows(rows), juveniles.years, 12 // columns)
        ax.set(title=fish.title, ylabel=plots.DENSITY if index % columns == 0 else "")
    style.legend(figure, plots.interval_key(rows))
    subject = f"{phrases.mean_noun(juveniles)} over {juveniles.whole} in each year"
    caption = f"The {subject}.{phrases.partial_years(rows)}" + (
        " The benchmark moves with the sites fished." if _moves(juveniles, rows) else ""
    )
    return Figure(
        "whole",
        figure,
        caption + (f" {plots.CUT_LINES}" if cut else ""),
        f"Charts of the {subject}, {wording.years(juveniles.years)}.",
    )


def _recent_changes(juveniles: Juveniles) -> Table:
    changes = juveniles.ordered(juveniles.per_100("changes").query("scale == 'national'"))
    changes = changes[changes["species"].isin(juveniles.species)]
    recent = juveniles.years[-_MOST_YEARS_IN_A_TABLE:]
    changes = changes[changes["from_year"].isin(recent) | (juveniles.designed & (changes["to_year"] == recent[-1]))]
    changes = changes.sort_values(["to_year", "from_year"], ascending=False, kind="stable")
    return _change_table(
        juveniles, changes, f"over {juveniles.whole}" + (f" since {recent[0]}" if recent != juveniles.years else "")
    )


def _moves(juveniles: Juveniles, rows: pd.DataFrame) -> bool:
    return not juveniles.designed and bool(
        (rows["benchmark"].round(6).groupby(rows["species"] + rows["lifestage"]).nunique() > 1).any()
    )


def _signed(change: float) -> str:
    return wording.signed(change, phrases.density_digits(change))


def _change_table(juveniles: Juveniles, changes: pd.DataFrame, where: str, scale: str = "", species: str = "") -> Table:
    """A row for each fish and pair of years; or, given a scale and a species, for each area."""
    ways = phrases.direction(changes)
    table = changes.assign(
        way=ways.str.capitalize(),
        # From so few sites an interval can be narrow by luck, and would look like evidence.
        lower_total=changes["lower_total"].mask(ways == "too few sites"),
        period=changes["from_year"].astype(str) + " to " + changes["to_year"].astype(str),
    )
    columns = [Column("period", "Years"), Column("revisited", "Sites revisited")]
    if scale:
        table = side_by_side(table, "name", juveniles.stages(species))
        columns.insert(0, Column("name", noun(scale).capitalize()))
        for i, fish in enumerate(juveniles.stages(species)):
            columns.append(
                Column(f"change {i}", fish.title, show=_signed, between=(f"lower_total {i}", f"upper_total {i}"))
            )
            columns.append(Column(f"way {i}", "Direction"))
    else:
        columns = [
            Column("fish", "Fish"),
            *columns,
            Column("change", "Change (total interval)", show=_signed, between=("lower_total", "upper_total")),
            Column("change_percent", "Change, %", show=lambda value: wording.signed(value, 0)),
            Column("way", "Direction"),
        ]
    caption = (
        f"Changes in the {phrases.mean_noun(juveniles)} {where}, in fish {wording.PER_100}, with 90% total intervals."
    )
    return Table(table, columns, caption, "changes")


def _areas(juveniles: Juveniles, scale: str) -> Iterator[Block]:
    rows = juveniles.over_time(scale)
    names, changes = names_in(rows), phrases.latest_changes(juveniles, scale)
    yield Heading(f"Densities by {noun(scale)}")
    for species in juveniles.species[:2]:
        own = rows[rows["species"] == species]
        if len(juveniles.years) > _MOST_YEARS_SIDE_BY_SIDE and len(names) <= _MOST_PANELS:
            yield _panels(juveniles, scale, species, own, names)
        else:
            yield from _side_by_side(juveniles, scale, species, own)
        yield _change_table(
            juveniles, changes[changes["species"] == species], f"of {species} in each {noun(scale)}", scale, species
        )
    yield Heading(f"Grades by {noun(scale)}")
    grades = juveniles.results["grades"].merge(rows[["frame", "scale"]].drop_duplicates())
    for index, (species, own) in enumerate(list(juveniles.ordered(grades).groupby("species", sort=False))[:2]):
        yield from _grades(juveniles, scale, str(species), own, with_maps=index == 0)


def _panels(juveniles: Juveniles, scale: str, species: str, rows: pd.DataFrame, names: Sequence[str]) -> Figure:
    columns = 2 if len(juveniles.years) > 12 and len(names) <= 8 else 3
    figure, axes = style.new_figure(len(names), columns, height=1.4 + 0.6 / -(-len(names) // columns))
    cut = False
    for ax, name in zip(axes, names, strict=True):
        cut |= plots.stage_histories(ax, rows[rows["name"] == name], juveniles.stages(species), juveniles.years)
        ax.set_title(wording.shortened(name, 28))
    figure.supylabel(plots.DENSITY)
    style.legend(figure, plots.stage_key(juveniles.stages(species)))
    subject = f"{phrases.mean_noun(juveniles)} of {species} in each {noun(scale)} and year"
    caption = f"The {subject}, with 90% sampling intervals. Each panel has its own scale." + (
        f" {plots.CUT_LINES}" if cut else ""
    )
    return Figure(f"{scale} {species}", figure, caption, f"A chart for each {noun(scale)} of the {subject}.")


def _side_by_side(juveniles: Juveniles, scale: str, species: str, rows: pd.DataFrame) -> Iterator[Figure]:
    years, stages = juveniles.years[-_MOST_YEARS_SIDE_BY_SIDE:], juveniles.stages(species)
    rows = rows[rows["year"].isin(years)].drop(columns=["lower_total", "upper_total"])
    colours = plots.year_colours(years)
    for part, shown in plots.pages(names_in(rows), 36):
        height = 1.1 + min(0.1 * len(years) + 0.03, 7.2 / len(shown)) * max(len(shown), 3)
        figure, axes = style.new_figure(len(stages), height=height, sharey=True)
        cut = False
        for ax, fish in zip(axes, stages, strict=True):
            for year, offset in zip(years, plots.offsets(len(years)), strict=True):
                own = fish.rows(rows[rows["year"] == year]).set_index("name").reindex(shown)
                at = np.arange(len(shown)) + offset
                plots.intervals(ax, at, own, colours[year], across=True, size=3.8 if len(shown) < 25 else 2.8)
                plots.benchmarks(ax, at, own, across=True, size=5)
            style.name_rows(ax, shown)
            plots.band_rows(ax, len(shown))
            cut |= plots.density_axis(ax, fish.rows(rows), across=True)
            ax.set(title=fish.title, xlabel=plots.DENSITY)
        key = {str(year): plots.mean_sign(colour) for year, colour in colours.items()}
        style.legend(figure, key | plots.benchmark_key(rows, across=True))
        subject = f"{phrases.mean_noun(juveniles)} of {species} in each {noun(scale)} in {wording.years(years)}{part}"
        caption = f"The {subject}, with 90% sampling intervals." + (f" {plots.CUT_LINES}" if cut else "")
        yield Figure(f"{scale} {species}", figure, caption, f"Dot plot of the {subject}.")


def _grades(juveniles: Juveniles, scale: str, species: str, grades: pd.DataFrame, with_maps: bool) -> Iterator[Figure]:
    years = sorted(map(int, grades["year"].unique()))
    kinds = [kind for kind in KINDS if grades[kind].notna().any()]
    subject = f"{phrases.grade_noun(juveniles)}s for {species} in each {noun(scale)}"
    against = phrases.against(grades)
    if len(years) < 2:
        return
    names = names_in(grades)
    # With many years the panels are stacked, and a page holds three only if they are short.
    shown = kinds if len(years) <= 7 or len(names) <= 12 else kinds[-1:]
    tally = (
        grades.dropna(subset=kinds[-1])
        .groupby("year")[kinds[-1]]
        .agg(lambda found: f"{sum(found == 3)} of {len(found)}")
    )
    alt = f"{kinds[-1].capitalize()} grade 3 went to " + wording.listed(
        f"{n} in {year}" for year, n in tally.tail(4).items()
    )
    for part, run in plots.pages(names):
        caption = f"The {subject} and year{part}, {against}. A blank is a year with too few sites, or none."
        caption += (
            f" {phrases.CLOSE}{phrases.partial_note(grades)}" if years[-1] - years[0] < 30 or len(years) <= 7 else ""
        )
        yield Figure(
            f"grades {species}", grade_grid(grades, run, years, shown), caption, f"Grid of the {subject}. {alt}."
        )
    sites = juveniles.samples.drop_duplicates("site", keep="last")
    if with_maps and juveniles.designed and (base := base_map(juveniles.results, sites)):
        shapes, sketched = outlines(juveniles.results, scale, sites)
        if shapes.index.isin(names).any():
            recent = years[-3:]
            kind = kinds[-1]
            panels = [(f"{kind.capitalize()}, {year}", kind, grades[grades["year"] == year]) for year in recent]
            caption = f"The {subject} in {wording.years(recent)}, {against}. {phrases.CLOSE}"
            caption += phrases.partial_note(grades[grades["year"].isin(recent)]) + (f" {SKETCHED}" if sketched else "")
            yield Figure(
                f"maps {species}",
                grade_maps(base, shapes, panels, len(panels)),
                caption,
                f"Maps of the {subject}. {alt}.",
            )
