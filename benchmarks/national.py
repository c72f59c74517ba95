"""The capture model and the survey estimates on the `survey-national` reference case, and on ten copies of it."""

import shutil
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from timing import SHARED, Timing, timed

from salmostat.capture.densities import site_densities
from salmostat.capture.fit import as_model, fit_formula
from salmostat.capture.samples import sample_table, site_table
from salmostat.capture.selection import select
from salmostat.core.formula import parse_formula
from salmostat.core.problems import Problems
from salmostat.inputs.load import load_input
from salmostat.schema.config.load import load_config
from salmostat.survey.estimates import Survey, survey_means
from salmostat.survey.sample import Sample

CASE = SHARED / "reference" / "survey-national"
# NEPS starts from every covariate, and allows each to interact with species, life stage and pass. The case has only
# some of the covariates, so the others are added as noise.
_NOISE = ["distance_to_sea", "conifer", "deciduous", "mixed"]
_SMOOTHS = " + ".join(f"s({name})" for name in ["doy", "altitude", "uca", "gradient", *_NOISE])
START = f"species * lifestage * pass + team + C(year) + urban + mrf(hydrometric_area, k=12) + {_SMOOTHS}"
SCOPE = f"{START} + species * lifestage * pass * (urban + s(year) + {_SMOOTHS})"


def enlarged(root: Path, copies: int) -> Path:
    """The case as a project, with so many copies of its country side by side, each with its own teams and strata."""
    shutil.copytree(CASE / "config", root / "config", copy_function=shutil.copyfile)
    (root / "resources").mkdir()
    for file in (CASE / "resources").glob("*.csv"):
        table, parts = pd.read_csv(file, dtype=str), []
        for copy in range(copies):
            part = table.copy()
            for name in table.columns.intersection(["site", "team", "stratum", "region", "sac"]) if copy else ():
                part[name] += f"-{copy}"
            if "x" in part:
                part["x"] = (part["x"].astype(float) + 3.7 * copy).round(1)
            parts.append(part)
        pd.concat(parts).drop_duplicates().to_csv(root / "resources" / file.name, index=False)
    return root


def _stages(copies: int) -> list[Timing]:
    with tempfile.TemporaryDirectory() as scratch:
        root = enlarged(Path(scratch), copies)
        config = load_config(root)
        inputs = {name: load_input(name, config, root, Problems()) for name in config.inputs}
    sites = site_table(inputs["sites"], inputs["catches"], None)
    samples, formula = sample_table(inputs["catches"], sites), parse_formula(config.capture.formula)

    def fit():
        return fit_formula(samples, formula, inputs["neighbours"], Problems())

    fitted = fit()
    model = as_model(fitted, {}, True)
    density = site_densities(samples, model, Problems())["density"]
    observed = samples[["year", "site"]].assign(
        variable=samples.groupby(["species", "lifestage"]).ngroup(), value=density
    )
    survey = Survey(sites, inputs["design"], inputs["strata"], config.survey)
    name = "`survey-national`" + (f" × {copies}" if copies > 1 else "")
    works = [
        ("one capture fit, design matrix included", fit, 0.25, "R: 5.0 s"),
        ("dispersion", fitted.dispersion, 0.14, "R: 141 s"),
        ("the visit effect", fitted.visit_sd, 0.1, ""),
        ("site densities and their intervals", lambda: site_densities(samples, model, Problems()), 0.4, ""),
        ("all means and variances", lambda: survey_means(observed, survey, "", Problems()), 0.4, "R: 22 s"),
    ]
    timings = [Timing(f"{name}: {what}", timed(work), *(rest if copies == 1 else ())) for what, work, *rest in works]
    return [*timings, _selection(samples, inputs["neighbours"])] if copies == 1 else timings


def _one_stratum(count: int) -> Timing:
    rng = np.random.default_rng(1)
    sites = pd.DataFrame(rng.uniform(1, 9, (count, 3)), columns=["x", "y", "weight"])
    sites = sites.assign(site=sites.index, year=2021, stratum="one")
    seconds = timed(lambda: Sample(sites, rng.gamma(2, size=(count, 4))).mean(np.arange(count)))
    return Timing(f"Means and variances in one stratum of {count:,} sites", seconds)


def _selection(samples: pd.DataFrame, neighbours: pd.DataFrame) -> Timing:
    rng, (site, names) = np.random.default_rng(1), pd.factorize(samples["site"])
    noise = {name: rng.uniform(0, 100, len(names)).round(1)[site] for name in _NOISE}
    samples = samples.assign(**noise, urban=rng.choice(["no", "yes"], len(names), p=[0.9, 0.1])[site])
    paths = []
    start, scope = parse_formula(START), parse_formula(SCOPE)
    seconds = timed(lambda: paths.append(select(samples, start, scope, neighbours, 2, Problems())[1]), repeats=1)
    note = f"{len(paths[0]) - 1} candidates; R: 5 s each"
    return Timing("`survey-national`: full selection from the NEPS starting model and scope", seconds, 90, note)


def measure() -> list[Timing]:
    return [*_stages(1), *_stages(10), _one_stratum(10_000)]
