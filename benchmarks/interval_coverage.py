"""How often the 90% intervals of area means hold the truth, and how often a change is called clear.

    python benchmarks/interval_coverage.py countries [CACHE]     # surveys of simulated countries
    python benchmarks/interval_coverage.py unkind [CACHE]        # the same, where the assumptions fail
    python benchmarks/interval_coverage.py samples FILE.csv      # small samples from a table of site densities
    python benchmarks/interval_coverage.py changes

Each simulated survey has a new GRTS draw, a new historical record and a new fit of the capture model. These take most
of the time, so they can be kept in a folder CACHE while the estimator is worked on.
"""

import pickle
import sys
from itertools import permutations, product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import Delaunay
from scipy.special import expit, logit

from salmostat.capture.densities import site_results
from salmostat.capture.samples import sample_table
from salmostat.capture.source import fitted_model
from salmostat.core.problems import Problems
from salmostat.schema.config.juveniles import CaptureSettings, SurveySettings
from salmostat.simulate.country import Country, make_country, true_means
from salmostat.simulate.fieldwork import Fieldwork, draw_survey, fish, historical_record
from salmostat.status.assessment import FROM_DENSITIES, assess
from salmostat.status.benchmark_model import BenchmarkModel
from salmostat.status.benchmarks import with_benchmarks
from salmostat.status.changes import change_table
from salmostat.survey.comparisons import compare_surveys
from salmostat.survey.estimates import Survey, survey_means
from salmostat.survey.total import possible_means, quantiles

YEAR = 2021
SCALES = ["national", "region", "stratum", "sac"]
NEPS = CaptureSettings(
    formula="species + lifestage * pass + team + year + species * altitude + s(uca) + s(gradient)"
    " + s(doy, by=lifestage) + mrf(hydrometric_area, k=4)"
)
KIND, UNEVEN, LARGE_MISSED = "All is as assumed", "Fish differ in catchability", "Large rivers are missed"
FISH_SD = 0.8  # of the logit of capture probability, between the fish of a sample
_PLACE = {"source_file": "simulated", "source_line": 1}


def _neighbours(sites: pd.DataFrame) -> pd.DataFrame:
    centres = sites.groupby("hydrometric_area")[["x", "y"]].mean()
    pairs = {pair for triangle in Delaunay(centres).simplices for pair in permutations(centres.index[triangle], 2)}
    return pd.DataFrame(sorted(pairs), columns=["name", "neighbour"])


def _catches(country: Country, work: Fieldwork, case: str, rng: np.random.Generator) -> pd.DataFrame:
    samples, catches = fish(country, work, rng)
    if case != UNEVEN:
        return catches
    owner = np.repeat(np.arange(len(samples)), samples["fish"])
    own, free = rng.normal(0, FISH_SD, len(owner)), np.ones(len(owner), dtype=bool)
    counts = np.zeros((len(samples), catches["pass"].max()), dtype=int)
    for run in range(counts.shape[1]):
        chance = expit(logit(samples["p_later" if run else "p_first"].to_numpy())[owner] + own)
        caught = free & (rng.random(len(owner)) < chance)
        counts[:, run], free = np.bincount(owner[caught], minlength=len(samples)), free & ~caught
    return catches.assign(count=counts[catches["sample"], catches["pass"] - 1])


def _fished(country: Country, case: str, rng: np.random.Generator) -> tuple:
    """The samples, capture model, shared errors and design of one survey."""
    survey, record, problems = draw_survey(country, (YEAR,), rng), historical_record(country, rng), Problems()
    sites = pd.concat([survey.sites, record.sites], ignore_index=True).assign(**_PLACE)
    catches = pd.concat([_catches(country, part, case, rng) for part in (survey, record)], ignore_index=True)
    design = survey.design.assign(**_PLACE)
    if case == LARGE_MISSED:  # half of the sites in the largest quarter of rivers
        large = survey.sites["uca"] > survey.sites["uca"].quantile(0.75)
        missed = survey.sites.loc[large & (rng.random(len(large)) < 0.5), "site"]
        design.loc[design["site"].isin(missed), "status"] = "not sampled"
        catches = catches[~catches["site"].isin(missed)]
    samples = sample_table(catches.assign(year=catches["date"].dt.year, **_PLACE), sites)
    model, _ = fitted_model(samples, _neighbours(sites), NEPS, True, 1, problems)
    samples = samples[samples["year"] == YEAR].reset_index(drop=True)
    found = site_results(samples, model, problems)
    densities = with_benchmarks(found.table, samples, BenchmarkModel(), None, problems)
    lengths = country.frames[YEAR].groupby("stratum")["length_km"].sum().rename("frame_km").reset_index()
    inputs = Survey(sites, design, lengths.assign(year=YEAR, region=None, **_PLACE), SurveySettings())
    return samples.assign(**densities[FROM_DENSITIES]), model, found.shared_errors, inputs


