"""The checked catches: one row for each visit, species, life stage and pass fished, with the zeros filled in."""

import numpy as np
import pandas as pd

from salmostat.core.names import ALL_STAGES, header_key
from salmostat.core.problems import Problems
from salmostat.inputs.catches.accounts import catch_totals, with_reasons
from salmostat.inputs.catches.counts import add_up, list_counts, no_counts, reject_unclear, several_series
from salmostat.inputs.catches.join import NO_VISIT, join_visits
from salmostat.inputs.catches.lengths import stage_fish
from salmostat.inputs.catches.methods import MARK_RECAPTURE, REMOVAL, settle_methods, single_sweeps
from salmostat.inputs.catches.passes import fill_series, passes_fished
from salmostat.inputs.catches.recaptures import count_recaptures, take_recaptures
from salmostat.inputs.catches.repeats import report_repeated_fish
from salmostat.inputs.catches.samples import chosen_species, leave_undivided, list_samples, report_species
from salmostat.inputs.catches.unaged import without_false_zeros
from salmostat.inputs.catches.visits import not_fished, number_visits, report_splits, spoilt_visits, visit_table
from salmostat.inputs.table.outliers import report_outliers
from salmostat.inputs.table.rows import PLACE
from salmostat.inputs.table.typed import NOT_KEPT, TypedFile, stack
from salmostat.schema.config.model import Config
from salmostat.schema.inputs.juveniles import CATCHES
from salmostat.schema.inputs.limits import MAX_CATCH_ROWS

_FIRST = ["visit", "site", "date", "year", "species", "lifestage", "pass", "count", "passes", "area", "team", "x", "y"]
_SPENT = ("age", "fished", "uncounted")
_SIZES = ["fish_length", "fish_weight"]
_FISH = ["visit", "species", "lifestage", "count", *_SIZES]


def assemble_catches(
    rows: pd.DataFrame,
    files: list[TypedFile],
    listed: pd.DataFrame | None,
    left_out: list[tuple[str, TypedFile]],
    config: Config,
    problems: Problems,
) -> dict[str, pd.DataFrame]:
    """The catches, their fish, their totals and their length breaks, from the typed rows of all files.

    `listed` is the table of visits, if there is one. `left_out` holds the rows that the config leaves out, by reason.
    """
    rows["follows"] = pd.Series(index=rows.index, dtype="str")
    accounts = [_unread_counts(file).assign(_left_out=why) for why, file in left_out]
    if len(rows):
        _describe_rows(rows, files, problems)
        if listed is not None:
            rows = _joined(rows, listed, [file for why, file in left_out if not _keeps_species(why, file)], problems)
    unused = ["width"] if rows["width"].isna().all() else []
    columns = [*_FIRST, *(name for name in rows if name not in (*_FIRST, *_SPENT, *unused, *PLACE) and name[0] != "_")]
    empty = rows.iloc[:0][columns + PLACE]
    if rows.empty:
        tables = {"catches": empty, "fish": empty[_FISH], "catch_totals": catch_totals(accounts, problems)}
        return tables | stage_fish(None, rows, config, problems)[1]
    number_visits(rows, problems)
    settle_methods(rows, problems)
    visits = visit_table(rows, problems)
    report_splits(rows[rows["_left_out"].isna()], problems)
    read = _all_counts(rows, files, problems)
    wanted = chosen_species(read[read["_left_out"].isna()], config.species)
    leave_undivided(read, wanted, config.length_breaks, problems)
    reject_unclear(read, read["species"].isin(wanted), problems)
    read = take_recaptures(single_sweeps(read, rows, visits, problems), visits, problems)
    rows["_bad"] |= rows.index.isin(read.loc[read["_bad"], "_row"])
    skipped = not_fished(rows, rows.index.isin(read.loc[read["count"] > 0, "_row"]), problems)
    spoilt = spoilt_visits(rows)
    counts = read[~read["_visit"].isin([*skipped, *spoilt]) & read["_left_out"].isna()]
    visits = _describe_visits(visits.loc[np.unique(counts["_visit"])], counts, files, problems)
    visits["_fished"], contradicted = passes_fished(counts, visits, problems)
    report_species(counts, wanted, problems)
    report_repeated_fish(counts, problems)
    counts, tables = stage_fish(counts[counts["species"].isin(wanted)], visits, config, problems)
    room = MAX_CATCH_ROWS // max([1, *visits["_fished"]])
    samples = list_samples(rows[rows["_visit"].isin(visits.index)], counts, files, wanted, room, problems)
    samples = without_false_zeros(samples, counts, visits["year"], problems)
    catches, gaps = _long_table(samples, counts, visits, contradicted, problems) if len(samples) else (empty, [])
    spoilt = np.concatenate([spoilt, contradicted, gaps])
    _report_losses(rows, visits, catches, spoilt, config, problems)
    used = catches[[*_FISH[:3], "pass"]].reset_index(names="_visit")
    accounts.append(with_reasons(read, counts, used, wanted, spoilt))
    catches = catches.assign(follows=catches["follows"].where(catches["follows"].isin(catches["visit"].unique())))
    fish = counts[(counts["count"] > 0) & counts[_SIZES].notna().any(axis=1)]
    fish = fish.merge(used[["_visit", *_FISH[:3]]].drop_duplicates())[_FISH].astype(empty.dtypes[_FISH])
    catches = catches[empty.columns].astype(empty.dtypes)
    return {"catches": catches, "fish": fish, "catch_totals": catch_totals(accounts, problems), **tables}


