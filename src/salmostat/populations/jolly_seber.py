"""The Jolly-Seber superpopulation model with constant survival and capture, its hidden states summed out.

Every function takes many parameter vectors at once: one row for each, holding the four `PARAMETERS`.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import xlog1py, xlogy

from salmostat.populations.sampler import sample_probabilities

PARAMETERS = ("survival", "capture", "inclusion", "first_year_entry")
Entry = Literal["constant", "thorne2016"]


@dataclass(frozen=True)
class Study:
    """All that the likelihood needs of the capture histories. The arrays have one value a year."""

    fished: np.ndarray
    caught: np.ndarray
    first: np.ndarray  # fish caught for the first time
    last: np.ndarray  # fish caught for the last time
    lost: np.ndarray  # those of them that were not released
    augmented_size: int
    entry: Entry

    @property
    def known_alive(self) -> np.ndarray:
        """Fish between their first and last capture."""
        return np.cumsum(self.first) - np.cumsum(self.last) + self.last


def summarise(
    histories: np.ndarray, fished: np.ndarray, augmented_size: int, entry: Entry, lost: np.ndarray | None = None
) -> Study:
    """`histories` has a row for each fish that was seen and a column for each year, true where it was caught.

    `lost` is true for each fish that was not released at its last capture.
    """
    years = histories.shape[1]
    first = np.bincount(histories.argmax(axis=1), minlength=years)
    final = years - 1 - histories[:, ::-1].argmax(axis=1)
    last, losses = (np.bincount(at, minlength=years) for at in (final, final[:0] if lost is None else final[lost]))
    return Study(fished, histories.sum(axis=0), first, last, losses, augmented_size, entry)


def log_likelihood(parameters: np.ndarray, study: Study) -> np.ndarray:
    """The log-probability of the histories, with empty ones added to make up the augmented size.

    The model is that of Thorne et al. (2016). `parameters` has the shape (vectors, 4), and each vector gets one value.
    """
    survival, capture, inclusion, _ = parameters.T
    paths = _paths(parameters, study)
    seen, captures, known = study.first.sum(), study.caught.sum(), study.known_alive
    return (
        xlogy(seen, inclusion)
        + xlogy(study.first[:, None], paths.unmarked).sum(axis=0)
        + xlogy(known.sum() - seen, survival)
        + xlogy(captures, capture)
        + xlog1py(known[study.fished].sum() - captures, -capture)
        + xlogy((study.last - study.lost)[:, None], paths.never_again).sum(axis=0)
        + xlog1py(study.augmented_size - seen, -inclusion * paths.ever_caught)
    )


def draw_parameters(study: Study, chains: int, steps: int, rng: np.random.Generator) -> np.ndarray:
    """Posterior draws, as chains by steps by parameters.

    The sampler works on the share of the augmented fish that are ever seen, in place of inclusion: the data fix that
    share whatever the other parameters are, whereas inclusion trades off against them along a thin ridge.
    """

    def restored(sampled: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        ever_caught = np.maximum(_paths(sampled, study).ever_caught, np.finfo(float).tiny)
        parameters = sampled.copy()
        parameters[:, 2] = _share(sampled[:, 2], ever_caught)
        return parameters, ever_caught

    def log_density(sampled: np.ndarray) -> np.ndarray:
        parameters, ever_caught = restored(sampled)
        return np.where(parameters[:, 2] < 1, log_likelihood(parameters, study) - np.log(ever_caught), -np.inf)

    sampled = sample_probabilities(log_density, len(PARAMETERS), chains, steps, rng)
    return np.array([restored(chain)[0] for chain in sampled])


def recruits(parameters: np.ndarray, study: Study) -> np.ndarray:
    """The fish that join in each year after the first: augmented size × inclusion × entry (Thorne et al. 2016)."""
    _, _, inclusion, first_year_entry = parameters.T
    return study.augmented_size * inclusion * (1 - first_year_entry) / (len(study.caught) - 1)


def draw_abundance(parameters: np.ndarray, study: Study, rng: np.random.Generator) -> np.ndarray:
    """Draws of the fish alive in each year, given what was caught, of shape (parameter vectors, years).

    Three groups add up: fish known to be alive, fish that had entered before their first capture, and fish that are
    not caught from now on. Fish within a group are alike, so each year's count is a binomial thinning of the next or
    the last, and the years come out with their right correlation.
    """
    survival, _, inclusion, _ = parameters.T
    paths = _paths(parameters, study)
    years = len(study.caught)
    alive = np.tile(study.known_alive[:, None], len(parameters))

    waiting = np.zeros(len(parameters), dtype=np.int64)
    for year in range(years - 1, 0, -1):
        there_before = _share(paths.unmarked[year - 1] * paths.missed[year - 1] * survival, paths.unmarked[year])
        waiting = rng.binomial(waiting + study.first[year], there_before)
        alive[year - 1] += waiting

    enters_unseen = inclusion * paths.entering * paths.missed * paths.never_again
    outside = np.full(len(parameters), study.augmented_size - study.first.sum())
    chance_left = 1 - inclusion * paths.ever_caught
    hidden = np.zeros(len(parameters), dtype=np.int64)
    for year in range(years):
        if year:
            lives_on = _share(survival * paths.missed[year] * paths.never_again[year], paths.never_again[year - 1])
            hidden = rng.binomial(hidden + study.last[year - 1] - study.lost[year - 1], lives_on)
        entrants = rng.binomial(outside, _share(enters_unseen[year], chance_left))
        outside, chance_left, hidden = outside - entrants, chance_left - enters_unseen[year], hidden + entrants
        alive[year] += hidden
    return alive.T


@dataclass(frozen=True)
class _Paths:
    """Probabilities for one fish of the superpopulation, with a row a year and a column a parameter vector."""

    entering: np.ndarray
    missed: np.ndarray  # not caught that year, if alive
    unmarked: np.ndarray  # alive that year, and not caught before it
    never_again: np.ndarray  # not caught in any later year, if alive in this one
    ever_caught: np.ndarray  # over the whole study, so one value a column


def _paths(parameters: np.ndarray, study: Study) -> _Paths:
    survival, capture, _, first_year_entry = parameters.T
    years = len(study.caught)
    entering = _entering(first_year_entry, years, study.entry)
    capturing = study.fished[:, None] * capture
    missed = 1 - capturing
    survives_uncaught, dying = survival * missed, 1 - survival
    unmarked, never_again = entering.copy(), np.ones_like(entering)
    for year in range(1, years):
        unmarked[year] += unmarked[year - 1] * survives_uncaught[year - 1]
        never_again[-year - 1] = dying + survives_uncaught[-year] * never_again[-year]
    return _Paths(entering, missed, unmarked, never_again, np.minimum((unmarked * capturing).sum(axis=0), 1))


def _entering(first_year_entry: np.ndarray, years: int, entry: Entry) -> np.ndarray:
    later = (1 - first_year_entry) / (years - 1)
    if entry == "constant":
        return np.vstack([first_year_entry, np.tile(later, (years - 1, 1))])
    # The probability of entry of Thorne et al. (2016), for a fish that has not yet entered. Their formula can exceed 1
    # in the last year.
    chance = np.vstack([first_year_entry, _share(later, 1 - later * np.arange(1, years)[:, None])])
    chance[1:] *= np.cumprod(1 - chance[:-1], axis=0)
    return chance


def _share(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return np.minimum(part / np.maximum(whole, np.finfo(float).tiny), 1)
