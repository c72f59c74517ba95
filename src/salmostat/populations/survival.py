"""How juvenile mortality depends on fry density, and the density that gives most smolts."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, stdtr, stdtrit

from salmostat.core.names import fold, fold_each, is_among, nearest
from salmostat.core.problems import Problems
from salmostat.models.least_squares import least_squares, with_intercept
from salmostat.populations.cohorts import period, site_mortality
from salmostat.schema.config.populations import Survival

FEWEST_SITES = 3
FEWEST_TO_RESAMPLE = 5
RESAMPLES = 4000

_ESTIMATES = (
    *("intercept", "slope", "slope_lower", "slope_upper", "slope_from_error", "correlation", "p_value"),
    *("optimum_density", "optimum_lower", "optimum_upper", "peak_survivors", "peak_lower", "peak_upper"),
)
_CURVE = ["fry_density", "smolt_density", "lower", "upper"]


@dataclass(frozen=True)
class SurvivalResult:
    abundance: pd.DataFrame
    sites: pd.DataFrame
    optimum: pd.DataFrame  # one row
    curve: pd.DataFrame


def cohort_survival(
    cohorts: pd.DataFrame, settings: Survival, rng: np.random.Generator, problems: Problems
) -> SurvivalResult:
    """Mortality at each site, the line Z = a + b × density through them, and the smolt production that follows.

    The method is that of Gee et al. (1978); the bootstrap limits and the check for a spurious slope are our own.
    `cohorts` needs `site`, `date`, `abundance` and `area`.
    """
    start, end = period(settings, cohorts["date"])
    days = (end - start).days
    if days <= 0:
        action = "Cohort survival was left out. Give survival.start and a later survival.end."
        problems.add("warning", f"survival.end is not after the start of the cohorts, {start:%Y-%m-%d}.", action)
        cohorts = cohorts.iloc[:0]
    sites, abundance = site_mortality(cohorts, start, end, problems)
    sites.loc[_excluded(sites["site"], settings.exclude, problems), "status"] = "excluded"
    used = sites[sites["status"] == "used"]

    row: dict[str, Any] = dict.fromkeys(_ESTIMATES, np.nan)
    curve = pd.DataFrame(columns=_CURVE, dtype=float)
    if len(used) < FEWEST_SITES or np.isclose(used["fry_density"].min(), used["fry_density"].max()):
        row["status"] = "too_few_sites"
        problems.add(
            "warning",
            f"Density dependence needs {FEWEST_SITES} sites that differ in fry density, each with an area and fish of "
            f"the year class on two or more dates; there are {len(used)}.",
            "No best fry density is given.",
        )
    else:
        row |= _density_dependence(used)
        found, curve = _production(used, row, days, rng)
        row |= found
        _warn(row, problems)
    row |= {"sites": len(used), "start": start, "end": end, "days": days}
    return SurvivalResult(abundance, sites.drop(columns="error_covariance"), pd.DataFrame([row]), curve)


def smolts(density: Any, intercept: Any, slope: Any, days: float) -> np.ndarray:
    """The survivors per m² after `days`, D exp(−(a + bD) t), from a fry density D (Gee et al. 1978)."""
    with np.errstate(over="ignore"):  # a resampled line can slope steeply down
        return density * np.exp(-(intercept + slope * density) * days)


def _excluded(sites: pd.Series, exclude: list[str], problems: Problems) -> pd.Series:
    for name in exclude:
        if len(sites) and not is_among(name, sites):
            hint = f" {nearest(name, sites.tolist())}" if len(sites) <= 30 else ""
            problems.add(
                "warning", f"survival.exclude names '{name}', which is no cohort's site.", f"It was ignored.{hint}"
            )
    return fold_each(sites).isin([fold(name) for name in exclude])


def _density_dependence(sites: pd.DataFrame) -> dict[str, float]:
    density, mortality = sites["fry_density"].to_numpy(), sites["mortality"].to_numpy()
    (intercept, slope), unscaled, residuals = least_squares(with_intercept(density), mortality)
    df, sxx = len(sites) - 2, 1 / unscaled[1, 1]
    # The floor keeps rounding error from passing as a slope when every site has the same mortality.
    rss = max(residuals @ residuals, 1e-24)
    se = np.sqrt(rss / df / sxx)
    margin = stdtrit(df, 0.975) * se
    return {
        "intercept": float(intercept),
        "slope": float(slope),
        "slope_lower": slope - margin,
        "slope_upper": slope + margin,
        # A site whose first estimates are too high by chance gets both more fry and a steeper decline. This is the
        # slope that such errors give where mortality does not depend on density at all.
        "slope_from_error": (1 - 1 / len(sites)) * density @ sites["error_covariance"].to_numpy() / sxx,
        "correlation": slope / np.sqrt(slope**2 + df * se**2),
        "p_value": 2 * stdtr(df, -abs(slope) / se),
    }


def _production(
    sites: pd.DataFrame, line: dict[str, Any], days: float, rng: np.random.Generator
) -> tuple[dict[str, Any], pd.DataFrame]:
    """The optimum and the production curve. Without density dependence, mortality is the sites' mean throughout."""
    density, mortality = sites["fry_density"].to_numpy(), sites["mortality"].to_numpy()
    dependent = line["slope_lower"] > np.fmax(line["slope_from_error"], 0)
    intercept, slope = (line["intercept"], line["slope"]) if dependent else (mortality.mean(), 0.0)
    intercepts, slopes = _resampled_lines(density, mortality, dependent, rng)

    found: dict[str, Any] = {"status": "no_density_dependence"}
    if dependent:
        best = 1 / (slope * days)
        with np.errstate(divide="ignore"):
            bests = 1 / (slopes.clip(min=0) * days)
        status = "ok" if density.min() <= best <= density.max() else "extrapolated"
        found = {
            "status": "unchecked" if np.isnan(line["slope_from_error"]) else status,
            "optimum_density": best,
            "peak_survivors": smolts(best, intercept, slope, days),
        }
        found["optimum_lower"], found["optimum_upper"] = _limits(bests, len(sites))
        found["peak_lower"], found["peak_upper"] = _limits(bests * np.exp(-intercepts * days - 1), len(sites))

    densest = np.clip(1.3 * found.get("optimum_density", 0), 1.1 * density.max(), 3 * density.max())
    grid = np.linspace(0, densest, 101)
    band = _limits(smolts(grid, intercepts[:, None], slopes[:, None], days), len(sites))
    return found, pd.DataFrame(dict(zip(_CURVE, [grid, smolts(grid, intercept, slope, days), *band], strict=True)))


