"""Limits for a share of river, such as that with fish or that in a class."""

import numpy as np
import pandas as pd
from scipy.special import betaincinv


def share_limits(means: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """90% limits from an indicator's `mean`, `unbiased` variance and `n`.

    The usual limits pass 0 and 1 and vanish at them, so these are exact binomial ones at the effective size.
    """
    share, n = means["mean"].to_numpy().clip(0, 1), means["n"].to_numpy(dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        size = np.fmin(n, share * (1 - share) / means["unbiased"].to_numpy())
    size = np.where((share < 1e-9) | (share > 1 - 1e-9), n, size)
    hits, misses = share * size, (1 - share) * size
    return (
        np.where(hits > 1e-6, betaincinv(hits, misses + 1, 0.05), 0.0),
        np.where(misses > 1e-6, betaincinv(hits + 1, misses, 0.95), 1.0),
    )
