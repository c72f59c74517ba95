"""The look of every figure. Figures are drawn at the size at which they are printed."""

import math
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontEntry, fontManager
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, MaxNLocator
from PIL import Image

from salmostat.core.wording import number, shortened
from salmostat.report.draw.fonts import FALLBACK, FAMILY, font_files
from salmostat.report.draw.palette import GRID, INK, MUTED, RED, SERIES

WIDTH = 6.7  # inches: the text width of the PDF
MAX_HEIGHT = 8.4  # leaves room on the page for a caption
DPI = 220

_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,  # a site may be called $a_b$
    "font.family": [FAMILY, FALLBACK],
    "font.size": 8.5,
    "text.color": INK,
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # a fixed place spares a search for one at every draw
    "axes.labelsize": 9,
    "axes.labelcolor": INK,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.prop_cycle": cycler(color=SERIES),
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 9),
    "grid.color": GRID,
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "legend.title_fontsize": 8.5,
    "figure.labelsize": 9,
    "figure.titlesize": 10,
    "agg.path.chunksize": 20000,
    **{
        f"{axis}tick.{key}": value
        for axis in "xy"
        for key, value in {"color": MUTED, "labelcolor": INK, "labelsize": 8.3, "major.size": 2.5}.items()
    },
}
# A user's own matplotlibrc must not change the report.
mpl.rcdefaults()
mpl.rcParams.update({key: mpl.rcParamsDefault[key] for key in ("timezone", "date.epoch")})  # which that leaves
mpl.rcParams.update(_SETTINGS)
# Ahead of any copy on the system. The semibold stands for bold, as full bold is heavy at these sizes.
fontManager.ttflist[:0] = [
    FontEntry(fname=str(font_files()[file]), name=FAMILY, weight=weight, size="scalable")
    for file, weight in (("400", 400), ("600", 700))
]


def new_figure(
    panels: int = 1, columns: int | None = None, height: float = 2.6, width: float = WIDTH, **shared: Any
) -> tuple[Figure, list[Axes]]:
    """A figure and its panels, row by row. `height` is that of one row, in inches; `shared` is `sharex` or `sharey`."""
    columns = min(columns or (2 if panels == 4 else 3), panels)
    rows = math.ceil(panels / columns)
    figure = Figure(figsize=(width, min(rows * height, MAX_HEIGHT)), dpi=DPI, layout="constrained")
    FigureCanvasAgg(figure)
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for index in range(panels, len(axes)):
        axes[index].remove()
        axes[index - columns].tick_params(labelbottom=True)
    return figure, axes[:panels]


def rows_height(rows: int) -> float:
    """The height of a panel with a named row for each of these things. Up to 45 rows fit a page."""
    return 1.0 + 0.165 * max(rows, 3)


def name_rows(ax: Axes, names: Sequence[Any]) -> None:
    """Name the rows at y = 0, 1, ..., from the top down."""
    ax.set_yticks(range(len(names)), [shortened(name, 38) for name in names])
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0, pad=6)
    ax.grid(axis="x", visible=True)
    ax.grid(axis="y", visible=False)


def year_axis(ax: Axes, years: Sequence[Any], most: int = 6) -> None:
    """Whole years along x: each of them if they are few."""
    found = sorted({int(year) for year in years})
    span = found[-1] - found[0]
    if span < most:
        ax.set_xticks(found)
    else:
        ax.xaxis.set_major_locator(MaxNLocator(most, integer=True, steps=[1, 2, 5, 10]))
    margin = max(0.5, 0.03 * span)
    ax.set_xlim(found[0] - margin, found[-1] + margin)


def plain_ticks(axis: Any) -> None:
    """Write `10,000` and `0.1` on `ax.xaxis` or `ax.yaxis`. A log axis needs this, as no mathtext is parsed."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value)))
    if axis.get_scale() == "log":
        axis.set_minor_formatter(FuncFormatter(lambda value, _: _tick(value) if _needs_minor(axis, value) else ""))


def _tick(value: float) -> str:
    text = number(round(value, 9))
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def _needs_minor(axis: Any, value: float) -> bool:
    low, high = sorted(axis.get_view_interval())
    return bool(high < 100 * low and f"{value:.0e}"[0] in ("2345678" if high < 3 * low else "25"))


def dot(colour: Any, marker: str = "o", hollow: bool = False) -> Line2D:
    """A legend's sign for points."""
    return Line2D([], [], marker=marker, linestyle="", color=colour, markerfacecolor="white" if hollow else colour)


def line(colour: Any, linestyle: Any = "-", width: float = 1.3) -> Line2D:
    """A legend's sign for a line."""
    return Line2D([], [], color=colour, linestyle=linestyle, linewidth=width)


def legend(figure: Figure, entries: Mapping[str, Any], title: str = "") -> None:
    """One legend below the figure, in as many columns as fit. An entry is a colour, or any matplotlib artist."""
    labels = [shortened(label, 60) for label in entries]
    handles = [
        Patch(facecolor=sign, edgecolor=MUTED, linewidth=0.3) if isinstance(sign, str | tuple) else sign
        for sign in entries.values()
    ]
    widths = [0.38 + 0.058 * len(label) for label in labels]
    room = figure.get_figwidth() - 0.2
    fit = len(labels) if sum(widths) < room else max(1, int(room / max(widths)))
    columns = math.ceil(len(labels) / math.ceil(len(labels) / fit))
    # A legend fills by columns, and people read by rows.
    order = [index for column in range(columns) for index in range(column, len(labels), columns)]
    key = figure.legend(
        [handles[index] for index in order],
        [""] * len(order),
        title=title or None,
        loc="outside lower center",
        ncols=columns,
        handlelength=1.4,
        handletextpad=0.5,
        columnspacing=1.3,
    )
    # Set afterwards, because matplotlib hides a label that starts with an underscore.
    for text, index in zip(key.get_texts(), order, strict=True):
        text.set_text(labels[index])


def save(figure: Figure, path: Path, simulated: bool) -> tuple[int, int]:
    """Write a PNG, whose size does not grow with the data, and return its width and height in pixels."""
    if simulated:
        _stamp(figure)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
    image = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba()).convert("RGB")
    _with_palette(image).save(path, "PNG", dpi=(DPI, DPI))
    return image.size


def _with_palette(image: Image.Image) -> Image.Image:
    """In 256 colours, for a page a third of the size. The paper, averaged to off-white, is made white again."""
    reduced = image.quantize(256, Image.Quantize.FASTOCTREE)
    colours = np.reshape(reduced.getpalette() or [], (-1, 3))
    colours[colours.min(axis=1) >= 250] = 255
    reduced.putpalette(colours.ravel().tolist())
    return reduced


def _stamp(figure: Figure) -> None:
    """Say that the data are simulated, in a strip of its own so that it covers nothing."""
    strip = 0.16
    height = figure.get_figheight() + strip
    figure.set_figheight(height)
    if engine := figure.get_layout_engine():
        engine.set(rect=(0, 0, 1, 1 - strip / height))  # type: ignore[call-arg]
    figure.text(0.995, 1 - 0.03 / height, "SIMULATED DATA", ha="right", va="top", size=7.5, weight="bold", color=RED)
