"""A GRTS draw at national size, and at ten times that."""

import numpy as np
import pandas as pd
import shapely
from timing import Timing, timed

from salmostat.core.problems import Problems
from salmostat.schema.config.survey_design import DesignSettings
from salmostat.survey.draw import draw_sites

STRATA = 36


def winding_frame(count: int) -> pd.DataFrame:
    """Lines of twelve vertices and about 600 m, in square strata, with unequal benchmarks."""
    rng = np.random.default_rng(1)
    side = 45_000 * np.sqrt(count / 61_000)
    start = rng.uniform(0, 6 * side, (count, 2))
    lines = shapely.linestrings(start[:, None] + np.cumsum(rng.normal(25, 30, (count, 12, 2)), axis=1))
    return pd.DataFrame(
        {
            "edge": [f"E{k}" for k in range(count)],
            "stratum": [f"S{k:02.0f}" for k in (start // side) @ (6, 1)],
            "length_km": shapely.length(lines) / 1000,
            "benchmark": rng.lognormal(-2, 0.6, count),
            "geometry": lines,
        }
    )


def _draw(lines: int, sites: int, target: float | None) -> Timing:
    frame, settings = winding_frame(lines), DesignSettings.model_validate({"sites": sites})
    seconds = timed(lambda: draw_sites(frame, settings, 2030, 1, Problems()))
    return Timing(
        f"GRTS: {STRATA} strata, {lines:,} lines, {sites} + {sites} sites each",
        seconds,
        target,
        "R: 6.7 s" if target else "",
    )


def measure() -> list[Timing]:
    return [_draw(61_092, 24, 0.35), _draw(610_920, 240, None)]
