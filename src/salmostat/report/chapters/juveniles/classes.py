"""How good is each site? Its class by density, and the share of river in each class."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks import phrases
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Column, Figure, Finding, LeftOut, Paragraph, Table
from salmostat.report.blocks.juveniles import Fish, names_in, side_by_side
from salmostat.report.blocks.leading import leading_fish
from salmostat.report.blocks.results import Results
from salmostat.report.draw import palette, style
from salmostat.status.classes import ANY_FISH, NFCS_NAME, class_limits
from salmostat.status.comparable import later_years
from salmostat.survey.areas import MIN_SITES

CHAPTER = Chapter(
    title="How good is each site?",
    order=120,
    batch="years",
    needs=("class_shares", "site_classes"),
    uses=("estimates", "site_densities"),
    settings=("classes",),
    absent="Set `classes` in the config, for example to `nfcs`.",
)

_NFCS_WORDS = {
    "A": "A (excellent)",
    "B": "B (good)",
    "C": "C (fair)",
    "D": "D (fair)",
    "E": "E (poor)",
    "F": "F (no fish)",
}
Classes = dict[Fish, dict[str, float]]


def write(results: Results) -> Iterator[Block]:
    shares, sites = (
        results["class_shares"].query("frame == 'surveyed' and scale == 'national'"),
        results["site_classes"],
    )
    if shares.empty:
        yield LeftOut(CHAPTER.title, "It needs densities of a species and life stage that `classes` has limits for.")
        return
    official, limits = results.config.classes == "nfcs", class_limits(results.config.classes)
    # Where no fish was ever caught, that is itself the finding.
    fishes = leading_fish(sites, sites["density"]) or leading_fish(sites, sites["density"] + 1)
    classes = {fish: limits[fish] for fish in fishes[:4]}
    for species in dict.fromkeys(fish.species for fish in classes):
        if len(rows := shares[shares["species"] == species]):
            yield Finding(_sentence(rows, classes, official, results))
    yield Paragraph(
        (
            f"The classes are those of {NFCS_NAME}, from A (excellent) to E (poor), with F for no fish. They were "
            "set for English and Welsh rivers, and rivers elsewhere may be naturally richer or poorer."
            if official
            else "The classes are this project's own, as set in its config, and not an official scheme."
        )
        + " A class depends on density alone, so a site with little habitat for a life stage can rank low with nothing "
        "wrong. A site near a limit can change class by chance."
    )
    yield _figure(shares, classes, _NFCS_WORDS if official else {})
    yield _limits_table(classes)
    yield _site_table(sites, list(classes))


def _sentence(shares: pd.DataFrame, classes: Classes, official: bool, results: Results) -> str:
    """The best and worst classes of one species, in its latest year with enough sites."""
    enough = shares[shares["n"] >= MIN_SITES]
    rows = shares[shares["year"] == (enough if len(enough) else shares)["year"].max()]
    designed, parts = (rows["basis"] == "design").any(), []
    for fish, limits in classes.items():
        if len(own := fish.rows(rows)):
            names, share, n = list(limits), own.set_index("class")["share"], own["n"].iloc[0]
            ends = max(len(names) // 3, 1)
            (top, high), (bottom, low) = (
                (" or ".join(group), min(round(share[group].sum(), 9), 1)) for group in (names[:ends], names[-ends:])
            )
            parts.append(
                f"for {fish}, {wording.percent(high)} of the river was in class {top} and {wording.percent(low)} in "
                f"class {bottom}"
                if designed
                else f"for {fish}, {round(high * n) or 'none'} of {wording.count(n, 'site')} "
                f"{'was' if round(high * n) < 2 else 'were'} in class {top} and {round(low * n) or 'none'} in {bottom}"
            )
    scheme = f"{NFCS_NAME}, where A is best and F has no fish" if official else "this project's own"
    text = f"In {rows['year'].iloc[0]}, {'; '.join(parts)}.{_doubts(rows, shares, results)}"
    return f"{text} The classes are {'those of ' * official}{scheme}."


def _doubts(rows: pd.DataFrame, shares: pd.DataFrame, results: Results) -> str:
    """What one year's `rows` of a species' `shares` leave out: sites, river, or later years."""
    figures = pd.Series({"missing": rows["missing"].max(), "frame_share": 1.0}, dtype=object)
    if (estimates := results.get("estimates")) is not None:
        keys = ["frame", "year", "species", "lifestage", "scale", "name"]
        figures["frame_share"] = estimates.merge(rows[keys])["frame_share"].min()
    text = f" This {' and '.join(gaps)}." if (gaps := phrases.gaps(figures)) else ""
    samples, species, year = results.get("site_densities"), rows["species"].iloc[0], rows["year"].iloc[0]
    if samples is not None and year == shares["year"].max():
        text += phrases.out_of_date(later_years(samples, species, year), "classes")
    return text


def _figure(shares: pd.DataFrame, classes: Classes, words: dict[str, str]) -> Figure:
    years = sorted(shares["year"].unique())
    alike = len({tuple(limits) for limits in classes.values()}) == 1
    if len(years) == 1 and alike:
        figure, axes = style.new_figure(height=style.rows_height(len(classes)) + 0.1 * len(classes))
        axes *= len(classes)
        style.name_rows(axes[0], [fish.title for fish in classes])
    else:
        figure, axes = style.new_figure(len(classes), 2, 2.5 if len(classes) < 3 else 2.1, sharey=True)
    whole = "river" if (shares["basis"] == "design").any() else "sites"
    for row, (ax, (fish, limits)) in enumerate(zip(axes, classes.items(), strict=True)):
        table = 100 * fish.rows(shares).pivot(index="year", columns="class", values="share")
        table = table.reindex(columns=list(limits))
        colours = dict(zip(limits, palette.ramp(len(limits), palette.DIVERGING[::-1]), strict=True))
        starts = table.cumsum(axis=1) - table
        for name, colour in colours.items():
            if len(years) == 1 and alike:
                ax.barh([row] * len(table), table[name], 0.7, starts[name], color=colour, label=name)
            else:  # the best class is on top
                ax.bar(table.index, table[name], 0.8, 100 - starts[name] - table[name], color=colour, label=name)
        if len(years) == 1 and alike:
            ax.set(xlim=(0, 100), xlabel=f"% of {whole}")
        else:
            style.year_axis(ax, years)
            ax.set(title=fish.title, ylim=(0, 100), ylabel=f"% of {whole}" if row % 2 == 0 else "")
        if not alike:
            ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), handlelength=1)
    if alike:
        style.legend(figure, {words.get(name, name): colour for name, colour in colours.items()}, "Class")
    subject = f"share of {whole} in each class in {wording.years(years)}"
    doubt = " The sites may differ from year to year." if whole == "sites" and len(years) > 1 else ""
    caption = f"The {subject}.{doubt} The result tables have each area's shares, with intervals."
    return Figure("shares", figure, caption, f"Stacked bars of the {subject}, for {wording.listed(classes)}.")


def _limits_table(classes: Classes) -> Table:
    rows = pd.DataFrame(list(classes.values()))
    columns = [
        Column(f"class {name}", name, show=lambda limit: "any fish" if limit == ANY_FISH else f"{limit:g}")
        for name in rows
    ]
    rows = rows.add_prefix("class ").assign(fish=[fish.title for fish in classes])
    return Table(rows, [Column("fish", "Fish"), *columns], f"The least density in each class, {wording.PER_100}.")


def _site_table(sites: pd.DataFrame, fishes: list[Fish]) -> Table:
    latest = sites[sites["year"] == sites.groupby("site")["year"].transform("max")]
    latest = latest.assign(shown=latest["class"] + " (" + (100 * latest["density"]).map(phrases.density) + ")")
    table = side_by_side(latest, "site", fishes).set_index("site").loc[names_in(latest, "site")].reset_index()
    columns = [Column(f"shown {index}", fish.title) for index, fish in enumerate(fishes)]
    caption = f"Each site's class when it was last fished, with its density {wording.PER_100} in brackets."
    table = table.sort_values("year", ascending=False, kind="stable")
    return Table(table, [Column("site", "Site"), Column("year", "Year"), *columns], caption, "site_densities", True)
