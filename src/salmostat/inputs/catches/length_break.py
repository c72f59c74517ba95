"""Finding the length that divides fry from parr, in the trough after the first peak of a length histogram."""

import numpy as np

FEWEST = 30  # fish, for a histogram to be worth reading
_FRY_MODE = (25, 110)  # mm; where the fry of salmon and trout peak in summer and autumn
_WIDEST_SMOOTHED = 13  # mm; wider classes cannot be smoothed together without filling the trough
_NARROWEST_UNSMOOTHED = 10
_FISH_A_CLASS = 3  # with fewer, wide gaps between lengths may be chance


def find_break(lengths: np.ndarray, fish: np.ndarray) -> float | None:
    """The length in mm from which a fish is a parr, or None where the histogram shows no clear trough.

    `fish` is how many had each of the `lengths`. Narrow classes are smoothed together; wide ones are taken as they are.
    """
    if fish.sum() < FEWEST:
        return None
    width = class_width(lengths, fish)
    cut = _smoothed_break(lengths, fish, width) if width <= _WIDEST_SMOOTHED else None
    return _class_break(lengths, fish, width) if cut is None and width >= _NARROWEST_UNSMOOTHED else cut


def class_width(lengths: np.ndarray, fish: np.ndarray) -> float:
    """The step in which lengths were recorded, in mm: 1 for fish measured one by one, 25.4 for whole inches.

    It is the usual gap between the lengths that occur or, where most but not all were rounded, 5 or 10.
    """
    distinct, weights = _counted(lengths, fish)
    if len(distinct) > 1 and weights.sum() >= _FISH_A_CLASS * len(distinct):
        # Weight each gap by the smaller count beside it, so that stray lengths and empty classes have little effect.
        gaps, order = np.diff(distinct), np.argsort(np.diff(distinct))
        support = np.minimum(weights[1:], weights[:-1])[order].cumsum()
        usual = gaps[order][np.searchsorted(support, support[-1] / 2)]
        if usual >= 2 and _recur(weights):
            return round(float(usual), 1)
    return next((step for step in (10, 5) if weights[distinct.round() % step == 0].sum() > 0.6 * weights.sum()), 1)


def _recur(weights: np.ndarray) -> bool:
    """Whether nearly all fish share their length with another."""
    return bool(weights[weights > 1].sum() >= 0.85 * weights.sum())


def _counted(lengths: np.ndarray, fish: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    distinct, index = np.unique(lengths.round(2), return_inverse=True)
    return distinct, np.bincount(index, fish)


def _smoothed_break(lengths: np.ndarray, fish: np.ndarray, width: float) -> float | None:
    """Find the break in a histogram smoothed on the log scale, where year classes have about equal spread."""
    distinct, weights = _counted(lengths.round(), fish)
    grid = np.arange(10, 301.0)
    bandwidth = max(0.12 * fish.sum() ** -0.2, width / 100)
    # The height is the number of fish within about one bandwidth, so a dip can be compared with sampling noise.
    height = np.exp(-0.5 * (np.log(grid[:, None] / distinct) / bandwidth) ** 2) @ weights
    floor = _trough(grid, height)
    return None if floor is None else float(np.round(np.median(grid[floor])))


def _class_break(lengths: np.ndarray, fish: np.ndarray, width: float) -> float | None:
    """Find the break among wide length classes. The class in the trough goes to the parr, whose lengths vary more."""
    distinct, weights = _counted(lengths, fish)
    commonest = distinct[weights.argmax()]
    # Empty classes, which no row names, are filled in, and a stray length joins its nearest class.
    steps = np.round((distinct - commonest) / width).astype(int)
    marks, height = commonest + width * np.arange(steps[0], steps[-1] + 1), np.bincount(steps - steps[0], weights)
    if (floor := _trough(marks, height)) is None:
        return None
    first_parr = floor[len(floor) // 2]
    return float(np.floor(min(marks[first_parr], distinct[steps - steps[0] >= first_parr][0])))


def _trough(grid: np.ndarray, height: np.ndarray) -> np.ndarray | None:
    """The positions of the bottom of the first dip that is under 60% of the peaks on each side, and deeper than
    sampling noise.
    """
    lower = np.minimum(np.maximum.accumulate(height), np.maximum.accumulate(height[::-1])[::-1])
    dip = (height < 0.6 * lower) & (np.sqrt(lower) - np.sqrt(height) > 1.2)
    if not dip.any():
        return None
    start = int(dip.argmax())
    if not _FRY_MODE[0] <= grid[height[:start].argmax()] <= _FRY_MODE[1]:
        return None
    trough = slice(start, start + int(np.append(dip[start:], False).argmin()))
    return start + np.flatnonzero(height[trough] <= height[trough].min() + 0.25)
