"""Ways to forecast a year of a series from the years before it. Each does all the years of a hindcast at once.

Every method takes an `AnnualRecord`, the positions `at` of the years to forecast, and the `probabilities` of the
quantiles wanted. Its `Forecast` has quantiles of shape (positions, probabilities).
"""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from salmostat.adults import forecast_levels as levels
from salmostat.adults.forecast_record import MIN_HINDCASTS, MIN_RECENT, AnnualRecord, Forecast, Method, as_fish, student
from salmostat.adults.regression import Regression, regress, stepwise
from salmostat.models.least_squares import least_squares
from salmostat.schema.config.adults import Forecasts


def recent_mean(record: AnnualRecord, at: np.ndarray, probabilities: np.ndarray, settings: Forecasts) -> Forecast:
    """The mean of the last few calendar years, with our own Student's t prediction interval on ln(1 + fish)."""
    used, n = _recent(record, record.value, at, settings)
    centre = np.log1p(_moments(record.value, used)[0])
    scale = _moments(np.log1p(record.value), used)[1] * np.sqrt(1 + 1 / n.clip(1))
    return Forecast(as_fish(student(centre, scale, n - 1, probabilities)), n[-1], _mean_of(record.years[used[-1]]))


def normal(record: AnnualRecord, at: np.ndarray, probabilities: np.ndarray, settings: Forecasts) -> Forecast:
    """A normal curve with the mean and standard deviation of the last few calendar years (Chaput et al. 1999)."""
    used, n = _recent(record, record.value, at, settings)
    mean, sd = _moments(record.value, used)
    quantiles = mean[:, None] + sd[:, None] * ndtri(probabilities)
    return Forecast(quantiles.clip(0), n[-1], f"normal curve about the {_mean_of(record.years[used[-1]])}")


def _recent(
    record: AnnualRecord, values: np.ndarray, at: np.ndarray, settings: Forecasts
) -> tuple[np.ndarray, np.ndarray]:
    """The recent years with a value before each position, and how many; none if they or the record are too few."""
    known = np.isfinite(values)
    used = record.before(at, settings.recent_years) & known
    enough = (used.sum(axis=1) >= MIN_RECENT) & ((record.before(at) & known).sum(axis=1) >= settings.recent_years)
    used &= enough[:, None]
    return used, used.sum(axis=1)


