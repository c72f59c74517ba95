"""From river lines, or from terrain alone, to a network whose edges have order, catchment area and distance to sea."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from salmostat.core.problems import SalmostatError
from salmostat.rivers.direction import CLEAR_FALL_M, open_loops, turn_downstream
from salmostat.rivers.faults import Faults
from salmostat.rivers.flow import Flow, distance_to_sea, downstream_of, strahler_order, total_above
from salmostat.rivers.grid import SHORE_M, Grid, Raster, heights
from salmostat.rivers.lakes import cross_lakes
from salmostat.rivers.lines import first_of_each
from salmostat.rivers.mouths import named_mouths
from salmostat.rivers.overlaps import without_overlaps
from salmostat.rivers.topology import (
    close_gaps,
    components,
    join_ends,
    node_arrays,
    node_points,
    single_lines,
    split_at_junctions,
)
from salmostat.schema.config.rivers import NetworkSettings

CATCHMENT_MARGIN_M = 20_000  # how far beyond the lines their catchment is looked for
CLIFF_M = 100  # where the terrain ends lower than this, it may end at the sea
AREA_SLACK = 0.05  # a given catchment area may be this much below the one above it, as methods differ
_OPTIONAL = {"local_area": np.nan, "source_area": np.nan, "order": np.nan, "uca": np.nan, "lake": False}


def benchmark_columns(table: pd.DataFrame) -> list[str]:
    """The columns named `benchmark_<species>_<lifestage>`."""
    return [name for name in table.columns if name.startswith("benchmark_") and name.count("_") >= 2]


def _as_table(lines: pd.DataFrame) -> pd.DataFrame:
    """A plain table with every optional column, and `line` to tell which rows were once one line."""
    defaults = _OPTIONAL | {"edge": np.arange(1, len(lines) + 1), "source_file": ""}
    table = pd.DataFrame({name: lines[name].to_numpy() for name in lines.columns})
    table = table.assign(**{name: value for name, value in defaults.items() if name not in lines})
    numbers = {name: lines[name].astype(float).to_numpy() for name in ("local_area", "order", "uca") if name in lines}
    return table.assign(line=np.arange(len(table)), edge=table["edge"].astype("str"), **numbers)


def _unique_names(names: pd.Series) -> pd.Series:
    """Number the parts of a line that was divided: 17 becomes 17_1 and 17_2."""
    while (shared := names.duplicated(keep=False)).any():
        names = names.where(~shared, names + "_" + (names.groupby(names).cumcount() + 1).astype("str"))
    return names


def _is_inland(xy: np.ndarray, terrain: Raster | None, sea_level: float) -> np.ndarray:
    """Whether the ground all round each point is well above sea level. One cell may straddle a steep coast."""
    radius = max(250, 2 * terrain.cell_m if terrain else 0)
    ring = radius * np.array([(east, north) for east in (-1, 0, 1) for north in (-1, 0, 1)])
    around = heights(terrain, (xy[:, None] + ring).reshape(-1, 2)).reshape(-1, len(ring))
    return np.fmin.reduce(around, axis=1) > sea_level + np.where(np.isnan(around).any(axis=1), CLIFF_M, SHORE_M)


def _note_shape(lines: pd.DataFrame, terrain: Raster | None, sea_level: float, faults: Faults) -> None:
    """Record what is unusual about a mended network, but may well be true."""
    start, end, nodes = node_arrays(lines)
    xy, outflows = node_points(lines), np.bincount(start, minlength=nodes)
    leaving, entering = first_of_each(start), first_of_each(end)
    braids = leaving[outflows[start[leaving]] > 1]
    faults.add("braid", lines.iloc[braids], xy[start[braids]])
    last = entering[outflows[end[entering]] == 0]
    main = last[first_of_each(components(start, end, nodes)[end[last]], -lines["river_above"].to_numpy()[last])]
    unnamed = last[lines["mouth_km"].isna().to_numpy()[last]]
    for kind, rows in (
        ("three_way", entering[np.bincount(end)[end[entering]] > 2]),
        ("second_outlet", np.setdiff1d(unnamed, main)),
        ("inland_outlet", unnamed[_is_inland(xy[end[unnamed]], terrain, sea_level)]),
    ):
        faults.add(kind, lines.iloc[rows], xy[end[rows]])
    height = heights(terrain, xy)
    faults.add("uphill", lines[height[end] > height[start] + CLEAR_FALL_M])


def _with_order(lines: pd.DataFrame, flow: Flow) -> pd.DataFrame:
    length = shapely.length(lines["geometry"].to_numpy())
    given = lines["order"].fillna(0).to_numpy(dtype=np.int64)
    return lines.assign(
        length_km=length / 1000,
        order=strahler_order(flow, shapely.is_closed(lines["geometry"].to_numpy()), given),
        distance_to_sea=distance_to_sea(flow, length, 1000 * lines["mouth_km"].to_numpy()) / 1000,
        river_above=total_above(flow, length) + length,
    )


def _with_drainage(lines: pd.DataFrame, grid: Grid, sea_level: float, faults: Faults) -> pd.DataFrame:
    from salmostat.rivers.routing import drainage_to_lines  # numba is slow to load, and most networks route nothing

    drainage = drainage_to_lines(grid, lines["geometry"].to_numpy(), -lines["river_above"].to_numpy(), sea_level)
    wanted = lines["local_area"].isna().to_numpy()
    faults.add("off_terrain", lines[wanted & np.isnan(drainage.local_area)])
    faults.add("terrain_edge", lines[wanted & drainage.cut_off])
    return lines.assign(
        local_area=np.where(wanted, drainage.local_area, lines["local_area"]),
        source_area=np.where(wanted, drainage.source_area, np.nan),
    )


def _catchments(lines: pd.DataFrame, flow: Flow) -> np.ndarray:
    """Catchment area at the downstream end of each edge. A given area is kept, and carried on downstream."""
    local, given, line = (lines[name].to_numpy() for name in ("local_area", "uca", "line"))
    own = np.nan_to_num(local)
    # An area was given for the end of its line, so the upper parts of a split line have none of their own.
    parts = np.flatnonzero((np.bincount(line)[line] > 1) & ~np.isnan(given))
    size = len(flow.outflows)
    given = given.copy()
    given[parts[np.isin(line[parts] * size + flow.end[parts], line[parts] * size + flow.start[parts])]] = np.nan
    stated = ~np.isnan(given)
    unknown = downstream_of(flow, np.isnan(local) & ~stated, stated)
    uca = given.copy()
    if not (stated | unknown).all():
        own = np.fmin(own, given)
        known = np.full(size, np.nan)
        np.fmax.at(known, flow.start[stated], (given - own)[stated])
        uca = np.where(stated | unknown, given, total_above(flow, own, known) + own)
    for part in parts[np.argsort(-lines["river_above"].to_numpy()[parts], kind="stable")]:
        inflows = flow.inflows(flow.start[part])
        same = line[inflows] == line[part]
        rest = np.maximum(uca[part] - own[part] - uca[inflows[~same]].sum(), 0)
        uca[inflows[same]] = np.minimum(np.fmax(rest, uca[inflows[same]]), uca[part])
    return uca


def _with_areas(lines: pd.DataFrame, flow: Flow) -> pd.DataFrame:
    """Catchment area at both ends of each edge."""
    local, uca = lines["local_area"].to_numpy(), _catchments(lines, flow)
    arriving = np.bincount(flow.end, uca, len(flow.outflows))[flow.start]
    top = np.where(np.isnan(local), np.fmin(arriving, uca), np.fmax(uca - local, 0))
    # Without terrain, a source drains half of its line's area: about the share in networks derived from terrain.
    is_source = np.bincount(flow.end, minlength=len(flow.outflows))[flow.start] == 0
    source_area = np.fmax(lines["source_area"].fillna(pd.Series(uca / 2)).to_numpy(), top)
    return lines.assign(uca=uca, uca_upstream=np.where(np.isnan(uca), np.nan, np.where(is_source, source_area, top)))


def _note_falls(lines: pd.DataFrame, flow: Flow, faults: Faults) -> None:
    """Record where a given order or catchment area decreases downstream, except into a side channel."""
    falls = np.zeros(len(lines), dtype=bool)
    for name, slack in (("order", 0), ("uca", AREA_SLACK)):
        values, above = lines[name].to_numpy(dtype=float), np.zeros(len(flow.outflows))
        np.fmax.at(above, flow.end, values)
        falls |= values < (1 - slack) * above[flow.start]
    faults.add("falling_value", lines[falls & (flow.outflows[flow.start] == 1)])


def _finish(lines: pd.DataFrame, flow: Flow, crs: object) -> gpd.GeoDataFrame:
    """The network's table. `main_inflow` is the edge to follow upstream: highest order, then most area, then river."""
    keys = (-lines[name].fillna(0).to_numpy() for name in ("order", "uca", "river_above"))
    main = first_of_each(flow.end, *keys)
    inflow_of_node = np.full(len(flow.outflows), -1)
    inflow_of_node[flow.end[main]] = main
    names = _unique_names(lines["edge"])
    lines = lines.assign(edge=names, main_inflow=names.array.take(inflow_of_node[flow.start], allow_fill=True))
    columns = ["edge", "order", "uca", "distance_to_sea", "length_km", "uca_upstream", "lake", "from_node", "to_node"]
    columns += ["main_inflow", *lines.columns.intersection(["river", "stratum", "width"]), *benchmark_columns(lines)]
    table = lines[columns].astype({"from_node": int, "to_node": int})
    return gpd.GeoDataFrame(table, geometry=lines["geometry"].to_numpy(), crs=crs)


