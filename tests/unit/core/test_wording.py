"""Numbers and lists as the report words them."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from salmostat.core import wording


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (wording.number(12345.6), "12,346"),
        (wording.number(0.012345), "0.0123"),
        (wording.number(9.999), "10.0"),
        (wording.number(-0.04, 1), "0.0"),
        (wording.number(-1.26, 1), "−1.3"),
        (wording.number(pd.NA), "–"),
        (wording.rounded(43714.6), "43,700"),
        (wording.percent(0.001), "<1%"),
        (wording.percent(0.999), ">99%"),
        (wording.percent(1), "100%"),
        (wording.chance(1), ">99%"),
        (wording.count(1, "site"), "1 site"),
        (wording.listed("ABCDE", 3), "A, B and 3 others"),
        (wording.years([2021, 2018, 2019]), "2018, 2019 and 2021"),
        (wording.ordinal(112), "112th"),
    ],
)
def test_wording(text, expected):
    assert text == expected


@given(st.floats(1e-5, 1e12))
def test_a_worded_number_keeps_three_figures(value):
    assert float(wording.number(value).replace(",", "")) == pytest.approx(value, rel=5.01e-3)
