"""Where is the stock worst? The weakest area if there are areas, and else the poorest sites; with a table of them."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks import phrases
from salmostat.report.blocks.document import Answer, Block, Column, Table
from salmostat.report.blocks.juveniles import FEWEST_SITES, noun, side_by_side
from salmostat.report.blocks.leading import dividing_scale
from salmostat.report.blocks.measures import signed_percent, yearly_rate
from salmostat.report.chapters.summary.lead import RECENT_YEARS, Lead, joined
from salmostat.survey.areas import MIN_SITES

_QUESTION = "Where is it worst?"
_NATURAL = "Some water is naturally poorer, and there is no benchmark to allow for that."
_MOST_ROWS = 15
_NEARLY = 1.15  # as a ratio of two areas' levels
_COMPARED_YEARS = 3  # in a falling stock, an area that was last fished long ago would look better than it is


def where_is_it_worst(lead: Lead) -> Iterator[Block]:
    if lead.gone or not (lead.sites["count"] > 0).any():
        return
    if len(graded := graded_areas(lead)) > 1:
        answer, table = _by_grade(lead, graded)
    elif len(areas := _area_means(lead)) > 1:
        answer, table = _by_mean(lead, areas)
    elif lead.sites["site"].nunique() > 1:
        answer, table = _by_site(lead)
    else:
        return
    empty = _empty_areas(lead)
    already_named = len(graded) > 1 and [*empty.index] == [graded["name"].iloc[0]]
    yield answer if empty.empty or already_named else _by_absence(lead, empty)
    yield table


def _empty_areas(lead: Lead) -> pd.DataFrame:
    """The areas that had none of the leading fish when last fished, with the year in which each last `had` any.

    Such an area is the worst, even if it has too few sites for a grade or has since been given up.
    """
    if not lead.measure or not lead.year or not (scale := dividing_scale(lead.measure.indices)):
        return pd.DataFrame()
    rows = lead.own(lead.measure.indices).query("scale == @scale")
    rows = rows.assign(found=(rows["mean"] > 0) | (rows["missing"] > 0))
    years = rows.groupby(["name", "year"], as_index=False).agg({"n": "max", "found": "any"})
    had = years[years["found"]].groupby("name")["year"].max()
    last = years[years["n"] >= FEWEST_SITES].drop_duplicates("name", keep="last").set_index("name")
    last = last.assign(had=had.reindex(last.index).astype(float), scale=scale)
    empty = last[~(last["had"] >= last["year"]) & (last["year"] > lead.year - RECENT_YEARS)]
    return empty.sort_values(["had", "n"], ascending=False)


def _by_absence(lead: Lead, areas: pd.DataFrame) -> Answer:
    fish = wording.listed((lead.named(one, at == 0) for at, one in enumerate(lead.fishes)), joiner="or")
    when = f"in {areas['year'].iloc[0]}" if areas["year"].nunique() == 1 else "at the last survey"
    details = [
        f"{row.Index} had none at {row.n} sites in {row.year}, and "
        + (f"last had them in {row.had:.0f}." if pd.notna(row.had) else "has no earlier catch of them.")
        for row in areas[:2].itertuples()
    ]
    doubt = joined(
        "So few sites could miss them by chance." * bool(areas["n"].max() < MIN_SITES),
        "Some water has never held them." * bool(areas["had"].isna().any()),
    )
    statement = f"No {fish} were caught in {wording.listed(areas.index, 4)} {when}."
    return Answer(_QUESTION, statement, joined(*details), doubt, 80)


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
    ungraded = lead.juveniles.standing(scale)["name"].nunique() - len(rows)
    which = f"{'graded ' * bool(ungraded)}{noun(scale)}"
    statement = f"{worst['name']} is the weakest {which}, at {kind} {worst['grade']}: {words[worst['grade']]}."
    shares = [
        f"{lead.named(fish, False)} {'were ' * (at == 0)}at {wording.percent(worst[f'share {at}'])}"
        for at, fish in enumerate(lead.fishes)
        if pd.notna(worst[f"share {at}"])
    ]
    detail = f"In {worst['year']} its {wording.listed(shares)} of the {phrases.benchmark_noun(rows[:1])}."
    detail = joined(detail * bool(shares), _tally(rows))
    doubt = joined(
        f"That grade is from {worst['year']}, and may be out of date." * bool(worst["year"] < lead.juveniles.year),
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
    rows = rows[rows["year"] > (lead.year or lead.samples["year"].max()) - _COMPARED_YEARS]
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
    statement = f"{worst['name']} is the poorest of the {len(rows)} {noun(scale, 2)} compared."
    detail = f"In {worst['year']} its {worst['n']} sites averaged {wording.listed(means)} {lead.unit}."
    if len(rows) > 2 and 0 < rows["level"].iloc[1] < _NEARLY * worst["level"]:
        detail += f" {rows['name'].iloc[1]} is about as poor."
    trends = lead.own(lead.measure.trends).query("scale == @scale and direction == 'falling'")
    trends = trends[trends["name"].isin(rows["name"])]
    for row in trends[trends["sites"] >= MIN_SITES].nsmallest(1, "percent_per_year").itertuples():
        name = lead.named(next(fish for fish in lead.fishes if fish.lifestage == row.lifestage), False)
        how = f"to none in {row.last_year}" if row.lower <= -100 else f"at {yearly_rate(row)}"
        among = f"among {noun(scale, 2)} with five sites or more, "
        steepest = among * bool(row.percent_per_year > trends["percent_per_year"].min()) + "the steepest fall"
        detail += f" {wording.capital(steepest)} is of {name} in {row.name}, {how}."
    thin = f"The mean of only {worst['n']} sites could be low by chance." * bool(worst["n"] < MIN_SITES)
    best = rows.iloc[-1]
    if not thin and not any(worst[f"upper {at}"] < best[f"lower {at}"] for at in range(len(lead.fishes))):
        thin = f"The differences between the {noun(scale, 2)} may be chance."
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
    # A site is not empty if it had fish of another life stage, at another visit, or at a visit with no figure.
    samples = lead.samples.assign(year=lead.samples["year"].fillna(0))
    had = samples[samples["count"] > 0].groupby("site")["year"].max().astype(float)
    since = rows["year"].fillna(0).astype(float)
    empty = rows[~(rows["site"].map(had) >= since)]
    fished = samples.loc[samples["year"] >= since.min(), "site"].nunique()
    mostly_empty = len(empty) > fished / 2
    tied = rows[(rows["level"] - rows["level"].iloc[0]).abs() < 1e-9]
    if mostly_empty:
        rows = rows.drop(empty.index)[::-1]
        statement = f"{len(empty):,} of the {fished:,} sites had no {lead.species}."
        detail = f"The most were at {lead.site_names(rows['site'][:3])}."
    elif len(empty):
        statement = f"No {lead.species} were found at {lead.site_names(empty['site'], 4)}."
        detail = f"That is {len(empty):,} of {fished:,} sites, {lead.sites_when}."
    else:
        worst = rows.iloc[0]
        found = [(lead.named(fish, at == 0), worst[f"{column} {at}"]) for at, fish in enumerate(lead.fishes)]
        parts = [
            f"{wording.percent(value)} of its benchmark for {name}" if compared else f"{phrases.density(value)} {name}"
            for name, value in found
            if pd.notna(value)
        ]
        name = lead.site_names([worst["site"]])
        statement = f"The poorest of the {len(rows):,} sites is {name}."
        when = f"in {worst['year']} " * bool(pd.notna(worst["year"])) + ("it" if len(tied) == 1 else name)
        detail = wording.capital(f"{when} had {wording.listed(parts)}{f' {lead.unit}' * (not compared)}.")
        if len(tied) > 1:
            statement = f"The poorest of the {len(rows):,} sites are {lead.site_names(tied['site'], 4)}."
            statement = statement if len(tied) < len(rows) else "No site was poorer than the others."
        elif len(rows) > 5:
            detail += f" Next were {lead.site_names(rows['site'][1:3])}."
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
