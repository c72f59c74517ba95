"""The simulated country: its geography, its fish and its teams, made from a seed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from salmostat.schema.config.survey_design import Size
from salmostat.simulate import truth
from salmostat.simulate.districts import divide, lake_outlines
from salmostat.simulate.rasters import COVER_CODES, fine_cells, land_cover
from salmostat.simulate.scale import ORDERS, SCALES, SURVEY_YEARS, YEARS, Scale
from salmostat.simulate.streams import Streams, make_streams
from salmostat.simulate.terrain import Terrain, make_terrain, noise

NATIONAL_TEAM = "National team"
BENCHMARKS = {stage: f"benchmark_salmon_{stage}" for stage in truth.LAG}


@dataclass(frozen=True)
class Country:
    """Everything that is true of the country before anyone fishes it."""

    scale: Scale
    terrain: Terrain
    streams: Streams  # its edges also have their areas' names, land-cover shares and benchmarks
    areas: dict[str, pd.Categorical]
    cover: np.ndarray
    lakes: np.ndarray
    barriers: pd.DataFrame
    frames: dict[int, pd.DataFrame]  # for each survey year, as `draw_sites` takes it; `row` is the row in the edges
    spawners: pd.DataFrame
    density: np.ndarray  # fish per m², by year in YEARS, edge, and species and life stage in GROUPS
    team_effects: pd.Series
    area_effects: pd.Series


def _describe(streams: Streams, terrain: Terrain, areas: dict[str, pd.Categorical], cover: np.ndarray) -> Streams:
    edges = streams.edges
    xy, row = shapely.get_coordinates(edges["geometry"], return_index=True)
    beside = cover[fine_cells(terrain, xy)]
    shares = {name: 100 * np.bincount(row, beside == code) / np.bincount(row) for code, name in COVER_CODES.items()}
    names = {scale: pd.Series(area[edges["cell"].to_numpy()]).astype("str") for scale, area in areas.items()}
    habitat = truth.habitat(streams.covariates(np.arange(len(edges)), 0.5))
    benchmarks = {column: habitat["salmon", stage] for stage, column in BENCHMARKS.items()}
    return Streams(edges.assign(**shares, **names, **benchmarks), streams.flow)


def _barriers(streams: Streams, count: int, rng: np.random.Generator) -> pd.DataFrame:
    """Falls on steep reaches, each at the top of an edge; and weirs, of which some change between the surveys."""
    edges = streams.edges
    suitable = edges[~edges["fork"] & edges["top_uca"].between(8, 70) & (edges["top_gradient"] > 0)]
    chosen = suitable.sample(count, weights=np.sqrt(suitable["top_gradient"] * suitable["top_uca"]), random_state=rng)
    kind = np.resize(["removed", "found", "passable", *["falls"] * 5], count)
    table = {
        "name": [f"{'Falls' if what in ('falls', 'found') else 'Weir'} {k + 1}" for k, what in enumerate(kind)],
        "passable": np.where(kind == "passable", "yes", "no"),
        "first_year": pd.array(np.where(kind == "found", SURVEY_YEARS[-1], np.nan), "Int64"),
        "last_year": pd.array(np.where(kind == "removed", SURVEY_YEARS[-2], np.nan), "Int64"),
        "row": chosen.index,
        "geometry": shapely.get_point(chosen["geometry"].to_numpy(), 0),
    }
    return pd.DataFrame(table)


def _above(streams: Streams, barriers: pd.DataFrame) -> np.ndarray:
    """Which edges lie above any of these barriers."""
    flow = streams.flow
    return flow.climb(np.isin(flow.below, barriers["row"]) & (flow.depth > 0)) > 0


def _standing_in(barriers: pd.DataFrame, year: int) -> pd.DataFrame:
    return barriers[(barriers["passable"] == "no") & (barriers["last_year"].fillna(year) >= year)]


def _frame(streams: Streams, scale: Scale, barriers: pd.DataFrame, lakes: np.ndarray, year: int) -> pd.DataFrame:
    edges = streams.edges
    wider = (year == SURVEY_YEARS[-1]) & edges["stratum"].isin(scale.wider_strata) & (edges["order"] == max(ORDERS) + 1)
    known = _standing_in(barriers[barriers["first_year"].fillna(year) <= year], year)
    edges = edges[(edges["order"].isin(ORDERS) | wider) & ~_above(streams, known)]
    lines = edges["geometry"].to_numpy().copy()
    for lake, line in shapely.STRtree(lines).query(lakes, "intersects").T:
        lines[line] = lines[line].difference(lakes[lake])
    parts, owner = shapely.get_parts(lines, return_index=True)
    frame = edges.iloc[owner].assign(geometry=parts, length_km=shapely.length(parts) / 1000)
    frame = frame.assign(benchmark=frame[list(BENCHMARKS.values())].sum(axis=1))
    return frame[frame["length_km"] > 0].reset_index(names="row")


def _densities(
    streams: Streams,
    terrain: Terrain,
    barriers: pd.DataFrame,
    frame: pd.DataFrame,
    standing: pd.DataFrame,
    spawners: pd.DataFrame,
    rng: np.random.Generator,
) -> np.ndarray:
    """The true densities: habitat × land-use pressure × a lasting local effect × the year's stock.

    Salmon stop at barriers.
    """
    edges = streams.edges
    middle = streams.covariates(np.arange(len(edges)), 0.5)
    pressure = np.exp(-0.006 * edges["conifer"] - 0.008 * edges["urban"]).to_numpy()
    region = spawners.columns.get_indexer(edges["region"])
    patches = {name: noise(terrain.shape, 15, rng).ravel()[edges["cell"]] for name in ("salmon", "trout")}
    luck = {name: 0.4 * patch + rng.normal(0, 0.35, len(edges)) for name, patch in patches.items()}
    # Small burns in poor patches hold no salmon at all.
    used = luck["salmon"] + 0.45 * np.log(middle["uca"].to_numpy()) > 0.25
    reached = np.array([used & ~_above(streams, _standing_in(barriers, year)) for year in YEARS])

    density = np.empty((len(YEARS), len(edges), len(truth.GROUPS)), np.float32)
    for k, ((species, stage), habitat) in enumerate(truth.habitat(middle).items()):
        lasting = habitat * pressure * np.exp(luck[species] + rng.normal(0, 0.25, len(edges)))
        if species == "trout":
            density[..., k] = lasting * np.exp(rng.normal(0, 0.18, (len(YEARS), spawners.shape[1])))[:, region]
            continue
        held = (
            lasting * reached * truth.ricker(spawners.loc[np.subtract(YEARS, truth.LAG[stage])].to_numpy())[:, region]
        )
        lengths = frame["length_km"]
        ratio = (held[-1, frame["row"]] * lengths).groupby(frame["stratum"]).sum()
        ratio /= (frame[BENCHMARKS[stage]] * lengths).groupby(frame["stratum"]).sum()
        density[..., k] = held * edges["stratum"].map(standing[stage] / ratio).to_numpy()
    return density


def _capture_effects(edges: pd.DataFrame, terrain: Terrain, rng: np.random.Generator) -> tuple[pd.Series, pd.Series]:
    """Each region has a team that was replaced once. Areas differ smoothly, from north to south and west to east."""
    teams = [NATIONAL_TEAM, *(f"{region} Trust {k}" for region in sorted(set(edges["region"])) for k in (1, 2))]
    by_team = np.append(0, np.repeat(rng.normal(0, 0.25, len(teams) // 2), 2) + rng.normal(0, 0.1, len(teams) - 1))
    centres = pd.DataFrame(terrain.centres(edges["cell"].to_numpy())).groupby(edges["hydrometric_area"]).mean()
    return pd.Series(by_team, teams), ((centres - centres.mean()) / centres.std()).dot([0.05, 0.1])


def make_country(size: Size, seed: int) -> Country:
    scale, rng = SCALES[size], np.random.default_rng([seed, 0])
    terrain = make_terrain(scale.shape, scale.lakes, rng)
    areas, cover, lakes = divide(terrain, scale), land_cover(terrain, rng), lake_outlines(terrain)
    streams = _describe(make_streams(terrain, scale, rng), terrain, areas, cover)
    barriers = _barriers(streams, scale.barriers, rng)
    frames = {year: _frame(streams, scale, barriers, lakes, year) for year in SURVEY_YEARS}

    standing = pd.DataFrame(np.resize(truth.STANDING, (scale.strata, 2)), scale.stratum_names, list(truth.LAG))
    standing *= np.exp(rng.normal(0, 0.04, standing.shape))
    region = streams.edges.groupby("stratum")["region"].first()
    spawners = truth.spawning_stock(standing.mean(axis=1).groupby(region).mean(), rng)
    density = _densities(streams, terrain, barriers, frames[SURVEY_YEARS[-1]], standing, spawners, rng)
    teams, by_area = _capture_effects(streams.edges, terrain, rng)
    return Country(scale, terrain, streams, areas, cover, lakes, barriers, frames, spawners, density, teams, by_area)


def true_means(country: Country, frame: pd.DataFrame, year: int, scale: str) -> pd.DataFrame:
    """The true mean density, along the rivers of a frame, of each area at a scale, and its benchmark."""
    names = pd.Series("all", frame.index) if scale == "national" else frame[scale].astype("str")
    length = frame["length_km"]

    def mean(values: np.ndarray) -> pd.Series:
        return (length * values).groupby(names).sum() / length.groupby(names).sum()

    parts = []
    for k, (species, stage) in enumerate(truth.GROUPS):
        density = mean(country.density[YEARS.index(year), frame["row"], k])
        benchmark = mean(frame[BENCHMARKS[stage]].to_numpy()).to_numpy() if species == "salmon" else np.nan
        keys = {"year": year, "species": species, "lifestage": stage, "scale": scale, "name": density.index}
        parts.append(pd.DataFrame(keys | {"density": density.to_numpy(), "benchmark": benchmark}))
    return pd.concat(parts, ignore_index=True)
