"""Abundance from fish tagged and caught again over several years."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Caution, Column, Figure, Finding, Heading, LeftOut, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.populations.tagged_fish import capture_map, capture_table, mass_and_length
from salmostat.report.draw import palette, style

CHAPTER = Chapter(
    title="Abundance from tagging",
    order=650,
    batch="populations",
    question="How many fish are there?",
    importance=40,
    needs=("open_population", "open_population_years", "open_population_fit", "recaptures", "counted_encounters"),
    uses=("jolly_seber",),
    settings=("open_population",),
)

_OBSTACLES = {
    "no_recaptures": "none of them was caught again in a later year",
    "too_many_years": "the encounters span too many years, which suggests a mistyped date",
    "size_too_small": "the augmented size in the settings leaves no room for fish that were not caught",
}
_SIZE_GUIDES = {
    "under_50": "under the 50 thought to be needed to avoid inbreeding",
    "under_500": "under the 500 thought to be needed to adapt in the long term",
    "at_least_500": "above the 500 thought to be needed to adapt in the long term",
}
_DOUBTS = {
    "not_converged": "the sampler did not converge",
    "few_recaptures": "there are so few recaptures that it rests largely on the priors",
    "two_years": "two years cannot tell survival from the chance of capture, so it rests largely on the priors",
    "size_limits": "the augmented size in the settings holds it down",
    "poor_fit": "the yearly catches do not fit a constant chance of capture",
}
_LABELS = {
    "survival": "Yearly survival",
    "capture": "Yearly chance of capture",
    "recruits": "Recruits a year",
    "inclusion": "Share of the augmented size that is real",
    "first_year_entry": "Share present in the first year",
}


def write(results: Results) -> Iterator[Block]:
    fit, years = results["open_population_fit"].iloc[0], results["open_population_years"]
    if years.empty:
        yield LeftOut("Abundance from tagging", "No row of `encounters` is usable.")
        return
    if fit["status"] in _OBSTACLES:
        yield Finding(
            f"Abundance cannot be estimated from the {wording.number(fit['fish'])} tagged fish: "
            f"{_OBSTACLES[fit['status']]}.",
            headline=True,
        )
    else:
        parameters = results["open_population"].set_index("parameter")
        yield from _findings(fit, years, parameters, results.config.open_population.effective_size_ratio)
        yield from _model(fit, years, parameters, results.config.open_population.entry)
    if (yearly := results.get("jolly_seber")) is not None and yearly["abundance"].notna().any():
        yield from _year_by_year(fit, yearly.merge(years, on="year", suffixes=("", "_constant")))
    yield Heading("The tagged fish")
    yield capture_table(years, results["recaptures"])
    yield from mass_and_length(results["counted_encounters"])
    yield from capture_map(results)


def _estimate(year: pd.Series, name: str) -> str:
    mean, lower, upper = (year[f"{name}{end}"] for end in ("", "_lower", "_upper"))
    digits = wording.decimals(mean, 2) if name == "density_per_ha" else 0
    return f"{wording.number(mean, digits)} ({wording.interval(lower, upper, digits)})"


def _findings(fit: pd.Series, years: pd.DataFrame, parameters: pd.DataFrame, ratio: float) -> Iterator[Block]:
    first, last = years.iloc[0], years.iloc[-1]
    doubt = f" Treat this with care: {_DOUBTS[fit['status']]}." if fit["status"] in _DOUBTS else ""
    yield Finding(
        f"Tagging puts the study population at about {wording.number(last['abundance'], 0)} fish in {last['year']} "
        f"(95% credible interval {wording.interval(last['abundance_lower'], last['abundance_upper'], 0)}).{doubt}",
        headline=True,
    )
    yield Finding(
        f"In {first['year']} it was {_estimate(first, 'abundance')}. The chance that it has fallen since is "
        f"{wording.chance(fit['p_decline'])}."
    )
    mean = parameters["mean"]
    caught = wording.percent(mean["capture"], 1 if mean["capture"] < 0.1 else 0)
    yield Finding(
        f"Each year about {wording.percent(mean['survival'])} of the fish survive, "
        f"{caught} are caught, and {wording.number(mean['recruits'], 0)} join. This rests "
        f"on {wording.number(fit['fish'])} tagged fish and {wording.count(fit['recaptures'], 'recapture')}."
    )
    if pd.isna(last["density_per_ha"]):
        yield LeftOut("Density of the tagged population", "Set `open_population.area_ha`.")
    else:
        yield Finding(f"The density in {last['year']} was {_estimate(last, 'density_per_ha')} fish per hectare.")
    guide = _SIZE_GUIDES[last["effective_size_class"]]
    yield Finding(
        f"The effective size in {last['year']} was about {_estimate(last, 'effective_size')}: {guide}. This assumes "
        f"that it is {wording.percent(ratio)} of abundance, and that all the fish spawn, with no outsiders."
    )


def _model(fit: pd.Series, years: pd.DataFrame, parameters: pd.DataFrame, entry: str) -> Iterator[Block]:
    yield Paragraph(
        "The estimates are posterior means from a Bayesian Jolly-Seber model, with 95% credible intervals. It assumes "
        "that survival, recruitment and the chance of capture are the same every year, and that no tag is lost or "
        "misread. A fish that leaves for good counts as dead."
        + (
            f" It allows for the {wording.number(fit['not_released'])} fish not released."
            if fit["not_released"]
            else ""
        )
    )
    yield Caution(
        "The model takes every fish to be equally easy to catch, and these data cannot test that. If some are always "
        "easier, abundance is too low; if fish learn to avoid capture, it is too high."
    )
    yield _yearly_figure(fit, years)
    if entry == "thorne2016":
        yield Caution(
            "Entry follows the code of Thorne et al. (2016), in which the yearly shares add up to less than the whole. "
            "Recruits are therefore overstated; survival, capture and abundance are barely affected."
        )
    ends = {f"abundance_{year}": f"Abundance in {year}" for year in years["year"].iloc[[0, -1]]}
    labels = _LABELS | ends
    shown = parameters.loc[list(labels)].assign(label=list(labels.values()))
    digits = [3 if upper <= 1 else 0 for upper in shown["upper"]]
    shown["estimate"] = list(map(wording.number, shown["mean"], digits))
    shown["interval"] = list(map(wording.interval, shown["lower"], shown["upper"], digits))
    columns = [
        Column("label", "Parameter"),
        Column("estimate", "Mean"),
        Column("interval", "95% credible interval"),
        Column("rhat", "R-hat", digits=3),
        Column("ess", "Effective sample size", digits=0),
    ]
    caption = (
        f"The model's parameters, with an augmented size of {wording.number(fit['augmented_size'])} fish. An R-hat "
        "under 1.01 shows that the sampler's chains agree."
    )
    yield Table(shown, columns, caption, source="open_population")


def _year_by_year(fit: pd.Series, yearly: pd.DataFrame) -> Iterator[Block]:
    sound = yearly[~yearly["rough"]].dropna(subset=["abundance", "se"])
    if len(sound):
        last = sound.iloc[-1]
        yield Finding(
            f"Letting survival and capture differ every year gives {wording.number(last['abundance'], 0)} fish in "
            f"{last['year']} (standard error {wording.number(last['se'], 0)})."
            + (" Prefer these year-by-year estimates, as the constant model fits poorly." if fit["poor_fit"] else "")
        )
    yield Heading("Year by year")
    columns = [
        Column("year", "Year", show=str),
        Column("abundance_constant", "Fish, constant model", digits=0),
        Column("abundance", "Fish, year by year", digits=0),
        Column("se", "Standard error", digits=0),
        Column("survival", "Survival to the next year", digits=2),
        Column("survival_se", "Standard error", digits=2),
        Column("rough", "Recaptures", show=lambda rough: "Too few" if rough else "Enough"),
    ]
    caption = (
        "Classical Jolly-Seber estimates, which let survival and capture differ every year. They need about ten "
        "recaptures a year; with fewer, they and their standard errors are unreliable."
    )
    yield Table(yearly.dropna(subset=["abundance", "survival"], how="all"), columns, caption, source="jolly_seber")


def _yearly_figure(fit: pd.Series, years: pd.DataFrame) -> Figure:
    figure, axes = style.new_figure(2, height=2.9)
    fished = years[years["fished"]]
    for ax, name, title in zip(axes, ("abundance", "predicted_catch"), ("Fish alive", "Fish caught"), strict=True):
        rows = years if name == "abundance" else fished
        ax.fill_between(rows["year"], rows[f"{name}_lower"], rows[f"{name}_upper"], color=palette.RIVER, linewidth=0)
        ax.plot(rows["year"], rows[name], color=palette.BLUE)
        ax.set_title(title)
        style.year_axis(ax, years["year"].tolist(), most=5)
    axes[1].plot(fished["year"], fished["first_captures"] + fished["recaptures"], "o", color=palette.INK, clip_on=False)
    for ax in axes:
        ax.set_ylim(bottom=0)
        ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    signs = {"Model": style.line(palette.BLUE), "95% interval": palette.RIVER, "Actual catch": style.dot(palette.INK)}
    style.legend(figure, signs)
    p = f"= {wording.number(fit['predictive_p'], 2)}" if fit["predictive_p"] >= 0.01 else "< 0.01"
    verdict = "do not fit" if fit["poor_fit"] else "are consistent with"
    return Figure(
        "abundance",
        figure,
        f"Abundance in each year, and the predictive check. The catches {verdict} a constant chance of capture "
        f"(two-sided p {p}).",
        f"Estimated abundance, and actual against predicted catches, in {wording.years(years['year'])}.",
    )
