"""Data-entry errors that have only one possible fix. They are written as corrections, so the files stay unchanged."""

import csv
import io
from collections.abc import Iterable

import numpy as np

from salmostat.core.names import quote
from salmostat.inputs.guess.draft import Draft
from salmostat.inputs.guess.findings import Slip
from salmostat.inputs.guess.tables import repeated

CORRECTIONS = "guessed_corrections.csv"
_TOO_MANY_FOR_CHANCE = 10  # fish on a row


def exclude_copies(draft: Draft, twice: np.ndarray) -> bool:
    """Exclude dated rows of passes that are exact copies, if they are the only repeated rows."""
    rows = draft.table.groups(draft.table.fields)
    copies = repeated(rows) & ((draft.caught >= _TOO_MANY_FOR_CHANCE) | (draft.caught == 0))
    passes = any((holds.number or 0) > 1 for holds in draft.counts.values())
    kept = np.unique(rows, return_index=True)[1]
    if not (passes and draft.has("date") and copies[twice].all() and draft.caught[twice].any()):
        return False
    lines = draft.table.grid.cells.index
    for at in np.flatnonzero(twice):
        if (first := kept[rows[at]]) != at:
            site = draft.column("site") or draft.columns["date"][0]
            reason = f"It is a copy of line {lines[first]}"
            draft.slips.append(Slip(int(lines[at]), "exclude", site.header, site.cells.iloc[at], "", reason))
            draft.notes.append(f"Line {lines[at]} is a copy of line {lines[first]}, and is excluded in {CORRECTIONS}.")
    return True


def mend_sizes(draft: Draft, visits: np.ndarray) -> None:
    """Correct a row whose area, length or width differs from all the other rows of its visit."""
    for name in ("area",) if draft.has("area") else ("length", "width"):
        if len(draft.columns.get(name, ())) != 1:
            continue
        (column,) = draft.columns[name]
        same = draft.table.groups([column], visits)
        rows = np.bincount(visits, ~column.blank)[visits]
        alike = np.bincount(same)[same]
        usual = ~column.blank & (alike == rows - 1) & (alike > 1)
        for at in np.flatnonzero(~column.blank & (alike == 1) & np.isin(visits, visits[usual])):
            line, old = int(column.cells.index[at]), column.cells.iloc[at]
            new = column.cells[usual & (visits == visits[at])].iloc[0]
            draft.slips.append(
                Slip(line, "correct", column.header, old, new, "The other rows of its visit have this value")
            )
            draft.notes.append(
                f"Line {line} has {quote(old)} under {quote(column.header)}, and the rest of its visit {quote(new)}. "
                f"It is corrected in {CORRECTIONS}."
            )


def corrections_text(slips: Iterable[tuple[str, Slip]]) -> str:
    """The table of corrections for these files and their slips."""
    text = io.StringIO()
    rows = [("file", *Slip._fields), *((file, *slip) for file, slip in slips)]
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
