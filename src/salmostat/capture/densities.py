"""Densities at sites, from catches and capture probabilities."""

import numpy as np
import pandas as pd
from scipy.special import nbdtrik

from salmostat.capture.model import CaptureModel
from salmostat.core import wording
from salmostat.core.formula import Variable
from salmostat.core.problems import Problems
from salmostat.models.bases import LevelBasis, NumberBasis, as_levels, numbers
from salmostat.models.columns import is_missing

TAIL = 0.05
_COLUMNS = ["site", "date", "source_line", "species", "lifestage", "passes", "count", "area"]
_CONTEXT = ["year", "visit", "team", "x", "y", "region", "order", "source_file"]
_REMEDY = "Use a simpler formula, a saved model or `capture.probability`."


def site_densities(samples: pd.DataFrame, model: CaptureModel, problems: Problems) -> pd.DataFrame:
    """Each sample's density with its 90% interval, in the order of the samples. It is blank where it cannot be told."""
    prediction = model.predict(samples)
    determined = prediction.determined()
    _report_covariates(model.prepared(samples), model, problems)
    problems.add_rows(
        "warning",
        samples[prediction.known & ~determined],
        "The capture model cannot tell this visit's capture probability from 0: "
        + ("like catches do not fall from pass to pass, or are too few." if model.fit else "its error is too large."),
        "The samples concerned have no density. "
        + (_REMEDY if model.fit else "Check `capture.probability_se`, which is in the units of the probability."),
    )
    table = samples[_COLUMNS].copy()
    count, area = table["count"].to_numpy(dtype=float), table["area"].to_numpy(dtype=float, na_value=np.nan)
    p_cum = np.where(determined, prediction.p_cum, np.nan)
    lower, upper = abundance_limits(count, p_cum, prediction.log_se())
    table = table.assign(p_cum=p_cum, density=count / (area * p_cum), lower=lower / area, upper=upper / area)
    table["p_first"] = np.where(determined, prediction.p_first, np.nan)
    return table.join(samples.reindex(columns=_CONTEXT))


def abundance_limits(count: np.ndarray, p_cum: np.ndarray, log_se: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """90% limits on the fish that were there: those caught, and those missed.

    With p_cum known, the number missed is negative binomial (Jeffreys' prior). The model's error multiplies its mean
    by a log-normal factor, and a negative binomial with the mean and variance of that mixture stands in for it.
    """
    escape = np.maximum(1 - p_cum, 1e-12)
    spread = np.exp(np.minimum(log_se / escape, 1.5) ** 2)  # log_se / escape is the error of the logit
    mean = (count + 0.5) * escape / p_cum * np.sqrt(spread)
    size = 1 / ((1 + 1 / (count + 0.5)) * spread - 1)
    low, high = (count + np.ceil(nbdtrik(tail, size, size / (size + mean))) for tail in (TAIL, 1 - TAIL))
    # Limits that left no room for one missed fish, such as 0 to 0, would read as certainty.
    return np.minimum(low, count / p_cum), np.maximum(high, np.maximum(count / p_cum, count + 1))


def _report_covariates(samples: pd.DataFrame, model: CaptureModel, problems: Problems) -> None:
    for variable in model.variables:
        basis, missing = model.logit.bases[str(variable)], is_missing(variable, samples)
        column = "date" if variable.column in ("year", "doy") else variable.column
        action = "It does not inform the model, and " + (
            "has no density." if isinstance(basis, NumberBasis) else "was given the average effect with extra variance."
        )
        lack = f"no {column} above zero" if variable.log else f"no {column}"
        if len(samples) and missing.all() and isinstance(basis, LevelBasis):
            problem = f"The capture model uses {column}, but no catch or site has a value for it."
            problems.add("warning", problem, "Every visit was given the average effect, with extra variance.")
        else:
            problem = f"The visit has {lack}, which the capture model uses."
            problems.add_rows("warning", samples[missing], problem, action, column)
        if isinstance(basis, NumberBasis):
            _report_range(variable, basis, samples, problems)
        elif variable.column != "pass":
            _report_unseen(variable, basis, samples[~missing], problems)


def _report_unseen(variable: Variable, basis: LevelBasis, samples: pd.DataFrame, problems: Problems) -> None:
    unseen = samples[basis.codes(samples[variable.column]) < 0]
    for level, rows in unseen.groupby(as_levels(unseen[variable.column])):
        visits = rows["visit"].nunique()
        problem = f"The capture model has no multi-pass catches for {variable.column} '{level}'."
        action = f"Its {wording.count(visits, 'visit')} got the average effect, with extra variance."
        problems.add_rows("warning", rows.head(1), problem, action, variable.column)


def _report_range(variable: Variable, basis: NumberBasis, samples: pd.DataFrame, problems: Problems) -> None:
    rows = samples[basis.beyond(numbers(variable, samples))]
    if len(rows):
        low, high = (np.exp(end) if variable.log else end for end in (basis.low, basis.high))
        visits = rows["visit"].nunique()
        problem = (
            f"The capture model was fitted to {variable.column} from {low:.4g} to {high:.4g}. "
            f"{visits:,} {'visits, starting here, lie' if visits > 1 else 'visit lies'} well outside that."
        )
        action = "The effect was carried on in a straight line; check the units, and treat those densities with care."
        problems.add_rows("warning", rows.head(1), problem, action, variable.column)
