"""The river that each barrier shuts off, and which would be most worth removing."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, LeftOut, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.rivers.network import line_width
from salmostat.report.draw import maps, palette, style
from salmostat.report.draw.geography import base_map
from salmostat.report.draw.point_labels import label_points
from salmostat.rivers.lines import MeasuredLines

CHAPTER = Chapter(
    title="Barriers",
    order=500,
    batch="rivers",
    question="Which barrier costs most?",
    importance=42,
    needs=("network", "barrier_effects", "opened_river", "edge_benchmarks"),
    uses=("boundaries", "capture_fit"),
    absent="Add the `barriers` input, with `network` or `elevation`.",
)

_NUMBERED = 10
_MOST_FISH = 2


def write(results: Results) -> Iterator[Block]:
    every = results["barrier_effects"]
    standing = every[every["status"] == "impassable"]
    ranked = standing.dropna(subset="km_opened")
    ranked = ranked.assign(rank=np.arange(1, len(ranked) + 1))
    if lost := len(standing) - len(ranked):
        yield Caution(
            f"{wording.count(lost, 'barrier')} could not be placed on a river, so any river that "
            f"{'it shuts' if lost == 1 else 'they shut'} off counts as open. The list of problems says why."
        )
    if ranked.empty:
        yield Finding("No impassable barrier stands on the network.")
        return
    fish = _fish_columns(ranked)
    yield from _findings(ranked, fish, alone=results.get("capture_fit") is None)
    yield Paragraph(
        "Removing a barrier opens the river as far as the next impassable ones, but only once those below it are gone. "
        "Rivers of every order are counted, and lakes are not."
        + " The fish are those that the opened river would hold at its benchmark density: they are not a forecast."
        * bool(fish)
    )
    if not fish:
        why = "They need a benchmark along the rivers, and a `width` on the lines or at five or more sites."
        yield LeftOut("The fish that the river above barriers could hold", why)
    elif (results["edge_benchmarks"]["source"] == "fitted").any():
        yield Caution("These numbers of fish rest on a benchmark that was fitted to this project's own catches.")
    yield _map(results, ranked)
    yield _table(ranked, fish)


def _fish_columns(ranked: pd.DataFrame) -> dict[str, str]:
    """The columns of fish to show, salmon first, and what each is called."""
    names = [name for name in ranked if name.startswith("fish_") and name != "fish_km" and ranked[name].notna().any()]
    names.sort(key=lambda name: not name.startswith("fish_salmon_"))
    return {name: name.removeprefix("fish_").replace("_", " ") for name in names[:_MOST_FISH]}


def _findings(ranked: pd.DataFrame, fish: dict[str, str], alone: bool) -> Iterator[Finding]:
    first, year = ranked[ranked["barriers_below"] == 0], ranked["year"].iloc[0]
    best, top = first.iloc[0], ranked.iloc[0]
    held = [f"{wording.rounded(best[name], 2)} {label}" for name, label in fish.items() if best[name] > 0]
    text = f"The network has {wording.count(len(ranked), 'impassable barrier')}"
    text += "" if pd.isna(year) else f" in {year}"
    text += f", of which fish from the sea can reach {wording.number(len(first))}." if len(first) < len(ranked) else "."
    text += f" Removing {_named(best)} would open {'the most river at once: ' * (len(ranked) > 1)}"
    text += f"{wording.number(best['km_opened'], 1)} km"
    yield Finding(text + (f", which could hold about {wording.listed(held)}." if held else "."), headline=True)
    if top["km_opened"] > best["km_opened"]:
        yield Finding(
            f"Removing {_named(top)} would open {wording.number(top['km_opened'], 1)} km, but only with the "
            f"{wording.count(top['barriers_below'], 'barrier')} below it gone too."
        )


def _named(barrier: pd.Series) -> str:
    return f"barrier {barrier['name']}" if barrier["name"].isdigit() else barrier["name"]


def _map(results: Results, ranked: pd.DataFrame) -> Figure:
    base, opened, network = base_map(results), results["opened_river"], results["network"]
    assert base is not None
    opened = opened.assign(below=opened["barrier"].map(ranked["barriers_below"]).astype(int))
    opened = opened.sort_values("below", kind="stable").drop_duplicates(["row", "start_m"])
    lines = MeasuredLines(network["geometry"].to_numpy()[opened["row"]]).stretches(
        np.arange(len(opened)), opened["start_m"].to_numpy(), opened["end_m"].to_numpy()
    )
    figure, [ax] = maps.map_figure(base, tallest=3.7)
    entries = {"Other rivers": style.line(palette.RIVER)}
    for label, rows, colour in (
        ("Above one barrier", opened["below"] == 0, palette.ORANGE),
        ("Above two or more", opened["below"] > 0, palette.PURPLE),
    ):
        if rows.any():
            maps.draw_lines(ax, lines[rows.to_numpy()], colour, 1.5 * line_width(len(network)))
            entries[label] = style.line(colour, width=2)
    numbered, others = ranked[:_NUMBERED], ranked[_NUMBERED:]
    if len(others):
        maps.draw_points(ax, others["x"], others["y"], "white", "s", 0.4 * maps.point_size(len(ranked)))
    maps.draw_points(ax, numbered["x"], numbered["y"], palette.INK, "s", 16)
    label_points(ax, numbered["x"], numbered["y"], numbered["rank"], maps.panel_width(ax, base))
    entries["Barrier, with its rank"] = maps.point_sign(palette.INK, "s")
    style.legend(figure, entries | ({"Other barrier": maps.point_sign("white", "s")} if len(others) else {}))
    alt = f"Map of {wording.count(len(ranked), 'impassable barrier')} and the rivers above. The table has the lengths."
    return Figure("map", figure, "The impassable barriers, and the river that they shut off from the sea.", alt)


def _table(ranked: pd.DataFrame, fish: dict[str, str]) -> Table:
    doubtful = ranked["snap_status"] == "doubtful"
    columns = [
        Column("rank", "Rank"),
        Column("name", "Barrier"),
        Column("km_opened", "Would open (km)", digits=1),
        Column("km_above", "All above (km)", digits=1),
        Column("barriers_below", "Barriers below"),
        *(Column(name, wording.capital(label), show=_about) for name, label in fish.items()),
    ]
    if fish and (ranked["fish_km"] < 0.99 * ranked["km_opened"]).any():
        columns.append(Column("fish_km", "Fish counted on (km)", digits=1))
    caption = "The impassable barriers, ranked by the river that removing each would open."
    caption += " * Could be on another branch: see the list of problems." * bool(doubtful.any())
    named = ranked.assign(name=ranked["name"].mask(doubtful, ranked["name"] + "*"))
    return Table(named, columns, caption, source="barrier_effects", brief=True)


def _about(fish: float) -> str:
    return wording.rounded(round(fish), 2)
