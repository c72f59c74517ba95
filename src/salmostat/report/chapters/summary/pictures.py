"""The first page's map, and its chart over the years, in which a river's adults stand under its juveniles."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from salmostat.core import wording
from salmostat.report.blocks import phrases
from salmostat.report.blocks.document import Figure
from salmostat.report.blocks.juveniles import Fish, noun
from salmostat.report.blocks.measures import Measure, is_designed, whole
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.summary.adults import Panel, adult_panels
from salmostat.report.chapters.summary.direction import trend_measure
from salmostat.report.chapters.summary.lead import Lead
from salmostat.report.chapters.summary.worst import graded_areas
from salmostat.report.draw import maps, palette, plots, style
from salmostat.report.draw.colour_classes import SHARE, classes_of
from salmostat.report.draw.geography import BaseMap, areas, base_map
from salmostat.report.draw.grade_plots import grade_key
from salmostat.report.draw.site_maps import draw_sites, site_key
from salmostat.report.draw.trend_plots import trend_key, trend_panel
from salmostat.survey.areas import MIN_SITES

_HALF, _TALL = 3.3, 4.1  # inches
_MOST_SITES = 16


def pictures(results: Results, lead: Lead | None) -> Iterator[Figure]:
    drawn = _map(lead) if lead else None
    yield from [drawn] if drawn else []
    panels, words, years = _juvenile_panels(lead) if lead else ([], [], [])
    if lead and not panels:
        panels, words = _site_panels(lead)
    for panel, text in adult_panels(results, lead, years):
        panels, words = [*panels, panel], [*words, text]
    if panels:
        yield _chart(panels, " ".join(words), narrow=drawn is not None)


def _chart(panels: list[Panel], caption: str, narrow: bool) -> Figure:
    if narrow:
        figure, axes = style.new_figure(len(panels), 1, min(_TALL / len(panels), 2.9), _HALF)
    else:
        figure, axes = style.new_figure(len(panels), len(panels), 2.7)
    key: dict[str, Any] = {}
    for ax, panel in zip(axes, panels, strict=True):
        key |= panel(ax)
        ax.locator_params(axis="y", nbins=3 if narrow and len(panels) > 2 else 5)
    if key:
        style.legend(figure, key)
    return Figure("chart", figure, caption, f"Chart. {caption}")


def _map(lead: Lead) -> Figure | None:
    sites = lead.sites.dropna(subset=["x", "y"])
    if sites.empty or (base := base_map(lead.results, sites)) is None:
        return None
    graded = graded_areas(lead)
    shapes = areas(lead.results, graded["scale"].iloc[0]) if len(graded) > 1 else pd.Series()
    if len(shapes) and shapes.index.isin(graded["name"]).any():
        return _grade_map(lead, base, shapes, graded)
    fish = next(one for one in reversed(lead.fishes) if len(one.rows(sites)))
    rows = fish.rows(sites).sort_values("value")
    figure, [ax] = maps.map_figure(base, [fish.title], tallest=_TALL - 0.9, width=_HALF, locator=True)
    if rows["share"].notna().all():
        values, classes, unit = 100 * rows["share"], SHARE, f"as a percentage of the {phrases.benchmark_noun(rows)}"
    else:
        values, classes, unit = rows["value"], classes_of(rows.loc[rows["count"] > 0, "value"], 4), lead.unit
    draw_sites(ax, rows, classes.colours(values), rows["count"] == 0)
    key_title = f"% of {phrases.benchmark_noun(rows)}" if classes is SHARE else f"Fish {unit}"
    key = site_key(classes, bool((rows["count"] == 0).any()))
    style.legend(figure, key if rows["count"].any() else {"none": key["none"]}, key_title)
    maps.name_places(ax, base, lead.results, rows)
    caption = f"{wording.capital(str(fish))} {unit} at {wording.count(len(rows), 'site')}, {lead.sites_when}."
    return Figure("map", figure, caption, f"Map. {caption}")


def _grade_map(lead: Lead, base: BaseMap, shapes: pd.Series, graded: pd.DataFrame) -> Figure:
    kind, scale = phrases.grade_noun(lead.juveniles), graded["scale"].iloc[0]
    title = wording.capital(f"{lead.species} {kind}s")
    figure, [ax] = maps.map_figure(base, [title], rivers=False, tallest=_TALL - 0.9, width=_HALF, locator=True)
    grades = graded.set_index("name")["grade"].reindex(shapes.index)
    maps.draw_areas(ax, shapes, [palette.GRADES.get(grade, palette.NO_DATA) for grade in grades], "white", 0.6)
    # With many areas there is room to name only the worst.
    maps.name_areas(ax, base, shapes if len(shapes) <= 12 else shapes[shapes.index.isin(graded["name"][:5])])
    key = grade_key(graded)
    style.legend(
        figure, {label: colour for label, colour in key.items() if colour != palette.NO_DATA or grades.hasnans}
    )
    caption = (
        f"The {kind} of {lead.species} in each {noun(scale)} {lead.juveniles.when(graded)}, {phrases.against(graded)}."
    )
    return Figure("map", figure, caption, f"Map. {caption}")


def _juvenile_panels(lead: Lead) -> tuple[list[Panel], list[str], list[int]]:
    """The panels, the words for their caption, and their years."""
    if measure := trend_measure(lead):
        fishes = [fish for fish in lead.fishes if len(fish.rows(whole(measure.trends)))]
        how = "on the river common to all years" if is_designed(measure.trends) else "allowing for the sites fished"
        years = sorted(lead.own(measure.yearly)["year"].unique())
        words = f"{wording.capital(_counted(lead, measure))} in each year, {how}."
        return [partial(_trend, fish, measure) for fish in fishes], [words], years
    if lead.measure is None:
        return [], [], []
    if lead.year is None:
        visits = lead.values.dropna(subset=["year", "value"])
        years = sorted(visits["year"].unique())
        words = f"{wording.capital(_counted(lead, lead.measure))} at each visit. The sites differ from year to year."
        panels: list[Panel] = [partial(_visits, fish, fish.rows(visits), years, lead.unit) for fish in lead.fishes]
        return (panels, [words], years) if len(years) > 1 else ([], [], [])
    density = lead.measure.name == "density"
    rows = lead.own(lead.benchmarked(lead.juveniles.over_time("national")) if density else whole(lead.measure.indices))
    years = sorted(rows["year"].unique())
    if len(years) < 2:
        return [], [], []
    words = f"{wording.capital(_counted(lead, lead.measure))}: each year's mean, with its 90% interval."
    words += (
        phrases.partial_years(rows)
        if lead.juveniles.designed and density
        else " The sites may differ from year to year."
    )
    return (
        [partial(_means, fish, fish.rows(rows), years, lead.unit) for fish in lead.fishes if len(fish.rows(rows))],
        [words],
        years,
    )


def _counted(lead: Lead, measure: Measure) -> str:
    return f"{lead.species} {measure.unit}"


def _trend(fish: Fish, measure: Measure, ax: Axes) -> dict[str, Any]:
    key = trend_key([trend_panel(ax, fish, measure)])
    ax.set_ylabel(measure.unit)
    return dict([*key.items()][1:])


def _means(fish: Fish, rows: pd.DataFrame, years: list[int], unit: str, ax: Axes) -> dict[str, Any]:
    # One interval is enough here: the total one, where there is one.
    shown = rows.drop(columns=["lower", "upper"]) if "lower_total" in rows else rows
    shown = shown.rename(columns={"lower_total": "lower", "upper_total": "upper"})
    few = shown["n"] < MIN_SITES
    plots.history(ax, shown.assign(lower=shown["lower"].mask(few), upper=shown["upper"].mask(few)), years, 5)
    ax.set(title=fish.title, ylabel=unit)
    return plots.benchmark_key(rows) if "benchmark" in rows else {}


def _visits(fish: Fish, rows: pd.DataFrame, years: list[int], unit: str, ax: Axes) -> dict[str, Any]:
    for own, look in ((rows[rows["value"] == 0], "x"), (rows[rows["value"] > 0], "o")):
        colour = palette.BLUE if look == "o" else palette.MUTED
        ax.plot(own["year"].to_numpy(float), own["value"], look, color=colour, ms=3.5, mew=0.6, clip_on=not len(own))
    style.year_axis(ax, years, 5)
    plots.density_axis(ax, rows[["value"]].rename(columns={"value": "mean"}))
    ax.set(title=fish.title, ylabel=unit)
    return {"A visit": style.dot(palette.BLUE), "None caught": style.dot(palette.MUTED, "x")}


def _site_panels(lead: Lead) -> tuple[list[Panel], list[str]]:
    """With only one year, the chart sets the sites side by side."""
    sites = lead.sites
    if not (sites["value"] > 0).any():
        return [], []
    ranked = sites.groupby("site")["value"].sum().sort_values(ascending=False, kind="stable").index
    panels: list[Panel] = [
        partial(_bars, fish, lead.unit, fish.rows(sites).set_index("site").reindex(ranked)) for fish in lead.fishes
    ]
    order = "" if len(ranked) <= _MOST_SITES else ", from the richest to the poorest"
    return panels, [f"{wording.capital(lead.species)} {lead.unit} at each site {lead.sites_when}{order}."]


def _bars(fish: Fish, unit: str, rows: pd.DataFrame, ax: Axes) -> dict[str, Any]:
    at, named = np.arange(len(rows)), len(rows) <= _MOST_SITES
    rows = rows.assign(mean=rows["value"], benchmark=rows["benchmark"].where(rows["value"] == rows["density"]))
    if named:
        ax.bar(at, rows["value"], 0.7, color=palette.BLUE)
        labels = [wording.shortened(name, 11) for name in rows.index]
        ax.set_xticks(at, labels, rotation=0 if sum(map(len, labels)) + 3 * len(labels) < 48 else 90)
    else:
        ax.stairs(rows["value"].fillna(0), np.arange(len(rows) + 1) - 0.5, fill=True, color=palette.BLUE)
        ax.set_xticks([])
    plots.benchmarks(ax, at, rows, size=min(110 / len(rows) + 1, 16))
    plots.density_axis(ax, rows[["mean", "benchmark"]])
    ax.set(title=fish.title, xlim=(-0.6, len(rows) - 0.4), ylabel=unit)
    return plots.benchmark_key(rows)
