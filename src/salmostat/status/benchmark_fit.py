"""Fitting a benchmark: the density to expect for a site's habitat, with no pressures, in the best years."""

import warnings
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from salmostat.capture.samples import methods_of
from salmostat.core.formula import Formula, columns_of, formula_text, parse_formula, variables_of
from salmostat.core.names import listing, nearest
from salmostat.core.problems import Problems, SalmostatError
from salmostat.models.bases import Basis, LevelBasis, as_levels, is_factor, learn_basis, learn_field
from salmostat.models.columns import check_numbers, complete_rows, find_column, habitat_terms, matched, usable
from salmostat.models.design_matrix import Encoder
from salmostat.models.effects import coefficient_table, partial_effects
from salmostat.models.linear_model import LinearModel
from salmostat.models.sparse_matrix import independent_columns
from salmostat.schema.config.juveniles import BenchmarkSettings
from salmostat.status.benchmark_model import BenchmarkModel, FittedBenchmark, benchmark_column
from salmostat.status.best_years import MIN_SITES, MIN_VISITS_WITH_FISH, best_years, enough, levels


class _UnfitError(Exception):
    """Why one species and life stage gets no fitted benchmark."""


class _Fit(NamedTuple):
    model: LinearModel
    overdispersion: float
    rows: pd.DataFrame

    def expected(self, samples: pd.DataFrame, year: int | None = None) -> np.ndarray:
        """The density that each sample's habitat would hold in this year, on its own day.

        With no year, it is for one usual year and day. This keeps the date of fishing from affecting the ranking.
        """
        if year is None and "doy" in columns_of(self.model.terms):
            samples = samples.assign(doy=self.rows["doy"].median())
        if "year" in columns_of(self.model.terms):
            samples = samples.assign(year=year or int(self.rows["year"].mode().iloc[0]))
        logs = self.model.matrix(samples).first.times(self.model.beta)
        return np.where(complete_rows(self.model.terms, samples), np.exp(logs), np.nan)


def fit_benchmarks(
    samples: pd.DataFrame, neighbours: pd.DataFrame | None, settings: BenchmarkSettings, problems: Problems
) -> BenchmarkModel:
    """Fit a benchmark for each species and life stage that has none supplied.

    The model is a negative-binomial regression of counts on habitat, after Malcolm et al. (2019). Fitting it to the
    best years is our own rule. `samples` comes from `sample_table`, and needs `site`, `visit`, `year`, `species`,
    `lifestage`, `count`, `exposure` and the model's covariates.
    """
    groups = {key: rows for key, rows in samples.groupby(["species", "lifestage"])}  # noqa: C416
    lacking = {key: rows for key, rows in groups.items() if not _supplied(rows, benchmark_column(*key))}
    wanted = settings.fit if settings.fit is not None else bool(settings.formula) or len(lacking) == len(groups)
    if wanted and lacking:
        settings = settings.model_copy(update={"pressures": _pressures(samples, settings)})
    fits = []
    for key, rows in lacking.items():
        if wanted:
            try:
                fits.append(_fit_one(rows, neighbours, settings, problems))
            except _UnfitError as cause:
                _report_unfitted(key, str(cause), settings, problems)
        elif len(lacking) < len(groups):
            _report_unfitted(key, "others have one supplied, and `benchmark.fit` is not true", settings, problems)
    return BenchmarkModel(fits=fits)


def _report_unfitted(key: tuple[str, str], cause: str, settings: BenchmarkSettings, problems: Problems) -> None:
    problem = f"No benchmark was fitted for {' '.join(key)}: {cause}."
    action = f"It has no grades. To grade it, give the sites a {benchmark_column(*key)} column."
    problems.add("warning" if settings.fit or settings.formula else "note", problem, action)


def _supplied(rows: pd.DataFrame, column: str) -> bool:
    return column in rows and bool(rows[column].notna().any())


