"""Ways to forecast one year of a series from the years before it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr, stdtrit

from salmostat.adults.regression import Regression, regress, stepwise
from salmostat.schema.config.adults import Forecasts

MIN_HINDCASTS = 5


@dataclass(frozen=True)
class AnnualRecord:
    """A run of years that ends with the one to forecast. What is missing or excluded is NaN.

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
    """Quantiles of the last year of a record, none below zero. The median is the forecast.

    Where they had to be widened, `published` holds those of the method as its authors gave it.
    """

    quantiles: np.ndarray
    n: int
    model: str
    fit: Regression | None = None
    published: np.ndarray | None = None


Method = Callable[[AnnualRecord, np.ndarray, Forecasts], Forecast | None]


def recent_mean(record: AnnualRecord, probabilities: np.ndarray, settings: Forecasts) -> Forecast | None:
    """The mean of the last few years with data, with Student's interval for one more like them."""
    n = settings.recent_years
    used = np.flatnonzero(np.isfinite(record.value))[-n:]
    if len(used) < n:
        return None
    values = record.value[used]
    quantiles = values.mean() + values.std(ddof=1) * np.sqrt(1 + 1 / n) * stdtrit(n - 1, probabilities)
    first, last = record.years[used[[0, -1]]]
    return Forecast(quantiles.clip(0), n, f"mean of {n} years from {first} to {last}")


def ratio_method(record: AnnualRecord, probabilities: np.ndarray, settings: Forecasts) -> Forecast | None:
    """Grilse divided by a ratio that is uniform over the range of its last few values.

    That range misses the next ratio about half the time. So each side is widened to take in the method's own errors in
    past years, once there are enough of them.
    """
    n, known = settings.recent_years, np.flatnonzero(np.isfinite(record.ratios))
    if len(known) < n or np.isnan(record.grilse[-1]):
        return None
    windows = sliding_window_view(record.ratios[known], n)
    lows, highs = windows.min(axis=1), windows.max(axis=1)
    middles = (lows + highs) / 2
    quantiles = record.grilse[-1] / (highs[-1] - probabilities * (highs[-1] - lows[-1]))
    model = f"grilse ÷ a ratio between {lows[-1]:.3g} and {highs[-1]:.3g}"

    tried = np.flatnonzero(record.paired)
    tried = tried[tried > known[n - 1]][-settings.hindcast_years :]
    if len(tried) < MIN_HINDCASTS:
        return Forecast(quantiles, n, model)
    forecasts = record.grilse[tried] / middles[np.searchsorted(known, tried) - n]
    errors = np.log1p(record.value[tried]) - np.log1p(forecasts)
    spread = np.quantile(errors - np.median(errors), probabilities, method="weibull")
    wide = np.expm1(np.log1p(record.grilse[-1] / middles[-1]) + spread).clip(0)
    wide = np.where((wide - quantiles) * (probabilities - 0.5) > 0, wide, quantiles)
    return Forecast(wide, n, f"{model}, with the errors of {len(tried)} past years", published=quantiles)


def sibling_fit(record: AnnualRecord, settings: Forecasts) -> Regression | None:
    """Least squares of multi-sea-winter fish on the grilse of the year before."""
    paired = record.paired
    if paired.sum() < settings.min_years:
        return None
    return regress(record.value[paired], {"grilse": record.grilse[paired]})


def regression(record: AnnualRecord, probabilities: np.ndarray, settings: Forecasts) -> Forecast | None:
    return _from_fit(sibling_fit(record, settings), {"grilse": record.grilse[-1]}, probabilities)


def log_regression(record: AnnualRecord, probabilities: np.ndarray, settings: Forecasts) -> Forecast | None:
    """The regression on ln(1 + fish), so that years without fish stay in."""
    logged = AnnualRecord(record.years, np.log1p(record.value), np.log1p(record.grilse))
    fit = sibling_fit(logged, settings)
    if fit is None or np.isnan(logged.grilse[-1]):
        return None
    quantiles = np.expm1(fit.predict({"grilse": logged.grilse[-1]}, probabilities).clip(0, 50))
    return Forecast(quantiles, len(fit.response), f"ln(1 + fish) = {equation(fit, 'ln(1 + grilse)')}", fit)


