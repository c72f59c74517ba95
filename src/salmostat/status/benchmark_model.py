"""A benchmark fitted to the project's own catches, as it is saved, and its predictions."""

from pathlib import Path
from typing import Literal, Self

import numpy as np
import pandas as pd
from scipy import sparse

from salmostat.core.formula import columns_of, variables_of
from salmostat.core.names import snake_case
from salmostat.models.bases import NumberBasis, Stored, numbers
from salmostat.models.columns import complete_rows
from salmostat.models.design_matrix import DesignMatrix
from salmostat.models.linear_model import LinearModel, readable_json

LEAST_KNOWN = 0.5  # an area with a benchmark on less than this share of it has none


def benchmark_column(species: str, lifestage: str) -> str:
    """The name of the column that holds a benchmark, on sites and on a network."""
    return snake_case(f"benchmark {species} {lifestage}")


class FittedBenchmark(Stored):
    """Log density of one species and life stage. `reference` holds the pressures, year and day to predict for."""

    species: str
    lifestage: str
    visits: int
    overdispersion: float
    reference: dict[str, float | str]
    max_uca: float
    log_density: LinearModel

    def at_reference(self, places: pd.DataFrame) -> pd.DataFrame:
        table = places.assign(**self.reference)
        table = table.assign(**{name: np.nan for name in columns_of(self.log_density.terms) if name not in table})
        if "uca" in columns_of(self.log_density.terms):
            table["uca"] = table["uca"].astype(float).clip(upper=self.max_uca)
        return table

    def predict(self, places: pd.DataFrame) -> np.ndarray:
        """Fish per m² at sites or nodes; NaN where one lacks a habitat value."""
        known = complete_rows(self.log_density.terms, self.at_reference(places))
        return np.where(known, np.exp(self._matrix(places).first.times(self.log_density.beta)), np.nan)

    def beyond(self, places: pd.DataFrame) -> dict[str, np.ndarray]:
        """For each numeric covariate, which places have a value well outside the range of the fitted visits."""
        table, model = self.at_reference(places), self.log_density
        return {
            part.column: basis.beyond(numbers(part, table))
            for part in variables_of(model.terms)
            if isinstance(basis := model.bases[str(part)], NumberBasis)
        }

    def log_variance(self, places: pd.DataFrame, shares: sparse.csr_array) -> np.ndarray:
        """The variance of weighted sums of the places' log benchmarks. `shares` is sums × places."""
        gradient = self._matrix(places).without_gaps().first.weigh(shares)
        return np.maximum((gradient @ np.array(self.log_density.covariance) * gradient).sum(axis=1), 0)

    def _matrix(self, places: pd.DataFrame) -> DesignMatrix:
        return self.log_density.matrix(self.at_reference(places))


class BenchmarkModel(Stored):
    """Every benchmark that was fitted; none, where all were supplied or the catches were too few."""

    format: Literal["salmostat benchmark model"] = "salmostat benchmark model"
    format_version: Literal[1] = 1
    fits: list[FittedBenchmark] = []

    def predict(self, places: pd.DataFrame) -> pd.DataFrame:
        """A `benchmark_<species>_<lifestage>` column for each fit."""
        columns = {benchmark_column(fit.species, fit.lifestage): fit.predict(places) for fit in self.fits}
        return pd.DataFrame(columns, index=places.index)

    def save(self, path: Path) -> None:
        path.write_text(readable_json(self.model_dump()) + "\n", encoding="utf-8", newline="\n")

    @classmethod
    def load(cls, path: Path) -> Self:
        return cls.model_validate_json(path.read_bytes())
