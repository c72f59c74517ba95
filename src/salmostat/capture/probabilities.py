"""Each removal sample's capture probability: the model's own or, where that fails, a simpler model's."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from salmostat.capture.default_formula import stage_formula
from salmostat.capture.fit import MIN_LEVEL_SD, SEPARATED, as_model, fit_formula
from salmostat.capture.model import CaptureModel, Prediction
from salmostat.capture.samples import informative
from salmostat.core import wording
from salmostat.core.formula import Variable
from salmostat.core.problems import Problems, SalmostatError
from salmostat.models.bases import LevelBasis, NumberBasis, as_levels, numbers
from salmostat.models.columns import is_missing

OWN, SIMPLER = "model", "simpler model"
_REMEDY = "Use a simpler formula, a saved model or `capture.probability`."
_MOST_LOGIT_SE = 1.5


def capture_probabilities(samples: pd.DataFrame, model: CaptureModel, problems: Problems) -> pd.DataFrame:
    """A row for each removal sample, which is blank where no model can estimate its capture probability.

    `samples` comes from `sample_table`. Falling back on a simpler model is our own rule.

    The columns are `p_first`, `p_cum`, the logits `eta1` and `eta2`, the standard errors `log_se` (of log p_cum) and
    `logit_se`, and `p_source`.
    """
    own = model.predict(samples)
    table = _described(own, OWN, 0).set_axis(samples.index)
    table.loc[~own.determined()] = np.nan
    if model.is_blank or samples.empty:
        return table
    _report_covariates(model.prepared(samples), model, problems)
    failed = ~_sound(own)
    simpler = _simpler_predictions(samples, model)
    while failed.any() and (prediction := next(simpler, None)):
        rows = failed & _sound(prediction)
        # The terms that the simpler model omits get the same extra variance as a factor level that was not fitted.
        table.loc[rows] = _described(prediction, SIMPLER, MIN_LEVEL_SD).set_axis(samples.index)[rows]
        failed &= ~rows
    _report_failures(samples, table["p_source"], own, model, problems)
    return table


def _sound(prediction: Prediction) -> np.ndarray:
    """Which probabilities are precise enough, and were not fitted as 1 because later passes caught nothing."""
    return prediction.determined() & (prediction.logits[0] < SEPARATED)


def _described(prediction: Prediction, source: str, extra_logit_se: float) -> pd.DataFrame:
    slope = np.add(*prediction.slopes)
    log_se = np.hypot(prediction.log_se(), extra_logit_se * slope)
    columns = {
        "p_first": prediction.p_first,
        "p_cum": prediction.p_cum,
        "eta1": prediction.logits[0],
        "eta2": prediction.logits[1],
        "log_se": log_se,
        "logit_se": np.minimum(log_se / np.maximum(slope, 1e-12), _MOST_LOGIT_SE),
    }
    return pd.DataFrame(columns).assign(p_source=source).astype({"p_source": "str"})


def _simpler_predictions(samples: pd.DataFrame, model: CaptureModel) -> Iterator[Prediction]:
    """Yield fallbacks in turn: the model with missing covariates at their means, a fit by stage, and a constant."""
    filled = model.prepared(samples)
    for variable in model.variables:
        if isinstance(basis := model.logit.bases[str(variable)], NumberBasis):
            usual = basis.means[0] if basis.means else (basis.low + basis.high) / 2
            values = filled[variable.column].astype(float)
            filled[variable.column] = values.mask(
                is_missing(variable, filled), np.exp(usual) if variable.log else usual
            )
    yield model.model_copy(update={"merge": {}}).predict(filled)
    if informative(samples).any():
        for formula in dict.fromkeys([stage_formula(samples[informative(samples)]), ()]):
            try:
                yield as_model(fit_formula(samples, formula, None, Problems()), {}, model.simulated).predict(samples)
            except SalmostatError:  # it did not converge
                continue


def _report_failures(
    samples: pd.DataFrame, source: pd.Series, own: Prediction, model: CaptureModel, problems: Problems
) -> None:
    # A missing number has a message of its own.
    problems.add_rows(
        "warning",
        samples[own.known & (source == SIMPLER) & (samples["count"] > 0)],
        "The capture model cannot estimate this visit's capture probability: "
        + ("similar catches are too few, or do not fall steadily." if model.fit else "its error is too large."),
        "The samples concerned were given the probability from a simpler model, and are marked in `p_source`.",
    )
    problems.add_rows(
        "warning",
        samples[source.isna() & (samples["count"] > 0)],
        "No capture model can tell this visit's capture probability from 0: "
        + ("the catches do not fall from pass to pass, or are too few." if model.fit else "the error is too large."),
        "The samples with fish have no density. "
        + (_REMEDY if model.fit else "Check `capture.probability_se`, which is in the units of the probability."),
    )


def _report_covariates(samples: pd.DataFrame, model: CaptureModel, problems: Problems) -> None:
    for variable in model.variables:
        basis, missing = model.logit.bases[str(variable)], is_missing(variable, samples)
        column = "date" if variable.column in ("year", "doy") else variable.column
        action = "It does not inform the model, and was given the average effect with extra variance."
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
        action = "The effect was extrapolated in a straight line; check the units, and treat those densities with care."
        problems.add_rows("warning", rows.head(1), problem, action, variable.column)
