"""How many adults came back, from mark-recapture."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, Heading, LeftOut, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.adults import adult_words as words
from salmostat.report.chapters.adults.adult_words import ALL, YEAR, about, estimate
from salmostat.report.draw import palette, style

CHAPTER = Chapter(
    title="Returns from tagging",
    order=311,
    joins="adult_trends",
    batch="adults",
    question="How many adults returned?",
    importance=55,
    needs=("adult_returns", "return_estimators", "trap_efficiencies"),
    uses=("petersen_by_size", "escapement"),
    settings=("adults",),
    absent="Add the `tag_matrix` or `tag_records` input.",
)
_NAMES = {"schaefer": "Schaefer", "darroch": "Darroch", "petersen": "Pooled Petersen"}
_LIMITS = ("p05", "p95")


def write(results: Results) -> Iterator[Block]:
    returns = results.get("adult_returns")
    if returns is None:
        yield LeftOut("Returns of adults", "No river had usable recaptures. The list of problems says why.")
        return
    returns = words.placed(returns[returns["size"] != "unsized"])
    returns, given = _apart_from_given(returns, results["escapement"])
    yield from _findings(words.latest(returns))
    yield from _given_findings(words.latest(given), headline=returns.empty)
    settings = results.config.adults
    low, high = (wording.number(loss) for loss in settings.tag_loss)
    yield Paragraph(
        f"Returns come from the share of tagged fish in the traps' catches, by the {_NAMES[settings.estimator]} "
        f"estimator, taking it that {low if low == high else f'{low} to {high}'}% of tags were lost. Fish taken below "
        f"the traps are added. Intervals hold 90% of {wording.number(settings.resamples)} resamples. Each "
        "figure is a median, so the parts need not add up to the whole."
    )
    columns = [YEAR, Column("size", "Size", show=words.size_label), about("median", "Returns (90% interval)", _LIMITS)]
    newest = returns.sort_values("year", ascending=False, kind="stable")
    if len(newest):
        yield Table(newest, [Column("place", "River"), *columns], "Adults that returned.", "adult_returns")
    if settings.note:
        yield Caution(settings.note)
    estimators = words.placed(words.latest(results["return_estimators"]))
    yield from _doubts(estimators)
    yield from _estimators(estimators)
    if (by_size := results.get("petersen_by_size")) is not None:
        yield from _by_size(words.latest(by_size), returns)
    yield Heading("Trap efficiency")
    yield Table(
        words.placed(words.latest(results["trap_efficiencies"])),
        [
            Column("place", "River"),
            YEAR,
            Column("season", "Season", show=wording.capital),
            Column("catch", "Fish examined"),
            Column("recaptured", "Tags found"),
            Column("efficiency_percent", "Efficiency, % (90% interval)", digits=1, between=_LIMITS),
        ],
        "The share of passing fish that the recapture traps caught.",
        "trap_efficiencies",
    )


def _apart_from_given(returns: pd.DataFrame, escapement: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tag estimates that the report rests on; and the given returns that take the place of the others."""
    keys = ["river", "year", "name"]
    given = escapement[(escapement["basis"] == "given") & (escapement["size"] != "unsized")]
    replaced = pd.MultiIndex.from_frame(returns[keys]).isin(pd.MultiIndex.from_frame(given[keys]))
    totals = returns.loc[replaced & (returns["size"] == ALL), [*keys, "median"]]
    return returns[~replaced], words.placed(given.merge(totals, on=keys))


def _given_findings(given: pd.DataFrame, headline: bool) -> Iterator[Block]:
    for at, (place, rows) in enumerate(list(given.groupby("place", sort=False))[: words.MOST_PANELS]):
        whole = rows[rows["size"] == ALL].iloc[0]
        sizes = [f"{estimate(row.returns)} {words.size_name(row.size)}" for row in rows.itertuples() if row.size != ALL]
        apart = whole["median"] / max(whole["returns"], 1) - 1
        yield Finding(
            f"{place} had about {wording.listed(sizes) or estimate(whole['returns'])} returning adults in "
            f"{whole['year']}, as given in the inputs. The estimate from the tags, which serves only as a check, is "
            f"{wording.percent(abs(apart))} {'higher' if apart > 0 else 'lower'}.",
            headline=headline and at == 0,
        )


