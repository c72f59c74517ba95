"""Stratified mark-recapture: the Schaefer, Darroch and pooled Petersen estimators, with pooling and resampling."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from salmostat.adults.draws import ratio
from salmostat.schema.config.adults import Estimator

Stratum = tuple[str, str]  # branch and season
Groups = list[list[int]]

_MAX_CONDITION = 100  # of the recapture matrix with its rows scaled to add up to 1
_LEAST_RECAPTURE = 0.01
_MANY_TAGGED = 0.2  # of the catch
_CHUNK = 2_000_000  # matrix cells resampled at a time


@dataclass(frozen=True)
class Experiment:
    """Tags released in each `release` stratum, the catch of each `recovery` stratum, and the recaptures between.

    `seasons` gives each season its place in time, so that a stratum is pooled with its true neighbour.
    """

    release: list[Stratum]
    recovery: list[Stratum]
    tagged: np.ndarray
    catch: np.ndarray
    recaptures: np.ndarray
    seasons: dict[str, int] = field(default_factory=dict)

    @property
    def handled(self) -> float:
        """The different fish that were tagged or examined, which the run cannot be less than."""
        return float(self.tagged.sum() + self.catch.sum() - self.recaptures.sum())


@dataclass(frozen=True)
class Pooling:
    """Which release strata are taken as one, and which recovery strata."""

    release: Groups
    recovery: Groups


def schaefer(tagged: np.ndarray, recaptures: np.ndarray) -> np.ndarray:
    """The Schaefer (1951) expansion factors: the fish in each recovery stratum for each one caught there.

    `tagged` has a value for each release stratum, and `recaptures` is draws × release strata × recovery strata. The
    result is draws × recovery strata, and is NaN where a stratum has no recaptures.
    """
    by_release, by_recovery = recaptures.sum(axis=2), recaptures.sum(axis=1)
    return ratio(np.einsum("ni,nij->nj", ratio(tagged, by_release, np.nan), recaptures), by_recovery, np.nan)


def darroch(tagged: np.ndarray, recaptures: np.ndarray) -> np.ndarray:
    """The Darroch (1961) expansion factors, with the same shapes as for `schaefer`.

    They are NaN where the matrix is not square, is nearly singular, or gives an impossible efficiency.
    """
    n, rows, columns = recaptures.shape
    if rows != columns:
        return np.full((n, columns), np.nan)
    totals = recaptures.sum(axis=2)
    scaled = ratio(recaptures, totals[:, :, None])
    usable = np.linalg.slogdet(scaled).sign != 0
    inverse = np.linalg.inv(np.where(usable[:, None, None], scaled, np.eye(rows)))
    expansion = np.einsum("nji,ni->nj", inverse, ratio(tagged, totals))
    usable &= np.abs(inverse).sum(axis=2).max(axis=1) < _MAX_CONDITION
    if rows > 1:
        usable &= (expansion >= 1 - 1e-9).all(axis=1)
    return np.where(usable[:, None], expansion, np.nan)


def _expansions(tags: Experiment, recaptures: np.ndarray, pooling: Pooling, estimator: Estimator) -> np.ndarray:
    """The expansion factor of every recovery stratum. Pooled strata share one."""
    rows, columns = indicator(pooling.release), indicator(pooling.recovery)
    solve = darroch if estimator == "darroch" else schaefer
    return solve(rows @ tags.tagged, rows @ recaptures @ columns.T) @ columns


def indicator(groups: Groups) -> np.ndarray:
    """The matrix that adds strata up into their groups."""
    members = np.zeros((len(groups), sum(map(len, groups))))
    for row, group in enumerate(groups):
        members[row, group] = 1
    return members


def poolings(tags: Experiment, estimator: Estimator) -> list[Pooling]:
    """Ever coarser poolings, from the finest that suits the observed recaptures down to a single stratum."""
    candidates = list(_successive_poolings(tags, estimator))
    if estimator == "petersen":
        return candidates[-1:]
    observed = tags.recaptures[None]
    works = (np.isfinite(_expansions(tags, observed, pooling, estimator)).all() for pooling in candidates)
    return candidates[next(at for at, found in enumerate(works) if found) :]


def _successive_poolings(tags: Experiment, estimator: Estimator) -> Iterator[Pooling]:
    release, recovery = ([[at] for at in range(len(strata))] for strata in (tags.release, tags.recovery))
    yield Pooling(release, recovery)
    while len(release) > 1 or len(recovery) > 1:
        matrix = indicator(release) @ tags.recaptures @ indicator(recovery).T
        weakest = matrix.sum(axis=1).min(), matrix.sum(axis=0).min()
        if estimator == "darroch" and min(weakest) > 0:  # it needs a square matrix of unlike rows and columns
            join_rows, join_columns = len(release) >= len(recovery), len(recovery) >= len(release)
        else:
            join_rows = len(recovery) == 1 or (len(release) > 1 and weakest[0] <= weakest[1])
            join_columns = not join_rows
        alike = estimator == "darroch" and min(weakest) > 0
        release = _join(release, matrix, tags.release, tags.seasons, alike) if join_rows else release
        recovery = _join(recovery, matrix.T, tags.recovery, tags.seasons, alike) if join_columns else recovery
        yield Pooling(release, recovery)


def _join(
    groups: Groups, recaptures: np.ndarray, strata: list[Stratum], seasons: dict[str, int], alike: bool
) -> Groups:
    """Join two groups, neighbours in one branch if possible.

    With `alike`, they are the two whose recaptures are most similar. Otherwise one is the group with fewest recaptures.
    """
    totals = recaptures.sum(axis=1)
    unit = ratio(recaptures, np.linalg.norm(recaptures, axis=1, keepdims=True))
    likeness = unit @ unit.T
    branches = [{strata[at][0] for at in group} for group in groups]
    times = [[seasons[strata[at][1]] if seasons else at for at in group] for group in groups]
    spans = [(min(group), max(group)) for group in times]
    weakest = totals.argmin()

    def cost(pair: tuple[int, int]) -> tuple:
        a, b = pair
        apart = branches[a].isdisjoint(branches[b])
        # Two branches that the tags cannot tell apart make the matrix singular, whatever is done to their seasons.
        same = alike and likeness[a, b] > 1 - 1e-9
        wait = max(spans[a][0] - spans[b][1], spans[b][0] - spans[a][1], 0)
        # Of groups that all have recaptures, any two that follow each other are neighbours.
        far = (b - a > 1 and not apart) if alike else wait
        return not same, apart, far, -likeness[a, b], totals[a] + totals[b]

    a, b = min((pair for pair in combinations(range(len(groups)), 2) if alike or weakest in pair), key=cost)
    return [sorted(group + groups[b]) if at == a else group for at, group in enumerate(groups) if at != b]


def estimate(tags: Experiment, estimator: Estimator, tag_loss: float = 0) -> np.ndarray:
    """The fish in each recovery stratum, by the Schaefer (1951), Darroch (1961) or pooled Petersen estimator.

    The recaptures are used as observed. `tag_loss` is the share of tags lost.
    """
    pooling = poolings(tags, estimator)[0]
    expansion = _expansions(tags, tags.recaptures[None], pooling, estimator)
    return _at_least_handled(tags, pooling, estimator, tags.catch * expansion * (1 - tag_loss))[0]


def _at_least_handled(tags: Experiment, pooling: Pooling, estimator: Estimator, fish: np.ndarray) -> np.ndarray:
    """Raise estimates (draws by strata) to the fish known to have been there, in each stratum and in all."""
    seen = tags.recaptures.sum(axis=1)
    # Tagged fish that were not seen again are taken to have gone where the rest of their stratum did.
    known = tags.catch + ratio(tags.tagged - seen, seen) @ tags.recaptures
    observed = tags.catch * _expansions(tags, tags.recaptures[None], pooling, estimator)[0]
    fish = np.maximum(fish, np.maximum(np.minimum(known, observed), tags.catch))
    return fish * np.maximum(tags.handled / fish.sum(axis=1, keepdims=True), 1)


def resample(
    tags: Experiment, estimator: Estimator, tag_loss: tuple[float, float], n: int, rng: np.random.Generator
) -> tuple[np.ndarray, float]:
    """Draws of the fish in each recovery stratum (strata by draws), and the share that needed further pooling.

    As in Chaput et al. (1999), each draw takes a tag loss from a uniform distribution and new recaptures. It uses the
    finest pooling that suits it, because dropping awkward draws would narrow the interval. The loss is never so great
    that the run would be less than the fish handled.
    """
    candidates = poolings(tags, estimator)
    place_in_range = rng.uniform(0, 1, n)
    expansion = np.empty((n, len(tags.catch)))
    further = 0
    step = max(_CHUNK // (tags.recaptures.size + len(tags.tagged)), 1)
    for start in range(0, n, step):
        waiting = np.arange(start, min(start + step, n))
        recaptures = _draw_recaptures(tags, len(waiting), rng)
        for pooling in candidates:
            expansion[waiting] = _expansions(tags, recaptures, pooling, estimator)
            failed = np.isnan(expansion[waiting]).any(axis=1)
            waiting, recaptures = waiting[failed], recaptures[failed]
            further += len(waiting) if pooling is candidates[0] else 0
            if not len(waiting):
                break
        # A draw with no recaptures is given a random fraction of one. Giving it a whole one would cap the upper limit
        # at the estimate of a study with one recapture.
        expansion[waiting] = tags.tagged.sum() / rng.uniform(_LEAST_RECAPTURE, 1, (len(waiting), 1))
    fish = tags.catch * expansion
    greatest = (1 - tags.handled / fish.sum(axis=1)).clip(*tag_loss)
    kept = 1 - tag_loss[0] - place_in_range * (greatest - tag_loss[0])
    return _at_least_handled(tags, candidates[0], estimator, fish * kept[:, None]).T, further / n


def _draw_recaptures(tags: Experiment, n: int, rng: np.random.Generator) -> np.ndarray:
    """A stack of recapture matrices: the fate of each release stratum's tags is multinomial.

    Where much of the catch is tagged, that would give more recaptures than fish caught, and too wide an interval. The
    make-up of each catch is then drawn instead, from a Dirichlet distribution.
    """
    if tags.recaptures.sum() > _MANY_TAGGED * tags.catch.sum() and tags.tagged.sum() > tags.catch.sum():
        kinds = np.vstack([tags.recaptures, tags.catch - tags.recaptures.sum(axis=0) + 1])
        weights = rng.gamma(kinds, size=(n, *kinds.shape))
        return tags.catch * weights[:, :-1] / weights.sum(axis=1, keepdims=True)
    caught = tags.recaptures / tags.tagged[:, None]
    fates = np.column_stack([caught, (1 - caught.sum(axis=1)).clip(0)])
    return rng.multinomial(tags.tagged.astype(int), fates, (n, len(fates)))[:, :, :-1].astype(float)
