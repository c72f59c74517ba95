"""What a fence's count so far says about the year."""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, LeftOut, Table
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.adults import adult_words as words
from salmostat.report.chapters.adults.adult_words import estimate
from salmostat.report.draw import palette, style

CHAPTER = Chapter(
    title="In-season advice",
    order=322,
    joins="adult_harvest",
    batch="adult_advice",
    needs=("in_season_rules", "in_season_record"),
    absent="Add `fence_counts` and `adult_runs`.",
)
_KEYS = ["river", "fence", "size", "review"]


def write(results: Results) -> Iterator[Block]:
    rules = results.get("in_season_rules")
    if rules is None:
        yield LeftOut("In-season advice", "It needs six years of both `fence_counts` and the river's `adult_runs`.")
        return
    record = results["in_season_record"].groupby(_KEYS)
    best = [
        (rule, record.get_group(tuple(rule[key] for key in _KEYS))) for rule in rules[rules["best"]].to_dict("records")
    ]
    for rule, years in best[:4]:
        yield Finding(_finding(rule, years))
    if (rules["review"] == "end").all():
        yield Caution(
            "Only whole-season counts could be used, so these rules come too late to manage a season by. Counts with "
            "dates would give rules for the review dates."
        )
    yield _figure(best)
    table = rules.assign(
        rule=rules["size"].map(words.size_label) + " at " + rules["fence"],
        good=rules["good_hits"].astype(str) + " of " + (rules["good_hits"] + rules["good_misses"]).astype(str),
        poor=rules["poor_hits"].astype(str) + " of " + (rules["poor_hits"] + rules["false_alarms"]).astype(str),
    )
    columns = [
        Column("river", "River"),
        Column("rule", "Count"),
        Column("review", "By", show=lambda review: wording.capital(_when(review).removeprefix("the "))),
        Column("threshold", "Good if above", show=lambda count: wording.number(int(count))),
        Column("good", "Good years called"),
        Column("poor", "Poor years called"),
        Column("tested_hit_percent", "Right when tested (%)", digits=0),
        Column("guess_percent", "Right by guessing (%)", digits=0),
    ]
    caption = (
        "Each rule's hits and misses. In the test, each year is called by a threshold chosen without it. Guessing is "
        "always calling the commoner kind of year; a rule that does no better is of no use."
    )
    yield Table(table, columns, caption, "in_season_rules")


def _when(review: str) -> str:
    if review == "end":
        return "the season's end"
    day = date.fromisoformat(f"2001-{review}")
    return f"{day.day} {day:%B}"


def _finding(rule: dict, years: pd.DataFrame) -> str:
    fish = words.fish_of(rule["size"])
    tested, guess = (wording.percent(rule[name] / 100) for name in ("tested_hit_percent", "guess_percent"))
    if not rule["beats_guess"]:
        return (
            f"No count of {fish} told good years in {rule['river']} from poor ones better than guessing: the best, at "
            f"{rule['fence']}, was right in {tested} of years against {guess}."
        )
    last = years.iloc[-1]
    outcome = "" if pd.isna(last["outcome"]) else f", {'rightly' if last['outcome'] == last['call'] else 'wrongly'}"
    return (
        f"More than {wording.number(int(rule['threshold']))} {fish} at {rule['fence']} by {_when(rule['review'])} "
        f"points to a good year in {rule['river']}, with at least {estimate(rule['target'])} {rule['measure']} of that "
        f"size. When tested the rule was right in {tested} of {rule['years']} years, against {guess} for guessing. "
        f"With {wording.number(last['count'])} counted, it calls {last['year']} {last['call']}{outcome}."
    )


def _figure(best: list[tuple[dict, pd.DataFrame]]) -> Figure:
    shown = best[:4]
    figure, axes = style.new_figure(len(shown), columns=2, height=2.8)
    for ax, (rule, years) in zip(axes, shown, strict=True):
        years = years.dropna(subset="outcome")
        right = years["call"] == years["outcome"]
        ax.plot(years["count"][right], years["outcome_value"][right], "o", color=palette.BLUE)
        ax.plot(years["count"][~right], years["outcome_value"][~right], "X", color=palette.RED, markersize=5)
        for draw, value in ((ax.axvline, rule["threshold"]), (ax.axhline, rule["target"])):
            draw(value, color=palette.INK, linestyle="--", linewidth=0.8)
        title = f"{wording.shortened(rule['fence'], 22)}: {words.fish_of(rule['size'])}"
        label = f"{wording.capital(rule['measure'])} in the river"
        ax.set(title=title, xlabel=f"Counted by {_when(rule['review'])}", ylabel=label, xlim=(0, None), ylim=(0, None))
        ax.locator_params(axis="x", nbins=5)
        style.plain_ticks(ax.xaxis)
        style.plain_ticks(ax.yaxis)
    signs = {"Called rightly": style.dot(palette.BLUE), "Called wrongly": style.dot(palette.RED, "X")}
    style.legend(figure, signs | {"Threshold and target": style.line(palette.INK, "--")})
    caption = "Each year's count against its outcome, for the best rules." + words.of_first(
        len(shown), len(best), "rules"
    )
    return Figure("rules", figure, caption, "Scatter plots split into four by the threshold and the target.")
