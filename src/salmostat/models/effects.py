"""Summaries of a fitted linear predictor: its coefficients, and the partial effect of each variable."""

from collections.abc import Callable
from itertools import product

import numpy as np
import pandas as pd
from scipy import sparse

from salmostat.core.formula import Term, Variable, variables_of
from salmostat.models.bases import LevelBasis, as_levels
from salmostat.models.design_matrix import DesignMatrix
from salmostat.models.linear_model import LinearModel

_Z95 = 1.959963984540054
_GRID = 40
_MAX_CURVES = 4
_EFFECT_COLUMNS = {"variable": "str", "kind": "str", "by": "str", "group": "str", "level": "str", "x": float}


def coefficient_table(model: LinearModel) -> pd.DataFrame:
    """Each coefficient with its estimate and standard error."""
    se = np.sqrt(np.maximum([row[at] for at, row in enumerate(model.covariance)], 0))
    return pd.DataFrame(
        {"coefficient": pd.array(list(model.coefficients), dtype="str"), "estimate": model.beta, "se": se}
    )


def partial_effects(
    model: LinearModel, rows: pd.DataFrame, name: str, centre_of: Callable[[np.ndarray], float]
) -> pd.DataFrame:
    """The partial effect of each variable: the sum of its terms over its range, less that sum's mean over `rows`.

    `rows` needs `visit` and the model's covariates.

    The column `name` holds that effect added to a centre, which `centre_of` gives from the rows' linear predictors.
    `lower` and `upper` are its 95% limits.

    A variable that interacts with small factors gets a curve for each of their levels. A team is also shown joined
    with the area effect where it fished, because the two are hard to tell apart.
    """
    panels = [pd.DataFrame(columns=[*_EFFECT_COLUMNS, "visits", "effect", "se"])]
    centre = 0.0
    if len(rows):
        matrix = model.matrix(rows)
        centre = centre_of(matrix.first.times(model.beta))
        mean = matrix.first.weigh(np.full(len(rows), 1 / len(rows)))
        variables = list({part.column: part for part in variables_of(model.terms)}.values())
        panels += [_panel(model, rows, mean, variable) for variable in variables if variable.column != "pass"]
        if Variable("pass") in variables and not any(panel["by"].str.contains("pass").any() for panel in panels[1:]):
            panels.append(_panel(model, rows, mean, Variable("pass")))
        if "team" in (part.column for part in variables) and any(part.form == "mrf" for part in variables):
            panels.append(_team_and_area(model, rows, matrix, mean))
    kinds = _EFFECT_COLUMNS | {"visits": "Int64", "effect": float, "se": float}
    effects = pd.concat([panel.reindex(columns=list(kinds)).astype(kinds) for panel in panels], ignore_index=True)
    value, margin = centre + effects.pop("effect"), _Z95 * effects.pop("se")
    return effects.assign(**{name: value}, lower=value - margin, upper=value + margin)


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
    matrix = model.matrix(rows.iloc[[0] * len(grid)].reset_index(drop=True).assign(**typed))
    later = (grid.get("pass", pd.Series("first", grid.index)) == "later").to_numpy(dtype=float)
    columns = matrix.weigh(np.diag(1 - later), np.diag(later))
    panel = _contrasts(model, columns - mean, matrix.terms, set(grid.columns))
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


def _team_and_area(model: LinearModel, rows: pd.DataFrame, matrix: DesignMatrix, mean: np.ndarray) -> pd.DataFrame:
    team, names = pd.factorize(rows["team"], sort=True)
    averages = sparse.csr_array((1 / np.bincount(team)[team], (team, np.arange(len(rows)))))
    shown = {"team", *(part.column for part in variables_of(model.terms) if part.form == "mrf")}
    panel = _contrasts(model, matrix.first.weigh(averages) - mean, matrix.terms, shown)
    visits = rows.groupby("team")["visit"].nunique().reindex(names).to_numpy()
    return panel.assign(variable="team and area", kind="combined", by="", group="", level=names, visits=visits)


def _contrasts(model: LinearModel, columns: np.ndarray, terms: list[Term], shown: set[str]) -> pd.DataFrame:
    columns = columns * [all(part.column in shown for part in term) for term in terms]
    variance = (columns @ np.array(model.covariance) * columns).sum(axis=1)
    return pd.DataFrame({"effect": columns @ model.beta, "se": np.sqrt(np.maximum(variance, 0))})
