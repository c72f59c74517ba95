"""What the returning fish were like: their size, sex, origin, timing and sea age."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Column, Figure, Finding, Heading, LeftOut, Table
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.adults import adult_words as words
from salmostat.report.chapters.adults.adult_words import ALL, YEAR
from salmostat.report.draw import palette, style

CHAPTER = Chapter(
    title="Size, age and timing of adults",
    order=340,
    batch="adults",
    uses=("adult_traits", "run_curves", "run_timing", "sea_ages", "weight_bands"),
    absent="Add `adult_samples`, `adult_weights` or daily `fence_counts`.",
)
_TRAITS = {
    "length": "Mean length (cm)",
    "length_skew": "Skew of length",
    "female_percent": "Female (%)",
    "previous_spawner_percent": "Previous spawners (%)",
    "hatchery_percent": "Hatchery (%)",
    "eggs_per_fish": "Eggs for each fish",
}


def write(results: Results) -> Iterator[Block]:
    traits, timing, ages = (results.get(name) for name in ("adult_traits", "run_timing", "sea_ages"))
    if traits is None and timing is None and ages is None:
        yield LeftOut(CHAPTER.title, CHAPTER.absent)
        return
    if traits is None:
        yield LeftOut("Size, sex and origin of adults", "Add the `adult_samples` or `adult_biology` input.")
    else:
        yield from _traits(words.placed(traits))
    if timing is None:
        yield LeftOut("Run timing", "Add `fence_counts` with dates.")
    else:
        yield from _timing(timing, results["run_curves"])
    if ages is None:
        yield LeftOut("Sea age from weight", "Add `adult_weights`, with both grilse and older fish.")
    else:
        yield from _sea_ages(ages, results["weight_bands"])


def _traits(traits: pd.DataFrame) -> Iterator[Block]:
    yield Heading("Size, sex and origin")
    now = words.latest(traits.assign(year=traits["year"].fillna(0)))
    whole = now[(now["name"] == ALL) & (now["season"] == ALL)]
    for row in whole.head(4).to_dict("records"):
        phrases = {
            "length": "their mean length was {:.1f} cm",
            "female_percent": "{:.0f}% were female",
            "previous_spawner_percent": "{:.0f}% had spawned before",
            "hatchery_percent": "{:.0f}% came from a hatchery",
        }
        facts = [text.format(row[trait]) for trait, text in phrases.items() if pd.notna(row[trait])]
        if facts:
            when = f" in {row['year']}" if row["year"] else ""
            yield Finding(
                f"{wording.capital(words.fish_of(row['size']))} of {row['river']}{when}: {wording.listed(facts)}."
            )
    now = now.assign(group=now["size"].map(words.size_label) + (", " + now["season"]).where(now["season"] != ALL, ""))
    digits = {"length_skew": 2, "eggs_per_fish": 0}
    known = [Column(name, label, digits.get(name, 1)) for name, label in _TRAITS.items() if now[name].notna().any()]
    known = [Column("n", "Fish sampled"), *known] if now["n"].notna().any() else known
    columns = [Column("place", "River"), Column("group", "Size and season"), *known]
    yield Table(
        now,
        columns,
        "The fish of the latest year sampled. Eggs are averaged over both sexes.",
        "adult_traits",
        brief=True,
    )
    yearly = traits[(traits["name"] == ALL) & (traits["season"] == ALL)].dropna(subset="year")
    lengths = yearly.groupby("river")["year"].nunique()
    if (lengths > 2).any():
        yield from _trait_figure(yearly[yearly["river"] == lengths.idxmax()], int((lengths > 2).sum()))


def _trait_figure(yearly: pd.DataFrame, rivers: int) -> Iterator[Block]:
    shown = [name for name in _TRAITS if yearly[name].notna().any()]
    if not shown:
        return
    figure, axes = style.new_figure(len(shown), height=1.9, sharex=True)
    colours = words.size_colours(yearly["size"])
    for ax, name in zip(axes, shown, strict=True):
        for size, rows in yearly.groupby("size"):
            ax.plot(words.with_gaps(rows, name), "o-", color=colours[size], markersize=2, linewidth=1)
        ax.set_title(_TRAITS[name])
        style.year_axis(ax, list(yearly["year"]), most=4)
        style.plain_ticks(ax.yaxis)
    style.legend(figure, {words.size_label(size): style.line(colour) for size, colour in colours.items()})
    caption = f"The fish of {yearly['river'].iloc[0]} by year. A positive skew is a tail of long fish."
    yield Figure("traits", figure, caption + words.of_first(1, rivers, "rivers"), "Each trait by year and size group.")


def _day(date: pd.Timestamp) -> str:
    return f"{date.day} {date:%B}"


def _timing(timing: pd.DataFrame, curves: pd.DataFrame) -> Iterator[Block]:
    yield Heading("Run timing")
    now = words.latest(timing, by="fence")
    for row in now.head(2).itertuples():
        yield Finding(
            f"Half the {words.fish_of(row.size)} of {row.year} had passed {row.fence} by {_day(row.date_50)}."
        )
    groups = list(curves.groupby(["river", "fence", "size"]))
    shown = groups[:4]
    figure, axes = style.new_figure(len(shown), columns=2, height=2.3, sharex=True, sharey=True)
    for ax, ((_, fence, size), rows) in zip(axes, shown, strict=True):
        for year, days in rows.groupby("year"):
            last = year == rows["year"].max()
            colour, width = (palette.BLUE, 1.8) if last else (palette.BORDER, 0.5)
            ax.step(days["date"].dt.day_of_year, days["percent"], where="post", color=colour, linewidth=width)
        ax.set_title(f"{wording.shortened(fence, 22)}: {words.fish_of(size)}")
    left, right = axes[0].get_xlim()
    months = pd.date_range("2001-01-01", periods=12, freq="MS")
    months = months[(months.day_of_year >= left) & (months.day_of_year <= right)]
    months = months[:: 1 + len(months) // 7]
    axes[0].set_xticks(months.day_of_year, [f"1 {month:%b}" for month in months])
    figure.supylabel("Run counted (%)")
    style.legend(
        figure, {"Latest year": style.line(palette.BLUE, width=1.8), "Earlier years": style.line(palette.BORDER)}
    )
    caption = "How each season's count built up." + words.of_first(len(shown), len(groups), "fences and size groups")
    yield Figure("timing", figure, caption, "Rising curves of the share of the run counted by each date, one a year.")
    dates = {"date_25": "A quarter by", "date_50": "Half by", "date_75": "Three quarters by"}
    columns = [Column("fence", "Fence"), Column("size", "Size", show=words.size_label), YEAR, Column("count", "Fish")]
    columns += [Column(name, label, show=_day) for name, label in dates.items()]
    columns.append(Column("first_season_percent", "First season (%)", digits=0))
    yield Table(now, columns, "When the latest run passed.", "run_timing")


def _sea_ages(ages: pd.DataFrame, bands: pd.DataFrame) -> Iterator[Block]:
    yield Heading("Sea age from weight")
    text = f"Weight tells grilse from older fish in {wording.count(ages['river'].nunique(), 'river')}."
    if pd.notna(worst := ages["misclassified_percent"].max()):
        text += f" At worst, {wording.percent(worst / 100, 1)} are expected to be given the wrong age."
    yield Finding(text)
    shown = ages.head(words.MOST_PANELS)
    figure, axes = style.new_figure(len(shown), columns=2, height=1.9, sharex=True)
    for ax, model in zip(axes, shown.itertuples(), strict=True):
        rows = bands[(bands["river"] == model.river) & (bands["sex"] == model.sex)]
        ax.bar(rows["weight"], rows["fish"], width=rows["weight"].diff().max(), color=palette.NO_DATA)
        ax.plot(rows["weight"], rows["grilse"], color=palette.BLUE)
        ax.plot(rows["weight"], rows["msw"], color=palette.ORANGE)
        for weight in filter(pd.notna, (model.break_weight, model.three_sw_break)):
            ax.axvline(weight, color=palette.INK, linestyle="--", linewidth=0.9)
        ax.set_title(
            f"{wording.shortened(model.river, 24)}: {'sex not known' if model.sex == 'unknown' else model.sex}"
        )
    for ax in axes[-2:]:
        ax.set_xlabel("Weight (kg)")
    figure.supylabel("Fish")
    signs = {"Grilse": style.line(palette.BLUE), "Multi-sea-winter": style.line(palette.ORANGE)}
    style.legend(figure, {"Weighed": palette.NO_DATA} | signs | {"Break": style.line(palette.INK, "--")})
    caption = "Weights, with the curves fitted to them." + words.of_first(len(shown), len(ages), "rivers and sexes")
    if shown["three_sw_break"].notna().any():
        caption += " A second break divides fish of two sea winters from those of three."
    yield Figure("sea-age", figure, caption, "Histograms of weight with a hump for each sea age.")
    columns = [
        Column("river", "River"),
        Column("sex", "Sex", show=wording.capital),
        Column("n", "Fish"),
        Column("grilse_weight", "Grilse (kg)", digits=1),
        Column("msw_weight", "Older fish (kg)", digits=1),
        Column("break_weight", "Break (kg)", digits=2),
        Column("misclassified_percent", "Wrongly aged (%)", digits=1),
    ]
    if ages["three_sw_break"].notna().any():
        columns.append(Column("three_sw_break", "Three sea winters from (kg)", digits=2))
    caption = "Median weights, and the break that should misplace fewest fish."
    if len(rivers := ages.loc[ages["basis"] == "set", "river"].unique()):
        caption += f" The settings give the breaks for {wording.listed(rivers)}."
    yield Table(ages, columns, caption, "sea_ages")
