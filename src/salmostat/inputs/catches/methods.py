"""Each visit's method of fishing. Rows of different methods are different visits."""

import numpy as np
import pandas as pd

from salmostat.core.problems import Problems
from salmostat.inputs.table.cells import TIMED_SWEEP
from salmostat.inputs.table.rows import PLACE, group_numbers, other_lines

REMOVAL, TIMED, MARK_RECAPTURE, COUNT = "removal", "timed", "mark_recapture", "count"
_LONGEST_WAIT = pd.Timedelta(days=90)  # between a marking run and its recapture run


def settle_methods(rows: pd.DataFrame, problems: Problems) -> None:
    """Fill in `method` and `follows`, and split visits by method.

    `_occasion` keeps each row's visit from before the split.
    """
    sweep = rows["pass"].eq(TIMED_SWEEP).fillna(False).astype(bool)
    method = rows["method"].mask(rows["method"].isna() & rows["_run"].notna(), MARK_RECAPTURE)
    if method.notna().any():
        method = method.groupby(rows["_visit"]).ffill().groupby(rows["_visit"]).bfill()
    swept = rows["_visit"].isin(rows["_visit"][sweep])
    rows["method"] = method.mask(swept, REMOVAL).mask(sweep | (swept & rows["pass"].isna()), TIMED)
    rows["pass"] = rows["pass"].mask(sweep, 1)
    rows["_occasion"] = rows["_visit"]
    rows["_visit"] = group_numbers(rows, ["_visit", "method"])
    if (rows["method"] == MARK_RECAPTURE).any() or _marked(rows).any():
        _find_mark_recapture(rows, problems)
    _guess_for_zeros(rows, problems)
    rows["method"] = rows["method"].fillna(REMOVAL)
    rows["_visit"] = group_numbers(rows, ["_visit"])
    visits = rows[["_visit", "_occasion", "visit", "method"]].drop_duplicates("_visit")
    shared = visits.duplicated("_occasion", keep=False) & (visits["method"] != REMOVAL)
    names = visits["visit"].mask(shared, visits["visit"] + " " + visits["method"])
    rows["visit"] = names.array.take(rows["_visit"].to_numpy())
    timed = rows.loc[sweep, ["_occasion", "visit"]].drop_duplicates("_occasion").set_index("_occasion")["visit"]
    rows["follows"] = rows["_occasion"].map(timed).astype("str").where(rows["method"] == REMOVAL)


