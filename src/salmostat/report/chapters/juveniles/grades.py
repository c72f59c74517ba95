"""The grades, and how sure each is."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks import phrases
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import (
    Block,
    Caution,
    Column,
    Figure,
    Finding,
    Heading,
    LeftOut,
    Paragraph,
    Table,
)
from salmostat.report.blocks.juveniles import Juveniles, noun
from salmostat.report.blocks.results import Results
from salmostat.report.draw.geography import base_map, outlines
from salmostat.report.draw.grade_plots import KINDS, SKETCHED, grade_maps
from salmostat.survey.areas import MIN_SITES

CHAPTER = Chapter(
    title="How is the stock?",
    order=100,
    batch="survey",
    needs=("site_densities", "estimates", "site_weights", "grades"),
    uses=("boundaries", "network"),
    absent="Add the `catches` input.",
)
_LONG_RECORD = 10  # years


def write(results: Results) -> Iterator[Block]:
    juveniles = Juveniles(results)
    if juveniles.estimates.empty:
        return
    graded = {scale: juveniles.standing(scale, results["grades"]) for scale in ("national", *juveniles.scales)}
    if all(rows.empty for rows in graded.values()):
        yield LeftOut("Grades", _why_ungraded(juveniles))
        return
    for species in juveniles.species:
        if juveniles.estimates.loc[juveniles.estimates["species"] == species, "benchmark"].isna().all():
            why = f"Add `benchmark_{species.replace(' ', '_')}_<lifestage>` columns, or set `benchmark.fit: true`."
            yield LeftOut(f"Grades for {species}", why)
    yield from _findings(juveniles, graded)
    yield from _limits(juveniles)
    yield Paragraph(
        f"A grade sets an area's mean density against its benchmark, {phrases.grade_range(results['grades'])}. "
        "Beside each grade is the chance that the true mean is above the benchmark, from the total uncertainty. "
        "An asterisk marks a grade that could easily have gone the other way: there is at least one chance in four "
        "that the true mean lies beyond one of its boundaries. Neither changes the grade."
    )
    for scale in juveniles.scales:
        if len(graded[scale]):
            yield Heading(f"By {noun(scale)}")
            if scale in (juveniles.scales[0], "stratum") and not _against_best_years(juveniles):
                yield from _maps(juveniles, scale, graded[scale])
            yield _table(juveniles, scale, graded[scale])
    if not juveniles.scales:
        yield _table(juveniles, "national", graded["national"])


def _against_best_years(juveniles: Juveniles) -> bool:
    """Such grades say too little to be worth a map."""
    return not juveniles.designed and bool((juveniles.results["grades"]["benchmark_source"] == "fitted").all())


def _limits(juveniles: Juveniles) -> Iterator[Caution]:
    reasons = ["the sites were not drawn by a survey design"] if not juveniles.designed else []
    fitted = juveniles.samples[juveniles.samples["benchmark_source"] == "fitted"]
    if phrases.is_fitted(juveniles.results["grades"]):
        reasons.append(f"they are a comparison with {phrases.OWN_BEST}, not with an official standard")
    if reasons:
        flat = (
            len(fitted) > 0
            and fitted.round({"benchmark": 6}).groupby(["species", "lifestage"])["benchmark"].nunique().max() == 1
        )
        habitat = " The benchmark knows nothing of habitat, so rivers that are naturally poor in fish grade low."
        yield Caution(f"Use these grades with care: {', and '.join(reasons)}." + habitat * bool(flat))


def _why_ungraded(juveniles: Juveniles) -> str:
    if juveniles.surveyed["n"].max() < MIN_SITES:
        return "A grade needs at least five sites in one year, and a benchmark."
    if juveniles.estimates["benchmark"].isna().all():
        return "Add `benchmark_<species>_<lifestage>` columns to the sites or the network."
    if juveniles.estimates["grade"].notna().any() and juveniles.results["grades"].empty:
        return "Overall grades need the life stages `fry` and `parr`. The tables of mean densities grade the others."
    return "No area has both a benchmark for fry or parr and five sites in the latest survey."


def _findings(juveniles: Juveniles, graded: dict[str, pd.DataFrame]) -> Iterator[Block]:
    for row in graded["national"].head(2).itertuples():
        opening = f"Over {juveniles.whole} in {row.year}"
        text = phrases.grade_sentence(row, juveniles)
        since = phrases.out_of_date(juveniles.fished_since(row.species, row.year), "grade")
        yield Finding(f"{opening}, {text}{phrases.fewer_sites(row, juveniles)}{since}")
    if _against_best_years(juveniles) and len(juveniles.years) >= _LONG_RECORD:
        yield Finding(
            f"Over {len(juveniles.years)} years, most fall short of the best. So grade 3 is usual here, and is no sign "
            "of a decline: the trends show which way the stock is going."
        )
    if not juveniles.scales:
        return
    scale = juveniles.scales[0]
    overall = graded[scale].dropna(subset="overall")
    for species, rows in list(overall.groupby("species", sort=False))[:2]:
        yield Finding(_tally(juveniles, scale, str(species), rows))
        if close := list(rows.loc[rows["overall_close"], "label"]):
            yield Finding(
                f"The overall {species} grade could easily have gone the other way in {wording.listed(close, 10)}."
            )
    standing = juveniles.standing(scale)
    if few := list(standing.loc[standing.groupby("name")["n"].transform("max") < MIN_SITES, "label"].unique()):
        yield Finding(f"{wording.listed(few)} had fewer than five sites, and so no grade.")


def _tally(juveniles: Juveniles, scale: str, species: str, rows: pd.DataFrame) -> str:
    parts = []
    for grade, group in rows.groupby("overall"):
        named = f" ({wording.listed(group['name'], 10)})" if len(group) <= 4 or grade == 3 else ""
        parts.append(f"{len(group)} {'was' if len(group) == 1 else 'were'} at grade {grade}{named}")
    when = juveniles.when(rows) if rows["year"].nunique() == 1 else "in their latest graded years"
    subject = f"{len(rows)} {noun(scale, len(rows))} with an overall {phrases.grade_noun(juveniles)} for {species}"
    text = f"Of the {subject} {when}, {wording.listed(parts)}"
    text += f", against {phrases.OWN_BEST}." if phrases.is_fitted(rows) else "."
    if partial := list(rows.loc[rows["frame_share"] < 1, "name"]):
        text += f" The survey covered only part of {wording.listed(partial)}."
    return text


def _maps(juveniles: Juveniles, scale: str, grades: pd.DataFrame) -> Iterator[Figure]:
    sites = juveniles.samples.drop_duplicates("site", keep="last")
    shapes, sketched = outlines(juveniles.results, scale, sites)
    base = base_map(juveniles.results, sites)
    if base is None or not shapes.index.isin(grades["name"]).any():
        return
    for species, rows in list(grades.groupby("species", sort=False))[:2]:
        panels = [(kind.capitalize(), kind, rows) for kind in KINDS if rows[kind].notna().any()]
        when = juveniles.when(rows) if rows["year"].nunique() == 1 else "in its latest graded year"
        subject = f"{phrases.grade_noun(juveniles)}s for {species} in each {noun(scale)} {when}"
        caption = f"{wording.capital(subject)}, {phrases.against(rows)}. {phrases.CLOSE}{phrases.partial_note(rows)}"
        alt = f"Maps of the {subject}. A table lists them."
        yield Figure(
            f"map {scale} {species}",
            grade_maps(base, shapes, panels, 3),
            caption + (f" {SKETCHED}" if sketched else ""),
            alt,
        )


def _table(juveniles: Juveniles, scale: str, grades: pd.DataFrame) -> Table:
    estimates = juveniles.standing(scale)
    marks = {kind: phrases.marked(grades[kind], grades[f"{kind}_close"], grades["frame_share"]) for kind in KINDS}
    table = grades.assign(**marks)
    table["species"] = table["species"].map(wording.capital)
    columns = ([Column("label", noun(scale).capitalize())] if scale != "national" else []) + [
        Column("species", "Species")
    ]
    for stage in ("fry", "parr"):
        keys = pd.MultiIndex.from_frame(grades[["name", "species"]])
        rows = estimates[estimates["lifestage"] == stage].set_index(["name", "species"]).reindex(keys)
        table[f"{stage}_share"] = (rows["mean"] / rows["benchmark"].where(rows["benchmark"] > 0)).to_numpy()
        table[f"{stage}_chance"] = rows["p_above_benchmark"].to_numpy()
        if grades[stage].notna().any():
            columns += [
                Column(f"{stage}_share", f"{stage.capitalize()}, % of benchmark", show=wording.percent),
                Column(f"{stage}_chance", "Chance above it", show=wording.chance),
                Column(stage, f"{stage.capitalize()} grade", grade=True),
            ]
    columns += [Column("overall", "Overall grade", grade=True)] if grades["overall"].notna().any() else []
    columns += phrases.gap_columns(grades)
    where = f"over {juveniles.whole}" if scale == "national" else f"in each {noun(scale)}"
    caption = f"{phrases.grade_noun(juveniles)}s {where} {juveniles.when(grades)}, {phrases.against(grades)}."
    return Table(table, columns, f"{wording.capital(caption)} {phrases.CLOSE}{phrases.partial_note(grades)}", "grades")
