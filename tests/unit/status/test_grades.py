import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from salmostat import grade
from salmostat.status.grades import grade_table, graded


@given(st.floats(0, 3), st.floats(0, 3), st.floats(0, 2))
def test_more_fish_never_worsen_a_grade(mean, more, margin):
    assert grade(mean + more, mean + more - margin, mean + more + margin, 1) <= grade(
        mean, mean - margin, mean + margin, 1
    )


def test_few_sites_have_no_grade_and_close_calls_are_marked():
    mean = np.array([1.02, 0.2, 2.0, 2.0])
    table = pd.DataFrame({"name": list("AABB"), "lifestage": ["fry", "parr"] * 2, "n": [5, 5, 5, 4], "mean": mean})
    table = table.assign(
        lower=mean - 0.3,
        upper=mean + 0.3,
        benchmark=1.0,
        frame="surveyed",
        year=2020,
        species="trout",
        missing=0,
        frame_share=1.0,
    )
    grades = grade_table(graded(table, mean * 0.9, mean * 1.1).assign(scale="region", basis="", benchmark_source=""))
    assert grades[["fry", "parr", "overall"]].fillna(0).to_numpy().tolist() == [[1, 3, 2], [1, 0, 0]]
    assert grades[["fry_close", "parr_close", "overall_close"]].to_numpy().tolist() == [
        [True, False, False],
        [False] * 3,
    ]
