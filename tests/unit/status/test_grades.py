import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from salmostat import grade, overall_grade
from salmostat.status.grades import grade_table, graded
from salmostat.survey.total import TrueMean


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


@given(st.floats(0, 3), st.floats(0, 3), st.floats(0, 2))
def test_more_fish_never_worsen_a_grade(mean, more, margin):
    assert grade(mean + more, mean + more - margin, mean + more + margin, 1) <= grade(
        mean, mean - margin, mean + margin, 1
    )


def test_few_sites_have_no_grade_and_close_calls_are_marked():
    mean = np.array([1.02, 0.2, 2.0, 2.0])
    table = pd.DataFrame({"name": list("AABB"), "lifestage": ["fry", "parr"] * 2, "n": [5, 5, 5, 4], "mean": mean})
    table = table.assign(
        lower=mean - 0.3, upper=mean + 0.3, benchmark=1.0, frame="surveyed", year=2020, species="trout"
    )
    grades = grade_table(graded(table, mean * 0.9, mean * 1.1).assign(scale="region", basis="", benchmark_source=""))
    assert grades[["fry", "parr", "overall"]].fillna(0).to_numpy().tolist() == [[1, 3, 2], [1, 0, 0]]
    assert grades[["fry_close", "parr_close", "overall_close"]].to_numpy().tolist() == [
        [True, False, False],
        [False] * 3,
    ]


def test_total_limits_and_the_chance_of_exceeding_them_agree_even_with_no_fish():
    truth = TrueMean(*np.array([[0.2, 0.0], [0.05, 0.0], [9, 9], [20, 20], [0.3, 0.3]]))
    assert truth.chance_above(truth.quantile(0.95), np.zeros(2)) == pytest.approx([0.05, 0.05])
    assert truth.quantile(0.05)[1] == 0
    assert truth.quantile(0.95)[1] == pytest.approx(0.3 * 3 / 20, rel=0.1)  # the rule of three
