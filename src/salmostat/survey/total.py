"""Total uncertainty: sampling and capture-model error together, allowing for skew and for few sites."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr, stdtrit

_BORROWED_FREEDOM = 4
# Of the squared mean. Densities, being positive, cannot give so large a variance themselves; only borrowing does.
MOST_VARIANCE = 2.0


def steadied(mean: np.ndarray, variance: np.ndarray, n: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """The variance and degrees of freedom of a mean of very few sites, whose own scatter says next to nothing.

    That scatter is pooled with `spread`, the coefficient of variation of all the project's densities, or 1 if more.
    """
    borrowed = mean**2 * np.minimum(np.fmax(spread, 1) ** 2 / n, MOST_VARIANCE)
    freedom = n - 1 + _BORROWED_FREEDOM
    return np.array([((n - 1) * np.fmin(variance, mean**2) + _BORROWED_FREEDOM * borrowed) / freedom, freedom])


def total_freedom(sampling: np.ndarray, freedom: np.ndarray, capture: np.ndarray) -> np.ndarray:
    """Degrees of freedom of a total variance, of which only the sampling part rests on few sites."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.clip(np.nan_to_num(freedom * (1 + capture / sampling) ** 2, nan=1.0), 1, 1e6)


@dataclass(frozen=True)
class TrueMean:
    """What is known of each area's true mean density: Student's t on the log scale.

    Where nothing was caught there is no spread to go by. The true mean is then the share of river with fish, of which
    n empty sites set a binomial limit, times the `typical` density of places that have fish.
    """

    mean: np.ndarray
    se: np.ndarray
    freedom: np.ndarray
    n: np.ndarray
    typical: np.ndarray

    def quantile(self, share: float) -> np.ndarray:
        with np.errstate(divide="ignore", invalid="ignore"):
            usual = self.mean * np.exp(np.minimum(stdtrit(self.freedom, share) * self.se / self.mean, 50))
        empty = (1 - (1 - share) ** (1 / self.n)) * self.typical * (share > 0.5)
        return np.where(self.mean > 0, usual, empty)

    def chance_above(self, benchmark: np.ndarray, log_variance: np.ndarray) -> np.ndarray:
        """The probability of exceeding a benchmark whose logarithm has this variance."""
        with np.errstate(divide="ignore", invalid="ignore"):
            score = np.log(self.mean / benchmark) / np.sqrt((self.se / self.mean) ** 2 + log_variance)
            empty = np.maximum(1 - benchmark / self.typical, 0) ** self.n
        return np.where(self.mean > 0, stdtr(self.freedom, score), empty)
