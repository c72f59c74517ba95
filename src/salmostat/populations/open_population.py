"""From the encounters of tagged fish to survival, recruits and yearly abundance."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from arviz_stats.base import array_stats

from salmostat.core.problems import Problems
from salmostat.populations import jolly_seber
from salmostat.populations.jolly_seber import Study
from salmostat.populations.yearly_jolly_seber import yearly_estimates
from salmostat.schema.config.populations import OpenPopulation

CHAINS, STEPS = 8, 6000
MOST_YEARS = 100
FEW_RECAPTURES = 7

_SUMMARY = ["mean", "lower", "upper", "median", "rhat", "ess"]
_YEARLY = ["abundance", "density_per_ha", "effective_size", "predicted_catch"]
# The 50/500 rule: the effective sizes thought to be needed to avoid inbreeding, and to adapt in the long term.
_SIZE_CLASSES = {"under_50": 0, "under_500": 50, "at_least_500": 500}
_CHECKS = ["augmented_size", "predictive_p", "p_decline", "rhat", "ess"]


@dataclass(frozen=True)
class OpenPopulationResult:
    parameters: pd.DataFrame
    years: pd.DataFrame
    recaptures: pd.DataFrame
    fit: pd.DataFrame  # one row
    encounters: pd.DataFrame  # those that counted
    year_by_year: pd.DataFrame


def open_population(
    encounters: pd.DataFrame, settings: OpenPopulation, rng: np.random.Generator, problems: Problems
) -> OpenPopulationResult:
    """Fit the constant model of Thorne et al. (2016), and make the year-by-year estimates beside it.

    `encounters` needs fish, year, date, length, mass, x and y, and may have released. Where the model cannot be fitted,
    the counts are still given, and `fit` has the reason as its status.
    """
    counted = _once_a_year(encounters, problems)
    years = _yearly_counts(counted, settings.years_not_fished, problems)
    fish, recaptured = int(years["first_captures"].sum()), int(years["recaptures"].sum())
    size = settings.augmented_size or _default_size(fish, recaptured)
    status = _obstacle(years, size, len(encounters) - len(counted), problems)
    fit: dict[str, Any] = {"status": status, "fish": fish, "recaptures": recaptured}
    fit |= dict.fromkeys(_CHECKS, np.nan) | {"augmented_size": size, "poor_fit": False}
    histories, lost = _histories(counted[:0] if status == "too_many_years" else counted, encounters, years["year"])
    fit["not_released"] = int(lost.sum())
    parameters = pd.DataFrame({"parameter": pd.Series(dtype="str")} | {name: np.empty(0) for name in _SUMMARY})
    draws: dict[str, np.ndarray] = {}

    if not fit["status"]:
        study = jolly_seber.summarise(histories, years["fished"].to_numpy(), size, settings.entry, lost)
        parameters, draws, checks = _posterior(study, years["year"].tolist(), settings, rng)
        fit |= checks | {"poor_fit": checks["predictive_p"] < 0.05}
        fit["status"] = _doubts(parameters, fit, int(years["fished"].sum()), problems)

    for name in _YEARLY:
        years[[name, f"{name}_lower", f"{name}_upper"]] = _mean_and_limits(draws[name]) if name in draws else np.nan
    classes = pd.cut(
        years["effective_size"], [*_SIZE_CLASSES.values(), np.inf], right=False, labels=list(_SIZE_CLASSES)
    )
    years["effective_size_class"] = classes.astype("str")
    recaptures = counted.groupby(["first_year", "year"], as_index=False).agg(fish=("fish", "size"))
    year_by_year = yearly_estimates(histories, lost, years["year"].to_numpy())
    return OpenPopulationResult(parameters, years, recaptures, pd.DataFrame([fit]), counted, year_by_year)


def _histories(counted: pd.DataFrame, encounters: pd.DataFrame, years: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """Fish by years, true where a fish was caught; and whether each fish was not released at its last capture."""
    at, fish = pd.factorize(counted["fish"])
    histories = np.zeros((len(fish), len(years)), dtype=bool)
    histories[at, np.searchsorted(years, counted["year"])] = True
    kept = encounters.reindex(columns=["released"])["released"] == "no"
    return histories, fish.isin(encounters.loc[kept, "fish"])


def predictive_p(observed: np.ndarray, replicated: np.ndarray, expected: np.ndarray) -> float:
    """The two-sided posterior predictive p-value of the Freeman-Tukey discrepancy in yearly catches.

    This is the check of Thorne et al. (2016). `observed` has a value for each year, and the other arrays are draws ×
    years.
    """
    real, made = (((np.sqrt(catch) - np.sqrt(expected)) ** 2).sum(axis=1) for catch in (observed, replicated))
    return min(1.0, 2 * float(min((made >= real).mean(), (made <= real).mean())))


def _once_a_year(encounters: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    ordered = encounters.astype({"year": "int64"}).sort_values(["fish", "year", "date"], kind="stable")
    again = ordered.duplicated(["fish", "year"])
    repeats = ordered[again]
    problems.add_rows(
        "note",
        repeats,
        [f"Fish {fish} had already been caught in {year}." for fish, year in repeats[["fish", "year"]].to_numpy()],
        "A fish counts once a year, so only its first capture of the year was used.",
    )
    counted = ordered.loc[~again, ["fish", "date", "year", "length", "mass", "x", "y"]].reset_index(drop=True)
    return counted.assign(first_year=counted.groupby("fish")["year"].transform("min"))


def _yearly_counts(counted: pd.DataFrame, not_fished: list[int], problems: Problems) -> pd.DataFrame:
    span = np.arange(counted["year"].min(), counted["year"].max() + 1) if len(counted) else np.arange(0)
    new = counted["year"] == counted["first_year"]
    years = pd.DataFrame({"year": span})
    for name, rows in {"first_captures": new, "recaptures": ~new}.items():
        years[name] = counted.loc[rows, "year"].value_counts().reindex(span, fill_value=0).to_numpy()
    caught, listed = np.isin(span, counted["year"]), np.isin(span, not_fished)
    years.insert(1, "fished", caught | ~listed)
    if (caught & listed).any():
        problems.add(
            "warning",
            f"Fish were caught in {_listed(span[caught & listed])}, which open_population.years_not_fished lists.",
            "A year with a catch was taken as fished.",
        )
    if (~caught & ~listed).any():
        problems.add(
            "warning",
            f"No tagged fish were encountered in {_listed(span[~caught & ~listed])}.",
            "That was taken as the usual fishing with no catch. If nobody fished, say so under "
            "open_population.years_not_fished; if a date is mistyped, correct it.",
        )
    return years


def _listed(years: np.ndarray) -> str:
    return ", ".join(map(str, years)) if len(years) <= 8 else f"{len(years)} years from {years[0]} to {years[-1]}"


def _default_size(fish: int, recaptures: int) -> int:
    """A generous augmented size, in whole thousands. The superpopulation is at most about fish² / recaptures."""
    return 1000 * int(np.ceil(max(1000, 3 * fish, 2 * fish**2 / max(recaptures, 1)) / 1000))


def _obstacle(years: pd.DataFrame, size: int, repeats: int, problems: Problems) -> str:
    """The status of a study that cannot be fitted, or else "". `repeats` counts the recaptures within a year."""
    fish = years["first_captures"].sum()
    if not years["recaptures"].any():
        status, why = "no_recaptures", "no fish was caught again in a later year"
        remedy = "Check that a fish has the same number at each capture."
        if repeats or len(years) == 1:
            remedy = (
                f"Only calendar years can be occasions, so recaptures within one year ({repeats:,} here) do not count. "
                "For one season's tagging, use `tag_records` or `tag_matrix`."
            )
    elif len(years) > MOST_YEARS:
        status, why = "too_many_years", f"the encounters span {len(years):,} years, and the limit is {MOST_YEARS}"
        remedy = "Check the earliest and latest dates."
    elif size <= fish:
        status, why = "size_too_small", f"{fish:,} fish were seen, and open_population.augmented_size is only {size:,}"
        remedy = "Raise it or leave it out."
    else:
        return ""
    problems.add("warning", f"Abundance cannot be estimated: {why}.", f"Only the captures are reported. {remedy}")
    return status


def _posterior(
    study: Study, years: list[int], settings: OpenPopulation, rng: np.random.Generator
) -> tuple[pd.DataFrame, dict[str, np.ndarray], dict[str, float]]:
    """The table of parameters, the draws of each yearly quantity, and the checks."""
    drawn = jolly_seber.draw_parameters(study, CHAINS, STEPS, rng).reshape(CHAINS * STEPS, -1)
    abundance = jolly_seber.draw_abundance(drawn, study, rng)
    capture = drawn[:, [jolly_seber.PARAMETERS.index("capture")]] * study.fished
    yearly = {
        "abundance": abundance,
        "effective_size": abundance * settings.effective_size_ratio,
        "predicted_catch": rng.binomial(abundance, capture),
    }
    if settings.area_ha:
        yearly["density_per_ha"] = abundance / settings.area_ha

    names = [*jolly_seber.PARAMETERS, "recruits", *(f"abundance_{year}" for year in years)]
    values = np.column_stack([drawn, jolly_seber.recruits(drawn, study), abundance])
    chains = values.reshape(CHAINS, STEPS, -1)
    with np.errstate(invalid="ignore", divide="ignore"):  # an abundance that is known exactly has no R-hat
        rhat, ess = (check(chains, chain_axis=0, draw_axis=1) for check in (array_stats.rhat, array_stats.ess))
    table = pd.DataFrame(
        np.column_stack([_mean_and_limits(values), np.median(values, axis=0), rhat, ess]), columns=_SUMMARY
    )
    table.insert(0, "parameter", names)
    checks = {
        "predictive_p": predictive_p(study.caught, yearly["predicted_catch"], abundance * capture),
        "p_decline": float((abundance[:, -1] < abundance[:, 0]).mean()),
        "rhat": table["rhat"].max(),
        "ess": table["ess"].min(),
    }
    return table, yearly, checks


def _mean_and_limits(draws: np.ndarray) -> np.ndarray:
    return np.column_stack([draws.mean(axis=0), *np.quantile(draws, [0.025, 0.975], axis=0)])


def _doubts(parameters: pd.DataFrame, fit: dict[str, Any], years: int, problems: Problems) -> str:
    """Warn of each reason to doubt a fit, and return the gravest as its status."""
    doubts = {
        "not_converged": (
            fit["rhat"] > 1.01 or fit["ess"] < 1000,
            f"The open-population chains did not agree (R-hat {fit['rhat']:.3f}, effective size {fit['ess']:,.0f}).",
            "Do not rely on the estimates. Another seed may do better.",
        ),
        "few_recaptures": (
            fit["recaptures"] < FEW_RECAPTURES,
            f"The open-population model has too few recaptures ({fit['recaptures']}) to be reliable.",
            "The estimates are given, but they rest largely on the priors and on open_population.augmented_size.",
        ),
        "two_years": (
            years < 3,
            "Two years of tagging cannot tell survival from capture probability.",
            "The estimates are given, but they rest largely on the priors. Fish for a third year.",
        ),
        "size_limits": (
            parameters.set_index("parameter").loc["inclusion", "upper"] > 0.9,
            f"Inclusion is close to 1, so the augmented size of {fit['augmented_size']:,} fish limits the estimates.",
            "Abundance and its upper limits are probably too low. Raise open_population.augmented_size.",
        ),
        "poor_fit": (
            fit["poor_fit"],
            f"The yearly catches do not fit a constant capture probability (p = {fit['predictive_p']:.3f}).",
            "The estimates are given, but changes in fishing effort will show as changes in abundance. The "
            "year-by-year estimates in `jolly_seber` allow for them.",
        ),
    }
    found = [status for status, (holds, _, _) in doubts.items() if holds]
    for status in found:
        problems.add("warning", *doubts[status][1:])
    return found[0] if found else "ok"
