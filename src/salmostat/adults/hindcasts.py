"""Try each forecast method on past years, knowing only what was known then, and choose between them."""

from dataclasses import dataclass

import numpy as np

from salmostat.adults.forecast_methods import MIN_HINDCASTS, AnnualRecord, Method
from salmostat.schema.config.adults import Forecasts

_SHORTFALL = 0.15  # intervals are too narrow when their coverage is this far under their level


@dataclass(frozen=True)
class Score:
    """How a method did. `skill` is the share of the recent mean's error that it avoided."""

    n: int
    mae: float
    bias: float
    coverage: float
    skill: float
    years_closer: int

    def too_narrow(self, level: float) -> bool:
        """Whether prediction intervals at this level, in percent, held clearly fewer years than they should have."""
        return self.coverage < level / 100 - _SHORTFALL


def interval(settings: Forecasts) -> np.ndarray:
    """The probabilities of a forecast, its lower limit and its upper limit."""
    tail = (1 - settings.level / 100) / 2
    return np.array([0.5, tail, 1 - tail])


def hindcast(method: Method, record: AnnualRecord, settings: Forecasts) -> np.ndarray:
    """Forecast, lower and upper limit for each year of the record; NaN where the method was not or could not be run."""
    result = np.full((len(record.years), 3), np.nan)
    probabilities = interval(settings)
    for at in np.flatnonzero(np.isfinite(record.value))[-settings.hindcast_years :]:
        if prediction := method(record.until(at), probabilities, settings):
            result[at] = prediction.quantiles
    return result


def score(hindcasts: dict[str, np.ndarray], actual: np.ndarray) -> dict[str, Score]:
    """Score methods on the years that they share, since some years are far easier than others.

    Methods with the fewest hindcasts are left out until enough years are shared.
    """
    tried = {name: np.isfinite(values[:, 0]) for name, values in hindcasts.items()}
    while (shared := np.all(list(tried.values()), axis=0)).sum() < MIN_HINDCASTS:
        if len(tried) == 1:
            return {}
        del tried[min((name for name in tried if name != "mean"), key=lambda name: tried[name].sum())]
    truth = actual[shared]
    plain = np.abs(hindcasts["mean"][shared, 0] - truth)
    scores = {}
    for name in tried:
        forecast, lower, upper = hindcasts[name][shared].T
        error = np.abs(forecast - truth)
        scores[name] = Score(
            n=len(truth),
            mae=float(error.mean()),
            bias=float((forecast - truth).mean()),
            coverage=float(((lower <= truth) & (truth <= upper)).mean()),
            skill=float(1 - error.mean() / plain.mean()) if plain.any() else np.nan,
            years_closer=int((error < plain).sum()),
        )
    return scores


def recommend(scores: dict[str, Score], available: list[str]) -> tuple[str, str]:
    """Of the methods that can forecast now, the one with the least error, and the verdict on it."""
    rivals = [name for name in available if name in scores and name != "mean"]
    if not rivals:
        return "mean", "untested" if len(available) > 1 else "only_mean"
    best = min(["mean", *rivals], key=lambda name: scores[name].mae)
    return best, "none_beats_mean" if best == "mean" else "beats_mean"
