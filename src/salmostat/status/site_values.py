"""The samples' densities as the survey's estimator takes them."""

import numpy as np
import pandas as pd

from salmostat.capture.samples import methods_of

STAGE = ["species", "lifestage"]


def counted_densities(samples: pd.DataFrame) -> pd.Series:
    """Each sample's `density`, blanked for a timed visit if another method gave the site a density that year."""
    timed = methods_of(samples) == "timed"
    better = (samples["density"].notna() & ~timed).groupby([samples[name] for name in ("year", "site", *STAGE)])
    return samples["density"].astype(float).mask(timed & better.transform("any").eq(True))


def observed_densities(samples: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The observations for `survey_means`, a row for each sample, and the species and life stage of each `variable`.

    `above_zero` marks a catch with no density that would have had one had it been empty. In a year in which no catch
    has a density and most visits could not have had one, the empty samples would be all that was left, so they do not
    count either.
    """
    stages, method, density = samples.groupby(STAGE), methods_of(samples), counted_densities(samples)
    variable = stages.ngroup()
    calibrated = (samples["density"].notna() & (method == "timed")).groupby(variable).transform("any")
    zeros_count = method.isin(["removal", "mark_recapture"]) | ((method == "timed") & calibrated)
    lost = zeros_count & samples["density"].isna() & (samples["count"] > 0)
    able = (samples["area"].notna() & samples["p_cum"].notna())[zeros_count].groupby(samples["year"]).mean()
    measured = {*samples.loc[density > 0, "year"], *able.index[able > 0.5]}
    unmeasured = samples["year"].isin(set(samples.loc[lost, "year"]) - measured)
    observed = samples[["year", "site"]].assign(
        variable=variable, value=density.mask(unmeasured), above_zero=lost & ~unmeasured
    )
    return observed, stages.size().index.to_frame(index=False)


def one_fish(samples: pd.DataFrame) -> np.ndarray:
    """The density that a catch of one fish would give each sample, or else a typical sample of its kind."""
    own = 1 / (samples["area"].astype(float) * samples["p_cum"].astype(float))
    each = own.fillna(samples["density"] / samples["count"].where(samples["count"] > 0))
    typical = each.groupby([samples[name] for name in STAGE]).transform("median").fillna(each.dropna().median())
    return own.fillna(typical).to_numpy(dtype=float)
