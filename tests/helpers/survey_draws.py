"""Survey draws on frames of plain lines, and a measure of their spatial balance."""

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from salmostat.core.problems import Problems
from salmostat.schema.config.survey_design import DesignSettings
from salmostat.survey.draw import draw_sites


def frame_of(lines, **columns):
    table = {"edge": [f"e{k}" for k in range(len(lines))], "stratum": "A", "length_km": shapely.length(lines) / 1000}
    return pd.DataFrame(table | {"geometry": lines} | columns)


def draw(frame, seed=1, legacy=None, problems=None, **settings):
    problems = Problems() if problems is None else problems
    return draw_sites(frame, DesignSettings(**settings), 2030, seed, problems, legacy)


def balance(frame, samples):
    """The mean of (v − 1)², v being the inclusion mass nearest each site of an equal-probability sample."""
    lines = shapely.segmentize(frame["geometry"].to_numpy(), 200)
    xy, owner = shapely.get_coordinates(lines, return_index=True)
    within = owner[1:] == owner[:-1]
    middle, mass = ((xy[1:] + xy[:-1]) / 2)[within], np.hypot(*np.diff(xy, axis=0).T)[within]
    scores = []
    for sample in samples:
        nearest = KDTree(sample[["x", "y"]]).query(middle)[1]
        scores.append(np.mean((np.bincount(nearest, mass, len(sample)) / mass.sum() * len(sample) - 1) ** 2))
    return np.mean(scores)
