"""Next year's adults in every river: each method's forecast, its record, and the one to use."""

from collections import defaultdict
from dataclasses import fields, replace
from itertools import repeat

import numpy as np
import pandas as pd

from salmostat.adults import temperatures as sea
from salmostat.adults.forecast_methods import METHODS, equation, normal, sibling_fit, temperature_fit
from salmostat.adults.forecast_pool import POOLED, with_pool
from salmostat.adults.forecast_record import MIN_RECENT, AnnualRecord
from salmostat.adults.hindcasts import Score, Trial, score, try_methods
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
    "forecast_draws": [*_KEYS, "target", "recent_years", "falling", "choice", "rival", "quantiles"],
    "temperature_effects": [*_KEYS, *sea.EFFECT_COLUMNS],
}

Rows = defaultdict[str, list[tuple]]


def forecast_rivers(tables: Tables, adults: Adults, settings: Forecasts, problems: Problems) -> dict[str, pd.DataFrame]:
    """The tables in `COLUMNS`, for the catches and returns in `adult_series`, with any `sea_temperatures`.

    The methods and their sources are in `forecast_methods` and `forecast_levels`. `adult_series` needs `river`,
    `region`, `name`, `measure`, `size`, `year`, `value` and `three_sw`.
    """
    series, temperatures = tables["adult_series"], tables.get("sea_temperatures")
    series = series[series["measure"].isin(["catch", "returns"])]
    if settings.leave_out_3sw:
        series = _without_3sw(series, adults, problems)
    regions = series.groupby("river")["region"].first().fillna("").to_dict()
    river_temperatures = {} if temperatures is None else sea.for_rivers(temperatures, regions, problems)
    exclude = by_river(settings.exclude, "forecasts.exclude", regions, problems)
    rows: Rows = defaultdict(list)
    years, sizes, values = (series[column].to_numpy() for column in ("year", "size", "value"))
    for key, at in sorted(series.groupby(_KEYS).indices.items()):
        river, name, measure = key
        subject = f"The {measure} series of {place(river, name)}"
        grilse = [size for size in sorted(set(sizes[at])) if is_grilse(size, adults)]
        if not grilse:
            problems.add(
                "warning",
                f"{subject} has no size group that is known to be grilse.",
                "All its fish were taken as multi-sea-winter. If some are grilse, say so in `adults.sea_ages`.",
            )
        left_out = [*exclude.get(river, []), *exclude.get(ALL, [])]
        records = make_records(years[at], sizes[at], values[at], grilse, left_out, river_temperatures.get(river))
        checks = _add_sibling_model(rows, key, records["msw"], settings)
        methods = {
            target: _add_forecasts(rows, key, target, record, checks, settings) for target, record in records.items()
        }
        _explain_gaps(subject, records["msw"], methods["msw"], settings, problems)
    result = {name: pd.DataFrame(rows[name], columns=columns) for name, columns in COLUMNS.items()}
    return result | {name: result[name].astype({"misfit": "str"}) for name in ("sibling_models", "forecasts")}


def is_3sw(size: str, adults: Adults) -> bool:
    return adults.sea_ages.get(size, 0) >= 3


def _without_3sw(series: pd.DataFrame, adults: Adults, problems: Problems) -> pd.DataFrame:
    """Leave out the size groups of three or more sea winters, and such fish in a catch that was aged by weight."""
    oldest = series["size"].isin([size for size in adults.sea_ages if is_3sw(size, adults)])
    weighed = series["three_sw"].notna()
    told_apart = (oldest | weighed | (series["size"] == "2sw")).groupby([series[key] for key in _KEYS]).any()
    for river, name, measure in told_apart.index[~told_apart]:
        problems.add(
            "warning",
            f"The {measure} series of {place(river, name)} does not tell three-sea-winter fish from the others.",
            "Any that it has were kept in, despite `forecasts.leave_out_3sw`. Give a size group `3sw` in `adult_runs`, "
            "or a second break in `adults.weight_breaks`.",
        )
    return series.assign(value=series["value"] - series["three_sw"].fillna(0))[~oldest]


def make_records(
    when: np.ndarray,
    sizes: np.ndarray,
    values: np.ndarray,
    grilse_sizes: list[str],
    exclude: list[int],
    temperatures: pd.DataFrame | None,
) -> dict[str, AnnualRecord]:
    """The records of multi-sea-winter fish and of grilse, from the year, size and value of each row of one series."""
    years = np.arange(when.min(), when.max() + 2)
    groups, column = np.unique(sizes, return_inverse=True)
    table = np.full((len(years), len(groups)), np.nan)
    table[when - years[0], column] = values
    table[np.isin(years, exclude)] = np.nan
    # A year that lacks one of the size groups has no total.
    young = np.isin(groups, grilse_sizes)
    grilse, msw = (table[:, part].sum(axis=1) if part.any() else table[:, 0] * np.nan for part in (young, ~young))
    ahead, same = {}, {}
    if temperatures is not None:
        ahead = {name: values.reindex(years - 1).to_numpy() for name, values in temperatures.items()}
        same = {name: temperatures[name].reindex(years).to_numpy() for name in ("T1", "T3")}
    return {
        "msw": AnnualRecord(years, msw, np.append(np.nan, grilse[:-1]), ahead),
        "grilse": AnnualRecord(years, grilse, np.full(len(years), np.nan), same),
    }


