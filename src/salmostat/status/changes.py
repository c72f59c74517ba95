"""The change in each area's mean density between surveys."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import stdtrit

from salmostat.survey.areas import MIN_SITES
from salmostat.survey.comparisons import Comparisons
from salmostat.survey.estimates import Z90

_KEYS = ["frame", "species", "lifestage", "scale", "name"]


def change_table(
    compared: Comparisons,
    stages: pd.DataFrame,
    shared_variance: Callable[[sparse.csr_array], np.ndarray],
    count_variance: np.ndarray,
) -> pd.DataFrame:
    """The change in each mean between two surveys, with 90% limits that allow for revisited sites.

    `se`, `lower` and `upper` reflect sampling error alone. The total limits are our own: they add the shared errors,
    and use Student's t with the degrees of freedom of Satterthwaite (1946).

    `stages` names the variables. `shared_variance` gives the variance that shared errors add to weighted sums of the
    densities, and `count_variance` is each density's Poisson variance.
    """
    a, b, pairs = compared.earlier.table.join(stages, on="variable"), compared.later.table, compared.pairs
    change, shares = b["mean"] - a["mean"], compared.later.shares - compared.earlier.shares

    def of_change(before: pd.Series, after: pd.Series) -> np.ndarray:
        return (before + after - 2 * pairs["correlation"] * np.sqrt(before * after)).clip(lower=0).to_numpy()

    variance, shared = of_change(a["se"] ** 2, b["se"] ** 2), shared_variance(shares)
    # A few sites may agree by chance, so the sampling variance is at least the Poisson variance of the counts.
    sampling = np.fmax(of_change(a["unbiased"], b["unbiased"]), shares.power(2) @ count_variance)
    df = (a["unbiased"] + b["unbiased"]) ** 2 / sum(end["unbiased"] ** 2 / end["df"] for end in (a, b))
    # A revisited site gives one difference, not two values.
    df = np.fmin(df.fillna(a["df"]), a["n"] + b["n"] - pairs["revisited"] - 1)
    with np.errstate(divide="ignore", invalid="ignore"):  # only the sampling variance has limited degrees of freedom
        df = np.clip(np.nan_to_num(df * (1 + shared / sampling) ** 2, nan=1.0), 1, 1e6)
    margin = stdtrit(df, 0.95) * np.sqrt(sampling + shared)
    margin[sampling + shared == 0] = np.nan  # two years with no fish give no variance
    changes = a[_KEYS].assign(
        from_year=a["year"],
        to_year=b["year"],
        from_n=a["n"],
        to_n=b["n"],
        revisited=pairs["revisited"],
        change=change,
        change_percent=100 * change / a["mean"].where(a["mean"] > 0),
        se=np.sqrt(variance),
        lower=change - Z90 * np.sqrt(variance),
        upper=change + Z90 * np.sqrt(variance),
        se_total=np.where(np.isnan(variance), np.nan, np.sqrt(sampling + shared)),
        lower_total=change - margin,
        upper_total=change + margin,
        basis=a["basis"],
        # From very few sites an interval can be narrow by luck.
        clear=(change.abs() > margin) & (np.minimum(a["n"], b["n"]) >= MIN_SITES),
        sites_differ=pairs["sites_differ"],
    )
    return changes.sort_values([*_KEYS, "from_year", "to_year"], ignore_index=True)
