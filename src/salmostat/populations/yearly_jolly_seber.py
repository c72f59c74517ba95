"""The classical Jolly-Seber estimates, in which survival, capture and recruitment may differ every year."""

import numpy as np
import pandas as pd

COLUMNS = ["year", "abundance", "se", "survival", "survival_se", "rough"]
_FEW = 10  # recaptures


def yearly_estimates(histories: np.ndarray, lost: np.ndarray, years: np.ndarray) -> pd.DataFrame:
    """The bias-corrected estimates of Pollock et al. (1990), as program JOLLY makes them, for each year with a catch.

    `histories` has a row for each fish and a column for each of `years`, true where it was caught. `lost` is true for
    a fish that was not released at its last capture.
    """
    if not histories.size:
        return pd.DataFrame(columns=COLUMNS).astype(dict.fromkeys(COLUMNS, float) | {"year": int, "rough": bool})
    histories, years = histories[:, histories.any(axis=0)], years[histories.any(axis=0)]
    so_far = histories.cumsum(axis=1)
    before, after = so_far - histories > 0, so_far < so_far[:, -1:]
    caught = histories.sum(axis=0)  # n
    marked = (histories & before).sum(axis=0)  # m
    released = caught - (histories & ~after)[lost].sum(axis=0)  # R
    seen_again = (histories & after).sum(axis=0)  # r
    missed = (~histories & before & after).sum(axis=0)  # z

    with np.errstate(divide="ignore", invalid="ignore"):
        marks = np.where(seen_again > 0, marked + (released + 1) * missed / (seen_again + 1), np.nan)  # M
        marks[0] = 0
        at_large = marks - marked + released
        inverse_difference = 1 / seen_again - 1 / released
        abundance = np.where(marked > 0, (caught + 1) * marks / (marked + 1), np.nan)
        variance = abundance * (abundance - caught)
        variance *= at_large / marks * inverse_difference + (abundance - marks) / (abundance * marked)

        survival = np.where((marks[1:] > 0) & (seen_again[:-1] > 0), marks[1:] / at_large[:-1], np.nan)
        relative = ((marks - marked) * at_large / marks**2 * inverse_difference)[1:] + (
            (marks - marked) / at_large * inverse_difference
        )[:-1]
        survival_se = np.sqrt(survival**2 * relative + (survival * (1 - survival)).clip(0) / marks[1:])
        # Across a gap of k years, the yearly survival is the kth root of the survival over the gap.
        intervals = np.diff(years)
        yearly = survival ** (1 / intervals)
        yearly_se = survival_se * yearly / (survival * intervals)

    # The bias correction can take abundance under the fish known to be alive, where its variance means nothing.
    known = caught + missed
    return pd.DataFrame(
        {
            "year": years,
            "abundance": np.maximum(abundance, known),
            "se": np.sqrt(np.where(abundance >= known, variance, np.nan)),
            "survival": np.append(yearly, np.nan),
            "survival_se": np.append(yearly_se, np.nan),
            "rough": (seen_again < _FEW) | ((marked < _FEW) & (years > years[0])),
        }
    )
