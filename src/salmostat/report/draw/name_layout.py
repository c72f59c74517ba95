"""Writing names on a map where they cover neither the data nor each other."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.text import Text

from salmostat.report.draw.palette import INK, MUTED, RIVER_NAME
from salmostat.report.draw.place_names import Name

_LOOKS: dict[str, dict[str, Any]] = {
    "area": {"size": 7.5, "weight": "bold", "color": INK},
    "river": {"size": 7, "color": RIVER_NAME},
    "site": {"size": 7.5, "color": INK},
}
# All lengths here are in points.
_GAPS = np.array([3.5, 5, 8, 12, 17, 24, 33, 45])
_FARTHEST = {"area": 45, "river": 17, "site": 24}
_BESIDE = 5  # a name that is any farther off gets a line to its place
_ROOM_FOR_A_RIVER = 5500  # square points of map
_WAYS = np.array([(np.cos(angle), np.sin(angle)) for angle in np.arange(16) * np.pi / 8])


class Names(Artist):
    """Names that find their places as the map is drawn, since only then is its size known.

    The earlier ones choose first, and one that finds no room is left out. `foot` is the share of the height, at
    the bottom, that is kept clear.
    """

    def __init__(self, ax: Axes, names: Sequence[Name], foot: float) -> None:
        super().__init__()
        self.ax, self.names, self.foot, self.texts = ax, names, foot, list[Text]()
        self.leaders = Line2D([], [], color=MUTED, linewidth=0.45, zorder=2.4, in_layout=False)
        self.set(zorder=-1, in_layout=False)
        ax.add_artist(self.leaders)
        for name in names:
            text = ax.text(0, 0, name.text, ha="center", va="center", linespacing=0.95, **_LOOKS[name.kind])
            halo = withStroke(linewidth=1.8, foreground="white")
            text.set(zorder=5, in_layout=False, visible=False, path_effects=[halo])
            self.texts.append(text)

    def draw(self, renderer: Any) -> None:
        for text in self.texts:
            text.set_visible(False)
        room = _Room(self.ax, renderer, self.foot)
        shapes = [name.shape for name in self.names if name.shape is not None]
        rivers, lines = int(room.taken.size / _ROOM_FOR_A_RIVER), []
        for name, text in zip(self.names, self.texts, strict=True):
            if name.kind == "river" and not rivers:
                continue
            text.set_visible(True)
            half = np.divide(text.get_window_extent(renderer).size, room.pixels) / 2 + (1.5, 1.2)
            spot = _inside(room, name.shape, name.anchors[0], half) if name.shape is not None else None
            if spot is None and (found := _beside(room, name, half, shapes)):
                spot, leader = found
                if len(leader):
                    room.take_line(leader)
                    lines += [*room.to_map(leader), (np.nan, np.nan)]
            text.set_visible(spot is not None)
            if spot is not None:
                text.set_position(tuple(room.to_map(spot)))
                room.take(spot, half, written=True)
                rivers -= name.kind == "river"
        self.leaders.set_data(*np.reshape(lines, (-1, 2)).T)


class _Room:
    """Which square points of a map are taken, counted from its lower left corner."""

    def __init__(self, ax: Axes, renderer: Any, foot: float) -> None:
        self.ax, self.pixels = ax, ax.figure.dpi / 72
        self.taken: np.ndarray = np.zeros(np.divide(ax.bbox.size, self.pixels).astype(int), dtype=bool)
        self.written = self.taken.copy()
        centres = self.taken.copy()
        for dots in ax.collections:
            if isinstance(dots, PathCollection) and len(sizes := dots.get_sizes()):
                xy = self.to_points(np.ma.filled(np.ma.asarray(dots.get_offsets()), np.nan))
                across, up = xy[((xy >= 0) & (xy < self.taken.shape)).all(axis=1)].astype(int).T
                centres[across, up], reach = True, round(np.sqrt(sizes.max()) / 2)
                for right, above in product(range(-reach, reach + 1), repeat=2):
                    cells = (across + right, up + above)
                    self.taken.flat[np.ravel_multi_index(cells, self.taken.shape, mode="clip")] = True
        self.taken[:, : int(foot * self.taken.shape[1])] = True
        self.markers = np.argwhere(centres) + 0.5
        for inset in ax.child_axes:  # which takes its place only when it is drawn
            inset.apply_aspect(inset.get_axes_locator()(inset, renderer))
        for thing in (*ax.texts, *ax.child_axes):
            if thing.get_visible():
                box = thing.get_window_extent(renderer)
                self.take(
                    ((box.p0 + box.p1) / 2 - ax.bbox.p0) / self.pixels, np.divide(box.size, self.pixels) / 2 + 1, True
                )

    def to_points(self, xy: Any) -> np.ndarray:
        return (self.ax.transData.transform(xy) - self.ax.bbox.p0) / self.pixels

    def to_map(self, points: np.ndarray) -> np.ndarray:
        return self.ax.transData.inverted().transform(points * self.pixels + self.ax.bbox.p0)

    def take(self, centre: np.ndarray, half: Any, written: bool = False) -> None:
        left, bottom, right, top = (max(round(edge), 0) for edge in (*(centre - half), *(centre + half)))
        self.taken[left:right, bottom:top] = True
        self.written[left:right, bottom:top] |= written

    def take_line(self, ends: np.ndarray) -> None:
        for point in np.linspace(ends[0], ends[1], 20):
            self.take(point, 1, written=True)

    def is_free(self, centres: np.ndarray, half: np.ndarray) -> np.ndarray:
        """For a box of this half width and height at each centre, whether it is on the map and covers nothing."""
        low, high = (centres - half).round().astype(int), (centres + half).round().astype(int)
        free = ((low > 0) & (high < self.taken.shape)).all(axis=1)
        sums = np.pad(self.taken, (1, 0)).cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32)
        (left, bottom), (right, top) = low[free].T, high[free].T
        free[free] = sums[right, top] - sums[left, top] - sums[right, bottom] + sums[left, bottom] == 0
        return free

    def crosses(self, what: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Whether each line passes over any of `taken` or `written`."""
        cells = np.linspace(starts, ends, 12).astype(int).clip(0, np.subtract(self.taken.shape, 1))
        return np.asarray(what[cells[..., 0], cells[..., 1]].any(axis=0))


