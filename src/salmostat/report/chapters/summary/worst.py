"""Where is the stock worst? The weakest area if there are areas, and else the poorest sites; with a table of them."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks import phrases
from salmostat.report.blocks.document import Answer, Block, Column, Table
from salmostat.report.blocks.juveniles import FEWEST_SITES, noun, side_by_side
from salmostat.report.blocks.leading import dividing_scale
from salmostat.report.blocks.measures import signed_percent, yearly_rate
from salmostat.report.chapters.summary.lead import Lead, joined
from salmostat.survey.areas import MIN_SITES

_QUESTION = "Where is it worst?"
_NATURAL = "Some water is naturally poorer, and there is no benchmark to allow for that."
_MOST_ROWS = 15
_RECENT_YEARS = 3  # in a falling stock, an area that was last fished long ago would look better than it is


def where_is_it_worst(lead: Lead) -> Iterator[Block]:
    if not (lead.sites["count"] > 0).any():
        return
    if len(graded := graded_areas(lead)) > 1:
        yield from _by_grade(lead, graded)
    elif len(areas := _area_means(lead)) > 1:
        yield from _by_mean(lead, areas)
    elif lead.sites["site"].nunique() > 1:
        yield from _by_site(lead)


def graded_areas(lead: Lead) -> pd.DataFrame:
    """The graded areas of the broadest scale, the worst first, with each stage's `share` of its benchmark."""
    juveniles = lead.juveniles
    if not juveniles.scales:
        return pd.DataFrame()
    grades = lead.benchmarked(lead.own(juveniles.standing(juveniles.scales[0], lead.results["grades"])), drop=True)
    if grades.empty:
        return grades
    means = lead.own(juveniles.standing(juveniles.scales[0]))
    means = means.assign(share=means["mean"] / means["benchmark"].where(means["benchmark"] > 0))
    shares = side_by_side(means, "name", lead.fishes).set_index("name").filter(regex=r"^(n|share \d)$")
    rows = grades.join(shares, on="name")
    rows = rows.assign(
        grade=rows["overall"].fillna(rows["parr"]).fillna(rows["fry"]), share=rows.filter(like="share ").mean(axis=1)
    )
    return rows.sort_values(["grade", "share"], ascending=[False, True], kind="stable")


def _by_grade(lead: Lead, rows: pd.DataFrame) -> Iterator[Block]:
    worst, scale = rows.iloc[0], rows["scale"].iloc[0]
    words, kind = phrases.grade_words(worst["benchmark_source"] == "fitted"), phrases.grade_noun(lead.juveniles)
    statement = f"{worst['name']} is the weakest {noun(scale)}, at {kind} {worst['grade']}: {words[worst['grade']]}."
    shares = [
        f"{lead.named(fish, False)} {'were ' * (at == 0)}at {wording.percent(worst[f'share {at}'])}"
        for at, fish in enumerate(lead.fishes)
        if pd.notna(worst[f"share {at}"])
    ]
    detail = f"In {worst['year']} its {wording.listed(shares)} of the {phrases.benchmark_noun(rows[:1])}."
    detail = joined(detail * bool(shares), _tally(rows))
    ungraded = lead.juveniles.standing(scale)["name"].nunique() - len(rows)
    doubt = joined(
        "That grade could easily have gone the other way." * bool(worst["overall_close"]),
        f"Its survey {' and '.join(phrases.gaps(worst))}." * bool(phrases.gaps(worst)),
        f"{wording.count(ungraded, f'{noun(scale)} has', f'{noun(scale, 2)} have')} no grade, and may be worse."
        * bool(ungraded),
    )
    yield Answer(_QUESTION, statement, detail, doubt, 80)
    columns = [Column("label", noun(scale).capitalize()), Column("n", "Sites")]
    columns += [
        Column(
            f"share {at}", f"{fish.lifestage.capitalize()}, % of {phrases.benchmark_noun(rows)}", show=wording.percent
        )
        for at, fish in enumerate(lead.fishes)
    ]
    rows = rows.assign(mark=phrases.marked(rows["grade"], rows["overall_close"], rows["frame_share"]))
    caption = f"{wording.capital(lead.species)} in {_which(rows, noun(scale, 2))} {lead.juveniles.when(rows)}"
    caption += ", the weakest first."
    caption += f" {phrases.CLOSE}" * bool(rows["overall_close"].any()) + phrases.partial_note(rows)
    yield Table(rows[:_MOST_ROWS], [*columns, Column("mark", wording.capital(kind), grade=True)], caption, "grades")