def _resampled_lines(
    density: np.ndarray, mortality: np.ndarray, sloping: bool, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    lines = []
    for _ in range(RESAMPLES // 100):  # in batches, to bound memory when sites are many
        picked = rng.integers(len(density), size=(100, len(density)))
        picked = picked[np.ptp(density[picked], axis=1) > 1e-6 * density.max()]
        if sloping:
            lines.append(least_squares(with_intercept(density[picked]), mortality[picked]).coefficients.T)
        else:
            lines.append(np.array([mortality[picked].mean(axis=1), np.zeros(len(picked))]))
    intercepts, slopes = np.concatenate(lines, axis=1)
    return intercepts, slopes


def _limits(resampled: np.ndarray, sites: int) -> np.ndarray:
    """95% bootstrap limits, NaN where unbounded. The percentiles are widened by Student's t to allow for few sites."""
    tail = ndtr(np.sqrt(sites / (sites - 2)) * stdtrit(sites - 2, 0.025))
    limits = np.quantile(resampled, [tail, 1 - tail], axis=0, method="inverted_cdf")
    return np.where(np.isfinite(limits) & (sites >= FEWEST_TO_RESAMPLE), limits, np.nan)


def _warn(row: dict[str, Any], problems: Problems) -> None:
    if row["status"] == "no_density_dependence":
        problems.add(
            "note",
            "The cohorts show no density dependence: mortality does not clearly rise with fry density.",
            "No best fry density is given.",
        )
    elif row["status"] == "unchecked":
        problems.add(
            "warning",
            "No cohort site has more than two dates, so errors in abundance cannot be told from density dependence.",
            "A best fry density is given, but it may be false. Estimate the year class on three or more dates.",
        )
    elif row["status"] == "extrapolated":
        problems.add(
            "warning",
            f"The best fry density, {row['optimum_density']:.3g} per m², lies outside the densities of the sites.",
            "It is given, but rests on the line holding where there are no data.",
        )
