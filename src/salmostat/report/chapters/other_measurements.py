"""Site measurements that are neither chemistry nor habitat, such as introgression or an invertebrate score."""

from collections.abc import Iterator

import pandas as pd

from salmostat.report import wording
from salmostat.report.catalogue import Chapter
from salmostat.report.chapters import measurement_blocks as shared
from salmostat.report.document import Block, Finding, Paragraph
from salmostat.report.results import Results

CHAPTER = Chapter(
    title="Other site measurements",
    order=380,
    batch="environment",
    needs=("measurement_variables", "site_measurements"),
    uses=("measurement_estimates", "boundaries", "network"),
)


def write(results: Results) -> Iterator[Block]:
    variables = results["measurement_variables"]
    others = shared.most_measured(variables[variables["topic"] == "other"])
    if others.empty:
        return
    usable = others[others["status"] != "below detection"]
    drawn = usable[usable["status"] == "kept"].head(shared.MOST_SHOWN)
    yield from _findings(results, drawn.head(3), alone=len(others) == len(variables))
    yield Paragraph(
        f"This chapter covers {wording.listed(others['variable'], 8)}. A site's value is the mean of its results in "
        "the year."
    )
    if len(usable) < len(others):
        names = wording.listed(others.drop(usable.index)["variable"])
        yield Paragraph(f"Most results were below detection, and so are not summarised, for {names}.")
    if len(usable):
        yield shared.extremes(results, usable.head(shared.MOST_SHOWN))
    if len(drawn):
        yield from shared.site_maps(results, drawn, "other site measurements")
    yield from shared.mean_blocks(results, usable, drawn)


def _findings(results: Results, variables: pd.DataFrame, alone: bool) -> Iterator[Block]:
    means = shared.means_of(results, variables)
    if means is None:
        return
    latest = means[means["scale"] == "national"].sort_values("year").drop_duplicates("variable", keep="last")
    for row in variables[["variable", "unit"]].merge(latest.drop(columns="unit", errors="ignore")).itertuples():
        limits = f" (90% interval {wording.interval(row.lower, row.upper)})" if row.upper > row.lower else ""
        yield Finding(
            f"In {row.year}, mean {row.variable} was {shared.with_unit(row.mean, row.unit)}{limits}, from "
            f"{wording.count(row.n, 'site')}.",
            headline=alone,
        )
    yield from map(Finding, shared.regional_contrasts(results, variables))