def _tally(rows: pd.DataFrame) -> str:
    areas, grades = f"{len(rows)} graded {noun(rows['scale'].iloc[0], 2)}", rows["grade"].value_counts().sort_index()
    if len(grades) == 1:
        return (
            f"All {areas} are at grade {grades.index[0]}." if len(rows) > 2 else f"Both are at grade {grades.index[0]}."
        )
    parts = [
        f"{n} {('is ' if n == 1 else 'are ') * (at == 0)}at grade {grade}"
        for at, (grade, n) in enumerate(grades.items())
    ]
    poor = rows.loc[rows["grade"] == 3, "name"]
    return f"Of the {areas}, {wording.listed(parts)}" + (f": {wording.listed(poor, 5)}." if len(poor) > 1 else ".")


def _area_means(lead: Lead) -> pd.DataFrame:
    """Each area in its latest recent year with enough sites, the poorest first, with its trends."""
    if not lead.measure or not (scale := dividing_scale(lead.measure.indices)):
        return pd.DataFrame()
    rows = lead.own(lead.measure.indices)
    rows = rows[(rows["scale"] == scale) & (rows["n"] >= FEWEST_SITES)]
    rows = rows[rows["year"] > (lead.year or lead.samples["year"].max()) - _RECENT_YEARS]
    if rows.empty:
        return rows
    rows = rows[rows["year"] == rows.groupby("name")["year"].transform("max")]
    trends = lead.measure.trends[(lead.measure.trends["scale"] == scale) & (lead.measure.trends["sites"] >= MIN_SITES)]
    kept = ["species", "lifestage", "name", "percent_per_year", "direction"]
    return _poorest_first(side_by_side(rows.merge(trends[kept], how="left"), "name", lead.fishes), "mean")