def _add_sibling_model(rows: Rows, key: tuple, record: AnnualRecord, settings: Forecasts) -> tuple:
    """Add the regression on grilse, and return the checks of its residuals."""
    pairs = (values[record.paired].tolist() for values in (record.years, record.grilse, record.value, record.ratios))
    rows["sibling_pairs"] += [(*key, *pair) for pair in zip(*pairs, strict=True)]
    fit = sibling_fit(record, settings)
    checks = _checks(fit)
    if fit:
        measured = [name for name, values in record.temperatures.items() if np.isfinite(values).any()]
        full = temperature_fit(record, measured, settings)
        extended = (equation(full), full.r_squared) if full else (None, np.nan)
        summary = (len(fit.response), *fit.coefficients, fit.p_value("grilse"), *checks)
        rows["sibling_models"].append((*key, *summary, *extended))
        rows["temperature_effects"] += [(*key, *row) for row in sea.effects(record, full, settings.min_years)]
    return checks


def _add_forecasts(
    rows: Rows, key: tuple, target: str, record: AnnualRecord, sibling_checks: tuple, settings: Forecasts
) -> list[str]:
    """Add one target's forecasts and hindcasts, and return the methods that gave a forecast."""
    if np.isfinite(record.value).sum() < settings.recent_years:
        return []
    # Hindcasts may use only the temperatures that the real forecast has: T2 is not complete until its April.
    if known := {name: values for name, values in record.temperatures.items() if np.isfinite(values[-1])}:
        record = replace(record, temperatures=known)
    trial, members = with_pool(try_methods(METHODS[target], record, settings))
    past = np.array([found.quantiles[:-1, :3] for found in trial.found.values()])
    method, when = np.isfinite(past[..., 0]).nonzero()
    at = trial.at[when]
    columns = (record.years[at], np.array(list(trial.found))[method], *past[method, when].T, record.value[at])
    rows["hindcasts"] += zip(*map(repeat, (*key, target)), *(column.tolist() for column in columns), strict=False)
    scores = score(trial)
    rows["forecast_skill"] += [
        (*key, target, name, *vars(result).values(), result.too_narrow(settings.level))
        for name, result in scores.items()
    ]

    now = trial.now
    best = POOLED if len(members) > 1 else next(iter(members), None)
    if best is None:
        return []
    verdict = "untested"
    if best in scores:
        verdict = "beats_mean" if scores[best].crps < scores["mean"].crps else "none_beats_mean"
    seen = record.grilse[record.paired]
    outside = bool(len(seen) and (record.grilse[-1] < seen.min() or record.grilse[-1] > seen.max()))
    on_grilse = set(METHODS["msw"]) - {"mean", "latest", "smoothed", "trend"}
    on_grilse |= {POOLED} if on_grilse & set(members) else set()
    for name, quantiles in now.items():
        found = trial.found[name]
        standing = (name == best, verdict, outside and name in on_grilse)
        model = (found.n, found.model, *(sibling_checks if name == "regression" else _checks(found.fit)))
        rows["forecasts"].append((*key, target, record.years[-1], name, *quantiles[:3], *standing, *model))
    if key[2] == "returns":
        draws = _for_advice(trial, settings) | {"recommended": now[best]}
        rivals = {*members, "latest"}
        state = (*key, target, _recent_years(record, settings), record.falling)
        rows["forecast_draws"] += [(*state, name, name in rivals, values[3:]) for name, values in draws.items()]
    return list(now)


def _recent_years(record: AnnualRecord, settings: Forecasts) -> int:
    return int(np.isfinite(record.value[-settings.recent_years - 1 :]).sum())


def _for_advice(trial: Trial, settings: Forecasts) -> dict[str, np.ndarray]:
    """The quantiles of each method that the harvest settings may name, as its authors gave it."""
    found = {name: trial.found[name].published for name in trial.now}
    quantiles = trial.now | {name: values[-1] for name, values in found.items() if values is not None}
    if "mean" in quantiles:
        quantiles["normal"] = normal(trial.record, trial.at[-1:], trial.probabilities, settings).quantiles[0]
    return quantiles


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
        return
    if (recent := _recent_years(record, settings)) < MIN_RECENT:
        problems.add(
            "warning",
            f"{subject} has a gap: only {recent} of its last {settings.recent_years} calendar years can be used.",
            "Its forecast has little recent data, and it has no recent mean.",
        )
    if "regression" not in methods:
        if pairs < settings.min_years:
            cause = f"has {wording.count(pairs, 'pair')} of consecutive years; a regression needs {settings.min_years}"
        elif np.isnan(record.grilse[-1]):
            cause = f"has no usable grilse for {record.years[-2]}"
        else:
            cause = "has the same grilse, or the same multi-sea-winter fish, in every year"
        problems.add("warning", f"{subject} {cause}.", "It was forecast by the methods that need no regression.")
