"""The density at each site, and how it compares with the site's benchmark."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from salmostat.capture.densities import without_lone_zeros
from salmostat.core import wording
from salmostat.report.blocks import phrases
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Column, Figure, Finding, Heading, LeftOut, Paragraph, Table
from salmostat.report.blocks.juveniles import Fish, Juveniles, names_in
from salmostat.report.blocks.results import Results
from salmostat.report.draw import maps, palette, plots, style
from salmostat.report.draw.colour_classes import SHARE, Classes, classes_at, classes_of
from salmostat.report.draw.geography import BaseMap, base_map
from salmostat.report.draw.site_maps import draw_sites, site_key

CHAPTER = Chapter(
    title="Densities at each site",
    order=121,
    joins="classes",
    batch="sites",
    needs=("site_densities", "estimates", "site_weights"),
    uses=("boundaries", "network", "site_table"),
)

_MOST_NAMED_SITES = 40
_MOST_HISTORIES = 12
_HOW = {
    "removal": "A site's density is its catch, divided by the area fished and by the chance that a fish was caught on "
    "any pass. ",
    "mark_recapture": "Where fish were marked, the density comes from the share of the second catch that bore a mark. ",
    "timed": "At a timed visit, the density comes from the catch per minute, through a calibration. ",
}


def write(results: Results) -> Iterator[Block]:
    juveniles = Juveniles(results)
    if juveniles.samples.empty:
        return
    samples = without_lone_zeros(juveniles.samples)
    known = _without_paired_timed(samples.dropna(subset="density"))
    if known.empty:
        yield LeftOut(
            "Densities at each site",
            "A density needs an `area` and a capture probability or recaptures; for a timed visit, a calibration.",
        )
        yield Paragraph("No density could be worked out, so the table gives what was measured.")
        yield _table(_by_site(juveniles, samples), "at each visit")
        return
    if juveniles.designed:
        known, when = known[known["year"] == juveniles.years[-1]], f"in {juveniles.years[-1]}"
    else:
        one_year = known["year"].nunique() == 1
        latest = "given a density" if samples["year"].max() > known["year"].max() else "fished"
        when = f"in {known['year'].max()}" if one_year else f"when last {latest}"
    rows = known.drop_duplicates(["site", "species", "lifestage"], keep="last")
    few = rows["site"].nunique() <= _MOST_NAMED_SITES
    lacking = samples[samples["density"].isna()]
    yield from _findings(juveniles, rows, lacking, when)
    methods = set(known["method"])
    yield Paragraph(
        "".join(text for method, text in _HOW.items() if method in methods)
        + "One site says little about a river, because fish are patchy."
        + (
            f" Sites were last fished between {rows['year'].min()} and {rows['year'].max()}, so the maps mix years."
            if rows["year"].nunique() > 1 and not few
            else ""
        )
    )
    base = base_map(results, rows) if rows["x"].notna().any() else None
    for species in juveniles.species:
        stages, own = juveniles.stages(species), rows[rows["species"] == species]
        if own.empty:
            continue
        yield from (
            [Heading(wording.capital(species))] if len(juveniles.species) > 1 and (few or base is not None) else []
        )
        if few:
            yield _site_figure(species, stages, own, when)
            yield from _histories(species, stages, known[known["species"] == species])
        if base is not None:
            yield from _maps(
                results, base, species, stages, own.dropna(subset=["x", "y"]), when, species == juveniles.species[0]
            )
    yield from ([Heading("The values")] if len(juveniles.species) > 1 and (few or base is not None) else [])
    if few:
        yield _table(_by_site(juveniles, samples), "at each visit")
    else:
        highest = juveniles.ordered(rows.sort_values("density", ascending=False))
        yield replace(_table(highest, f"at each site {when}, the highest first"), brief=True)
        lacking = lacking[lacking["species"].isin(juveniles.species)]
        yield replace(_table(_by_site(juveniles, lacking), "at the visits with no density"), brief=True)


def _without_paired_timed(rows: pd.DataFrame) -> pd.DataFrame:
    """Less the timed samples of a day on which another method gave the site a density."""
    timed = rows["method"] == "timed"
    day = [rows[name] for name in ("site", "year", "date", "species", "lifestage")]
    return rows[~timed | timed.groupby(day, dropna=False).transform("all")]


def _findings(juveniles: Juveniles, rows: pd.DataFrame, lacking: pd.DataFrame, when: str) -> Iterator[Finding]:
    for fish in juveniles.fish[:4]:
        own = fish.rows(rows)
        present, compared = own[own["count"] > 0], own.dropna(subset="benchmark")
        others = fish.rows(lacking[lacking["year"].isin(rows["year"])])
        unmeasured = others.loc[(others["count"] > 0) & ~others["site"].isin(own["site"]), "site"].nunique()
        if own.empty or (present.empty and unmeasured):
            continue
        if present.empty:
            where = "" if others.empty else f" at the {wording.count(len(own), 'site')} with a density"
            yield Finding(f"No {fish} were caught{where} {when}.")
            continue
        best = own.loc[own["density"].idxmax()]
        year = f" in {best['year']}" if own["year"].nunique() > 1 and pd.notna(best["year"]) else ""
        text = (
            f"{wording.capital(str(fish))} were caught at {len(present) + unmeasured:,} of "
            f"{wording.count(len(own) + unmeasured, 'site')} {when}"
        )
        if own["year"].nunique() > 1:
            text += f" (between {own['year'].min()} and {own['year'].max()})"
        if len(compared):
            among = "" if len(compared) == len(own) + unmeasured else " of those that can be compared with it"
            above = int((compared["difference"] > 0).sum())
            text += (
                f", and were above the {phrases.benchmark_noun(compared)} at {wording.count(above, 'site')}"
                f" ({wording.percent(above / len(compared))}{among})"
            )
        text += (
            f". The highest density was {phrases.density(best['density'])} {wording.PER_100}{year}, "
            f"at {'site ' if best['site'].isdigit() else ''}{best['site']}."
        )
        if unmeasured:
            text += f" {wording.count(unmeasured, 'site')} had these fish but no density."
        yield Finding(text)


def _site_key(rows: pd.DataFrame, across: bool) -> dict[str, object]:
    return {"Density and 90% interval": plots.mean_sign()} | plots.benchmark_key(rows, across)


def _site_figure(species: str, stages: Sequence[Fish], rows: pd.DataFrame, when: str) -> Figure:
    sites, cut = names_in(rows, "site"), False
    figure, axes = style.new_figure(len(stages), height=style.rows_height(len(sites)) + 0.2, sharey=True)
    for ax, fish in zip(axes, stages, strict=True):
        shown = fish.rows(rows).set_index("site").reindex(sites).rename(columns={"density": "mean"})
        plots.intervals(ax, range(len(sites)), shown, across=True)
        plots.benchmarks(ax, range(len(sites)), shown, across=True)
        style.name_rows(ax, sites)
        cut |= plots.density_axis(ax, shown, across=True)
        ax.set(title=fish.title, xlabel=plots.DENSITY)
    style.legend(figure, _site_key(rows, across=True))
    subject = f"density of {species} at each site {when}"
    alt = f"Dot plot of the {subject}. A table has the values."
    return Figure(f"sites {species}", figure, f"The {subject}." + (f" {plots.CUT_LINES}" if cut else ""), alt)


def _histories(species: str, stages: Sequence[Fish], rows: pd.DataFrame) -> Iterator[Figure]:
    rows = rows.dropna(subset="year").rename(columns={"density": "mean"})
    sites = names_in(rows[rows.groupby("site")["year"].transform("nunique") > 1], "site")
    if not 0 < len(sites) <= _MOST_HISTORIES:
        return
    figure, axes = style.new_figure(len(sites), height=1.5 + 0.6 / -(-len(sites) // 3))
    cut = False
    for ax, site in zip(axes, sites, strict=True):
        own = rows[rows["site"] == site]
        cut |= plots.stage_histories(ax, own, stages, sorted(rows["year"].unique()))
        ax.set_title(wording.shortened(site, 28))
    figure.supylabel(plots.DENSITY)
    style.legend(figure, plots.stage_key(stages))
    subject = f"density of {species} over the years at each revisited site"
    caption = f"The {subject}, with 90% intervals. Each panel has its own scale." + (
        f" {plots.CUT_LINES}" if cut else ""
    )
    yield Figure(f"histories {species}", figure, caption, f"Charts of the {subject}.")


def _maps(
    results: Results, base: BaseMap, species: str, stages: Sequence[Fish], rows: pd.DataFrame, when: str, leading: bool
) -> Iterator[Figure]:
    if rows.empty:
        return

    def drawn(values: pd.Series, classes: Classes, title: str, zeros: bool, named: bool = False) -> style.Figure:
        figure, axes = maps.map_figure(base, [fish.title for fish in stages], len(stages), tallest=3.3)
        for ax, fish in zip(axes, stages, strict=True):
            own = fish.rows(rows.assign(value=values)).dropna(subset="value")
            draw_sites(ax, own, classes.colours(own["value"]), (own["count"] == 0) & zeros)
        if named:
            maps.name_places(axes[0], base, results, rows)
        style.legend(figure, site_key(classes, zeros), title)
        return figure

    classes = classes_of(rows.loc[rows["count"] > 0, "density"])
    subject = f"density of {species} at each site {when}"
    alt = f"Maps of the {subject}, from {phrases.density(rows['density'].min())} to "
    alt += f"{phrases.density(rows['density'].max())} {wording.PER_100}."
    yield Figure(
        f"map {species}", drawn(rows["density"], classes, plots.DENSITY, True, leading), f"The {subject}.", alt
    )
    # Against a benchmark that is the same everywhere, these maps would only repeat the first.
    if rows["benchmark"].round(6).groupby(rows["lifestage"]).nunique().max() < 2 and phrases.is_fitted(rows):
        return
    if rows["difference"].isna().all():
        return
    benchmark = phrases.benchmark_noun(rows)
    share = drawn(100 + rows["difference_percent"], SHARE, f"Density as a percentage of the {benchmark}", True)
    caption = f"The {subject}, as a percentage of the site's {benchmark}. Blue sites are at or above it."
    above = wording.percent((rows["difference"].dropna() > 0).mean())
    yield Figure(f"share {species}", share, caption, f"Maps of sites against the {benchmark}; {above} are above it.")
    if leading:
        step = float(f"{max(np.nanmedian(rows['difference'].abs()), 0.1):.1g}")
        classes = classes_at([-3 * step, -step, 0, step, 3 * step], palette.DIVERGING)
        gap = drawn(rows["difference"], classes, f"Density less the {benchmark}, in fish {wording.PER_100}", False)
        caption = f"The {subject}, less its {benchmark}. This shows where the most fish are missing."
        yield Figure(f"difference {species}", gap, caption, f"Maps of each site's difference from the {benchmark}.")


def _by_site(juveniles: Juveniles, rows: pd.DataFrame) -> pd.DataFrame:
    """Each site's visits together, the latest first."""
    table = juveniles.ordered(rows).sort_values(["year", "date", "visit"], ascending=False, kind="stable")
    place = {site: index for index, site in enumerate(names_in(rows, "site"))}
    return table.sort_values("site", key=lambda sites: sites.map(place), kind="stable")


