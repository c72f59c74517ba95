"""Water chemistry: where each determinand is high or low, and how far the detection limits let that be said."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.core.names import fold_each
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Column, Finding, Heading, LeftOut, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.environment import measurement_blocks as shared

CHAPTER = Chapter(
    title="Water chemistry",
    order=520,
    batch="environment",
    needs=("measurement_variables", "site_measurements"),
    uses=("measurement_estimates", "boundaries", "network"),
    settings=("measurements",),
)

_COUNTS_AS = {"half": "half the limit", "limit": "the limit itself", "zero": "zero"}
_NOT_SHOWN = {
    "below detection": "mostly below detection",
    "few sites": "measured at fewer than five sites",
    "constant": "the same everywhere",
}


def write(results: Results) -> Iterator[Block]:
    variables = results["measurement_variables"]
    variables = shared.most_measured(variables[variables["topic"] == "chemistry"])
    if variables.empty:
        yield LeftOut("Water chemistry", "Add determinands, with their units, to the `measurements` input.")
        return
    usable = variables[variables["status"].isin(["kept", "correlated"])]
    kept = variables[variables["status"] == "kept"]
    drawn = kept.head(shared.MOST_SHOWN)
    yield from _findings(results, variables, drawn)
    if len(drawn):
        yield Heading("From site to site")
        more = f" The maps show the {len(drawn)} determinands measured at most sites." if len(kept) > len(drawn) else ""
        yield Paragraph(
            "A site's value is the mean of its results in the year. Spot samples show where to look for a pressure; "
            f"they miss short episodes, such as acid water in a spate.{more}"
        )
        yield shared.extremes(results, usable)
        yield from shared.site_maps(results, drawn, "water chemistry")
    yield from shared.mean_blocks(results, usable, drawn)
    yield from _detection(usable, variables, results.config.measurements.below_detection)
    yield _rare_detections(results["site_measurements"], variables[variables["status"] == "below detection"])
    yield from _thinning(variables, results.config.measurements.max_correlation)


def _findings(results: Results, variables: pd.DataFrame, drawn: pd.DataFrame) -> Iterator[Block]:
    values = results["site_measurements"]
    values = values[values["variable"].isin(variables["variable"])]
    total, below = variables["results"].sum(), variables["below_detection"].sum()
    yield Finding(
        f"Water from {wording.count(values['site'].nunique(), 'site')} was analysed in "
        f"{wording.years(values['year'])}, giving {wording.count(total, 'result')} for "
        f"{wording.count(len(variables), 'determinand')}"
        + (f". Of those results, {wording.percent(below / total)} were below the detection limit." if below else "."),
        headline=True,
    )
    acidity = values[fold_each(values["variable"]) == "ph"]
    if len(latest := acidity[acidity["year"] == acidity["year"].max()]) > 1:
        span = wording.interval(latest["value"].min(), latest["value"].max(), 2)
        acid = int((latest["value"] < 6).sum())
        where = f"under 6 at {acid} of the {len(latest)} sites" if acid else "nowhere under 6"
        yield Finding(f"In {latest['year'].iloc[0]}, the sites' mean pH ran from {span}, and was {where}.")
    yield from map(Finding, (shared.regional_contrasts(results, drawn) or _hot_spots(values, drawn))[:3])


def _with_highest(variables: pd.DataFrame, values: pd.DataFrame) -> pd.DataFrame:
    """The variables that were ever detected, each with the site, year and value of its highest site mean."""
    detected = values[values["below_detection"] < values["results"]].sort_values("value", kind="stable")
    return variables.merge(detected.drop_duplicates("variable", keep="last")[["variable", "site", "year", "value"]])


def _hot_spots(values: pd.DataFrame, variables: pd.DataFrame) -> list[str]:
    """The sites that stand furthest above the median, for want of regions to compare."""
    table = _with_highest(variables[variables["median"] > 0], values)
    table = table.assign(times=table["value"] / table["median"]).sort_values("times", ascending=False, kind="stable")
    return [
        f"{row.variable} was highest at {row.site}: {shared.with_unit(row.value, row.unit)} in {row.year}, against a "
        f"median of {shared.with_unit(row.median, row.unit)}."
        for row in table[table["times"] >= 2].itertuples()
    ]


def _detection(usable: pd.DataFrame, variables: pd.DataFrame, rule: str) -> Iterator[Block]:
    if not variables["below_detection"].any():
        return
    yield Heading("Results below detection")
    yield Paragraph(
        f"A result such as <0.01 is kept, and counts as {_COUNTS_AS[rule]}. A determinand with more than half of its "
        "results below detection is neither mapped nor averaged here."
    )
    affected = usable[usable["below_detection"] > 0]
    if len(affected):
        columns = [
            Column("variable", "Determinand"),
            Column("unit", "Unit"),
            Column("results", "Results"),
            Column("below_detection", "Below detection"),
            Column("mean", "Mean"),
            Column("mean_if_zero", "If all are zero"),
            Column("mean_if_limit", "If all are at the limit"),
        ]
        caption = "How much that rule matters: the plain mean of all site values, and the least and most it could be."
        yield Table(affected, columns, caption, "measurement_variables")


def _rare_detections(values: pd.DataFrame, variables: pd.DataFrame) -> Table:
    """A pollutant that is seldom found has no useful mean, but where it was found matters."""
    table = _with_highest(shared.labelled(variables), values)
    columns = [
        Column("label", "Determinand"),
        Column("results", "Results"),
        Column("below_detection", "Below detection"),
        Column("value", "Highest site mean"),
        Column("site", "Where"),
        Column("year", "Year"),
    ]
    return Table(table, columns, "Determinands that were mostly, but not always, below detection.", "site_measurements")


def _thinning(variables: pd.DataFrame, limit: float) -> Iterator[Block]:
    if (variables["status"] == "kept").all():
        return
    yield Heading("Determinands that are not mapped")
    correlated = variables[variables["status"] == "correlated"]
    if len(correlated):
        columns = [
            Column("variable", "Determinand"),
            Column("shown_by", "Follows"),
            Column("correlation", "Correlation", digits=2),
        ]
        caption = f"Determinands whose correlation with one that was kept is {limit:g} or stronger."
        caption += " A pair with fewer than ten site values in common is not compared."
        yield Table(correlated, columns, caption, "measurement_variables")
    for status, words in _NOT_SHOWN.items():
        if names := list(variables.loc[variables["status"] == status, "variable"]):
            # Semicolons, because chemical names hold commas.
            named = "; ".join(names[:8]) + (f"; and {len(names) - 8} more" if len(names) > 8 else "")
            verb = "is" if len(names) == 1 else "are"
            yield Paragraph(f"{wording.count(len(names), 'determinand')} {verb} {words}: {named}.")
