"""Collecting the results that are needed to draw a project's next survey."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from salmostat.cli.survey_files import DESIGNS
from salmostat.core.names import nearest
from salmostat.core.problems import Problems, SalmostatError
from salmostat.engine.launch import launch
from salmostat.inputs.load import load_input
from salmostat.project.job import Job
from salmostat.project.paths import TABLES, WORK
from salmostat.schema.config.model import Config
from salmostat.status.benchmark_model import BenchmarkModel
from salmostat.status.planning import past_sites, planning_table
from salmostat.status.river_benchmarks import edge_benchmarks
from salmostat.survey.draw import place_on_frame

Tables = dict[str, pd.DataFrame]

_LINES = ("network", "frame")
_SHAPE_THE_FRAME = ("check_gis", "network", "river_areas", "frame")


@dataclass(frozen=True)
class NextSurvey:
    """A survey that is ready to draw. `planning` is None until there is a past survey."""

    year: int
    frame: gpd.GeoDataFrame
    strata: pd.DataFrame  # stratum, frame_km and perhaps region
    legacy: pd.DataFrame | None
    planning: pd.DataFrame | None
    lengths: pd.DataFrame  # the frame's rows of `frame_lengths`
    rivers: np.ndarray  # the lines of the whole network


def _up_to_date(root: Path, config: Config, cores: int | None, problems: Problems) -> Tables:
    """Run only the stages that a draw depends on, and read their tables."""
    given = set(config.inputs)
    if not given & {"network", "elevation"}:
        raise SalmostatError(
            "error: A survey is drawn on rivers, and this project has none. "
            "Add `network` (river lines) or `elevation` (a terrain model) under `inputs`."
        )
    # A benchmark may be fitted to the catches, so the draw waits for them, unless their table is still empty.
    first = "catches" in given and load_input("catches", config, root, Problems()).empty
    names = ["network", "frame", "frame_lengths", *([] if first else ["edge_benchmarks"])]
    names += ["site_covariates"] if given & {"sites", "catches"} and (config.design.legacy_sites or not first) else []
    names += ["site_densities", "site_weights"] if "catches" in given and not first else []
    paths = {name: f"{TABLES}/{name}.parquet" for name in names}
    paths |= {name: f"{WORK}/inputs/{name}.parquet" for name in ("design", "strata") if name in given}
    launch(root, "first_survey" if first else "next_survey", cores)
    # A barrier that missed its river, or a misspelt stratum, changes where the sites can fall.
    reports = {f"problems/{job}": root / WORK / f"problems/{job}.json" for job in _SHAPE_THE_FRAME}
    problems.extend(dict.fromkeys(one for one in Job(config, reports, {}).read_problems() if one.severity != "note"))
    tables = {name: (gpd if name in _LINES else pd).read_parquet(root / path) for name, path in paths.items()}
    if first:
        problems.add("note", "There are no catches yet.", "The survey's precision cannot be forecast.")
        tables["edge_benchmarks"] = edge_benchmarks(tables["network"], None, BenchmarkModel())
    return tables


def _year_and_frame(tables: Tables, asked: int | None, problems: Problems) -> tuple[int, gpd.GeoDataFrame]:
    frames = tables["frame"]
    used = {int(year) for name in ("design", "site_weights") if name in tables for year in tables[name]["year"]}
    if asked is not None:
        if asked in used:
            problem = f"The project already has a design or catches for {asked}."
            problems.add("warning", problem, "Check `design.year`: one year cannot have two designs.")
        return asked, frames[frames["year"].isin([asked])].reset_index(drop=True)
    if frames["year"].notna().any():
        latest = int(frames["year"].max())
        year, which = max(latest, max(used, default=0) + 1), f"the frame of {latest}"
        frames = frames[frames["year"] == latest]
    else:
        year, which = max(date.today().year, max(used, default=0) + 1), "the latest frame"
    problems.add("note", "`design.year` is not set.", f"The survey is for {year}, on {which}.")
    return year, frames.reset_index(drop=True)


def _with_benchmark(frame: pd.DataFrame, benchmarks: pd.DataFrame, config: Config, problems: Problems) -> pd.DataFrame:
    """Add each line's benchmark, summed over life stages, if the draw is to follow it."""
    if config.design.probability == "equal":
        return frame
    species, known = config.design.species.lower(), benchmarks.dropna(subset="benchmark")
    stages = known[known["species"] == species].pivot(index="edge", columns="lifestage", values="benchmark")
    if stages.empty and len(known) and "species" in config.design.model_fields_set:
        choices = nearest(species, sorted(set(known["species"])))
        raise SalmostatError(f"error: `design.species` is '{species}', which has no benchmark on the rivers. {choices}")
    if stages.empty:
        problems.add(
            "note",
            f"The rivers have no benchmark for {species}.",
            "Every kilometre has the same chance of being drawn.",
        )
        return frame
    frame = frame.assign(benchmark=frame["edge"].map(stages.sum(axis=1, skipna=False)).astype(float))
    if missing := frame.loc[frame["benchmark"].isna(), "length_km"].sum():
        problem = f"{missing:,.1f} km of the frame has no benchmark for {species}."
        problems.add("note", problem, "That river has its stratum's mean chance of being drawn.")
    return frame