def _pressures(samples: pd.DataFrame, settings: BenchmarkSettings) -> dict[str, float | str]:
    """The pressures under the samples' own column names. Ignoring an unknown one would silently lower the benchmark."""
    columns, found = samples.columns[samples.notna().any()], {}
    for name, value in settings.pressures.items():
        if (column := find_column(name, columns)) is None:
            if name in BenchmarkSettings().pressures:
                continue
            fault = f"but no catch or site has a value for it. {nearest(name, list(columns))}"
        elif pd.api.types.is_numeric_dtype(samples[column]):
            fault = f"which holds numbers, with the text '{value}'. Give a number." * isinstance(value, str)
        else:
            level, levels = as_levels(pd.Series([value]))[0], sorted(as_levels(samples[column].dropna()).unique())
            fault = f"but no site has the value '{level}'. {nearest(level, levels)}" * (level not in levels)
        if fault:
            raise SalmostatError(f"error: `benchmark.pressures` names '{name}', {fault}")
        found[str(column)] = value
    return found


def _without_empty_levels(rows: pd.DataFrame, formula: Formula, problems: Problems) -> pd.DataFrame:
    """Drop the rows of each factor level with no fish, whose benchmark would otherwise be zero."""
    keep = pd.Series(True, rows.index)
    for part in variables_of(formula):
        if part.form != "mrf" and is_factor(part, rows):
            level = as_levels(rows[part.column])
            empty = rows["count"].groupby(level).transform("sum") == 0
            if empty.any():
                fish = " ".join(rows[["species", "lifestage"]].iloc[0])
                problem = f"No {fish} were caught in {part.column} {listing(sorted(level[empty].unique()), 5)}."
                action = "Those visits were left out of the benchmark's fit, and get the average effect of the rest."
                problems.add("note" if part.column == "year" else "warning", problem, action)
            keep &= ~empty
    return rows[keep]


def _netted(samples: pd.DataFrame) -> pd.DataFrame:
    """The removal and mark-recapture samples. Timed densities are derived from these, and counts have no density."""
    return samples[methods_of(samples).isin(["removal", "mark_recapture"])]


def _fit_one(
    samples: pd.DataFrame, neighbours: pd.DataFrame | None, settings: BenchmarkSettings, problems: Problems
) -> FittedBenchmark:
    """Rank the years by a fit to all of them, then fit the benchmark to the best, so poor years cannot lower it."""
    given = None
    if settings.formula:
        given = matched(parse_formula(settings.formula), samples, "`benchmark.formula`")
        if any(part.form == "random" or part.column == "pass" for part in variables_of(given)):
            raise SalmostatError("error: `benchmark.formula` cannot have `pass` or re(f). Take them out.")
        check_numbers(given, samples)
        samples = samples[complete_rows(given, samples)]
    samples = _netted(samples)
    measured = samples.dropna(subset="exposure")
    if not enough(measured):
        needs = f"{MIN_VISITS_WITH_FISH} removal or mark-recapture visits with fish and an area, at {MIN_SITES} sites"
        raise _UnfitError(f"a fit needs {needs}")

    def fit(years: list[int], said: Problems) -> _Fit:
        rows = measured[measured["year"].isin(years)] if years else measured
        return _fit_rows(rows, _default_formula(rows, settings) if given is None else given, neighbours, said)

    named = settings.year if "year" in columns_of(given or _default_formula(measured, settings)) else None
    found, years = None, []
    if samples["year"].nunique() > 1 and (named is None or measured.loc[measured["count"] > 0, "year"].eq(named).any()):
        try:
            ranking = fit([], Problems()).expected(samples)
        except _UnfitError:  # years with almost no fish must not prevent a benchmark
            ranking = np.ones(len(samples))
        years = best_years(samples, ranking, named)
        with suppress(_UnfitError, SalmostatError):  # a formula may need more than these years can give
            found = fit(years, problems)
    found = found or fit([], problems)
    own = samples[samples["year"].isin(years)] if years else samples
    model, year = _at_best_level(found, own, named)
    best = found.rows[found.rows["year"].isin([year])]
    reference = _reference(model, best if len(best) else found.rows, settings, named, problems)
    return FittedBenchmark(
        species=samples["species"].iloc[0],
        lifestage=samples["lifestage"].iloc[0],
        visits=len(found.rows),
        overdispersion=found.overdispersion,
        reference=reference | ({"year": year} if year else {}),
        max_uca=settings.max_uca,
        log_density=model,
    )


