"""Timed catches, and the closed sites that turn them into densities."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, LeftOut, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.populations.figures import WHY_UNCALIBRATED, leading, named, panel_title
from salmostat.report.draw import palette, style

CHAPTER = Chapter(
    title="Calibration of timed catches",
    order=751,
    joins="timed_calibration",
    batch="site_populations",
    needs=("calibration", "timed_densities"),
)


def write(results: Results) -> Iterator[Block]:
    lines, samples = (named(results[name]) for name in ("calibration", "timed_densities"))
    fitted, failed = lines[lines["status"] == "ok"], lines[lines["status"] != "ok"]
    reasons = wording.listed(f"{row.fish} ({WHY_UNCALIBRATED[row.status]})" for row in failed.itertuples())
    if fitted.empty:
        why = f"They could not be calibrated for {reasons}." if len(failed) else "No row of `timed_catches` is usable."
        yield LeftOut("Densities from timed catches", why)
        return
    samples = samples.dropna(subset="density")
    yield Finding(
        f"Timed catches give densities for {wording.count(len(samples.drop_duplicates(['site', 'date'])), 'visit')} "
        f"to {wording.count(samples['site'].nunique(), 'site')} in {wording.years(samples['year'])}."
    )
    for row in fitted.head(4).itertuples():
        yield Finding(
            f"For {row.fish}, each fish caught in three minutes stands for {wording.rounded(100 * row.slope, 2)} more "
            f"{wording.PER_100}. The catch explains {wording.percent(row.r_squared)} of the variation in density "
            f"among {wording.count(row.pairs, 'closed-site visit')}."
        )
    yield Paragraph(
        "Timed fishing at an open site is quick, but gives only a catch rate. At some visits the site was also netted "
        "off and fished down, and the line through those visits turns any catch rate into a density. It holds only for "
        "the gear, crew and kinds of water in which it was made."
    )
    if len(failed):
        yield Caution(f"There are no calibrated densities of {reasons}.")
    if beyond := int((samples["status"] == "extrapolated").sum()):
        yield Caution(
            f"In {wording.count(beyond, 'sample')} the catch rate was higher than at any closed site, so the density "
            "comes from extending the line."
        )
    yield _figure(samples)
    yield _lines_table(fitted)
    columns = [
        Column("site", "Site"),
        Column("date", "Date"),
        Column("fish", "Fish", show=wording.capital),
        Column("count", "Caught"),
        Column("seconds", "Seconds"),
        Column("density", f"Density {wording.PER_100}", digits=1, scale=100, between=("lower", "upper")),
    ]
    latest = samples[samples["year"] == samples["year"].max()]
    caption = f"Calibrated densities in {latest['year'].iloc[0]}, with 95% prediction intervals."
    yield Table(latest, columns, caption, source="timed_densities", brief=True)


def _figure(samples: pd.DataFrame) -> Figure:
    groups = leading(samples, samples["count"])
    figure, axes = style.new_figure(len(groups), height=2.8)
    for ax, (name, rows) in zip(axes, groups.items(), strict=True):
        rows = rows.sort_values("catch_rate")
        rate = rows["catch_rate"]
        ax.vlines(rate, 100 * rows["lower"], 100 * rows["upper"], color=palette.RIVER, linewidth=1)
        ax.plot(rate, 100 * rows["density"], color=palette.BLUE)
        ax.plot(rate, 100 * rows["closed_density"], "o", color=palette.INK, markersize=3, clip_on=False)
        ax.set(title=panel_title(name), xlabel="Fish caught per 180 seconds", xlim=(0, None), ylim=(0, None))
    figure.supylabel(f"Density {wording.PER_100}")
    signs = {
        "Closed site": style.dot(palette.INK),
        "Calibration line": style.line(palette.BLUE),
        "95% prediction interval of a timed catch": style.line(palette.RIVER),
    }
    style.legend(figure, signs)
    return Figure(
        "lines",
        figure,
        "Density against the timed catch rate. An interval is wider where the fishing was shorter.",
        f"Closed-site density rising with catch rate for {wording.listed(groups)}, with fitted lines and intervals.",
    )


def _lines_table(fitted: pd.DataFrame) -> Table:
    columns = [
        Column("fish", "Fish", show=wording.capital),
        Column("pairs", "Closed-site visits"),
        Column("intercept", "Intercept", digits=2, scale=100),
        Column("slope", "Slope", digits=2, scale=100),
        Column("slope_se", "Standard error", digits=2, scale=100),
        Column("r_squared", "R²", digits=2),
    ]
    caption = f"Density {wording.PER_100} is the intercept plus the slope times the catch in 180 seconds."
    return Table(fitted, columns, caption, source="calibration")
