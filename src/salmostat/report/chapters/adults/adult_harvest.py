"""What next year's fisheries would cost."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, Heading, LeftOut, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.adults import adult_words as words
from salmostat.report.chapters.adults.adult_words import METHODS, YEAR, about
from salmostat.report.draw import palette, style

CHAPTER = Chapter(
    title="The outlook, and harvest advice",
    order=320,
    batch="adult_advice",
    question="What is the outlook for next year?",
    importance=76,
    needs=("harvest_outlook", "harvest_grid", "forecasts", "forecast_skill"),
    uses=("harvest_scenarios", "angling_rules"),
    settings=("adults", "forecasts", "harvest"),
    absent="Add `adult_runs`, `adult_biology`, `spawning_areas` and `harvest_plan`.",
)
_RULES = {"retention": "Grilse kept", "release": "Catch and release", "closed": "Closed"}
_PLACE = Column("place", "River")
_LOSS = Column(
    "egg_loss_percent", "Eggs lost, % (95% interval)", digits=1, between=("egg_loss_lower", "egg_loss_upper")
)
_MET = words.chance("p_met", "Chance of meeting the requirement")
_MOST_ROWS = 2
_DOUBTS = {
    "falling run": "The run has fallen sharply in {}. If it keeps falling, the chance is too high.",
    "methods disagree": "Methods that the record cannot rule out disagree on the chance for {}.",
    "short record": "There are too few years to test the forecast for {}.",
    "missing years": "Some of the latest years are missing for {}.",
    "old record": "The record of {} ends early, so its advice is for a year that has passed.",
}


def write(results: Results) -> Iterator[Block]:
    outlook = results.get("harvest_outlook")
    if outlook is None:
        yield LeftOut("Harvest advice", "No river has a forecast of returns and figures for their eggs.")
        return
    outlook = words.placed(outlook).sort_values(["year", "branch"], ascending=[False, True], kind="stable")
    scenarios = results.get("harvest_scenarios")
    yield from _findings(outlook, scenarios, results.config.adults.note)
    yield from _cautions(outlook, results)
    columns = [
        _PLACE,
        YEAR,
        about("grilse", "Grilse"),
        about("msw", "Multi-sea-winter"),
        Column("method", "Forecast by", show=lambda method: wording.capital(METHODS[method])),
        Column("eggs", "Million eggs (90% interval)", scale=1e-6, between=("eggs_p05", "eggs_p95")),
        Column("eggs_required", "Million required", scale=1e-6),
        words.chance("p_met", "Chance of enough"),
        Column("p_met_lowest", "By other methods", show=wording.chance, to="p_met_highest"),
    ]
    caption = (
        "The returns that the advice expects, before any fishing. The last column is the range of the chance when "
    )
    caption += "one of the two forecasts is by another method that the record cannot rule out."
    yield Table(outlook, columns, caption, "harvest_outlook")
    yield from _contours(outlook, words.placed(results["harvest_grid"]))
    if scenarios is None:
        yield LeftOut("Harvest scenarios and angling rules", "Add the `harvest_plan` input.")
    else:
        yield Heading("Scenarios")
        columns = [_PLACE, Column("scenario", "Scenario"), _LOSS, _MET]
        yield Table(words.placed(scenarios), columns, "The cost of each scenario.", "harvest_scenarios")
    if (rules := results.get("angling_rules")) is not None:
        yield from _rules(words.placed(rules))


def _findings(outlook: pd.DataFrame, scenarios: pd.DataFrame | None, note: str) -> Iterator[Block]:
    options = {} if scenarios is None else dict(list(words.placed(scenarios).groupby("place")))
    for at, row in enumerate(outlook.head(4).itertuples()):
        text = f"{row.place} should get about {wording.rounded(row.eggs / 1e6)} million eggs in {row.year}."
        if pd.notna(row.p_met):
            text = (
                f"The chance that {row.place} meets its conservation requirement in {row.year} with no fishing is "
                f"{wording.chance(row.p_met)}."
            )
        text += f" That rests on a forecast of {_expected(row)}."
        if row.place in options and row.eggs > 0:
            worst = options[row.place].sort_values("egg_loss_percent", na_position="first").iloc[-1]
            text += f" The heaviest scenario would take {wording.percent(worst['egg_loss_percent'] / 100)} of the eggs"
            text += f" and leave a chance of {wording.chance(worst['p_met'])}." if pd.notna(row.p_met) else "."
        if "falling run" in row.doubts:
            text += " The run has fallen sharply, and this is too hopeful if it keeps falling."
        if "methods disagree" in row.doubts:
            text += (
                f" With no fishing, other methods that the record cannot rule out give chances from "
                f"{wording.chance(row.p_met_lowest)} to {wording.chance(row.p_met_highest)}."
            )
        if "short record" in row.doubts:
            text += " The record is too short to test the forecast."
        if "missing years" in row.doubts:
            text += " Some of the latest years are missing."
        yield Finding(f"{text} {note}".strip() if at == 0 else text, headline=at == 0)


def _expected(row: Any) -> str:
    grilse, method = f"{words.estimate(row.grilse)} grilse", METHODS[row.method]
    if not row.msw and row.grilse:
        return f"{grilse} by the {METHODS[row.grilse_method]}"
    if not row.grilse:
        return f"{words.estimate(row.msw)} fish by the {method}"
    return f"{words.estimate(row.msw)} multi-sea-winter fish by the {method}, and {grilse}"


def _cautions(outlook: pd.DataFrame, results: Results) -> Iterator[Block]:
    """Say where the advice rests on a forecast that the hindcasts do not back."""
    keys, msw = ["river", "name", "method"], 'measure == "returns" and target == "msw"'
    used = outlook[[*keys, "place"]].merge(results["forecasts"].query(msw), on=keys)
    skill = results.get("forecast_skill")
    used = used.assign(too_narrow=None) if skill is None else used.merge(skill.query(msw), how="left", on=keys)
    doubts = {
        "The settings name another method than the recommended one for {}.": ~used["recommended"],
        "The latest grilse lie outside all earlier years' in {}, so the forecast may be far out.": used["extrapolated"],
        "Past intervals were too narrow for {}.": used["too_narrow"].fillna(False).astype(bool),
    }
    notes = [text.format(wording.listed(used["place"][holds])) for text, holds in doubts.items() if holds.any()]
    for doubt, text in _DOUBTS.items():
        if len(places := outlook["place"][outlook["doubts"].str.contains(doubt)]):
            notes.append(text.format(wording.listed(places)))
    if (grilse := results.config.harvest.grilse_forecast) != "recommended":
        notes.insert(0, f"The settings ask for grilse to be forecast by the {METHODS[grilse]}.")
    if results.config.harvest.forecast == "ratio":
        notes.insert(
            0,
            "The settings ask for the ratio to grilse as published: the range of a few past ratios, which the next one "
            "often falls outside. The outcome is less sure than it looks.",
        )
    if text := " ".join([*notes, results.config.adults.note]).strip():
        yield Caution(text)


def _contours(outlook: pd.DataFrame, grid: pd.DataFrame) -> Iterator[Block]:
    sides = grid.groupby("place")[["grilse", "msw"]].nunique().min(axis=1)
    drawable = outlook[outlook["place"].map(sides) > 1]
    shown = drawable.head(_MOST_ROWS)
    if shown.empty:
        return
    yield Heading("Any harvest")
    panels = {"egg_loss_percent": ("eggs lost", 1, palette.RED)}
    if shown["p_met"].notna().any():
        panels["p_met"] = ("chance of enough", 100, palette.BLUE)
    figure, axes = style.new_figure(len(panels) * len(shown), columns=len(panels), height=2.2)
    for at, row in enumerate(shown.itertuples()):
        rows = grid[grid["place"] == row.place]
        for ax, (column, (label, scale, colour)) in zip(axes[at * len(panels) :], panels.items(), strict=False):
            _contour(ax, rows.pivot(index="msw", columns="grilse", values=column) * scale, colour)
            ax.set_title(f"{wording.shortened(row.place, 24)}: {label}")
            if row.planned_grilse or row.planned_msw:
                ax.plot(row.planned_grilse, row.planned_msw, "D", color=palette.INK, clip_on=False, zorder=5)
    figure.supxlabel("Grilse harvested")
    figure.supylabel("Multi-sea-winter fish harvested")
    planned = " A diamond marks the planned harvest." if shown[["planned_grilse", "planned_msw"]].any(axis=None) else ""
    yield Figure(
        "contours",
        figure,
        "The share of the eggs that each pair of harvests would take, and the chance that enough are left to meet the "
        f"requirement, with no angling.{planned}{words.of_first(len(shown), len(drawable), 'rivers and branches')}",
        "Contour lines of egg loss, which rises with either harvest, and of the chance of conservation, which falls.",
    )


def _contour(ax: Axes, values: pd.DataFrame, colour: str) -> None:
    ax.set(xlim=(0, values.columns.max()), ylim=(0, values.index.max()))
    ax.grid(visible=False, axis="y")
    style.plain_ticks(ax.xaxis)
    style.plain_ticks(ax.yaxis)
    ax.locator_params(nbins=5)
    low, high = values.min(axis=None), values.max(axis=None)
    # Finer lines than 1% would only trace the noise of the draws.
    levels = [] if np.isnan(low) else MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(low, max(high, low + 7))
    if levels := [level for level in levels if low < level < high]:
        lines = ax.contour(values.columns, values.index, values, levels=levels, colors=colour, linewidths=1)
        ax.clabel(lines, fmt="%g%%", fontsize=8)
    else:
        text = "No requirement given" if np.isnan(low) else f"{wording.chance(high / 100)} or so throughout"
        ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", color=colour)


def _rules(rules: pd.DataFrame) -> Iterator[Block]:
    yield Heading("Angling rules")
    yield Paragraph(
        "The planned harvest is taken first. The mid-season rule takes over from the opening one at the start of the "
        f"{rules['review_season'].iloc[0]} season. Older fish are always released, and some released fish die."
    )
    columns = [
        _PLACE,
        Column("opening", "Opening rule", show=_RULES.__getitem__),
        Column("mid_season", "Mid-season rule", show=_RULES.__getitem__),
        _LOSS,
        _MET,
        Column("added_risk", "Added risk (points)", digits=1, scale=100),
    ]
    caption = "The cost of each pair of angling rules. Added risk is how far angling lowers the chance."
    yield Table(rules, columns, caption, "angling_rules")