def _fit_rows(rows: pd.DataFrame, formula: Formula, neighbours: pd.DataFrame | None, problems: Problems) -> _Fit:
    rows = _without_empty_levels(rows[complete_rows(formula, rows)], formula, problems)
    bases: dict[str, Basis] = {
        str(part): learn_field(part, rows, pd.Series(1, rows.index), neighbours, problems)
        if part.form == "mrf"
        else learn_basis(part, rows)
        for part in variables_of(formula)
    }
    return _Fit(*_negative_binomial(formula, bases, rows), rows)


def _at_best_level(fit: _Fit, samples: pd.DataFrame, named: int | None) -> tuple[LinearModel, int | None]:
    """The model, scaled so that in the best year, or the one named, it gives that year's own mean; and that year."""
    # Levels that were left out of the fit for having no fish are left out of the scaling too.
    for part in variables_of(fit.model.terms):
        if part.column != "year" and isinstance(basis := fit.model.bases[str(part)], LevelBasis):
            samples = samples[basis.codes(samples[part.column]) >= 0]
    found = levels(samples, fit.expected(samples), named)
    if not found:  # there are no years, or the one named was not fished
        return fit.model, named
    period = max(found, key=found.__getitem__)
    year = int(fit.rows.loc[fit.rows["year"].isin(period), "year"].mode().iloc[0])
    scale = levels(samples, fit.expected(samples, year), named)[period]
    coefficients = fit.model.coefficients | {"intercept": fit.model.coefficients["intercept"] + float(np.log(scale))}
    return fit.model.model_copy(update={"coefficients": coefficients}), year


def _default_formula(rows: pd.DataFrame, settings: BenchmarkSettings) -> Formula:
    terms = habitat_terms(rows, rows, ("doy",))
    usual = BenchmarkSettings().pressures
    terms += [name for name in settings.pressures if usable(name, rows, rows, 5 if name in usual else 2)]
    if usable("year", rows, rows):
        terms.append("C(year)")
    return parse_formula(" + ".join(["1", *terms]))


def _negative_binomial(formula: Formula, bases: dict[str, Basis], rows: pd.DataFrame) -> tuple[LinearModel, float]:
    """Fit by maximum likelihood, alternating between the coefficients and the overdispersion."""
    from scipy.optimize import minimize_scalar
    from statsmodels.genmod.families import NegativeBinomial
    from statsmodels.genmod.generalized_linear_model import GLM

    matrix = Encoder(rows, bases).matrix(formula)
    matrix = matrix.take(independent_columns(matrix.first.gram(np.ones(len(rows)))))
    count = rows["count"].to_numpy(dtype=float)
    data = {
        "endog": count,
        "exog": matrix.first.toarray(),
        "offset": np.log(rows["exposure"]).to_numpy(float),
    }

    def best_alpha(mean: np.ndarray) -> float:
        search = minimize_scalar(lambda log: -NegativeBinomial(alpha=np.exp(log)).loglike(count, mean), bounds=(-9, 5))
        return float(np.exp(search.x))

    alpha, beta = 1.0, None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # convergence is judged below
        try:
            for _ in range(20):
                fitted = GLM(**data, family=NegativeBinomial(alpha=alpha)).fit(start_params=beta, tol=1e-6)
                beta, last, alpha = fitted.params, alpha, best_alpha(fitted.mu)
                if abs(np.log(alpha / last)) < 1e-3:
                    break
            # Visits to one site are correlated, so the standard errors are clustered by site.
            clusters = {"groups": pd.factorize(rows["site"])[0]}
            family = NegativeBinomial(alpha=alpha)
            fitted = GLM(**data, family=family).fit(start_params=beta, tol=1e-6, cov_type="cluster", cov_kwds=clusters)
        except (ValueError, ZeroDivisionError) as error:
            raise _UnfitError(f"the model {formula_text(formula)} has too many terms for these catches") from error
    if not fitted.converged or not np.isfinite(fitted.cov_params()).all():
        raise _UnfitError(f"the model {formula_text(formula)} did not converge")
    coefficients = dict(zip(matrix.labels, fitted.params.tolist(), strict=True))
    covariance = fitted.cov_params().tolist()
    return LinearModel(
        formula=formula_text(formula), coefficients=coefficients, covariance=covariance, bases=bases
    ), alpha


