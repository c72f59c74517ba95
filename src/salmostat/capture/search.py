"""A search for whole numbers of fish, made for many samples at once."""

from collections.abc import Callable

import numpy as np

# A search stops at this multiple of its starting value, where the catches no longer limit the population size.
_FARTHEST = 4096


def least_whole(
    holds: Callable[[np.ndarray, np.ndarray], np.ndarray], start: np.ndarray, farthest: float = _FARTHEST
) -> np.ndarray:
    """For each row, the least integer n ≥ start for which `holds(n, rows)` is true, by bisection; NaN if none.

    Once true, the condition must stay true for every larger n.
    """
    fails, passes = start - 1, start.copy()
    rows = np.arange(len(start))
    while len(rows := rows[~holds(passes[rows], rows)]):
        fails[rows] = passes[rows]
        passes[rows] += passes[rows] - start[rows] + 1
        passes[rows[passes[rows] > farthest * np.maximum(start[rows], 1)]] = np.nan
        rows = rows[np.isfinite(passes[rows])]
    while len(rows := np.flatnonzero(passes - fails > 1)):
        middle = (fails[rows] + passes[rows]) // 2
        held = holds(middle, rows)
        passes[rows[held]], fails[rows[~held]] = middle[held], middle[~held]
    return passes
