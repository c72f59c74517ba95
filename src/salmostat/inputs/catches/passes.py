"""Which passes of each sample were fished, and what a blank or a missing row means."""

import numpy as np
import pandas as pd

from salmostat.core.problems import Problems, Severity
from salmostat.inputs.table.cells import NOT_FISHED

_SWITCH = "`blank_counts: zero` or `blank_counts: not_fished`"


def passes_fished(counts: pd.DataFrame, visits: pd.DataFrame, problems: Problems) -> tuple[pd.Series, np.ndarray]:
    """How many passes each visit had, going by all species; and the visits whose counts contradict `passes`."""
    stated = visits["passes"].astype("float64")
    zero_rule = (visits["_blank"] == "zero").reindex(counts["_visit"]).to_numpy()
    shown = counts[(counts["count"] >= 0) | (zero_rule & counts["count"].isna())]
    seen = shown.groupby("_visit")["pass"].max().reindex(visits.index).fillna(0)
    limit = stated.reindex(counts["_visit"]).to_numpy()
    beyond = counts[(counts["pass"] > limit) & (counts["count"] > 0)]
    found = [
        f"Pass {number:.0f} has fish, but the visit has {stated[visit]:.0f} as its number of passes."
        for number, visit in zip(beyond["pass"], beyond["_visit"], strict=True)
    ]
    problems.add_rows("error", beyond, found, "Correct either the count or the number of passes.", "passes")
    padded = counts[(counts["pass"] > limit) & (counts["count"] == 0)]
    problems.add_rows(
        "note", padded, "There are zeros beyond the number of passes.", "They were taken as not fished.", "passes"
    )
    short = visits[stated > visits["_columns"]]
    found = [
        f"The visit had {one} passes, but the file has counts for only {other:.0f}."
        for one, other in zip(short["passes"], short["_columns"], strict=True)
    ]
    problems.add_rows("warning", short, found, "Those counts were taken as its first passes.", "passes")
    return np.fmin(stated.fillna(seen), visits["_columns"]).astype("int64"), beyond["_visit"].unique()


def fill_series(
    samples: pd.DataFrame, counts: pd.DataFrame, visits: pd.DataFrame, problems: Problems
) -> tuple[np.ndarray, np.ndarray]:
    """The catch of each sample on each pass, missing where it was not fished; and the samples that have a gap.

    `counts` has at most one row for each `_sample`, a position in `samples`, and pass. `visits` has `_fished`.
    """
    of = visits.loc[samples["_visit"], ["passes", "_blank", "_fished", "_per_fish", "_writes_zeros", "_witnessed"]]
    shape = (len(samples), max(int(visits["_fished"].max()), 1))
    counts = counts[counts["pass"] <= shape[1]]
    cells = (counts["_sample"].to_numpy(), counts["pass"].to_numpy(dtype="int64") - 1)
    catch, origin = np.full(shape, np.nan), np.full(shape, -1)
    catch[cells], origin[cells] = counts["count"], np.arange(len(counts))

    def each(flags: pd.Series) -> np.ndarray:
        return flags.to_numpy(dtype=bool)[:, None]

    number = np.arange(shape[1])
    within = number < of["_fished"].to_numpy()[:, None]
    unset, zero_rule, stated = each(of["_blank"] == ""), each(of["_blank"] == "zero"), each(of["passes"].notna())
    listed = np.asarray((origin >= 0).any(axis=1, keepdims=True))
    blank, absent = within & (origin >= 0) & np.isnan(catch), within & (origin < 0)
    witnessed = (of["_witnessed"].to_numpy()[:, None] >> number & 1).astype(bool)
    known = witnessed | stated | zero_rule | each(of["_per_fish"])
    # If a file normally lists its zeros, a missing row is as ambiguous as a blank.
    doubtful = absent & listed & each(of["_writes_zeros"])
    catch[blank & (zero_rule | (stated & unset))] = 0
    catch[absent & known & ~(doubtful & ~unset & ~zero_rule)] = 0
    catch[~within | (catch == NOT_FISHED)] = np.nan
    fished = ~np.isnan(catch)
    # A sample whose first pass was excluded must not be filled in with zeros.
    withdrawn = listed[:, 0] & ~(fished & (origin >= 0)).any(axis=1) & ~fished[:, 0]
    catch[withdrawn], fished[withdrawn] = np.nan, False
    gap = ~fished & (np.cumsum(fished[:, ::-1], axis=1)[:, ::-1] > 0)
    report = _Reporter(samples, counts, origin, problems)
    report(
        "error",
        gap & (listed | ~gap[listed[:, 0]].any()),
        "has no count, but a later pass has one",
        "Fill it in. If all blanks are zeros, and none is a pass not fished, set `blank_counts: zero` for this input.",
    )
    sound = ~np.asarray(gap.any(axis=1, keepdims=True))
    report(
        "warning",
        blank & fished & unset & sound,
        "is blank, but within the number of passes",
        f"It was taken as zero. Set {_SWITCH} to say what a blank means.",
    )
    report(
        "warning",
        doubtful & fished & unset & sound,
        "has no row, though the file lists other zeros",
        f"It was taken as zero. Set {_SWITCH} to say what a missing row means.",
    )
    report(
        "warning",
        blank & ~fished & unset & sound,
        "is blank, but has other counts at this visit",
        f"It was taken as not fished. Set {_SWITCH} to say what a blank means.",
    )
    if listed.sum() >= 0.9 * len(listed):
        # A row with a mistyped site or date appears as a separate visit that lacks all the other samples.
        report(
            "warning",
            absent & ~listed & fished & unset & each(of["_writes_zeros"]),
            "has no row, though nearly every other visit lists it",
            "It was taken as zero. Check the site and date of this visit's rows.",
        )
    return catch, ~sound[:, 0]


class _Reporter:
    """Reports the first flagged pass of each sample, at its own line or else at another line of its sample or visit."""

    def __init__(self, samples: pd.DataFrame, counts: pd.DataFrame, origin: np.ndarray, problems: Problems) -> None:
        self.samples, self.counts, self.origin, self.problems = samples, counts, origin, problems

    def __call__(self, severity: Severity, marked: np.ndarray, problem: str, action: str) -> None:
        which = np.flatnonzero(marked.any(axis=1))
        number = marked[which].argmax(axis=1)
        own = self.origin[which, number]
        nearest = np.where(own >= 0, own, self.origin[which].max(axis=1, initial=-1))
        places = self.counts[["source_file", "source_line", "_header"]].to_numpy() if len(which) else []
        for sample, at, row in zip(self.samples.iloc[which].itertuples(), number, nearest, strict=True):
            file, line, header = places[row] if row >= 0 else (sample.source_file, sample.source_line, "")
            text = f"Pass {at + 1} of {sample.species} {sample.lifestage} {problem}."
            self.problems.add(severity, text, action, file, int(line), header)