def _reference(
    model: LinearModel, rows: pd.DataFrame, settings: BenchmarkSettings, named: int | None, problems: Problems
) -> dict[str, float | str]:
    """The pressures and the day to predict for. `named` is `benchmark.year`, if the model has any use for it."""
    columns = [*columns_of(model.terms), *(["year"] if named else [])]
    reference = {name: value for name, value in settings.pressures.items() if name in columns}
    for part in variables_of(model.terms):
        if part.log and float(reference.get(part.column, 1)) <= 0:
            raise _UnfitError(f"{part} has no value where the pressure is {reference[part.column]}")
    asked = [name for name in settings.pressures if name not in BenchmarkSettings().pressures]
    for name in [*asked, *(name for name in ("year", "doy") if getattr(settings, name))]:
        if name not in columns:
            fish = " ".join(rows[["species", "lifestage"]].iloc[0])
            problem = (
                f"`benchmark` sets a value for {name}, but the model of {fish}, {model.formula}, has no such term."
            )
            problems.add("warning", problem, "The value was not used. Add the term to `benchmark.formula`.")
    if "doy" in columns:
        reference["doy"] = settings.doy or round(float(rows["doy"].median()))
    years = model.bases.get("C(year)")
    if named and isinstance(years, LevelBasis) and str(named) not in years.levels:
        raise _UnfitError(f"`benchmark.year` is {named}, which has no fish")
    return reference


def benchmark_tables(model: BenchmarkModel, samples: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """What was fitted, its coefficients, and each variable's partial effect about the mean benchmark."""
    summaries, coefficients, effects = [], [], []
    for fit in model.fits:
        keys = {"species": fit.species, "lifestage": fit.lifestage}
        rows = samples[(samples["species"] == fit.species) & (samples["lifestage"] == fit.lifestage)]
        rows = _netted(rows[complete_rows(fit.log_density.terms, rows)]).dropna(subset="exposure")
        pressures = ", ".join(
            f"{name} = {value}" for name, value in fit.reference.items() if name not in ("year", "doy")
        )
        figures = fit.model_dump(include={"visits", "overdispersion"}) | {"formula": fit.log_density.formula}
        cap = fit.max_uca if "uca" in columns_of(fit.log_density.terms) else None
        summaries.append(keys | fit.reference | figures | {"pressures": pressures, "max_uca": cap})
        coefficients.append(coefficient_table(fit.log_density).assign(**keys))
        logs = partial_effects(fit.log_density, rows, "density", lambda logs: np.log(np.exp(logs).mean()))
        limits = ["density", "lower", "upper"]
        effects.append(logs.assign(**keys, **np.exp(logs[limits].clip(upper=20))))
    keyed = ["species", "lifestage"]
    fit_columns = [*keyed, "formula", "visits", "overdispersion", "year", "doy", "pressures", "max_uca"]
    effect_columns = [*keyed, "variable", "kind", "by", "group", "level", "x", "visits", "density", "lower", "upper"]
    return {
        "benchmark_fit": pd.DataFrame(summaries, columns=fit_columns).astype({"year": "Int64", "doy": "Int64"}),
        "benchmark_coefficients": _stacked(coefficients, [*keyed, "coefficient", "estimate", "se"]),
        "benchmark_effects": _stacked(effects, effect_columns),
    }


def _stacked(tables: list[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    return pd.concat(tables, ignore_index=True)[columns] if tables else pd.DataFrame(columns=columns)
