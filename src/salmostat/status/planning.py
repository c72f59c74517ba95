"""How each stratum's precision, and its chance of the right grade, depend on the number of sites.

The last survey's weighted sites stand in for the stratum's rivers, and surveys of each size are drawn from them with
the new design's probabilities. The right grade is the one that the rule would give with the mean known exactly.
"""

import numpy as np
import pandas as pd

from salmostat.core.problems import Problems
from salmostat.status.grades import grade, overall_grade
from salmostat.status.site_values import counted_densities
from salmostat.survey.areas import MIN_SITES
from salmostat.survey.draw import place_on_frame, relative_intensity
from salmostat.survey.estimates import Z90
from salmostat.survey.sample import Sample
from salmostat.survey.variance import neighbourhood_weights

SIZES = (10, 20, 30, 40, 50, 60)
REPEATS = 4000
COLUMNS = {
    "stratum": "str",
    "species": "str",
    "lifestage": "str",
    "sites": "Int64",
    "past_year": "Int64",
    "past_sites": "Int64",
    "mean": "float",
    "benchmark": "float",
    "benchmark_source": "str",
    "se": "float",
    "margin_percent": "float",
    "right_grade": "Int64",
    "p_right_grade": "float",
    "p_grade_1": "float",
    "p_grade_2": "float",
    "p_grade_3": "float",
}


def past_sites(
    densities: pd.DataFrame, weights: pd.DataFrame, covariates: pd.DataFrame, frame: pd.DataFrame
) -> pd.DataFrame:
    """The densities of earlier surveys at sites in the new frame, with their new stratum and intensity."""
    placed = place_on_frame(covariates[["site", "edge", "snap_m", "x", "y"]], frame)
    line = placed["line"].to_numpy(int)
    placed = placed.assign(stratum=frame["stratum"].to_numpy()[line], intensity=relative_intensity(frame)[line])
    densities = densities.assign(density=counted_densities(densities)).dropna(subset="density")
    once = densities.groupby(["year", "site", "species", "lifestage"], as_index=False)
    once = once.agg({"density": "mean", "benchmark": "mean", "benchmark_source": "first"})
    return once.merge(weights[["year", "site", "weight"]], on=["year", "site"]).merge(placed, on="site")


