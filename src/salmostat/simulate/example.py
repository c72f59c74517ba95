"""Writes the simulated country as a project: its inputs, its truth and its config."""

import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from salmostat.core.problems import SalmostatError
from salmostat.project.tables import write_csv
from salmostat.schema.config.survey_design import Size
from salmostat.simulate import adults, environment, populations, truth
from salmostat.simulate.config_text import FOLDER, config_text
from salmostat.simulate.country import Country, make_country, true_means
from salmostat.simulate.fieldwork import draw_survey, fish, historical_record
from salmostat.simulate.gis_files import write_gis
from salmostat.simulate.rasters import COVER_CODES
from salmostat.simulate.scale import ORDERS, SURVEY_YEARS, YEARS
from salmostat.simulate.setting import Setting

_OTHER_STAGES = (environment, populations, adults)
_SCALES = ("national", "region", "stratum", "order", "sac", "catchment")
_COVARIATES = ["order", "altitude", "gradient", "uca", "distance_to_sea"]


@dataclass(frozen=True)
class FishingRecord:
    """All the electrofishing that was done in a country. `sites` includes those that could not be fished."""

    sites: pd.DataFrame
    design: pd.DataFrame
    samples: pd.DataFrame
    catches: pd.DataFrame


def make_record(country: Country, seed: int) -> FishingRecord:
    """The historical record, two surveys that share a panel design, and a third drawn afresh on a changed frame."""
    choosing, fishing = np.random.default_rng([seed, 1]).spawn(2)
    surveys = [draw_survey(country, years, choosing) for years in (SURVEY_YEARS[:-1], SURVEY_YEARS[-1:])]
    work = [historical_record(country, choosing), *surveys]
    samples, catches = zip(*(fish(country, survey, fishing) for survey in work), strict=True)
    return FishingRecord(
        pd.concat([survey.sites for survey in work], ignore_index=True),
        pd.concat([survey.design for survey in surveys], ignore_index=True),
        pd.concat(samples, ignore_index=True),
        pd.concat(catches, ignore_index=True).drop(columns="sample"),
    )


def _setting(country: Country, record: FishingRecord) -> Setting:
    frame = country.frames[SURVEY_YEARS[-1]]
    frame = frame.assign(wetted_km2=frame["length_km"] * truth.wetted_width(frame["uca"]) / 1000)
    rivers = frame.groupby("catchment").agg({"region": "first", "length_km": "sum", "wetted_km2": "sum"})
    densities = pd.concat([true_means(country, frame, year, "region") for year in YEARS], ignore_index=True)
    spawners = country.spawners.rename_axis(index="year").melt(value_name="relative", ignore_index=False).reset_index()
    spawners["wetted_km2"] = spawners["region"].map(frame.groupby("region")["wetted_km2"].sum())
    visits = record.samples.drop_duplicates("visit", ignore_index=True)
    sites = visits.drop_duplicates("site", ignore_index=True)
    return Setting(
        SURVEY_YEARS,
        YEARS,
        sites[["site", "x", "y", "region", "catchment", *_COVARIATES, "width", *COVER_CODES.values()]],
        visits[["visit", "site", "date", "year", "team", "passes", "area", "designed"]],
        rivers.sort_values("wetted_km2", ascending=False).reset_index(names="river"),
        densities.rename(columns={"name": "region"})[["region", "year", "species", "lifestage", "density"]],
        spawners[["region", "year", "wetted_km2", "relative"]],
    )


def _inputs(country: Country, record: FishingRecord) -> dict[str, pd.DataFrame]:
    strata = [
        frame.groupby(["stratum", "region"], as_index=False).agg(frame_km=("length_km", "sum")).assign(year=year)
        for year, frame in country.frames.items()
    ]
    return {
        "catches": record.catches.drop(columns="visit"),
        "sites": record.sites[["site", "x", "y"]],
        "design": record.design.round(4),
        "strata": pd.concat(strata)[["year", "stratum", "region", "frame_km"]].round(3),
    }


def _truth(country: Country, record: FishingRecord) -> dict[str, pd.DataFrame]:
    effects = pd.concat(
        [
            pd.Series(truth.CAPTURE_EFFECTS),
            country.team_effects.rename("team[{}]".format),
            country.area_effects.rename("hydrometric_area[{}]".format),
        ]
    )
    areas = [
        true_means(country, lines, year, scale).assign(frame=name)
        for year, frame in country.frames.items()
        for name, lines in (("surveyed", frame), ("common", frame[frame["order"].isin(ORDERS)]))
        for scale in _SCALES
    ]
    return {
        "capture_effects": effects.rename_axis("term").reset_index(name="effect"),
        "site_covariates": record.sites[["site", "edge", *_COVARIATES, "stratum", "region", "hydrometric_area"]],
        "site_densities": record.samples[
            ["site", "date", "species", "lifestage", "density", "fish", "p_first", "p_later"]
        ],
        "area_densities": pd.concat(areas).set_index("frame").reset_index(),
    }


def _write(project: Path, size: Size, seed: int) -> str:
    """Write the inputs, and give the config that goes with them."""
    if (project / FOLDER).exists():
        raise SalmostatError(f"error: {project / FOLDER} is already there. Move or delete it to make it again.")
    country = make_country(size, seed)
    record = make_record(country, seed)
    setting = _setting(country, record)
    tables = _inputs(country, record)
    sections: dict[str, object] = {}
    for number, stage in enumerate(_OTHER_STAGES):
        more_tables, more_sections = stage.example_inputs(setting, np.random.default_rng([seed, 2, number]))
        tables |= more_tables
        sections |= more_sections

    # The folder appears whole or not at all, because its presence is taken to mean that the inputs are there.
    unfinished = project / f"{FOLDER}.unfinished"
    shutil.rmtree(unfinished, ignore_errors=True)
    (unfinished / "truth").mkdir(parents=True)
    write_gis(country, unfinished)
    for folder, group in ((unfinished, tables), (unfinished / "truth", _truth(country, record))):
        for name, table in group.items():
            write_csv(table, folder / f"{name}.csv")
    unfinished.rename(project / FOLDER)
    return config_text(size, seed, list(tables), sections)


def write_inputs(project: Path, size: Size, seed: int) -> None:
    """Write the country's inputs and its truth to `resources/simulated`."""
    _write(project, size, seed)


def write_example(project: Path, size: Size, seed: int) -> None:
    """Make a whole project of the simulated country."""
    config = _write(project, size, seed)
    (project / "config").mkdir(exist_ok=True)
    (project / "config" / "config.yaml").write_text(config, encoding="utf-8", newline="\n")
