"""The checked catches: one row for each visit, species, life stage and pass fished, with the zeros filled in."""

import numpy as np
import pandas as pd

from salmostat.core.names import ALL_STAGES
from salmostat.core.problems import Problems
from salmostat.inputs.catches.counts import add_up, list_counts, reject_unclear
from salmostat.inputs.catches.lengths import stage_fish
from salmostat.inputs.catches.passes import fill_series, passes_fished
from salmostat.inputs.catches.samples import chosen_species, list_samples, report_species
from salmostat.inputs.catches.visits import not_fished, number_visits, spoilt_visits, visit_table
from salmostat.inputs.table.outliers import report_outliers
from salmostat.inputs.table.typed import TypedFile
from salmostat.schema.config.model import Config
from salmostat.schema.inputs.limits import MAX_CATCH_ROWS

_FIRST = ["visit", "site", "date", "year", "species", "lifestage", "pass", "count", "passes", "area", "team", "x", "y"]
_SPENT = ("age", "fished", "uncounted")
_SIZES = ["fish_length", "fish_weight"]
_FISH = ["visit", "species", "lifestage", "count", *_SIZES]


def assemble_catches(
    rows: pd.DataFrame, files: list[TypedFile], config: Config, problems: Problems
) -> dict[str, pd.DataFrame]:
    """The catches, and the tables of their length breaks, from the typed rows of all files."""
    rows["follows"] = pd.Series(index=rows.index, dtype="str")
    rows["method"] = rows["method"].fillna("removal")
    unused = ["width"] if rows["width"].isna().all() else []
    columns = [*_FIRST, *(name for name in rows if name not in (*_FIRST, *_SPENT, *unused) and name[0] != "_")]
    empty = rows.iloc[:0][columns]
    if rows.empty:
        return {"catches": empty, "fish": empty[_FISH], **stage_fish(None, rows, config, problems)[1]}
    _describe_rows(rows, files)
    number_visits(rows, problems)
    visits = visit_table(rows, problems)
    parts = []
    for at, file in enumerate(files):
        own = rows[rows["_file"] == at]
        parts.append(list_counts(own, file, problems))
        rows.loc[own.index, "_bad"] = own["_bad"]
    counts = pd.concat(parts, ignore_index=True)
    wanted = chosen_species(counts, config.species)
    staged = counts.loc[
        counts["lifestage"].notna() | (counts["_per_fish"] & counts["fish_length"].notna()), "species"
    ].unique()
    counts.loc[~counts["species"].isin(staged) & (counts["count"] > 0), "lifestage"] = ALL_STAGES
    reject_unclear(counts, counts["species"].isin(wanted), problems)
    rows["_bad"] |= rows.index.isin(counts.loc[counts["_bad"], "_row"])
    skipped = not_fished(rows, rows.index.isin(counts.loc[counts["count"] > 0, "_row"]), problems)
    spoilt = spoilt_visits(rows)
    counts = counts[~counts["_visit"].isin([*skipped, *spoilt])]
    visits = _describe_visits(visits.loc[np.unique(counts["_visit"])], counts, files, problems)
    visits["_fished"], contradicted = passes_fished(counts, visits, problems)
    report_species(counts, wanted, problems)
    counts, tables = stage_fish(counts[counts["species"].isin(wanted)], visits, config, problems)
    room = MAX_CATCH_ROWS // max([1, *visits["_fished"]])
    samples = list_samples(rows[rows["_visit"].isin(visits.index)], counts, files, wanted, room, problems)
    catches, gaps = _long_table(samples, counts, visits, contradicted, problems) if len(samples) else (empty, [])
    spoilt = np.concatenate([spoilt, contradicted, gaps])
    _report_losses(rows, visits, catches, spoilt, config, problems)
    fish = counts[(counts["count"] > 0) & counts[_SIZES].notna().any(axis=1)].join(visits["visit"], on="_visit")
    fish = fish[_FISH].merge(catches[_FISH[:3]].drop_duplicates()).astype(empty.dtypes[_FISH])
    return {"catches": catches[columns].astype(empty.dtypes), "fish": fish, **tables}


def _describe_rows(rows: pd.DataFrame, files: list[TypedFile]) -> None:
    at = rows["_file"].to_numpy()
    rows["_whole"] = np.array([file.layout.whole_visits for file in files])[at]
    rows["_per_fish"] = np.array([file.layout.per_fish for file in files])[at]
    rows["_broken"] = np.concatenate([file.table.index.isin(file.layout.grid.broken) for file in files])
    if rows["_whole"].any() and rows.duplicated(["site", "date", "year"]).any():
        rows["_cells"] = _digests([file.reader.cells for file in files])
        rows["_counts"] = _digests([file.table[[*file.layout.counts, "source_file"]] for file in files])


def _digests(tables: list[pd.DataFrame]) -> np.ndarray:
    """A number for each row, by which to find rows that were entered twice."""
    return np.concatenate([pd.util.hash_pandas_object(table, index=False).to_numpy() for table in tables])


