"""The habitat covariates of places on a network. A place is an edge's row and metres from that edge's upstream end."""

import numpy as np
import pandas as pd
import shapely

from salmostat.rivers.areas import memberships
from salmostat.rivers.grid import Raster, heights, tiles
from salmostat.rivers.land_cover import LandCover, cover_shares
from salmostat.rivers.lines import MeasuredLines, first_of_each
from salmostat.schema.config.rivers import NetworkSettings
from salmostat.schema.inputs.rivers import COVERS

COVARIATES = ("order", "altitude", "gradient", "uca", "distance_to_sea", *COVERS)
BLOCK_M = 20_000  # places are measured a square at a time, the same squares however the work is shared out
LEAST_SHARE = 0.1  # near a source, a reach is extended downstream to at least this share of its length


def reaches_above(
    measured: MeasuredLines, main_inflow: np.ndarray, edge: np.ndarray, at: np.ndarray, length: float
) -> np.ndarray:
    """The river for `length` metres above each place, or up to its source, following the main inflow at forks."""
    place, current, end = np.arange(len(edge)), edge, at
    left = np.full(len(edge), float(length))
    spans = []
    while len(place):
        start = np.maximum(end - left[place], 0)
        spans.append((place, current, start, end))
        left[place] -= end - start
        onward = (left[place] > 1e-6) & (main_inflow[current] >= 0)
        place, current = place[onward], main_inflow[current[onward]]
        end = measured.length[current]
    lacking = np.maximum(LEAST_SHARE * length - (length - left), 0)
    spans[0] = (*spans[0][:3], np.minimum(at + lacking, measured.length[edge]))
    place, current, start, end = (np.concatenate(parts[::-1]) for parts in zip(*spans, strict=True))
    order = np.flatnonzero(end > start)
    order = order[np.argsort(place[order], kind="stable")]
    return measured.stretches(current[order], start[order], end[order], place[order])


def _gradient(terrain: Raster, reaches: np.ndarray) -> np.ndarray:
    top, bottom = (heights(terrain, shapely.get_coordinates(shapely.get_point(reaches, end))) for end in (0, -1))
    return np.maximum(100 * (top - bottom) / shapely.length(reaches), 0)


def covariates_at(
    network: pd.DataFrame,
    edge: np.ndarray,
    at: np.ndarray,
    settings: NetworkSettings,
    terrain: Raster | None = None,
    cover: LandCover | None = None,
) -> pd.DataFrame:
    """The coordinates and covariates of places. Those that need terrain or land cover are missing without it.

    The covariates are those of NEPS (Malcolm et al. 2023). `network` is a finished network, and `edge` and `at` have a
    value for each place.
    """
    measured = MeasuredLines(network["geometry"].to_numpy())
    xy, length = measured.points(edge, at), measured.length[edge]
    main_inflow = pd.Index(network["edge"]).get_indexer(network["main_inflow"])
    top, bottom = network["uca_upstream"].to_numpy()[edge], network["uca"].to_numpy()[edge]
    values = {name: np.full(len(edge), np.nan) for name in COVARIATES} | {
        "order": network["order"].to_numpy()[edge],
        "uca": top + (bottom - top) * at / length,
        "distance_to_sea": network["distance_to_sea"].to_numpy()[edge] + (length - at) / 1000,
    }
    for rows in tiles(xy, BLOCK_M):
        if terrain is not None:
            values["altitude"][rows] = heights(terrain, xy[rows])
            reaches = reaches_above(measured, main_inflow, edge[rows], at[rows], settings.gradient_reach_m)
            values["gradient"][rows] = _gradient(terrain, reaches)
        if cover is not None:
            reaches = reaches_above(measured, main_inflow, edge[rows], at[rows], settings.strip_length_m)
            strips = shapely.buffer(reaches, settings.strip_width_m, cap_style="flat")
            for name, share in cover_shares(cover, strips).items():
                values[str(name)][rows] = share
    return pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], **values})


def _node_places(network: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each node as a place: the top of the main edge that leaves it, or at an outlet the end of the main inflow."""
    edges = len(network)
    node = np.concatenate([network["from_node"], network["to_node"]])
    arrives = np.arange(2 * edges) >= edges
    size = (np.tile(-network[name].fillna(0).to_numpy(), 2) for name in ("order", "uca"))
    ends = first_of_each(node, arrives, *size)
    edge = ends % edges
    length = shapely.length(network["geometry"].to_numpy()[edge])
    return node[ends], edge, np.where(arrives[ends], length, 0.0)


def node_covariates(
    network: pd.DataFrame,
    boundaries: pd.DataFrame | None,
    settings: NetworkSettings,
    terrain: Raster | None,
    cover: LandCover | None,
    part: int = 0,
) -> pd.DataFrame:
    """The nodes of one of `settings.jobs` parts. A part is a run of whole squares, with about its share of nodes."""
    node, edge, at = _node_places(network)
    mine, before = np.zeros(len(node), dtype=bool), 0
    for rows in tiles(MeasuredLines(network["geometry"].to_numpy()).points(edge, at), BLOCK_M):
        mine[rows] = before * settings.jobs // len(node) == part
        before += len(rows)
    table = covariates_at(network, edge[mine], at[mine], settings, terrain, cover)
    table.insert(0, "node", node[mine])
    return table if boundaries is None else table.join(memberships(boundaries, table[["x", "y"]].to_numpy()))
