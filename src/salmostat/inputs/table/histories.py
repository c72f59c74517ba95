"""Converting capture histories, with one row for each fish, to one row for each capture."""

from dataclasses import replace

import numpy as np
import pandas as pd

from salmostat.core.names import quote
from salmostat.core.problems import Problems
from salmostat.inputs.table.cells import CellReader
from salmostat.inputs.table.rows import reject
from salmostat.inputs.table.typed import TypedFile

_CAUGHT = r"(?i)[1-9]\d*(\.0+)?|y|yes|x|true"
_NOT_CAUGHT = r"(?i)0(\.0+)?|n|no|false|na|n/a|-|\.|"
_KILLED = r"-1(\.0+)?"
_MOST_FISH = 100_000  # in one row


def one_row_a_capture(file: TypedFile, problems: Problems) -> TypedFile:
    """A file of `encounters` whose years are columns, or the digits of `history`. Any other is returned as it is."""
    layout, table = file.layout, file.table.copy()
    if layout.counts:
        cells = pd.DataFrame({counted.year: file.reader.texts(header)[0] for header, counted in layout.counts.items()})
        names = {counted.year: header for header, counted in layout.counts.items()}
        table = table.drop(columns=list(layout.counts)).assign(year=0)
    elif "history" in table and table["history"].str.fullmatch(r"[0-9.]+").sum() > len(table) / 2:
        cells = _digits(table, problems)
        names = dict.fromkeys(cells, "history")
    else:
        return file
    cells = cells.sort_index(axis=1)
    caught, killed = (cells.apply(_is, pattern=pattern).astype(bool) for pattern in (_CAUGHT, _KILLED))
    for year, texts in cells.items():
        wrong = ~(caught[year] | killed[year] | _is(texts, _NOT_CAUGHT))
        found = [f"{quote(text)} does not say whether the fish was caught." for text in texts[wrong]]
        reject(
            table, wrong, found, "Write 1 for caught, 0 for not, or -1 for caught and killed.", names[year], problems
        )
    problems.add_rows(
        "warning",
        table[cells.eq("2").any(axis=1)].head(1),
        "A capture history holds a 2, which some programs use for a fish that was not released.",
        "Each 2 was read as caught and released. For a fish that was not, set `released` to no.",
    )
    seen = caught | killed
    never = ~seen.any(axis=1) & ~table["_bad"]
    problems.add_rows("warning", table[never], "This fish was never caught.", "The row was left out.")

    lines, at = seen.to_numpy(bool).nonzero()
    given = table.reindex(columns=["released", "freq"])
    freq = given["freq"].astype(float).fillna(1)
    text = f"`freq` must be at most {_MOST_FISH:,}."
    reject(table, freq.abs() > _MOST_FISH, text, "Give the number of fish with this history.", "freq", problems)
    is_last = pd.Series(lines).ne(pd.Series(lines).shift(-1)).to_numpy()
    lost = killed.to_numpy(bool)[lines, at] | (is_last & ((given["released"] == "no") | (freq < 0)).to_numpy()[lines])
    rows = table.iloc[lines].reset_index(drop=True)
    rows["year"] += cells.columns.to_numpy(int)[at]
    rows["released"] = pd.Series("no", index=rows.index, dtype="str").where(lost)
    rows = _each_fish(rows, freq.abs().mask(table["_bad"], 1).to_numpy(int)[lines])
    # A length or a date on a fish's row could be that of any of its captures.
    rows = rows.drop(columns=["date", "length", "mass", "pounds", "ounces"], errors="ignore")
    return TypedFile(CellReader(replace(layout, counts={}), file.reader.cells, problems), rows)


def _is(texts: pd.Series, pattern: str) -> pd.Series:
    return texts.str.fullmatch(pattern).astype(bool)


def _digits(table: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """A column for each place in `history`, headed by the years since the first."""
    histories = table["history"].fillna("")
    longest = int(histories.str.len().max())
    short = histories.str.len() < longest
    text = f"This history is shorter than the longest, which has {longest} years."
    reject(
        table, short, text, "If a spreadsheet dropped its leading zeros, save the column as text.", "history", problems
    )
    return pd.DataFrame({at: histories.str.ljust(longest, "0").str[at] for at in range(longest)})


def _each_fish(rows: pd.DataFrame, times: np.ndarray) -> pd.DataFrame:
    """Repeat the captures of a history that several fish share, under a number for each fish."""
    rows = rows.loc[rows.index.repeat(times)]
    copy = rows.groupby(level=0).cumcount().to_numpy()
    rows = rows.reset_index(drop=True)
    return rows.assign(fish=rows["fish"].mask(copy > 0, rows["fish"] + " #" + pd.Series(copy + 1).astype("str")))
