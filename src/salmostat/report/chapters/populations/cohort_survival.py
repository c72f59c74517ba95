"""The loss of one year class, and the fry density that gives most smolts."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, LeftOut, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.report.draw import palette, style

CHAPTER = Chapter(
    title="Cohort survival and smolt production",
    order=640,
    batch="populations",
    question="How many smolts can the river produce?",
    importance=35,
    needs=("cohort_abundance", "site_mortality", "survival_optimum", "smolt_production"),
)

_MOST_PANELS = 8
_DOUBTS = {
    "extrapolated": "the peak lies outside the densities of the sites",
    "unchecked": "with only two dates a site, errors in the counts alone could give such a peak",
}
_USES = {
    "used": "Yes",
    "excluded": "No: excluded",
    "too_few_dates": "No: too few dates",
    "dates_too_close": "No: dates too close",
    "no_area": "No: no area",
}


def write(results: Results) -> Iterator[Block]:
    sites, best = results["site_mortality"], results["survival_optimum"].iloc[0]
    measured = sites.dropna(subset="mortality")
    if measured.empty:
        yield LeftOut("Cohort survival", "No site has fish of the year class on two dates far enough apart.")
        return
    yield from _findings(best, measured)
    yield Paragraph(
        "At each site the year class is taken to shrink at a constant daily rate, Z, which counts fish that leave as "
        f"well as those that die. Fry density is that of the fitted line on {wording.day(best['start'])}, and smolts "
        f"are the survivors on {wording.day(best['end'])}, {wording.count(best['days'], 'day')} later."
    )
    yield _declines(measured, results["cohort_abundance"])
    if best["status"] != "too_few_sites":
        yield _dependence(measured, best)
        yield _production(measured, best, results["smolt_production"])
    columns = [
        Column("site", "Site"),
        Column("n", "Dates"),
        Column("mortality", "Z, per day", digits=4),
        Column("mortality_se", "Standard error", digits=4),
        Column("fry_density", f"Fry {wording.PER_100}", digits=1, scale=100),
        Column("smolt_density", f"Smolts {wording.PER_100}", digits=1, scale=100),
        Column("status", "In the line", show=_USES.__getitem__),
    ]
    yield Table(sites, columns, "Mortality and densities at each site.", source="site_mortality")


def _findings(best: pd.Series, sites: pd.DataFrame) -> Iterator[Block]:
    used = sites[sites["status"] == "used"]
    if best["status"] == "too_few_sites":
        yield Finding("There are too few usable sites to tell whether mortality depends on fry density.")
    elif best["status"] == "no_density_dependence":
        yield Finding(
            f"The {len(used)} cohort sites show no density dependence: mortality does not clearly rise with fry "
            "density, so no best fry density can be given.",
            headline=True,
        )
        if best["slope_lower"] > 0:
            yield Caution("The line rises, but errors in the abundance estimates could account for that.")
    else:
        doubt = f" Treat this with care: {_DOUBTS[best['status']]}." if best["status"] in _DOUBTS else ""
        yield Finding(
            f"At the cohort sites, smolt production is estimated to peak at {_per_100(best['optimum_density'])} fry "
            f"{wording.PER_100} ({_range(best['optimum_lower'], best['optimum_upper'])}), which would give "
            f"{_per_100(best['peak_survivors'])} smolts {wording.PER_100}.{doubt}",
            headline=True,
        )
        crowded = int((used["fry_density"] > best["optimum_density"]).sum())
        yield Finding(
            f"Mortality rises with fry density (r = {wording.number(best['correlation'], 2)}). Fry were above the best "
            f"density at {crowded} of the {len(used)} sites."
        )
    if len(growing := used.loc[used["smolt_density"] > 1.001 * used["fry_density"], "site"]):
        yield Caution(
            f"The year class grew at {wording.listed(growing)}, so more smolts are shown than there were fry."
        )
    if len(excluded := sites.loc[sites["status"] == "excluded", "site"]):
        yield Finding(f"The settings leave {wording.listed(excluded)} out of the line of mortality on fry density.")


def _per_100(density: float) -> str:
    return wording.rounded(100 * density, 3 if density >= 1 else 2)


def _range(lower: float, upper: float) -> str:
    if pd.isna(lower):
        return "too few sites for an interval"
    return f"95% interval {_per_100(lower)} {'upwards' if pd.isna(upper) else f'to {_per_100(upper)}'}"


def _declines(sites: pd.DataFrame, abundance: pd.DataFrame) -> Figure:
    ranked = sites.sort_values("fry_density", kind="stable")
    shown = ranked.iloc[np.linspace(0, len(ranked) - 1, min(len(ranked), _MOST_PANELS)).round().astype(int)]
    height = 1.6 if len(shown) > 4 else 2.2
    figure, axes = style.new_figure(len(shown), columns=4, height=height, sharex=True, sharey=True)
    axes[0].set_yscale("log")
    for ax, site in zip(axes, shown.itertuples(), strict=True):
        rows = abundance[(abundance["site"] == site.site) & (abundance["abundance"] > 0)]
        ax.plot(rows["days"], rows["fitted"], color=palette.BLUE, linewidth=1)
        ax.plot(rows["days"], rows["abundance"], "o", color=palette.INK, markersize=2.5)
        ax.text(
            1, 1, f"Z = {wording.number(site.mortality, 4)}", transform=ax.transAxes, ha="right", va="top", size=6.5
        )
        ax.set_title(wording.shortened(site.site, 18))
    axes[0].margins(y=0.15)
    style.plain_ticks(axes[0].yaxis)
    if np.diff(np.log10(axes[0].get_ylim()))[0] > 1.5:
        axes[0].minorticks_off()  # hundreds of them would take most of the drawing time
    figure.supxlabel("Days since the start")
    figure.supylabel("Fish in the site")
    which = "each site" if len(shown) == len(sites) else f"{len(shown)} of the {len(sites)} sites"
    return Figure(
        "declines",
        figure,
        f"The decline of the year class at {which}, on a log scale, from the lowest fry density to the highest.",
        f"Abundance against time with a fitted line, at {which}.",
    )


def _draw_sites(figure: style.Figure, sites: pd.DataFrame, column: str, scale: float, signs: dict) -> None:
    for status, label, fill in (("used", "Site", palette.INK), ("excluded", "Excluded site", "white")):
        if len(rows := sites[sites["status"] == status]):
            points = (100 * rows["fry_density"], scale * rows[column])
            figure.axes[0].plot(*points, "o", color=palette.INK, markerfacecolor=fill)
            signs[label] = style.dot(palette.INK, hollow=status == "excluded")
    figure.axes[0].set(xlabel=f"Fry {wording.PER_100} at the start", xlim=(0, None))
    style.legend(figure, signs)


def _dependence(sites: pd.DataFrame, best: pd.Series) -> Figure:
    figure, [ax] = style.new_figure(height=3)
    ends = sites.loc[sites["status"] == "used", "fry_density"].agg(["min", "max"])
    ax.plot(100 * ends, best["intercept"] + best["slope"] * ends, color=palette.BLUE)
    ax.set_ylabel("Mortality, Z, per day")
    _draw_sites(figure, sites, "mortality", 1, {"Least-squares line": style.line(palette.BLUE)})
    sign = "+" if best["slope"] >= 0 else "−"
    line = f"Z = {wording.number(best['intercept'], 5)} {sign} {wording.number(abs(best['slope']), 5)} × fry per m²"
    return Figure(
        "dependence",
        figure,
        f"Mortality against fry density. The line is {line}; the 95% interval of its slope is "
        f"{wording.interval(best['slope_lower'], best['slope_upper'], 5)}.",
        f"Scatter plot of each site's mortality against its fry density, with the line {line}.",
    )


def _production(sites: pd.DataFrame, best: pd.Series, curve: pd.DataFrame) -> Figure:
    figure, [ax] = style.new_figure(height=3)
    fry, smolts, lower, upper = (100 * curve[name] for name in ("fry_density", "smolt_density", "lower", "upper"))
    ax.plot(fry, smolts, color=palette.BLUE)
    signs: dict = {"Expected": style.line(palette.BLUE)}
    if upper.notna().any():
        ax.fill_between(fry, lower, upper, color=palette.RIVER, linewidth=0)
        signs["95% interval"] = palette.RIVER
    peaked = pd.notna(best["optimum_density"])
    if peaked and 100 * best["optimum_density"] <= fry.max():
        ax.axvline(100 * best["optimum_density"], color=palette.RED, linestyle="--", linewidth=0.9)
        signs["Best fry density"] = style.line(palette.RED, "--", 0.9)
    _draw_sites(figure, sites, "smolt_density", 100, signs)
    highest = max(smolts.max(), 100 * sites["smolt_density"].max())
    ax.set(ylabel=f"Smolts {wording.PER_100}", ylim=(0, min(ax.get_ylim()[1], 2 * highest)))
    basis = "" if peaked else " With no density dependence shown, the line uses the sites' mean mortality."
    return Figure(
        "production",
        figure,
        f"Smolts expected from each fry density. A site's point uses its own mortality.{basis}",
        "Smolt density against fry density: " + ("a curve that rises to a peak." if peaked else "a straight line."),
    )
