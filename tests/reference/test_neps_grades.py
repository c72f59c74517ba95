"""Grades against the figures of the NEPS 2021 report."""

import numpy as np
import pytest

from salmostat import grade, overall_grade


def test_the_matrix_of_neps_2021_figure_4():
    assert [[overall_grade(fry, parr) for fry in (1, 2, 3)] for parr in (1, 2, 3)] == [[1, 1, 2], [1, 2, 2], [2, 2, 3]]


@pytest.mark.parametrize(
    ("mean", "lower", "upper", "expected"),
    [
        *((1.2, 0.1, 2.3, 1), (1.2, 0.0, 2.4, 2), (1.0, 0.9, 1.1, 2), (0.6, 0.2, 1.0, 2)),
        *((0.8, 0.7, 0.9, 3), (0.5, -0.1, 1.1, 3), (0.0, 0.0, 0.0, 3), (1.2, np.nan, np.nan, None)),
    ],
)
def test_the_scenarios_of_neps_2021_figure_3(mean, lower, upper, expected):
    assert grade(mean, lower, upper, benchmark=1) == expected
