"""Where a project's capture probabilities come from: a saved model, a stated probability, or a fit to its catches."""

import numpy as np
import pandas as pd

from salmostat.capture.default_formula import default_formula
from salmostat.capture.fit import as_model, fit_formula
from salmostat.capture.model import CaptureModel
from salmostat.capture.samples import NO_CORRECTION, informative, removals
from salmostat.capture.selection import PATH_COLUMNS, select
from salmostat.core.formula import make_formula, parse_formula, variables_of
from salmostat.core.problems import Problems, SalmostatError
from salmostat.models.bases import LevelBasis, NumberBasis, as_levels
from salmostat.models.columns import check_numbers, find_column, matched, merged
from salmostat.models.linear_model import LinearModel
from salmostat.schema.config.juveniles import CaptureSettings


def no_selection() -> pd.DataFrame:
    return pd.DataFrame(columns=list(PATH_COLUMNS)).astype(PATH_COLUMNS)


def fitted_model(
    samples: pd.DataFrame,
    neighbours: pd.DataFrame | None,
    settings: CaptureSettings,
    simulated: bool,
    threads: int,
    problems: Problems,
) -> tuple[CaptureModel, pd.DataFrame]:
    """The model fitted to the project's own catches, and the path of its selection.

    With no removal visit that has fish and two or more passes, the model is blank.
    """
    samples = removals(samples)
    if not informative(samples).any():
        return CaptureModel.blank(), no_selection()
    _check_merge(samples, settings.merge, problems)
    samples = merged(samples, settings.merge)
    if settings.formula:
        formula = matched(parse_formula(settings.formula), samples, "`capture.formula`")
    else:
        formula = default_formula(samples, samples[informative(samples)])
    scope = matched(parse_formula(settings.scope or "1"), samples, "`capture.scope`")
    check_numbers(formula + scope, samples)
    path = no_selection()
    if settings.scope:
        formula, path = select(samples, formula, scope, neighbours, threads, problems)
    return as_model(fit_formula(samples, formula, neighbours, problems), settings.merge, simulated), path


def stated_model(samples: pd.DataFrame, settings: CaptureSettings) -> CaptureModel:
    """A model that gives the stated probability on every pass."""
    stages = sorted(removals(samples)["lifestage"].unique())
    if not stages:
        return CaptureModel.blank()
    given = settings.probability
    by_stage = (
        {name.lower(): p for name, p in given.items()} if isinstance(given, dict) else dict.fromkeys(stages, given)
    )
    if lacking := [stage for stage in stages if stage not in by_stage]:
        raise SalmostatError(f"error: `capture.probability` has no value for {', '.join(lacking)}. Add one for each.")
    p = np.array([by_stage[stage] for stage in stages], dtype=float)
    contrasts = np.eye(len(p))
    contrasts[1:, 0] = -1
    # The errors of stated probabilities are taken as fully correlated, since one person chose them all.
    error = contrasts @ (settings.probability_se / (p * (1 - p)))
    labels = ["intercept", *(f"lifestage[{stage}]" for stage in stages[1:])]
    logit = LinearModel(
        formula="lifestage",
        coefficients=dict(zip(labels, contrasts @ np.log(p / (1 - p)), strict=True)),
        covariance=np.outer(error, error).tolist(),
        bases={"lifestage": LevelBasis(levels=stages)},
    )
    return CaptureModel(logit=logit)


def check_saved_model(model: CaptureModel, samples: pd.DataFrame, simulated: bool, problems: Problems) -> None:
    """Make sure that the samples have what another project's model needs."""
    samples = removals(samples)
    if samples.empty:
        return
    if model.is_blank:
        problems.add("warning", "The saved capture model is from a project with no capture probability.", NO_CORRECTION)
    elif model.fit and model.visit_sd is None:
        problem = "The saved capture model is of version 1, and does not say how capture varies between visits."
        action = (
            f"Site intervals assume a standard deviation of {model.visit_spread} on the logit scale; densities are not "
            "affected. To estimate it, fit the model again in the project that it came from."
        )
        problems.add("warning", problem, action)
    # A missing factor, such as the team, can be given the average effect. A missing numeric covariate cannot.
    known = samples.columns[samples.notna().any()]
    terms = make_formula(
        (variable,)
        for variable in variables_of(model.logit.terms)
        if isinstance(model.logit.bases[str(variable)], NumberBasis) or find_column(variable.column, known)
    )
    if matched(terms, samples, "The saved capture model") != terms:
        raise SalmostatError(
            f"error: The saved capture model, {model.logit.formula}, spells a column differently from this project. "
            "Use its spelling in your headers."
        )
    check_numbers(terms, samples, model.logit.bases)
    if model.simulated and not simulated:
        problem = "The saved capture model was fitted to simulated data."
        problems.add("warning", problem, "It was used, but these densities are not fit for decisions.")


def _check_merge(samples: pd.DataFrame, merge: dict[str, dict[str, str]], problems: Problems) -> None:
    for column, levels in merge.items():
        present = set(as_levels(samples[column].drop_duplicates())) if column in samples else set()
        for level in (level for level in levels if level not in present):
            problem = f"`capture.merge` names {column} '{level}', which no visit has."
            problems.add("warning", problem, "That line was not used; check its spelling.")
