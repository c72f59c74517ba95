"""Surveys of the simulated country: choosing sites, sending teams to them, and counting what they catch."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from salmostat.core.problems import Problems
from salmostat.schema.config.survey_design import DesignSettings
from salmostat.simulate import truth
from salmostat.simulate.country import BENCHMARKS, NATIONAL_TEAM, Country
from salmostat.simulate.rasters import COVER_CODES
from salmostat.simulate.scale import SURVEY_YEARS, YEARS
from salmostat.survey.draw import design_table, draw_sites

NOT_SAMPLED = 0.08
_TEAMS_CHANGE = 2011
_FROM_EDGE = ["edge", "stratum", "region", "hydrometric_area", "catchment", "sac", *COVER_CODES.values()]


@dataclass(frozen=True)
class Fieldwork:
    """Sites with their true covariates, the `design` input (none for the historical record), and the visits to make."""

    sites: pd.DataFrame
    design: pd.DataFrame
    visits: pd.DataFrame  # site, year, passes


def _sites(country: Country, names: list[str], rows: np.ndarray, xy: np.ndarray) -> pd.DataFrame:
    edges = country.streams.edges.iloc[rows].reset_index(drop=True)
    share = shapely.line_locate_point(edges["geometry"].to_numpy(), shapely.points(xy), normalized=True)
    place = pd.DataFrame({"site": names, "x": xy[:, 0].round(), "y": xy[:, 1].round(), "row": rows})
    sites = pd.concat(
        [place, country.streams.covariates(rows, share), edges[[*_FROM_EDGE, *BENCHMARKS.values()]]], axis=1
    )
    return sites.assign(width=truth.wetted_width(sites["uca"]))


def draw_survey(country: Country, years: tuple[int, ...], rng: np.random.Generator) -> Fieldwork:
    """Draw one GRTS design for some survey years that share a frame. With several, a third of the sites come back.

    Some sites cannot be fished, for reasons that have nothing to do with their fish, and reserves take their place.
    """
    settings = DesignSettings.model_validate(
        {"stratum_sites": country.scale.stratum_sites, "panels": [1, 3, 9] if len(years) > 1 else [1]}
    )
    frame = country.frames[years[0]]
    drawn = draw_sites(frame, settings, years[0], int(rng.integers(2**32)), Problems())
    design = pd.concat([design_table(drawn, year) for year in years], ignore_index=True)
    fishable = ~design["site"].isin(drawn["site"][rng.random(len(drawn)) < NOT_SAMPLED])
    done_before = fishable.groupby([design["year"], design["stratum"]]).cumsum() - fishable
    tried = done_before < design["stratum"].map(settings.stratum_sites)
    design = design.assign(status=np.where(fishable, "sampled", "not sampled"))[tried].reset_index(drop=True)

    drawn = drawn[drawn["site"].isin(design["site"])]
    sites = _sites(country, list(drawn["site"]), frame["row"].to_numpy()[drawn["line"]], drawn[["x", "y"]].to_numpy())
    visits = design[design["status"] == "sampled"].rename(columns={"planned_passes": "passes"})
    return Fieldwork(sites, design.drop(columns="planned_passes"), visits[["site", "year", "passes"]])


def historical_record(country: Country, rng: np.random.Generator) -> Fieldwork:
    """Multi-pass fishing before the surveys began, at sites chosen because they were good and not at random."""
    frame, count = country.frames[SURVEY_YEARS[-1]], country.scale.historical_visits
    liking = frame["length_km"] * frame["benchmark"] ** 1.5
    chosen = frame.iloc[rng.choice(len(frame), count // 3, replace=False, p=liking / liking.sum())].sort_values("row")
    shares = rng.uniform(0.2, 0.8, len(chosen))
    points = shapely.line_interpolate_point(chosen["geometry"].to_numpy(), shares, normalized=True)
    names = [f"H{k + 1:04d}" for k in range(len(chosen))]
    sites = _sites(country, names, chosen["row"].to_numpy(), shapely.get_coordinates(points))

    years = np.arange(YEARS[0], SURVEY_YEARS[0])
    chance = np.tile(np.linspace(1, 2.5, len(years)), len(sites))
    site, year = np.divmod(np.sort(rng.choice(len(chance), count, replace=False, p=chance / chance.sum())), len(years))
    passes = rng.choice([2, 3, 4], count, p=[0.1, 0.85, 0.05])
    visits = pd.DataFrame({"site": np.array(names)[site], "year": years[year], "passes": passes})
    return Fieldwork(sites[sites["site"].isin(visits["site"])], pd.DataFrame(), visits)


def _arrange(survey: Fieldwork, rng: np.random.Generator) -> pd.DataFrame:
    """Give each visit its date, team and area.

    The national team works everywhere, so team and area effects can be separated.
    """
    visits = survey.visits.merge(survey.sites, on="site")
    count, designed = len(visits), visits["year"] >= SURVEY_YEARS[0]
    day = np.where(designed, rng.integers(182, 273, count), rng.triangular(160, 230, 305, count).astype(int))
    date = pd.to_datetime(visits["year"].astype(str), format="%Y") + pd.to_timedelta(day, "D")
    local = visits["region"] + np.where(visits["year"] < _TEAMS_CHANGE, " Trust 1", " Trust 2")
    return visits.assign(
        visit=visits["site"] + "/" + visits["year"].astype(str),
        date=date,
        designed=designed,
        team=local.where(rng.random(count) > np.where(designed, 0.05, 0.25), NATIONAL_TEAM),
        area=(visits["width"] * np.clip(105 / visits["width"], 10, 50) * rng.lognormal(0, 0.15, count)).round(1),
    )


def fish(country: Country, survey: Fieldwork, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Make a survey's visits.

    Gives the samples (a row for each visit, species and life stage, with the site's columns and the true `density`,
    `fish`, `p_first` and `p_later`) and the catches (a row for each pass; `sample` is the row of its sample).
    """
    visits = _arrange(survey, rng)
    shift = visits["team"].map(country.team_effects) + visits["hydrometric_area"].map(country.area_effects)
    shift = shift.to_numpy() + rng.normal(0, truth.VISIT_SD, len(visits))
    visit, group = np.divmod(np.arange(len(visits) * len(truth.GROUPS)), len(truth.GROUPS))
    species, stage = np.array(truth.GROUPS)[group].T
    samples = visits.iloc[visit].reset_index(drop=True).assign(species=species, lifestage=stage)

    expected = country.density[samples["year"] - YEARS[0], samples["row"], group]
    samples["density"] = expected * rng.gamma(truth.SITE_CV**-2, truth.SITE_CV**2, len(samples))
    samples["fish"] = rng.poisson(samples["density"] * samples["area"])
    samples["p_first"] = truth.capture_probability(samples, False, shift[visit])
    samples["p_later"] = truth.capture_probability(samples, True, shift[visit])

    counts = np.zeros((len(samples), samples["passes"].max()), int)
    for k in range(counts.shape[1]):
        counts[:, k] = rng.binomial(samples["fish"] - counts.sum(axis=1), samples["p_later" if k else "p_first"])
    sample, run = np.nonzero(np.arange(counts.shape[1]) < samples["passes"].to_numpy()[:, None])
    catches = samples[["visit", "site", "date", "team", "area", "species", "lifestage"]].iloc[sample]
    return samples, catches.reset_index(names="sample").assign(**{"pass": run + 1, "count": counts[sample, run]})