def _country(number: int, cases: list[str], surveys: int, cache: str | None) -> tuple[pd.DataFrame, dict]:
    """The truth of one country, and its surveys by case and number."""
    kept = Path(cache) / f"{number}-{len(cases)}-{surveys}.pickle" if cache else None
    if kept and kept.exists():
        return pickle.loads(kept.read_bytes())
    country = make_country("simulated", number)
    truth = pd.concat([true_means(country, country.frames[YEAR], YEAR, scale) for scale in SCALES])
    fished = {
        (case, k): _fished(country, case, np.random.default_rng([number, k]))
        for case, k in product(cases, range(surveys))
    }
    if kept:
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_bytes(pickle.dumps((truth, fished)))
    return truth, fished


def surveyed(countries: range, cases: list[str], surveys: int, cache: str | None) -> pd.DataFrame:
    """Every estimate from five sites or more, beside the truth."""
    tables = []
    for number in countries:
        truth, fished = _country(number, cases, surveys, cache)
        for (case, k), arguments in fished.items():
            found = assess(*arguments, BenchmarkModel(), truth.assign(frame="surveyed"), Problems())["estimates"]
            tables.append(found.merge(truth.drop(columns="benchmark")).assign(case=case, survey=f"{number} {k}"))
    table = pd.concat(tables, ignore_index=True).query("n >= 5")
    true = table["density"]
    return table.assign(
        neps=true.between(table["lower"], table["upper"]),
        total=true.between(table["lower_total"], table["upper_total"]),
        above=true > table["upper_total"],
        below=true < table["lower_total"],
        bias=table["mean"] / true - 1,
    )


def _print(rows: list[dict]) -> None:
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(map(str, row.values()) for row in rows)]
    print(*(f"| {' | '.join(line)} |" for line in lines), "", sep="\n")


def _coverage(rows: pd.DataFrame) -> dict[str, str]:
    """The Monte Carlo error takes each survey as one observation, since its areas share a capture model."""
    error = 100 * rows.groupby("survey")["total"].mean().sem()
    return {
        "NEPS interval": f"{rows['neps'].mean():.1%}",
        "Total interval": f"{rows['total'].mean():.1%} ± {error:.1f}",
        "Truth above it": f"{rows['above'].mean():.1%}",
        "Truth below it": f"{rows['below'].mean():.1%}",
        "Bias": f"{rows['bias'].mean():+.1%}",
    }


def countries(cache: str | None = None) -> None:
    table = surveyed(range(101, 113), [KIND], 10, cache)
    lines = []
    for scale, species in [*product(SCALES, ["both"]), ("region", "salmon"), ("region", "trout")]:
        rows = table[(table["scale"] == scale) & ((table["species"] == species) | (species == "both"))]
        lines.append({"Scale": scale, "Species": species, "Median sites": int(rows["n"].median())} | _coverage(rows))
    _print(lines)
    regions = table[table["scale"] == "region"]
    graded = regions.dropna(subset="p_above_benchmark")
    bands = pd.cut(graded["p_above_benchmark"], [0, 0.05, 0.25, 0.5, 0.75, 0.95, 1], include_lowest=True)
    _print(
        [
            {
                "Regional `p_above_benchmark`": f"{max(band.left, 0):.2f} to {band.right:.2f}",
                "Its mean": f"{rows['p_above_benchmark'].mean():.2f}",
                "Truly above": f"{(rows['density'] > rows['benchmark']).mean():.2f}",
            }
            for band, rows in graded.groupby(bands)
        ]
    )
    for name in ("se", "se_total"):
        errors = np.log(regions["mean"] / regions["density"]) * regions["mean"] / regions[name]
        print(f"Regional errors in units of {name}: sd {errors.std():.2f}, {(errors.abs() > 4).mean():.2%} beyond 4")


