"""Checks of mark-recapture data. An experiment that cannot be right is left out whole, and the others still run."""

import pandas as pd

from salmostat.core.names import fold, header_key, quote, snake_case, without_accents
from salmostat.core.problems import Problems
from salmostat.inputs.text.tag_numbers import not_tag_numbers
from salmostat.schema.config.model import Config

_STRATUM = ["river", "year", "branch", "season", "size", "source_file", "source_line"]
_DECLARED = [*_STRATUM, "tagged", "catch", "recaptured"]
TALLY = [*_STRATUM, "event", "from_branch", "from_season", "count"]


def check_tag_matrix(table: pd.DataFrame, config: Config, problems: Problems) -> pd.DataFrame:
    """The matrices as a tally: a row for the fish `tagged` or `caught` in a stratum, or `recaptured` from another."""
    written = table.attrs.pop("headers", {})
    strata = set(map(_key, _names(table)))
    others = [name for name in table.columns if name not in _DECLARED]
    tally, failed = [], set()
    for (river, year, _), rows in table.groupby(["river", "year", "size"], dropna=False):
        left_out = f"{river} has no estimate for {year} until this is corrected."
        own = {name: text for file in rows["source_file"].unique() for name, text in written.get(file, {}).items()}
        headers = {name: own.get(name, name) for name in others}
        headers = {name: text for name, text in headers.items() if {_key(name), _key(text)} & strata}
        recaptures = _recaptures(rows, headers, left_out, problems)
        if recaptures is None or not _possible(rows, recaptures, left_out, problems):
            failed.add((river, year))
            continue
        tally += [rows.assign(event="tagged", count=rows["tagged"]), rows.assign(event="caught", count=rows["catch"])]
        for at, stratum in rows.iterrows():
            origin = {"from_branch": stratum["branch"], "from_season": stratum["season"]}
            tally.append(rows.assign(event="recaptured", count=recaptures.loc[at], **origin))
    result = pd.concat(tally, ignore_index=True) if tally else table.iloc[:0]
    result = result.reindex(columns=TALLY).astype(
        {"event": "str", "from_branch": "str", "from_season": "str", "count": "float"}
    )
    result = result[result["count"] > 0]
    return result.loc[[key not in failed for key in zip(result["river"], result["year"], strict=True)]]


def _key(text: str) -> str:
    """A stratum's name as a header, which is often typed without the name's accents."""
    return header_key(without_accents(text))


def _names(rows: pd.DataFrame) -> pd.Series:
    return (rows["branch"].fillna("") + " " + rows["season"].fillna("")).str.strip()


def _columns(names: pd.Series, headers: dict[str, str]) -> dict[int, str | None]:
    """Each stratum's column, by the most exact match that is its alone. `headers` gives each column as written."""
    found: dict[int, str | None] = dict.fromkeys(names.index)
    for same in (fold, lambda text: snake_case(without_accents(text)), _key):
        for spellings in (headers, {name: name for name in headers}):
            wanted = {at: same(name) for at, name in names.items() if found[at] is None}
            free = {name: same(text) for name, text in spellings.items() if name not in found.values()}
            for at, key in wanted.items():
                fits = [name for name in free if free[name] == key]
                if len(fits) == 1 and list(wanted.values()).count(key) == 1:
                    found[at] = fits[0]
    return found


