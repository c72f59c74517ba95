"""Classical removal estimates, which use each sample's own decline in catch and nothing else.

Both estimators depend on a sample only through its passes k, its total T, and X = Σ (k − i) yᵢ. Each is the least
whole number that passes a test, so all samples are solved together by bisection.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import gammaln, xlog1py

from salmostat.capture.samples import SAMPLE_KEYS, removals, timed_before
from salmostat.capture.search import least_whole
from salmostat.core.problems import Problems

METHODS = ("zippin", "carle_strub")

_HALF_CHI_SQUARE_95 = 1.920729410347062
# The tests are strict inequalities, and small catches can tie exactly. Rounding must not break the tie.
_TIE = 1e-13


class Depletion(NamedTuple):
    """The sufficient statistics of samples: k, T and X."""

    passes: np.ndarray
    total: np.ndarray
    earlier: np.ndarray

    def take(self, rows: np.ndarray) -> "Depletion":
        return Depletion(*(values[rows] for values in self))


def removal_estimates(catches: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """One row for each removal sample of two or more passes and each method, from the checked catches.

    The estimators are those of Zippin (1956) and Carle and Strub (1978), with 95% profile-likelihood limits. `catches`
    has a row for each pass, and needs `visit`, `site`, `date`, `year`, `species`, `lifestage`, `pass`, `passes`,
    `count`, `area`, `source_file` and `source_line`.
    """
    samples = _samples(catches)
    statistics = samples[["passes", "count", "earlier"]].to_numpy(float)
    declined = (samples["last"] < samples["first"]).to_numpy(bool)
    solved = pd.DataFrame(np.nan, index=samples.index, columns=[*METHODS, "lower", "upper"])
    solved.loc[declined] = _solve(Depletion(*statistics[declined].T))

    empty = samples["count"].to_numpy(float) == 0
    solved.loc[empty, [*METHODS, "lower"]] = 0.0
    status = np.select(
        [empty, solved["zippin"].isna(), solved["upper"].isna()], ["no_fish", "no_depletion", "weak_depletion"], "ok"
    )
    if failed := int((status == "no_depletion").sum()):
        problems.add(
            "note",
            f"Catches did not fall from pass to pass in {failed:,} of the {len(samples):,} multi-pass samples.",
            "They have the status no_depletion in removal_estimates, and no estimate there. "
            "The capture model still uses them.",
        )

    solved = solved.add(timed_before(samples, catches), axis="index")
    twice = np.repeat(np.arange(len(samples)), len(METHODS))
    table = samples.drop(columns=["first", "last", "earlier"]).iloc[twice].reset_index(drop=True)
    table["method"] = pd.array(METHODS, dtype="str").take(np.arange(len(twice)) % len(METHODS))
    table["abundance"] = pd.array(solved[list(METHODS)].to_numpy().ravel(), dtype="Int64")
    table[["lower", "upper"]] = solved[["lower", "upper"]].astype("Int64").iloc[twice].reset_index(drop=True)
    table["density"] = table["abundance"].astype(float) / table["area"]
    table["status"] = pd.array(status, dtype="str").take(twice)
    return table


def removal_agreement(removal: pd.DataFrame, site_densities: pd.DataFrame) -> pd.DataFrame:
    """How the removal densities of well-depleted samples compare with the capture model's.

    This is our own check: the median ratio of the two, and the share of samples that agree within 20%. Both tables need
    `visit`, `species`, `lifestage` and `density`, and `removal` also `method` and `status`.
    """
    modelled = site_densities.loc[site_densities["density"] > 0, [*SAMPLE_KEYS, "density"]]
    pairs = removal[removal["status"] == "ok"].merge(modelled, on=SAMPLE_KEYS, suffixes=("", "_modelled"))
    ratio = pairs["density"] / pairs["density_modelled"]
    pairs = pairs.assign(ratio=ratio, close=(ratio - 1).abs() <= 0.2)
    return pairs.groupby(["species", "lifestage", "method"], as_index=False).agg(
        n=("ratio", "size"), median_ratio=("ratio", "median"), share_within_fifth=("close", "mean")
    )


def _samples(catches: pd.DataFrame) -> pd.DataFrame:
    rows = removals(catches[catches["passes"] >= 2])
    number, passes, count = (rows[name].to_numpy(np.int64) for name in ("pass", "passes", "count"))
    sample = rows.groupby(SAMPLE_KEYS, sort=False).ngroup().to_numpy()
    described = ["site", "date", "year", "visit", "source_file", "source_line", "species", "lifestage"]
    samples = rows[[*described, "passes", "area"]].iloc[np.unique(sample, return_index=True)[1]]
    weights = {"count": 1, "first": number == 1, "last": number == passes, "earlier": passes - number}
    sums = {name: np.bincount(sample, count * weight).astype(np.int64) for name, weight in weights.items()}
    return samples.assign(**sums).reset_index(drop=True)


def _solve(samples: Depletion) -> np.ndarray:
    """Columns of Zippin's estimate, Carle and Strub's, and the 95% profile-likelihood limits; NaN where none exists."""
    result = np.full((len(samples.total), 4), np.nan)
    zippin = least_whole(lambda n, rows: _zippin_step(n, samples.take(rows)) < -_TIE, samples.total)
    found = np.flatnonzero(np.isfinite(zippin))
    best, kept = zippin[found], samples.take(found)
    carle_strub = least_whole(lambda n, rows: _carle_strub_step(n, kept.take(rows)) < -_TIE, kept.total)

    cutoff = _profile(best, kept) - _HALF_CHI_SQUARE_95
    lower = least_whole(lambda n, rows: (n >= best[rows]) | (_profile(n, kept.take(rows)) >= cutoff[rows]), kept.total)
    upper = least_whole(lambda n, rows: _profile(n, kept.take(rows)) < cutoff[rows], best) - 1
    result[found] = np.column_stack([best, carle_strub, np.minimum(lower, carle_strub), np.maximum(upper, carle_strub)])
    return result


def _zippin_step(n: np.ndarray, samples: Depletion) -> np.ndarray:
    """The log of the ratio of the two sides of Zippin's inequality."""
    k, total, earlier = samples
    with np.errstate(divide="ignore"):  # every fish was caught on the first pass
        return np.log1p(total / (n - total + 0.5)) + k * np.log1p(-total / (k * n - earlier))


def _carle_strub_step(n: np.ndarray, samples: Depletion) -> np.ndarray:
    """The log of the factor by which the weighted likelihood grows from n to n + 1."""
    k, total, earlier = samples
    step = np.log1p(total / (n - total + 1))
    for i in range(int(k.max(initial=0))):
        step += np.where(i < k, np.log1p(-(total + 1) / (k * n - earlier + 2 + i)), 0)
    return step


def _profile(n: np.ndarray, samples: Depletion) -> np.ndarray:
    """The profile log-likelihood of n fish, maximised over the capture probability."""
    k, total, earlier = samples
    chances = k * n - earlier
    capture = total / chances
    return gammaln(n + 1) - gammaln(n - total + 1) + total * np.log(capture) + xlog1py(chances - total, -capture)