def catchment_bounds(lines: pd.DataFrame) -> np.ndarray | None:
    """The part of the terrain to route water over; None if every line has its area given."""
    if (lines["local_area"].notna() | lines["uca"].notna()).all():
        return None
    return shapely.total_bounds(lines["geometry"].to_numpy()) + CATCHMENT_MARGIN_M * np.array([-1, -1, 1, 1])


def _mended(
    table: pd.DataFrame, settings: NetworkSettings, terrain: Raster | None, lakes: pd.DataFrame | None, faults: Faults
) -> pd.DataFrame:
    """The lines as a graph that runs downstream, with `mouth_km` on those that end at a named mouth."""
    tolerance, as_drawn = settings.tolerance_m, settings.trust_directions
    values = [*table.columns.intersection(["order", "uca", "stratum", "width"]), *benchmark_columns(table)]
    table = without_overlaps(single_lines(table, faults), values, tolerance, faults)
    table = split_at_junctions(join_ends(table, tolerance), tolerance, faults)
    mouths = named_mouths(table, settings.mouths, as_drawn)
    if not as_drawn:
        height = heights(terrain, node_points(table))
        table = turn_downstream(table, height, settings.sea_level_m, ~np.isnan(mouths), faults)
    table = table.assign(mouth_km=mouths[table["to_node"]])
    if lakes is not None:
        table = cross_lakes(table, lakes["geometry"].to_numpy(), tolerance, settings.gap_m, faults)
    return open_loops(close_gaps(table, tolerance, settings.gap_m, faults), as_drawn, faults)


