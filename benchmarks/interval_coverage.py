"""How often the 90% intervals cover the truth, over many surveys of simulated countries.

    python benchmarks/interval_coverage.py batch NUMBER SURVEYS OUT.parquet
    python benchmarks/interval_coverage.py summary OUT.md BATCH.parquet ...

`interval_coverage.smk` runs the batches, on a cluster if need be. Each batch has a country of its own. Each survey has
a new GRTS draw, a new historical record and a new fit of the capture model, so that every source of error varies.
"""

import sys
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import Delaunay

from salmostat.capture.densities import site_densities
from salmostat.capture.samples import sample_table
from salmostat.capture.source import fitted_model
from salmostat.core.problems import Problems
from salmostat.schema.config.juveniles import CaptureSettings, SurveySettings
from salmostat.simulate.country import Country, make_country, true_means
from salmostat.simulate.fieldwork import draw_survey, fish, historical_record
from salmostat.status.assessment import assess
from salmostat.status.benchmark_model import BenchmarkModel
from salmostat.status.benchmarks import with_benchmarks
from salmostat.survey.estimates import Survey

YEAR = 2021
SCALES = ["national", "region", "stratum", "sac"]
NEPS = CaptureSettings(
    formula="species + lifestage * pass + team + year + species * altitude + s(uca) + s(gradient)"
    " + s(doy, by=lifestage) + mrf(hydrometric_area, k=4)"
)
_PLACE = {"source_file": "simulated", "source_line": 1}


def _neighbours(sites: pd.DataFrame) -> pd.DataFrame:
    centres = sites.groupby("hydrometric_area")[["x", "y"]].mean()
    pairs = {pair for triangle in Delaunay(centres).simplices for pair in permutations(centres.index[triangle], 2)}
    return pd.DataFrame(sorted(pairs), columns=["name", "neighbour"])


def one_survey(country: Country, truth: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """The estimates from one survey, beside the truth."""
    survey, record, problems = draw_survey(country, (YEAR,), rng), historical_record(country, rng), Problems()
    sites = pd.concat([survey.sites, record.sites], ignore_index=True).assign(**_PLACE)
    catches = pd.concat([fish(country, part, rng)[1] for part in (survey, record)], ignore_index=True)
    samples = sample_table(catches.assign(year=catches["date"].dt.year, **_PLACE), sites)
    model, _ = fitted_model(samples, _neighbours(sites), NEPS, True, 1, problems)
    samples = samples[samples["year"] == YEAR].reset_index(drop=True)
    densities = with_benchmarks(site_densities(samples, model, problems), samples, BenchmarkModel(), None, problems)
    samples = samples.assign(**densities[["density", "p_cum", "benchmark", "benchmark_source"]])
    lengths = country.frames[YEAR].groupby("stratum")["length_km"].sum().rename("frame_km").reset_index()
    strata = lengths.assign(year=YEAR, region=None, **_PLACE)
    inputs = Survey(sites, survey.design.assign(**_PLACE), strata, SurveySettings())
    known = truth.assign(frame="surveyed")
    estimates = assess(samples, model.predict(samples), inputs, BenchmarkModel(), known, problems)["estimates"]
    return estimates.merge(truth.drop(columns="benchmark"))


def batch(number: int, surveys: int) -> pd.DataFrame:
    country = make_country("simulated", number)
    truth = pd.concat([true_means(country, country.frames[YEAR], YEAR, scale) for scale in SCALES])
    rounds = [one_survey(country, truth, np.random.default_rng([number, k])).assign(survey=k) for k in range(surveys)]
    return pd.concat(rounds, ignore_index=True).assign(batch=number)


def summary(results: pd.DataFrame) -> str:
    results = results[results["n"] >= 5]
    true = results["density"]
    results = results.assign(
        neps=true.between(results["lower"], results["upper"]),
        too_low=true > results["upper_total"],
        too_high=true < results["lower_total"],
        bias=results["mean"] / true - 1,
    )
    lines = [
        f"{results.groupby(['batch', 'survey']).ngroups} simulated surveys of {results['batch'].nunique()} countries.",
        "",
        "| Scale | Species | Median sites | NEPS interval | Total interval | Truth above it | Truth below it | Bias |",
        "|---|---|---|---|---|---|---|---|",
    ]
    groups = [(scale, "both") for scale in SCALES] + [("region", "salmon"), ("region", "trout")]
    for scale, species in groups:
        rows = results[(results["scale"] == scale) & ((results["species"] == species) | (species == "both"))]
        neps, low, high, bias = rows[["neps", "too_low", "too_high", "bias"]].mean()
        shares = " | ".join(f"{share:.1%}" for share in (neps, 1 - low - high, low, high))
        lines.append(f"| {scale} | {species} | {rows['n'].median():.0f} | {shares} | {bias:+.1%} |")
    graded = results[results["scale"] == "region"].dropna(subset="p_above_benchmark")
    bands = pd.cut(graded["p_above_benchmark"], [0, 0.05, 0.25, 0.5, 0.75, 0.95, 1], include_lowest=True)
    lines += ["", "| Regional `p_above_benchmark` | Its mean | Truly above |", "|---|---|---|"]
    for band, rows in graded.groupby(bands):
        above = (rows["density"] > rows["benchmark"]).mean()
        lines.append(
            f"| {max(band.left, 0):.2f} to {band.right:.2f} | {rows['p_above_benchmark'].mean():.2f} | {above:.2f} |"
        )
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["batch", number, surveys, target]:
            batch(int(number), int(surveys)).to_parquet(target)
        case ["summary", target, *files]:
            Path(target).write_text(summary(pd.concat(map(pd.read_parquet, files))), encoding="utf-8")
        case _:
            sys.exit(__doc__)
