"""Which rows of the catches make one visit, and what is true of the visit as a whole."""

import re

import numpy as np
import pandas as pd

from salmostat.core.names import listing, quote
from salmostat.core.problems import Problems
from salmostat.inputs.table.cells import NOT_FISHED_WORDS
from salmostat.inputs.table.rows import PLACE, first_of_group, group_numbers, other_lines, reject

SAMPLE = ["species", "lifestage", "pass"]
_OF_THE_ROW = (*SAMPLE, "count", "age", "fish_length", "fish_weight", "recaptured", "uncounted", "fished")
_YES = ("yes", "y", "true", "t", "1", "fished", "sampled", "surveyed")
_NO = ("no", "n", "false", "f", "0", "dry")
_UNFISHED = r"(?i)(site )?(not|un)[ _-]?fished($| ?[,.;:(-]| due| because| as )"
_PERHAPS_UNFISHED = r"(?i)(?:not|n't|unable to)(?: be)? (?:fish|survey)|unfish|abandon|no access|\bdr(?:y|ied)\b"
_OCCASION = ["_file", "site", "date", "year", "method"]
_MUST_AGREE = ("site", "year", "area", "passes")


def number_visits(rows: pd.DataFrame, problems: Problems) -> None:
    """Add `_visit`, each row's visit as a number from 0, and write its name in `visit`."""
    named = rows["visit"].notna()
    # Some teams number their visits 1, 2, 3 within each site or year, and others give each visit a unique code.
    spread = rows[named].drop_duplicates(["visit", "site", "year"])["visit"].value_counts()
    reused = bool(len(spread)) and spread[spread > 1].sum() >= spread.sum() / 2
    whole = rows["_whole"] & ~named
    repeat = rows[whole].groupby(_OCCASION, dropna=False).cumcount()
    keys = pd.DataFrame(
        {
            "visit": rows["visit"],
            "site": rows["site"].mask(named & ~np.bool_(reused)),
            "year": rows["year"].mask(named & ~np.bool_(reused)),
            "date": rows["date"].mask(named & ~np.bool_(reused)),
            "repeat": repeat.reindex(rows.index, fill_value=0),
            "listed": rows["_joined"],
            "file": rows["_file"].where(rows["_by_row"]),
        }
    )
    rows["_visit"] = group_numbers(keys, list(keys))
    first = rows.drop_duplicates("_visit")
    when = first["date"].astype("str").fillna(first["year"].astype("str")).fillna("undated")
    names = first["site"].fillna("") + " " + when
    coded = names + " visit " + first["visit"] if reused else first["visit"]
    names = coded.mask(first["_by_row"], names + " line " + first["visit"]).fillna(names)
    while (again := names.groupby(names).cumcount()).any():
        names = names.where(again == 0, names + " (" + (again + 1).astype("str") + ")")
    _report_repeats(rows, keys["repeat"].to_numpy() > 0, problems)
    _reject_strays(rows, ~named & ~rows["_whole"] & (rows["_joined"] < 0), problems)
    rows["_named"] = named
    rows["visit"] = pd.array(names, dtype="str").take(rows["_visit"].to_numpy())


