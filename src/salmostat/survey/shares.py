"""Limits for a share of river, such as that with fish or that in a class."""

import numpy as np
import pandas as pd
from scipy.special import betaincinv


def share_limits(means: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """90% Clopper-Pearson limits for a proportion, at its effective sample size (after Korn and Graubard 1998).

    `means` needs an indicator's `mean`, its `unbiased` variance and `n`. Normal limits would not do, because they can
    lie outside 0 and 1, and have no width when the proportion is 0 or 1.
    """
    share, n = means["mean"].to_numpy().clip(0, 1), means["n"].to_numpy(dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        effective_n = np.fmin(n, share * (1 - share) / means["unbiased"].to_numpy())
    effective_n = np.where((share < 1e-9) | (share > 1 - 1e-9), n, effective_n)
    hits, misses = share * effective_n, (1 - share) * effective_n
    return (
        np.where(hits > 1e-6, betaincinv(hits, misses + 1, 0.05), 0.0),
        np.where(misses > 1e-6, betaincinv(hits + 1, misses, 0.95), 1.0),
    )
