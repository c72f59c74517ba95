"""Densities at timed visits, calibrated against the project's own removal and mark-recapture visits."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from salmostat.capture.limits import TAIL
from salmostat.core import wording
from salmostat.core.problems import Problems
from salmostat.models.calibration_line import FEWEST_PAIRS, Line, clearly_rises, fit_ratio

_FEWEST_FISH = 20
_FAR_BEYOND = 1.5  # times the highest rate among the pairs
_STAGE = ["species", "lifestage"]
_FIGURES = ["slope", "slope_se", "scatter", "r_squared"]
_LINES = (
    dict.fromkeys(_STAGE, "str") | {"pairs": int, "sites": int} | dict.fromkeys(_FIGURES, float) | {"status": "str"}
)


class Calibrated(NamedTuple):
    """What calibration gives.

    `samples` has the `density`, `lower`, `upper` and `exposure` of each timed sample. `errors` has, for each line,
    the change in those densities for one standard error of its slope. `lines` is the table `timed_calibration`, and
    `pairs` holds the visits behind it.
    """

    samples: pd.DataFrame
    errors: list[pd.Series]
    lines: pd.DataFrame
    pairs: pd.DataFrame


def calibrate_timed(table: pd.DataFrame, problems: Problems) -> Calibrated:
    """Fit density = slope × catch per minute for each species and life stage, and apply it to the timed samples.

    The slope is the ratio estimator (Cochran 1977). `table` has every sample, with its `method`, `minutes`,
    `per_minute` and `follows`. Samples of other methods have their `density`, and in `capture_error` the part of its
    standard error that comes from a capture model.
    """
    timed, pairs = table[table["method"] == "timed"], _pairs(table)
    found = pd.DataFrame(np.nan, timed.index, ["density", "lower", "upper", "exposure"])
    lines, errors = [], []
    for (species, lifestage), rows in timed.groupby(_STAGE):
        own = pairs[(pairs["species"] == species) & (pairs["lifestage"] == lifestage)]
        about = {"species": species, "lifestage": lifestage, "pairs": len(own), "sites": own["site"].nunique()}
        lines.append(about | {"status": _status(own)})
        if lines[-1]["status"] != "ok":
            continue
        line = _line(own)
        slope, slope_se = line.coefficients[1], np.sqrt(line.covariance[1, 1])
        r_squared = own["per_minute"].corr(own["density"]) ** 2
        lines[-1] |= dict(zip(_FIGURES, (slope, slope_se, line.scatter, r_squared), strict=True))
        rated = rows.dropna(subset="per_minute")
        predicted = line.predict(rated["per_minute"].to_numpy(), rated["minutes"].to_numpy(), TAIL)
        found.loc[rated.index] = np.column_stack([predicted, rated["minutes"] / slope])
        found.loc[rows.index[rows["count"] == 0], ["density", "lower"]] = 0.0
        # Later steps take shared errors as normal, so this one is widened as Student's t would widen it.
        errors.append(rated["per_minute"] * slope_se * stdtrit(len(own) - 1, TAIL) / ndtri(TAIL))
        _warn_beyond(rated, own["per_minute"].max(), problems)
    described = pd.DataFrame(lines, columns=list(_LINES)).astype(_LINES)
    _warn_uncalibrated(described, table["density"].gt(0).any(), problems)
    return Calibrated(found, errors, described, pairs)


def _pairs(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each species and life stage wherever a timed catch and another method's density describe one day.

    A removal visit is paired with the timed visit that it follows. Others are paired by site and date, or by site and
    year where neither has a date.
    """
    table = table[table["site"].isin(table.loc[table["method"] == "timed", "site"])]
    linked = table["follows"].fillna(table["visit"].where(table["visit"].isin(table["follows"].dropna())))
    table = table.assign(linked=linked).dropna(subset="year")
    keys = ["site", "date", "year", "linked", *_STAGE]
    timed = table.dropna(subset="per_minute").groupby(keys, dropna=False, as_index=False)[["count", "minutes"]].sum()
    # Empty sites have a density even with no area, but those alone would not be a fair sample of the pairs.
    others = table[table["method"] != "timed"].dropna(subset=["density", "area"])
    means = others.groupby(keys, dropna=False, as_index=False)[["density", "capture_error"]].mean()
    pairs = timed.merge(means, on=keys).drop(columns="linked")
    return pairs.assign(per_minute=pairs["count"] / pairs["minutes"])


def _status(pairs: pd.DataFrame) -> str:
    if (pairs["density"] > 0).sum() < FEWEST_PAIRS or pairs["count"].sum() < _FEWEST_FISH:
        return "too_few_pairs"
    return "ok" if clearly_rises(pairs["per_minute"].to_numpy(), pairs["density"].to_numpy()) else "no_relation"


def _line(pairs: pd.DataFrame) -> Line:
    rate, minutes, density = (pairs[name].to_numpy(dtype=float) for name in ("per_minute", "minutes", "density"))
    # The pairs' densities share the capture model's error, so it does not average out over them.
    shared = pairs["capture_error"].sum() / density.sum()
    return fit_ratio(rate, minutes, density, pd.factorize(pairs["site"])[0], shared)


def _warn_beyond(rows: pd.DataFrame, highest: float, problems: Problems) -> None:
    beyond = rows[rows["per_minute"] > _FAR_BEYOND * highest]
    if len(beyond):
        problem = (
            f"In {wording.count(len(beyond), 'timed sample')} of {' '.join(beyond[_STAGE].iloc[0])}, starting here, "
            f"the catch is well above the {highest:.3g} a minute of the best calibration visit."
        )
        action = "The calibration was extrapolated in a straight line; treat those densities with care."
        problems.add_rows("warning", beyond.head(1), problem, action)


def _warn_uncalibrated(lines: pd.DataFrame, other_densities: bool, problems: Problems) -> None:
    """Report the fish that have no calibration. It is only a note if the project has no other densities."""
    causes = {
        "too_few_pairs": f"this needs {FEWEST_PAIRS} paired visits with fish, and {_FEWEST_FISH} fish in their timed "
        "catches. A pair is a timed visit and a removal or mark-recapture visit with an area, at one site on one day",
        "no_relation": "at the paired visits, density does not clearly rise with the timed catch",
    }
    for status, rows in lines[lines["status"] != "ok"].groupby("status"):
        fish = wording.listed(rows["species"] + " " + rows["lifestage"])
        problem = f"Timed catches of {fish} could not be calibrated: {causes[status]}."
        action = "They have a catch per minute, but no density. Fish more pairs, over a wide range of densities."
        problems.add("warning" if other_densities else "note", problem, action)
