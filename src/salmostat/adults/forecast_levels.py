"""Forecasts that carry the latest level forward, and so follow a run that drifts or collapses.

They are the naive, drift and simple exponential smoothing methods (Hyndman and Athanasopoulos 2021), on ln(1 + fish).
By our own rule, each takes its interval from its past errors, of which the recent ones count for more. The arguments
are those of a `forecast_record.Method`.
"""

import math

import numpy as np

from salmostat.adults.forecast_record import AnnualRecord, Forecast, as_fish, student
from salmostat.schema.config.adults import Forecasts

MEMORY = 0.85  # the weight of an error, against that of the one after it
_GAIN = 0.5  # how far a smoothed level moves towards each new year
_MIN_ERRORS = 3


def latest(record: AnnualRecord, at: np.ndarray, probabilities: np.ndarray, settings: Forecasts) -> Forecast:
    """The naive forecast: the latest year's fish."""
    return _forecast(np.log1p(record.value), 0, at, probabilities, "the latest year's fish", gain=1)


def smoothed(record: AnnualRecord, at: np.ndarray, probabilities: np.ndarray, settings: Forecasts) -> Forecast:
    """Simple exponential smoothing, with a smoothing parameter of 0.5."""
    return _forecast(np.log1p(record.value), 0, at, probabilities, "past years, each with half the weight of the next")


def trend(record: AnnualRecord, at: np.ndarray, probabilities: np.ndarray, settings: Forecasts) -> Forecast:
    """The drift forecast, with the recent drift shrunk towards zero by our own rule."""
    model = "the latest year's fish, changed at the recent rate as far as that is clear"
    return _forecast(np.log1p(record.value), 0, at, probabilities, model, gain=1, drifts=True)


def smoothed_ratio(record: AnnualRecord, at: np.ndarray, probabilities: np.ndarray, settings: Forecasts) -> Forecast:
    """Grilse times the exponentially smoothed ratio of older fish to the grilse of the year before (our own method)."""
    grilse = np.log1p(record.grilse)
    model = "grilse ÷ past ratios, each with half the weight of the next"
    return _forecast(np.log1p(record.value) - grilse, grilse[at, None], at, probabilities, model)


def _forecast(
    values: np.ndarray,
    offset: np.ndarray | float,
    at: np.ndarray,
    probabilities: np.ndarray,
    model: str,
    gain: float = _GAIN,
    drifts: bool = False,
) -> Forecast:
    rows = _track(values.tolist(), gain, drifts)
    centre, scale, df = np.array([rows[year] for year in at.tolist()]).T
    quantiles = as_fish(offset + student(centre, scale, df, probabilities))
    return Forecast(quantiles, int(np.isfinite(values[: at[-1]]).sum()), model)


def _track(values: list[float], gain: float, drifts: bool) -> list[tuple[float, float, float]]:
    """For each year, the centre, scale and degrees of freedom of its forecast from the years before.

    The error grows with the years since the last value, and so does the weight of the value that ends the gap.
    """
    rows = [(math.nan, math.nan, 1.0)] * len(values)
    level, last, errors = math.nan, 0, 0
    drift = weight = weight_squares = error_squares = steps = step_squares = 0.0
    for year, value in enumerate(values):
        ahead = year - last
        centre, growth = level + drift * ahead, 1 + (ahead - 1) * gain**2
        if errors >= _MIN_ERRORS:
            rows[year] = centre, math.sqrt(growth * error_squares / weight), weight**2 / weight_squares
        if math.isnan(value):
            continue
        if math.isnan(level):
            level, last = value, year
            continue
        errors += 1
        weight, weight_squares = MEMORY * weight + 1, MEMORY**2 * weight_squares + 1
        error_squares = MEMORY * error_squares + (value - centre) ** 2 / growth
        if drifts:
            step = (value - level) / ahead
            steps, step_squares = MEMORY * steps + step, MEMORY * step_squares + step**2
            drift = _shrunk_mean(steps / weight, step_squares / weight, weight**2 / weight_squares)
        level, last = value - (1 - gain) ** ahead * (value - centre), year
    return rows


def _shrunk_mean(mean: float, mean_square: float, n: float) -> float:
    """A mean, shrunk towards zero. It reaches zero when its standard error is as large as itself."""
    if n <= 1 or mean == 0:
        return 0
    return mean * max(0, 1 - (mean_square - mean**2) / (n - 1) / mean**2)
