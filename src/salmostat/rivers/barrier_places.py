"""Putting barriers on the network, and what it would mean for the frame if a doubtful one were on another river."""

import numpy as np
import pandas as pd
import shapely

from salmostat.core.problems import Problems
from salmostat.rivers.areas import in_force
from salmostat.rivers.flow import Flow
from salmostat.rivers.frame import IN_FRAME, classify
from salmostat.rivers.lines import first_of_each
from salmostat.rivers.pieces import Cut
from salmostat.rivers.reaches import Along, Reaches, divide
from salmostat.rivers.snapping import ON_LINE_M, RIVAL_M, RIVAL_RATIO, report_snapping, snap
from salmostat.rivers.topology import components, node_arrays
from salmostat.schema.config.rivers import FrameSettings

_KEPT = ["name", "x", "y", "passable", "first_year", "last_year", "source_file", "source_line"]
_MOST_RIVALS = 3
_READINGS_AT_ONCE = 2048
_REMEDY = "The first was used. To settle it, name its line in a column `edge`, or move the point onto that line alone."


def place_barriers(network: pd.DataFrame, barriers: pd.DataFrame, limit: float, problems: Problems) -> pd.DataFrame:
    """Every barrier, with `row` (of the network; -1 if on no river), `at`, `snap_m` and `snap_status`.

    A barrier is `doubtful` if any other branch is about as near. Unlike for a site, that branch may be of the same
    order: a few metres decide whether a barrier at a confluence shuts off one fork, the other or both.
    """
    barriers = barriers.reset_index(drop=True)
    snapped = barriers.join(snap(network, barriers, limit, network.crs))
    snapped["snap_status"] = snapped["snap_status"].replace("doubtful", "snapped")
    report_snapping(snapped[~snapped["passable"]], "Barrier", "so it shuts off no river", limit, problems)
    unsure = snapped[(snapped["row"] >= 0) & ~snapped["pinned"]]
    rivals = _rivals(network, unsure)
    snapped.loc[rivals["barrier"].unique(), "snap_status"] = "doubtful"
    # On the junction itself, only rounding says which line is nearest, so the barrier is put just below it.
    start, end, _ = node_arrays(network)
    follows = start[rivals["row"]] == end[snapped.loc[rivals["barrier"], "row"]]
    below = rivals[follows & (rivals["snap_m"] <= ON_LINE_M)].drop_duplicates("barrier").set_index("barrier")
    for name in below:
        snapped.loc[below.index, name] = below[name]
    return snapped[[*_KEPT, "row", "at", "snap_m", "snap_status"]]


def impassable(barriers: pd.DataFrame) -> pd.DataFrame:
    """Those of the placed barriers that shut off river in some year."""
    return barriers[~barriers["passable"] & (barriers["row"] >= 0)]


def _branches(network: pd.DataFrame) -> np.ndarray:
    """A number for each edge, shared by those that follow each other with no confluence or split between them."""
    start, end, nodes = node_arrays(network)
    plain = (np.bincount(start, minlength=nodes) == 1) & (np.bincount(end, minlength=nodes) == 1)
    leaving = np.zeros(nodes, dtype=int)
    leaving[start] = np.arange(len(start))
    upper = np.flatnonzero(plain[end])
    return components(upper, leaving[end[upper]], len(start))


def _rivals(network: pd.DataFrame, barriers: pd.DataFrame) -> pd.DataFrame:
    """The other places where snapped barriers could be, nearest first: barrier (its label), row, at and snap_m."""
    lines, branch = network["geometry"].to_numpy(), _branches(network)
    spots = shapely.points(barriers[["x", "y"]].to_numpy(dtype=float))
    distance = barriers["snap_m"].to_numpy(dtype=float)
    # A barrier that was put on its line in a GIS has no error, but may have been put on the junction itself.
    margin = np.where(distance <= ON_LINE_M, distance + ON_LINE_M, RIVAL_RATIO * distance + RIVAL_M)
    line, point = shapely.STRtree(spots).query(lines, predicate="dwithin", distance=margin.max(initial=0))
    gap = shapely.distance(spots[point], lines[line])
    other = np.flatnonzero((gap <= margin[point]) & (branch[line] != branch[barriers["row"].to_numpy()[point]]))
    best = other[first_of_each(point[other] * len(lines) + branch[line[other]], gap[other], line[other])]
    at = shapely.line_locate_point(lines[line[best]], spots[point[best]])
    rivals = pd.DataFrame({"barrier": barriers.index[point[best]], "row": line[best], "at": at, "snap_m": gap[best]})
    return rivals.sort_values(["barrier", "snap_m", "row"]).groupby("barrier").head(_MOST_RIVALS)


