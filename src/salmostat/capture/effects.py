"""Summaries of a capture model: the partial effect of each variable, and how well the model fits."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from salmostat.capture.model import CaptureModel, FitSummary
from salmostat.capture.samples import counts_of, informative
from salmostat.models.columns import complete_rows
from salmostat.models.effects import partial_effects

_FEW_VISITS = 10  # a model fitted to fewer gives only a rough correction


def fit_table(model: CaptureModel, origin: str) -> pd.DataFrame:
    """One row with the model's formula, origin and goodness of fit."""
    figures = pd.DataFrame([model.fit.model_dump() if model.fit else {}], columns=list(FitSummary.model_fields))
    table = figures.astype(float).astype({"visits": "Int64"}).assign(formula=model.logit.formula, origin=origin)
    table = table.assign(
        few_visits=model.fit is not None and model.fit.visits < _FEW_VISITS, visit_sd=model.visit_spread
    )
    return table.assign(formula="", origin="none", visit_sd=np.nan) if model.is_blank else table


def capture_effects(model: CaptureModel, samples: pd.DataFrame) -> pd.DataFrame:
    """Partial effects on first-pass capture probability, about its mean over the multi-pass samples (or else all).

    `samples` comes from `sample_table`, and needs `visit`, `passes`, `count` and the model's covariates.
    """
    samples = model.prepared(samples)
    samples = samples[complete_rows(model.logit.terms, samples)]
    rows = samples[informative(samples)] if informative(samples).any() else samples
    rows = rows[:0] if model.is_blank else rows
    logits = partial_effects(model.logit, rows, "p", lambda logits: logit(expit(logits).mean()))
    return logits.assign(**expit(logits[["p", "lower", "upper"]]))


def capture_residuals(model: CaptureModel, samples: pd.DataFrame) -> pd.DataFrame:
    """For each multi-pass visit with fish, the share of its catch taken on the first pass against that expected.

    `residual` is the Pearson residual of the first-pass catch, taken as binomial. `samples` comes from `sample_table`,
    and needs `visit`, `site`, `date`, `team`, `count`, `passes`, the catch of each pass and the model's covariates.
    """
    rows = samples[informative(samples) & complete_rows(model.logit.terms, model.prepared(samples))]
    prediction = model.predict(rows)
    share = prediction.p_first / prediction.p_cum
    parts = rows[["visit", "site", "date", "team", "count"]].assign(
        observed=counts_of(rows)[:, 0], expected=rows["count"] * share, variance=rows["count"] * share * (1 - share)
    )
    firsts = dict.fromkeys(["site", "date", "team"], "first")
    sums = dict.fromkeys(["count", "observed", "expected", "variance"], "sum")
    visits = parts.groupby("visit", sort=False).agg(firsts | sums).reset_index()
    visits["residual"] = (visits["observed"] - visits["expected"]) / np.sqrt(visits.pop("variance").clip(lower=1e-12))
    return visits.assign(observed=visits["observed"] / visits["count"], expected=visits["expected"] / visits["count"])
