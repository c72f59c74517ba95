"""From site densities to each area's estimates, occupancy, change and grades."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from salmostat.capture.model import CaptureModel, Prediction
from salmostat.capture.probabilities import OWN
from salmostat.core.names import listing
from salmostat.core.problems import Problems
from salmostat.status.benchmark_model import LEAST_KNOWN, BenchmarkModel
from salmostat.status.changes import change_table
from salmostat.status.grades import grade_table, graded
from salmostat.status.site_values import STAGE, observed_densities, one_fish
from salmostat.survey.comparisons import compare_surveys
from salmostat.survey.estimates import Means, Survey, site_weights, survey_means
from salmostat.survey.gaps import frame_shares, missing_sites
from salmostat.survey.shares import share_limits
from salmostat.survey.total import centred, possible_means, quantiles, with_benchmark_error

KEYS = ["frame", "year", "species", "lifestage", "scale", "name"]
FROM_DENSITIES = ["density", "p_cum", "p_source", "benchmark", "benchmark_source"]
_FIGURES = ["n", "mean", "se", "lower", "upper"]
_ESTIMATES = [*KEYS, *_FIGURES, "benchmark", "grade", "basis", "se_total", "lower_total", "upper_total"]
_ESTIMATES += ["p_above_benchmark", "close", "best_grade", "worst_grade", "benchmark_source", "missing", "frame_share"]
# A grade is close when the true mean has at least this chance of lying beyond one of the grade's boundaries.
_CLOSE = 0.25


@dataclass(frozen=True)
class _SharedErrors:
    """Errors that samples share, and that therefore do not average out."""

    prediction: Prediction  # for the samples in `modelled`
    modelled: np.ndarray
    density: np.ndarray
    others: np.ndarray

    def variance(self, shares: sparse.csr_array) -> np.ndarray:
        """What they add to the variance of each weighted sum of the densities."""
        # Density is inversely proportional to p_cum, so this is minus each sum's gradient in each log p_cum.
        gradient = shares[:, self.modelled] @ sparse.diags_array(self.density[self.modelled])
        return self.prediction.variance(gradient) + ((shares @ self.others) ** 2).sum(axis=1)


def assess(
    samples: pd.DataFrame,
    model: CaptureModel,
    shared_errors: pd.DataFrame,
    survey: Survey,
    fitted: BenchmarkModel,
    area_benchmarks: pd.DataFrame | None,
    problems: Problems,
) -> dict[str, pd.DataFrame]:
    """The tables of estimates, grades, occupancy, changes and weights, by name, as in NEPS (Malcolm et al. 2023).

    `samples` comes from `sample_table`, with the columns `FROM_DENSITIES` of `site_densities` added. `shared_errors` is
    that of `SiteResults`. The total limits and `p_above_benchmark` are our own additions.
    """
    samples = samples.reset_index(drop=True)
    observed, stages = observed_densities(samples)
    density, per_fish = observed["value"].fillna(0).to_numpy(), np.nan_to_num(one_fish(samples))
    modelled = np.flatnonzero((samples["p_source"] == OWN) & (density > 0))
    others = shared_errors.reset_index(drop=True).reindex(samples.index).to_numpy(dtype=float)
    errors = _SharedErrors(model.predict(samples.iloc[modelled]), modelled, density, others)

    means = survey_means(observed, survey, "a density", problems)
    table = means.table.join(stages, on="variable").assign(
        missing=missing_sites(means, observed, survey),
        frame_share=frame_shares(means, survey),
        shared_variance=errors.variance(means.shares),
        one_fish=means.shares @ per_fish,
    )
    _report_lost_means(means, stages, problems)
    table["se_total"] = np.sqrt(table["unbiased"] + table["shared_variance"])
    table = _with_benchmarks(table, means.shares, samples, fitted, area_benchmarks, problems)
    estimates = _with_grades(table, means)[_ESTIMATES].sort_values(KEYS, ignore_index=True)
    compared = compare_surveys(means, survey.design is not None)
    if survey.design is not None and compared.pairs.empty and estimates["year"].nunique() > 1:
        action = "No change was worked out. A stratum that covers the same river needs the same name in every year."
        problems.add("warning", "No stratum of the design was fished in two surveys.", action)
    return {
        "estimates": estimates,
        "grades": grade_table(estimates).sort_values([key for key in KEYS if key != "lifestage"], ignore_index=True),
        "occupancy": _occupancy(observed, stages, survey),
        "changes": change_table(compared, stages, errors.variance, density * per_fish),
        "site_weights": site_weights(observed, survey),
    }


def _report_lost_means(means: Means, stages: pd.DataFrame, problems: Problems) -> None:
    for layout in means.layouts:
        if lost := sorted({f"{area[3]} in {area[1]}" for area in layout.areas if area not in layout.means}):
            fish = " ".join(stages.loc[layout.variables[0]])
            problem = f"In these areas {fish} were caught, but no site that had any has a density: {listing(lost, 5)}."
            action = (
                "They have no mean and no grade, since their empty sites alone would give zero. Add the areas fished."
            )
            problems.add("warning", problem, action)


def _with_benchmarks(
    table: pd.DataFrame,
    shares: sparse.csr_array,
    samples: pd.DataFrame,
    fitted: BenchmarkModel,
    area_benchmarks: pd.DataFrame | None,
    problems: Problems,
) -> pd.DataFrame:
    """An area's benchmark is that of its river network, or else the design-weighted mean of its sites'."""
    at_site = samples["benchmark"].to_numpy(dtype=float)
    weighted = shares @ sparse.diags_array(np.nan_to_num(at_site))
    covered = shares @ np.isfinite(at_site)
    total = weighted.sum(axis=1)
    source = samples.groupby(STAGE)["benchmark_source"].first().replace("network", "sites")
    table = table.assign(benchmark=total / np.where(covered >= LEAST_KNOWN - 1e-9, covered, np.nan), log_variance=0.0)
    table["benchmark_source"] = source.reindex(pd.MultiIndex.from_frame(table[STAGE])).array
    from_sites = covered > 0
    if area_benchmarks is not None and len(area_benchmarks):
        keys = KEYS if area_benchmarks["year"].notna().any() else [key for key in KEYS if key != "year"]
        on_network = table[keys].merge(area_benchmarks, on=keys, how="left")["benchmark"].to_numpy(dtype=float)
        known = np.isfinite(on_network)
        table.loc[known, "benchmark"] = on_network[known]
        table.loc[known & (table["benchmark_source"] != "fitted"), "benchmark_source"] = "network"
        from_sites = from_sites & ~known
    for fit in fitted.fits:
        rows = ((table["species"] == fit.species) & (table["lifestage"] == fit.lifestage)).to_numpy()
        parts = sparse.diags_array(1 / np.maximum(total[rows], 1e-300)) @ weighted[rows]
        table.loc[rows, "log_variance"] = fit.log_variance(samples, parts)
    lacking = samples[(shares[from_sites].sum(axis=0) > 0) & np.isnan(at_site)]
    action = "An area's benchmark is the mean of its other sites. It has none if they carry under half its weight."
    problems.add_rows("warning", lacking, "The site has no benchmark, though others have.", action, "site")
    for (species, lifestage), rows in table[table["benchmark"] == 0].groupby(STAGE):
        problem = f"The benchmark of {species} {lifestage} is zero in these areas: {listing(rows['name'].unique(), 5)}."
        problems.add("warning", problem, "Zero sets no standard, so they have no benchmark and no grade.")
    table["benchmark"] = table["benchmark"].where(table["benchmark"] > 0)
    table["benchmark_source"] = table["benchmark_source"].where(table["benchmark"].notna())
    return table


def _with_grades(table: pd.DataFrame, means: Means) -> pd.DataFrame:
    """Add the total limits, the chance of being above the benchmark, and the grades."""
    shared = (np.sqrt(table["shared_variance"]) / table["mean"].where(table["mean"] > 0)).fillna(0).to_numpy()
    per_fish, benchmark = table["one_fish"].to_numpy(), table["benchmark"].to_numpy(dtype=float)
    benchmark_error = np.sqrt(table["log_variance"].to_numpy())
    limits, quartiles, chance = np.empty((len(table), 2)), np.empty((len(table), 2)), np.empty(len(table))
    at, mean = slice(0, 0), table["mean"].to_numpy()
    for layout in means.layouts:
        for counted in layout.means.values():
            at, rows = slice(at.stop, at.stop + len(layout.variables)), counted.rows
            stratum, target = layout.sample.stratum[rows], layout.sample.target_variance[rows]
            truth = possible_means(layout.values[rows], counted.weight, stratum, per_fish[at], shared[at], target)
            truth = centred(truth, mean[at])
            against = with_benchmark_error(truth, benchmark_error[at])
            limits[at], quartiles[at] = np.hsplit(quantiles(truth, [0.05, 0.95, _CLOSE, 1 - _CLOSE]), 2)
            if against is not truth:
                quartiles[at] = quantiles(against, [_CLOSE, 1 - _CLOSE])
            chance[at] = (against > benchmark[at, None]).mean(axis=1)
    table = table.assign(
        lower_total=np.minimum(limits[:, 0], mean),
        # With no fish and no area at any site, there is no upper limit.
        upper_total=np.where(limits[:, 1] > 0, limits[:, 1], np.nan),
        p_above_benchmark=np.where((limits[:, 1] > 0) & (benchmark > 0), chance, np.nan),
    )
    return graded(table, np.minimum(quartiles[:, 0], mean), np.maximum(quartiles[:, 1], mean))


def _occupancy(observed: pd.DataFrame, stages: pd.DataFrame, survey: Survey) -> pd.DataFrame:
    """The share of river with fish. A site with a catch counts as occupied, whether or not it has a density."""
    present = np.sign(observed["value"]).mask(observed["above_zero"], 1.0)
    # Whatever is wrong with the survey was reported with the densities.
    table = survey_means(observed.assign(value=present), survey, "a catch", Problems()).table
    lower, upper = share_limits(table)
    table = table.join(stages, on="variable")[[*KEYS, *_FIGURES, "basis"]]
    return table.assign(lower_bounded=lower, upper_bounded=upper).sort_values(KEYS, ignore_index=True)
