"""A short sheet for each region, for its local managers."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from salmostat.core import wording
from salmostat.report.blocks import phrases
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, KeyFigure, Table
from salmostat.report.blocks.juveniles import Fish, Juveniles, names_in, noun, side_by_side
from salmostat.report.blocks.results import Results
from salmostat.report.draw import maps, plots, style
from salmostat.report.draw.colour_classes import SHARE, classes_of
from salmostat.report.draw.geography import BaseMap, areas, base_of, main_rivers, real_crs
from salmostat.report.draw.site_maps import draw_sites, site_key
from salmostat.survey.areas import MIN_SITES

_MOST_ROWS = 12
_MOST_SITES = 20
_MOST_RIVERS = 1500
# Every region has a sheet. Other areas stand in for regions only while they are this few.
_MOST_STAND_INS = 60


def region_sheets(results: Results) -> Iterator[tuple[str, Iterator[Block]]]:
    """Each region's name and blocks. A project with no regions has sheets for its strata or other areas."""
    juveniles = Juveniles(results)
    scale = "region" if (juveniles.surveyed["scale"] == "region").any() else next(iter(juveniles.scales), "")
    estimates = juveniles.surveyed[juveniles.surveyed["scale"] == scale]
    if estimates.empty or (scale != "region" and estimates["name"].nunique() > _MOST_STAND_INS):
        return
    sheets = _Sheets(juveniles, scale)
    for name in names_in(estimates):
        yield name, sheets.blocks(name, estimates[estimates["name"] == name])