def _surveys(sites: pd.DataFrame, values: np.ndarray, rng: np.random.Generator) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each size, the means and standard errors of many surveys: a row a survey, a column a life stage."""
    weight, intensity = sites["weight"].to_numpy(float), sites["intensity"].to_numpy(float)
    past = Sample(sites, values).mean(np.arange(len(sites)))
    # These draws are independent, so scale their errors by the GRTS design effect that the last survey showed.
    independent = ((weight[:, None] * (values - past.mean)) ** 2).sum(axis=0) / weight.sum() ** 2
    design_factor = np.sqrt(np.divide(past.variance, independent, out=np.ones(len(independent)), where=independent > 0))
    # Grades use the local variance, which is biased low. The true spread of the means is larger by this factor.
    g = neighbourhood_weights(sites[["x", "y"]].to_numpy(float), weight)
    corrected_factor = design_factor / np.sqrt(1 - (g * g).sum() / len(sites))
    drawn = rng.choice(len(sites), (REPEATS, max(SIZES)), p=weight * intensity / (weight @ intensity))
    surveys = []
    for n in SIZES:
        w, z = 1 / intensity[drawn[:, :n], None], values[drawn[:, :n]]
        mean = (w * z).sum(axis=1) / w.sum(axis=1)
        se = np.sqrt(n / (n - 1) * ((w * (z - mean[:, None])) ** 2).sum(axis=1)) / w.sum(axis=1)
        surveys.append((past.mean + corrected_factor * (mean - past.mean), design_factor * se))
    return surveys


def _chances(right: float, grades: np.ndarray) -> dict[str, float]:
    if np.isnan(right):
        return {}
    chances = {f"p_grade_{k}": float(np.mean(grades == k)) for k in (1, 2, 3)}
    return {"right_grade": right, "p_right_grade": chances[f"p_grade_{right:.0f}"], **chances}


def _plan_stratum(past: pd.DataFrame, benchmarks: pd.Series, rng: np.random.Generator) -> list[dict[str, object]]:
    """Rows for one stratum, from one year's sites, each of which has every life stage."""
    table = past.pivot(index="site", columns="lifestage", values="density")
    sites = past.drop_duplicates("site").set_index("site").loc[table.index].reset_index()
    stages, values = list(table.columns), table.to_numpy(float)
    truth = np.average(values, axis=0, weights=sites["weight"])
    at_sites = past.pivot(index="site", columns="lifestage", values="benchmark").to_numpy(float)
    target = benchmarks.reindex(stages).to_numpy(float)
    target = np.where(np.isnan(target), np.average(at_sites, axis=0, weights=sites["weight"]), target)
    source = past.groupby("lifestage")["benchmark_source"].first()
    right = grade(truth, truth, truth, target)

    rows: list[dict[str, object]] = []
    for n, (means, errors) in zip(SIZES, _surveys(sites, values, rng), strict=True):
        grades, se = grade(means, means - Z90 * errors, means + Z90 * errors, target), means.std(axis=0)
        for k, stage in enumerate(stages):
            row = {"lifestage": stage, "sites": n, "mean": truth[k], "benchmark": target[k], "se": se[k]}
            row |= {"benchmark_source": source[stage], "margin_percent": 100 * Z90 * se[k] / (truth[k] or np.nan)}
            rows.append(row | _chances(right[k], grades[:, k]))
        if {"fry", "parr"} <= set(stages):
            fry, parr = stages.index("fry"), stages.index("parr")
            if both := _chances(float(overall_grade(right[fry], right[parr])), overall_grade(*grades.T[[fry, parr]])):
                rows.append({"lifestage": "overall", "sites": n, "benchmark_source": source["fry"], **both})
    return rows


def planning_table(
    frame: pd.DataFrame, edge_benchmarks: pd.DataFrame, past: pd.DataFrame, seed: int, problems: Problems
) -> pd.DataFrame:
    """A row for each stratum of the frame, species, life stage and number of sites. `past` is from `past_sites`.

    The figures come from our own simulation, described at the top of this module. `frame` needs `edge`, `stratum` and
    `length_km`, and `edge_benchmarks` needs `edge`, `species`, `lifestage` and `benchmark`.
    """
    lines = frame[["edge", "stratum", "length_km"]].merge(edge_benchmarks.dropna(subset="benchmark"), on="edge")
    sums = lines.assign(mass=lines["length_km"] * lines["benchmark"]).groupby(["stratum", "species", "lifestage"])
    benchmarks = (sums["mass"].sum() / sums["length_km"].sum()).rename("benchmark").reset_index("lifestage")

    rows = []
    for (stratum, species), part in past.groupby(["stratum", "species"]):
        whole = part[part.groupby(["year", "site"])["lifestage"].transform("size") == part["lifestage"].nunique()]
        enough = whole[whole.groupby("year")["site"].transform("nunique") >= MIN_SITES]
        if len(enough):
            last = enough[enough["year"] == enough["year"].max()]
            known = benchmarks[benchmarks.index.isin([(stratum, species)])].set_index("lifestage")["benchmark"]
            keys = {"stratum": stratum, "species": species, "past_year": last["year"].max()}
            keys["past_sites"] = last["site"].nunique()
            rows += [keys | row for row in _plan_stratum(last, known, np.random.default_rng(seed))]
    table = pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)
    if unplanned := sorted(set(frame["stratum"]) - set(table["stratum"])):
        problem = f"No past survey has {MIN_SITES} sites in these strata: {', '.join(unplanned)}."
        problems.add("note", problem, "Their precision cannot be forecast.")
    return table.sort_values(["stratum", "species", "lifestage", "sites"], ignore_index=True)
