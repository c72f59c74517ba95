"""River that is drawn more than once: lines that lie on each other, in whole or in part, whatever their vertices."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from salmostat.rivers.faults import Faults
from salmostat.rivers.lines import MeasuredLines, first_of_each, spans_between, spread
from salmostat.rivers.shifted_copies import onto_originals
from salmostat.rivers.topology import cut_lines

WIDEST_M = 5  # lines farther apart than this are two channels, whatever the tolerance
LEAST_RUN = 10  # in multiples of the tolerance; lines that only meet or cross stay close for a shorter distance
EXACT_M = 0.01
BESIDE_M, BESIDE_RUN_M = 10, 200  # lines this close for this long may be one river from two maps
_BUNDLE, _BATCH = 8, 20_000  # segments that share a box in the search, and boxes searched at once


def _meet(boxes: np.ndarray, others: np.ndarray) -> np.ndarray:
    west, south, east, north = (boxes[..., side] for side in range(4))
    return (west <= others[..., 2]) & (south <= others[..., 3]) & (east >= others[..., 0]) & (north >= others[..., 1])


def _neighbours(
    tail: np.ndarray, head: np.ndarray, line: np.ndarray, crosses_itself: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Pairs of segments that may be within `BESIDE_M` of each other, a batch at a time. Points are complex numbers."""
    place = spread(np.bincount(line))[1] % _BUNDLE
    first, bundle = np.flatnonzero(place == 0), np.cumsum(place == 0) - 1
    boxes = np.full((len(first), _BUNDLE, 4), np.nan, dtype=np.float32)
    whole = np.empty((len(first), 4), dtype=np.float32)
    margin = BESIDE_M / 2 + 1
    for side, (part, pick) in enumerate(
        (part, pick) for pick in (np.minimum, np.maximum) for part in (np.real, np.imag)
    ):
        limit = pick(part(tail), part(head)) + (margin if side > 1 else -margin)
        boxes[bundle, place, side], whole[:, side] = limit, pick.reduceat(limit, first)
    # Neighbours on the map are made neighbours in memory, which keeps the time linear.
    order = np.lexsort((whole[:, 1], whole[:, 0] // 5000))
    first, boxes, whole = first[order], boxes[order], whole[order]
    diagonals, owner = shapely.linestrings(whole.reshape(-1, 2, 2)), line[first]
    tree = shapely.STRtree(diagonals)
    for offset in range(0, len(first), _BATCH):
        one, other = tree.query(diagonals[offset : offset + _BATCH])
        one += offset
        wanted = (one <= other) & ((owner[one] != owner[other]) | crosses_itself[owner[one]])
        one, other = one[wanted], other[wanted]
        near = _meet(boxes[one], whole[other, None])[:, :, None] & _meet(boxes[other], whole[one, None])[:, None]
        pair, own, theirs = np.nonzero(near)
        own, theirs = first[one[pair]] + own, first[other[pair]] + theirs
        yield own[own != theirs], theirs[own != theirs]


def _alongside(geometry: np.ndarray, rank: np.ndarray) -> pd.DataFrame:
    """Each stretch of a segment that runs along one of a line of lower rank, or along an earlier one of its own.

    Gives its `line`, its `start` and `end` in metres down that, the line `under` it, and the widest `gap` between them.
    """
    xy, line = shapely.get_coordinates(geometry, return_index=True)
    points = xy.view(complex).ravel()
    real = np.flatnonzero((np.diff(line) == 0) & (np.diff(points) != 0))
    tail, head, line = points[real], points[real + 1], line[real]
    length = np.abs(head - tail)
    before = np.cumsum(length) - length
    before -= before[np.searchsorted(line, np.arange(len(geometry)))][line]
    found = []
    for one, other in _neighbours(tail, head, line, ~shapely.is_simple(geometry)):
        swap = np.where(line[one] == line[other], one < other, rank[line[one]] < rank[line[other]])
        upper, under = np.where(swap, other, one), np.where(swap, one, other)
        # Turned so that the upper segment runs from 0 along the real axis.
        heading = (head[upper] - tail[upper]) / length[upper]
        begin, finish = (tail[under] - tail[upper]) / heading, (head[under] - tail[upper]) / heading
        start = np.maximum(np.minimum(begin.real, finish.real), 0)
        end = np.minimum(np.maximum(begin.real, finish.real), length[upper])
        step = finish - begin
        parallel = np.abs(step.real) > np.abs(step.imag)
        slope = step.imag / np.where(parallel, step.real, 1)
        gap = np.maximum(*(np.abs(begin.imag + slope * (at - begin.real)) for at in (start, end)))
        keep = parallel & (end - start > 1e-6) & (gap <= BESIDE_M)
        upper, under = upper[keep], under[keep]
        found.append((line[upper], before[upper] + start[keep], before[upper] + end[keep], line[under], gap[keep]))
    columns = map(np.concatenate, zip(*found, strict=True))
    table = pd.DataFrame(dict(zip(("line", "start", "end", "under", "gap"), columns, strict=True)))
    return table.sort_values(["line", "start"], ignore_index=True)


def _runs(stretches: pd.DataFrame, width: float) -> tuple[pd.DataFrame, np.ndarray]:
    """Stretches joined across the small breaks that bends leave, and the run that each is in."""
    reached = stretches.groupby("line")["end"].cummax().shift()
    fresh = (stretches["line"].diff() != 0) | (stretches["start"] > reached + 2 * width)
    run = fresh.cumsum().to_numpy() - 1
    return stretches.groupby(run).agg({"line": "first", "start": "min", "end": "max", "gap": "max"}), run


def _at_end_of(geometry: np.ndarray, runs: pd.DataFrame, side: str, pairs: np.ndarray, width: float) -> np.ndarray:
    """Whether each run's `start` or `end` is at an end of a line under it. `pairs` has rows of run and such a line."""
    run, under = pairs.T
    points = shapely.line_interpolate_point(geometry[runs["line"]], runs[side].to_numpy())
    return np.bincount(run, shapely.dwithin(points[run], shapely.boundary(geometry[under]), 2 * width)) > 0


def _repeated(near: pd.DataFrame, geometry: np.ndarray, width: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The runs that repeat other river, with `whole` for a whole line; and their stretches, each with its `run`."""
    close = near[near["gap"] < width]
    # A line that doubles back for a few metres has a digitising error, not a second channel.
    close = close.assign(gap=close["gap"].where(close["line"] != close["under"], width))
    runs, run = _runs(close, width)
    full = shapely.length(geometry[runs["line"]])
    span, exact = runs["end"] - runs["start"], runs["gap"] <= EXACT_M
    runs["start"] = runs["start"].where(runs["start"] > width, 0)
    runs["end"] = runs["end"].where(runs["end"] < full - width, full)
    runs["whole"] = (runs["start"] == 0) & (runs["end"] == full)
    # Two rivers may close in on their confluence at a very sharp angle, and two arms may part at one.
    pairs = np.unique(np.column_stack([run, close["under"]]), axis=0)
    top, foot = (_at_end_of(geometry, runs, side, pairs, width) for side in ("start", "end"))
    wedge = (top & ~foot & (runs["start"] == 0)) | (foot & ~top & (runs["end"] == full))
    cases = [runs["whole"] & exact, exact, runs["whole"], wedge]
    enough = np.select(cases, [full / 2, width, 2 * width, BESIDE_RUN_M], LEAST_RUN * width)
    real = (span >= enough).to_numpy()
    return runs[real].reset_index(drop=True), close.assign(run=(np.cumsum(real) - 1)[run])[real[run]]


def _remainders(lines: pd.DataFrame, measured: MeasuredLines, runs: pd.DataFrame) -> pd.DataFrame:
    """The lines less the runs, indexed by their former rows. Each part has its share of the local area."""
    row = runs["line"].to_numpy()
    parent, start, end = spans_between(measured.length, np.tile(row, 2), np.r_[runs["start"], runs["end"]], 0)
    run = np.searchsorted(row + 1j * runs["start"].to_numpy(), parent + 1j * (start + end) / 2) - 1
    kept = (run < 0) | (row[run] != parent) | (runs["end"].to_numpy()[run] <= start)
    parent, start, end = parent[kept], start[kept], end[kept]
    parts, cut = lines.iloc[parent], np.isin(parent, row)
    geometry = parts["geometry"].to_numpy().copy()
    geometry[cut] = measured.stretches(parent[cut], start[cut], end[cut])
    return parts.assign(
        geometry=geometry,
        local_area=parts["local_area"] * np.where(cut, (end - start) / measured.length[parent], 1),
        uca=parts["uca"].where(end == measured.length[parent]),  # it was given for the end of the line
    )


def _passed_on(
    lines: pd.DataFrame, kept: pd.DataFrame, measured: MeasuredLines, runs: pd.DataFrame, pairs: pd.DataFrame
) -> tuple[np.ndarray, np.ndarray]:
    """The local area that each kept line inherits from the dropped runs on it, and which runs passed any on.

    A run passes on none if its area merely repeats that of the line, or the stretch of river, under it.
    """
    area, run = lines["local_area"].to_numpy(), pairs["run"].to_numpy()
    if not (area[runs["line"]] > 0).any():
        return np.zeros(len(kept)), np.zeros(len(runs), dtype=bool)
    geometry = kept["geometry"].to_numpy()
    middles = shapely.points(measured.points(pairs["line"].to_numpy(), pairs["middle"].to_numpy()))
    heir = shapely.STRtree(geometry).nearest(middles)
    share = pairs["metres"].to_numpy() / np.bincount(run, pairs["metres"])[run]
    per_metre = (area / measured.length)[runs["line"]]
    beneath = np.bincount(run, share * (kept["local_area"].to_numpy() / shapely.length(geometry))[heir])
    equal = np.bincount(run, np.isclose(area[pairs["line"]], area[pairs["under"]], rtol=1e-6, atol=0)) > 0
    # Rivers that are each drawn down to the sea have catchments of their own, even if these are equal.
    copied = np.where(equal, runs["whole"], np.isclose(per_metre, beneath, rtol=0.01, atol=0))
    given = np.where(copied, 0, np.nan_to_num(per_metre * (runs["end"] - runs["start"])))
    return np.bincount(heir, given[run] * share, len(kept)), given > 0


def _with_junctions(kept: pd.DataFrame, ends: np.ndarray, tolerance: float) -> pd.DataFrame:
    """Cut the lines that meet where a dropped run ended. It may have been all that marked the junction."""
    geometry, points = kept["geometry"].to_numpy(), shapely.points(ends)
    point, line = shapely.STRtree(geometry).query(points, predicate="dwithin", distance=tolerance)
    at = shapely.line_locate_point(geometry[line], points[point])
    cut = (np.bincount(point)[point] > 1) & (at > tolerance) & (at < shapely.length(geometry[line]) - tolerance)
    return cut_lines(kept, line[cut], at[cut], tolerance) if cut.any() else kept


def without_overlaps(lines: pd.DataFrame, values: list[str], tolerance: float, faults: Faults) -> pd.DataFrame:
    """The lines with each stretch of river drawn once.

    Of lines that overlap, the one that has more of the columns `values` filled in is kept, and then the earlier.
    """
    lines = onto_originals(lines, BESIDE_M, BESIDE_RUN_M)
    geometry, stated = lines["geometry"].to_numpy(), lines[values].assign(lake=lines["lake"].where(lines["lake"]))
    filled = stated.notna().sum(axis=1) + lines["local_area"].gt(0)
    near = _alongside(geometry, np.argsort(np.argsort(-filled.to_numpy(), kind="stable")))
    width = min(tolerance, WIDEST_M)
    runs, stretches = _repeated(near, geometry, width)

    beside = _runs(near[near["line"] != near["under"]], BESIDE_M)[0]
    dropped = np.bincount(runs["line"], runs["end"] - runs["start"], len(lines))
    beside = beside[beside["end"] - beside["start"] >= BESIDE_RUN_M + dropped[beside["line"]]]
    if runs.empty and beside.empty:
        return lines
    measured = MeasuredLines(geometry)

    def report(kind: str, found: pd.DataFrame) -> None:
        row = found["line"].to_numpy()
        faults.add(kind, lines.iloc[row], measured.points(row, (found["start"] + found["end"]).to_numpy() / 2))

    report("side_by_side", beside)
    if runs.empty:
        return lines
    report("duplicate", runs[runs["whole"]])
    report("overlap", runs[~runs["whole"]])

    stretches = stretches.assign(metres=stretches.eval("end - start"), middle=stretches.eval("(start + end) / 2"))
    pairs = stretches.sort_values("metres", kind="stable").groupby(["run", "under"], as_index=False)
    pairs = pairs.agg({"line": "last", "middle": "last", "metres": "sum"})
    # The ends of a run briefly touch the lines that it meets there. Ignore those pairs.
    main = np.isin(np.arange(len(pairs)), first_of_each(pairs["run"].to_numpy(), -pairs["metres"].to_numpy()))
    pairs = pairs[main | (pairs["metres"] > 2 * width)]
    kept = _remainders(lines, measured, runs)
    inherited, gave = _passed_on(lines, kept, measured, runs, pairs)
    own, theirs = (stated.iloc[pairs[side]].reset_index(drop=True) for side in ("line", "under"))
    lost = (own.notna() & (own != theirs)).any(axis=1)
    report("overlap_values", runs[gave | (np.bincount(pairs["run"], lost) > 0)])
    kept = kept.assign(local_area=kept["local_area"] + inherited).reset_index(drop=True)
    ends = measured.points(np.tile(runs["line"], 2), np.r_[runs["start"], runs["end"]])
    return _with_junctions(kept, ends, width)