def visit_table(rows: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """One row a visit, by its number, with the first value given in each column. Disagreements are reported."""
    rows["area"] = rows["area"].fillna(rows["length"] * rows["width"])
    names = [name for name in rows if name not in _OF_THE_ROW and not name.startswith("_")]
    visits = rows.groupby("_visit")[[*names, "_file", "_listed_file", "_listed_line"]].first()
    for name in ("file", "line"):
        own = visits[f"source_{name}"]
        visits[f"source_{name}"] = visits.pop(f"_listed_{name}").fillna(own).astype(own.dtype)
    varying = []
    for name in [name for name in names if name not in (*PLACE, "visit")] if len(visits) < len(rows) else ():
        values = rows[name]
        expected = visits[name].take(rows["_visit"]).set_axis(rows.index)
        differ = (values.notna() & (values != expected)).to_numpy(dtype=bool, na_value=False)
        if not differ.any() or name == "seconds":
            continue
        if name not in (*_MUST_AGREE, "date", "team", "x", "y"):
            varying.append(name)
            continue
        known = rows[values.notna()].drop_duplicates("_visit").set_index("_visit")
        places = other_lines(rows[differ], known.loc[rows["_visit"][differ]])
        pairs = zip(values[differ].astype("str"), expected[differ].astype("str"), places, strict=True)
        found = [
            f"The {name} is {quote(here)} here, but {quote(there)} on {place}, of the same visit."
            for here, there, place in pairs
        ]
        if name in _MUST_AGREE or (name == "date" and (values - expected).abs().max() > pd.Timedelta(days=7)):
            remedy = "Make them agree. If these are two visits, give each its own code in a `visit` column."
            reject(rows, differ, found, remedy, name, problems)
        else:
            problems.add_rows("warning", rows[differ], found, "The first was used.", name)
    if varying:
        action = "A model formula that uses one of them takes the first value of each visit."
        problems.add(
            "note", f"These columns vary within visits: {listing(varying)}.", action, rows["source_file"].iloc[0]
        )
    return visits


def not_fished(rows: pd.DataFrame, caught: np.ndarray, problems: Problems) -> np.ndarray:
    """The visits that are marked as not fished. `caught` says which rows have fish."""
    said = rows["fished"].str.lower()
    no = said.isin(_NO) | said.str.fullmatch(NOT_FISHED_WORDS)
    unclear = said.notna() & ~no & ~said.isin(_YES)
    found = [f"{quote(text)} is neither yes nor no." for text in rows["fished"][unclear]]
    reject(rows, unclear, found, "Correct it, or translate it under `values`.", "fished", problems)
    if "other_status" in rows:
        status = rows["other_status"].astype("str").str.lower()
        no |= status.str.match(rf"({NOT_FISHED_WORDS.removeprefix('(?i)')}|dry)\b")
    marked = (no | (rows["passes"] == 0).fillna(False)).to_numpy(dtype=bool)
    visit = rows["_visit"].to_numpy()
    has_fish = np.isin(visit, visit[caught])
    reject(
        rows,
        marked & has_fish,
        "The visit is marked as not fished, but has fish.",
        "Either remove the mark or correct the counts.",
        "",
        problems,
    )
    # "Not fished" is often written in the remarks. "Not sampled" there may refer to something other than fish.
    empty = rows[~has_fish]
    remarks = [name for name in rows if rows[name].dtype == "str" and name not in (*PLACE, "site", "visit", "team")]
    remarks = [name for name in remarks if not name.startswith("_")]
    for name in remarks:
        marked = marked | rows.index.isin(empty.index[empty[name].str.match(_UNFISHED)])
    out = np.isin(visit, visit[marked & ~has_fish])
    for name in [name for name in remarks if re.search("comment|note|remark|status|reason", name)]:
        doubtful = empty[empty[name].str.contains(_PERHAPS_UNFISHED) & ~out[~has_fish]]
        found = [f"The visit has no fish, and the remark {quote(text)}." for text in doubtful[name]]
        action = "Any 0 was taken as a true zero. If the site was not fished, write NF for its counts."
        problems.add_rows("warning", doubtful, found, action, name)
    problems.add_rows("warning", rows[out], "The visit is marked as not fished.", "It was left out, and is not a zero.")
    return np.unique(visit[out])


def spoilt_visits(rows: pd.DataFrame) -> np.ndarray:
    """The visits that have, or may have, a bad row. Without that row they would show a false zero or too few passes."""
    spoilt = [rows.loc[rows["_bad"], "_visit"].to_numpy()]
    partial = rows[~rows["_whole"]]
    for unread, known in (("site", ["date", "year"]), ("date", ["site"])):
        lost = partial[partial["_bad"] & partial[unread].isna()]
        if lost.empty:
            continue
        lost = lost[["_file", *known, *SAMPLE]].drop_duplicates()
        visits = partial.drop_duplicates("_visit").dropna(subset=unread)[["_file", *known, "_visit"]]
        counted = partial.loc[~partial["_per_fish"], ["_visit", *SAMPLE]].drop_duplicates()
        owners = lost.merge(visits).merge(counted, how="left", indicator=True)
        spoilt.append(owners.loc[owners["_merge"] == "left_only", "_visit"].to_numpy())
    # A row with shifted cells cannot be trusted, but probably belongs to the same visit as a neighbouring row.
    slipped = (partial["_broken"] | (partial["_bad"] & partial["site"].isna() & partial["date"].isna())).to_numpy()
    beside = np.flatnonzero(slipped)[:, None] + [-1, 1]
    spoilt.append(partial["_visit"].to_numpy()[beside.clip(0, max(len(partial) - 1, 0)).ravel()])
    occasions = rows.loc[rows["_visit"].isin(np.concatenate(spoilt)), "_occasion"]
    return np.unique(rows.loc[rows["_occasion"].isin(occasions), "_visit"])


def _report_repeats(rows: pd.DataFrame, again: np.ndarray, problems: Problems) -> None:
    if not again.any():
        return
    visit = _OCCASION
    remedy = "If they are two visits, add a `visit` column. If it is only a copy, exclude it in `corrections`."
    kept = "The rows were kept as separate visits."
    for keys, problem, action in (
        ([*visit, "_cells"], "The row on line {} is a copy of {}.", remedy),
        ([*visit, "_counts"], "Line {} has the site, date and counts of {}, so it may be a copy.", kept),
        (visit, "Line {} has the site and date of {}.", kept),
    ):
        first = first_of_group(group_numbers(rows, keys))
        same = again & (first != np.arange(len(rows))) & ~rows["_bad"].to_numpy()
        found = map(problem.format, rows["source_line"][same], other_lines(rows[same], rows.iloc[first[same]]))
        if action == remedy:
            reject(rows, same, found, remedy, "site", problems)
        else:
            problems.add_rows("warning", rows[same], found, action, "site")
        again = again & ~same


def report_splits(rows: pd.DataFrame, problems: Problems) -> None:
    """Warn of a visit that may have been read as two: it took two days, or a spreadsheet incremented its date."""
    rows = rows[~rows["_named"] & rows["date"].notna()]
    columns = ["_visit", "site", "method", "date", "area", "length", "_whole", "_per_fish", "_joined", *PLACE]
    passes = rows["pass"].astype("float64").where(rows["_last_pass"].isna()).groupby(rows["_visit"]).agg(["min", "max"])
    visits = rows[columns].drop_duplicates("_visit").join(passes, on="_visit").sort_values(["site", "method", "date"])
    before = visits.groupby(["site", "method"])[["_visit", "date", "area", "length", "max", *PLACE]].shift()
    days = (visits["date"] - before["date"]).dt.days
    if not days.between(1, 30).any():
        return
    listed = rows[["_visit", *SAMPLE, "age"]].drop_duplicates()
    pairs = pd.DataFrame({"_visit": visits["_visit"], "_before": before["_visit"]})[days == 1].astype("int64")
    alike = visits["_visit"].isin(pairs.merge(listed).merge(listed.rename(columns={"_visit": "_before"}))["_visit"])
    lacks = (days == 1) & ~alike & ~visits["_whole"] & (visits["_joined"] < 0)
    goes_on = days.between(1, 30) & (visits["min"] > before["max"]) & ~lacks
    differs = (visits[["area", "length"]] - before[["area", "length"]]).abs().gt(0).any(axis=1)
    halves = days.between(1, 2) & ~differs & (visits["method"] == "removal") & ~lacks & ~goes_on
    join = "If they are one visit, give their rows one date or one code in a `visit` column."
    for split, problem, cost in (
        (
            lacks,
            "has only species, life stages or passes that the earlier one lacks",
            "each with zeros for the other's fish",
        ),
        (goes_on, "continues its numbering of passes", "each with no fish on the other's passes"),
        (halves, "may be the rest of the same reach", "each with the whole area"),
    ):
        places = other_lines(visits[split], before[split].astype({"source_line": "int64"}))
        found = [
            f"This visit is {'a day' if gap == 1 else f'{gap:.0f} days'} after that on {place}, and {problem}."
            for gap, place in zip(days[split], places, strict=True)
        ]
        problems.add_rows("warning", visits[split], found, f"They were kept as two visits, {cost}. {join}", "date")


def _reject_strays(rows: pd.DataFrame, unnamed: pd.Series, problems: Problems) -> None:
    """Reject undated rows that would fit the dated visit next to them, since they probably belong to it."""
    undated = unnamed & rows["date"].isna() & ~rows["_bad"]
    if not undated.any() or rows["date"].isna().all():
        return
    by_site = rows["_visit"].where(rows["date"].notna()).groupby([rows["_file"], rows["site"]])
    for beside in (by_site.ffill(), by_site.bfill()):
        strays = rows[["_visit", *SAMPLE]].assign(_beside=beside)[undated & ~rows["_bad"] & beside.notna()]
        theirs = rows.loc[~rows["_per_fish"], ["_visit", *SAMPLE]].rename(columns={"_visit": "_beside"})
        clashing = strays.astype({"_beside": "int64"}).merge(theirs.drop_duplicates())["_visit"]
        fits = rows.index.isin(strays.index[~strays["_visit"].isin(clashing)])
        problem = "The date is blank, and the row may belong to a dated visit to the same site."
        reject(rows, fits, problem, "Fill in the date on every row, or add a `visit` column.", "date", problems)