def _poorest_first(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """Each life stage counts equally, though there are many more fry than parr."""
    values = table.filter(regex=rf"^{column} \d$")
    scale = values.mean().where(values.mean() > 0) if column != "share" else 1
    return table.assign(level=(values / scale).mean(axis=1)).sort_values("level", kind="stable")


def _by_mean(lead: Lead, rows: pd.DataFrame) -> Iterator[Block]:
    assert lead.measure
    worst, scale = rows.iloc[0], rows["scale"].iloc[0]
    means = [
        f"{phrases.density(worst[f'mean {at}'])} {lead.named(fish, at == 0)}"
        for at, fish in enumerate(lead.fishes)
        if pd.notna(worst[f"mean {at}"])
    ]
    statement = f"{worst['name']} has the fewest {lead.species} of the {len(rows)} {noun(scale, 2)} compared."
    detail = f"In {worst['year']} its {worst['n']} sites averaged {wording.listed(means)} {lead.unit}."
    trends = lead.own(lead.measure.trends).query("scale == @scale and sites >= @MIN_SITES and direction == 'falling'")
    for row in trends[trends["name"].isin(rows["name"])].nsmallest(1, "percent_per_year").itertuples():
        name = lead.named(next(fish for fish in lead.fishes if fish.lifestage == row.lifestage), False)
        detail += f" The steepest fall is of {name} in {row.name}, at {yearly_rate(row)}."
    thin = f"The mean of only {worst['n']} sites could be low by chance." * bool(worst["n"] < MIN_SITES)
    others = lead.own(lead.measure.indices).query("scale == @scale")["name"].nunique() - len(rows)
    few = f"{wording.count(others, f'other {noun(scale)} has', f'other {noun(scale, 2)} have')} too few recent sites."
    yield Answer(_QUESTION, statement, detail, joined(thin, _NATURAL, few * bool(others)), 80)
    columns = [Column("name", noun(scale).capitalize()), Column("year", "Year"), Column("n", "Sites")]
    for at, fish in enumerate(lead.fishes):
        columns.append(Column(f"mean {at}", wording.capital(lead.named(fish, False)), show=phrases.density))
        if rows[f"direction {at}"].notna().any():
            rates = rows[f"percent_per_year {at}"].map(
                lambda rate: f"{signed_percent(rate)} a year", na_action="ignore"
            )
            rows[f"trend {at}"] = rates.mask(rows[f"direction {at}"] == "no clear trend", "not clear")
            columns.append(Column(f"trend {at}", "Trend"))
    caption = f"The mean {lead.measure.noun} of {lead.species} in {_which(rows, noun(scale, 2))}, the poorest first."
    caption += f" Densities are {lead.unit}." * (lead.measure.name == "density")
    yield Table(rows[:_MOST_ROWS], columns, caption, "indices")


def _by_site(lead: Lead) -> Iterator[Block]:
    compared = bool(lead.sites["share"].notna().all())
    column = "share" if compared else "value"
    rows = side_by_side(lead.sites, "site", lead.fishes)
    rows = _poorest_first(rows, column)
    empty = rows[rows.filter(regex=r"^count \d$").sum(axis=1) == 0]
    mostly_empty = len(empty) > len(rows) / 2
    if mostly_empty:
        rows = rows[::-1][: len(rows) - len(empty)]
        statement = f"{len(empty):,} of the {len(rows) + len(empty):,} sites had no {lead.species}."
        detail = f"The most were at {lead.site_names(rows['site'][:3])}."
    elif len(empty):
        statement = f"No {lead.species} were found at {lead.site_names(empty['site'], 4)}."
        detail = f"That is {len(empty):,} of {len(rows):,} sites, {lead.sites_when}."
    else:
        worst = rows.iloc[0]
        found = [(lead.named(fish, at == 0), worst[f"{column} {at}"]) for at, fish in enumerate(lead.fishes)]
        parts = [
            f"{wording.percent(value)} of its benchmark for {name}" if compared else f"{phrases.density(value)} {name}"
            for name, value in found
            if pd.notna(value)
        ]
        statement = f"The poorest of the {len(rows):,} sites is {lead.site_names([worst['site']])}."
        when = f"In {worst['year']} it" if pd.notna(worst["year"]) else "It"
        detail = f"{when} had {wording.listed(parts)}{f' {lead.unit}' * (not compared)}."
        detail += f" Next were {lead.site_names(rows['site'][1:3])}." * (len(rows) > 5)
    doubt = "One visit can be unlucky, as fish are patchy." if compared else _NATURAL
    yield Answer(_QUESTION, statement, detail, doubt, 79)
    rows = rows.assign(river=rows["site"].map(lead.rivers))
    columns = [Column("site", "Site"), *([Column("river", "River")] * bool(len(lead.rivers)))]
    columns += [Column("year", "Year")] * (rows["year"].nunique() > 1)
    for at, fish in enumerate(lead.fishes):
        columns.append(Column(f"value {at}", wording.capital(lead.named(fish, False)), show=phrases.density))
        columns += [
            Column(f"share {at}", f"% of {phrases.benchmark_noun(lead.sites)}", show=wording.percent)
        ] * compared
    which = "sites that had them, the richest first" if mostly_empty else "sites, the poorest first"
    caption = f"{wording.capital(lead.species)} {lead.unit} at {_which(rows, which)}, {lead.sites_when}."
    yield Table(rows[:_MOST_ROWS], columns, caption, "site_densities")


def _which(rows: pd.DataFrame, things: str) -> str:
    return f"{f'{_MOST_ROWS} of ' * (len(rows) > _MOST_ROWS)}the {len(rows):,} {things}"
