"""Random draws, and their summaries."""

import zlib

import numpy as np
from scipy.special import ndtri


def generator(seed: int, *keys: object) -> np.random.Generator:
    """A separate random stream for each river, year and purpose, so that new data leave other results unchanged."""
    return np.random.default_rng([seed, *(zlib.crc32(str(key).encode()) for key in keys)])


def within_limits(z: np.ndarray, low: float, high: float) -> np.ndarray:
    """Factors with a median of 1 and these 5th and 95th percentiles, log-normal on each side, at normal scores `z`."""
    return np.where(z < 0, 1 / low, high) ** (z / ndtri(0.95)) if low != high else np.ones(z.shape)


def spread(draws: np.ndarray) -> tuple[float, float, float]:
    """The median, and the 5th and 95th percentiles. One draw stands for a value whose error is not known."""
    if draws.size == 1:
        return float(draws.item()), np.nan, np.nan
    median, low, high = np.quantile(draws, [0.5, 0.05, 0.95])
    return float(median), float(low), float(high)


def chance(met: np.ndarray) -> float:
    """The share of draws that meet a condition; not known from one draw."""
    return float(met.mean()) if met.size > 1 else np.nan


def ratio(top: np.ndarray, bottom: np.ndarray, otherwise: float = 0) -> np.ndarray:
    """`top / bottom`, with `otherwise` where there is nothing to divide by."""
    shape = np.broadcast_shapes(np.shape(top), np.shape(bottom))
    return np.divide(top, bottom, out=np.full(shape, float(otherwise)), where=bottom != 0)
