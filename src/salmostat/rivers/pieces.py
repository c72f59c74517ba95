"""The network cut wherever any survey's frame or any area begins or ends.

The cutting is done once. Each survey's frame is then a choice of whole pieces, which takes no geometry.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from salmostat.rivers.areas import containing, memberships
from salmostat.rivers.lines import MeasuredLines, spans_between

SHORTEST_M = 0.01
ZONE_COLUMNS = {"piece": int, "kind": "str", "name": "str", "first_year": "Int64", "last_year": "Int64"}


class Cut(NamedTuple):
    """`pieces` run down each edge in turn: row (of the network), start_m, end_m, and a column for each fixed scale.

    `zones` has a row for each piece and each `stratum`, `lake` or `exclusion` that it is in, smallest first, and for
    each `barrier` at its downstream end: piece, kind, name, first_year, last_year.
    """

    pieces: pd.DataFrame
    zones: pd.DataFrame

    @property
    def scales(self) -> list[str]:
        return list(self.pieces.columns.drop(["row", "start_m", "end_m"]))


def in_lakes(network: pd.DataFrame, cut: Cut) -> np.ndarray:
    """Which pieces cross still water, by their line's own mark or by the outline of a lake."""
    outlined = cut.pieces.index.isin(cut.zones.loc[cut.zones["kind"] == "lake", "piece"])
    return network["lake"].to_numpy(dtype=bool)[cut.pieces["row"].to_numpy()] | outlined


def _crossings(lines: np.ndarray, polygons: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where lines cross outlines. The outlines are taken a side at a time, as one may have a million of them."""
    xy, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(polygons)), return_index=True)
    sides = np.hstack([xy[:-1], xy[1:]])[np.diff(ring) == 0]
    sides = shapely.linestrings(np.unique(sides, axis=0).reshape(-1, 2, 2))
    side, line = shapely.STRtree(lines).query(sides, predicate="intersects")
    xy, pair = shapely.get_coordinates(shapely.intersection(sides[side], lines[line]), return_index=True)
    return line[pair], shapely.line_locate_point(lines[line[pair]], shapely.points(xy))


def _zones(kind: str, areas: pd.DataFrame, middles: np.ndarray) -> pd.DataFrame:
    polygons = areas["geometry"].to_numpy()
    piece, polygon = containing(polygons, middles)
    order = np.lexsort((polygon, shapely.area(polygons)[polygon], piece))
    return areas.reindex(columns=list(ZONE_COLUMNS)).iloc[polygon[order]].assign(piece=piece[order], kind=kind)


def cut_network(
    network: pd.DataFrame,
    boundaries: pd.DataFrame | None = None,
    barriers: pd.DataFrame | None = None,
    lakes: pd.DataFrame | None = None,
    exclusions: pd.DataFrame | None = None,
) -> Cut:
    """Cut the network at every outline and barrier. `barriers` are the impassable ones, with `row` and `at`.

    Strata come from their outlines or, if there are none, from the network's column `stratum`.
    """
    lines = network["geometry"].to_numpy()
    measured = MeasuredLines(lines)
    layers = [layer["geometry"].to_numpy() for layer in (boundaries, lakes, exclusions) if layer is not None]
    row, at = _crossings(lines, np.concatenate([np.empty(0, dtype=object), *layers]))
    if barriers is not None:
        # Kept off the very top of its edge, so that there is a piece above it to block.
        barrier_row = barriers["row"].to_numpy()
        barrier_at = np.maximum(barriers["at"].to_numpy(), 2 * SHORTEST_M)
        row, at = np.concatenate([row, barrier_row]), np.concatenate([at, barrier_at])
    row, start, end = spans_between(measured.length, row, at, SHORTEST_M)
    pieces = pd.DataFrame({"row": row, "start_m": start, "end_m": end})
    middles = measured.points(row, (start + end) / 2)

    strata = None
    if boundaries is not None:
        strata = boundaries[outlines] if (outlines := boundaries["scale"] == "stratum").any() else None
        pieces = pieces.join(memberships(boundaries[boundaries["scale"] != "stratum"], middles))
    kinds = {"stratum": strata, "lake": lakes, "exclusion": exclusions}
    zones = [_zones(kind, areas, middles) for kind, areas in kinds.items() if areas is not None]
    if strata is None and "stratum" in network:
        named = pd.DataFrame({"piece": pieces.index, "kind": "stratum", "name": network["stratum"].array[row]})
        zones.append(named.dropna(subset="name").reindex(columns=list(ZONE_COLUMNS)))
    if barriers is not None:
        above = np.searchsorted(row + 1j * start, barrier_row + 1j * (barrier_at - 1.5 * SHORTEST_M)) - 1
        zones.append(barriers.reindex(columns=list(ZONE_COLUMNS)).assign(piece=above, kind="barrier"))
    tables = [pd.DataFrame(zone).astype(ZONE_COLUMNS) for zone in [pd.DataFrame(columns=list(ZONE_COLUMNS)), *zones]]
    return Cut(pieces, pd.concat(tables, ignore_index=True))
