"""A fitted linear predictor, as the capture model and a benchmark save it."""

import json
from typing import Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from salmostat.core.formula import Formula, parse_formula, variables_of
from salmostat.core.problems import SalmostatError
from salmostat.models.bases import Basis, Stored
from salmostat.models.design_matrix import DesignMatrix, Encoder


class LinearModel(Stored):
    """A formula with its fitted coefficients. Columns that were aliased have none."""

    formula: str
    coefficients: dict[str, float]
    covariance: list[list[float]]
    bases: dict[str, Basis]

    @property
    def terms(self) -> Formula:
        return parse_formula(self.formula)

    @property
    def beta(self) -> np.ndarray:
        return np.array(list(self.coefficients.values()))

    def matrix(self, table: pd.DataFrame) -> DesignMatrix:
        whole = Encoder(table, self.bases).matrix(self.terms)
        matrix = whole.take(np.array([label in self.coefficients for label in whole.labels]))
        if matrix.labels != list(self.coefficients):
            raise SalmostatError("error: The saved model's coefficients do not match its formula. Copy it afresh.")
        return matrix

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if {len(self.covariance), *map(len, self.covariance)} != {len(self.coefficients)}:
            raise ValueError("the covariance needs a row and a column for each coefficient")
        if lacking := [str(part) for part in variables_of(self.terms) if str(part) not in self.bases]:
            raise ValueError(f"it has no basis for {', '.join(lacking)}")
        return self


def readable_json(value: object, indent: str = "") -> str:
    """JSON with a line for each key, and one for each list of numbers."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [f"{json.dumps(key, ensure_ascii=False)}: {readable_json(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(inner + line for line in lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], list | dict):
        return "[\n" + ",\n".join(inner + readable_json(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
