"""Why an earlier year's estimate moved: the method, its data, the capture model, or its weights.

The means are worked out again with one thing changed at a time, in that order, so the parts add up to the whole.
"""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from salmostat.capture.densities import site_densities
from salmostat.capture.model import CaptureModel
from salmostat.capture.samples import SAMPLE_KEYS
from salmostat.core.formula import variables_of
from salmostat.core.methods import METHOD_VERSION
from salmostat.core.problems import Problems
from salmostat.status.assessment import KEYS
from salmostat.status.benchmark_model import BenchmarkModel
from salmostat.status.grades import grade
from salmostat.status.site_values import observed_densities
from salmostat.survey.areas import MIN_SITES
from salmostat.survey.estimates import Survey, survey_means

PARTS = {
    "from_data": "corrected data",
    "from_capture_model": "capture model",
    "from_weights": "weights",
    "from_method": "method",
}
_FIGURES = ["n", "mean", "lower", "upper", "benchmark", "grade"]
_AREA = [key for key in KEYS if key != "lifestage"]
_ROUNDING = 1e-10  # as a share of the figure


@dataclass(frozen=True)
class Assessment:
    """One run's estimates, and the things that they follow from."""

    estimates: pd.DataFrame
    samples: pd.DataFrame
    model: CaptureModel
    survey: Survey
    fitted: BenchmarkModel = field(default_factory=BenchmarkModel)
    method: int = METHOD_VERSION


def revised_estimates(old: Assessment | None, new: Assessment | None) -> pd.DataFrame:
    """Every estimate of either run, with its change and the parts of that change."""
    table = _side(old, "old").merge(_side(new, "new"), on=KEYS, how="outer", sort=True)
    both = table["old_n"].notna() & table["new_n"].notna()
    table["change"] = _step(table["old_mean"], table["new_mean"])
    table["change_percent"] = 100 * table["change"] / table["old_mean"].where(table["old_mean"] > 0)
    table[list(PARTS)] = np.nan
    table["benchmark_change"] = _step(table["old_benchmark"], table["new_benchmark"])
    by_method = pd.DataFrame(False, table.index, ["method_moved_n", "method_moved_benchmark"])
    if old and new and both.any():
        steps = _steps(table[both], old, new)
        table.loc[both, list(PARTS)] = _parts(table[both], steps)
        if old.method != new.method:
            by_method.loc[both] = _moved_by_method(table[both], steps[0], steps[-1])
    moved = np.any([_differs(table[f"old_{name}"], table[f"new_{name}"]) for name in _FIGURES], axis=0)
    status = np.select([table["old_n"].isna(), ~both, moved], ["added", "removed", "revised"], "unchanged")
    table.insert(len(KEYS), "status", pd.array(status, dtype="str"))
    regraded = both & _differs(table["old_grade"], table["new_grade"])
    causes = [_cause(row) for _, row in table.join(by_method)[regraded].iterrows()]
    table["grade_cause"] = pd.Series(causes, table.index[regraded], "str")
    return table


def _side(run: Assessment | None, prefix: str) -> pd.DataFrame:
    kinds = (
        dict.fromkeys(KEYS, "str") | dict.fromkeys(_FIGURES, "float") | dict.fromkeys(["year", "n", "grade"], "Int64")
    )
    table = run.estimates[list(kinds)] if run else pd.DataFrame(columns=list(kinds))
    return table.astype(kinds).rename(columns={name: f"{prefix}_{name}" for name in _FIGURES})


def _step(before: pd.Series, after: pd.Series) -> pd.Series:
    """The difference, set to 0 where it is only rounding error."""
    before, after = before.astype(float), after.astype(float)
    return (after - before).mask((after - before).abs() <= _ROUNDING * before.abs(), 0.0)


def _differs(before: pd.Series, after: pd.Series) -> pd.Series:
    return (_step(before, after) != 0) & (before.notna() | after.notna())


def _steps(table: pd.DataFrame, old: Assessment, new: Assessment) -> list[pd.DataFrame]:
    """The `n`, `mean` and `fitted` benchmark of each row by today's method: from the old run's data, and then with
    the new data, the new capture model and the new weights in turn."""
    # New years reach earlier ones only through the capture model and the calibrations, so they belong to that step.
    kept = ~new.samples["year"].isin(set(new.samples["year"].dropna()) - set(old.samples["year"].dropna()))
    # A site that is new to the data keeps its place in an area; every other site stays where it was.
    sites = pd.concat([old.survey.sites, new.survey.sites]).drop_duplicates("site", ignore_index=True)
    weights = replace(old.survey, sites=sites)
    released, refitted = _densities(old.samples, old.model), _densities(new.samples, new.model)
    corrected = _under_old_model(new.samples[kept], old.model, released, refitted[kept])
    steps = [
        (old.samples.assign(**released[["density", "p_cum"]], fitted=_fitted(old)), old.survey),
        (new.samples[kept].assign(density=corrected, p_cum=refitted["p_cum"], fitted=np.nan), weights),
        (new.samples.assign(**refitted[["density", "p_cum"]], fitted=np.nan), weights),
        (new.samples.assign(**refitted[["density", "p_cum"]], fitted=_fitted(new)), new.survey),
    ]
    found = (_means(samples[samples["year"].isin(table["year"])], survey) for samples, survey in steps)
    return [table[KEYS].merge(means, on=KEYS, how="left").set_axis(table.index) for means in found]


