"""Rod catch against the density of the juveniles that followed."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from salmostat.core import wording
from salmostat.report.blocks import phrases
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, Heading, LeftOut, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.report.draw import palette, plots, style
from salmostat.status.rod_catch import MIN_COVERAGE

CHAPTER = Chapter(
    title="Rod catch and juveniles",
    order=160,
    batch="condition",
    needs=("rod_catch_pairs", "rod_catch_fits", "ricker_curves"),
    settings=("rod_catch",),
    absent="It needs both the `catches` and the `adult_catches` inputs.",
)

MARKERS = "os^Dv"
_RELATIONS = {
    "little": "bore little relation to rod catch",
    "positive": "tended to be more plentiful after a higher rod catch",
    "negative": "tended to be less plentiful after a higher rod catch",
}


def write(results: Results) -> Iterator[Block]:
    pairs, fits, settings = results["rod_catch_pairs"], results["rod_catch_fits"], results.config.rod_catch
    used = pairs[pairs["used"]]
    if used.empty:
        why = f"`adult_catches` must cover the years before the surveys of {settings.species} fry and parr."
        yield LeftOut("Rod catch against juvenile density", why)
        return
    yield Paragraph(
        "Rod catch is an index of spawners that owes nothing to electrofishing, so agreement between the two supports "
        f"both. Fry are set against the catch {wording.count(settings.fry_lag, 'year')} before their survey, and parr "
        f"against the catch {wording.count(settings.parr_lag, 'year')} before. Catch also depends on angling effort "
        "and the weather, for which no allowance is made."
    )
    if (used["basis"] == "indicative").any():
        yield Caution(
            "The sites were not drawn by a survey design, so the densities are only indicative. Where the sites "
            "changed between years, the densities follow the changes at the sites that stayed."
        )
    unreported = pairs["coverage"] < MIN_COVERAGE
    if (unlike := ~pairs["used"] & ~unreported).any():
        years = wording.years(pairs.loc[unlike, "year"])
        yield Caution(f"Some surveys of {years} are left out, because they did not fish the same rivers as the rest.")
    if unreported.any():
        years = wording.years(pairs.loc[unreported, "spawner_year"])
        yield Caution(f"Some catches of {years} are left out, because rivers that matter to them did not report.")
    national = used[used["scale"] == "national"]
    if len(national):
        yield from _national(national, fits[fits["scale"] == "national"])
    regional = used[(used["scale"] == "region") & used["catch_per_km2"].notna()]
    if len(regional):
        yield from _regional(regional, fits[fits["scale"] == "region"], results["ricker_curves"])
    elif (used["scale"] == "region").any():
        yield LeftOut("Rod catch by region, and the Ricker curve", "Add the `wetted_areas` input.")
    else:
        why = "Give `sites` and `adult_catches` the same `region` names, and add the `wetted_areas` input."
        yield LeftOut("Rod catch by region, and the Ricker curve", why)


def _national(pairs: pd.DataFrame, fits: pd.DataFrame) -> Iterator[Block]:
    for fit in fits.dropna(subset="correlation").itertuples():
        if fit.relation in _RELATIONS:
            yield Finding(
                f"Over the whole survey area, {fit.lifestage} {_RELATIONS[fit.relation]} (correlation "
                f"{wording.number(fit.correlation, 2)} over {fit.n} surveys)."
            )
    if (fits["relation"] == "too_few_points").all():
        surveys = fits["n"].max()
        yield Finding(
            f"With only {wording.count(surveys, 'survey')}, it is too soon to say whether juveniles follow the rod "
            "catch over the whole survey area."
        )
    yield Heading("The whole survey area")
    figure, axes = style.new_figure(pairs["lifestage"].nunique(), height=2.8)
    for ax, (stage, rows) in zip(axes, pairs.groupby("lifestage"), strict=True):
        plots.intervals(ax, rows["catch"], 100 * rows[["mean", "lower", "upper"]])
        ax.margins(x=0.18, y=0.08)
        _dress(ax, str(stage), "Rod catch")
        _label_years(ax, rows)
    yield Figure(
        "national",
        figure,
        "Mean juvenile density, with 90% intervals, against the total rod catch of the parents' year, which labels "
        "the points.",
        f"Juvenile density against the rod catches of {wording.years(pairs['spawner_year'])}.",
    )
    columns = [
        Column("lifestage", "Life stage"),
        Column("year", "Survey"),
        Column("spawner_year", "Year of catch"),
        Column("catch", "Rod catch", digits=0),
        Column("mean", plots.DENSITY, digits=1, scale=100, between=("lower", "upper")),
    ]
    yield Table(pairs, columns, "Rod catch and the juveniles that followed, with 90% intervals.", "rod_catch_pairs")


def _dress(ax: Axes, stage: str, label: str) -> None:
    ax.set(title=stage.capitalize(), xlabel=label, ylabel=plots.DENSITY, ylim=(0, None))
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    style.plain_ticks(ax.xaxis)


def _label_years(ax: Axes, rows: pd.DataFrame) -> None:
    """Label the points, latest first, skipping any whose label would cover another."""
    width, height = ax.get_xlim()[1] - ax.get_xlim()[0], ax.get_ylim()[1]
    taken: list[tuple[float, float]] = []
    for row in rows.iloc[::-1].itertuples():
        x, y = row.catch, 100 * row.mean
        if all(abs(x - a) > 0.13 * width or abs(y - b) > 0.06 * height for a, b in taken):
            taken.append((x, y))
            ax.annotate(str(row.spawner_year), (x, y), (4, 0), textcoords="offset points", va="center", size=7)


def _regional(pairs: pd.DataFrame, fits: pd.DataFrame, curves: pd.DataFrame) -> Iterator[Block]:
    for fit in fits.dropna(subset="correlation").itertuples():
        if fit.relation == "too_few_points":
            yield Finding(f"For {fit.lifestage}, the regions give only {fit.n} points: too few to show a relation.")
            continue
        text = f"Taking all regions and surveys together, {fit.lifestage} {_RELATIONS[fit.relation]} per km² of "
        text += f"river (correlation {wording.number(fit.correlation, 2)} over {fit.n} points)."
        if pd.notna(fit.peak_density):
            text += (
                f" The fitted curve peaks at {wording.rounded(100 * fit.peak_density, 2)} {fit.lifestage} "
                f"{wording.PER_100}, after a catch of about {wording.rounded(fit.peak_catch_per_km2, 2)} per km²."
            )
        elif pd.notna(fit.b):
            text += " The data do not show a catch at which the rivers are full."
        yield Finding(text)
    yield Heading("Regions")
    yield _ricker_figure(pairs, curves)
    yield Paragraph(
        "The Ricker curve, density = a × catch × exp(−b × catch), is an illustration and not a reference point. It "
        "treats all regions as having the same habitat and the same share of their salmon caught. The correlation "
        "within regions is free of those differences: it asks whether a region's own better years agree."
    )
    columns = [
        Column("lifestage", "Life stage"),
        Column("n", "Points"),
        Column("correlation", "Correlation", digits=2),
        Column("within_correlation", "Within regions", digits=2),
        Column("a", "a × 1,000", scale=1000, between=("a_lower", "a_upper")),
        Column("b", "b × 1,000", scale=1000, between=("b_lower", "b_upper")),
    ]
    caption = "The regional fits, for fish per m² and catch per km², with 90% intervals."
    yield Table(fits, columns, caption, "rod_catch_fits")


def _ricker_figure(pairs: pd.DataFrame, curves: pd.DataFrame) -> Figure:
    years = sorted(pairs["spawner_year"].unique())
    markers = dict(zip(years, MARKERS, strict=False)) if len(years) <= len(MARKERS) else {}
    grades = pairs["grade"].fillna(0).astype(int)
    colours = {0: palette.NO_DATA} | palette.GRADES
    figure, axes = style.new_figure(pairs["lifestage"].nunique(), height=3.4)
    for ax, (stage, rows) in zip(axes, pairs.groupby("lifestage"), strict=True):
        curve = curves[curves["lifestage"] == stage]
        ax.fill_between(curve["catch_per_km2"], 100 * curve["lower"], 100 * curve["upper"], color=palette.GRID, lw=0)
        ax.plot(curve["catch_per_km2"], 100 * curve["mean"], color=palette.INK)
        for year, points in rows.groupby("spawner_year"):
            fill = list(grades[points.index].map(colours))
            x, y = points["catch_per_km2"], 100 * points["mean"]
            ax.scatter(x, y, 20, fill, marker=markers.get(year, "o"), edgecolors=palette.INK, lw=0.3, zorder=3)
        _dress(ax, str(stage), "Rod catch per km² of river")
        ax.set(xlim=(0, None), ylim=(0, 115 * rows["mean"].max() or 1))
    signs = {f"Grade {grade}" if grade else "No grade": colours[grade] for grade in sorted(grades.unique())}
    style.legend(figure, signs | {str(y): style.dot(palette.INK, marker, True) for y, marker in markers.items()})
    caption = "Each region's mean juvenile density against the rod catch of the parents' year."
    caption += " Shapes show that year." if markers else ""
    if (pairs["benchmark_source"] == "fitted").any():
        caption += f" The benchmark is fitted, so grades are a comparison with {phrases.OWN_BEST}."
    caption += " The line is the fitted Ricker curve, with its 90% band." if len(curves) else ""
    alt = f"Juvenile density against rod catch per km² in {wording.count(pairs['name'].nunique(), 'region')}."
    return Figure("regions", figure, caption, alt)
