"""Where fry were parted from parr, for catches with one row a fish."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.report.draw import palette, style

CHAPTER = Chapter(title="Fry or parr", order=730, batch="sites", needs=("length_breaks", "length_histogram"))

_COLOURS = {"fry": palette.ORANGE, "parr": palette.BLUE}
_BASES = {
    "given": "The config",
    "year": "That year's lengths",
    "all years": "All years' lengths",
    "site": "The site's own lengths",
}
_MOST_YEARS = 12
_MOST_SPECIES = 6


def write(results: Results) -> Iterator[Block]:
    breaks, histogram = results.get("length_breaks"), results.get("length_histogram")
    if breaks is None or histogram is None:
        return
    for species, own in breaks.groupby("species"):
        low, high = own["break_mm"].min(), own["break_mm"].max()
        span = wording.number(low) if low == high else wording.interval(low, high)
        fish = own["fry"].sum() + own["parr"].sum()
        widest = own["class_mm"].max()
        yield Finding(
            f"For {species}, the break between fry and parr was at {span} mm. "
            f"Of {wording.count(fish, 'fish', 'fish')}, {wording.percent(own['near_break'].sum() / fish, 1)} "
            + (f"were in the {widest:g} mm class at their break." if widest > 6 else "lay within 3 mm of their break.")
        )
    yield Paragraph(
        "The catches list fish one by one, so those with no age were given a life stage by length. "
        "A good break lies in the trough between the fry and the older fish, where few fish are near it."
    )
    if (breaks["basis"] != "given").any():
        yield Caution(
            "Breaks were read from the lengths themselves, not from scales. Check each against its histogram, "
            "and set length_breaks in the config where one is wrong."
        )
    commonest = histogram[histogram["species"].isin(breaks["species"])].groupby("species")["fish"].sum()
    for species in sorted(commonest.nlargest(_MOST_SPECIES).index):
        yield _figure(species, histogram[histogram["species"] == species], breaks[breaks["species"] == species])
    columns = [
        Column("species", "Species", show=wording.capital),
        Column("year", "Year", show=str),
        Column("site", "Site"),
        Column("break_mm", "Parr from (mm)"),
        Column("basis", "Taken from", show=_BASES.__getitem__),
        Column("fry", "Fry"),
        Column("parr", "Parr"),
        Column("near_break", "Near the break"),
    ]
    if breaks["agreement"].notna().any():
        columns.append(Column("agreement", "Agrees with stages given", show=wording.percent))
    shown = breaks.assign(site=breaks["site"].fillna("All others"))
    columns = [column for column in columns if column.name != "site" or breaks["site"].notna().any()]
    yield Table(shown, columns, "The breaks, and the fish that each one divided.", source="length_breaks")


def _figure(species: str, histogram: pd.DataFrame, breaks: pd.DataFrame) -> Figure:
    every = list(breaks.groupby(breaks["year"].fillna(0)))
    years = every[-_MOST_YEARS:]
    ordered = histogram.sort_values("length_mm")
    # A few large fish would squeeze the trough out of sight.
    bulk = ordered["length_mm"][ordered["fish"].cumsum() >= 0.99 * ordered["fish"].sum()].iloc[0]
    limits = (min(ordered["length_mm"].min(), breaks["break_mm"].min()) - 6, max(bulk, breaks["break_mm"].max()) + 12)
    figure, axes = style.new_figure(len(years), height=2.8 if len(years) < 4 else 1.9, sharex=True)
    for ax, (year, own) in zip(axes, years, strict=True):
        _panel(ax, histogram[histogram["year"].fillna(0) == year], own, year)
        ax.set_xlim(limits)
    for ax in axes:
        if ax.get_subplotspec().is_first_col():  # type: ignore[union-attr]
            ax.set_ylabel("Fish")
        if ax in axes[-ax.get_gridspec().ncols :]:  # type: ignore[union-attr]
            ax.set_xlabel("Length (mm)")
    entries = {"Fry": _COLOURS["fry"], "Parr": _COLOURS["parr"], "Break": style.line(palette.INK, "--", 1)}
    if breaks["site"].notna().any():
        entries["Range of sites' own breaks"] = palette.NO_DATA
    style.legend(figure, entries)
    caption = f"Lengths of {species}, and the break between fry and parr"
    caption += f", in the last {len(years)} years." if len(every) > len(years) else "."
    if beyond := histogram.loc[histogram["length_mm"] > limits[1], "fish"].sum():
        caption += f" Not shown: {wording.count(beyond, 'fish', 'fish')} over {wording.number(limits[1], 0)} mm."
    alt = f"Histograms of {species} length for {wording.count(len(years), 'year')}, each with a line at the break."
    return Figure(f"lengths {species}", figure, caption, alt)


def _panel(ax: Axes, histogram: pd.DataFrame, breaks: pd.DataFrame, year: int) -> None:
    bins = histogram.pivot_table("fish", "length_mm", "lifestage", "sum", fill_value=0)
    bins = bins.reindex(columns=list(_COLOURS), fill_value=0)
    below = 0
    for stage, colour in _COLOURS.items():
        ax.bar(
            bins.index,
            bins[stage],
            max(2, breaks["class_mm"].max()),
            bottom=below,
            color=colour,
            align="edge",
            linewidth=0,
        )
        below = bins[stage]
    sites, general = breaks.dropna(subset="site")["break_mm"], breaks.loc[breaks["site"].isna(), "break_mm"]
    if len(sites):
        ax.axvspan(sites.min() - 0.5, sites.max() + 0.5, color=palette.NO_DATA, linewidth=0, zorder=0)
    for cut in general:
        ax.axvline(cut, color=palette.INK, linestyle="--", linewidth=1)
    ax.set_title(f"{year or 'Undated'}" + "".join(f": {wording.number(cut)} mm" for cut in general))
    ax.set_ylim(0, 1.06 * max(bins.sum(axis=1), default=1))
    ax.yaxis.set_major_locator(MaxNLocator(4, integer=True))
