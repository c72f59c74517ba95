"""Next year's adults, and how far each method of forecasting them can be trusted."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Finding, Heading, LeftOut, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.adults import adult_forecast_figures as figures
from salmostat.report.chapters.adults import adult_words as words
from salmostat.report.chapters.adults.adult_words import METHODS, YEAR, about, estimate

CHAPTER = Chapter(
    title="Forecasts of adults",
    order=321,
    joins="adult_harvest",
    batch="adult_advice",
    question="How many adults are expected?",
    importance=60,
    needs=("forecasts", "forecast_skill", "hindcasts", "sibling_models", "sibling_pairs", "adult_series"),
    uses=("harvest_outlook", "temperature_effects"),
    settings=("forecasts",),
    absent="Add the `adult_catches` or `adult_runs` input.",
)
_FEW = 3  # up to this many series get a finding each
_SERIES = Column("series", "River")
_MISFIT = Column("misfit", "Signs of misfit", show=wording.capital)
_METHOD = Column("method", "Method", show=lambda method: wording.capital(METHODS[method]))


def write(results: Results) -> Iterator[Block]:
    settings = results.config.forecasts
    if results.get("forecasts") is None:
        yield LeftOut("Forecasts of adults", f"No river has the {settings.recent_years} years that they need.")
        return
    mixed = results["forecasts"]["measure"].nunique() > 1
    forecasts, skill = (_named(results[name], mixed) for name in ("forecasts", "forecast_skill"))
    scores = skill[
        ["series", "target", "method", "n", "mae", "bias", "coverage", "skill", "crps", "too_narrow"]
    ].rename(columns={"n": "tried"})
    forecasts = forecasts.merge(scores, how="left", on=["series", "target", "method"])
    forecasts["too_narrow"] = forecasts["too_narrow"].fillna(False).astype(bool)
    # Series that are still running come first: returns before catches, and the largest before the rest.
    chosen = forecasts[forecasts["recommended"]].assign(catch=lambda table: table["measure"] == "catch")
    chosen = chosen.sort_values(["year", "catch", "forecast"], ascending=[False, True, False], kind="stable")
    msw, grilse = (chosen[chosen["target"] == target] for target in ("msw", "grilse"))
    interval = about("forecast", f"Forecast ({wording.number(settings.level)}% interval)", ("lower", "upper"))
    if len(msw):
        sizes = _named(results["adult_series"], mixed)
        unsized = set(sizes.loc[sizes["size"] == "unsized", "series"])
        yield from _findings(msw, unsized, settings.level, advised=results.get("harvest_outlook") is not None)
        yield Paragraph(
            "Grilse and the next year's multi-sea-winter fish went to sea together, so one foretells the other. Each "
            f"method was tried on up to {settings.hindcast_years} past years, knowing only what was known then, and "
            "scored on its whole range of outcomes, with more weight on recent years. The recommended forecast pools "
            "the methods that scored about as well as the best, less any that missed a fall in the latest year."
            + " Fish of three or more sea winters are left out where they can be told apart."
            * settings.leave_out_3sw
        )
        yield from _cautions(msw, results["adult_series"])
        yield Heading("Multi-sea-winter fish")
        yield from _recommended(msw, interval, "multi-sea-winter fish")
        yield from figures.record(msw, _named(results["hindcasts"], mixed))
        yield Heading("Which method to trust")
        yield from _methods(forecasts[forecasts["target"] == "msw"], msw, interval)
    if (models := results.get("sibling_models")) is not None:
        yield Heading("The regressions on grilse")
        yield from figures.scatter(msw, _named(models, mixed), _named(results["sibling_pairs"], mixed))
        yield _regressions(_named(models, mixed))
    if len(grilse):
        yield Heading("Grilse")
        if not ((forecasts["target"] == "grilse") & (forecasts["method"] == "temperature")).any():
            yield LeftOut("Grilse forecasts from sea temperature", "Add `sea_temperatures` up to the latest year.")
        yield from _recommended(grilse[grilse["year"] == grilse["year"].max()], interval, "grilse")
    warm = forecasts[(forecasts["method"] == "temperature") & forecasts["model"].str.contains("× T")]
    if (effects := results.get("temperature_effects")) is not None:
        yield from _temperatures(warm, _named(effects, mixed))
    elif len(warm):
        yield from _temperatures(warm, None)


def _named(table: pd.DataFrame, mixed: bool) -> pd.DataFrame:
    if table.empty:
        return table.astype(dict.fromkeys(("target", "method"), "str")).assign(series=pd.Series(dtype="str"))
    table = words.placed(table)
    return table.assign(series=table["place"] + " " + table["measure"] if mixed else table["place"])


def _findings(msw: pd.DataFrame, unsized: set[str], level: float, advised: bool) -> Iterator[Block]:
    """Where there is harvest advice, the summary takes its forecast from that chapter alone."""
    year = msw["year"].max()
    now = msw[msw["year"] == year]
    for at, row in enumerate(now.head(_FEW).to_dict("records")):
        verb = "to return to" if row["measure"] == "returns" else "to be caught in"
        fish = words.fish_of("unsized" if row["series"] in unsized else "msw")
        yield Finding(
            f"About {estimate(row['forecast'])} {fish} are expected {verb} {row['place']} in {year} "
            f"({wording.number(level)}% interval {estimate(row['lower'])} to {estimate(row['upper'])}). " + _why(row),
            headline=at == 0 and not advised,
        )
    if whole := [series for series in msw["series"] if series in unsized]:
        yield Caution(f"For {wording.listed(whole)}, what is shown as multi-sea-winter fish is fish of all sizes.")
    if len(now) < len(msw):
        yield Finding(
            f"Of the {len(msw)} series that could be forecast, {len(msw) - len(now)} ended before {year - 1}."
        )
    tested = msw[msw["verdict"].isin(["beats_mean", "none_beats_mean"])]
    if len(tested) > _FEW:
        beaten = int((tested["verdict"] == "beats_mean").sum())
        yield Finding(
            f"In {'all' if beaten == len(tested) else f'{beaten} of the'} {len(tested)} series long enough to test, "
            "the recommended forecast scored better in past years than the recent mean."
        )


def _why(row: dict) -> str:
    text = f"This is the {METHODS[row['method']]}"
    if row["verdict"] == "untested":
        return f"{text}. There are too few years to test it, so it only carries the latest years forward."
    better = "better" if row["verdict"] == "beats_mean" else "no better"
    return (
        f"{text}, which scored {better} than the recent mean over {row['tried']:.0f} past years. Its intervals held "
        f"the true number in {'only ' * row['too_narrow']}{wording.percent(row['coverage'])} of them."
    )


def _cautions(msw: pd.DataFrame, series: pd.DataFrame) -> Iterator[Block]:
    now = msw[msw["year"] == msw["year"].max()]
    notes = []
    if (msw["measure"] == "catch").any():
        notes.append("A forecast of catch assumes that fishing goes on as before; it is not a forecast of the stock.")
    if len(outside := now[now["extrapolated"]]):
        notes.append(f"The latest grilse lie outside all earlier years' in {wording.listed(outside['series'])}.")
    if len(narrow := now[now["too_narrow"]]):
        notes.append(f"Past intervals were too narrow for {wording.listed(narrow['series'])}.")
    lately = series[series["year"] >= now["year"].max() - 5].groupby(["river", "name", "measure"])["year"].nunique()
    if len(gappy := now[now.join(lately.rename("lately"), on=["river", "name", "measure"])["lately"] < 3]):
        notes.append(f"Most of the last five years are missing for {wording.listed(gappy['series'])}.")
    if notes:
        yield Caution(" ".join(notes))
    with_data = series[series["measure"].isin(["catch", "returns"])]
    if short := sorted(set(with_data["river"]) - set(msw["river"]), key=wording.natural):
        yield Paragraph(f"There are too few years for any forecast in {wording.listed(short, most=20)}.")


def _recommended(chosen: pd.DataFrame, interval: Column, fish: str) -> Iterator[Block]:
    verdicts = {"beats_mean": "Scored better", "none_beats_mean": "No better", "untested": "Too few years to test"}
    chosen = chosen.assign(record=chosen["verdict"].map(verdicts))
    record = [
        Column("record", "Against the recent mean"),
        Column("coverage", "Past years in the interval", show=wording.percent),
    ]
    year = chosen["year"].max()
    now, ended = chosen[chosen["year"] == year], chosen[chosen["year"] < year]
    yield Table(now, [_SERIES, interval, _METHOD, *record], f"Recommended forecasts of {fish} for {year}.", "forecasts")
    if len(ended):
        caption = f"Series that ended before {year - 1}, each forecast for its own next year: no guide to {year}."
        yield Table(ended, [_SERIES, YEAR, interval, _METHOD, *record], caption, "forecasts")


def _methods(forecasts: pd.DataFrame, chosen: pd.DataFrame, interval: Column) -> Iterator[Block]:
    tested = forecasts.dropna(subset="tried")
    if tested["series"].nunique() > _FEW:
        plain = tested["series"].map(tested[tested["method"] == "mean"].set_index("series")["crps"])
        tested = tested.assign(better=tested["crps"] < plain, inside=tested["coverage"] * tested["tried"])
        tally = tested.groupby("method", as_index=False, sort=False).agg(
            series=("series", "size"),
            better=("better", "sum"),
            best=("recommended", "sum"),
            inside=("inside", "sum"),
            tried=("tried", "sum"),
        )
        columns = [
            _METHOD,
            Column("series", "Series tested"),
            Column("better", "Beat the recent mean in"),
            Column("best", "Recommended in"),
            Column("share", "Past years in the interval", show=wording.percent),
        ]
        yield Table(
            tally.assign(share=tally["inside"] / tally["tried"]),
            columns,
            "The methods over all series.",
            "forecast_skill",
        )
    leading = chosen.loc[chosen["year"] == chosen["year"].max(), "series"].head(_FEW)
    rows = pd.concat([forecasts[forecasts["series"] == series] for series in leading])
    columns = [
        _SERIES,
        _METHOD,
        interval,
        Column("tried", "Years tried"),
        Column("crps", "Score", digits=2),
        about("mae", "Mean error"),
        Column("bias", "Bias", show=lambda bias: wording.signed(float(f"{bias:.3g}"), 0)),
        Column("coverage", "In the interval", show=wording.percent),
    ]
    caption = "Every method's forecast and its record, in fish. A lower score (CRPS) is better. A positive bias means "
    caption += "forecasts that were too high."
    if rows["tried"].isna().any():
        caption += " A method with no record may have too narrow an interval."
    yield Table(
        rows, columns, caption + words.of_first(len(leading), len(chosen), "series"), "forecast_skill", brief=True
    )


def _temperatures(models: pd.DataFrame, effects: pd.DataFrame | None) -> Iterator[Block]:
    yield Heading("Sea temperature")
    yield Paragraph(
        "T1 is the sum of the monthly mean sea temperatures from May to December of the fish's first year at sea, and "
        "T3 the mean of that April and May. T2 is the sum over their second year, from May to April."
    )
    if effects is not None:
        columns = [
            _SERIES,
            Column("variable", "Variable"),
            Column("added_r_squared", "Variance added", show=wording.percent),
            Column("p_value", "P", show=_p_value),
            Column("entered", "Entered"),
            Column("grilse_r", "Correlation with grilse", digits=2),
            Column("grilse_p_value", "Its P", show=_p_value),
        ]
        caption = (
            "What each temperature adds to the regression on grilse. One that goes with the grilse can add little."
        )
        yield Table(effects, columns, caption, "temperature_effects", brief=True)
    if models.empty:
        return
    columns = [
        _SERIES,
        Column("target", "Fish", show=words.size_label),
        Column("model", "Equation"),
        Column("r_squared", "R²", digits=2),
        Column("skill", "Error saved on the recent mean", show=wording.percent),
        _MISFIT,
    ]
    yield Table(
        models.fillna({"misfit": "none"}),
        columns,
        "The forecasts that a sea temperature entered.",
        "forecasts",
        brief=True,
    )


def _p_value(p: float) -> str:
    return "<0.001" if p < 0.001 else f"{p:.3f}"


def _regressions(models: pd.DataFrame) -> Table:
    columns = [
        _SERIES,
        Column("n", "Pairs"),
        Column("intercept", "Intercept"),
        Column("slope", "Slope"),
        Column("r_squared", "R²", digits=2),
        Column("p_value", "P", show=_p_value),
        Column("durbin_watson", "Durbin-Watson", digits=2),
        _MISFIT,
    ]
    caption = (
        "Multi-sea-winter fish on the grilse of the year before. Signs of misfit are checks of the residuals with "
        "P < 0.05; where there are any, P and the regression's intervals are too hopeful."
    )
    return Table(models.fillna({"misfit": "none"}), columns, caption, "sibling_models", brief=True)