def _inside(room: _Room, shape: shapely.Geometry, middle: np.ndarray, half: np.ndarray) -> np.ndarray | None:
    """The free place nearest an area's middle. A name would hide an area that is not much larger than itself."""
    low, high = room.to_points(np.reshape(shape.bounds, (2, 2)))
    if (
        shape.area * ((high - low).max() / np.ptp(np.reshape(shape.bounds, (2, 2)), axis=0).max()) ** 2
        < 8 * half.prod()
    ):
        return None
    middle = room.to_points(middle)
    spots = np.vstack([middle, np.reshape(np.meshgrid(*np.linspace(low, high, 40).T), (2, -1)).T])
    spots = spots[room.is_free(spots, half)]
    for reach in ((0.7, 0), (-0.7, 0), (0, 0.7), (0, -0.7)):
        spots = spots[shapely.contains_xy(shape, room.to_map(spots + half * reach))]
    return spots[np.argmin(np.hypot(*(spots - middle).T))] if len(spots) else None


def _beside(room: _Room, name: Name, half: np.ndarray, shapes: list[Any]) -> tuple[np.ndarray, np.ndarray] | None:
    """The best free place near an anchor, and the ends of a line to the anchor if one is needed."""
    points = room.to_points(name.anchors)
    points = points[((points >= 0) & (points < room.taken.shape)).all(axis=1)]
    gaps = _GAPS[_FARTHEST[name.kind] >= _GAPS]
    rank, way, step = np.indices((len(points), len(_WAYS), len(gaps))).reshape(3, -1)
    anchors, ends = points[rank], points[rank] + _WAYS[way] * gaps[step, None]
    spots = ends + half * (1.5 * _WAYS[way]).clip(-1, 1)
    free = np.flatnonzero(room.is_free(spots, half) & ~room.crosses(room.written, anchors, ends))
    cost = gaps[step] + 0.7 * rank + np.abs(_WAYS[way, 1])
    cost += 15 * (gaps[step] > _BESIDE) * room.crosses(room.taken, anchors + _BESIDE * _WAYS[way], ends)
    free = free[np.argsort(cost[free], kind="stable")[:200]]
    if not len(free):
        return None
    # A name on another area, or close to another site, could be taken for that one's.
    others = room.markers[np.hypot(*(room.markers[:, None] - points).T).min(axis=0) > 2]
    others = others[
        ((others > spots[free].min(axis=0) - half - 9) & (others < spots[free].max(axis=0) + half + 9)).all(1)
    ]
    unclear = (np.abs(spots[free, None] - others) < half + 6).all(axis=2).any(axis=1)
    for shape in shapes:
        unclear |= shape is not name.shape and shapely.contains_xy(shape, room.to_map(spots[free]))
    at = np.argmin(cost[free] + unclear * np.where(gaps[step[free]] > _BESIDE, 0, 10) + unclear * (25 if shapes else 5))
    best = free[at]
    led = unclear[at] or gaps[step[best]] > _BESIDE
    return spots[best], np.array([anchors[best], ends[best]] if led else [])
