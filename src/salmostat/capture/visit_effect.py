"""The visit effect: a normal shift in the logit of capture probability, shared by all the samples of one visit."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from salmostat.capture.likelihood import Likelihood, Removals

# The standard deviation assumed where the catches cannot estimate it. Long series of brook trout and of salmon both
# give about this.
USUAL_VISIT_SD = 0.5
# The prior standard deviation of the log of a project's own value. It matters only with few visits.
_LOG_SPREAD = 0.5
_CANDIDATES = np.geomspace(0.02, 2, 200)
_SHIFTS = np.linspace(-4, 4, 81)
# Quadrature points, in standard deviations. One lies on each 90% limit.
_POINTS = np.arange(-12, 13) * 1.645 / 5


class Shifts(NamedTuple):
    """A distribution of the logit's shift for each sample. Both arrays are samples × points; weights add up to 1."""

    values: np.ndarray
    weights: np.ndarray


def estimate_visit_sd(counts: np.ndarray, visit: np.ndarray, eta1: np.ndarray, eta2: np.ndarray) -> float:
    """The standard deviation of the visit effect, from its marginal likelihood. It is our own addition to NEPS.

    `counts` is samples × passes, `visit` numbers each sample's visit from 0, and `eta1` and `eta2` are its logits on
    the first and later passes. The likelihood is averaged over a weak prior, so a few visits that happen to agree
    cannot give zero.
    """
    shifts = np.broadcast_to(_SHIFTS, (visit.max() + 1, len(_SHIFTS)))
    likelihood = _normalised(_visit_logliks(Removals.of(counts), visit, eta1, eta2, shifts))
    normal = _normalised(-0.5 * (_SHIFTS / _CANDIDATES[:, None]) ** 2)
    marginal = np.log(np.maximum(likelihood @ normal.T, 1e-300)).sum(axis=0)
    posterior = _normalised(marginal - 0.5 * (np.log(_CANDIDATES / USUAL_VISIT_SD) / _LOG_SPREAD) ** 2)
    return float(np.sqrt(posterior @ _CANDIDATES**2))


def visit_shifts(
    counts: np.ndarray, visit: np.ndarray, eta1: np.ndarray, eta2: np.ndarray, visit_sd: float, logit_se: np.ndarray
) -> Shifts:
    """The posterior distribution of each sample's visit effect, given all the passes of its visit (our own method).

    The arrays are as for `estimate_visit_sd`. `logit_se` is the standard error of each sample's fitted logit. To allow
    for it, the posterior is widened by the factor by which it would widen the prior. So a visit whose own passes
    determine its capture probability depends little on the model.
    """
    fish = Removals.of(counts)
    rows = np.flatnonzero((fish.extra > 0) & (fish.first + fish.later > 0))
    visits = visit.max(initial=-1) + 1
    centre, scale = np.zeros((visits, 1)), np.full((visits, 1), visit_sd)
    # Adaptive quadrature: the points are recentred and rescaled twice, since many fish make the posterior narrow.
    for _ in range(3):
        values = centre + scale * _POINTS
        logliks = _visit_logliks(fish.take(rows), visit[rows], eta1[rows], eta2[rows], values)
        weights = _normalised(logliks - 0.5 * (values / visit_sd) ** 2)
        centre = (weights * values).sum(axis=1, keepdims=True)
        sd = np.sqrt((weights * (values - centre) ** 2).sum(axis=1, keepdims=True))
        scale = np.maximum(sd, scale / 4)
    widening = np.sqrt(1 + (logit_se[:, None] / visit_sd) ** 2)
    return Shifts(centre[visit] + widening * (values - centre)[visit], weights[visit])


def _visit_logliks(
    fish: Removals, visit: np.ndarray, eta1: np.ndarray, eta2: np.ndarray, shifts: np.ndarray
) -> np.ndarray:
    """Each visit's log-likelihood at each of its `shifts`, which are visits × points."""
    members = sparse.csr_array((np.ones(len(visit)), (visit, np.arange(len(visit)))), shape=(len(shifts), len(visit)))
    return np.column_stack([members @ Likelihood(fish, eta1 + at[visit], eta2 + at[visit]).values for at in shifts.T])


def _normalised(logs: np.ndarray) -> np.ndarray:
    weights = np.exp(logs - logs.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)
