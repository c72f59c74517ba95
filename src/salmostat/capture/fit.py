"""Fitting a capture model to samples, and saying what was wrong with them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from salmostat.capture.dispersion import Dispersion, dispersion
from salmostat.capture.estimation import Estimate, estimate
from salmostat.capture.likelihood import Removals
from salmostat.capture.model import CaptureModel, FitSummary
from salmostat.capture.samples import counts_of, informative
from salmostat.capture.visit_effect import estimate_visit_sd
from salmostat.core.formula import Formula, Variable, columns_of, formula_text, make_formula, variables_of
from salmostat.core.names import listing
from salmostat.core.problems import Problems, SalmostatError
from salmostat.models.bases import Basis, LevelBasis, as_levels, is_factor, learn_basis, learn_field
from salmostat.models.columns import STAGE, complete_rows
from salmostat.models.design_matrix import Encoder
from salmostat.models.linear_model import LinearModel

# A fitted logit beyond this (p under 0.0001 or over 0.9999) is taken as separation: it has no finite estimate.
SEPARATED = 9.0
# The least standard deviation assumed for the logit effect of a level that was not fitted. A few levels cannot give a
# useful variance.
MIN_LEVEL_SD = 0.3
_PROBES = 20


@dataclass(frozen=True)
class Fit:
    """A formula fitted to `rows`, the multi-pass samples with fish."""

    formula: Formula
    rows: pd.DataFrame
    bases: dict[str, Basis]
    estimate: Estimate

    @property
    def visits(self) -> int:
        return int(self.rows["visit"].nunique())

    def predictors(self) -> tuple[np.ndarray, np.ndarray]:
        return self.estimate.matrix.predictors(self.estimate.optimum.coefficients)

    def dispersion(self) -> Dispersion:
        visit = pd.factorize(self.rows["visit"])[0]
        return dispersion(counts_of(self.rows), visit, *self.predictors(), self.estimate.parameters())

    def visit_sd(self) -> float:
        return estimate_visit_sd(counts_of(self.rows), pd.factorize(self.rows["visit"])[0], *self.predictors())


def fit_formula(samples: pd.DataFrame, formula: Formula, neighbours: pd.DataFrame | None, problems: Problems) -> Fit:
    """Fit the capture model of Millar et al. (2016) to the samples with fish and two or more passes.

    `samples` comes from `sample_table`, and needs `visit`, `passes`, `count`, the catch of each pass and the formula's
    columns. `neighbours` (name, neighbour) is needed for an `mrf` term. A factor level whose catches have no finite
    estimate is left out.
    """
    samples = samples[(samples["passes"] >= 2).to_numpy() & complete_rows(formula, samples)]
    while True:
        found = Problems()  # only the last attempt's problems still hold
        fit = _attempt(samples, formula, neighbours, found)
        separated = np.abs(fit.predictors()).max(axis=0) > SEPARATED
        level = _separated_level(fit, separated)
        if level is None:
            break
        variable, name = level
        members = as_levels(samples[variable.column]) == name
        problem = f"Separation: the multi-pass catches of {variable.column} '{name}' {_cause(fit, variable, name)}."
        action = "They were left out of the fit, and the level has the average effect. "
        action += f"To use them, write re({variable.column}) or list the level under `capture.merge`."
        problems.add_rows("warning", samples[members].head(1), problem, action, variable.column)
        samples = samples[~members]
    if not fit.estimate.optimum.converged:
        raise SalmostatError(
            f"error: The capture model {formula_text(fit.formula)} did not converge: the multi-pass catches cannot "
            "tell its terms apart. Take terms out of `capture.formula`, or write re(f) for a factor with small levels."
        )
    problems.extend(found)
    _report(fit, separated, problems)
    return fit


def learn_bases(
    variables: list[Variable], samples: pd.DataFrame, neighbours: pd.DataFrame | None, problems: Problems
) -> dict[str, Basis]:
    """The bases for multi-pass samples. An `mrf` weighs each area by the passes fished at its visits with fish."""
    rows = samples[informative(samples)]
    bases: dict[str, Basis] = {}
    for variable in variables:
        if variable.form == "mrf":
            fished = samples[samples.groupby("visit")["count"].transform("sum") > 0]
            bases[str(variable)] = learn_field(variable, fished, fished["passes"], neighbours, problems)
        else:
            bases[str(variable)] = learn_basis(variable, rows)
    return bases


def without_pass(formula: Formula, rows: pd.DataFrame, problems: Problems) -> Formula:
    """The formula, less its `pass` terms where no sample has the third pass that they need."""
    kept = make_formula(term for term in formula if Variable("pass") not in term)
    if kept == formula or (rows["passes"] >= 3).any():
        return formula
    problem = (
        "Aliasing: with no three-pass catches, capture on the first pass cannot be told from capture on the second."
    )
    problems.add("warning", problem, "The terms with `pass` were dropped.")
    return kept


def as_model(fit: Fit, merge: dict[str, dict[str, str]], simulated: bool) -> CaptureModel:
    """The fit in the form that is saved, with its covariance inflated by the dispersion."""
    overdispersion = fit.dispersion()
    logit = LinearModel(
        formula=formula_text(fit.formula),
        coefficients=fit.estimate.coefficients,
        covariance=(fit.estimate.covariance() * max(overdispersion.phi, 1)).tolist(),
        bases=fit.bases,
    )
    for variable in variables_of(fit.formula):
        if isinstance(basis := logit.bases[str(variable)], LevelBasis) and variable.column != "pass":
            variance = fit.estimate.variances.get(str(variable)) or _level_variance(logit, variable, basis, fit.rows)
            basis.variance = max(variance, MIN_LEVEL_SD**2)
    # Record the species and life stages fitted even if the formula has no term for them, so that a model of salmon adds
    # variance when it is applied to trout.
    for column in (column for column in STAGE if column not in columns_of(fit.formula)):
        logit.bases[column] = LevelBasis(levels=sorted(fit.rows[column].unique()), variance=MIN_LEVEL_SD**2)
    summary = FitSummary(
        visits=fit.visits,
        parameters=fit.estimate.parameters(),
        loglik=fit.estimate.optimum.loglik,
        dispersion_within=None if np.isnan(overdispersion.within) else overdispersion.within,
        dispersion_between=overdispersion.between,
        bic=fit.estimate.bic(overdispersion.phi, fit.visits),
    )
    return CaptureModel(simulated=simulated, fit=summary, visit_sd=fit.visit_sd(), merge=merge, logit=logit)


def _attempt(samples: pd.DataFrame, formula: Formula, neighbours: pd.DataFrame | None, problems: Problems) -> Fit:
    rows = samples[informative(samples)]
    if rows.empty:
        raise SalmostatError(
            f"error: No multi-pass visit with fish has a value for every term of {formula_text(formula)}. "
            "Fill in the missing values, or take those terms out of `capture.formula`."
        )
    formula = without_pass(formula, rows, problems)
    bases = learn_bases(variables_of(formula), samples, neighbours, problems)
    return Fit(formula, rows, bases, estimate(Encoder(rows, bases).matrix(formula), Removals.of(counts_of(rows))))


def _separated_level(fit: Fit, separated: np.ndarray) -> tuple[Variable, str] | None:
    """The smallest level of a factor all of whose samples are separated, while others are not."""
    if separated.all() or not separated.any():
        return None
    found = []
    for variable in variables_of(fit.formula):
        if variable.form in ("plain", "factor") and variable.column != "pass" and is_factor(variable, fit.rows):
            levels = pd.Series(separated, index=fit.rows.index).groupby(as_levels(fit.rows[variable.column]))
            found += [(size, variable, name) for name, size in levels.size()[levels.all()].items()]
    return min(found)[1:] if found else None


def _cause(fit: Fit, variable: Variable, name: str) -> str:
    eta1, eta2 = (eta[(as_levels(fit.rows[variable.column]) == name).to_numpy()] for eta in fit.predictors())
    if min(eta1.min(), eta2.min()) < -SEPARATED:
        return "do not fall from pass to pass, which puts their capture probability at 0"
    return "stop after one pass or two, which puts their capture probability at 1"


def _report(fit: Fit, separated: np.ndarray, problems: Problems) -> None:
    if aliased := fit.estimate.aliased:
        problem = f"Aliasing: the multi-pass catches cannot tell {listing(aliased, 12)} from the model's other terms."
        problems.add("warning", problem, "These columns were dropped, and the other terms carry their effect.")
    if separated.any():
        problem = (
            f"Separation: in {separated.sum():,} of {len(separated):,} multi-pass samples, starting here, the fitted "
            "capture probability is 0 or 1, as the catches do not fall from pass to pass or stop after the first."
        )
        action = "They take a simpler model's probability if there is one. Otherwise, at 0 there is no density; "
        action += "at 1 the density is the catch over the area, and its interval is too narrow. "
        action += "Use a simpler `capture.formula`, a saved model or `capture.probability`."
        problems.add_rows("warning", fit.rows[separated].head(1), problem, action)


def _level_variance(logit: LinearModel, variable: Variable, basis: LevelBasis, rows: pd.DataFrame) -> float:
    """The variance of the logit between a factor's levels, all else equal, as a prediction variance for a new level."""
    count = len(basis.levels)
    if count < 2:
        return 0.0
    probes = rows.iloc[np.tile(np.linspace(0, len(rows) - 1, _PROBES).astype(int), count)]
    # A column may enter twice, as in year + C(year); only this variable's codes are to change.
    encoder = Encoder(probes, logit.bases)
    encoder.values(variable)[:] = np.repeat(np.arange(count), _PROBES)
    matrix = encoder.matrix(logit.terms)
    eta = matrix.first.times(np.array([logit.coefficients.get(label, 0.0) for label in matrix.labels]))
    return float(eta.reshape(count, _PROBES).var(axis=0, ddof=1).mean() * (1 + 1 / count))