def temperature_fit(record: AnnualRecord, names: list[str], settings: Forecasts) -> Regression | None:
    """Grilse first, then the named sea temperatures stepwise. If none enters, the plain regression on all pairs."""
    terms = {"grilse": record.grilse} | {name: record.temperatures[name] for name in names}
    complete = np.isfinite([record.value, *terms.values()]).all(axis=0)
    if not names or complete.sum() < settings.min_years:
        return None
    fit = stepwise(record.value[complete], _rows(terms, complete), ["grilse"], settings.entry_p)
    return fit if fit and len(fit.terms) > 1 else sibling_fit(record, settings)


def with_temperature(record: AnnualRecord, probabilities: np.ndarray, settings: Forecasts) -> Forecast | None:
    known = _known_temperatures(record)
    return _from_fit(
        temperature_fit(record, list(known), settings), known | {"grilse": record.grilse[-1]}, probabilities
    )


def from_temperature(record: AnnualRecord, probabilities: np.ndarray, settings: Forecasts) -> Forecast | None:
    """Grilse from the sea temperature that fits best, and from the other too if it enters."""
    known = _known_temperatures(record)
    terms = {name: record.temperatures[name] for name in known}
    complete = np.isfinite([record.value, *terms.values()]).all(axis=0)
    if complete.sum() < settings.min_years:
        return None
    value, terms = record.value[complete], _rows(terms, complete)
    single = [fit for name in terms if (fit := regress(value, {name: terms[name]}))]
    if not single:
        return None
    first = min(single, key=lambda fit: fit.rss).terms
    return _from_fit(stepwise(value, terms, first, settings.entry_p), known, probabilities)


def kernel(record: AnnualRecord, probabilities: np.ndarray, settings: Forecasts) -> Forecast | None:
    """The distribution given this year's grilse, from a Gaussian product kernel on ln(1 + fish) with Scott's widths."""
    paired = record.paired
    n = int(paired.sum())
    x, y, now = np.log1p(record.grilse[paired]), np.log1p(record.value[paired]), np.log1p(record.grilse[-1])
    if n < settings.min_years or np.isnan(now) or np.ptp(x) == 0 or np.ptp(y) == 0:
        return None
    across, up = x.std(ddof=1) * n ** (-1 / 6), y.std(ddof=1) * n ** (-1 / 6)
    closeness = -0.5 * ((x - now) / across) ** 2
    weights = np.exp(closeness - closeness.max())
    grid = np.linspace(y.min() - 5 * up, y.max() + 5 * up, 300)
    cumulative = ndtr((grid[:, None] - y) / up) @ weights / weights.sum()
    quantiles = np.expm1(np.interp(probabilities, cumulative, grid).clip(0))
    return Forecast(quantiles, n, "past years, weighted by how like this year's their grilse were")


# Simplest first, because a tie goes to the earlier method.
METHODS: dict[str, dict[str, Method]] = {
    "msw": {
        "mean": recent_mean,
        "ratio": ratio_method,
        "regression": regression,
        "log_regression": log_regression,
        "temperature": with_temperature,
        "kernel": kernel,
    },
    "grilse": {"mean": recent_mean, "temperature": from_temperature},
}


def equation(fit: Regression, grilse: str = "grilse") -> str:
    """The right-hand side of a fit, as text."""
    text = _figure(fit.coefficients[0])
    for term, value in zip(fit.terms, fit.coefficients[1:], strict=True):
        text += f" {'−' if value < 0 else '+'} {_figure(abs(value))} × {grilse if term == 'grilse' else term}"
    return text


def _figure(value: float) -> str:
    return (f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}").replace("-", "−")


def _from_fit(fit: Regression | None, values: Mapping[str, float], probabilities: np.ndarray) -> Forecast | None:
    if fit is None or any(np.isnan(values[term]) for term in fit.terms):
        return None
    return Forecast(fit.predict(values, probabilities).clip(0), len(fit.response), equation(fit), fit)


def _known_temperatures(record: AnnualRecord) -> dict[str, float]:
    return {name: values[-1] for name, values in record.temperatures.items() if np.isfinite(values[-1])}


def _rows(terms: Mapping[str, np.ndarray], rows: np.ndarray | np.bool_) -> dict[str, np.ndarray]:
    return {name: values[rows] for name, values in terms.items()}
