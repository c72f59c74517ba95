"""What a forecast method is given, and what it returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from scipy.special import stdtrit

from salmostat.adults.regression import Regression
from salmostat.schema.config.adults import Forecasts

MIN_HINDCASTS = 5
MIN_RECENT = 3  # of the last `recent_years` calendar years, for a recent mean, a range of ratios or harvest advice
_FALLEN = 2 / 3


@dataclass(frozen=True)
class AnnualRecord:
    """Consecutive calendar years that end with the one to forecast. What is missing or excluded is NaN.

    `grilse` and `temperatures` hold, against each year, what was known ahead of its `value`.
    """

    years: np.ndarray
    value: np.ndarray
    grilse: np.ndarray
    temperatures: Mapping[str, np.ndarray] = field(default_factory=dict)

    def until(self, last: int) -> "AnnualRecord":
        """The record as it stood before the value at position `last` was known."""
        end = last + 1
        temperatures = {name: values[:end] for name, values in self.temperatures.items()}
        return AnnualRecord(self.years[:end], np.append(self.value[:last], np.nan), self.grilse[:end], temperatures)

    def before(self, at: np.ndarray, within: float = np.inf) -> np.ndarray:
        """A row for each position in `at`, which marks the years before it, as far back as `within` years."""
        age = at[:, None] - np.arange(len(self.years))
        return (age > 0) & (age <= within)

    @property
    def falling(self) -> bool:
        """Whether the latest year, and the mean of the last two, are over a third below the eight years before."""
        earlier, recent = (part[np.isfinite(part)] for part in (self.value[-11:-3], self.value[-3:-1]))
        if len(earlier) < MIN_RECENT or not len(recent):
            return False
        return bool(max(recent[-1], recent.mean()) < _FALLEN * np.median(earlier))

    @property
    def paired(self) -> np.ndarray:
        return np.isfinite(self.value) & np.isfinite(self.grilse)

    @property
    def ratios(self) -> np.ndarray:
        """Grilse for each multi-sea-winter fish of the next year, where there were some of both."""
        usable = (self.value > 0) & (self.grilse > 0)
        return np.divide(self.grilse, self.value, out=np.full(len(usable), np.nan), where=usable)


@dataclass(frozen=True)
class Forecast:
    """A row of quantiles for each year asked for, from the years before it alone; NaN where they are too few.

    The other fields describe the last of those years. Where the quantiles had to be widened, `published` holds those
    of the method as its authors gave it.
    """

    quantiles: np.ndarray
    n: int
    model: str
    fit: Regression | None = None
    published: np.ndarray | None = None


# A method takes a record, the positions in it to forecast, and the probabilities of the quantiles.
Method = Callable[[AnnualRecord, np.ndarray, np.ndarray, Forecasts], Forecast | None]


def student(centre: np.ndarray, scale: np.ndarray, df: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
    """Rows of quantiles of Student's t, with degrees of freedom rounded to whole numbers."""
    table = _t_table(tuple(probabilities.tolist()))
    return centre[:, None] + scale[:, None] * table[np.rint(df).astype(int).clip(1, len(table)) - 1]


@cache
def _t_table(probabilities: tuple[float, ...]) -> np.ndarray:
    return stdtrit(np.arange(1, 301)[:, None], probabilities)


def as_fish(logs: np.ndarray) -> np.ndarray:
    """Fish from ln(1 + fish)."""
    return np.expm1(logs.clip(0, 50))