def _describe_rows(rows: pd.DataFrame, files: list[TypedFile], problems: Problems) -> None:
    """Add the working columns that say what kind of row each is."""
    at, layouts = rows["_file"].to_numpy(), [file.layout for file in files]
    rows["_whole"] = np.array([layout.whole_visits for layout in layouts])[at]
    rows["_per_fish"] = np.array([layout.per_fish for layout in layouts])[at]
    rows["_by_row"] = np.array(["{row}" in layout.source.constants.get("visit", "") for layout in layouts])[at]
    rows["_broken"] = np.concatenate([file.table.index.isin(file.layout.grid.broken) for file in files])
    rows["_last_pass"] = np.concatenate([*map(_last_passes, files)])
    rows["pass"] = rows["pass"].mask(np.array([not layout.has("pass") for layout in layouts])[at], 1)
    rows["_run"] = rows.get("_run", np.nan)
    rows[["_empty", "_unjoined"]], rows["_joined"] = False, NO_VISIT
    for name, dtype in (("_left_out", "str"), ("_listed_file", "str"), ("_listed_line", "Int64")):
        rows[name] = pd.Series(index=rows.index, dtype=dtype)
    unclear = np.array([*map(several_series, layouts)])[at] & rows["recaptured"].notna()
    problem = "The row has several species or life stages, so it is not clear which the recaptures belong to."
    action = (
        "The column was not used. "
        "Give each species and life stage its own row, or enter its recaptures as a third count."
    )
    problems.add_rows("warning", rows[unclear].drop_duplicates("source_file"), problem, action, "recaptured")
    rows["recaptured"] = rows["recaptured"].mask(unclear)
    if rows["_whole"].any():
        rows["_cells"] = _digests([file.reader.cells for file in files])
        rows["_counts"] = _digests([file.table[[*file.layout.counts, "source_file"]] for file in files])
    numbered = sorted({one.grid.file for one in layouts if "{row}" in one.source.constants.get("site", "")})
    if len(numbered) > 1:
        action = "Rows on the same line were taken as one site. If they are not, give each file its own `constants`."
        problems.add(
            "warning",
            "Several files use line numbers as the names of their sites.",
            action,
            numbered[-1],
            column="site",
        )


def _last_passes(file: TypedFile) -> np.ndarray:
    """Each row's last pass with fish, where passes have their own columns."""
    last = np.full(len(file.table), 1.0 if "pass" in file.layout.in_headers else np.nan)
    for header, counted in file.layout.counts.items():
        caught = (file.table[header] > 0).to_numpy(dtype=bool, na_value=False)
        last = np.maximum(last, caught * counted.number)
    return last


def _keeps_species(why: str, file: TypedFile) -> bool:
    """Whether `keep` filters on species alone, in which case a visit with none of those species is still a zero."""
    chosen = {*map(header_key, file.layout.source.keep)}
    return why == NOT_KEPT and chosen == {header_key(file.layout.headers.get("species", ""))}


def _joined(rows: pd.DataFrame, listed: pd.DataFrame, unread: list[TypedFile], problems: Problems) -> pd.DataFrame:
    if rows["year"].isna().all() and listed["year"].isna().all():
        remedy = "Name its header under `columns`, or set `constants: {year: ...}`."
        problem = "Neither the visits nor the catches have a 'date' or a year."
        problems.add_rows("error", listed[:1], problem, remedy, "date")
    return join_visits(rows, listed, stack(unread, CATCHES), problems)


def _all_counts(rows: pd.DataFrame, files: list[TypedFile], problems: Problems) -> pd.DataFrame:
    """The counts of every file, and a zero count for each listed visit that has no rows of catches."""
    parts = []
    for at, file in enumerate(files):
        own = rows[(rows["_file"] == at) & ~rows["_empty"]]
        parts.append(list_counts(own, file, problems))
        rows.loc[own.index, "_bad"] = own["_bad"]
    if rows["_empty"].any():
        parts.append(no_counts(rows[rows["_empty"]]))
    counts = pd.concat(parts, ignore_index=True).join(rows[["_left_out", "_unjoined"]], on="_row")
    divided = counts["lifestage"].notna() | (counts["_per_fish"] & counts["fish_length"].notna())
    whole = ~counts["species"].isin(counts["species"][divided].unique()) & (counts["count"] > 0)
    return counts.assign(lifestage=counts["lifestage"].mask(whole, ALL_STAGES), _entry=counts.index)


