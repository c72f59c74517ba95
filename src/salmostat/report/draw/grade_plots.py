"""Grades as maps and as grids."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from salmostat.report.blocks.phrases import grade_words, is_fitted, marked
from salmostat.report.draw import maps, palette, style
from salmostat.report.draw.geography import BaseMap

KINDS = ("fry", "parr", "overall")
SKETCHED = "The outlines are sketched round the sites and are not real boundaries."
_LABEL_INCHES = 0.115
_MOST_NAMED = 12


def grade_key(rows: pd.DataFrame) -> dict[str, Any]:
    grades = {f"Grade {grade}: {word}": palette.GRADES[grade] for grade, word in grade_words(is_fitted(rows)).items()}
    return grades | {"Not graded": palette.NO_DATA}


def grade_maps(
    base: BaseMap, outlines: pd.Series, panels: Sequence[tuple[str, str, pd.DataFrame]], columns: int | None = None
) -> Figure:
    """A map for each panel: its title, the kind of grade, and rows of `grades`. Grades are written where they fit."""
    figure, axes = maps.map_figure(base, [title for title, _, _ in panels], columns, rivers=False)
    metres = (base.bounds[2] - base.bounds[0]) / maps.panel_width(axes[0], base) * _LABEL_INCHES
    shapes = shapely.simplify(outlines.to_numpy(), metres / 30)
    spots = _label_spots(shapes, metres)
    for ax, (_, kind, rows) in zip(axes, panels, strict=True):
        grades = rows.set_index("name").reindex(outlines.index)
        colours = [palette.GRADES.get(grade, palette.NO_DATA) for grade in grades[kind]]
        maps.draw_areas(ax, shapes, colours, outline="white", width=0.6)
        labels = marked(grades[kind], grades[f"{kind}_close"].eq(True), grades["frame_share"])
        for index, (x, y) in spots.items():
            if pd.notna(label := labels.iloc[index]):
                _write_grade(ax, x, y, label)
    if 1 < len(outlines) <= _MOST_NAMED and len(axes) <= len(KINDS):
        maps.name_areas(axes[0], base, pd.Series(shapes, outlines.index))
    style.legend(figure, grade_key(pd.concat([rows for _, _, rows in panels])))
    return figure


def _label_spots(shapes: np.ndarray, apart: float) -> dict[int, np.ndarray]:
    """The roomiest point of each shape, unless a larger shape's label is in the way."""
    spots: dict[int, np.ndarray] = {}
    for index in np.argsort(-shapely.area(shapes), kind="stable"):
        if shapes[index].area > apart**2 / 4:
            spot = shapely.get_coordinates(shapely.maximum_inscribed_circle(shapes[index], apart / 10))[0]
            if all(np.abs(spot - other).max() > apart for other in spots.values()):
                spots[int(index)] = spot
    return spots


def _write_grade(ax: Axes, x: float, y: float, label: str) -> None:
    grade = int(label[0])
    # The backing keeps a label legible where it overhangs a small area.
    backing = {"facecolor": palette.GRADES[grade], "linewidth": 0, "pad": 0.3}
    look: dict[str, Any] = {"ha": "center", "va": "center_baseline", "size": 7, "weight": "bold", "in_layout": False}
    ax.text(x, y, label, color=palette.ON_GRADES[grade], bbox=backing, **look)


def grade_grid(grades: pd.DataFrame, names: Sequence[str], years: Sequence[int], kinds: Sequence[str]) -> Figure:
    """A row for each area and a column for each year. A few years sit side by side; many run along a time axis."""
    few = len(years) * len(kinds) <= 21
    height = style.rows_height(len(names)) - (0 if few else 0.3)
    figure, axes = style.new_figure(len(kinds), len(kinds) if few else 1, height, sharey=few)
    x = grades["year"].map(years.index) if few else grades["year"]
    placed = grades.assign(x=x, y=grades["name"].map({name: index for index, name in enumerate(names)}))
    square = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])
    for ax, kind in zip(axes, kinds, strict=True):
        rows = placed.dropna(subset=[kind, "y"])
        corners = rows[["x", "y"]].to_numpy(dtype=float)[:, None] + square
        colours = [palette.GRADES[grade] for grade in rows[kind]]
        ax.add_collection(PolyCollection(list(corners), facecolors=colours, edgecolors="white", linewidths=0.6))
        style.name_rows(ax, names)
        ax.set_title(kind.capitalize())
        ax.grid(visible=False)
        ax.spines[:].set_visible(False)
        if few:
            ax.set(xlim=(-0.5, len(years) - 0.5), xticks=range(len(years)), xticklabels=list(map(str, years)))
            ax.tick_params(axis="x", length=0, rotation=90 if len(years) * len(kinds) > 12 else 0)
        else:
            style.year_axis(ax, years, 10)
        if few or years[-1] - years[0] < 30:
            labels = marked(rows[kind], rows[f"{kind}_close"], rows["frame_share"])
            for at, row, label in zip(rows["x"], rows["y"], labels, strict=True):
                _write_grade(ax, at, row, label)
    style.legend(figure, {label: colour for label, colour in grade_key(grades).items() if colour != palette.NO_DATA})
    return figure
