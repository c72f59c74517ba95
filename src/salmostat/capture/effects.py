"""What a fitted model says: its coefficients, the partial effect of each variable, and how well it fits."""

from itertools import product

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import expit, logit

from salmostat.capture.fit import informative
from salmostat.capture.model import CaptureModel, FitSummary, LinearModel
from salmostat.capture.samples import counts_of
from salmostat.core.formula import Term, Variable, variables_of
from salmostat.models.bases import LevelBasis, as_levels
from salmostat.models.columns import complete_rows
from salmostat.models.design_matrix import DesignMatrix

_Z95 = 1.959963984540054
_GRID = 40
_MAX_CURVES = 4
_EFFECT_COLUMNS = {"variable": "str", "kind": "str", "by": "str", "group": "str", "level": "str", "x": float}


def fit_table(model: CaptureModel, origin: str) -> pd.DataFrame:
    figures = pd.DataFrame([model.fit.model_dump() if model.fit else {}], columns=list(FitSummary.model_fields))
    return figures.astype(float).astype({"visits": "Int64"}).assign(formula=model.logit.formula, origin=origin)


def coefficient_table(model: LinearModel) -> pd.DataFrame:
    se = np.sqrt(np.maximum(np.diag(model.covariance), 0))
    return pd.DataFrame({"coefficient": list(model.coefficients), "estimate": model.beta, "se": se})


def capture_effects(model: CaptureModel, samples: pd.DataFrame) -> pd.DataFrame:
    """Partial effects on first-pass capture probability, about its mean over the multi-pass samples (or else all)."""
    samples = model.prepared(samples)
    samples = samples[complete_rows(model.logit.terms, samples)]
    rows = samples[informative(samples)] if informative(samples).any() else samples
    effects = partial_effects(model.logit, rows)
    centre = logit(expit(model.logit.design(rows).first.times(model.logit.beta)).mean()) if len(rows) else 0.0
    logits = on_scale(effects, centre, "p")
    return logits.assign(**expit(logits[["p", "lower", "upper"]]))


def on_scale(effects: pd.DataFrame, centre: float, name: str) -> pd.DataFrame:
    """Partial effects as a linear predictor about `centre`, with 95% limits."""
    value, margin = centre + effects["effect"], _Z95 * effects["se"]
    return effects.drop(columns=["effect", "se"]).assign(**{name: value}, lower=value - margin, upper=value + margin)


def partial_effects(model: LinearModel, rows: pd.DataFrame) -> pd.DataFrame:
    """For each variable, the sum of its terms as it changes, less that sum's mean over `rows`.

    A variable that interacts with small factors gets a curve for each of their levels. A team is also shown joined
    with the area effect where it fished, because the two are hard to tell apart.
    """
    panels = [pd.DataFrame(columns=[*_EFFECT_COLUMNS, "visits", "effect", "se"])]
    if len(rows):
        design = model.design(rows)
        mean = design.first.weigh(np.full(len(rows), 1 / len(rows)))
        variables = list({part.column: part for part in variables_of(model.terms)}.values())
        panels += [_panel(model, rows, mean, variable) for variable in variables if variable.column != "pass"]
        if Variable("pass") in variables and not any(panel["by"].str.contains("pass").any() for panel in panels[1:]):
            panels.append(_panel(model, rows, mean, Variable("pass")))
        if "team" in (part.column for part in variables) and any(part.form == "mrf" for part in variables):
            panels.append(_team_and_area(model, rows, design, mean))
    kinds = _EFFECT_COLUMNS | {"visits": "Int64", "effect": float, "se": float}
    return pd.concat([panel.reindex(columns=list(kinds)).astype(kinds) for panel in panels], ignore_index=True)


def _panel(model: LinearModel, rows: pd.DataFrame, mean: np.ndarray, focus: Variable) -> pd.DataFrame:
    basis = model.bases[str(focus)]
    by = _partners(model, focus)
    if isinstance(basis, LevelBasis):
        values: list[str] | np.ndarray = basis.levels
    else:
        values = np.linspace(basis.low, basis.high, _GRID)
        values = np.exp(values) if focus.log else values
    grid = pd.DataFrame(product(*by.values(), values), columns=[*by, focus.column])
    typed = grid.copy()
    for column in grid.columns.intersection(rows.columns):
        if pd.api.types.is_numeric_dtype(rows[column]):
            typed[column] = pd.to_numeric(grid[column], errors="coerce").astype(float)
    design = model.design(rows.iloc[[0] * len(grid)].reset_index(drop=True).assign(**typed))
    later = (grid.get("pass", pd.Series("first", grid.index)) == "later").to_numpy(dtype=float)
    columns = design.weigh(np.diag(1 - later), np.diag(later))
    panel = _contrasts(model, columns - mean, design.terms, set(grid.columns))
    panel["variable"] = focus.column
    panel["by"] = ", ".join(by)
    panel["group"] = grid[list(by)].agg(", ".join, axis=1) if by else ""
    if not isinstance(basis, LevelBasis):
        return panel.assign(kind="curve", x=grid[focus.column])
    panel = panel.assign(kind="area" if basis.scores else "levels", level=grid[focus.column])
    if focus.column == "pass":
        return panel
    visits = rows.groupby(as_levels(rows[focus.column]))["visit"].nunique()
    return panel.assign(visits=panel["level"].map(visits).fillna(0))


def _partners(model: LinearModel, focus: Variable) -> dict[str, list[str]]:
    """The levels of the factors that interact with a variable, as far as a few curves can show them."""
    partners: dict[str, list[str]] = {}
    for term in model.terms:
        if focus.column in (part.column for part in term):
            for part in term:
                basis = model.bases[str(part)]
                if part.column not in (focus.column, *partners) and isinstance(basis, LevelBasis):
                    curves = len(basis.levels) * np.prod([len(levels) for levels in partners.values()])
                    if curves <= _MAX_CURVES:
                        partners[part.column] = basis.levels
    return partners


def _team_and_area(model: LinearModel, rows: pd.DataFrame, design: DesignMatrix, mean: np.ndarray) -> pd.DataFrame:
    team, names = pd.factorize(rows["team"], sort=True)
    averages = sparse.csr_array((1 / np.bincount(team)[team], (team, np.arange(len(rows)))))
    shown = {"team", *(part.column for part in variables_of(model.terms) if part.form == "mrf")}
    panel = _contrasts(model, design.first.weigh(averages) - mean, design.terms, shown)
    visits = rows.groupby("team")["visit"].nunique().reindex(names).to_numpy()
    return panel.assign(variable="team and area", kind="combined", by="", group="", level=names, visits=visits)


def _contrasts(model: LinearModel, columns: np.ndarray, terms: list[Term], shown: set[str]) -> pd.DataFrame:
    columns = columns * [all(part.column in shown for part in term) for term in terms]
    variance = (columns @ np.array(model.covariance) * columns).sum(axis=1)
    return pd.DataFrame({"effect": columns @ model.beta, "se": np.sqrt(np.maximum(variance, 0))})


def capture_residuals(model: CaptureModel, samples: pd.DataFrame) -> pd.DataFrame:
    """For each multi-pass visit with fish, the share of its catch taken on the first pass against that expected."""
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
