"""The habitat of the sites surveyed, by river order."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Column, Figure, Finding, LeftOut, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.environment import measurement_blocks as shared
from salmostat.report.draw import plots, style

CHAPTER = Chapter(
    title="Habitat",
    order=510,
    batch="environment",
    needs=("measurement_variables", "measurement_estimates"),
)


def write(results: Results) -> Iterator[Block]:
    variables = results["measurement_variables"]
    variables = shared.most_measured(variables[variables["topic"] == "habitat"])
    means = shared.means_of(results, variables)
    if means is None:
        why = "Add variables such as pool and riffle to `measurements`, or name yours in `measurements.habitat`."
        yield LeftOut("Habitat by river order", why)
        return
    drawn = variables.head(shared.MOST_SHOWN)
    by_order = means[means["scale"] == "order"]
    by_order = by_order.assign(order=pd.to_numeric(by_order["name"], errors="coerce")).dropna(subset="order")
    if by_order.empty:
        yield LeftOut("Habitat by river order", "Give `sites` an `order` column, or add the `network` input.")
        yield from shared.mean_blocks(results, variables, drawn)
        return
    by_order = by_order.astype({"order": int}).sort_values(["year", "order"])
    latest = by_order[by_order["year"] == by_order["year"].max()]
    yield from _findings(latest, drawn)
    yield Paragraph(
        "River order measures size: it rises by one where two rivers of the same order meet. These figures describe "
        "the reaches that were fished. Teams may move a site to avoid deep water, so in large rivers they may show "
        "less pool than there is."
    )
    yield from shared.weighting(by_order)
    yield _figure(by_order, drawn[drawn["variable"].isin(by_order["variable"])])
    yield _table(latest, variables)


def _findings(means: pd.DataFrame, variables: pd.DataFrame) -> Iterator[Block]:
    """How the largest rivers differ from the smallest."""
    compared = differences = 0
    for variable, unit in zip(variables["variable"], variables["unit"], strict=True):
        rows = means[means["variable"] == variable].set_index("name")
        if rows["compared_with"].isna().all():
            continue
        compared += 1
        large = rows.dropna(subset="compared_with").iloc[0]
        small = rows.loc[large["compared_with"]]
        if large["clear"] and differences < 4:
            differences += 1
            more = large["mean"] > small["mean"]
            how = (
                f"made up {'more' if more else 'less'} of" if unit == "%" else f"was {'greater' if more else 'less'} in"
            )
            yield Finding(
                f"{wording.capital(variable)} {how} the larger rivers in {small['year']}: "
                f"{shared.with_unit(large['mean'], unit)} in order {large['order']}, against "
                f"{shared.with_unit(small['mean'], unit)} in order {small['order']}."
            )
    if compared and not differences:
        yield Finding(f"In {means['year'].iloc[0]}, habitat did not differ clearly between small and large rivers.")


def _figure(means: pd.DataFrame, variables: pd.DataFrame) -> Figure:
    colours = plots.year_colours(sorted(means["year"].unique())[-shared.YEARS_SHOWN :])
    orders = sorted(means["order"].unique())
    figure, axes = style.new_figure(len(variables), height=2.0 if len(variables) > 3 else 2.6)
    for ax, variable, unit in zip(axes, variables["variable"], variables["unit"], strict=True):
        for (year, colour), offset in zip(colours.items(), plots.offsets(len(colours), 0.3), strict=True):
            rows = means[(means["variable"] == variable) & (means["year"] == year)]
            plots.intervals(ax, rows["order"] + offset, rows, colour, size=3.6)
        ax.autoscale_view()
        ax.set(title=wording.shortened(variable, 22), xlabel="River order", ylabel=wording.shortened(unit, 20))
        ax.set(xticks=orders, xlim=(orders[0] - 0.5, orders[-1] + 0.5))
        if means.loc[means["variable"] == variable, "mean"].min() >= 0:
            ax.set_ylim(0, None)
    style.legend(figure, {str(year): plots.mean_sign(colour) for year, colour in colours.items()})
    alt = f"Means of {wording.listed(variables['variable'])} in river orders {wording.listed(orders)}."
    return Figure("orders", figure, "Mean habitat in each river order, with 90% intervals.", alt)


def _table(means: pd.DataFrame, variables: pd.DataFrame) -> Table:
    table = shared.labelled(variables)
    columns = [Column("label", "Variable")]
    for order, rows in means.groupby("order"):
        table = table.join(rows.set_index("variable")["mean"].rename(f"order_{order}"), on="variable")
        columns.append(Column(f"order_{order}", f"Order {order} ({wording.count(rows['n'].max(), 'site')})"))
    return Table(table, columns, f"Mean habitat by river order in {means['year'].iloc[0]}.", "measurement_estimates")