def _findings(returns: pd.DataFrame) -> Iterator[Block]:
    for at, (place, rows) in enumerate(returns.groupby("place", sort=False)):
        if at == words.MOST_PANELS:
            return
        whole = rows[rows["size"] == ALL].iloc[0]
        sizes = [f"{estimate(row.median)} {words.size_name(row.size)}" for row in rows.itertuples() if row.size != ALL]
        yield Finding(
            f"{place} had about {estimate(whole['median'])} returning adults in {whole['year']} (90% interval "
            f"{estimate(whole['p05'])} to {estimate(whole['p95'])})"
            + (f": {wording.listed(sizes)}." if sizes else "."),
            headline=at == 0,
        )


def _doubts(estimators: pd.DataFrame) -> Iterator[Block]:
    for row in estimators[estimators["chosen"]].drop_duplicates("river").head(words.MOST_PANELS).itertuples():
        doubts = []
        if pd.notna(row.weak_strata):
            doubts.append(f"Much of it rests on few recaptures, in {row.weak_strata}.")
        if row.may_be_biased:
            doubts.append(
                "Neither tagging nor recapture was equally likely in all strata, so it may be biased. Darroch's "
                "estimator allows for that."
            )
        if doubts:
            yield Caution(f"Treat the estimate for {row.river} in {row.year} with care. {' '.join(doubts)}")


def _by_size(by_size: pd.DataFrame, returns: pd.DataFrame) -> Iterator[Block]:
    yield Heading("Each size from its own tags")
    keys = ["river", "year", "size"]
    split = returns.loc[returns["name"] == ALL].set_index(keys)["median"].rename("split")
    columns = [
        Column("river", "River"),
        YEAR,
        Column("size", "Size", show=words.size_label),
        Column("tagged", "Tagged"),
        Column("recaptured", "Tags found"),
        about("median", "Petersen (90% interval)", _LIMITS),
    ]
    by_size = by_size.join(split, on=keys)
    columns += [about("split", "Returns as above")] if by_size["split"].notna().any() else []
    caption = (
        "A pooled Petersen estimate of each size group that reached the traps. Unlike the returns above, it does not "
        "assume that the traps catch all sizes alike, but it rests on fewer recaptures."
    )
    yield Table(by_size, columns, caption, "petersen_by_size")


def _estimators(table: pd.DataFrame) -> Iterator[Block]:
    yield Heading("Do the estimators agree?")
    yield Paragraph(
        "The pooled Petersen estimate assumes that all traps catch equally well. Darroch's lets each branch and season "
        "differ, at the price of a wider interval. Schaefer's lies between them in what it assumes. Where they differ "
        "by much, the true uncertainty is greater than any one interval shows."
    )
    places = list(table.groupby("place", sort=False))
    shown = places[: words.MOST_PANELS]
    figure, axes = style.new_figure(len(shown), height=1.75, sharey=True)
    for ax, (place, rows) in zip(axes, shown, strict=True):
        for at, row in enumerate(rows.itertuples()):
            colour = palette.BLUE if row.chosen else palette.MUTED
            ax.plot([row.p05, row.p95], [at, at], color=colour)
            ax.plot(row.median, at, "o", color=colour)
        style.name_rows(ax, [_NAMES[name] for name in rows["estimator"]])
        ax.set(title=wording.shortened(place, 26), xlim=(0, None))
        ax.locator_params(axis="x", nbins=3)
        style.plain_ticks(ax.xaxis)
    figure.supxlabel("Fish that reached the traps")
    yield Figure(
        "estimators",
        figure,
        "The three estimators in the latest year, with 90% intervals. The one used is in blue."
        + words.of_first(len(shown), len(places), "rivers and branches"),
        "Dots and intervals that compare the Schaefer, Darroch and pooled Petersen estimates.",
    )
    columns = [
        Column("place", "River"),
        Column("estimator", "Estimator", show=_NAMES.__getitem__),
        Column("strata", "Strata after pooling"),
        about("without_tag_loss", "With no tag loss"),
        about("median", "With tag loss (90% interval)", _LIMITS),
    ]
    yield Table(table, columns, "Fish of all sizes that reached the traps in the latest year.", "return_estimators")
