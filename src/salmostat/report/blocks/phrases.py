"""Sentences and table columns about juvenile results, which the chapters and the regions' sheets share."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.document import Column
from salmostat.report.blocks.juveniles import Fish, Juveniles, noun
from salmostat.survey.areas import MIN_SITES

_GRADE_WORDS = {1: "healthy", 2: "borderline", 3: "poor"}
# A benchmark that was fitted to the catches it judges cannot say what is healthy.
_FITTED_WORDS = {1: "up with the best years", 2: "near the best years", 3: "below the best years"}
OWN_BEST = "the river's own best years"
CLOSE = "An asterisk marks a grade that could easily have gone the other way."
PARTIAL = "A dagger marks a grade from a survey that covered only part of the area's rivers."
INDICATIVE = (
    "The sites were not drawn by a survey design, so each counts equally. Means and grades are indicative: they "
    "describe the sites that were fished, which may not be typical of the rivers round them."
)
FITTED = (
    f"The benchmark was fitted to this project's own catches, so grades are only a comparison with {OWN_BEST}. They "
    "cannot say whether the stock is in good health: a general collapse, with few fish in every year, would not show."
)
FITTED_IN_SHORT = (
    f"The benchmark was fitted here, so this is only a comparison with {OWN_BEST}: a general collapse would not show."
)


def is_fitted(rows: pd.DataFrame) -> bool:
    return bool((rows["benchmark_source"] == "fitted").any())


def benchmark_noun(rows: pd.DataFrame) -> str:
    """A fitted benchmark is called so wherever it shows."""
    sources = set(rows["benchmark_source"].dropna())
    if "fitted" not in sources:
        return "benchmark"
    return "fitted benchmark" if len(sources) == 1 else "benchmark (partly fitted)"


def grade_noun(juveniles: Juveniles) -> str:
    return "grade" if juveniles.designed else "indicative grade"


def grade_words(fitted: bool) -> dict[int, str]:
    return _FITTED_WORDS if fitted else _GRADE_WORDS


def grade_range(rows: pd.DataFrame) -> str:
    """`from 1 (healthy) to 3 (poor)`, or what may be said against a fitted benchmark, or both."""
    fitted = rows["benchmark_source"].dropna() == "fitted"
    own = f"from 1 (up with {OWN_BEST}) to 3 (below them)"
    if not fitted.any():
        return "from 1 (healthy) to 3 (poor)"
    return own if fitted.all() else f"from 1 (healthy) to 3 (poor) or, where the benchmark is fitted, {own}"


def against(rows: pd.DataFrame) -> str:
    """What the grades in these rows were set against."""
    return f"against the {benchmark_noun(rows)}" + (f", which stands for {OWN_BEST}" if is_fitted(rows) else "")


def grade_label(row: Any, juveniles: Juveniles) -> str:
    """What stands beside an overall grade as a key figure, from a row of `grades`."""
    label = grade_words(False)[row.overall]
    if row.benchmark_source == "fitted":
        label = grade_words(True)[row.overall].replace("the best years", OWN_BEST)
    label += " (indicative)" * (not juveniles.designed) + ", but a close call" * bool(row.overall_close)
    label += ", and may be out of date" * bool(juveniles.fished_since(row.species, row.year))
    return label + (f", on {_part(row.frame_share)} of the rivers" if row.frame_share < 1 else "")


def _part(share: float) -> str:
    return wording.percent(min(share, 0.99))


def gaps(row: Any) -> list[str]:
    """What a row of `estimates` or `grades` leaves out."""
    found = [f"covers only {_part(row.frame_share)} of the river in the frame"] if row.frame_share < 1 else []
    return found + ([f"leaves out {wording.count(row.missing, 'site')} with no density"] if row.missing else [])


def out_of_date(later: list[int], result: str) -> str:
    """What follows a headline for a year that is not the last one fished."""
    return f" This may be out of date: the fishing in {wording.years(later)} gave no {result}." if later else ""


def fewer_sites(row: Any, juveniles: Juveniles) -> str:
    """With no design there is no frame, so the years just before show whether a year covered only part of the river."""
    rows = juveniles.surveyed[juveniles.surveyed["scale"] == "national"]
    sites = rows[rows["species"] == row.species].groupby("year")["n"].max().loc[: row.year].tail(4)
    if juveniles.designed or 3 * sites[row.year] > 2 * sites.max():
        return ""
    return f" This rests on only {sites[row.year]} sites, against {sites.max()} in {sites[::-1].idxmax()}."


def coverage(juveniles: Juveniles) -> Iterator[str]:
    """What the overall figure does not cover."""
    if excluded := juveniles.results.config.survey.exclude_from_national:
        named = f"{noun('stratum', len(excluded))} {wording.listed(excluded)}"
        yield f"The figures for {juveniles.whole} leave out the {named}."
    if later := [year for year in juveniles.years if year > juveniles.year]:
        text = (
            f"Too few sites were fished in {wording.years(later)} to stand for the survey, "
            f"so this report leads with {juveniles.year}."
        )
        yield text
    if juveniles.scales and not juveniles.designed:
        scale = juveniles.scales[0]
        rows = juveniles.surveyed[juveniles.surveyed["scale"] == scale]
        fished, total = sorted(rows.loc[rows["year"] == juveniles.year, "name"].unique()), rows["name"].nunique()
        if 0 < len(fished) < total:
            text = f"The {juveniles.year} figures come from {len(fished)} of the {total} {noun(scale, total)}"
            yield f"{text}: {wording.listed(fished)}."


def gap_columns(rows: pd.DataFrame) -> list[Column]:
    """The same for a table, if any row has a gap."""
    columns = [Column("missing", "Sites missing")] if rows["missing"].any() else []
    return columns + (
        [Column("frame_share", "Frame covered", show=_covered)] if (rows["frame_share"] < 1).any() else []
    )


def _covered(share: float) -> str:
    return _part(share) if share < 1 else wording.percent(share)


def mean_noun(juveniles: Juveniles) -> str:
    return "mean density" if juveniles.designed else "indicative mean density"


def marked(grades: pd.Series, close: pd.Series, frame_share: pd.Series) -> pd.Series:
    """`2`, or `2*` for a close one, or `2†` for one from part of the frame."""
    texts = [
        None if pd.isna(grade) else f"{grade:.0f}{'*' if near else ''}{'†' if share < 1 else ''}"
        for grade, near, share in zip(grades, close, frame_share, strict=True)
    ]
    return pd.Series(texts, index=grades.index, dtype="str")


def partial_note(rows: pd.DataFrame) -> str:
    """The end of a caption, if any of its grades has a dagger."""
    return f" {PARTIAL}" if (rows["frame_share"] < 1).any() else ""


def partial_years(rows: pd.DataFrame) -> str:
    """The end of the caption of a chart of several years."""
    years = rows.loc[rows["frame_share"] < 1, "year"]
    return (
        f" Part of the frame was not fished in {wording.years(years)}, which may move the mean." if len(years) else ""
    )


def density(value: Any) -> str:
    """A density per 100 m², to no more figures than it can bear."""
    return wording.number(value, density_digits(value))


def density_digits(value: Any) -> int:
    return 0 if pd.isna(value) or value == 0 or abs(value) >= 100 else 1 if abs(value) >= 1 else 2


def mean_sentence(row: Any) -> str:
    """`salmon fry averaged 23.1 per 100 m² (90% interval 20.2 to 26.9), 112% of the benchmark of 20.6`."""
    fish = Fish(row.species, row.lifestage)
    lacks = f"; this {' and '.join(gaps(row))}" if gaps(row) else ""
    if row.mean == 0:
        return f"no {fish} were caught{lacks}"
    text = f"{fish} averaged {density(row.mean)} {wording.PER_100}"
    if row.n < MIN_SITES:
        # Its interval can span several powers of ten, which tells a reader less than these words do.
        text += f" (very uncertain, from {wording.count(row.n, 'site')})"
    elif pd.notna(row.lower_total) and pd.notna(row.upper_total):
        text += f" (90% interval {density(row.lower_total)} to {density(row.upper_total)})"
    if row.benchmark > 0:
        kind = "fitted benchmark" if row.benchmark_source == "fitted" else "benchmark"
        text += f", {wording.percent(row.mean / row.benchmark)} of the {kind} of {density(row.benchmark)}"
    return text + lacks


def grade_sentence(row: Any, juveniles: Juveniles) -> str:
    """`salmon are at grade 2 (borderline) overall: grade 1 for fry and grade 3 for parr`, from a row of `grades`."""
    stages = [stage for stage in ("fry", "parr") if pd.notna(getattr(row, stage))]
    parts = " and ".join(f"grade {getattr(row, stage)} for {stage}" for stage in stages)
    if pd.isna(row.overall):
        text = f"{row.species} were at {parts.replace('grade', grade_noun(juveniles))}."
    else:
        overall = (
            f"{grade_noun(juveniles)} {row.overall} ({grade_words(row.benchmark_source == 'fitted')[row.overall]})"
        )
        text = f"{row.species} were at {overall} overall: {parts}."
    if row.benchmark_source == "fitted":
        text += f" That is only a comparison with {OWN_BEST}."
    if gaps(row):
        text += f" This {' and '.join(gaps(row))}."
    close = [name for name in (*stages, "overall") if getattr(row, f"{name}_close")]
    if close:
        text += f" The {wording.listed(close)} grade{'s' * (len(close) > 1)} could easily have gone the other way."
    return text


def direction(changes: pd.DataFrame) -> pd.Series:
    """`rise` or `fall` for each clear change, and for any other the reason that it is not one."""
    words = pd.Series("not clear", changes.index, dtype="str")
    words = words.mask(changes[["from_n", "to_n"]].min(axis="columns") < MIN_SITES, "too few sites")
    return words.mask(changes["clear"], "fall").mask(changes["clear"] & (changes["change"] > 0), "rise")


def change_sentence(changes: pd.DataFrame) -> str:
    """What became of each fish in these rows of `changes`, which are for one area."""
    return " ".join(_one_period(rows) for _, rows in changes.groupby(["from_year", "to_year"], sort=False))


def _one_period(changes: pd.DataFrame) -> str:
    ways, parts = direction(changes), []
    for row, way in zip(changes.itertuples(), ways, strict=True):
        fish, size = Fish(row.species, row.lifestage), row.change_percent
        # A change from almost nothing makes no sense as a percentage.
        by = f"{abs(size):.0f}%" if abs(size) < 1000 else f"{density(abs(row.change))} {wording.PER_100}"
        if row.change == 0 and pd.isna(size):
            parts.append(f"{fish} were absent in both years")
        elif row.change == 0 or abs(size) < 0.5:
            parts.append(f"{fish} stayed level")
        elif way == "not clear":
            parts.append(f"{fish} showed no clear change ({'+' if row.change > 0 else '−'}{by})")
        else:
            parts.append(f"{fish} {'rose' if row.change > 0 else 'fell'} by {by}")
    first = changes.iloc[0]
    doubt = " With fewer than five sites, this may be chance." if (ways == "too few sites").any() else ""
    if changes["sites_differ"].any():
        shared = "the strata" if first["basis"] == "design" else f"the {wording.count(changes['to_n'].max(), 'site')}"
        doubt = f" This compares only {shared} fished in both years.{doubt}"
    return f"From {first['from_year']} to {first['to_year']}, {wording.listed(parts, 9)}.{doubt}"


def latest_changes(juveniles: Juveniles, scale: str) -> pd.DataFrame:
    """For each area, the change from the survey before to the one at which it stands."""
    changes = juveniles.per_100("changes")
    standing = juveniles.standing(scale)[["scale", "name", "year"]].drop_duplicates()
    rows = changes.merge(standing.rename(columns={"year": "to_year"}))
    latest = rows.groupby(["name", "species", "lifestage"])["from_year"].transform("max")
    return juveniles.ordered(rows[rows["from_year"] == latest])


def estimate_columns(rows: pd.DataFrame) -> list[Column]:
    """The columns of a table of estimates, after those that say which they are."""
    columns = [
        Column("n", "Sites"),
        *gap_columns(rows),
        Column("mean", "Mean (sampling interval)", show=density, between=("lower", "upper")),
        Column("lower_total", "Total interval", show=density, to="upper_total"),
    ]
    if rows["benchmark"].notna().any():
        columns.append(Column("benchmark", wording.capital(benchmark_noun(rows)), show=density))
    if rows["grade"].notna().any():
        columns.append(Column("p_above_benchmark", "Chance above it", show=wording.chance))
        columns.append(Column("mark", "Grade", grade=True))
    return columns


def with_marks(estimates: pd.DataFrame) -> pd.DataFrame:
    return estimates.assign(mark=marked(estimates["grade"], estimates["close"], estimates["frame_share"]))


def estimate_notes(rows: pd.DataFrame) -> str:
    """The end of the caption of a table of estimates."""
    graded = rows.dropna(subset="grade")
    notes = f" {CLOSE}" * bool(rows["close"].any()) + partial_note(graded)
    notes += f" Grades against a fitted benchmark are a comparison with {OWN_BEST}." * is_fitted(graded)
    return f", in fish {wording.PER_100}, with 90% intervals.{notes}"
