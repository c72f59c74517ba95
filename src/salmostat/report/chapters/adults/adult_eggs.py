"""Spawners and their eggs, against the conservation requirement."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, Heading, LeftOut, Table
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.adults import adult_words as words
from salmostat.report.chapters.adults.adult_words import ALL, YEAR, about
from salmostat.report.draw import palette, style

CHAPTER = Chapter(
    title="Spawners and eggs",
    order=301,
    joins="adult_status",
    batch="adults",
    question="Were there enough eggs?",
    importance=78,
    needs=("escapement", "egg_deposition"),
    uses=("conservation", "conservation_requirements", "fishery_removals"),
    settings=("adults",),
    absent="Add returns (`adult_runs` or tagging), `adult_biology` and `spawning_areas`.",
)
_STAGES = {"returns": "Before removals", "spawners": "After removals"}
_FEW_RIVERS = 3  # up to this many get a finding each
_PLACE = Column("place", "River")
_SIZE = Column("size", "Size", show=words.size_label)


def write(results: Results) -> Iterator[Block]:
    escapement, eggs, status = (results.get(name) for name in ("escapement", "egg_deposition", "conservation"))
    if escapement is not None and eggs is not None and status is not None:
        yield from _status(status, escapement, eggs)
    elif eggs is None:
        yield LeftOut("Eggs", "Add `adult_biology` or `adult_samples`, and `adults.fecundity`.")
    else:
        yield LeftOut("Eggs against the conservation requirement", "Add the `spawning_areas` input.")
    if note := results.config.adults.note:
        yield Caution(note)
    if escapement is not None:
        yield from _spawners(escapement, results.get("fishery_removals"))
    if eggs is not None:
        yield from _eggs(eggs)
    if (required := results.get("conservation_requirements")) is not None:
        yield from _requirements(_with_sub_areas(required))


def _with_sub_areas(table: pd.DataFrame) -> pd.DataFrame:
    """With `place` naming the sub-area too, and each total ahead of its parts."""
    table = words.placed(table.assign(part=table["sub_area"] != ALL).sort_values("part", kind="stable"))
    return table.assign(place=table["place"].where(~table["part"], table["place"] + ": " + table["sub_area"]))


def _status(status: pd.DataFrame, escapement: pd.DataFrame, eggs: pd.DataFrame) -> Iterator[Block]:
    keys = ["river", "year", "name"]
    totals = escapement.loc[escapement["size"] == ALL, [*keys, "removals_complete"]]
    # The spawners' row where there is one, as it comes after the returns'.
    final = _with_sub_areas(status.drop_duplicates([*keys, "sub_area"], keep="last").merge(totals, on=keys))
    now = words.latest(final)
    wholes = now[~now["part"]]
    few = wholes["river"].nunique() <= _FEW_RIVERS
    first = wholes.iloc[0]
    # A river's total can hide a branch that is doing far worse.
    branches = wholes[(wholes["river"] == first["river"]) & wholes["branch"]].sort_values("percent")
    weakest = branches["place"].iloc[0] if len(branches) else None
    if few:
        shown = wholes[(wholes["place"] == weakest) | (np.arange(len(wholes)) < words.MOST_PANELS)]
        for at, row in enumerate(shown.to_dict("records")):
            worst = row["place"] == weakest
            text = _verdict(row) + " It is the weakest branch." * (worst and len(branches) > 1)
            yield Finding(text, headline=at == 0 or worst)
    else:
        current = wholes[(wholes["year"] == wholes["year"].max()) & ~wholes["branch"]]
        low = current.sort_values("percent").iloc[0]
        yield Finding(
            f"In {low['year']} the eggs fell short of the conservation requirement in "
            f"{(current['percent'] < 100).sum()} of the {wording.count(len(current), 'river')} assessed. The "
            f"lowest was {low['place']}, with {wording.percent(low['percent'] / 100)} of it.",
            headline=True,
        )
    if not (partial := wholes[~wholes["removals_complete"].astype(bool)]).empty:
        yield Caution(
            f"Not all removals are known for {wording.listed(partial['river'].unique())}, so the latest year's "
            "spawners and eggs may be fewer than is shown."
        )
    yield Table(
        now,
        [
            _PLACE,
            YEAR,
            Column("stage", "Counted", show=_STAGES.__getitem__),
            Column("eggs_per_m2", "Eggs per m²", digits=2),
            Column("percent", "% of requirement (90% interval)", digits=0, between=("percent_p05", "percent_p95")),
            words.chance("p_met", "Chance it was met"),
            words.chance("p_met_sub_areas", "In all sub-areas"),
        ],
        "Eggs against the conservation requirement in the latest year. Spawners are taken to settle among the "
        "sub-areas in proportion to their habitat; no fish were counted there.",
        "conservation",
    )
    borrowed = eggs.loc[eggs["borrowed_biology"].astype(bool), keys].drop_duplicates()
    yield from _history(words.placed(status[status["sub_area"] == ALL]), borrowed)


def _verdict(found: dict) -> str:
    fish = "spawners" if found["stage"] == "spawners" else "returning fish, before removals,"
    text = (
        f"In {found['year']} the {fish} of {found['place']} carried {wording.percent(found['percent'] / 100)} of the "
        "eggs required for conservation"
    )
    if found["stage"] == "spawners" and not found["removals_complete"]:
        text += ", counting only the removals known"
    if pd.isna(found["p_met"]):
        return f"{text}."
    return f"{text}. The chance that the requirement was met is {wording.chance(found['p_met'])}."


def _history(status: pd.DataFrame, borrowed: pd.DataFrame) -> Iterator[Block]:
    places = list(status.groupby("place", sort=False))
    shown = places[: words.MOST_PANELS]
    figure, axes = style.new_figure(len(shown), columns=1 if len(shown) <= 2 else 2, height=2.0, sharex=True)
    colours = {"returns": palette.MUTED, "spawners": palette.BLUE}
    for ax, (place, rows) in zip(axes, shown, strict=True):
        for offset, (stage, part) in zip((-0.12, 0.12), rows.groupby("stage"), strict=False):
            values = words.with_gaps(part, "percent")
            ax.plot(values.index + offset, values, "o-", color=colours[stage], markersize=3, linewidth=1)
            ax.vlines(part["year"] + offset, part["percent_p05"], part["percent_p95"], color=colours[stage], alpha=0.5)
        ax.axhline(100, color=palette.RED, linestyle="--", linewidth=1)
        words.yearly_panel(ax, place, status["year"])
    figure.supylabel("Eggs, % of the requirement")
    signs = {_STAGES[stage]: style.dot(colour) for stage, colour in colours.items() if stage in set(status["stage"])}
    style.legend(figure, signs | {"Requirement": style.line(palette.RED, "--")})
    caption = "Eggs as a share of the conservation requirement, with 90% intervals where the returns have limits."
    if len(borrowed):
        caption += f" In {wording.count(borrowed['year'].nunique(), 'year')} the lengths and sex ratios are those of "
        caption += "other years."
    caption += words.of_first(len(shown), len(places), "rivers and branches")
    yield Figure("eggs", figure, caption, "Eggs in each year against a line at 100% of the requirement.")


def _spawners(escapement: pd.DataFrame, removals: pd.DataFrame | None) -> Iterator[Block]:
    known = words.latest(escapement[escapement["size"] != "unsized"]).dropna(subset="spawners")
    if known.empty and removals is None:
        yield LeftOut("Spawners in the latest year", "Add `adult_removals`, or `spawners` in `adult_runs`.")
        return
    yield Heading("Removals and spawners")
    if len(known):
        numbers = [
            about("returns", "Returns"),
            Column("removals", "Known removals", digits=0),
            about("spawners", "Spawners (90% interval)", ("p05", "p95")),
        ]
        yield Table(
            words.placed(known),
            [_PLACE, YEAR, _SIZE, *numbers],
            "Spawners in the latest year.",
            "escapement",
            brief=True,
        )
    if removals is not None:
        removals = words.placed(words.latest(removals[removals["name"] == ALL]))
        removals = removals.sort_values(["river", "fishery"], kind="stable")
        columns = [
            Column("river", "River"),
            YEAR,
            Column("fishery", "Fishery or cause"),
            Column("season", "Season", show=wording.capital),
            _SIZE,
            Column("count", "Fish", digits=0),
            Column("returns_percent", "% of that size's returns", digits=1),
        ]
        caption = "Removals from the whole river in the latest year. A dash is a number that is not known."
        yield Table(removals, columns, caption, "fishery_removals")


def _eggs(eggs: pd.DataFrame) -> Iterator[Block]:
    yield Heading("Which fish bring the eggs")
    eggs = words.placed(words.latest(eggs[(eggs["stage"] == "returns") & (eggs["size"] != "unsized")]))
    millions = Column("eggs", "Million eggs (90% interval)", scale=1e-6, between=("p05", "p95"))
    columns = [_PLACE, YEAR, _SIZE, millions, Column("share_percent", "% of the eggs", digits=0)]
    yield Table(eggs, columns, "Eggs in the latest year's returns, before removals.", "egg_deposition", brief=True)


def _requirements(required: pd.DataFrame) -> Iterator[Block]:
    yield Heading("The requirement in eggs and in fish")
    yield Table(
        required,
        [
            _PLACE,
            Column("area", "Habitat (km²)", scale=1e-6),
            Column("eggs_required", "Million eggs", scale=1e-6),
            about("msw_required", "Multi-sea-winter fish"),
            about("grilse_required", "Grilse"),
            about("msw_p90", "For a 90% chance"),
            about("msw_p90_sub_areas", "The same, in all sub-areas"),
        ],
        "The requirement in fish takes all the eggs from multi-sea-winter spawners, and adds grilse whose males match "
        "the surplus females. The last two columns are the multi-sea-winter spawners that would meet it nine years in "
        "ten, given how much their eggs varied in the years sampled; with few years, they are too low.",
        "conservation_requirements",
    )
