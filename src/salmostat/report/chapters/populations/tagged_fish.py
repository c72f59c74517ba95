"""The captures behind the open-population model: when, how large, and where."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from salmostat.core import wording
from salmostat.report.blocks.document import Block, Column, Figure, LeftOut, Table
from salmostat.report.blocks.results import Results
from salmostat.report.draw import maps, palette, style
from salmostat.report.draw.geography import base_map

_LINKS = "Lines join the captures of one fish."


def capture_table(years: pd.DataFrame, recaptures: pd.DataFrame) -> Table:
    """Later years are listed in one cell, since a column for each would not fit a page."""
    later = recaptures[recaptures["year"] > recaptures["first_year"]]
    texts = (later["fish"].astype(str) + " in " + later["year"].astype(str)).groupby(later["first_year"]).agg(", ".join)
    table = years[years["first_captures"] + years["recaptures"] > 0]
    columns = [
        Column("year", "Year"),
        Column("first_captures", "First captures"),
        Column("recaptures", "Recaptures"),
        Column("later", "Later recaptures of that year's new fish"),
    ]
    caption = "Captures and recaptures in each year with any. A fish counts once a year."
    return Table(table.assign(later=table["year"].map(texts)), columns, caption, source="recaptures")


def mass_and_length(encounters: pd.DataFrame) -> Iterator[Block]:
    sized = encounters.dropna(subset=["length", "mass"])
    if sized.empty:
        yield LeftOut("Mass and length of the tagged fish", "Give `encounters` the columns `length` and `mass`.")
        return
    figure, [ax] = style.new_figure(height=3.3)
    _draw_histories(figure, ax, sized, ["length", "mass"])
    ax.set(xlabel="Length (cm)", ylabel="Mass (kg)", ylim=(0, None))
    span = f"{wording.interval(sized['length'].min(), sized['length'].max(), 0)} cm"
    yield Figure("size", figure, f"Mass against length. {_LINKS}", f"Scatter plot of the mass of fish of {span}.")


def capture_map(results: Results) -> Iterator[Block]:
    placed = results["counted_encounters"].dropna(subset=["x", "y"])
    base = base_map(results, placed)
    if base is None:
        yield LeftOut("Map of the tagged fish", "Give `encounters` coordinates.")
        return
    figure, [ax] = maps.map_figure(base)
    _draw_histories(figure, ax, placed, ["x", "y"])
    alt = f"Map of {wording.count(len(placed), 'capture')}."
    yield Figure("map", figure, f"Where the fish were caught. {_LINKS}", alt)


def _draw_histories(figure: style.Figure, ax: Axes, encounters: pd.DataFrame, axes: list[str]) -> None:
    points = encounters[axes].to_numpy(float)
    follows = np.flatnonzero(encounters["fish"].duplicated())
    ax.add_collection(
        LineCollection(
            list(zip(points[follows - 1], points[follows], strict=True)), colors=palette.MUTED, linewidths=0.5
        )
    )
    again = (encounters["year"] > encounters["first_year"]).to_numpy()
    size = min(maps.point_size(len(points)), 18)
    maps.draw_points(ax, points[~again, 0], points[~again, 1], palette.BLUE, size=size)
    maps.draw_points(ax, points[again, 0], points[again, 1], palette.ORANGE, marker="^", size=1.3 * size)
    style.legend(figure, {"First capture": style.dot(palette.BLUE), "Recapture": style.dot(palette.ORANGE, "^")})