def _measured_columns(rows: pd.DataFrame) -> Iterator[Column]:
    """How the fish were caught, and the figures that stand in for a density where there is none."""
    if (rows["method"] != "removal").any():
        yield Column("method", "Method", show=lambda method: wording.capital(method.replace("_", "-")))
    if (rows["method"] == "removal").any():
        yield Column("passes", "Passes")
    yield Column("count", "Caught")
    if rows["p_cum"].notna().any():
        yield Column("p_cum", "Share caught", show=wording.percent)
    if rows["per_minute"].notna().any():
        yield Column("per_minute", "Per minute", 2)
    others = rows[rows["density"].isna()]
    if others["abundance"].gt(0).any():
        yield Column("abundance", "Fish at the site (90% interval)", 0, between=("abundance_lower", "abundance_upper"))
    if others["per_100m"].gt(0).any():
        yield Column("per_100m", "Per 100 m", show=phrases.density)


def _table(rows: pd.DataFrame, where: str) -> Table:
    columns = [Column("site", "Site"), Column("date", "Date") if rows["date"].notna().any() else Column("year", "Year")]
    columns += [Column("fish", "Fish"), *_measured_columns(rows)]
    if rows["density"].isna().all():
        return Table(rows, columns, f"Catches {where}.", "site_densities")
    columns += [Column("density", "Density (90% interval)", show=phrases.density, between=("lower", "upper"))]
    if rows["benchmark"].notna().any():
        columns += [Column("benchmark", wording.capital(phrases.benchmark_noun(rows)), show=phrases.density)]
    return Table(rows, columns, f"Catches and densities {where}, in fish {wording.PER_100}.", "site_densities")
