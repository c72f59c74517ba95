"""How each variable of a formula becomes columns. A basis is learnt from the fitted data and saved with the model."""

from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, model_validator

from salmostat.core.formula import Variable
from salmostat.core.names import listing
from salmostat.core.problems import Problems, SalmostatError
from salmostat.models.smooths import cubic_sum, field_scores, link_islands, thin_plate

PASS_LEVELS = ["first", "later"]
MAX_LEVELS = 1000
# A covariate is out of range once it is this share of the fitted range beyond either end.
_BEYOND = 0.25


class Stored(BaseModel):
    """A part of a saved model."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)


class NumberBasis(Stored):
    """A line, or with knots a smooth. Knots are on a scale that runs from −1 at `low` to 1 at `high`."""

    kind: Literal["number"] = "number"
    low: float
    high: float
    means: list[float] = []
    knots: list[float] = []
    weights: list[float] = []

    def scaled(self, x: np.ndarray) -> np.ndarray:
        return (2 * x - self.low - self.high) / (self.high - self.low or 1)

    def beyond(self, x: np.ndarray) -> np.ndarray:
        """Which values lie well outside the range that was fitted."""
        return (np.abs(self.scaled(x)) > 1 + 2 * _BEYOND) & (self.high > self.low)

    def columns(self, x: np.ndarray) -> np.ndarray:
        if not self.knots:
            return x[:, None]
        return np.column_stack([x, cubic_sum(self.scaled(x), np.array(self.knots), np.array(self.weights))])

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if len(self.knots) != len(self.weights):
            raise ValueError("a smooth needs a weight for each knot")
        return self


class LevelBasis(Stored):
    """A factor, or with scores a smooth over areas. `variance` is that of the effect of a level not listed."""

    kind: Literal["levels"] = "levels"
    levels: list[str] = Field(min_length=1)
    scores: list[list[float]] = []
    variance: float = Field(0, ge=0)

    def codes(self, values: pd.Series) -> np.ndarray:
        """Each value's place among the levels; −1 for one that is missing or not among them."""
        codes, distinct = pd.factorize(values)
        return np.append(pd.Index(self.levels).get_indexer(as_levels(pd.Series(distinct))), -1)[codes]

    def coding(self, *, contrasts: bool) -> np.ndarray:
        """The coding matrix: a row for each level, and a last row, their average, for any other level."""
        rows = np.array(self.scores) if self.scores else np.eye(len(self.levels))[:, int(contrasts) :]
        return np.vstack([rows, rows.mean(axis=0)])

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if len(set(self.levels)) < len(self.levels) or len(self.scores) not in (0, len(self.levels)):
            raise ValueError("each level must be listed once, with one row of scores")
        return self


Basis = Annotated[NumberBasis | LevelBasis, Field(discriminator="kind")]


def as_levels(values: pd.Series) -> pd.Series:
    """Values as names, so that the order 2 is the same level whether it was read as 2 or 2.0."""
    text = values.astype("str")
    return text.str.removesuffix(".0") if pd.api.types.is_float_dtype(values) else text


def is_factor(variable: Variable, table: pd.DataFrame) -> bool:
    if variable.column == "pass" or variable.form in ("factor", "mrf", "random"):
        return True
    return not pd.api.types.is_numeric_dtype(table[variable.column])


def numbers(variable: Variable, table: pd.DataFrame) -> np.ndarray:
    """A variable's values, with NaN for the logarithm of a number that has none."""
    x = table[variable.column].to_numpy(dtype=float, na_value=np.nan)
    return np.log(np.where(x > 0, x, np.nan)) if variable.log else x


def learn_basis(variable: Variable, table: pd.DataFrame) -> NumberBasis | LevelBasis:
    """The basis of any variable but an `mrf`, from rows with no missing value."""
    if variable.column == "pass":
        return LevelBasis(levels=PASS_LEVELS)
    if is_factor(variable, table):
        return LevelBasis(levels=_levels(variable, table[variable.column]))
    x = numbers(variable, table)
    basis = NumberBasis(low=x.min(), high=x.max())
    if variable.form == "smooth":
        basis.knots, basis.weights = (part.tolist() for part in thin_plate(basis.scaled(x)))
    basis.means = basis.columns(x).mean(axis=0).tolist()
    return basis


def learn_field(
    variable: Variable, table: pd.DataFrame, rows: pd.Series, neighbours: pd.DataFrame | None, problems: Problems
) -> LevelBasis:
    """The basis of an `mrf`. `rows` gives each row's weight. The table's x and y place areas with no neighbour."""
    if neighbours is None or neighbours.empty:
        raise SalmostatError(
            f"error: The term {variable} needs to know which areas touch. "
            "Add the `neighbours` input or hydrometric-area polygons, or take the term out of the formula."
        )
    area = as_levels(table[variable.column])
    names = pd.Index(_levels(variable, pd.concat([area, neighbours["name"], neighbours["neighbour"]])))
    strangers = sorted(set(area.dropna()) - {*neighbours["name"], *neighbours["neighbour"]})
    if strangers and len(strangers) == area.nunique():
        raise SalmostatError(
            f"error: The term {variable} finds none of its areas, {listing(strangers, 3)}, among the neighbours, "
            f"{listing(neighbours['name'].unique(), 3)}. Spell them alike in both."
        )
    pairs = neighbours.dropna(subset=["name", "neighbour"])
    adjacent = np.zeros((len(names), len(names)))
    adjacent[names.get_indexer(pairs["name"]), names.get_indexer(pairs["neighbour"])] = 1
    adjacent = np.maximum(adjacent, adjacent.T)
    centres = table.reindex(columns=["x", "y"]).groupby(area).mean().reindex(names).to_numpy(dtype=float)
    for island, nearest in link_islands(adjacent, centres):
        adjacent[island, nearest] = adjacent[nearest, island] = 1
        placed = not np.isnan(centres[[island, nearest]]).any()
        why = "the nearest area" if placed else "as there are no coordinates to find the nearest"
        problems.add(
            "warning" if names[island] in strangers else "note",
            f"In {variable}, the area '{names[island]}' has no chain of neighbours to the other areas.",
            f"It was linked to '{names[nearest]}', {why}.",
        )
    if variable.k > len(names):
        problems.add("warning", f"{variable} has only {len(names)} areas to work with.", f"k = {len(names)} was used.")
    weights = rows.groupby(area).sum().reindex(names, fill_value=0).to_numpy(dtype=float)
    return LevelBasis(levels=names.tolist(), scores=field_scores(adjacent, weights, variable.k).tolist())


def _levels(variable: Variable, values: pd.Series) -> list[str]:
    levels = as_levels(values.dropna().drop_duplicates().sort_values()).tolist()
    if len(levels) > MAX_LEVELS:
        raise SalmostatError(
            f"error: The term {variable} has {len(levels):,} levels, and at most {MAX_LEVELS:,} are allowed. "
            "Merge levels, or take the term out of the formula."
        )
    return levels
