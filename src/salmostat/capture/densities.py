"""The fish at each site, by the estimator that suits how the visit was fished."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from salmostat.capture.limits import abundance_limits, share_caught
from salmostat.capture.mark_recapture import marked_abundance
from salmostat.capture.model import CaptureModel
from salmostat.capture.probabilities import SIMPLER, capture_probabilities
from salmostat.capture.samples import counts_of, methods_of, numbers_of, timed_before
from salmostat.capture.timed import calibrate_timed
from salmostat.capture.visit_effect import Shifts, visit_shifts
from salmostat.core.problems import Problems

_ABUNDANCE = ["abundance", "abundance_lower", "abundance_upper"]
_DENSITY = ["density", "lower", "upper"]
_COLUMNS = ["site", "date", "source_line", "species", "lifestage", "passes", "count", "area", "p_cum", *_DENSITY]
_COLUMNS += ["p_first", "year", "visit", "team", "x", "y", "region", "order", "source_file"]
_COLUMNS += ["method", *_ABUNDANCE, "per_100m", "per_minute", "p_source"]


@dataclass(frozen=True)
class SiteResults:
    """`table`, `shared_errors` and `exposure` have a row for each sample, in the order of the samples.

    A column of `shared_errors` is the change in each density for one standard deviation of an error that samples share,
    beyond the capture model's own. `exposure` is the effective area fished, in m², which is count / density.
    `calibration` and `pairs` describe how timed catches became densities.
    """

    table: pd.DataFrame
    shared_errors: pd.DataFrame
    exposure: pd.Series
    calibration: pd.DataFrame
    pairs: pd.DataFrame


def site_densities(samples: pd.DataFrame, model: CaptureModel, problems: Problems) -> pd.DataFrame:
    """The table `site_densities`, without its benchmarks.

    Pass all of a project's samples, since calibrations and simpler capture models are fitted to them.
    """
    return site_results(samples, model, problems).table


def site_results(samples: pd.DataFrame, model: CaptureModel, problems: Problems) -> SiteResults:
    """Each sample's abundance, density and catch rate with 90% limits, as far as what was measured allows.

    For a removal sample, density is count / (area × p_cum), as in NEPS (Malcolm et al. 2023); its limits are our own.
    `samples` comes from `sample_table`, and needs `visit`, `species`, `lifestage`, `count`, `passes`, the catch of each
    pass and the model's covariates. `area`, `length`, `seconds` and `recaptured` are used where given.
    """
    index, samples = samples.index, samples.reset_index(drop=True)
    method = methods_of(samples)
    removal = samples[method == "removal"]
    capture = capture_probabilities(removal, model, problems)
    table = samples.reindex(columns=[*_COLUMNS, "follows"]).astype({"follows": "str"})
    table = table.assign(method=method, **capture[["p_first", "p_cum", "p_source"]])

    marked = marked_abundance(samples[method == "mark_recapture"], problems)
    fish = pd.concat([_removal_abundance(removal, capture, model), marked]).reindex(samples.index)
    fish.loc[(samples["count"] == 0) & method.isin(["removal", "mark_recapture"]), _ABUNDANCE[:2]] = 0.0
    area, length, seconds = (numbers_of(samples, name) for name in ("area", "length", "seconds"))
    table["capture_error"] = (fish["abundance"] / area * capture["log_se"]).fillna(0)
    fish = fish.add(timed_before(samples, samples), axis="index")
    table[_ABUNDANCE] = fish
    table[_DENSITY] = np.where(fish == 0, 0, fish.div(area, axis="index"))
    table["per_100m"] = np.where(fish["abundance"] == 0, 0, 100 * fish["abundance"] / length)
    table["minutes"] = np.where((method == "timed") & (seconds > 0), seconds / 60, np.nan)
    table["per_minute"] = table["count"] / table["minutes"]

    calibrated = calibrate_timed(table, problems)
    table.loc[calibrated.samples.index, _DENSITY] = calibrated.samples[_DENSITY]
    errors = calibrated.errors
    if (simpler := table["p_source"] == SIMPLER).any():
        errors = [*errors, table["capture_error"][simpler]]
    shared = pd.DataFrame({f"e{number}": error for number, error in enumerate(errors)}, samples.index).fillna(0.0)
    exposure = _exposure(table, area).fillna(calibrated.samples["exposure"])
    table, shared, exposure = (part.set_axis(index) for part in (table[_COLUMNS], shared, exposure))
    return SiteResults(table, shared, exposure, calibrated.lines, calibrated.pairs)


def without_lone_zeros(table: pd.DataFrame) -> pd.DataFrame:
    """`site_densities`, with a year's densities blanked where fish were caught but only the empty sites have one.

    An empty site has a density of zero even with no area or capture probability. A summary of those sites alone would
    wrongly say that there were no fish.
    """
    keys = [table[name] for name in ("method", "year", "species", "lifestage")]
    caught, measured = ((table[name] > 0).groupby(keys, dropna=False).transform("any") for name in ("count", "density"))
    return table.assign(**{name: table[name].mask(caught & ~measured) for name in _DENSITY})


def sample_shifts(samples: pd.DataFrame, capture: pd.DataFrame, model: CaptureModel) -> Shifts:
    """The distribution of each removal sample's visit effect, about its logits in `capture_probabilities`."""
    eta1, eta2, logit_se = (capture[name].to_numpy() for name in ("eta1", "eta2", "logit_se"))
    if model.fit:  # the fit is no more precise than the mean of its visits' effects, even if they agree by chance
        logit_se = np.maximum(logit_se, model.visit_spread / np.sqrt(model.fit.visits))
    return visit_shifts(counts_of(samples), pd.factorize(samples["visit"])[0], eta1, eta2, model.visit_spread, logit_se)


def _removal_abundance(samples: pd.DataFrame, capture: pd.DataFrame, model: CaptureModel) -> pd.DataFrame:
    known = capture["p_cum"].notna()
    samples, capture = samples[known], capture[known]
    count, p_cum = numbers_of(samples, "count"), capture["p_cum"].to_numpy()
    shifts = sample_shifts(samples, capture, model)
    caught = share_caught(capture["eta1"].to_numpy(), capture["eta2"].to_numpy(), numbers_of(samples, "passes"), shifts)
    lower, upper = abundance_limits(count, p_cum, caught, shifts.weights)
    return pd.DataFrame(np.column_stack([count / p_cum, lower, upper]), samples.index, _ABUNDANCE)


def _exposure(table: pd.DataFrame, area: np.ndarray) -> pd.Series:
    """Area times the share of the fish caught. An empty mark-recapture sample is given the others' mean share."""
    share = (table["count"] / table["abundance"]).where(table["count"] > 0)
    usual = share.groupby(table["method"]).transform("mean")
    return area * share.fillna(table["p_cum"].fillna(usual).where(table["abundance"] == 0))
