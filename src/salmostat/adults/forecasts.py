"""Next year's adults in every river: each method's forecast, its record, and the one to use."""

from collections import defaultdict
from dataclasses import astuple, fields, replace

import numpy as np
import pandas as pd

from salmostat.adults import temperatures as sea
from salmostat.adults.forecast_methods import METHODS, AnnualRecord, equation, sibling_fit, temperature_fit
from salmostat.adults.hindcasts import Score, hindcast, interval, recommend, score
from salmostat.adults.labels import ALL, Tables, by_river, is_grilse, place
from salmostat.adults.regression import Regression, durbin_watson, misfit, residual_checks
from salmostat.core import wording
from salmostat.core.problems import Problems
from salmostat.schema.config.adults import Adults, Forecasts

_KEYS = ["river", "name", "measure"]
_CHECKS = ["r_squared", "durbin_watson", "p_autocorrelation", "p_variance", "p_linearity", "p_normality", "misfit"]
COLUMNS = {
    "sibling_pairs": [*_KEYS, "year", "grilse", "msw", "ratio"],
    "sibling_models": [*_KEYS, "n", "intercept", "slope", "p_value", *_CHECKS, "stepwise_model", "stepwise_r_squared"],
    "forecasts": [
        *_KEYS,
        *("target", "year", "method", "forecast", "lower", "upper", "recommended", "verdict", "extrapolated"),
        *("n", "model", *_CHECKS),
    ],
    "hindcasts": [*_KEYS, "target", "year", "method", "forecast", "lower", "upper", "actual"],
    "forecast_skill": [*_KEYS, "target", "method", *(field.name for field in fields(Score)), "too_narrow"],
    "forecast_draws": [*_KEYS, "target", "choice", "draws"],
}
# Equally likely values of a forecast, for harvest advice to draw from.
_SLICES = (np.arange(1000) + 0.5) / 1000

Rows = defaultdict[str, list[tuple]]


def forecast_rivers(tables: Tables, adults: Adults, settings: Forecasts, problems: Problems) -> dict[str, pd.DataFrame]:
    """The tables in `COLUMNS`, for the catches and returns in `adult_series`, with any `sea_temperatures`."""
    series, temperatures = tables["adult_series"], tables.get("sea_temperatures")
    series = series[series["measure"].isin(["catch", "returns"])]
    regions = series.groupby("river")["region"].first().fillna("").to_dict()
    warmth = {} if temperatures is None else sea.for_rivers(temperatures, regions, problems)
    exclude = by_river(settings.exclude, "forecasts.exclude", regions, problems)
    rows: Rows = defaultdict(list)
    for key, group in series.groupby(_KEYS):
        river, name, measure = key
        subject = f"The {measure} series of {place(river, name)}"
        grilse = [size for size in group["size"].unique() if is_grilse(size, adults)]
        if not grilse:
            problems.add(
                "warning",
                f"{subject} has no size group that is known to be grilse.",
                "All its fish were taken as multi-sea-winter. If some are grilse, say so in `adults.sea_ages`.",
            )
        records = make_records(group, grilse, [*exclude.get(river, []), *exclude.get(ALL, [])], warmth.get(river))
        _add_sibling_model(rows, key, records["msw"], settings)
        methods = {target: _add_forecasts(rows, key, target, record, settings) for target, record in records.items()}
        _explain_gaps(subject, records["msw"], methods["msw"], settings, problems)
    result = {name: pd.DataFrame(rows[name], columns=columns) for name, columns in COLUMNS.items()}
    return result | {name: result[name].astype({"misfit": "str"}) for name in ("sibling_models", "forecasts")}


def make_records(
    series: pd.DataFrame, grilse_sizes: list[str], exclude: list[int], temperatures: pd.DataFrame | None
) -> dict[str, AnnualRecord]:
    """One series (year, size, value) as the records from which to forecast its multi-sea-winter fish and grilse."""
    years = np.arange(series["year"].min(), series["year"].max() + 2)
    sizes = series.pivot(index="year", columns="size", values="value").drop(index=exclude, errors="ignore")
    sizes = sizes.reindex(years).astype(float)
    # A year that lacks one of the size groups has no total.
    grilse = sizes[grilse_sizes].sum(axis=1, skipna=False, min_count=1)
    msw = sizes.drop(columns=grilse_sizes).sum(axis=1, skipna=False, min_count=1)
    ahead, same = {}, {}
    if temperatures is not None:
        ahead = {name: values.reindex(years - 1).to_numpy() for name, values in temperatures.items()}
        same = {name: temperatures[name].reindex(years).to_numpy() for name in ("T1", "T3")}
    return {
        "msw": AnnualRecord(years, msw.to_numpy(), grilse.shift(1).to_numpy(), ahead),
        "grilse": AnnualRecord(years, grilse.to_numpy(), np.full(len(years), np.nan), same),
    }