def _parts(table: pd.DataFrame, steps: list[pd.DataFrame]) -> np.ndarray:
    means = [table["old_mean"]]
    for step in steps:
        # An area may have no site at some step. Its whole change then falls to the step that gives it one.
        means.append(step["mean"].fillna(means[-1]))
    recomputed, data, model, weighted = (_step(means[at], means[at + 1]) for at in range(len(steps)))
    return np.column_stack([data, model, weighted, recomputed + _step(means[-1], table["new_mean"])])


def _moved_by_method(table: pd.DataFrame, first: pd.DataFrame, last: pd.DataFrame) -> np.ndarray:
    """Whether the method alone gives enough sites for a grade, or too few; and whether it moved a fitted benchmark
    further than the data did."""
    enough = (first["n"] >= MIN_SITES) == (table["new_n"] >= MIN_SITES)
    by_data = np.log(last["fitted"] / first["fitted"])
    by_method = np.log(table["new_benchmark"] / table["old_benchmark"]) - by_data
    # If the data did not change, a benchmark that appeared or disappeared is also put down to the method.
    alike = (
        ~_differs(first["mean"], last["mean"]) & ~_differs(first["fitted"], last["fitted"]) & first["fitted"].notna()
    )
    return np.column_stack([enough.astype(bool), (by_method.abs() > by_data.abs()) | alike])


def _fitted(run: Assessment) -> pd.Series:
    """Each sample's fitted benchmark, if it has one."""
    values = pd.Series(np.nan, run.samples.index)
    for fit in run.fitted.fits:
        own = (run.samples["species"] == fit.species) & (run.samples["lifestage"] == fit.lifestage)
        values[own] = fit.predict(run.samples[own])
    return values


def _densities(samples: pd.DataFrame, model: CaptureModel) -> pd.DataFrame:
    return site_densities(samples, model, Problems())


def _under_old_model(
    samples: pd.DataFrame, model: CaptureModel, released: pd.DataFrame, refitted: pd.DataFrame
) -> pd.Series:
    """The densities of today's samples under the released model."""
    columns = {variable.column for variable in variables_of(model.logit.terms)} - {"pass"}
    if all(column in samples and samples[column].notna().any() for column in columns):
        return _densities(samples, model)["density"]
    # The project has dropped a column that the model used, so each sample keeps the probability that it had.
    keys = [*SAMPLE_KEYS, "passes"]
    p_cum = samples[keys].merge(released[[*keys, "p_cum"]], on=keys, how="left")["p_cum"].set_axis(samples.index)
    before, now = (samples["count"] / (samples["area"].astype(float) * p) for p in (p_cum, refitted["p_cum"]))
    # Today's density may hold more than the count: the fish of a timed sweep just before it.
    return (refitted["density"] - now + before).fillna(before).fillna(refitted["density"])


def _means(samples: pd.DataFrame, survey: Survey) -> pd.DataFrame:
    observed, stages = observed_densities(samples)
    means, fitted = survey_means(observed, survey, "a density", Problems()), samples["fitted"].to_numpy()
    covered = means.shares @ np.isfinite(fitted)
    benchmark = means.shares @ np.nan_to_num(fitted) / np.where(covered > 0, covered, np.nan)
    return means.table.join(stages, on="variable")[[*KEYS, "n", "mean"]].assign(fitted=benchmark)


def _cause(row: pd.Series) -> str:
    """What moved a grade: the benchmark, the largest part of the change in the mean, or both."""
    benchmark = "method" if row["method_moved_benchmark"] else "benchmark"
    if min(row["old_n"], row["new_n"]) < MIN_SITES:
        return "method" if row["method_moved_n"] else "number of sites"
    if pd.isna(row["benchmark_change"]):
        return benchmark

    def graded(estimate: str, benchmark: str) -> float:
        mean, lower, upper = (row[f"{estimate}_{name}"] for name in ("mean", "lower", "upper"))
        return float(grade(mean, lower, upper, row[f"{benchmark}_benchmark"]))

    parts = row[list(PARTS)].astype(float).abs()
    estimate = PARTS[parts.idxmax()] if parts.max() > 0 else "confidence limits"
    by_estimate, by_benchmark = (graded(*mix) != graded("old", "old") for mix in (("new", "old"), ("old", "new")))
    if by_estimate != by_benchmark:
        return estimate if by_estimate else benchmark
    return " and ".join(dict.fromkeys([estimate, benchmark])) if row["benchmark_change"] else "method"


def revised_grades(estimates: pd.DataFrame, old: pd.DataFrame | None, new: pd.DataFrame | None) -> pd.DataFrame:
    """The grades that changed where both runs have estimates, from `revised_estimates` and two `grades` tables."""
    columns = [*KEYS, "old_grade", "new_grade", "cause"]
    shared = estimates[estimates["status"].isin(["revised", "unchanged"])]
    stages = shared[shared["grade_cause"].notna()].rename(columns={"grade_cause": "cause"})[columns]
    if old is None or new is None:
        return stages.reset_index(drop=True)
    overall = shared[_AREA].drop_duplicates().assign(lifestage="overall")
    for name, grades in (("old_grade", old), ("new_grade", new)):
        overall = overall.merge(grades[[*_AREA, "overall"]].rename(columns={"overall": name}), on=_AREA, how="left")
    causes = stages.groupby(_AREA)["cause"].agg(lambda found: "; ".join(dict.fromkeys(found)))
    overall = overall[_differs(overall["old_grade"], overall["new_grade"])].join(causes, on=_AREA)
    return (
        pd.concat([stages, overall[columns]])
        .astype(stages.dtypes)
        .sort_values([*_AREA, "lifestage"], ignore_index=True)
    )
