"""The core of generalised random tessellation stratified (GRTS) sampling on river lines (Stevens and Olsen 2004).

A stratum's rivers are mapped to a ring of length one, so that neighbouring river stays close and each stretch takes up
room in proportion to its inclusion mass. Evenly spaced positions on the ring are then a spatially balanced sample, and
a uniform random start gives every stretch exactly its stated chance.
"""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from salmostat.rivers.lines import MeasuredLines, spread

# The length of the pieces affects only the balance, never the inclusion probabilities.
PIECES_PER_SITE = 32
LEVELS = 12
_SHUFFLES = np.array(list(permutations(range(4))))


def quadrant_order(x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The indices that sort points by a quadrant address whose digits are shuffled afresh within every quadrant."""
    side = max(np.ptp(x), np.ptp(y), 1.0)
    # A random margin, so that no fixed line across the map always divides the sample.
    column, row = (
        ((v - v.min() + rng.uniform(0, side / 4)) / (1.26 * side) * 2**LEVELS).astype(np.intp) for v in (x, y)
    )
    cell, cells = np.zeros(len(x), np.intp), 1
    for level in reversed(range(LEVELS)):
        quadrant = 2 * ((column >> level) & 1) + ((row >> level) & 1)
        address = 4 * cell + _SHUFFLES[rng.integers(len(_SHUFFLES), size=cells)[cell], quadrant]
        # Number only the quadrants that hold a point, so that memory follows the points and not the depth.
        rank = np.cumsum(np.bincount(address) > 0)
        cell, cells = rank[address] - 1, rank[-1]
    return np.argsort(cell, kind="stable")


def halvings(count: int) -> np.ndarray:
    """The van der Corput sequence 0, 1/2, 1/4, 3/4, 1/8, ..., in which each value halves a largest remaining gap."""
    fractions = np.zeros(1)
    while len(fractions) < count:
        fractions = np.concatenate([fractions, fractions + 0.5 / len(fractions)])
    return fractions[:count]


def reverse_hierarchical(n: int) -> np.ndarray:
    """The numbers 0 to n − 1, in an order such that any leading run is spread evenly among them."""
    slots = (halvings(1 << (n - 1).bit_length()) * n).astype(np.intp)
    return slots[np.sort(np.unique(slots, return_index=True)[1])]


@dataclass(frozen=True)
class Ring:
    """A stratum's lines, cut into short pieces that are laid end to end in the order of their addresses."""

    lines: MeasuredLines
    line: np.ndarray  # the line that each piece belongs to
    start: np.ndarray  # in metres along its line
    length: np.ndarray
    bounds: np.ndarray  # where the pieces meet on the ring, from 0 to 1

    def locate(self, position: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The line, and the coordinates on it, of each position on the ring."""
        position = position % 1
        piece = np.searchsorted(self.bounds[1:-1], position, side="right")
        share = (position - self.bounds[piece]) / (self.bounds[piece + 1] - self.bounds[piece])
        line = self.line[piece]
        return line, self.lines.points(line, self.start[piece] + share * self.length[piece])

    def position(self, line: int, share: float) -> float:
        """The position on the ring of the piece that lies a given share of the way along a line."""
        pieces = np.flatnonzero(self.line == line)
        piece = pieces[np.argsort(self.start[pieces])][min(int(share * len(pieces)), len(pieces) - 1)]
        return float(self.bounds[piece : piece + 2].mean())


def make_ring(lines: np.ndarray, intensity: np.ndarray, n: int, rng: np.random.Generator) -> Ring:
    """Map single-part lines to a ring, finely enough for n sites. `intensity` is each line's inclusion density."""
    measured = MeasuredLines(lines)
    mass = measured.length * intensity
    cuts = np.ceil(mass / mass.sum() * n * PIECES_PER_SITE).astype(np.intp)
    line, place = spread(cuts)
    length = measured.length[line] / cuts[line]
    start = place * length
    x, y = measured.points(line, start + length / 2).T
    order = quadrant_order(x, y, rng)
    bounds = np.concatenate([[0], np.cumsum((length * intensity[line])[order])])
    return Ring(measured, line[order], start[order], length[order], bounds / bounds[-1])
