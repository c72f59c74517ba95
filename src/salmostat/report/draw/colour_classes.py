"""Values as classes of colour, which read better on a small map than a smooth scale."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from salmostat.report.draw.palette import DIVERGING, NO_DATA, SEQUENTIAL, ramp


@dataclass(frozen=True)
class Classes:
    """A value at a break belongs to the class above it."""

    breaks: Sequence[float]
    palette: Sequence[str]
    labels: Sequence[str]

    def colours(self, values: Any) -> np.ndarray:
        """The colour of each value; grey where it is missing."""
        numbers = _floats(values)
        found = np.asarray(self.palette)[np.searchsorted(self.breaks, numbers, side="right")]
        return np.where(np.isnan(numbers), NO_DATA, found)

    @property
    def entries(self) -> dict[str, Any]:
        """For `style.legend`."""
        return dict(zip(self.labels, self.palette, strict=True))


def classes_at(breaks: Sequence[float], colours: list[str] = SEQUENTIAL) -> Classes:
    """Classes divided at these values."""
    words = [f"{value:,.10g}".replace("-", "−") for value in breaks]
    inner = [f"{low} to {high}" for low, high in pairwise(words)]
    labels = [f"under {words[0]}", *inner, f"{words[-1]} or more"] if words else ["all"]
    return Classes(breaks, ramp(len(labels), colours), labels)


def classes_of(values: Any, n: int = 6, colours: list[str] = SEQUENTIAL) -> Classes:
    """Up to `n` classes with round limits, each holding a like number of the values."""
    numbers = _floats(values)
    numbers = numbers[np.isfinite(numbers)]
    if not len(numbers) or numbers.min() == numbers.max():
        return Classes([], ramp(1, colours), [f"{numbers[0]:,.3g}" if len(numbers) else "no value"])
    cuts = np.unique(np.quantile(numbers, np.arange(1, n) / n))
    cuts = cuts[cuts > numbers.min()] if cuts.max() > numbers.min() else np.unique(numbers)[1:2]
    for figures in range(1, 8):
        breaks = sorted({float(f"{cut:.{figures}g}") for cut in cuts})
        # Fewer classes are better than a very narrow one.
        if (
            len(breaks) >= min(len(cuts), 2 if figures > 1 else n)
            and numbers.min() < breaks[0]
            and breaks[-1] <= numbers.max()
        ):
            break
    return classes_at(breaks, colours)


def _floats(values: Any) -> np.ndarray:
    return pd.Series(values).to_numpy(dtype=float, na_value=np.nan)


# A density as a percentage of its benchmark. The breaks at 50 and 100 are those of the grades.
SHARE = classes_at([25, 50, 100, 150, 200], DIVERGING)