def _moments(values: np.ndarray, used: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean and standard deviation of the values that each row marks; NaN with fewer than two."""
    n = np.where(used.sum(axis=1) > 1, used.sum(axis=1), np.nan)
    mean = np.where(used, values, 0).sum(axis=1) / n
    return mean, np.sqrt(np.where(used, (values - mean[:, None]) ** 2, 0).sum(axis=1) / (n - 1))


def _range(values: np.ndarray, used: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    marked = np.where(used, values, np.nan)
    return np.fmin.reduce(marked, axis=1), np.fmax.reduce(marked, axis=1)


def _mean_of(years: np.ndarray) -> str:
    return f"mean of {len(years)} years from {years[0]} to {years[-1]}" if len(years) else ""


def ratio_method(record: AnnualRecord, at: np.ndarray, probabilities: np.ndarray, settings: Forecasts) -> Forecast:
    """Grilse divided by a ratio that is uniform over its range in the last few calendar years (Chaput et al. 1999).

    That range misses the next ratio about half the time. So each side is widened to take in the method's own errors in
    past years, once there are enough of them.
    """
    used, n = _recent(record, record.ratios, np.arange(len(record.years)), settings)
    low, high = _range(record.ratios, used)
    published = record.grilse[at, None] / (high[at, None] - probabilities * (high - low)[at, None])
    centre = np.log1p(2 * record.grilse / (low + high))
    errors = np.log1p(record.value) - centre
    tried = record.before(at, settings.hindcast_years) & np.isfinite(errors)
    count = tried.sum(axis=1)
    ordered = np.sort(np.where(tried, errors, np.nan), axis=1)
    spread = _percentiles(ordered, count, probabilities) - _percentiles(ordered, count, np.array([0.5]))
    wide = as_fish(centre[at, None] + spread)
    widened = (count[:, None] >= MIN_HINDCASTS) & ((wide - published) * (probabilities - 0.5) > 0)
    model = f"grilse ÷ a ratio between {low[at[-1]]:.3g} and {high[at[-1]]:.3g}"
    if count[-1] >= MIN_HINDCASTS:
        model += f", with the errors of {count[-1]} past years"
    return Forecast(np.where(widened, wide, published), n[at[-1]], model, published=published)


def _percentiles(ordered: np.ndarray, count: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
    """Quantiles of the first `count` values of each sorted row, at Weibull's plotting positions."""
    place = np.minimum(probabilities * (count[:, None] + 1) - 1, count[:, None] - 1).clip(0)
    rows = np.arange(len(ordered))[:, None]
    below, above = ordered[rows, np.floor(place).astype(int)], ordered[rows, np.ceil(place).astype(int)]
    return below + place % 1 * (above - below)


def sibling_fit(record: AnnualRecord, settings: Forecasts) -> Regression | None:
    """Least squares of multi-sea-winter fish on the grilse of the year before (Scarnecchia, Ísaksson and White)."""
    paired = record.paired
    if paired.sum() < settings.min_years:
        return None
    return regress(record.value[paired], {"grilse": record.grilse[paired]})


def regression(record: AnnualRecord, at: np.ndarray, probabilities: np.ndarray, settings: Forecasts) -> Forecast | None:
    """Least squares on grilse (Scarnecchia, Ísaksson and White)."""
    quantiles = _predictions(record, [record.grilse], at, probabilities, settings)[0]
    fit = sibling_fit(record.until(at[-1]), settings)
    return Forecast(quantiles.clip(0), len(fit.response), equation(fit), fit) if fit else None


def log_regression(
    record: AnnualRecord, at: np.ndarray, probabilities: np.ndarray, settings: Forecasts
) -> Forecast | None:
    """The sibling regression on ln(1 + fish), our own variant, which can use years without fish."""
    logged = AnnualRecord(record.years, np.log1p(record.value), np.log1p(record.grilse))
    found = regression(logged, at, probabilities, settings)
    if found is None or found.fit is None:
        return None
    model = f"ln(1 + fish) = {equation(found.fit, 'ln(1 + grilse)')}"
    return replace(found, quantiles=as_fish(found.quantiles), model=model)


def lagged_regression(record: AnnualRecord, at: np.ndarray, probabilities: np.ndarray, settings: Forecasts) -> Forecast:
    """Our own log regression with last year's multi-sea-winter fish added, in which recent errors count for more."""
    logged = AnnualRecord(record.years, np.log1p(record.value), np.log1p(record.grilse))
    terms = [logged.grilse, np.append(np.nan, logged.value[:-1])]
    quantiles, n, coefficients = _predictions(logged, terms, at, probabilities, settings, levels.MEMORY)
    model = _right_side(coefficients, ["ln(1 + grilse)", "ln(1 + last year's fish)"])
    return Forecast(as_fish(quantiles), n, f"ln(1 + fish) = {model}")


def _predictions(
    record: AnnualRecord,
    terms: list[np.ndarray],
    at: np.ndarray,
    probabilities: np.ndarray,
    settings: Forecasts,
    memory: float = 1,
) -> tuple[np.ndarray, int, np.ndarray]:
    """Quantiles from a regression fitted afresh before each position; and the last one's years and coefficients.

    In the variance, each residual has `memory` times the weight of the next.
    """
    matrix = np.column_stack([np.ones(len(record.years)), *terms])
    used = record.before(at) & np.isfinite(matrix).all(axis=1) & np.isfinite(record.value)
    n, k = used.sum(axis=1), matrix.shape[1]
    low, high = _range(record.value, used)
    usable = (n >= settings.min_years) & (high > low)
    quantiles = np.full((len(at), len(probabilities)), np.nan)
    if not usable.any():
        return quantiles, n[-1], np.full(k, np.nan)
    used, count, now = used[usable], n[usable], matrix[at[usable]]
    fit = least_squares(np.where(used[..., None], matrix, 0), np.where(used, record.value, 0))
    weights = used * memory ** (count[:, None] - used.cumsum(axis=1))
    variance = (weights * fit.residuals**2).sum(axis=1) / weights.sum(axis=1) * count / (count - k)
    scale = np.sqrt(variance * (1 + np.einsum("ri,rij,rj->r", now, fit.unscaled, now)))
    df = np.minimum(count - k, weights.sum(axis=1) ** 2 / (weights**2).sum(axis=1))
    quantiles[usable] = student((now * fit.coefficients).sum(axis=1), scale, df, probabilities)
    return quantiles, n[-1], fit.coefficients[-1]


def temperature_fit(record: AnnualRecord, names: list[str], settings: Forecasts) -> Regression | None:
    """The sibling regression with sea temperatures added stepwise (Scarnecchia, Ísaksson and White).

    If none of the named temperatures enters, the result is the plain regression on all pairs of years.
    """
    terms = {"grilse": record.grilse} | {name: record.temperatures[name] for name in names}
    complete = np.isfinite([record.value, *terms.values()]).all(axis=0)
    if not names or complete.sum() < settings.min_years:
        return None
    fit = stepwise(record.value[complete], _rows(terms, complete), ["grilse"], settings.entry_p)
    return fit if fit and len(fit.terms) > 1 else sibling_fit(record, settings)


def _with_temperature(record: AnnualRecord, settings: Forecasts) -> Regression | None:
    return temperature_fit(record, list(_known_temperatures(record)), settings)


def _from_temperature(record: AnnualRecord, settings: Forecasts) -> Regression | None:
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
    return stepwise(value, terms, first, settings.entry_p)


def _year_by_year(fitted: Callable[[AnnualRecord, Forecasts], Regression | None]) -> Method:
    """The method of a regression whose temperatures are chosen afresh for each year."""

    def method(record: AnnualRecord, at: np.ndarray, probabilities: np.ndarray, settings: Forecasts) -> Forecast | None:
        if not record.temperatures:
            return None
        quantiles = np.full((len(at), len(probabilities)), np.nan)
        for row, year in enumerate(at):
            past = record.until(year)
            if fit := fitted(past, settings):
                quantiles[row] = fit.predict(_known_temperatures(past) | {"grilse": past.grilse[-1]}, probabilities)
        return Forecast(quantiles.clip(0), *((len(fit.response), equation(fit), fit) if fit else (0, "", None)))

    return method


def kernel(record: AnnualRecord, at: np.ndarray, probabilities: np.ndarray, settings: Forecasts) -> Forecast:
    """The distribution of older fish given this year's grilse, from a Gaussian product kernel on ln(1 + fish).

    This is our own version of the probability-density forecast of Chaput et al. (1999), with the bandwidths of Scott
    (1992).
    """
    x, y, used = np.log1p(record.grilse), np.log1p(record.value), record.before(at) & record.paired
    n, (left, right), (low, high) = used.sum(axis=1), _range(x, used), _range(y, used)
    x_bandwidth, y_bandwidth = (_moments(values, used)[1] * n.clip(1) ** (-1 / 6) for values in (x, y))
    quantiles = np.full((len(at), len(probabilities)), np.nan)
    steps, wanted = np.linspace(0, 1, 80), ndtri(probabilities)
    for row in np.flatnonzero((n >= settings.min_years) & np.isfinite(x[at]) & (right > left) & (high > low)):
        log_weights = -0.5 * ((x[used[row]] - x[at[row]]) / x_bandwidth[row]) ** 2
        weights = np.exp(log_weights - log_weights.max())
        grid = low[row] - 3.5 * y_bandwidth[row] + steps * (high[row] - low[row] + 7 * y_bandwidth[row])
        cumulative = ndtr((grid[:, None] - y[used[row]]) / y_bandwidth[row]) @ weights / weights.sum()
        quantiles[row] = np.interp(wanted, ndtri(cumulative.clip(1e-12, 1 - 1e-12)), grid)
    return Forecast(as_fish(quantiles), n[-1], "past years, weighted by how like this year's their grilse were")


_OWN_PAST: dict[str, Method] = {
    "mean": recent_mean,
    "latest": levels.latest,
    "smoothed": levels.smoothed,
    "trend": levels.trend,
}
# Simplest first, because a tie goes to the earlier method.
METHODS: dict[str, dict[str, Method]] = {
    "msw": _OWN_PAST
    | {
        "ratio": ratio_method,
        "smoothed_ratio": levels.smoothed_ratio,
        "regression": regression,
        "log_regression": log_regression,
        "lagged_regression": lagged_regression,
        "temperature": _year_by_year(_with_temperature),
        "kernel": kernel,
    },
    "grilse": _OWN_PAST | {"temperature": _year_by_year(_from_temperature)},
}


def equation(fit: Regression, grilse: str = "grilse") -> str:
    """The right-hand side of a fit, as text."""
    return _right_side(fit.coefficients, [grilse if term == "grilse" else term for term in fit.terms])


def _right_side(coefficients: np.ndarray, terms: list[str]) -> str:
    text = _figure(coefficients[0])
    for term, value in zip(terms, coefficients[1:], strict=True):
        text += f" {'−' if value < 0 else '+'} {_figure(abs(value))} × {term}"
    return text


def _figure(value: float) -> str:
    return (f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}").replace("-", "−")


def _known_temperatures(record: AnnualRecord) -> dict[str, float]:
    return {name: values[-1] for name, values in record.temperatures.items() if np.isfinite(values[-1])}


def _rows(terms: Mapping[str, np.ndarray], rows: np.ndarray | np.bool_) -> dict[str, np.ndarray]:
    return {name: values[rows] for name, values in terms.items()}
