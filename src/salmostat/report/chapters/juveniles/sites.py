"""Where and when the fishing was done."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Column, Figure, Finding, LeftOut, Paragraph, Table
from salmostat.report.blocks.juveniles import Juveniles, names_in, noun
from salmostat.report.blocks.results import Results
from salmostat.report.draw import maps, palette, style
from salmostat.report.draw.geography import base_map, outlines
from salmostat.report.draw.grade_plots import SKETCHED

CHAPTER = Chapter(
    title="Sites and visits",
    order=710,
    batch="sites",
    needs=("site_densities", "estimates", "site_weights"),
    uses=("boundaries", "network", "site_table"),
)

_MOST_YEARS_IN_A_TABLE = 6
_METHODS = {"removal": "by removal", "mark_recapture": "by mark-recapture", "timed": "timed", "count": "a plain count"}


def write(results: Results) -> Iterator[Block]:
    juveniles = Juveniles(results)
    if juveniles.samples.empty:
        yield LeftOut("Juvenile results", "No row of `catches` could be used. The problems say why.")
        return
    samples = juveniles.samples
    visits = samples.assign(fish=samples.groupby("visit")["count"].transform("sum")).drop_duplicates("visit")
    visits["repeated"] = (visits["passes"] > 1) & (visits["method"] == "removal")
    counted = results["site_weights"]
    yield from _findings(juveniles, visits, counted)
    if samples["p_cum"].notna().any():
        yield Paragraph(
            "Fish were caught by electrofishing. Where a site was fished more than once on the same visit, the fall in "
            "the catch from pass to pass shows what share of the fish is missed, and removal counts are corrected for "
            "that."
        )
    yield from _site_map(juveniles, visits, counted)
    if visits["year"].nunique() > _MOST_YEARS_IN_A_TABLE:
        yield _effort_figure(visits)
    else:
        yield _effort_table(visits, "year", "Year")
    if visits["region"].nunique() > 1:
        yield _effort_table(visits, "region", "Region")


def _findings(juveniles: Juveniles, visits: pd.DataFrame, counted: pd.DataFrame) -> Iterator[Finding]:
    period = wording.years(visits["year"])
    period = period and (f" from {period}" if " to " in period else f" in {period}")
    record = (
        f"The record holds {wording.count(len(visits), 'visit')} to "
        f"{wording.count(visits['site'].nunique(), 'site')}{period}, "
        f"with {wording.number(visits['fish'].sum())} fish caught."
    )
    if juveniles.designed:
        latest = counted[counted["year"] == juveniles.years[-1]]
        strata = latest["stratum"].nunique()
        survey = f"{wording.count(len(latest), 'site')} in {strata} {noun('stratum', strata)}"
        record = f"The {juveniles.years[-1]} survey fished {survey}, drawn by a statistical design. {record}"
    elif juveniles.years:
        record += " The sites were not drawn by a survey design, so all means, and any grades, are indicative."
    yield Finding(record)
    yield from _method_findings(visits)
    # An empty site has a density with no area, and a timed visit needs none.
    no_area = visits["area"].isna() & (visits["fish"] > 0) & visits["method"].isin(["removal", "mark_recapture"])
    gaps = {
        "fish but no area, and so no density": no_area.sum(),
        "no date": visits["year"].isna().sum(),
        "no coordinates": visits["x"].isna().sum() if visits["x"].notna().any() else 0,
    }
    if lacking := [f"{wording.count(n, 'visit has', 'visits have')} {what}" for what, n in gaps.items() if n]:
        # The summary must not let a count of visits pass for the number behind the means.
        yield Finding(f"{'; '.join(lacking)}.")


def _method_findings(visits: pd.DataFrame) -> Iterator[Finding]:
    methods, removal = visits["method"].value_counts(), visits[visits["method"] == "removal"]
    if len(methods) > 1:
        parts = [f"{n:,} {_METHODS[method]}" for method, n in methods.items()]
        yield Finding(f"The visits were fished in different ways: {wording.listed(parts)}.")
    elif removal.empty:
        yield Finding(f"Every visit was {_METHODS[methods.index[0]]}.")
    if len(removal):
        visit, share = "visit" if len(methods) == 1 else "removal visit", removal["repeated"].mean()
        which = f"Every {visit}" if share == 1 else f"{wording.percent(share)} of {visit}s" if share else f"No {visit}"
        yield Finding(f"{which} had two or more passes.")


def _site_map(juveniles: Juveniles, visits: pd.DataFrame, counted: pd.DataFrame) -> Iterator[Block]:
    sites = visits.dropna(subset=["x", "y"]).drop_duplicates("site", keep="last")
    base = base_map(juveniles.results, sites)
    if base is None or sites.empty:
        return
    last = sites["year"].max()
    if juveniles.designed:
        recent = sites["site"].isin(counted.loc[counted["year"] == juveniles.years[-1], "site"])
        labels = (f"In the {juveniles.years[-1]} survey", "Other sites")
    else:
        since = last - 9 if sites["year"].nunique() > 20 else last - 2 if sites["year"].nunique() > 5 else last
        recent = (sites["year"] >= since).fillna(False).astype(bool) | sites["year"].isna().all()
        labels = (
            "Sites" if pd.isna(last) else f"Fished in {last}" if since == last else f"Fished since {since}",
            "Earlier",
        )
    figure, [ax] = maps.map_figure(base, tallest=3.7, locator=True)
    shapes, sketched = outlines(juveniles.results, "region", sites)
    # A sketch would only contradict the real borders that run through it.
    outlined = len(shapes) > 1 and not (sketched and base.has_borders_in(shapes))
    if outlined:
        maps.draw_areas(ax, shapes, "#e9e7dc" if sketched else "none", outline=palette.MUTED)
    maps.name_places(ax, base, juveniles.results, sites)
    size, signs = maps.point_size(len(sites)), {}
    for label, rows, colour in ((labels[1], sites[~recent], "#c3c9cf"), (labels[0], sites[recent], palette.BLUE)):
        if len(rows):
            maps.draw_points(ax, rows["x"], rows["y"], colour, size=size)
            signs[f"{label} ({len(rows):,})"] = maps.point_sign(colour)
    style.legend(figure, dict(reversed(signs.items())))
    caption = "The sites fished." + (f" {SKETCHED}" if sketched and outlined else "")
    yield Figure("map", figure, caption, f"Map of {wording.count(len(sites), 'site')}: {'; '.join(reversed(signs))}.")


def _effort_figure(visits: pd.DataFrame) -> Figure:
    yearly = visits.groupby("year")["repeated"].agg(["size", "sum"])
    years = yearly.index.to_numpy(dtype=int)
    figure, [ax] = style.new_figure(height=2.3)
    ax.bar(years, yearly["sum"], color=palette.BLUE)
    ax.bar(years, yearly["size"] - yearly["sum"], bottom=yearly["sum"], color=palette.ORANGE)
    style.year_axis(ax, list(years), 10)
    ax.set(ylabel="Visits", ylim=(0, 1.05 * yearly["size"].max()))
    ax.locator_params(axis="y", integer=True)
    style.plain_ticks(ax.yaxis)
    other = "One pass" if (visits["method"] == "removal").all() else "One pass, or another method"
    style.legend(figure, {"Two or more passes": palette.BLUE, other: palette.ORANGE})
    alt = f"Bar chart of visits by year. The most were in {yearly['size'].idxmax()}, with {yearly['size'].max():,}."
    return Figure("visits", figure, "Visits in each year.", alt)


def _effort_table(visits: pd.DataFrame, key: str, label: str) -> Table:
    effort = visits.groupby(key).agg(
        sites=("site", "nunique"),
        visits=("visit", "size"),
        repeated=("repeated", "sum"),
        fish=("fish", "sum"),
        first_year=("year", "min"),
        last_year=("year", "max"),
    )
    columns = [Column(key, label), Column("sites", "Sites"), Column("visits", "Visits")]
    columns += [Column("repeated", "With two or more passes"), Column("fish", "Fish caught")]
    if key != "year":
        columns += [Column("first_year", "First year"), Column("last_year", "Last year")]
    return Table(effort.reindex(names_in(visits, key)).reset_index(), columns, f"Fishing effort in each {key}.")
