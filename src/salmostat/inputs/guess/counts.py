"""How many fish each row stands for, and what a blank or a total among the counts means."""

import numpy as np

from salmostat.core.names import listing, quote
from salmostat.inputs.guess.count_headers import read_header
from salmostat.inputs.guess.draft import Draft
from salmostat.inputs.guess.tables import Field
from salmostat.inputs.guess.words import mentions, says, stage_of, tokens

_GOOD_CATCH = 15


def find_count(draft: Draft) -> None:
    count = draft.first("count")
    sizes = draft.first("fish_length")
    if draft.per_fish and not (draft.counted and sizes and mentions(sizes.header, "mean")):
        draft.settings["per_fish"] = True
        draft.why = "Each row is some fish of one size." if draft.counted else "Each row is a fish."
    if draft.counts:
        _settle_blanks(draft)
        _tell_uncounted(draft)
    elif count and not _repeats_a_total(draft, count):
        draft.use("count", count)
    elif not draft.per_fish:
        numeric = [one.header for one in draft.table.fields if one.between() > 0.5]
        worked = [header for header in numeric if mentions(header, "estimate")]
        hint = f" {listing(worked, 3)} cannot be used, as an estimate or a density is not a catch." * bool(worked)
        question = f"Which column holds the number of fish caught? Those with numbers are {listing(numeric, 12)}."
        draft.ask(question + hint if numeric else "Which column holds the number of fish caught?", "columns", "count")
    _add_unmeasured(draft)
    missing = {
        text: ""
        for one in (*draft.counts, *draft.columns.get("count", ()))
        for text in one.labels
        if text in ("-1", "-9", "-99", "-999", "-9999") or says(text, "unknown")
    }
    if missing:
        draft.translate("count", missing)
        draft.notes.append(f"Among the counts, {listing(missing)} were taken as blank.")


def _add_unmeasured(draft: Draft) -> None:
    """Add any column of unmeasured fish to the count, unless the count includes them already."""
    extra, count = draft.first("unmeasured"), draft.column("count")
    if not extra or draft.counts or not (some := extra.numbers > 0).any():
        return
    sizes = draft.first("fish_length", "fish_weight")
    if count is extra:
        draft.settings["per_fish"] = True
        if not any(map(draft.has, ("lifestage", "age"))):
            draft.set("constants", "lifestage", "")  # so they are shared out like the measured fish of their visit
    elif count and (count is draft.first("measured") or not (count.numbers[some] > 0).any()):
        draft.use("count", [count, extra], "The measured and the unmeasured fish are added up.")
    elif count and (count.numbers[some] >= extra.numbers[some]).all():
        draft.notes.append(f"{quote(count.header)} was taken to include the fish under {quote(extra.header)}.")
    elif not count and (not sizes or sizes.blank[some].all()):
        draft.use("count", extra, "It counts the fish that were not measured. Any other row is one fish.")
        draft.translate("count", dict.fromkeys(extra.cells[extra.numbers == 0].unique(), ""))
    else:
        question = (
            f"Which column holds all the fish of a row? Some rows have fish of their own, and more under "
            f"{quote(extra.header)}. Add a column with their sum to the file, and write its header."
        )
        draft.ask(question, "columns", "count")


def _tell_uncounted(draft: Draft) -> None:
    """Note the columns that seem to hold a species or life stage that is not being counted."""
    counted = [(holds.species, holds.stage) for holds in draft.counts.values()]
    left = [
        one.header
        for one in draft.table.fields
        if one not in draft.counts and one.between(1, whole=True) and (holds := read_header(one.header)) and holds.sure
        if not any(holds.species in ("", species) and holds.stage in ("", stage) for species, stage in counted)
    ]
    if left:
        draft.notes.append(
            f"{listing(left)} may hold fish too, but were not counted. If they do, list them in `counts`."
        )


def _repeats_a_total(draft: Draft, count: Field) -> bool:
    """Whether the count is a group's total repeated on the row of each fish. If so, it is dropped from the roles."""
    if not draft.per_fish or not (count.numbers > 1).any():
        return False
    numbers = np.nan_to_num(count.numbers, nan=1)
    labels = [one for role in ("species", "pass") if (one := draft.first(role))]
    groups = draft.table.groups([*labels, count], draft.rough_visits())
    whole = (np.bincount(groups)[groups] % numbers.clip(1) == 0)[numbers > 1]
    if whole.mean() > 0.95 and len(whole) > 5:
        draft.roles.pop("count")
        draft.why = "Each row is a fish."
        draft.notes.append(
            f"{quote(count.header)} repeats a group's total on each of its rows, so each row was taken as one fish."
        )
    return "count" not in draft.roles


def _settle_blanks(draft: Draft) -> None:
    """Decide what blank counts mean.

    In a table with no zeros they are zeros, except that a blank year was not fished.
    """
    blank = np.array([one.blank for one in draft.counts])
    zeros = any((one.numbers == 0).any() for one in draft.counts)
    if zeros or not blank.any() or any(holds.year for holds in draft.counts.values()):
        return
    passes = np.array([holds.number or 1 for holds in draft.counts.values()])
    last = np.where(blank, 0, passes[:, None]).max(axis=0)
    gaps = (blank & (passes[:, None] < last)).any()
    if draft.first("passes") or not (gaps or (passes.max() == 1 and len(passes) > 1)):
        return
    # A blank after a large catch is more likely a pass that was not fished than a zero.
    ended = np.nansum(
        [one.numbers * (number == last) for one, number in zip(draft.counts, passes, strict=True)], axis=0
    )
    if ((ended >= _GOOD_CATCH) & (last < passes.max())).any():
        question = (
            "Is a blank count always a zero? Some are, but some passes seem not to have been fished. Write zero if all "
            "were fished. If not, write not_fished, and put 0 in the file where a pass caught nothing."
        )
        draft.ask(question, "blank_counts")
    else:
        draft.settings["blank_counts"] = "zero"
        draft.notes.append("No count is 0, so blank counts were taken as zeros.")


def skip_totals(draft: Draft) -> None:
    """Leave out rows that total the passes, life stages or species of other rows, so that no fish is counted twice."""
    staged = [one for role in ("pass", "lifestage", "age") for one in draft.roles.get(role, ())[:1]]
    labels = [*dict.fromkeys([*staged, *draft.columns.get("species", ())])]
    for column in labels:
        totals = [
            text
            for text in column.labels
            if (column in staged and says(text, "total"))
            or (mentions(text, "total", "every") and _adds_up(draft, column, text, labels))
        ]
        if totals and len(column.labels) > len(totals):
            draft.set("keep", column.header, [text for text in column.cells.unique() if text not in totals])
            draft.notes.append(
                f"Rows with {listing(totals)} under {quote(column.header)} were left out, as they are totals of "
                "other rows."
            )


def _adds_up(draft: Draft, column: Field, text: str, labels: list[Field]) -> bool:
    """Whether the rows with this label always stand beside others, and nearly always hold their sum."""
    groups = draft.table.groups([one for one in labels if one is not column], draft.rough_visits())
    own = (column.cells == text).to_numpy(dtype=bool)
    # Total parr adds up only the ages of parr.
    stage = next(filter(None, (stage_of(word) for word in tokens(text) if not mentions(word, "every"))), "")
    parts = ~own & column.each(lambda label: not stage or stage_of(label) == stage)
    theirs, others = (np.bincount(groups, draft.caught * rows) for rows in (own, parts))
    some = theirs > 0
    return bool(some.any() and others[some].all() and (theirs == others)[some].mean() >= 0.8)