def network_from_lines(
    lines: gpd.GeoDataFrame,
    settings: NetworkSettings,
    faults: Faults,
    terrain: Raster | None = None,
    route: bool = True,
    lakes: pd.DataFrame | None = None,
) -> gpd.GeoDataFrame:
    """Join and mend lines, and measure the network. All columns but the geometry are optional; given values win.

    Without `route`, the terrain gives only heights, and no catchment areas. Rivers are carried across the `lakes`.
    """
    table = _mended(_as_table(lines), settings, terrain, lakes, faults)
    flow = Flow(*node_arrays(table))
    table = _with_order(table, flow)
    _note_shape(table, terrain, settings.sea_level_m, faults)
    if route and terrain is not None and (bounds := catchment_bounds(table)) is not None:
        table = _with_drainage(table, terrain.projected(bounds), settings.sea_level_m, faults)
    table = _with_areas(table, flow)
    _note_falls(table, flow, faults)
    return _finish(table, flow, lines.crs)


def network_from_terrain(terrain: Raster, settings: NetworkSettings, faults: Faults, crs: object) -> gpd.GeoDataFrame:
    """Derive the rivers from a terrain model, and measure the network."""
    from salmostat.rivers.routing import derive_rivers

    lines = derive_rivers(terrain.projected(None), settings.min_catchment_km2, settings.sea_level_m)
    if lines.empty:
        raise SalmostatError(
            f"No river can be derived from the terrain: nowhere above sea level drains {settings.min_catchment_km2:g} "
            "km². Lower network.min_catchment_km2, check network.sea_level_m, or supply river lines as `network`."
        )
    table = join_ends(_as_table(lines), 1e-6)
    flow = Flow(*node_arrays(table))
    table = table.assign(mouth_km=named_mouths(table, settings.mouths, as_drawn=True)[flow.end])
    mouths = table[(flow.outflows[flow.end] == 0) & table["mouth_km"].isna()]
    xy = node_points(table)[mouths["to_node"]]
    inland = _is_inland(xy, terrain, settings.sea_level_m)
    faults.add("inland_outlet", mouths[inland], xy[inland])
    faults.add("terrain_edge", table[table["cut_off"]])
    return _finish(_with_areas(_with_order(table, flow), flow), flow, crs)
