"""Maps, means and summaries of site measurements, for the chapters that show them."""

from collections.abc import Iterator, Sequence
from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.ticker import MaxNLocator

from salmostat.core import wording
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Heading, LeftOut, Table
from salmostat.report.blocks.results import Results
from salmostat.report.draw import maps, palette, plots, style
from salmostat.report.draw.colour_classes import Classes, classes_of
from salmostat.report.draw.geography import BaseMap, base_map
from salmostat.survey.areas import MIN_SITES

MOST_SHOWN = 12
YEARS_SHOWN = 3
MOST_AREAS = 42


def with_unit(value: float, unit: str) -> str:
    """`0.25 mg/l`, `12%` or, for pH, the bare number."""
    return wording.number(value) + ("" if unit in ("", "pH") else unit if unit == "%" else f" {unit}")


def labelled(variables: pd.DataFrame) -> pd.DataFrame:
    """The variables with a `label` of name and unit."""
    units = (" (" + variables["unit"] + ")").mask(variables["unit"].isin(["", "pH"]), "")
    return variables.assign(label=variables["variable"] + units)


def most_measured(variables: pd.DataFrame) -> pd.DataFrame:
    return variables.sort_values(["sites", "variable"], ascending=[False, True], kind="stable")


def means_of(results: Results, variables: pd.DataFrame) -> pd.DataFrame | None:
    """The estimates of these variables over all that each year surveyed, if there are any."""
    means = results.get("measurement_estimates")
    if means is None:
        return None
    means = means[(means["frame"] == "surveyed") & means["variable"].isin(variables["variable"])]
    return means if len(means) else None


def weighting(means: pd.DataFrame) -> Iterator[Block]:
    if (means["basis"] == "indicative").any():
        years = wording.years(means.loc[means["basis"] == "indicative", "year"])
        yield Caution(
            f"No survey design covers {years}, so sites count equally. Those means describe the sites sampled, and "
            "are only indicative of the rivers as a whole."
        )


def extremes(results: Results, variables: pd.DataFrame) -> Table:
    """For each variable, the sites at its two ends in its latest year."""
    values = results["site_measurements"]
    values = values[values["year"] == values.groupby("variable")["year"].transform("max")]
    detected = values["below_detection"] < values["results"]
    values = values.assign(value=values["value"].where(detected)).sort_values(
        "value", na_position="first", kind="stable"
    )
    undetected = values["value"].isna().groupby(values["variable"]).sum()
    nowhere = undetected.map(lambda n: f"below detection at {wording.count(n, 'site')}")
    table = labelled(variables)
    for end, keep in (("low", "first"), ("high", "last")):
        rows = values.drop_duplicates("variable", keep=keep).set_index("variable")
        table[end] = table["variable"].map(rows["value"])
        table[f"{end}_site"] = table["variable"].map(rows["site"].where(rows["value"].notna(), nowhere))
    columns = [
        Column("label", "Variable"),
        Column("year", "Year"),
        Column("low", "Lowest"),
        Column("low_site", "Where"),
        Column("high", "Highest"),
        Column("high_site", "Where"),
    ]
    table["year"] = table["variable"].map(rows["year"])
    return Table(table, columns, "The lowest and the highest site means in the latest year.", "site_measurements")


def site_maps(results: Results, variables: pd.DataFrame, what: str) -> Iterator[Block]:
    """A map of each variable in the latest year in which it was measured."""
    values = results["site_measurements"].dropna(subset=["x", "y"])
    values = values[values["variable"].isin(variables["variable"])]
    base = base_map(results, values)
    if base is None or values.empty:
        yield LeftOut(f"Maps of {what}", "Give the sites coordinates, in `sites` or in `measurements`.")
        return
    values = values[values["year"] == values.groupby("variable")["year"].transform("max")]
    variables = variables[variables["variable"].isin(values["variable"])]
    for part, chosen in _even_parts(variables, 6 if base.aspect < 0.8 else 3):
        yield _map_figure(base, values[values["variable"].isin(chosen["variable"])], chosen, f"maps-{part}")


