"""How the timed visits among the catches became densities."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, LeftOut, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.populations.figures import WHY_UNCALIBRATED, leading, named, panel_title
from salmostat.report.draw import palette, style

CHAPTER = Chapter(
    title="Calibration of timed visits",
    order=750,
    batch="site_populations",
    needs=("timed_calibration", "timed_pairs"),
)


def write(results: Results) -> Iterator[Block]:
    lines = named(results["timed_calibration"])
    if lines.empty:
        return
    fitted, failed = lines[lines["status"] == "ok"], lines[lines["status"] != "ok"]
    if fitted.empty:
        yield LeftOut(
            "Densities at timed visits",
            "They need five or more visits at which the site was also fished by removal or mark-recapture, and at "
            "which density rises with the timed catch.",
        )
        return
    best = fitted.loc[fitted["pairs"].idxmax()]
    yield Finding(
        f"Densities at timed visits rest on a calibration at {wording.count(best['pairs'], 'visit')} to "
        f"{wording.count(best['sites'], 'site')}. If it is wrong, they are all wrong together.",
    )
    for row in fitted.head(4).itertuples():
        yield Finding(
            f"For {row.fish}, one fish a minute stands for {wording.rounded(100 * row.slope, 2)} {wording.PER_100}, "
            f"with a standard error of {wording.percent(row.slope_se / row.slope)}."
        )
    yield Paragraph(
        "Timed fishing gives only a catch per minute. At some visits the fish were also counted by removal or "
        "mark-recapture, and those pairs turn any catch per minute into a density. This holds only for the gear, crews "
        "and kinds of water in which the pairs were fished."
    )
    if len(failed):
        reasons = wording.listed(f"{row.fish} ({WHY_UNCALIBRATED[row.status]})" for row in failed.itertuples())
        yield Caution(f"Timed visits have no density for {reasons}.")
    yield _figure(results["timed_pairs"].merge(fitted[["species", "lifestage", "slope"]]))
    columns = [
        Column("fish", "Fish", show=wording.capital),
        Column("pairs", "Pairs"),
        Column("sites", "Sites"),
        Column("slope", "Slope", scale=100),
        Column("slope_se", "Standard error", scale=100),
        Column("r_squared", "R²", digits=2),
    ]
    caption = f"Density {wording.PER_100} is the slope times the catch per minute."
    yield Table(fitted, columns, caption, source="timed_calibration")


def _figure(pairs: pd.DataFrame) -> Figure:
    groups = leading(pairs, pairs["count"])
    figure, axes = style.new_figure(len(groups), height=2.8)
    for ax, (name, rows) in zip(axes, groups.items(), strict=True):
        highest = rows["per_minute"].max()
        ax.plot([0, highest], [0, 100 * rows["slope"].iloc[0] * highest], color=palette.BLUE)
        ax.plot(rows["per_minute"], 100 * rows["density"], "o", color=palette.INK, markersize=3, clip_on=False)
        ax.set(title=panel_title(name), xlabel="Fish caught per minute", xlim=(0, None), ylim=(0, None))
    figure.supylabel(f"Density {wording.PER_100}")
    style.legend(figure, {"Paired visit": style.dot(palette.INK), "Calibration": style.line(palette.BLUE)})
    caption = "Density by removal or mark-recapture against the timed catch at the same site on the same day."
    return Figure("lines", figure, caption, f"Density rising with catch per minute for {wording.listed(groups)}.")
