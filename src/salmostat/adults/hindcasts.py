"""Try each forecast method on past years, knowing only what was known then, and score it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from salmostat.adults.forecast_record import MIN_HINDCASTS, AnnualRecord, Forecast, Method
from salmostat.schema.config.adults import Forecasts

# A whole distribution is held as its quantiles at these normal scores.
NORMAL_SCORES = np.linspace(-3.2, 3.2, 33)
_GRID = ndtr(NORMAL_SCORES)
_WIDTHS = np.gradient(_GRID)
_SHORTFALL = 0.15  # intervals are too narrow when their coverage is this far under their level
MEMORY = 0.85  # the weight of a year in the score, against that of the next


@dataclass(frozen=True)
class Score:
    """A method's hindcast accuracy. `skill` is 1 − its mean absolute error over that of the recent mean."""

    n: int
    mae: float
    bias: float
    coverage: float
    skill: float
    years_closer: int
    crps: float

    def too_narrow(self, level: float) -> bool:
        """Whether prediction intervals at this level, in percent, held clearly fewer years than they should have."""
        return self.coverage < level / 100 - _SHORTFALL


@dataclass(frozen=True)
class Trial:
    """The methods' forecasts of a record's latest years, and of its last, which is still to come.

    `at` are the positions of those years. A row of quantiles holds the forecast, its lower and upper limits, and then
    the quantiles at `NORMAL_SCORES`. `floors` are the least that any quantile of a year may be. A year is judged
    by the `window` of years before it.
    """

    record: AnnualRecord
    at: np.ndarray
    probabilities: np.ndarray
    floors: np.ndarray
    found: dict[str, Forecast]
    window: float = np.inf

    @property
    def now(self) -> dict[str, np.ndarray]:
        """The quantiles of the last year, for the methods that can forecast it."""
        return {name: one.quantiles[-1] for name, one in self.found.items() if np.isfinite(one.quantiles[-1, 0])}

    def within_window(self) -> "Trial":
        """The trial without its earliest years, which were hindcast only to score the methods for the years after."""
        keep = self.at >= self.at[-1] - self.window
        found = {name: replace(one, quantiles=one.quantiles[keep]) for name, one in self.found.items()}
        return replace(self, at=self.at[keep], floors=self.floors[keep], found=found)


def try_methods(methods: Mapping[str, Method], record: AnnualRecord, settings: Forecasts) -> Trial:
    """Run the methods on the last `hindcast_years` calendar years and a few before them, and on the year to come.

    If a series has never had a year with no fish, no quantile of its forecast is under half a fish.
    """
    last, tail = len(record.years) - 1, (1 - settings.level / 100) / 2
    known = np.flatnonzero(np.isfinite(record.value[:last]))
    at = np.append(known[known >= last - settings.hindcast_years - MIN_HINDCASTS], last)
    probabilities = np.array([0.5, tail, 1 - tail, *_GRID])
    floors = np.fmin.accumulate(np.append(1, record.value))[at] / 2
    found = {
        name: replace(one, quantiles=np.maximum(one.quantiles, floors[:, None]).round(9))
        for name, method in methods.items()
        if (one := method(record, at, probabilities, settings))
    }
    return Trial(record, at, probabilities, floors, found, settings.hindcast_years)


def losses(quantiles: np.ndarray, actual: np.ndarray) -> np.ndarray:
    """The continuous ranked probability score, CRPS (Gneiting and Raftery 2007), of each year; lower is better.

    `quantiles` has the shape (..., years, quantiles), with rows as in a `Trial`, and `actual` has a value for each
    year. The score is twice the quantile loss, integrated over the probabilities. It is a proper score, so a forecast
    does best by giving the true distribution. It is on ln(1 + fish), so that the years of a large run do not outweigh
    those of a small one.
    """
    errors = np.log1p(actual)[:, None] - np.log1p(quantiles[..., 3:])
    return 2 * (errors * (_GRID - (errors < 0))) @ _WIDTHS


def score(trial: Trial) -> dict[str, Score]:
    """Score methods on the years that they share, since some years are far easier than others.

    Methods with the fewest hindcasts are left out until enough years are shared. In `crps`, recent years count for
    more.
    """
    past = {name: one.quantiles[:-1] for name, one in trial.found.items()}
    tried = {name: np.isfinite(values[:, 0]) for name, values in past.items() if name in ("mean", *trial.now)}
    while (shared := np.all(list(tried.values()), axis=0)).sum() < MIN_HINDCASTS:
        if len(tried) == 1:
            return {}
        del tried[min((name for name in tried if name != "mean"), key=lambda name: tried[name].sum())]
    at = trial.at[:-1][shared]
    truth, weights = trial.record.value[at], MEMORY ** (at[-1] - at)
    rows = np.array([past[name][shared] for name in tried])
    forecast, lower, upper = np.moveaxis(rows[..., :3], 2, 0)
    error = np.abs(forecast - truth)
    plain = error[list(tried).index("mean")]
    columns = (
        error.mean(axis=1),
        (forecast - truth).mean(axis=1),
        ((lower <= truth) & (truth <= upper)).mean(axis=1),
        1 - error.mean(axis=1) / (plain.mean() or np.nan),
        (error < plain).sum(axis=1),
        (losses(rows, truth) @ weights / weights.sum()).round(12),
    )
    results = zip(tried, *(column.tolist() for column in columns), strict=True)
    return {name: Score(len(truth), *values) for name, *values in results}