def unkind(cache: str | None = None) -> None:
    table = surveyed(range(201, 204), [UNEVEN, LARGE_MISSED], 8, cache)
    groups = table[table["scale"].isin(SCALES[:2])].groupby(["case", "scale", "species"])
    _print([dict(zip(("Case", "Scale", "Species"), keys, strict=True)) | _coverage(rows) for keys, rows in groups])


def samples(path: str, repeats: int = 8000) -> None:
    """The table needs `lifestage`, `count` and `density`. Its own mean is the truth."""
    rng, lines = np.random.default_rng(2024), []
    for stage, rows in pd.read_csv(path).dropna(subset="density").groupby("lifestage"):
        density, one_fish = rows["density"].to_numpy(), (rows["density"] / rows["count"]).median()
        lines.append({"Life stage": stage, "Coefficient of variation": f"{density.std() / density.mean():.1f}"})
        for n in (5, 10, 20, 30):
            fixed = np.ones(n), np.zeros(n), np.full(200, one_fish), np.zeros(200)
            drawn = rng.choice(density, (repeats // 200, n, 200))
            lower, upper = np.vstack([quantiles(possible_means(part, *fixed), [0.05, 0.95]) for part in drawn]).T
            above, below = np.mean(density.mean() > upper), np.mean(density.mean() < lower)
            lines[-1][f"{n} sites"] = f"{1 - above - below:.1%} ({above:.0%} above)"
    _print(lines)


def _share_clear(n: int, revisited: int, ratio: float, rng: np.random.Generator, repeats: int = 2000) -> float:
    """Sites differ with a coefficient of variation of 0.8, and from year to year by 0.45. They average 15 fish."""
    site = np.r_[0:n, n - revisited : 2 * n - revisited]
    places = pd.DataFrame(rng.random((2 * n, 2)), columns=["x", "y"]).assign(site=np.arange(2 * n), **_PLACE)
    design = pd.DataFrame({"site": site, "year": np.repeat([2020, 2021], n), "stratum": "A", "weight": 1.0})
    design = design.assign(status="sampled", **_PLACE)
    expected = rng.gamma(0.8**-2, 0.8**2, (2 * n, repeats))[site] * rng.gamma(0.45**-2, 0.45**2, (2 * n, repeats))
    caught = rng.poisson(15 * expected * np.repeat([1, ratio], n)[:, None]).ravel().astype(float)
    # Each repeat is a variable of one survey.
    observed = design.loc[design.index.repeat(repeats), ["year", "site"]]
    observed = observed.assign(variable=np.tile(np.arange(repeats), 2 * n), value=caught)
    means = survey_means(observed, Survey(places, design, None, SurveySettings()), "fish", Problems())
    stages = pd.DataFrame({"species": range(repeats), "lifestage": "fry"})
    table = change_table(compare_surveys(means, True), stages, lambda shares: np.zeros(shares.shape[0]), caught)
    return table.loc[table["scale"] == "national", "clear"].mean()


def changes() -> None:
    rng = np.random.default_rng(2024)
    ratios = {"No change": 1, "A fall of 25%": 0.75, "A fall of 50%": 0.5}
    _print(
        [
            {"Sites": n, "Revisited": revisited}
            | {name: f"{_share_clear(n, revisited, ratio, rng):.0%}" for name, ratio in ratios.items()}
            for n, revisited in ((5, 0), (5, 5), (10, 0), (10, 10), (30, 0), (30, 10), (30, 30))
        ]
    )


if __name__ == "__main__":
    studies = {study.__name__: study for study in (countries, unkind, samples, changes)}
    if len(sys.argv) < 2 or sys.argv[1] not in studies:
        sys.exit(__doc__)
    studies[sys.argv[1]](*sys.argv[2:])
