"""In-season advice: the count at a fence by a given date that best separated good years from poor ones."""

import numpy as np
import pandas as pd

from salmostat.adults.labels import ALL, by_river, day_number, month_day
from salmostat.core.problems import Problems
from salmostat.schema.config.adults import Adults

END = "end"
MIN_YEARS = 6
_KEYS = ["river", "fence", "size", "review"]
RULE_COLUMNS = [
    *(*_KEYS, "measure", "target", "threshold", "years", "good_hits", "good_misses", "poor_hits", "false_alarms"),
    *("hit_percent", "tested_hit_percent", "guess_percent", "best", "beats_guess"),
]
RECORD_COLUMNS = [*_KEYS, "year", "count", "outcome_value", "call", "outcome"]


def best_threshold(counts: np.ndarray, good: np.ndarray) -> float:
    """The count that best separates good years from poor ones. Both arrays have one value for each year.

    By our own rule, a tie goes to the threshold in the widest gap between counts, and then to the highest.
    """
    distinct = np.unique(counts)
    if len(distinct) < 2:
        return float(distinct[0])
    cuts = (distinct[1:] + distinct[:-1]) / 2
    hits = ((counts > cuts[:, None]) == good).sum(axis=1)
    return float(cuts[np.lexsort((np.diff(distinct), hits))[-1]])


def hits_when_left_out(counts: np.ndarray, good: np.ndarray) -> int:
    """The number of years classified correctly under leave-one-out cross-validation of `best_threshold`."""
    cuts = [best_threshold(np.delete(counts, at), np.delete(good, at)) for at in range(len(counts))]
    return int(((counts > cuts) == good).sum())


def advise(
    counts: pd.DataFrame, series: pd.DataFrame, settings: Adults, problems: Problems
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rule for each fence, size group and review date, and what it said of each year.

    `counts` is the second result of `fences.season_totals`, and `series` is `adult_series`.
    """
    targets = by_river(settings.good_year, "adults.good_year", counts["river"].unique(), problems)
    for river, sizes in targets.items():
        for size in sorted(set(sizes) - set(counts.loc[counts["river"] == river, "size"])):
            text = f"`adults.good_year` names the size group '{size}', which no fence in {river} counts."
            problems.add("warning", text, "The entry was ignored.")
    whole = series[series["name"] == ALL]
    runs = {key: rows.set_index("year")["value"] for key, rows in whole.groupby(["river", "size", "measure"])}
    rules, record = [], []
    for (river, fence, size), rows in counts.groupby(["river", "fence", "size"]):
        known = {name: runs[river, size, name] for name in ("spawners", "returns") if (river, size, name) in runs}
        found = []
        if known:
            measure = next((name for name, values in known.items() if len(values) >= MIN_YEARS), next(iter(known)))
            values = known[measure]
            target = targets.get(river, {}).get(size, values.median())
            if "returns" in known:  # too few fish returned, so the year was poor whatever was removed
                values = values.combine_first(known["returns"][known["returns"] < target])
            for review in [*sorted(set(settings.review_dates)), END]:
                if result := _rule(_counted_by(rows, review), values, target):
                    found.append((river, fence, size, review, measure, target, *result[0]))
                    record += [(river, fence, size, review, *year) for year in result[1]]
        if not found:
            problems.add_rows(
                "warning" if len(runs) else "note",
                rows.head(1),
                f"The {size} fish at {fence} ({river}) cannot be compared between good and poor years.",
                f"They give no in-season advice. That takes {MIN_YEARS} years of the river's {size} returns or "
                "spawners, with at least two good and two poor.",
            )
        rules += found
    table = pd.DataFrame(rules, columns=RULE_COLUMNS[:-2])
    # Prefer a rule that beats guessing, then one that comes before the season ends, then the best, then the earliest.
    gain = table["tested_hit_percent"] - table["guess_percent"]
    ranked = table.assign(useless=gain <= 0, late=table["review"] == END, loss=-gain)
    ranked = ranked.sort_values(["useless", "late", "loss", "review"], kind="stable")
    table["best"] = ~ranked.duplicated(["river", "size"])
    table["beats_guess"] = gain > 0
    return table, pd.DataFrame(record, columns=RECORD_COLUMNS)


def _counted_by(rows: pd.DataFrame, review: str) -> pd.Series:
    """Each year's count up to a review date, for the years with dated counts that reach it."""
    if review == END:
        return rows[~rows["unfinished"]].groupby("year")["count"].sum()
    days = month_day(rows["date"]).astype(float)
    by_year = days.groupby(rows["year"])
    reached = ~rows["unfinished"] | (by_year.transform("max") >= day_number(review))
    usable = reached & (by_year.transform("count") > 1)
    return rows["count"].where(days <= day_number(review), 0)[usable].groupby(rows["year"]).sum()


def _rule(counted: pd.Series, values: pd.Series, target: float) -> tuple[tuple, list[tuple]] | None:
    values = values.reindex(counted.index)
    counts, good = counted[values.notna()].to_numpy(float), values.dropna().to_numpy(float) >= target
    n = len(counts)
    if n < MIN_YEARS or min(good.sum(), (~good).sum()) < 2 or np.ptp(counts) == 0:
        return None
    threshold = best_threshold(counts, good)
    call = counts > threshold
    cells = [int(cell.sum()) for cell in (call & good, ~call & good, ~call & ~good, call & ~good)]
    rates = [
        100 * hits / n
        for hits in (cells[0] + cells[2], hits_when_left_out(counts, good), max(good.sum(), (~good).sum()))
    ]
    words = {True: "good", False: "poor"}
    years = [
        (year, count, value, words[count > threshold], None if np.isnan(value) else words[value >= target])
        for year, count, value in zip(counted.index, counted, values, strict=True)
    ]
    return (threshold, n, *cells, *rates), years
