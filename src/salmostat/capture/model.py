"""A capture model as it is saved, and its predictions."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, ValidationError
from scipy import sparse

from salmostat.capture.likelihood import logistic
from salmostat.capture.visit_effect import USUAL_VISIT_SD
from salmostat.core.formula import Variable, columns_of, variables_of
from salmostat.core.problems import SalmostatError
from salmostat.models.bases import LevelBasis, Stored, as_levels
from salmostat.models.columns import STAGE, merged
from salmostat.models.design_matrix import DesignMatrix
from salmostat.models.linear_model import LinearModel, readable_json

# Beyond this standard error of log p_cum, a density's interval would span more than a factor of 25.
_MAX_LOG_SE = 1.0
_MIN_P_CUM = 0.01


class FitSummary(Stored):
    """The figures of the fit that made a model."""

    visits: int
    parameters: float
    loglik: float
    dispersion_within: float | None
    dispersion_between: float
    bic: float


class CaptureModel(Stored):
    """The logit of capture probability on the first pass and on later ones. The covariance allows for dispersion."""

    format: Literal["salmostat capture model"] = "salmostat capture model"
    format_version: Literal[2] = 2
    simulated: bool = False
    fit: FitSummary | None = None  # absent where the user supplied the probability
    visit_sd: float | None = Field(None, gt=0, le=5)  # absent where it was not estimated
    merge: dict[str, dict[str, str]] = {}
    logit: LinearModel

    @classmethod
    def blank(cls) -> Self:
        """The model of a project with no source of capture probabilities. It has no coefficient, and predicts none."""
        return cls(logit=LinearModel(formula="1", coefficients={}, covariance=[], bases={}))

    @property
    def is_blank(self) -> bool:
        return not self.logit.coefficients

    @property
    def visit_spread(self) -> float:
        """The standard deviation of the visit effect: as estimated, or else the usual one."""
        return self.visit_sd or USUAL_VISIT_SD

    def save(self, path: Path) -> None:
        path.write_text(readable_json(self.model_dump()) + "\n", encoding="utf-8", newline="\n")

    @classmethod
    def load(cls, path: Path) -> Self:
        remedy = "Use a copy of another project's results/models/capture.json."
        try:
            content = json.loads(path.read_bytes())
            if not isinstance(content, dict) or content.get("format") != "salmostat capture model":
                raise ValueError("it does not name that format")
            content = _migrated(content)
            if content.get("format_version") != 2:
                remedy = "Upgrade salmostat."
                raise ValueError(f"its format version is {content.get('format_version')}")
            return cls.model_validate(content)
        except ValidationError as error:
            cause = "; ".join(f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}" for fault in error.errors()[:3])
        except (OSError, ValueError, RecursionError) as error:
            cause = getattr(error, "strerror", None) or str(error)
        raise SalmostatError(f"error: {path.as_posix()}: This cannot be read as a capture model ({cause}). {remedy}")

    @property
    def variables(self) -> list[Variable]:
        """The formula's variables, plus species and life stage, whose fitted levels are recorded in any case."""
        unused = [Variable(column) for column in STAGE if column in self.logit.bases]
        return list(dict.fromkeys([*variables_of(self.logit.terms), *unused]))

    def prepared(self, samples: pd.DataFrame) -> pd.DataFrame:
        """The samples with small levels merged, and blanks for any column that the model has and they lack."""
        lacking = [column for column in columns_of(self.logit.terms) if column not in (*samples, "pass")]
        return merged(samples, self.merge).assign(**dict.fromkeys(lacking, np.nan))

    def predict(self, samples: pd.DataFrame) -> "Prediction":
        """The capture probabilities of `samples`, which need `passes` and the model's covariates."""
        samples = self.prepared(samples)
        matrix = self.logit.matrix(samples)
        eta1, eta2 = np.full((2, len(samples)), np.nan) if self.is_blank else matrix.predictors(self.logit.beta)
        known = np.isfinite(eta1 + eta2)
        (p1, log_q1), (p2, log_q2) = logistic(eta1), logistic(eta2)
        extra = samples["passes"].to_numpy(dtype=float) - 1
        p_cum = -np.expm1(log_q1 + extra * log_q2)
        odds = (1 - p_cum) / p_cum
        return Prediction(
            p_first=p1,
            p_cum=p_cum,
            logits=(eta1, eta2),
            known=known,
            slopes=(np.nan_to_num(odds * p1), np.nan_to_num(odds * extra * p2)),
            matrix=matrix.without_gaps(),
            covariance=np.reshape(self.logit.covariance, (len(matrix.labels),) * 2),
            unseen=self._unseen(samples),
        )

    def _unseen(self, samples: pd.DataFrame) -> sparse.csr_array:
        """A column for each factor level that was not fitted, holding the standard deviation of its effect."""
        parts = [sparse.csr_array((len(samples), 0))]
        for variable in self.variables:
            basis = self.logit.bases[str(variable)]
            if isinstance(basis, LevelBasis) and variable.column != "pass":
                rows = np.flatnonzero(basis.codes(samples[variable.column]) < 0)
                level, names = pd.factorize(as_levels(samples[variable.column].iloc[rows]), use_na_sentinel=False)
                spread = np.full(len(rows), np.sqrt(basis.variance))
                parts.append(sparse.csr_array((spread, (rows, level)), shape=(len(samples), len(names))))
        return sparse.hstack(parts, format="csr")


def _migrated(content: dict[str, Any]) -> dict[str, Any]:
    """A saved model in today's format. Version 1 had no visit effect, and holds no catches to estimate one from."""
    return content | {"format_version": 2, "visit_sd": None} if content.get("format_version") == 1 else content


@dataclass(frozen=True)
class Prediction:
    """Each sample's capture probabilities, NaN unless `known`, and what is needed to propagate their error."""

    p_first: np.ndarray
    p_cum: np.ndarray
    logits: tuple[np.ndarray, np.ndarray]  # on the first pass, and on later ones
    known: np.ndarray
    slopes: tuple[np.ndarray, np.ndarray]  # the derivatives of log p_cum in the first and the later logit
    matrix: DesignMatrix
    covariance: np.ndarray
    unseen: sparse.csr_array

    def variance(self, weights: sparse.csr_array) -> np.ndarray:
        """The delta-method variance of weighted sums of the samples' log p_cum. `weights` is sums × samples."""
        first, later = (weights @ sparse.diags_array(slope) for slope in self.slopes)
        gradient = self.matrix.weigh(first, later)
        unseen = ((first + later) @ self.unseen).power(2).sum(axis=1)
        return np.maximum(((gradient @ self.covariance) * gradient).sum(axis=1), 0) + unseen

    def log_se(self) -> np.ndarray:
        """The standard error of each sample's log p_cum."""
        return self._log_se

    @cached_property
    def _log_se(self) -> np.ndarray:
        first, later = self.slopes
        unseen = (first + later) ** 2 * self.unseen.power(2).sum(axis=1)
        return np.sqrt(np.maximum(self.matrix.variances(first, later, self.covariance), 0) + unseen)

    def determined(self) -> np.ndarray:
        """Which samples have a capture probability that is large and precise enough to give a density."""
        return self.known & (self.p_cum >= _MIN_P_CUM) & (self.log_se() <= _MAX_LOG_SE)
