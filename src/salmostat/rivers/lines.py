"""Places and stretches on many lines at once, given as a line's position in the table and metres from its start."""

import numpy as np
import shapely


class MeasuredLines:
    """Lines measured end to end along one axis, so that a single search finds a place on any of them."""

    def __init__(self, geometries: np.ndarray) -> None:
        xy, line = shapely.get_coordinates(geometries, return_index=True)
        self._x, self._y = xy[:, 0].copy(), xy[:, 1].copy()
        step = np.hypot(np.diff(self._x), np.diff(self._y))
        step[np.diff(line) > 0] = 1  # a space, so that the end of one line is not the start of the next
        self._ruler = np.concatenate([[0], np.cumsum(step)])
        self._first = np.searchsorted(line, np.arange(len(geometries)))
        self._last = np.searchsorted(line, np.arange(len(geometries)), side="right") - 1
        self.length = shapely.length(geometries)

    def _mark(self, line: np.ndarray, at: np.ndarray) -> np.ndarray:
        start, end = self._ruler[self._first[line]], self._ruler[self._last[line]]
        return np.where(at >= self.length[line], end, np.clip(start + at, start, end))

    def points(self, line: np.ndarray, at: np.ndarray) -> np.ndarray:
        """The coordinates of places, one a row."""
        mark = self._mark(line, at)
        return np.column_stack([np.interp(mark, self._ruler, self._x), np.interp(mark, self._ruler, self._y)])

    def stretches(
        self, line: np.ndarray, start: np.ndarray, end: np.ndarray, group: np.ndarray | None = None
    ) -> np.ndarray:
        """The stretches between places. Those with the same `group`, which counts up from 0, become one line."""
        if not len(line):
            return np.empty(0, dtype=object)
        low = np.searchsorted(self._ruler, self._mark(line, start), side="right")
        high = np.searchsorted(self._ruler, self._mark(line, end), side="left")
        size = np.maximum(high - low, 0) + 2
        owner, place = spread(size)
        vertex = np.minimum(low[owner] + place - 1, len(self._x) - 1)
        xy = np.column_stack([self._x[vertex], self._y[vertex]])
        xy[place == 0] = self.points(line, start)
        xy[place == size[owner] - 1] = self.points(line, end)
        return shapely.linestrings(xy, indices=owner if group is None else group[owner])


def spread(sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For groups of these sizes laid end to end, each member's group and its place within it."""
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, np.arange(len(owner)) - (np.cumsum(sizes) - sizes)[owner]


def end_points(geometries: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first and the last coordinates of each line."""
    xy, counts = shapely.get_coordinates(geometries), shapely.get_num_coordinates(geometries)
    stop = np.cumsum(counts)
    return xy[stop - counts], xy[stop - 1]


def spans_between(
    length: np.ndarray, line: np.ndarray, at: np.ndarray, shortest: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The line, start and end of every span when lines are cut at places. No cut leaves a span under `shortest`."""
    inside = (at > shortest) & (at < length[line] - shortest)
    line = np.concatenate([np.arange(len(length)), line[inside]])
    start = np.concatenate([np.zeros(len(length)), at[inside]])
    order = np.lexsort((start, line))
    line, start = line[order], start[order]
    keep = (np.diff(line, prepend=-1) > 0) | (np.diff(start, prepend=0) > shortest)
    line, start = line[keep], start[keep]
    return line, start, np.where(np.diff(line, append=-1) == 0, np.roll(start, -1), length[line])


def first_of_each(group: np.ndarray, *keys: np.ndarray) -> np.ndarray:
    """The position of each group's first row when sorted by the keys, in turn, and then by position."""
    order = np.lexsort((*keys[::-1], group))
    return order[np.diff(group[order], prepend=-1) != 0]