class _Sheets:
    """What every sheet draws on, worked out once."""

    def __init__(self, juveniles: Juveniles, scale: str) -> None:
        self.juveniles, self.scale = juveniles, scale
        self.standing = juveniles.standing(scale)
        self.grades = juveniles.standing(scale, juveniles.results["grades"])
        self.changes = phrases.latest_changes(juveniles, scale)
        self.outlines = areas(juveniles.results, scale)
        self.network = juveniles.results.get("network")
        self.rivers = shapely.STRtree([] if self.network is None else self.network["geometry"])

    def blocks(self, name: str, estimates: pd.DataFrame) -> Iterator[Block]:
        juveniles = self.juveniles
        standing = self.standing[self.standing["name"] == name]
        if standing.empty:
            yield Finding(f"This {noun(self.scale)} was not in the {juveniles.year} survey.")
        else:
            yield from self._findings(name, standing)
        if limits := ([phrases.INDICATIVE] if not juveniles.designed else []) + (
            [phrases.FITTED] if phrases.is_fitted(estimates) else []
        ):
            yield Caution(" ".join(limits))
        sites = self._sites(name, standing["year"].max() if len(standing) else -1)
        yield from self._map(name, sites.dropna(subset=["x", "y"]))
        yield from self._history(name)
        yield self._estimates(estimates, standing)
        yield from self._site_table(sites)

    def _sites(self, name: str, year: int) -> pd.DataFrame:
        """The leading species at each site's last visit of the year."""
        samples = self.juveniles.samples
        chosen = (samples["year"] == year) & (samples["species"] == self.juveniles.species[0])
        chosen &= samples[self.scale] == name if self.scale in samples else False
        return samples[chosen].dropna(subset="density").drop_duplicates(["site", "lifestage"], keep="last")

    def _site_table(self, rows: pd.DataFrame) -> Iterator[Table]:
        stages = self.juveniles.stages(self.juveniles.species[0])
        table = side_by_side(
            rows.assign(share=rows["density"] / rows["benchmark"].where(rows["benchmark"] > 0)), "site", stages
        )
        columns, ranks = [Column("site", "Site"), Column("date", "Date")], []
        for index, fish in enumerate(stages):
            own = fish.rows(rows)
            columns.append(Column(f"density {index}", wording.capital(str(fish)), show=phrases.density))
            if own["difference_percent"].notna().any():
                columns.append(Column(f"share {index}", f"% of {phrases.benchmark_noun(own)}", show=wording.percent))
            ranks.append(columns[-1].name)
        which = "The sites" if len(table) <= _MOST_SITES else f"The {_MOST_SITES} poorest of the {len(table):,} sites"
        order = "the furthest below the benchmark first" if ranks[0].startswith("share") else "the lowest first"
        caption = f"{which}, in fish {wording.PER_100}, with {order}, going by {self.juveniles.fish[0]}."
        yield Table(table.sort_values(ranks).head(_MOST_SITES), columns, caption)

    def _estimates(self, estimates: pd.DataFrame, standing: pd.DataFrame) -> Table:
        juveniles = self.juveniles
        years = sorted(estimates["year"].unique())
        shown = estimates[estimates["species"].isin(juveniles.species[:2])]
        recent = years[-max(1, _MOST_ROWS // max(1, len(shown.drop_duplicates(["species", "lifestage"])))) :]
        if len(standing):
            recent = [*recent, standing["year"].iloc[0]]
        rows = juveniles.ordered(shown[shown["year"].isin(recent)].sort_values("year", ascending=False))
        columns = [Column("fish", "Fish"), Column("year", "Year"), *phrases.estimate_columns(rows)]
        caption = f"{wording.capital(phrases.mean_noun(juveniles))} as surveyed" + phrases.estimate_notes(rows)
        if rows["grade"].notna().any():
            caption += f" Grades run {phrases.grade_range(rows)}."
        caption += " The total interval allows also for capture probability."
        return Table(phrases.with_marks(rows), columns, caption, "estimates")

    def _findings(self, name: str, standing: pd.DataFrame) -> Iterator[Block]:
        juveniles, year = self.juveniles, standing["year"].iloc[0]
        grades = self.grades[self.grades["name"] == name]
        for row in grades.dropna(subset="overall").head(1).itertuples():
            yield KeyFigure(f"Grade {row.overall}", f"{row.species} overall: {phrases.grade_label(row, juveniles)}")
        lead = standing[standing["species"] == juveniles.species[0]].head(2)
        for row in lead.itertuples():
            yield KeyFigure(phrases.density(row.mean), f"{Fish(row.species, row.lifestage)} {wording.PER_100}")
        sites = standing["n"].max()
        yield KeyFigure(wording.number(sites), f"{'site' if sites == 1 else 'sites'} in {year}")
        for row in grades.head(2).itertuples():
            yield Finding(f"In {year}, {phrases.grade_sentence(row, juveniles)}")
        if sites < MIN_SITES:
            yield Finding("A grade needs at least five sites, so none is given.")
        for row in lead.itertuples():
            chance = f" The chance that the true mean is above it is {wording.chance(row.p_above_benchmark)}."
            yield Finding(
                f"{wording.capital(phrases.mean_sentence(row))}."
                + chance * int(row.p_above_benchmark >= 0 and row.mean > 0)
            )
        changes = self.changes[(self.changes["name"] == name) & (self.changes["species"] == juveniles.species[0])]
        if len(changes):
            yield Finding(phrases.change_sentence(changes.head(3)))

    def _map(self, name: str, rows: pd.DataFrame) -> Iterator[Figure]:
        if rows.empty:
            return
        stages, year = self.juveniles.stages(self.juveniles.species[0]), rows["year"].iloc[0]
        base = self._base(name, rows)
        figure, axes = maps.map_figure(base, [fish.title for fish in stages], len(stages), tallest=2.5, locator=True)
        if rows["difference_percent"].notna().all():
            title = f"Density as a percentage of the {phrases.benchmark_noun(rows)}"
            rows, classes = rows.assign(value=100 + rows["difference_percent"]), SHARE
        else:
            title = plots.DENSITY
            rows, classes = rows.assign(value=rows["density"]), classes_of(rows.loc[rows["count"] > 0, "density"])
        for ax, fish in zip(axes, stages, strict=True):
            own = fish.rows(rows)
            draw_sites(ax, own, classes.colours(own["value"]), own["count"] == 0)
        maps.name_places(axes[0], base, self.juveniles.results, rows, scale="")
        style.legend(figure, site_key(classes), title)
        yield Figure("map", figure, f"The sites fished in {year}.", f"Map of the sites in {name}. {title}.")

    def _base(self, name: str, sites: pd.DataFrame) -> BaseMap:
        outline = self.outlines.get(name)
        land = [] if outline is None or outline.is_empty else [outline]
        base = base_of(real_crs(self.juveniles.results.config), sites[["x", "y"]].to_numpy(dtype=float), land)
        outline = land[0] if land else shapely.box(*base.bounds)
        if self.network is None:
            return base
        inside = self.network.iloc[np.sort(self.rivers.query(outline, "intersects"))]
        return replace(base, rivers=main_rivers(inside, _MOST_RIVERS))

    def _history(self, name: str) -> Iterator[Figure]:
        juveniles, stages = self.juveniles, self.juveniles.stages(self.juveniles.species[0])
        rows = juveniles.over_time(self.scale)
        rows = rows[(rows["name"] == name) & (rows["species"] == stages[0].species)]
        years = sorted(map(int, rows["year"].unique()))
        if len(years) < 2:
            return
        figure, axes = style.new_figure(len(stages), height=1.75)
        cut = False
        for ax, fish in zip(axes, stages, strict=True):
            cut |= plots.history(ax, fish.rows(rows), years, 12 // len(stages))
            ax.set_title(fish.title)
        axes[0].set_ylabel(plots.DENSITY)
        style.legend(figure, plots.interval_key(rows))
        subject = f"{phrases.mean_noun(juveniles)} in each year" + (
            ", on the rivers common to all" if juveniles.has_common_frame else ""
        )
        yield Figure(
            "history",
            figure,
            f"The {subject}.{phrases.partial_years(rows)}" + (f" {plots.CUT_LINES}" if cut else ""),
            f"Charts of the {subject}.",
        )
