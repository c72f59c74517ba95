"""Sites against their own past, and the spread of their densities year by year."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Column, Figure, Finding, Heading, LeftOut, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.populations.figures import (
    box_key,
    draw_boxes,
    fish_name,
    latest_year,
    leading,
    panel_title,
)
from salmostat.report.draw import palette, style

CHAPTER = Chapter(
    title="Site by site",
    order=112,
    joins="trends",
    batch="site_populations",
    needs=("site_changes", "density_spread"),
    settings=("site_trends",),
)

_CHANGES = {
    "much_lower": ("Down over 50%", palette.DIVERGING[0]),
    "lower": ("Down 25 to 50%", palette.DIVERGING[1]),
    "similar": ("Within 25%", palette.NO_DATA),
    "higher": ("Up 25 to 50%", palette.DIVERGING[-2]),
    "much_higher": ("Up over 50%", palette.DIVERGING[-1]),
}
_MOST_REGIONS = 8


def write(results: Results) -> Iterator[Block]:
    spread = results["density_spread"].query("scale == 'national'")
    groups = leading(spread, spread["n"] * (spread["p95"] > 0))
    if spread["year"].nunique() < 2 or not groups:
        yield LeftOut("Sites over the years", "It needs fish densities from two or more years.")
        return
    yield Paragraph(
        "Every site counts equally here, and the sites fished may differ from year to year. These figures describe "
        "those sites; they are not estimates for whole rivers."
    )
    yield from _changes(results["site_changes"].query("change != 'absent'"), results.config.site_trends.recent_years)
    yield Heading("The spread of densities")
    name, rows = next(iter(groups.items()))
    last = rows[rows["year"] == latest_year(rows.set_index("year")["n"])].iloc[0]
    yield Finding(
        f"In {last['year']} the median density of {name} at {wording.count(last['n'], 'site')} was "
        f"{wording.number(100 * last['median'], 1)} {wording.PER_100}, and the middle half of them had "
        f"{wording.interval(100 * last['p25'], 100 * last['p75'], 1)}."
    )
    figure, axes = style.new_figure(len(groups), columns=2, height=2.2 if len(groups) > 1 else 2.8)
    for ax, (name, rows) in zip(axes, groups.items(), strict=True):
        draw_boxes(ax, rows, spread["year"], scale=100)
        ax.set_title(panel_title(name))
    figure.supylabel(f"Density {wording.PER_100}")
    yield Figure(
        "spread",
        figure,
        f"The spread of site densities in each year. {box_key(spread['year'])}",
        f"Box plots of the density of {wording.listed(groups)}, {wording.years(spread['year'])}.",
    )


def _changes(changes: pd.DataFrame, recent_years: int) -> Iterator[Block]:
    before = f"the {recent_years} years before" if recent_years > 1 else "the year before"
    if changes.empty:
        yield LeftOut("Each site's change", f"No site with fish was also fished in {before}.")
        return
    year = latest_year(changes.groupby("year")["site"].nunique())
    latest = changes[changes["year"] == year]
    groups = leading(latest, latest["recent_n"])
    for name, rows in list(groups.items())[:4]:
        down, up = (int(rows["change"].str.endswith(way).sum()) for way in ("lower", "higher"))
        yield Finding(
            f"In {year}, against each site's own mean for {before}, {name} were down by more than a quarter at "
            f"{wording.number(down)} of {wording.count(len(rows), 'site')} and up by more than a quarter at "
            f"{wording.number(up)}."
        )
    yield Heading(f"Each site in {year} against its recent mean")
    yield Figure(
        "changes",
        _change_bars(groups),
        f"Sites by their change in {year} from their own mean for {before}, with the number of sites in brackets. "
        "Sites with none of the fish in either period are left out. Small catches swing widely by chance alone.",
        f"Stacked bars of the share of sites that fell, held or rose, for {wording.listed(groups)}.",
    )
    shown = pd.concat(groups.values())
    shown = shown.assign(
        fish=list(map(fish_name, shown["species"], shown["lifestage"])), shift=shown["density"] - shown["recent_mean"]
    )
    columns = [
        Column("site", "Site"),
        Column("fish", "Fish", show=wording.capital),
        Column("density", f"In {year}", digits=1, scale=100),
        Column("recent_mean", "Recent mean", digits=1, scale=100),
        Column("recent_n", "Years in the mean"),
        Column("change_percent", "Change (%)", show=lambda value: wording.signed(value, 0)),
    ]
    caption = f"The largest falls and rises in density {wording.PER_100} in {year}."
    ends = shown.sort_values("shift", kind="stable")
    yield Table(ends if len(ends) <= 20 else pd.concat([ends[:10], ends[-10:]]), columns, caption, "site_changes")


def _change_bars(groups: dict[str, pd.DataFrame]) -> style.Figure:
    regions = sorted(pd.concat(groups.values())["region"].dropna().unique(), key=wording.natural)
    if 1 < len(regions) <= _MOST_REGIONS:
        panels = {
            name: {"All": rows} | {region: rows[rows["region"] == region] for region in regions}
            for name, rows in groups.items()
        }
    else:
        panels = {"": {wording.capital(name): rows for name, rows in groups.items()}}
    bars = len(next(iter(panels.values())))
    figure, axes = style.new_figure(len(panels), columns=2, height=style.rows_height(bars) + 0.3 * (len(panels) < 3))
    for ax, (name, parts) in zip(axes, panels.items(), strict=True):
        shares = pd.DataFrame([100 * rows["change"].value_counts(normalize=True) for rows in parts.values()])
        shares = shares.reindex(columns=list(_CHANGES)).fillna(0)
        lefts = shares.cumsum(axis=1) - shares
        for change, (_, colour) in _CHANGES.items():
            ax.barh(range(bars), shares[change].to_numpy(), left=lefts[change].to_numpy(), color=colour, height=0.75)
        style.name_rows(ax, [f"{wording.shortened(label, 22)} ({len(rows)})" for label, rows in parts.items()])
        ax.set(title=panel_title(name), xlim=(0, 100), xlabel="Share of sites (%)")
    style.legend(figure, dict(_CHANGES.values()))
    return figure
