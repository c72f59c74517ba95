"""Smolt runs and their survival at sea."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Column, Figure, Finding, LeftOut, Table
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.adults import adult_words as words
from salmostat.report.chapters.adults.adult_words import ALL, YEAR, estimate
from salmostat.report.draw import style

CHAPTER = Chapter(
    title="Smolts and survival at sea",
    order=330,
    batch="adults",
    needs=("smolt_runs", "smolt_survival"),
    absent="Add the `smolts` input.",
)


def write(results: Results) -> Iterator[Block]:
    runs = results.get("smolt_runs")
    if runs is None:
        yield LeftOut("Smolts", "No year of `smolts` could be used. The list of problems says why.")
        return
    runs = words.placed(runs)
    for row in words.latest(runs, by="place").head(4).itertuples():
        if row.basis == "count":
            yield Finding(f"{wording.count(row.smolts, 'smolt')} were counted leaving {row.place} in {row.year}.")
        else:
            limits = f"90% interval {estimate(row.p05)} to {estimate(row.p95)}"
            yield Finding(f"About {estimate(row.smolts)} smolts left {row.place} in {row.year} ({limits}).")
    columns = [
        Column("place", "River"),
        YEAR,
        Column("smolts", "Smolts (90% interval)", digits=0, between=("p05", "p95")),
    ]
    if runs["efficiency_percent"].notna().any():
        columns.append(Column("efficiency_percent", "Trap efficiency (%)", digits=1))
    caption = "The smolt runs."
    for name in ("smolts", "p05", "p95"):  # an estimate's last digits mean nothing, but a count's do
        runs[name] = runs[name].where(runs["basis"] == "count", runs[name].map(lambda fish: float(f"{fish:.3g}")))
    if (survival := results.get("smolt_survival")) is None:
        yield LeftOut("Smolt-to-adult survival", "Add the following years' returns of the same river to `adult_runs`.")
    else:
        survival = words.placed(survival)
        yield from _survival(survival)
        wide = survival.pivot(index=["place", "year"], columns="size", values="survival_percent")
        sizes = [*words.size_colours(size for size in wide if size != ALL), *([ALL] if ALL in wide else [])][-4:]
        runs = runs.join(wide.add_prefix("back_"), on=["place", "year"])
        columns += [Column(f"back_{size}", f"Back as {words.size_name(size)} (%)", digits=1) for size in sizes]
        caption += " Survival is too high where a size group includes previous spawners or hatchery fish."
    yield Table(runs.sort_values(["place", "year"], ascending=[True, False]), columns, caption, "smolt_runs")


def _survival(survival: pd.DataFrame) -> Iterator[Block]:
    for place, rows in list(survival[survival["size"] == ALL].groupby("place"))[:3]:
        last = rows.iloc[-1]
        text = f"Of the smolts that left {place} in {last['year']}, {last['survival_percent']:.1f}% came back"
        if len(rows) > 2:
            span = wording.interval(rows["survival_percent"].min(), rows["survival_percent"].max(), 1)
            text += f"; over {len(rows)} years the share ran from {span}%"
        yield Finding(f"{text}.")
    by_age = survival[survival["size"] != ALL]
    places = list(by_age.groupby("place", sort=False))
    shown = places[: words.MOST_PANELS]
    figure, axes = style.new_figure(len(shown), columns=2, height=2.3)
    colours = words.size_colours(by_age["size"])
    for ax, (place, rows) in zip(axes, shown, strict=True):
        for size, part in rows.groupby("size"):
            ax.plot(words.with_gaps(part, "survival_percent"), "o-", color=colours[size])
            ax.vlines(part["year"], part["p05"], part["p95"], color=colours[size], alpha=0.5)
        words.yearly_panel(ax, place, rows["year"])
    figure.supylabel("Smolts that came back (%)")
    style.legend(figure, {words.size_label(size): style.dot(colour) for size, colour in colours.items()})
    caption = "Survival by the year in which the smolts left. Any bars are 90% intervals from the smolt estimate alone."
    yield Figure(
        "survival", figure, caption + words.of_first(len(shown), len(places), "rivers"), "Survival by smolt year."
    )