def _unread_counts(file: TypedFile) -> pd.DataFrame:
    """The counts in rows that the config leaves out, which are wanted only for the totals."""
    rows = stack([file], CATCHES).assign(_visit=0)
    _describe_rows(rows, [file], Problems())
    counts = list_counts(rows, file, Problems())
    recaptures = (counts["pass"] == 3) & counts["_row"].isin(rows.index[rows["method"] == MARK_RECAPTURE])
    return counts[~recaptures]


def _digests(tables: list[pd.DataFrame]) -> np.ndarray:
    """A hash of each row, for finding rows that were entered twice."""
    return np.concatenate([pd.util.hash_pandas_object(table, index=False).to_numpy() for table in tables])


def _describe_visits(
    visits: pd.DataFrame, counts: pd.DataFrame, files: list[TypedFile], problems: Problems
) -> pd.DataFrame:
    """Add how each visit's file treats blanks and zeros, and report the assumptions that follow."""
    habits = []
    for at, file in enumerate(files):
        layout, own = file.layout, counts[(counts["_file"] == at) & counts["_header"].notna()]
        rule, name = layout.source.blank_counts, layout.grid.file
        unstated = visits["passes"].isna().reindex(own["_visit"]).to_numpy()
        zeros = bool((own["count"] == 0).any())
        if not rule and (blanks := int(own["count"][unstated].isna().sum())):
            problem = ("1 count is blank" if blanks == 1 else f"{blanks:,} counts are blank") + (
                "." if zeros else ", and none is 0."
            )
            action = "Each was taken as a pass not fished. If they are zeros, set `blank_counts: zero` or map `passes`."
            problems.add("note" if zeros else "warning", problem, action, name)
        removal = (visits["method"] == REMOVAL).reindex(own["_visit"]).to_numpy()
        if (
            not layout.counts
            and (unstated & removal).any()
            and (layout.per_fish or not zeros)
            and own["pass"].max() > 1
        ):
            problem = "The file lists only fish that were caught, so a last pass that caught nothing leaves no trace."
            action = "Each visit was taken to end at its last listed pass. Add a `passes` column to be sure."
            problems.add("warning", problem, action, name)
        columns = max((counted.number for counted in layout.counts.values()), default=0) or np.inf
        habits.append((rule or "", layout.per_fish, zeros and not layout.per_fish, columns))
    table = pd.DataFrame(habits, columns=["_blank", "_per_fish", "_writes_zeros", "_columns"])
    # A bit mask of the passes on which anything was counted.
    shown = counts.loc[counts["count"] >= 0, ["_visit", "pass"]].drop_duplicates()
    witnessed = (2 ** (shown["pass"].astype("int64") - 1)).groupby(shown["_visit"]).sum()
    return visits.join(table, on="_file").assign(_witnessed=witnessed.reindex(visits.index, fill_value=0))


def _long_table(
    samples: pd.DataFrame, counts: pd.DataFrame, visits: pd.DataFrame, contradicted: np.ndarray, problems: Problems
) -> tuple[pd.DataFrame, np.ndarray]:
    """The catches, and the visits that are left out for a gap in their passes or impossible recaptures."""
    keys = ["_visit", "species", "lifestage"]
    samples = samples[~samples["_visit"].isin(contradicted)].reset_index(drop=True)
    counts = counts.merge(samples[keys].reset_index(names="_sample"), on=keys)
    for size in _SIZES:
        fish = counts["count"].where(counts[size].notna() & (counts["count"] > 0))
        samples[size] = (fish * counts[size]).groupby(counts["_sample"]).sum() / fish.groupby(counts["_sample"]).sum()
    catch, broken = fill_series(samples, add_up(counts), visits, problems)
    recaptured, impossible = count_recaptures(samples, counts, catch, visits, problems)
    gaps = samples["_visit"][broken | impossible].unique()
    catch[samples["_visit"].isin(gaps)] = np.nan
    sample, number = np.nonzero(~np.isnan(catch))
    own = samples.take(sample)
    table = visits.drop(columns=[name for name in visits if name.startswith("_")]).loc[own["_visit"]]
    passes = np.bincount(sample, minlength=len(samples))[sample]
    of_sample = {name: own[name].array for name in ("species", "lifestage", *_SIZES)}
    of_sample["recaptured"] = np.where(number == 1, recaptured[sample], np.nan)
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
        (
            "area",
            visits["area"].isna() & visits["method"].isin([REMOVAL, MARK_RECAPTURE]),
            "It has no density, but its fish are used.",
        ),
        ("date", visits["year"].isna(), "It is left out of any analysis that needs the date or the year."),
        ("date", visits["date"].isna() & visits["year"].notna(), "It is left out of any analysis that needs the day."),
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
