"""Bias and coverage where part of the frame is dry, and the coverage of shares: python benchmarks/target_coverage.py

Each survey is a GRTS draw of 30 sites a stratum on the simulated country. From none to half of a stratum is dry, the
small rivers most often. A dry site is non-target, 8% of the others are missed, and reserves replace both. Densities
are known exactly at the sites, so that only the design's own error is measured.
"""

import numpy as np
import pandas as pd

from salmostat.core.problems import Problems
from salmostat.schema.config.juveniles import SurveySettings
from salmostat.schema.config.survey_design import DesignSettings
from salmostat.simulate.country import make_country
from salmostat.simulate.scale import SURVEY_YEARS, YEARS
from salmostat.survey.draw import draw_sites
from salmostat.survey.estimates import Z90, Survey, survey_means
from salmostat.survey.outcomes import design_outcomes
from salmostat.survey.shares import share_limits
from salmostat.survey.total import possible_means, quantiles

SURVEYS, SITES, MISSED = 150, 30, 0.08
VALUES = ["density", "occupancy", "rare"]


def _frame(rng: np.random.Generator) -> pd.DataFrame:
    country = make_country("simulated", 1)
    frame = country.frames[SURVEY_YEARS[-1]]
    density = country.density[YEARS.index(SURVEY_YEARS[-1]), frame["row"], 0].astype(float)
    # The poorest strata are the driest, so that it matters how much each counts.
    poorness = pd.Series(density).groupby(frame["stratum"]).mean().rank(ascending=False) - 1
    chance = frame["stratum"].map(poorness / poorness.max()) * np.where(frame["order"] == 2, 0.65, 0.25)
    values = {"density": density, "occupancy": 1.0 * (density > 0), "rare": 1.0 * (density > np.quantile(density, 0.9))}
    return frame.assign(dry=rng.random(len(frame)) < chance, **values)


def _survey(frame: pd.DataFrame, number: int, rng: np.random.Generator) -> pd.DataFrame:
    sites = draw_sites(frame, DesignSettings(sites=SITES, oversample=3 * SITES), number, 1, Problems())
    lines = frame.iloc[sites["line"]].reset_index(drop=True)
    status = np.select([lines["dry"], rng.random(len(sites)) < MISSED], ["non-target", "not sampled"], "sampled")
    sampled = pd.Series(status == "sampled")
    tried = sampled.groupby(sites["stratum"]).cumsum() - sampled < SITES
    return sites.join(lines[VALUES]).assign(year=number, status=status)[tried]


def _truth(frame: pd.DataFrame) -> pd.DataFrame:
    wet = frame[~frame["dry"]]
    wet = pd.concat([wet.assign(name="all"), wet.assign(name=wet["stratum"])], ignore_index=True)
    length = wet["length_km"].groupby(wet["name"]).sum()
    means = wet[VALUES].mul(wet["length_km"], axis=0).groupby(wet["name"]).sum().div(length, axis=0)
    return means.assign(length=length)


def _means(design: pd.DataFrame, strata: pd.DataFrame) -> pd.DataFrame:
    fished = design[design["status"] == "sampled"]
    observed = fished.melt(["year", "site"], VALUES).replace({"variable": {name: k for k, name in enumerate(VALUES)}})
    place = {"source_file": "simulated", "source_line": 1}
    survey = Survey(fished[["site", "x", "y"]].assign(**place), design.assign(**place), strata, SurveySettings())
    means = survey_means(observed.astype({"variable": int}), survey, "a value", Problems())
    [layout], none = means.layouts, np.zeros(1)
    sample, totals = layout.sample, []
    for own in layout.means.values():
        rows = own.rows
        draws = possible_means(
            layout.values[rows, :1], own.weight, sample.stratum[rows], none, none, sample.target_variance[rows]
        )
        totals.append(quantiles(draws, [0.05, 0.95])[0])
    low, high = np.repeat(totals, len(VALUES), axis=0).T
    return means.table.assign(lower_total=low, upper_total=high)


def _row(what: str, table: pd.DataFrame, truth: pd.Series) -> None:
    true = table["name"].map(truth)
    bias = (table["mean"] / true).groupby(table["scale"]).mean() - 1
    held = ((table["lower"] <= true + 1e-9) & (true - 1e-9 <= table["upper"])).groupby(table["scale"]).mean()
    print(f"| {what} |", *(f"{bias[scale]:+.1%} | {held[scale]:.0%} |" for scale in ("national", "stratum")))


def main() -> None:
    rng = np.random.default_rng(1)
    frame = _frame(rng)
    truth, design = _truth(frame), pd.concat([_survey(frame, k, rng) for k in range(SURVEYS)], ignore_index=True)
    lengths = frame.groupby("stratum", as_index=False).agg(frame_km=("length_km", "sum"))
    strata = design[["year"]].drop_duplicates().merge(lengths.assign(region=None), how="cross")
    print(f"{SURVEYS} surveys, with {1 - truth['length']['all'] / frame['length_km'].sum():.0%} of the frame dry\n")
    print("| Estimate | Whole survey: bias | Coverage | Strata: bias | Coverage |\n|---|---|---|---|---|")
    _row("Target length", design_outcomes(design, strata).rename(columns={"target_km": "mean"}), truth["length"])
    means = _means(design, strata)
    density, occupancy, rare = (means[means["variable"] == k] for k in range(len(VALUES)))
    margin = Z90 * np.sqrt(density["unbiased"])
    for what, lower, upper in (
        ("NEPS limits", density["lower"], density["upper"]),
        ("limits from `se_total`", density["mean"] - margin, density["mean"] + margin),
        ("total limits", density["lower_total"], density["upper_total"]),
    ):
        _row(f"Mean density, {what}", density.assign(lower=lower, upper=upper), truth["density"])
    wrong = _means(design.replace({"status": {"non-target": "not sampled"}}), strata).query("variable == 0")
    _row(
        "The same, with dry sites marked `not sampled`",
        wrong.assign(lower=wrong["lower_total"], upper=wrong["upper_total"]),
        truth["density"],
    )
    for name, shares in (("occupancy", occupancy), ("rare", rare)):
        lower, upper = share_limits(shares)
        _row(f"A share of {truth[name]['all']:.0%}", shares.assign(lower=lower, upper=upper), truth[name])


if __name__ == "__main__":
    main()