def _add_sibling_model(rows: Rows, key: tuple, record: AnnualRecord, settings: Forecasts) -> None:
    pairs = (values[record.paired] for values in (record.years, record.grilse, record.value, record.ratios))
    rows["sibling_pairs"] += [(*key, *pair) for pair in zip(*pairs, strict=True)]
    if fit := sibling_fit(record, settings):
        measured = [name for name, values in record.temperatures.items() if np.isfinite(values).any()]
        full = temperature_fit(record, measured, settings)
        extended = (equation(full), full.r_squared) if full else (None, np.nan)
        summary = (len(fit.response), *fit.coefficients, fit.p_value("grilse"), *_checks(fit))
        rows["sibling_models"].append((*key, *summary, *extended))


def _add_forecasts(rows: Rows, key: tuple, target: str, record: AnnualRecord, settings: Forecasts) -> list[str]:
    """Add one target's forecasts and hindcasts, and return the methods that gave a forecast."""
    # Hindcasts may use only the temperatures that the real forecast has: T2 is not complete until its April.
    if known := {name: values for name, values in record.temperatures.items() if np.isfinite(values[-1])}:
        record = replace(record, temperatures=known)
    methods = METHODS[target]
    past = {name: hindcast(method, record, settings) for name, method in methods.items()}
    for name, values in past.items():
        for at in np.flatnonzero(np.isfinite(values[:, 0])):
            rows["hindcasts"].append((*key, target, record.years[at], name, *values[at], record.value[at]))
    scores = score(past, record.value)
    rows["forecast_skill"] += [
        (*key, target, name, *astuple(result), result.too_narrow(settings.level)) for name, result in scores.items()
    ]

    probabilities = np.append(interval(settings), _SLICES) if key[2] == "returns" else interval(settings)
    now = {name: found for name, method in methods.items() if (found := method(record, probabilities, settings))}
    if "mean" not in now:  # nothing to judge the others against
        return []
    best, verdict = recommend(scores, list(now))
    seen = record.grilse[record.paired]
    outside = bool(len(seen) and (record.grilse[-1] < seen.min() or record.grilse[-1] > seen.max()))
    for name, found in now.items():
        standing = (name == best, verdict, outside and name != "mean")
        model = (found.n, found.model, *_checks(found.fit))
        rows["forecasts"].append((*key, target, record.years[-1], name, *found.quantiles[:3], *standing, *model))
    if key[2] == "returns":
        draws = {name: found.quantiles if found.published is None else found.published for name, found in now.items()}
        draws["recommended"] = now[best].quantiles
        rows["forecast_draws"] += [(*key, target, choice, values[3:]) for choice, values in draws.items()]
    return list(now)


def _checks(fit: Regression | None) -> tuple[float | str | None, ...]:
    if fit is None:
        return *[np.nan] * (len(_CHECKS) - 1), None
    p_values = residual_checks(fit)
    return fit.r_squared, durbin_watson(fit), *p_values, misfit(p_values)


def _explain_gaps(
    subject: str, record: AnnualRecord, methods: list[str], settings: Forecasts, problems: Problems
) -> None:
    years, pairs = int(np.isfinite(record.value).sum()), int(record.paired.sum())
    if not methods:
        problems.add(
            "warning",
            f"{subject} has multi-sea-winter fish for {wording.count(years, 'usable year')}; a forecast needs "
            f"{settings.recent_years}.",
            "They were not forecast.",
        )
    elif "regression" not in methods:
        if pairs < settings.min_years:
            cause = f"has {wording.count(pairs, 'pair')} of consecutive years; a regression needs {settings.min_years}"
        elif np.isnan(record.grilse[-1]):
            cause = f"has no usable grilse for {record.years[-2]}"
        else:
            cause = "has the same grilse, or the same multi-sea-winter fish, in every year"
        problems.add("warning", f"{subject} {cause}.", f"Its forecasts are only by: {', '.join(methods)}.")
