"""Site measurements that are neither chemistry nor habitat, such as introgression or an invertebrate score."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Finding, LeftOut, Paragraph
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.environment import measurement_blocks as shared

CHAPTER = Chapter(
    title="Other site measurements",
    order=511,
    joins="habitat",
    batch="environment",
    needs=("measurement_variables", "site_measurements"),
    uses=("measurement_estimates", "boundaries", "network"),
)


def write(results: Results) -> Iterator[Block]:
    variables = results["measurement_variables"]
    others = shared.most_measured(variables[variables["topic"] == "other"])
    if others.empty:
        return
    usable = others[others["status"].isin(["kept", "constant"])]
    if len(usable) < len(others):
        why = "They have too few sites, or too few results above detection; see the table `site_measurements`."
        yield LeftOut(f"Measurements of {wording.listed(others.drop(usable.index)['variable'], 4)}", why)
    if usable.empty:
        return
    drawn = usable.head(shared.MOST_SHOWN)
    yield from _findings(results, drawn.head(3), alone=len(others) == len(variables))
    yield Paragraph(
        f"This chapter covers {wording.listed(usable['variable'], 8)}. A site's value is the mean of its results in "
        "the year."
    )
    yield shared.extremes(results, usable)
    yield from shared.site_maps(results, drawn, "other site measurements")
    yield from shared.mean_blocks(results, usable, drawn)


def _findings(results: Results, variables: pd.DataFrame, alone: bool) -> Iterator[Block]:
    means = shared.means_of(results, variables)
    if means is None:
        return
    latest = means[means["scale"] == "national"].sort_values("year").drop_duplicates("variable", keep="last")
    for row in variables[["variable"]].merge(latest).itertuples():
        limits = f" (90% interval {wording.interval(row.lower, row.upper)})" if row.upper > row.lower else ""
        yield Finding(
            f"In {row.year}, mean {row.variable} was {shared.with_unit(row.mean, row.unit)}{limits}, from "
            f"{wording.count(row.n, 'site')}.",
            headline=alone,
        )
    yield from map(Finding, shared.regional_contrasts(results, variables))