def _readings(network: pd.DataFrame, doubtful: pd.DataFrame) -> pd.DataFrame:
    """The candidate positions of each barrier: the one that was `used`, and then the alternatives."""
    own = doubtful[["row", "at", "snap_m"]].assign(barrier=doubtful.index, used=True)
    readings = pd.concat([own, _rivals(network, doubtful).assign(used=False)])
    readings = readings.sort_values("barrier", kind="stable", ignore_index=True)
    return readings.assign(edge=network["edge"].array[readings["row"].to_numpy()])


def frames_by_reading(
    network: pd.DataFrame, cut: Cut, standing: pd.DataFrame, year: int | None, settings: FrameSettings
) -> pd.DataFrame:
    """Each candidate position of each doubtful barrier, with the `frame_km` that results if no other barrier moves.

    `standing` are the impassable barriers of that year.
    """
    readings = _readings(network, standing[standing["snap_status"] == "doubtful"])
    pieces = classify(network, Cut(cut.pieces, cut.zones[cut.zones["kind"] != "barrier"]), year, settings)
    inside, always = pieces["status"] == IN_FRAME, pieces["stratum"].isin(settings.rules(year).above_barriers)
    places = pd.concat([standing[["row", "at"]], readings.loc[~readings["used"], ["row", "at"]]])
    reaches = divide(network, Flow(*node_arrays(network)), places["row"].to_numpy(), places["at"].to_numpy())
    km = reaches.totals(Along(pieces, (inside & ~always).to_numpy(dtype=float)[:, None]))[:, 0]
    origin = standing.index.get_indexer(readings["barrier"])
    target = np.where(readings["used"], origin, len(standing) + np.cumsum(~readings["used"]) - 1)
    parts = np.array_split(np.arange(len(readings)), len(readings) // _READINGS_AT_ONCE + 1)
    reached = np.concatenate([_reached(reaches, km, len(standing), origin[part], target[part]) for part in parts])
    return readings.assign(frame_km=reached + pieces.loc[inside & always, "length_km"].sum())


def _reached(reaches: Reaches, km: np.ndarray, closed: int, origin: np.ndarray, target: np.ndarray) -> np.ndarray:
    """The km open to the sea after each move of one barrier from `origin` to `target`.

    Of the places that divide the reaches, the first `closed` have a barrier. A place is open after a move if it then
    has no barrier, and one of its exits is open.
    """
    moves = np.arange(len(origin))
    is_open = np.ones((reaches.sea + 1, len(moves)), dtype=bool)
    is_open[:closed] = False
    is_open[origin, moves] = True
    is_open[target, moves] = False
    for place in reaches.upwards:
        is_open[place] &= is_open[list(reaches.exits[reaches.below[place]])].any(axis=0)
    total = np.zeros(len(moves))
    for reach in np.flatnonzero(km):
        total += km[reach] * is_open[list(reaches.exits[reach])].any(axis=0)
    return total


def report_doubtful(
    network: pd.DataFrame,
    cut: Cut,
    barriers: pd.DataFrame,
    years: list[int | None],
    settings: FrameSettings,
    problems: Problems,
) -> None:
    """Warn of each doubtful barrier, with the frames of the first of these years in which it stands."""
    barriers = impassable(barriers)
    waiting = barriers.index[barriers["snap_status"] == "doubtful"]
    for year in years:
        standing = barriers[in_force(barriers, year)]
        if standing.index.isin(waiting).any():
            readings = frames_by_reading(network, cut, standing, year, settings)
            readings = readings[readings["barrier"].isin(waiting)]
            frame = "a frame" if year is None else f"a {year} frame"
            outcomes = [f", which gives {frame} of {km:,.1f} km" for km in readings["frame_km"]]
            # The barrier that matters most comes first.
            stake = readings.groupby("barrier")["frame_km"].agg(np.ptp).sort_values(ascending=False, kind="stable")
            _warn(barriers.loc[stake.index], readings, outcomes, problems)
            waiting = waiting.difference(standing.index)


def check_barriers(network: pd.DataFrame, barriers: pd.DataFrame, limit: float, problems: Problems) -> None:
    """List the barriers that miss the rivers or are doubtful, without making any frame."""
    placed = impassable(place_barriers(network, barriers, limit, problems))
    doubtful = placed[placed["snap_status"] == "doubtful"]
    readings = _readings(network, doubtful)
    _warn(doubtful, readings, [""] * len(readings), problems)


def _warn(doubtful: pd.DataFrame, readings: pd.DataFrame, outcomes: list[str], problems: Problems) -> None:
    options: dict[int, list[str]] = {}
    for reading, outcome in zip(readings.itertuples(), outcomes, strict=True):
        options.setdefault(reading.barrier, []).append(f"line {reading.edge}, {reading.snap_m:.0f} m away{outcome}")
    texts = [f"Barrier {name} could be on {'; or on '.join(options[key])}." for key, name in doubtful["name"].items()]
    problems.add_rows("warning", doubtful, texts, _REMEDY, "x")