def _legacy(names: list[str], tables: Tables, frame: pd.DataFrame, problems: Problems) -> pd.DataFrame | None:
    if not names:
        return None
    sites = tables.get("site_covariates", pd.DataFrame(columns=["site"]))
    known = set(sites["site"])
    if unknown := [name for name in names if name not in known]:
        raise SalmostatError(
            f"error: `design.legacy_sites` names sites for which the project has no position: {', '.join(unknown)}. "
            "Check their spelling, or add them to the `sites` input."
        )
    placed = place_on_frame(sites[sites["site"].isin(names)], frame)
    if outside := sorted(set(names) - set(placed["site"])):
        problem = f"These legacy sites are not on a river of this frame: {', '.join(outside)}."
        problems.add("warning", problem, "They were left out, and new sites take their place.")
    return placed


def _strata(frame: pd.DataFrame, past: pd.DataFrame | None) -> pd.DataFrame:
    """The frame's lengths. A stratum stays in the region that it was last given."""
    strata = frame.groupby("stratum", as_index=False).agg(frame_km=("length_km", "sum"))
    if past is not None and past["region"].notna().any():
        strata["region"] = strata["stratum"].map(past.sort_values("year").groupby("stratum")["region"].last())
    return strata


def prepare(root: Path, config: Config, cores: int | None, problems: Problems) -> NextSurvey:
    tables = _up_to_date(root, config, cores, problems)
    year, frame = _year_and_frame(tables, config.design.year, problems)
    for earlier in sorted((root / DESIGNS).glob(f"[0-9]*/design_{year}.csv")):
        if earlier.parent.name != str(year):
            problem = f"The panels of an earlier draw already cover {year}, in {earlier}."
            problems.add("warning", problem, "Use that design or the new one, not both.")
    frame = _with_benchmark(frame, tables["edge_benchmarks"], config, problems)
    planning = None
    if len(tables.get("site_weights", ())):
        past = past_sites(tables["site_densities"], tables["site_weights"], tables["site_covariates"], frame)
        planning = planning_table(frame, tables["edge_benchmarks"], past, config.seed, problems)
        if "design" not in tables:
            problems.add(
                "note", "The past sites were not drawn at random.", "The forecasts of precision are only indicative."
            )
    legacy = _legacy(config.design.legacy_sites, tables, frame, problems)
    lengths = tables["frame_lengths"]
    if lengths["year"].notna().any():
        lengths = lengths[lengths["year"].isin([config.design.year or frame["year"].max()])]
    rivers = tables["network"]["geometry"].to_numpy()
    return NextSurvey(year, frame, _strata(frame, tables.get("strata")), legacy, planning, lengths, rivers)
