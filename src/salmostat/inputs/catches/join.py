"""Joining the rows of the catches to a table of visits."""

import numpy as np
import pandas as pd

from salmostat.core.names import fold, quote
from salmostat.core.problems import Problems
from salmostat.inputs.forms.grid import by_value
from salmostat.inputs.table.rows import PLACE, first_of_group, group_numbers, other_lines, reject

NO_VISIT, SEVERAL = -1, -2
_KEYS = ["visit", "site", "date", "year", "method"]
_MEASURES = ["area", "length", "width", "passes"]
_OF_THE_SWEEP = ("method", "seconds")  # these may differ within a listed visit, so the catches' values are used


def join_visits(rows: pd.DataFrame, listed: pd.DataFrame, unread: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """The rows with the columns of their visits, and after them a row for each visit that caught nothing.

    `unread` holds rows of the catches that the config leaves out; their visits are not zeros. `_joined` is each row's
    position in `listed`, and `_empty` marks the rows that were added.
    """
    listed = _without_repeats(listed, problems)
    found, rivals = _match(rows, listed)
    rows["_joined"] = np.maximum(found, NO_VISIT)
    _report_unjoined(rows, found, rivals, listed, problems)
    empty = listed[~listed.index.isin(found) & listed["_left_out"].isna()]
    theirs = empty.index.isin(_match(unread, listed)[0])
    # If all the fish of a site or year are left out, its zeros must go too, or it would appear to have no fish.
    for name in ("site", "year") if len(unread) else ():
        gone, left = (set(_keys(table)[name].dropna()) for table in (unread, rows))
        theirs |= _keys(empty)[name].isin(gone - left).to_numpy(dtype=bool)
    problem = "`keep` or a correction leaves out all the rows of catches for this visit, or for its site or year."
    problems.add_rows("warning", empty[theirs], problem, "The visit was left out, and is not a zero.")
    empty = empty[~theirs]
    doubtful = empty.index.isin(rivals["_listed"]) | _may_own(empty, rows[found == NO_VISIT], listed)
    problem = "No fish are joined to this visit, but some fish that matched no visit may belong to it."
    problems.add_rows("warning", empty[doubtful], problem, "It was left out, and is not a zero.")
    _report_conflicts(rows, listed, problems)
    _fill(rows, listed)
    return pd.concat([rows, _empty_rows(empty[~doubtful], rows, problems)], ignore_index=True)


def with_site_sizes(listed: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """Use an undated file among the visits as a table of sites.

    Its areas, lengths and widths fill in those that visits lack.
    """
    dated = listed[["visit", "date", "year"]].notna().any(axis=1).groupby(listed["source_file"]).transform("any")
    if dated.all() or not dated.any():
        return listed
    sites, listed = listed[~dated & listed["_left_out"].isna()].copy(), listed[dated].reset_index(drop=True)
    names, own = (by_value(table["site"], fold) for table in (sites, listed))
    twice = names.duplicated(keep=False).to_numpy()
    problem = "The site is listed twice, and no date says which row is for which visit."
    reject(sites, twice, problem, "Keep one row for each site, or give this table its dates.", "site", problems)
    sizes = sites.set_axis(names)[~sites["_bad"].to_numpy()]
    lacking = listed["area"].isna() & (listed["length"] * listed["width"]).isna()
    # A visit with a length or width of its own may not have covered the site's whole area.
    whole = lacking & listed["length"].isna() & listed["width"].isna()
    for name, open_ in (("area", whole), ("length", lacking), ("width", lacking)):
        listed[name] = listed[name].fillna(own.map(sizes[name]).astype("float64").where(open_))
    return listed


def _without_repeats(listed: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """Merge rows that describe one visit, as in a table with a row for each pass or each team member."""
    same, out = group_numbers(listed, _KEYS), listed["_left_out"].notna()
    replaced = out & np.isin(same, same[~out])
    problem = "This row is left out, but another with the same site and date is kept."
    problems.add_rows("warning", listed[replaced], problem, "All the fish were joined to that one.", "site")
    listed = listed[~replaced].copy()
    first = first_of_group(group_numbers(listed, [*_KEYS, *_MEASURES, "fished", "_bad", "_left_out"]))
    again = first != np.arange(len(listed))
    shown = again & listed["_left_out"].isna() & ~listed["_bad"]
    found = [f"The visit is also on {place}." for place in other_lines(listed[shown], listed.iloc[first[shown]])]
    action = "They were taken as one visit. If they are two, give both tables a `visit` column."
    problems.add_rows("warning", listed[shown], found, action, "site")
    # If the rows give different fishing times, the time of the whole visit is unknown.
    listed["seconds"] = listed["seconds"].mask(listed["seconds"].groupby(first).transform("nunique") > 1)
    return listed[~again].reset_index(drop=True)


def _keys(table: pd.DataFrame) -> pd.DataFrame:
    return table[_KEYS].assign(visit=by_value(table["visit"], fold), site=by_value(table["site"], fold))


def _match(rows: pd.DataFrame, listed: pd.DataFrame) -> tuple[np.ndarray, pd.DataFrame]:
    """Each row's position in `listed`, or NO_VISIT or SEVERAL; and the candidates of rows that match several."""
    group = group_numbers(rows, _KEYS)
    first = np.unique(group, return_index=True)[1]
    fish = _keys(rows.iloc[first]).assign(_group=np.arange(len(first)), _row=first)
    visits = _keys(listed).assign(_listed=listed.index)
    # Match on the most specific keys that both tables have.
    pairs = [fish.dropna(subset="visit").merge(visits, on="visit", suffixes=("", "_listed"))]
    for finer, keys in enumerate((["site", "date"], ["site", "year"], ["site"]), 1):
        for own, other in _lacking(fish, visits, ["visit", "date", "year"][:finer]):
            pairs.append(own.dropna(subset=keys).merge(other, on=keys, suffixes=("", "_listed")))
    both = pd.concat(pairs, ignore_index=True).drop_duplicates(["_group", "_listed"])
    both["_coded"] = both.index < len(pairs[0])
    differs = {
        name: (both[name].notna() & both[f"{name}_listed"].notna() & (both[name] != both[f"{name}_listed"]))
        for name in _KEYS[1:]
    }
    # A visit code that occurs once identifies the visit. A reused code must also match on site and year.
    reused = both["visit"].isin(visits["visit"][visits["visit"].duplicated()])
    both = both[~((differs["site"] | differs["year"]) & (reused | ~both["_coded"]))]
    for worse in (differs["date"], differs["method"]):
        worse = worse[both.index].astype(bool)
        both = both[~worse | worse.groupby(both["_group"]).transform("all").astype(bool)]
    several = both.duplicated("_group", keep=False)
    found = np.full(len(first), NO_VISIT)
    found[both["_group"]] = np.where(several, SEVERAL, both["_listed"])
    return found[group], both.loc[several, ["_row", "_listed"]]


def _lacking(fish: pd.DataFrame, visits: pd.DataFrame, names: list[str]) -> list[tuple[pd.DataFrame, pd.DataFrame]]:
    """Parts of the two tables between which none of these columns can be compared, as one side has it blank."""
    parts = [(fish, visits)]
    for name in names:
        blank = [(own[own[name].isna()], other) for own, other in parts]
        given = [(own[own[name].notna()], other[other[name].isna()]) for own, other in parts]
        parts = [(own, other) for own, other in (*blank, *given) if len(own) and len(other)]
    return parts


def _report_unjoined(
    rows: pd.DataFrame, found: np.ndarray, rivals: pd.DataFrame, listed: pd.DataFrame, problems: Problems
) -> None:
    """Report the first row of each set that shares its keys, and mark those that cannot be used."""
    first = rows[~rows.duplicated(_KEYS) & ~rows["_bad"]]
    places = rivals.join(listed[PLACE], on="_listed").groupby("_row")
    for at, own in places:
        lines = ", ".join(map(str, own["source_line"][:8]))
        problem = (
            f"These fish could belong to any of several visits: those on lines {lines} of {own['source_file'].iloc[0]}."
        )
        remedy = "Give both tables a `visit` column, or a date, that tells them apart."
        problems.add_rows("error", rows.iloc[[at]], problem, remedy, "site")
    lost = first[found[first.index] == NO_VISIT]
    alone = rows["site"].notna() & rows["year"].notna()
    if len(lost) and (found == NO_VISIT).all():
        theirs = next(iter(_described(listed[:1])), "no rows")
        problem = (
            "No row fits any visit. "
            f"This one has {_described(lost[:1])[0]}, and the table of visits starts with {theirs}."
        )
        remedy = (
            "Map the same `site`, `date` and `visit` in both. "
            "Map `visit` only if both tables use the same codes for it."
        )
        problems.add_rows("error", lost[:1], problem, remedy, "site")
        alone[:] = False
    else:
        texts = pd.Series([f"No visit has {text}." for text in _described(lost)], index=lost.index, dtype="str")
        kept = alone[lost.index]
        action = "Its fish were kept as a visit of their own. Check both tables."
        problems.add_rows("warning", lost[kept], texts[kept], action, "site")
        problems.add_rows("error", lost[~kept], texts[~kept], "Add the visit, or correct these rows.", "site")
    rows["_unjoined"] = (found == SEVERAL) | ((found == NO_VISIT) & ~alone)
    rows["_bad"] |= rows["_unjoined"]


def _described(table: pd.DataFrame) -> list[str]:
    texts = table[_KEYS[:4]].assign(year=table["year"].mask(table["date"].notna())).astype("str")
    return [
        " and ".join(f"the {name} {quote(text)}" for name, text in row.items() if pd.notna(text)) or "a blank site"
        for row in texts.to_dict("records")
    ]


def _may_own(empty: pd.DataFrame, lost: pd.DataFrame, listed: pd.DataFrame) -> np.ndarray:
    """Which empty visits may own unmatched fish.

    A mistyped date, site or code would otherwise turn such a visit into a false zero.
    """
    own, fish = (_keys(table).assign(day=table["date"].dt.strftime("%m-%d")) for table in (empty, lost))
    known = fish["site"].isin(by_value(listed["site"], fold))
    may = np.zeros(len(own), dtype=bool)
    for which, keys in (
        (known, ["site", "year"]),
        (known, ["site", "day"]),
        (known & fish["year"].isna(), ["site"]),
        (~known, ["date"]),
        (~known & fish["date"].isna(), ["year"]),
    ):
        theirs = fish.loc[which, keys].dropna().drop_duplicates()
        may |= (own[keys].merge(theirs, how="left", indicator=True)["_merge"] == "both").to_numpy()
    return may | (~known & fish["year"].isna()).any()


def _report_conflicts(rows: pd.DataFrame, listed: pd.DataFrame, problems: Problems) -> None:
    names = ["site", "date", "year", *_MEASURES]
    own = rows[rows["_joined"] >= 0][[*names, "_joined", *PLACE]].drop_duplicates([*names, "_joined"])
    theirs = listed.loc[own["_joined"]].set_axis(own.index)
    for name in names:
        here, there = own[name], theirs[name]
        if name == "site":
            differ = by_value(here, fold) != by_value(there, fold)
        else:
            differ = (here / there - 1).abs() > 0.01 if name in _MEASURES else here != there
        differ = (differ & here.notna() & there.notna()).to_numpy(dtype=bool, na_value=False)
        places = other_lines(own[differ], theirs[differ])
        found = [
            f"The {name} is {quote(one)} here, but {quote(other)} on {place}, of the same visit."
            for one, other, place in zip(here[differ].astype("str"), there[differ].astype("str"), places, strict=True)
        ]
        if name == "site":
            remedy = "Make them agree. Map `visit` only if both tables use the same codes for it."
            reject(rows, rows.index.isin(own.index[differ]), found, remedy, name, problems)
        else:
            problems.add_rows("warning", own[differ], found, "The value in the table of visits was used.", name)


def _fill(rows: pd.DataFrame, listed: pd.DataFrame) -> None:
    at = rows["_joined"].to_numpy()
    for name in [name for name in listed if name[0] != "_" and name not in PLACE and listed[name].notna().any()]:
        theirs = pd.Series(listed[name].array.take(at, allow_fill=True), index=rows.index)
        if name in rows and rows[name].notna().any():
            own = rows[name]
            if own.dtype != theirs.dtype:
                own, theirs = (one.astype("str").str.removesuffix(".0") for one in (own, theirs))
                listed[name] = listed[name].astype("str").str.removesuffix(".0")
            theirs = own.fillna(theirs) if name in _OF_THE_SWEEP else theirs.fillna(own)
        rows[name] = theirs
    for name, source in (("_listed_file", "source_file"), ("_listed_line", "source_line"), ("_left_out", "_left_out")):
        rows[name] = listed[source].astype("Int64" if "line" in name else "str").array.take(at, allow_fill=True)
    rows["_bad"] |= rows["_joined"].isin(listed.index[listed["_bad"]])


def _empty_rows(empty: pd.DataFrame, rows: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """Rows for the visits that caught nothing. Each is read with the settings of a catch file that covers its year."""
    years = rows["year"].dropna().unique()
    empty = empty.assign(year=empty["year"].fillna(years[0])) if len(years) == 1 else empty
    uncovered = empty[empty["year"].notna() & ~empty["year"].isin(years)].drop_duplicates("year")
    found = [f"The catches have no row for any visit of {year}." for year in uncovered["year"]]
    action = "Each visit was taken as a zero. If that year's fish are in another file, list it under catches."
    problems.add_rows("warning", uncovered, found, action, "year")
    problems.add_rows(
        "note", empty[~empty["_bad"]], "The catches have no row for this visit.", "It was counted as a zero catch."
    )
    host = empty["year"].map(rows.groupby("year")["_file"].first()).fillna(0).astype("int64")
    added = empty[[name for name in empty if name in rows and empty[name].notna().any()]]
    flags = dict.fromkeys(("_whole", "_per_fish", "_broken", "_unjoined", "_by_row"), False)
    return added.assign(_file=host, _joined=empty.index, _empty=True, **flags) if len(empty) else rows[:0]