def _recaptures(rows: pd.DataFrame, headers: dict[str, str], left_out: str, problems: Problems) -> pd.DataFrame | None:
    """Release strata by recovery strata, both labelled by the index of `rows`."""
    names = _names(rows)
    columns = _columns(names, headers)
    matrix = pd.DataFrame(0.0, index=rows.index, columns=rows.index)
    if rows["recaptured"].notna().any() and not any(name and rows[name].notna().any() for name in columns.values()):
        for at, count in rows["recaptured"].fillna(0).items():
            matrix.loc[at, at] = count
        return matrix
    sound = True
    for header in [header for header in headers if header not in columns.values()]:
        stray = pd.to_numeric(rows[header], errors="coerce") > 0
        text = "These tags were recaptured in a stratum that has no row in this river and year."
        problems.add_rows("warning", rows[stray], text, f"Add its row, with its catch. {left_out}", header)
        sound &= not stray.any()
    for at, name in columns.items():
        if name is None:
            if rows["catch"].fillna(0)[at] > 0:
                text = f"This stratum has a catch, but no column '{names[at] or 'recaptured'}' holds its recaptures."
                problems.add_rows("warning", rows.loc[[at]], text, f"Add the column. {left_out}")
                sound = False
            continue
        counts = pd.to_numeric(rows[name], errors="coerce").astype(float)
        wrong = rows[name].notna() & ~((counts >= 0) & (counts % 1 == 0))
        problems.add_rows("error", rows[wrong], "Recaptures must be a whole number, 0 or more.", "Correct it.", name)
        sound &= not wrong.any()
        matrix[at] = counts.fillna(0)
    return matrix if sound else None


def _possible(rows: pd.DataFrame, recaptures: pd.DataFrame, left_out: str, problems: Problems) -> bool:
    possible = True
    for column, totals, text in (
        (
            "tagged",
            recaptures.sum(axis=1),
            "{:,.0f} of this stratum's tags were recaptured, but {:,.0f} were released.",
        ),
        ("catch", recaptures.sum(axis=0), "{:,.0f} tags were recaptured in this stratum, but its catch is {:,.0f}."),
    ):
        limit = rows[column].fillna(0).astype(float)
        over = totals > limit
        texts = [text.format(*pair) for pair in zip(totals[over], limit[over], strict=True)]
        problems.add_rows("warning", rows[over], texts, left_out, column)
        possible &= not over.any()
    return possible


def check_tag_records(table: pd.DataFrame, config: Config, problems: Problems) -> pd.DataFrame:
    """Leave each tag released once, and recaptured at most once and on a later day."""
    table = table.assign(year=table["date"].dt.year.astype("Int64"), count=table["count"].fillna(1))
    table = table.sort_values("date", kind="stable")
    tag = ["river", "year", "tag"]

    def drop(wrong: pd.Series, problem: str, action: str, column: str = "tag") -> pd.DataFrame:
        problems.add_rows("warning", table[wrong], problem, action, column)
        return table[~wrong]

    words = not_tag_numbers(table["tag"])
    first = table[words].drop_duplicates("tag")
    texts = [f"{quote(word)} is not a tag's number." for word in first["tag"]]
    problems.add_rows("warning", first, texts, "It was read as no tag, here and on any later lines.", "tag")
    table["tag"] = table["tag"].mask(words)
    shared = table["tag"].notna() & (table["count"] != 1)
    text = "A tag belongs to one fish, but the count is not 1."
    problems.add_rows("error", table[shared], text, "Give each tagged fish a row of its own.", "count")
    table = table[~shared]
    table = drop(
        (table["event"] == "tagged") & table["tag"].isna(),
        "This fish was tagged, but the tag's number is missing.",
        "It was left out, as its recapture could not be traced. For marks without numbers, use `tag_matrix`.",
    )
    table = drop(
        (table["event"] == "tagged") & table.duplicated([*tag, "event"]),
        "This tag had already been put on a fish in this river and year.",
        "Only its first release was used.",
    )
    releases = table.loc[table["event"] == "tagged", [*tag, "date"]]
    released = table[tag].merge(releases, how="left", on=tag)["date"].set_axis(table.index)
    seen = (table["event"] == "caught") & table["tag"].notna()
    for wrong, problem in (
        (released.isna(), "No row records the release of this tag in this river and year."),
        (table["date"] <= released, "This tag was caught on or before the day of its release."),
    ):
        problems.add_rows("warning", table[seen & wrong], problem, "The fish was counted as untagged.", "tag")
        table.loc[seen & wrong, "tag"] = None
    table = drop(
        table["tag"].notna() & table.duplicated([*tag, "event"]),
        "This tag had been recaptured before.",
        "The fish counts once, in the catch and as a recapture.",
    )
    return table.sort_index()
