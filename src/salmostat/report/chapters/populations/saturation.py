"""How full the habitat is."""

from collections.abc import Iterator

from salmostat.core import wording
from salmostat.populations.saturation import REFERENCE
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, LeftOut, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.populations.figures import box_key, draw_boxes, latest_year, leading, panel_title
from salmostat.report.draw import palette, style

CHAPTER = Chapter(
    title="Habitat saturation",
    order=141,
    joins="sizes",
    batch="site_populations",
    needs=("habitat_saturation", "saturation_spread"),
)


def write(results: Results) -> Iterator[Block]:
    visits, spread = results["habitat_saturation"], results["saturation_spread"].assign(lifestage="all")
    overall = spread[spread["scale"] == "national"]
    groups = leading(overall, overall["n"] * (overall["p95"] > 0))
    if not groups:
        yield LeftOut("Habitat saturation", "Add the `lengths` input, for each life stage in the years with densities.")
        return
    for species, rows in list(groups.items())[:3]:
        last = rows[rows["year"] == latest_year(rows.set_index("year")["n"])].iloc[0]
        latest = visits[(visits["species"] == species) & (visits["year"] == last["year"])]
        yield Finding(
            f"In {last['year']} the median habitat saturation by {species} was {wording.number(last['median'], 1)}%, "
            f"against a reference of {REFERENCE:g}%. It was above the reference at "
            f"{wording.number(latest['above_reference'].sum())} of {wording.count(len(latest), 'visit')}."
        )
    yield Paragraph(
        "Percent habitat saturation is the share of the stream bed that the fishes' territories would cover, so it "
        f"weighs a parr more than a fry. Above {REFERENCE:g}%, crowding is more likely than not to slow growth or to "
        "drive fish to die or leave (Grant and Kramer 1990). Each species is reckoned alone."
    )
    if borrowed := int((visits["lengths_from"] == "year").sum()):
        yield Caution(
            f"In {wording.number(borrowed)} of {wording.count(len(visits), 'case')}, a life stage was not measured at "
            "the site, and takes that year's lengths from other sites."
        )

    figure, axes = style.new_figure(len(groups), columns=2, height=2.6, sharey=True)
    for ax, (species, rows) in zip(axes, groups.items(), strict=True):
        ax.axhline(REFERENCE, color=palette.RED, linestyle="--", linewidth=0.9)
        draw_boxes(ax, rows, overall["year"])
        ax.set_title(panel_title(species))
    axes[0].set_ylim(0, 1.15 * max(REFERENCE, overall["p95"].max()))
    figure.supylabel("Habitat saturation (%)")
    style.legend(figure, {f"Reference, {REFERENCE:g}%": style.line(palette.RED, "--", 0.9)})
    yield Figure(
        "spread",
        figure,
        f"Habitat saturation at the sites in each year. {box_key(overall['year'])}",
        f"Box plots of habitat saturation in {wording.years(overall['year'])}, against the reference line.",
    )

    described = {species: latest_year(rows.set_index("year")["n"]) for species, rows in groups.items()}
    newest = spread[spread["year"] == spread["species"].map(described)]
    columns = [
        Column("name", "Region", show=lambda name: "All" if name == "all" else name),
        Column("species", "Species", show=wording.capital),
        Column("year", "Year"),
        Column("n", "Sites"),
        Column("median", "Median (%)", digits=1, between=("p05", "p95")),
    ]
    caption = "Habitat saturation by region, with the 5th to 95th percentiles of the sites."
    if (newest["scale"] != "national").any():
        yield Table(newest, columns, caption, source="saturation_spread")
