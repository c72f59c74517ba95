"""Names and colours that the adult chapters share."""

from collections.abc import Iterable

import pandas as pd
from matplotlib.axes import Axes

from salmostat.core import wording
from salmostat.report.blocks.document import Column
from salmostat.report.draw import palette, style

ALL = "all"
MOST_PANELS = 4
METHODS = {
    "mean": "recent mean",
    "normal": "normal curve of recent years",
    "latest": "latest year",
    "smoothed": "smoothed level",
    "trend": "recent trend",
    "ratio": "ratio to grilse",
    "smoothed_ratio": "smoothed ratio to grilse",
    "regression": "regression on grilse",
    "log_regression": "log regression on grilse",
    "lagged_regression": "regression on grilse and last year",
    "temperature": "regression with sea temperature",
    "kernel": "kernel estimate",
    "pooled": "pool of the best methods",
}
YEAR = Column("year", "Year", show=str)
_SIZE_ORDER = {"small": "0", "grilse": "0", "large": "00", "msw": "00", ALL: "~"}


def placed(table: pd.DataFrame) -> pd.DataFrame:
    """With `place`, such as `Miramichi (Northwest)`, each river ahead of its branches, and young fish first."""
    place = table["river"].where(table["name"] == ALL, table["river"] + " (" + table["name"] + ")")
    table = table.assign(place=place, branch=table["name"] != ALL)
    if "size" in table:
        table = table.sort_values("size", key=lambda sizes: sizes.replace(_SIZE_ORDER), kind="stable")
    return table.sort_values(["river", "branch", "name"], kind="stable")


def latest(table: pd.DataFrame, by: str = "river") -> pd.DataFrame:
    """Each river's rows for its last year."""
    return table[table["year"] == table.groupby(by)["year"].transform("max")]


def size_name(size: str) -> str:
    """A size group as it is written in a sentence."""
    return {"msw": "multi-sea-winter", ALL: "all sizes"}.get(size, size.upper() if size[1:] == "sw" else size)


def fish_of(size: str) -> str:
    """`grilse` or `large fish`."""
    known = {"grilse": "grilse", "unsized": "fish of all sizes", "previous spawner": "previous spawners"}
    return known.get(
        size, size if size.endswith(("fish", "salmon", "trout", "spawners")) else f"{size_name(size)} fish"
    )


def size_label(size: str) -> str:
    return wording.capital(size_name(size))


def size_colours(sizes: Iterable[str]) -> dict[str, str]:
    """A colour for each size group, the young fish first."""
    ordered = sorted(set(sizes), key=lambda size: (_SIZE_ORDER.get(size, size), size))
    return {size: palette.SERIES[at % len(palette.SERIES)] for at, size in enumerate(ordered)}


def about(name: str, label: str, between: tuple[str, str] | None = None) -> Column:
    """A column of estimates whose last digits mean nothing."""
    return Column(name, label, show=estimate, between=between)


def estimate(value: float) -> str:
    """Whole fish, to three significant figures."""
    return wording.number(value, 0) if pd.isna(value) or abs(value) < 1000 else wording.rounded(value)


def chance(name: str, label: str) -> Column:
    return Column(name, label, show=wording.chance)


def of_first(shown: int, total: int, what: str) -> str:
    """The end of a caption for a figure that has room for only some."""
    return f" Shown: {shown} of the {total} {what}." if shown < total else ""


def yearly_panel(ax: Axes, title: str, years: Iterable[int]) -> None:
    """Finish a panel of numbers against years, which starts from zero."""
    ax.set_title(wording.shortened(title, 40))
    ax.set_ylim(bottom=0)
    style.year_axis(ax, list(years))
    style.plain_ticks(ax.yaxis)


def with_gaps(rows: pd.DataFrame, column: str) -> pd.Series:
    """A column by year, with blanks that break a line where years are missing."""
    values = rows.set_index(rows["year"].astype(int))[column]
    return values.reindex(range(values.index.min(), values.index.max() + 1))