def _even_parts(variables: pd.DataFrame, most: int) -> Iterator[tuple[int, pd.DataFrame]]:
    """The variables shared evenly among numbered figures, so that the last is not left with one stretched panel."""
    for part, positions in enumerate(np.array_split(np.arange(len(variables)), -(-len(variables) // most)), 1):
        yield part, variables.iloc[positions]


def _map_figure(base: BaseMap, values: pd.DataFrame, variables: pd.DataFrame, name: str) -> Figure:
    figure, axes = maps.map_figure(base, [""] * len(variables), 2 if len(variables) == 4 else 3, tallest=2.6)
    size = 0.55 * maps.point_size(values.groupby("variable").size().max())
    undetected, several_years = False, values["year"].nunique() > 1
    for ax, variable, unit in zip(axes, variables["variable"], variables["unit"], strict=True):
        rows = values[values["variable"] == variable].sort_values("value", kind="stable")
        below = rows["below_detection"] == rows["results"]
        undetected |= below.any()
        classes = classes_of(rows.loc[~below, "value"], 5)
        maps.draw_points(
            ax, rows["x"], rows["y"], np.where(below, "#ffffff", classes.colours(rows["value"])), size=size
        )
        ax.set_title(wording.shortened(variable, 26) + f", {rows['year'].iloc[0]}" * several_years, size=7.5)
        _colour_key(ax, classes, unit)
    if undetected:
        style.legend(figure, {"Below detection": style.dot(palette.INK, hollow=True)})
    names, years = wording.listed(variables["variable"], MOST_SHOWN), wording.years(values["year"])
    return Figure(name, figure, f"Site means in {years}: {names}.", f"Maps of {names} at the sites sampled in {years}.")


def _colour_key(ax: Axes, classes: Classes, unit: str) -> None:
    n = len(classes.palette)
    scale = ScalarMappable(Normalize(0, n), ListedColormap(list(classes.palette)))
    key = ax.figure.colorbar(scale, cax=ax.inset_axes((1.03, 0.15, 0.045, 0.75)))
    if n > 1:
        key.set_ticks(range(1, n), labels=[f"{value:,.10g}" for value in classes.breaks], size=7)
    else:
        key.set_ticks([0.5], labels=classes.labels, size=7)
    key.set_label("" if unit == "pH" else wording.shortened(unit, 18), size=7)


def mean_blocks(results: Results, variables: pd.DataFrame, drawn: pd.DataFrame) -> Iterator[Block]:
    """A table of the overall means of `variables`, and figures of the regional means of those `drawn`."""
    means = means_of(results, variables)
    if means is None:
        return
    yield Heading("Means")
    yield from weighting(means)
    national = means[means["scale"] == "national"]
    years = sorted(national["year"].unique())[-YEARS_SHOWN:]
    table = labelled(variables)
    columns = [Column("label", "Variable")]
    for year in years:
        rows = national[national["year"] == year].set_index("variable")[["n", "mean", "lower", "upper"]]
        table = table.join(rows.add_prefix(f"{year}_"), on="variable")
        columns.append(Column(f"{year}_mean", str(year), between=(f"{year}_lower", f"{year}_upper")))
        columns.append(Column(f"{year}_n", "Sites"))
    caption = "Means over the whole survey area, with 90% intervals."
    if (national["basis"] == "design").any():
        caption += " In a designed survey each site counts for the length of river that it stands for."
    yield Table(table, columns, caption, "measurement_estimates")
    for scale in ("region", "stratum"):
        areas = means[(means["scale"] == scale) & means["variable"].isin(drawn["variable"])]
        areas = areas[areas["year"] == areas["year"].max()]
        if areas["name"].nunique() > 1:
            yield from _area_figures(areas, drawn[drawn["variable"].isin(areas["variable"])], scale)
            break


def _area_figures(means: pd.DataFrame, variables: pd.DataFrame, scale: str) -> Iterator[Block]:
    every = sorted(means["name"].unique(), key=wording.natural)
    names, year = every[:MOST_AREAS], means["year"].iloc[0]
    height = style.rows_height(len(names)) - 0.3
    a_figure = 3 * max(1, int(style.MAX_HEIGHT / height))
    for part, chosen in _even_parts(variables, a_figure):
        figure, axes = style.new_figure(len(chosen), 3, height, sharey=True)
        for ax, variable, unit in zip(axes, chosen["variable"], chosen["unit"], strict=True):
            _area_panel(ax, means[means["variable"] == variable], names)
            ax.set_title(fill(wording.shortened(variable, 40), 24), size=8)
            ax.set_xlabel("" if unit == "pH" else wording.shortened(unit, 24))
        cut = f" Only the first {len(names)} of {len(every)} are drawn." if len(every) > len(names) else ""
        named = wording.listed(chosen["variable"], MOST_SHOWN)
        caption = f"The mean in each {scale} in {year}, with 90% intervals: {named}.{cut}"
        alt = f"Means of {named} by {scale}."
        yield Figure(f"means-{part}", figure, caption, alt)


def _area_panel(ax: Axes, means: pd.DataFrame, names: Sequence[str]) -> None:
    plots.intervals(ax, np.arange(len(names)), means.set_index("name").reindex(names), across=True, size=3.6)
    ax.autoscale_view()
    style.name_rows(ax, names)
    ax.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    style.plain_ticks(ax.xaxis)


def regional_contrasts(results: Results, variables: pd.DataFrame) -> list[str]:
    """A sentence for each variable whose highest and lowest regions have intervals that do not meet, clearest first."""
    means = means_of(results, variables)
    if means is None:
        return []
    sentences: dict[str, float] = {}
    for variable, unit in zip(variables["variable"], variables["unit"], strict=True):
        rows = means[(means["scale"] == "region") & (means["variable"] == variable) & (means["n"] >= MIN_SITES)]
        rows = rows[rows["year"] == rows["year"].max()]
        if rows["clear"].any():
            high = rows[rows["clear"]].iloc[0]
            low = rows[rows["name"] == high["compared_with"]].iloc[0]
            text = (
                f"{variable} in {high['year']} was highest on average in {high['name']} "
                f"({with_unit(high['mean'], unit)}) and lowest in {low['name']} ({with_unit(low['mean'], unit)})."
            )
            sentences[text] = (high["lower"] - low["upper"]) / (high["upper"] - low["lower"])
    return sorted(sentences, key=lambda text: -sentences[text])
