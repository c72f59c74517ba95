"""Estimating the coefficients of one design matrix: aliased columns, random effects and the size of the model."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from salmostat.capture.likelihood import Optimum, Removals, maximise, safe_inverse
from salmostat.core.formula import term_text
from salmostat.models.design_matrix import DesignMatrix
from salmostat.models.sparse_matrix import independent_columns

_LOG_VARIANCE = (np.log(1e-6), np.log(25.0))


@dataclass(frozen=True)
class Estimate:
    """A fit to the columns that were not aliased. `variances` are those of the `re` terms."""

    matrix: DesignMatrix
    aliased: list[str]
    optimum: Optimum
    variances: dict[str, float]

    @property
    def coefficients(self) -> dict[str, float]:
        return dict(zip(self.matrix.labels, self.optimum.coefficients.tolist(), strict=True))

    def covariance(self) -> np.ndarray:
        return safe_inverse(self.optimum.information + np.diag(_penalty(self.matrix, self.variances)))

    def parameters(self) -> float:
        """The effective number of parameters, in which a random effect counts for less the more it is shrunk."""
        if not self.variances:
            return len(self.matrix.labels)
        return float(len(self.matrix.labels) - np.diag(self.covariance()) @ _penalty(self.matrix, self.variances))

    def bic(self, phi: float, visits: int) -> float:
        """BIC adjusted for overdispersion, −2 loglik / phi + parameters × log(visits) (Millar et al. 2016)."""
        return float(-2 * self.optimum.loglik / phi + self.parameters() * np.log(visits))


def estimate(matrix: DesignMatrix, fish: Removals, near: Estimate | None = None, tolerance: float = 1e-11) -> Estimate:
    """Fit the removal likelihood by maximum likelihood, with a row of `matrix` for each sample of `fish`.

    Aliased columns are dropped. `near` is the fit of a similar model: its coefficients are the starting values, and its
    random-effect variances are reused.
    """
    random = dict.fromkeys(term_text(term) for term in matrix.terms if term and term[0].form == "random")
    ones = np.ones(len(fish.first))
    gram = matrix.gram(ones, 0 * ones, ones)
    keep = independent_columns(gram + np.diag(_penalty(matrix, dict.fromkeys(random, 1.0))))
    aliased = [label for label, kept in zip(matrix.labels, keep, strict=True) if not kept]
    matrix = matrix.take(keep)
    known = near.coefficients if near else {}
    start = np.array([known.get(label, 0.0) for label in matrix.labels])
    variances = {name: near.variances[name] for name in random if near and name in near.variances}
    if len(variances) < len(random):
        variances = _laplace_variances(matrix, fish, start, list(random))
    return Estimate(matrix, aliased, maximise(matrix, fish, start, _penalty(matrix, variances), tolerance), variances)


def _penalty(matrix: DesignMatrix, variances: Mapping[str, float]) -> np.ndarray:
    if not variances:
        return np.zeros(len(matrix.terms))
    return np.array([1 / variances.get(term_text(term), np.inf) for term in matrix.terms])


def _laplace_variances(matrix: DesignMatrix, fish: Removals, start: np.ndarray, names: list[str]) -> dict[str, float]:
    """The variances that maximise the likelihood with the random effects integrated out by Laplace's method."""
    from scipy.optimize import minimize

    def cost(log_variances: np.ndarray) -> float:
        nonlocal start
        penalty = _penalty(matrix, dict(zip(names, np.exp(log_variances), strict=True)))
        optimum = maximise(matrix, fish, start, penalty, 1e-9)
        start, shrunk = optimum.coefficients, penalty > 0
        curvature = (optimum.information + np.diag(penalty))[np.ix_(shrunk, shrunk)]
        log_determinant = np.linalg.slogdet(curvature)[1] - np.log(penalty[shrunk]).sum()
        return float(-optimum.loglik + (penalty @ start**2 + log_determinant) / 2)

    guess, bounds = np.full(len(names), np.log(0.1)), [_LOG_VARIANCE] * len(names)
    best = minimize(cost, guess, method="COBYQA", bounds=bounds, options={"final_tr_radius": 1e-3})
    return dict(zip(names, np.exp(best.x).tolist(), strict=True))
