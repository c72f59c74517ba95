"""The fish at a site from one marking run and one recapture run."""

import numpy as np
import pandas as pd
from scipy.special import gammaln

from salmostat.capture.samples import counts_of, numbers_of
from salmostat.capture.search import least_whole
from salmostat.core.problems import Problems

_HALF_CHI_SQUARE_90 = 1.352771727047702
_FEW_RECAPTURES = 3


def marked_abundance(samples: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """The `abundance` of each mark-recapture sample, with `abundance_lower` and `abundance_upper`.

    The estimator is Chapman's (1951). `samples` needs `count`, `passes`, `recaptured`, `pass 1` (the fish marked) and
    `pass 2` (the fish caught on the recapture run).
    """
    marked, caught = np.pad(counts_of(samples), ((0, 0), (0, 2)), constant_values=np.nan)[:, :2].T
    most = np.minimum(marked, caught)
    again = np.where(most == 0, 0, numbers_of(samples, "recaptured"))
    fished = samples["count"].to_numpy() > 0
    two_runs = samples["passes"].to_numpy() == 2
    usable = fished & two_runs & (again <= most)
    problems.add_rows(
        "warning",
        samples[fished & ~two_runs],
        "This mark-recapture visit does not have exactly two runs, one to mark and one to recapture.",
        "Its fish are counted, but have no estimate. Give the marking run as pass 1 and the recapture run as pass 2.",
        "pass",
    )
    problems.add_rows(
        "warning",
        samples[fished & two_runs & ~usable],
        "The number of recaptures is blank, or is more than were marked or caught.",
        "The fish are counted, but have no estimate. Give `recaptured` on pass 2.",
        "recaptured",
    )
    problems.add_rows(
        "warning",
        samples[usable & (again < _FEW_RECAPTURES)],
        f"A mark-recapture sample has fewer than {_FEW_RECAPTURES} recaptures.",
        "Its estimate is likely to be too low, and with no recapture it has no upper limit.",
        "recaptured",
    )
    found = np.full((len(samples), 3), np.nan)
    found[usable] = np.column_stack(chapman(marked[usable], caught[usable], again[usable]))
    return pd.DataFrame(found, samples.index, ["abundance", "abundance_lower", "abundance_upper"])


def chapman(marked: np.ndarray, caught: np.ndarray, again: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Chapman's (1951) estimate, and the 90% limits of the hypergeometric likelihood.

    The arrays have a value for each sample: `again` of the `caught` fish had been `marked`.
    No limit is below the number of different fish handled. With no recapture, the upper limit is NaN.
    """
    estimate = (marked + 1) * (caught + 1) / (again + 1) - 1
    handled = marked + caught - again

    def loglik(n: np.ndarray, rows: np.ndarray) -> np.ndarray:
        unseen = gammaln(n - marked[rows] + 1) + gammaln(n - caught[rows] + 1)
        return unseen - gammaln(n - handled[rows] + 1) - gammaln(n + 1)

    seen = np.flatnonzero(again > 0)
    best, cutoff = np.full(len(marked), np.inf), np.full(len(marked), -_HALF_CHI_SQUARE_90)
    best[seen] = np.floor(marked[seen] * caught[seen] / again[seen])
    cutoff[seen] += loglik(best[seen], seen)
    lower = least_whole(lambda n, rows: (n >= best[rows]) | (loglik(n, rows) >= cutoff[rows]), handled, 1e9)
    upper = np.full(len(marked), np.nan)
    upper[seen] = least_whole(lambda n, rows: loglik(n, seen[rows]) < cutoff[seen[rows]], best[seen]) - 1
    # The upper limit allows for at least one missed fish, since it would otherwise imply certainty.
    return estimate, np.minimum(lower, estimate), np.maximum(upper, np.maximum(estimate, handled + 1))
