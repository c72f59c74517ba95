"""Rainfall and river flow in the survey season."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from salmostat.core import wording
from salmostat.environment.season import CATEGORIES, MONTHS, WHOLE_SEASON, season_months
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, Heading, LeftOut, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.report.draw import maps, palette, style
from salmostat.report.draw.geography import base_map

CHAPTER = Chapter(
    title="Rainfall and river flow",
    order=530,
    batch="weather",
    needs=("season_ranks",),
    uses=("estimates", "boundaries", "network"),
    settings=("season",),
)

COLOURS = dict(zip(CATEGORIES, [*palette.DIVERGING[:3], "#e0e0dc", *palette.DIVERGING[3:]], strict=True))
NAMES = {"rainfall": "rainfall", "flow": "river flow"}
MOST_STATIONS = 40
YEARS_SHOWN = 3


def write(results: Results) -> Iterator[Block]:
    ranks = results["season_ranks"].dropna(subset="rank")
    if ranks.empty:
        why = "A station needs ten complete seasons in the baseline. Give a longer record, or set `season.baseline`."
        yield LeftOut("Rainfall and river flow", why)
        return
    season = results.config.season
    months = [MONTHS[month - 1] for month in season_months(season.first_month, season.last_month)]
    span = months[0] if len(months) == 1 else f"{months[0]} to {months[-1]}"
    baseline = f"{ranks['baseline_from'].iloc[0]} to {ranks['baseline_to'].iloc[0]}"
    yield Paragraph(
        f"Flow affects where young fish are and how easily they are caught. Each station's {span} is ranked among the "
        f"same months of {baseline}. The class names follow the Environment Agency's water situation reports, "
        "but the limits are our own: normal is the middle 44% of those years, and exceptional the outer 5% at each end."
    )
    estimates = results.get("estimates")
    surveys = [] if estimates is None else sorted(estimates["year"].unique())[-YEARS_SHOWN:]
    for variable, name in NAMES.items():
        rows = ranks[ranks["variable"] == variable]
        if rows.empty:
            continue
        yield Heading(wording.capital(name))
        recorded = sorted(rows["year"].unique())
        if lacking := [year for year in surveys if year not in recorded]:
            yield Caution(f"There is no {name} to rank for the survey of {wording.years(lacking)}.")
        years = [year for year in surveys if year in recorded] or recorded[-YEARS_SHOWN:]
        rows = rows[rows["year"].isin(years)]
        whole = rows[rows["period"] == WHOLE_SEASON]
        latest = whole[whole["year"] == whole["year"].max()]
        if len(latest):
            yield _finding(latest, name, span, baseline, headline=estimates is None)
        yield _grid(rows, months, name, baseline)
        yield from _map(results, rows[rows["year"] == years[-1]], months, name)
        if len(latest):
            yield _table(latest, variable, span)


def _finding(rows: pd.DataFrame, name: str, span: str, baseline: str, headline: bool) -> Finding:
    start = f"In {span} {rows['year'].iloc[0]}, {name}"
    least, most = (wording.percent(rows["percent_of_baseline"].agg(end) / 100) for end in ("min", "max"))
    if len(rows) == 1:
        row = rows.iloc[0]
        return Finding(f"{start} at {row['station']} was {row['category']}: {most} of its {baseline} mean.", headline)
    bands = {"below normal": CATEGORIES[:3], "normal": CATEGORIES[3:4], "above normal": CATEGORIES[4:]}
    counts = {band: n for band, within in bands.items() if (n := rows["category"].isin(within).sum())}
    if len(counts) == 1:
        where = f"{next(iter(counts))} at {'both' if len(rows) == 2 else f'all {len(rows)}'} stations"
    else:
        where = f"{wording.listed(f'{band} at {n}' for band, n in counts.items())} of the {len(rows)} stations"
    return Finding(f"{start} was {where}, ranging from {least} to {most} of the {baseline} mean.", headline)


def _grid(rows: pd.DataFrame, months: list[str], name: str, baseline: str) -> Figure:
    every = sorted(rows["station"].unique(), key=wording.natural)
    stations, years = every[:MOST_STATIONS], sorted(rows["year"].unique())
    periods = [*months, WHOLE_SEASON] if len(months) > 1 else months
    # Long seasons leave room for the latest years only.
    years = years[-max(1, 16 // len(periods)) :]
    figure, axes = style.new_figure(len(years), height=style.rows_height(len(stations)) + 0.3, sharey=True)
    for ax, year in zip(axes, years, strict=True):
        _grid_panel(ax, rows[rows["year"] == year], stations, periods)
        ax.set_title(str(year))
    style.legend(figure, {wording.capital(category): colour for category, colour in COLOURS.items()})
    caption = (
        f"{wording.capital(name)} as a percentage of the mean for {baseline}, coloured by its rank in those years."
    )
    if len(every) > len(stations):
        caption += f" Only the first {len(stations)} of {len(every)} stations are drawn."
    alt = f"A grid of monthly {name} at {wording.count(len(stations), 'station')} in {wording.years(years)}."
    return Figure(f"{name}-ranks", figure, caption, alt)


def _grid_panel(ax: Axes, rows: pd.DataFrame, stations: list[str], periods: list[str]) -> None:
    cells = rows.set_index(["station", "period"]).reindex(pd.MultiIndex.from_product([stations, periods]))
    shape = (len(stations), len(periods))
    bands = cells["category"].map({name: i for i, name in enumerate(CATEGORIES)}).to_numpy(float).reshape(shape)
    percent = cells["percent_of_baseline"].to_numpy(float).reshape(shape)
    x, y = np.arange(shape[1] + 1) - 0.5, np.arange(shape[0] + 1) - 0.5
    colours = ListedColormap(list(COLOURS.values()))
    ax.pcolormesh(x, y, bands, cmap=colours, vmin=-0.5, vmax=len(COLOURS) - 0.5, edgecolors="white", linewidth=0.6)
    for (row, column), value in np.ndenumerate(percent):
        ink = "white" if bands[row, column] in (0, len(COLOURS) - 1) else palette.INK
        ax.text(column, row, wording.number(value, 0), ha="center", va="center", size=6.5, color=ink, in_layout=False)
    style.name_rows(ax, stations)
    ax.set_xticks(range(len(periods)), ["All" if period == WHOLE_SEASON else period[:3] for period in periods])
    ax.tick_params(length=0)
    ax.grid(visible=False)
    ax.spines[:].set_visible(False)


def _map(results: Results, rows: pd.DataFrame, months: list[str], name: str) -> Iterator[Block]:
    placed = rows.dropna(subset=["x", "y"])
    if placed["station"].nunique() < 2 or (base := base_map(results, placed)) is None:
        return
    figure, axes = maps.map_figure(base, months, 4 if len(months) > 3 else None)
    size = min(60, 1.5 * maps.point_size(placed["station"].nunique()))
    for ax, month in zip(axes, months, strict=True):
        points = placed[placed["period"] == month]
        maps.draw_points(ax, points["x"], points["y"], points["category"].map(COLOURS), size=size)
    style.legend(figure, {wording.capital(category): colour for category, colour in COLOURS.items()})
    year = placed["year"].iloc[0]
    alt = f"Maps of the rank of {name} at each station in each month of the {year} season."
    yield Figure(f"{name}-map", figure, f"{wording.capital(name)} in each month of the {year} season.", alt)


def _table(rows: pd.DataFrame, variable: str, span: str) -> Table:
    columns = [
        Column("station", "Station"),
        Column("value", "Total (mm)" if variable == "rainfall" else "Mean (m³/s)"),
        Column("baseline_mean", "Baseline mean"),
        Column("percent_of_baseline", "% of baseline", digits=0),
        Column("rank", "Rank (1 is lowest)"),
        Column("out_of", "Out of"),
        Column("category", "Class", show=wording.capital),
    ]
    caption = f"{wording.capital(NAMES[variable])} in {span} {rows['year'].iloc[0]}, lowest rank first."
    return Table(rows.sort_values("percentile", kind="stable"), columns, caption, "season_ranks")