def _describe_visits(
    visits: pd.DataFrame, counts: pd.DataFrame, files: list[TypedFile], problems: Problems
) -> pd.DataFrame:
    """Add what each visit's file implies about its blanks, and say what that will mean."""
    habits = []
    for at, file in enumerate(files):
        layout, own = file.layout, counts[counts["_file"] == at]
        rule, name = layout.source.blank_counts, layout.grid.file
        unstated = visits["passes"].isna().reindex(own["_visit"]).to_numpy()
        zeros = bool((own["count"] == 0).any())
        if not rule and (blanks := int(own["count"][unstated].isna().sum())):
            problem = ("1 count is blank" if blanks == 1 else f"{blanks:,} counts are blank") + (
                "." if zeros else ", and none is 0."
            )
            action = "Each was taken as a pass not fished. If they are zeros, set `blank_counts: zero` or map `passes`."
            problems.add("note" if zeros else "warning", problem, action, name)
        if not layout.counts and unstated.any() and (layout.per_fish or not zeros) and own["pass"].max() > 1:
            problem = "The file lists only fish that were caught, so a last pass that caught nothing leaves no trace."
            action = "Each visit was taken to end at its last listed pass. Add a `passes` column to be sure."
            problems.add("warning", problem, action, name)
        columns = max((counted.number for counted in layout.counts.values()), default=0) or np.inf
        habits.append((rule or "", layout.per_fish, zeros and not layout.per_fish, columns))
    table = pd.DataFrame(habits, columns=["_blank", "_per_fish", "_writes_zeros", "_columns"])
    # The passes on which anything was counted, as the bits of a number.
    shown = counts.loc[counts["count"] >= 0, ["_visit", "pass"]].drop_duplicates()
    witnessed = (2 ** (shown["pass"].astype("int64") - 1)).groupby(shown["_visit"]).sum()
    return visits.join(table, on="_file").assign(_witnessed=witnessed.reindex(visits.index, fill_value=0))


def _long_table(
    samples: pd.DataFrame, counts: pd.DataFrame, visits: pd.DataFrame, contradicted: np.ndarray, problems: Problems
) -> tuple[pd.DataFrame, np.ndarray]:
    """The catches, and the visits that are left out for a gap in their passes."""
    keys = ["_visit", "species", "lifestage"]
    samples = samples[~samples["_visit"].isin(contradicted)].reset_index(drop=True)
    counts = counts.merge(samples[keys].reset_index(names="_sample"), on=keys)
    for size in _SIZES:
        fish = counts["count"].where(counts[size].notna() & (counts["count"] > 0))
        samples[size] = (fish * counts[size]).groupby(counts["_sample"]).sum() / fish.groupby(counts["_sample"]).sum()
    catch, broken = fill_series(samples, add_up(counts), visits, problems)
    gaps = samples["_visit"][broken].unique()
    catch[samples["_visit"].isin(gaps)] = np.nan
    sample, number = np.nonzero(~np.isnan(catch))
    own = samples.take(sample)
    table = visits.drop(columns=[name for name in visits if name.startswith("_")]).loc[own["_visit"]]
    passes = np.bincount(sample, minlength=len(samples))[sample]
    of_sample = {name: own[name].array for name in ("species", "lifestage", *_SIZES)} | {"recaptured": pd.NA}
    return table.assign(**of_sample, **{"pass": number + 1}, count=catch[sample, number], passes=passes), gaps


def _report_losses(
    rows: pd.DataFrame,
    visits: pd.DataFrame,
    catches: pd.DataFrame,
    spoilt: np.ndarray,
    config: Config,
    problems: Problems,
) -> None:
    """Account for every row that was not used, and say what a missing value costs."""
    aside = rows["_visit"].isin(spoilt)
    if config.on_error == "set_aside":
        problem = "The visit has, or may have, a row with an error."
        problems.add_rows("warning", rows[aside], problem, "The whole visit was set aside.")
    used = visits.index.isin(catches.index)
    unused = rows[rows["_visit"].isin(visits.index[~used]) & ~aside]
    action = "It was left out, and is not a zero. If it caught nothing, write 0."
    problems.add_rows("warning", unused, "The visit has no count of the species analysed.", action)
    visits = visits[used]
    for name, lacks, cost in (
        ("area", visits["area"].isna(), "It informs capture probability, but has no density."),
        ("date", visits["year"].isna(), "It is left out of whatever needs the date or the year."),
        ("date", visits["date"].isna() & visits["year"].notna(), "It is left out of whatever needs the day."),
    ):
        everywhere = lacks.groupby(visits["source_file"]).transform("all") & (len(visits) > 1)
        problems.add_rows("warning", visits[lacks & ~everywhere], f"The visit has no {name}.", cost, name)
        for file in visits.loc[everywhere, "source_file"].unique():
            problems.add(
                "warning",
                f"No visit has {'an' if name == 'area' else 'a'} {name}.",
                cost.replace("It ", "Each ", 1),
                file,
                column=name,
            )
    report_outliers(visits, problems)
