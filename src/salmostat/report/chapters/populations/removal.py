"""Classical removal estimates, as a check on the capture model."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Column, Figure, Finding, LeftOut, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.populations.figures import fish_name, leading, panel_title
from salmostat.report.draw import palette, style

CHAPTER = Chapter(
    title="Removal estimates",
    order=741,
    joins="capture_model",
    batch="site_populations",
    needs=("removal_estimates", "removal_agreement", "site_densities"),
)

_METHODS = {"zippin": "Zippin", "carle_strub": "Carle-Strub"}
_STATUSES = {
    "ok": "Clear decline",
    "weak_depletion": "Weak decline",
    "no_depletion": "No decline",
    "no_fish": "No fish",
}


def write(results: Results) -> Iterator[Block]:
    estimates = results["removal_estimates"]
    samples = estimates[estimates["method"] == "zippin"]
    statuses = samples["status"].value_counts().reindex(list(_STATUSES), fill_value=0)
    with_fish = len(samples) - statuses["no_fish"]
    if not with_fish:
        yield LeftOut("Removal estimates", "They need `catches` with fish from visits of two or more passes.")
        return
    yield Finding(
        f"Catches fell clearly from pass to pass in {wording.number(statuses['ok'])} of the "
        f"{wording.count(with_fish, 'multi-pass sample')} with fish. They fell too little to set an upper limit in "
        f"{wording.number(statuses['weak_depletion'])}, and did not fall in {wording.number(statuses['no_depletion'])}."
    )
    agreement = results["removal_agreement"]
    if len(agreement):
        yield _agreement_finding(agreement[agreement["method"] == "zippin"])
    yield Paragraph(
        "A sample is one visit, species and life stage. Zippin's method, and Carle and Strub's, judge how many fish "
        "were missed from that sample's own decline in catch, and assume that each pass is as efficient as the first. "
        "The capture model pools all samples, so it is steadier where fish are few. Removal estimates tend to be the "
        "lower, since fish that escape one pass are often harder to catch on the next. They play no part in the grades."
    )
    yield from _comparison(estimates, results["site_densities"])
    yield _status_table(samples, agreement)


def _agreement_finding(zippin: pd.DataFrame) -> Finding:
    groups = leading(zippin, zippin["n"])
    ratios = [f"{wording.percent(rows['median_ratio'].iloc[0])} for {name}" for name, rows in groups.items()]
    return Finding(
        f"Where the decline was clear, Zippin's density as a share of the modelled one was typically "
        f"{wording.listed(ratios)}."
    )


def _comparison(estimates: pd.DataFrame, modelled: pd.DataFrame) -> Iterator[Block]:
    sample = ["visit", "species", "lifestage"]
    pairs = estimates.merge(modelled[[*sample, "density"]], on=sample, suffixes=("", "_modelled"))
    pairs = pairs[(pairs["density"] > 0) & (pairs["density_modelled"] > 0)]
    if pairs.empty:
        yield LeftOut("Removal against modelled densities", "It needs samples with a decline in catch and an area.")
        return
    groups = leading(pairs, pairs["count"])
    figure, axes = style.new_figure(len(groups), height=2.1 if len(groups) > 1 else 3.4, sharey=True)
    both = 100 * pairs[["density", "density_modelled"]].to_numpy()
    ends = (both.min() / 1.5, both.max() * 1.5)
    for ax, (name, rows) in zip(axes, groups.items(), strict=True):
        size = 3.5 if len(rows) < 600 else 2
        for method, colour, marker in (("zippin", palette.BLUE, "o"), ("carle_strub", palette.ORANGE, "+")):
            points = 100 * rows.loc[rows["method"] == method, ["density_modelled", "density"]].to_numpy()
            ax.plot(*points.T, marker, color=colour, markersize=size, markeredgewidth=0.6, alpha=0.7)
        ax.plot(ends, ends, color=palette.INK, linewidth=0.7)
        ax.set(xscale="log", yscale="log", xlim=ends, ylim=ends, title=panel_title(name))
        ax.set_xlabel(f"Modelled, {wording.PER_100}")
        style.plain_ticks(ax.xaxis)
        style.plain_ticks(ax.yaxis)
    figure.supylabel(f"Removal estimate, {wording.PER_100}")
    signs = [style.dot(palette.BLUE), style.dot(palette.ORANGE, "+"), style.line(palette.INK, width=0.7)]
    style.legend(figure, dict(zip([*_METHODS.values(), "Equal"], signs, strict=True)))
    yield Figure(
        "comparison",
        figure,
        "Each sample's removal densities against its modelled density, on log scales. Points far above the line are "
        "samples whose catches barely fell.",
        f"Scatter plots of removal against modelled density for {wording.listed(groups)}, with a line of equality.",
    )


def _status_table(samples: pd.DataFrame, agreement: pd.DataFrame) -> Table:
    group = ["species", "lifestage"]
    table = (
        samples.groupby([*group, "status"]).size().unstack(fill_value=0).reindex(columns=list(_STATUSES), fill_value=0)
    )
    ratios = agreement.pivot(index=group, columns="method", values="median_ratio").reindex(columns=list(_METHODS))
    table = table.join(ratios).sort_values("ok", ascending=False, kind="stable")
    table["fish"] = [wording.capital(fish_name(*key)) for key in table.index]
    columns = [
        Column("fish", "Fish"),
        *(Column(status, label) for status, label in _STATUSES.items()),
        *(Column(method, f"{label} ÷ model", digits=2) for method, label in _METHODS.items()),
    ]
    caption = "Multi-pass samples by how their catches fell, and the median ratio of densities where they fell clearly."
    return Table(table, columns, caption, source="removal_estimates")