def single_sweeps(counts: pd.DataFrame, rows: pd.DataFrame, visits: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """The counts without the empty later passes of timed visits and plain counts, which have only one."""
    single = visits["method"].isin([TIMED, COUNT])
    later = counts["_visit"].isin(visits.index[single]) & (counts["pass"] > 1)
    several = visits.index.isin(counts["_visit"][later & (counts["count"] > 0)])
    timed = visits["method"] == TIMED
    problem = "The visit is not a removal, but has fish on several passes."
    action = (
        "The passes were added up, and give no catch rate. "
        "If each pass is a separate sample, give it its own code in a `visit` column."
    )
    problems.add_rows("warning", visits[several], problem, action, "method")
    unclear = timed & ~several & (rows.groupby("_visit")["seconds"].nunique() > 1)
    problem = "The rows of this timed visit give different times."
    action = "It has no catch per minute. Give the whole time on each row, or each sweep its own `visit`."
    problems.add_rows("warning", visits[unclear], problem, action, "seconds")
    untimed = timed & ~several & ~(visits["seconds"] > 0) & (visits["passes"] != 0).fillna(True)
    action = "Its fish were kept, but it has no catch per minute."
    problems.add_rows("warning", visits[untimed], "The timed visit has no time.", action, "seconds")
    visits.loc[unclear | (timed & several), "seconds"] = np.nan
    visits.loc[single & ~several & visits["passes"].notna(), "passes"] = 1
    return counts[~later | counts["_visit"].isin(visits.index[several])]


def _marked(rows: pd.DataFrame) -> pd.Series:
    return rows["recaptured"].fillna(0).ne(0).astype(bool)


def _find_mark_recapture(rows: pd.DataFrame, problems: Problems) -> None:
    """Join each recapture run to its marking run. If no method is stated, recaptures on pass 2 imply mark-recapture."""
    again = (rows["_run"] == 2) & (rows["method"] == MARK_RECAPTURE) & rows["pass"].fillna(1).eq(1)
    rows["pass"] = rows["pass"].mask(again.astype(bool), 2)
    marked, unstated = _marked(rows), rows["method"].isna()
    # A wide row holds all its passes, and its recaptures are those of the second.
    wide, number = rows["_last_pass"].notna(), rows["pass"].astype("float64")
    table = rows[["site", "date", "year", "method", *PLACE]].assign(
        low=number.mask(wide, 1), high=number.mask(wide, rows["_last_pass"]), marked=marked
    )
    # Marked fish on other passes were tagged at earlier visits, and then so may be those on pass 2.
    tagging = rows["_file"].isin(rows["_file"][marked & unstated & (table["high"] != 2) & table["high"].notna()])
    table["open"] = (rows["method"] == MARK_RECAPTURE) | (unstated & ~tagging)
    how = dict.fromkeys(table, "first") | {"low": "min", "high": "max", "marked": "any"}
    visits = table.groupby(rows["_visit"]).agg(how)
    _join_runs(rows, visits[visits["open"]], problems)
    visits = (
        table.assign(high=table["high"].where(wide, rows["pass"].astype("float64"))).groupby(rows["_visit"]).agg(how)
    )
    shown = visits["method"].isna() & visits["marked"]
    taken = shown & visits["open"] & (visits["low"] == 1) & (visits["high"] == 2)
    action = "It was taken as mark-recapture. If it is a removal, say so in a `method` column or constant."
    problems.add_rows("warning", visits[taken], "The visit has recaptures on pass 2.", action, "recaptured")
    problem = "The visit has recaptures, but is not clearly a marking run and a recapture run."
    action = "It was taken as a removal. If it is mark-recapture, say so in a `method` column or constant."
    problems.add_rows("warning", visits[shown & ~taken], problem, action, "recaptured")
    paired = rows["_visit"].isin(visits.index[taken | (visits["method"] == MARK_RECAPTURE)])
    rows.loc[paired, "method"] = MARK_RECAPTURE
    rows.loc[paired, "date"] = rows["date"][paired].groupby(rows["_visit"]).transform("min")


def _join_runs(rows: pd.DataFrame, visits: pd.DataFrame, problems: Problems) -> None:
    stated = visits["method"].notna()
    second = ((visits["low"] == 2) & (visits["high"] == 2) & (stated | visits["marked"])) | (
        stated & visits["marked"] & (visits["high"] == 1)
    )
    runs = visits.assign(second=second, _visit=visits.index)[second | (visits["high"] == 1)]
    runs = runs.sort_values(["site", "year", "date", "second"], kind="stable")
    before = runs.groupby(["site", "year"])[["_visit", "second", "date", *PLACE]].shift()
    joins = runs["second"] & before["second"].eq(False) & ~(runs["date"] - before["date"] > _LONGEST_WAIT)
    if not joins.any():
        return
    earlier = before[joins].astype({"_visit": "int64", "source_line": "int64"})
    found = [
        f"This is a recapture run, and its marking run is on {place}." for place in other_lines(runs[joins], earlier)
    ]
    problems.add_rows("note", runs[joins], found, "They were joined as one visit, on the day of the first.", "date")
    moved = rows["_visit"].isin(earlier.index)
    target = rows["_visit"][moved].map(earlier["_visit"])
    names = ["visit", "_occasion", "area", "length", "width", "_listed_file", "_listed_line"]
    marking = rows[rows["_visit"].isin(target)].groupby("_visit")[names].first()
    for name in names:
        rows.loc[moved, name] = target.map(marking[name]).fillna(rows.loc[moved, name])
    rows.loc[moved, "pass"] = 2
    rows.loc[moved, "_visit"] = target
    rows.loc[rows["_visit"].isin(target), "passes"] = pd.NA


def _guess_for_zeros(rows: pd.DataFrame, problems: Problems) -> None:
    """Give the commonest method to visits that have no fish, and so no row of catches to state their method."""
    unknown = rows["_empty"] & rows["method"].isna() & ~(rows["passes"] > 1).fillna(False)
    if unknown.any():
        methods = rows[~rows["_empty"]].drop_duplicates("_visit")["method"].fillna(REMOVAL)
        if len(methods) and (usual := methods.mode()[0]) != REMOVAL:
            rows.loc[unknown, "method"] = usual
            action = f"It was taken as {usual}, like most of the others."
            problems.add_rows("note", rows[unknown], "The visit has no fish and no method.", action, "method")
