"""From site densities to each area's estimates, occupancy, change and grades."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import stdtrit

from salmostat.capture.model import Prediction
from salmostat.core.names import listing
from salmostat.core.problems import Problems
from salmostat.status.benchmark_model import LEAST_KNOWN, BenchmarkModel
from salmostat.status.grades import grade_table, graded
from salmostat.survey.areas import MIN_SITES
from salmostat.survey.estimates import Z90, Means, Survey, site_weights, survey_means
from salmostat.survey.shares import share_limits
from salmostat.survey.total import MOST_VARIANCE, TrueMean, steadied, total_freedom

KEYS = ["frame", "year", "species", "lifestage", "scale", "name"]
_STAGE = ["species", "lifestage"]
_FIGURES = ["n", "mean", "se", "lower", "upper"]
_ESTIMATES = [*KEYS, *_FIGURES, "benchmark", "grade", "basis", "se_total", "lower_total", "upper_total"]
_ESTIMATES += ["p_above_benchmark", "close", "best_grade", "worst_grade", "benchmark_source"]
# A grade is close when the true mean has at least this chance of lying beyond one of the grade's boundaries.
_CLOSE = 0.25


def assess(
    samples: pd.DataFrame,
    prediction: Prediction,
    survey: Survey,
    fitted: BenchmarkModel,
    area_benchmarks: pd.DataFrame | None,
    problems: Problems,
) -> dict[str, pd.DataFrame]:
    """The result tables, by name. The samples carry their `density`, `p_cum`, `benchmark` and `benchmark_source`."""
    samples = samples.reset_index(drop=True)
    density = samples["density"].to_numpy(dtype=float)
    stage, stages = pd.factorize(pd.MultiIndex.from_frame(samples[_STAGE]), sort=True)
    observed = samples[["year", "site"]].assign(variable=stage, value=density)
    present = observed.assign(variable=stage + len(stages), value=np.sign(density))
    means = survey_means(pd.concat([observed, present]), survey, "a density", problems)
    table = means.table.assign(
        **{
            name: stages.get_level_values(level)[means.table["variable"] % len(stages)]
            for level, name in enumerate(_STAGE)
        }
    )
    of_density = (table["variable"] < len(stages)).to_numpy()
    shares = means.shares[:, : len(samples)]
    # Density is inversely proportional to p_cum, so this is minus each mean's gradient in each log p_cum.
    gradient = shares @ sparse.diags_array(np.nan_to_num(density))
    table["capture_variance"] = prediction.variance(gradient)
    table["se_total"] = np.sqrt(table["se"] ** 2 + table["capture_variance"])
    densities = samples.groupby(_STAGE)["density"]
    spread = (densities.std() / densities.mean()).reindex(pd.MultiIndex.from_frame(table[_STAGE])).to_numpy(dtype=float)
    few = of_density & (table["n"] < MIN_SITES).to_numpy()
    mean, variance, n = (table.loc[few, name].to_numpy(dtype=float) for name in ("mean", "unbiased", "n"))
    table.loc[few, ["unbiased", "freedom"]] = steadied(mean, variance, n, spread[few]).T

    estimates = _with_benchmarks(table[of_density], shares[of_density], samples, fitted, area_benchmarks, problems)
    estimates = _with_grades(estimates, samples)
    estimates = estimates[_ESTIMATES].sort_values(KEYS, ignore_index=True)
    return {
        "estimates": estimates,
        "grades": grade_table(estimates).sort_values([key for key in KEYS if key != "lifestage"], ignore_index=True),
        "occupancy": _occupancy(table[~of_density]).sort_values(KEYS, ignore_index=True),
        "changes": _changes(table, means, of_density, gradient, prediction),
        "site_weights": site_weights(observed, survey),
    }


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
    source = samples.groupby(_STAGE)["benchmark_source"].first().replace("network", "sites")
    table = table.assign(benchmark=total / np.where(covered >= LEAST_KNOWN - 1e-9, covered, np.nan), log_variance=0.0)
    table["benchmark_source"] = source.reindex(pd.MultiIndex.from_frame(table[_STAGE])).array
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
    action = "An area's benchmark is the mean of its other sites. Where they are under half of it, it has none."
    problems.add_rows("warning", lacking, "The site has no benchmark, though others have.", action, "site")
    for (species, lifestage), rows in table[table["benchmark"] == 0].groupby(_STAGE):
        problem = f"The benchmark of {species} {lifestage} is zero in these areas: {listing(rows['name'].unique(), 5)}."
        problems.add("warning", problem, "Zero sets no standard, so they have no benchmark and no grade.")
    table["benchmark"] = table["benchmark"].where(table["benchmark"] > 0)
    table["benchmark_source"] = table["benchmark_source"].where(table["benchmark"].notna())
    return table


def _with_grades(table: pd.DataFrame, samples: pd.DataFrame) -> pd.DataFrame:
    # With no fish anywhere, the least that a site with fish could show is one fish.
    one_fish = (1 / (samples["area"] * samples["p_cum"])).groupby([samples[name] for name in _STAGE]).mean()
    typical = samples[samples["density"] > 0].groupby(_STAGE)["density"].mean().combine_first(one_fish)
    mean, sampling, capture, freedom, n, benchmark, log_variance = (
        table[name].to_numpy(dtype=float)
        for name in ("mean", "unbiased", "capture_variance", "freedom", "n", "benchmark", "log_variance")
    )
    at_stage = typical.reindex(pd.MultiIndex.from_frame(table[_STAGE])).to_numpy(dtype=float)
    sampling = np.minimum(sampling, MOST_VARIANCE * mean**2)
    truth = TrueMean(mean, np.sqrt(sampling + capture), total_freedom(sampling, freedom, capture), n, at_stage)
    table = table.assign(
        lower_total=truth.quantile(0.05),
        # A lone site's borrowed variance can put the NEPS limit beyond any multiple of a small mean.
        upper_total=np.fmax(truth.quantile(0.95), table["upper"]),
        p_above_benchmark=truth.chance_above(benchmark, log_variance),
    )
    # An error in the benchmark moves a grade as the same relative error in the mean would.
    both = TrueMean(mean, np.sqrt(sampling + capture + mean**2 * log_variance), truth.freedom, n, at_stage)
    return graded(table, both.quantile(_CLOSE), both.quantile(1 - _CLOSE))


def _occupancy(table: pd.DataFrame) -> pd.DataFrame:
    lower, upper = share_limits(table)
    return table[[*KEYS, *_FIGURES, "basis"]].assign(lower_bounded=lower, upper_bounded=upper)


def _changes(
    table: pd.DataFrame, means: Means, of_density: np.ndarray, gradient: sparse.csr_array, prediction: Prediction
) -> pd.DataFrame:
    pairs = means.pairs[of_density[means.pairs["earlier"]]].reset_index(drop=True)
    first, second = (pairs[end].to_numpy() for end in ("earlier", "later"))
    a, b = (table.iloc[rows].reset_index(drop=True) for rows in (first, second))
    change = b["mean"] - a["mean"]

    def of_change(before: pd.Series, after: pd.Series) -> np.ndarray:
        return (before + after - 2 * pairs["correlation"] * np.sqrt(before * after)).clip(lower=0).to_numpy()

    variance, sampling = of_change(a["se"] ** 2, b["se"] ** 2), of_change(a["unbiased"], b["unbiased"])
    capture = prediction.variance(gradient[second] - gradient[first])
    freedom = (a["unbiased"] + b["unbiased"]) ** 2 / sum(end["unbiased"] ** 2 / end["freedom"] for end in (a, b))
    margin = stdtrit(total_freedom(sampling, freedom.to_numpy(), capture), 0.95) * np.sqrt(sampling + capture)
    margin[sampling + capture == 0] = np.nan  # two years with no fish show no spread to go by
    keys = [key for key in KEYS if key != "year"]
    changes = a[keys].assign(
        from_year=a["year"],
        to_year=b["year"],
        from_n=a["n"],
        to_n=b["n"],
        revisited=pairs["revisited"],
        change=change,
        change_percent=100 * change / a["mean"].where(a["mean"] > 0),
        se=np.sqrt(variance),
        lower=change - Z90 * np.sqrt(variance),
        upper=change + Z90 * np.sqrt(variance),
        se_total=np.sqrt(variance + capture),
        lower_total=change - margin,
        upper_total=change + margin,
        basis=a["basis"],
        # From very few sites an interval can be narrow by luck.
        clear=(change.abs() > margin) & (np.minimum(a["n"], b["n"]) >= MIN_SITES),
        # A design allows for the choice of sites.
        sites_differ=(pairs["revisited"] < np.maximum(a["n"], b["n"])) & (a["basis"] != "design"),
    )
    return changes.sort_values([*keys, "from_year", "to_year"], ignore_index=True)
