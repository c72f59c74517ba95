import pytest
from hypothesis import given
from hypothesis import strategies as st

from salmostat.core.formula import formula_text, parse_formula


@pytest.mark.parametrize(
    ("typed", "expanded"),
    [
        ("a * b", "a + b + a:b"),
        ("~ a:b + c", "c + a:b"),
        ("(a + b) * pass - a:pass", "a + b + pass + b:pass"),
        ("a * b:c", "a + b:c + a:b:c"),
        ("s(doy, by=lifestage) + log(uca)", "log(uca) + s(doy):lifestage"),
        ("mrf(area, 4) + re(team) + factor(year) + s(log(x))", "mrf(area, k=4) + re(team) + C(year) + s(log(x))"),
        ("1", "1"),
    ],
)
def test_formulas_expand_as_in_r(typed, expanded):
    assert formula_text(parse_formula(typed)) == expanded
    assert parse_formula(expanded) == parse_formula(typed)


@pytest.mark.parametrize(
    "typed",
    [
        *("open('x', 'w')", "a.b", "I(a + 1)", "log(print(1))", "s(x, k=5)", "mrf(a)", "mrf(a, k=1)", "a[0]", "y ~ x"),
        *("a - 1", "0 + a", "re(team) * a", "a +", "a ** 2", "a # + b", "(" * 900, "*".join("abcdefghijklmnopqrst")),
    ],
)
def test_anything_else_is_refused(typed):
    with pytest.raises(ValueError, match=r"formula|intercept|interaction"):
        parse_formula(typed)


@given(st.text("abs C()+-*:,=1 ", max_size=20))
def test_any_text_is_refused_or_survives_a_round_trip(typed):
    try:
        formula = parse_formula(typed)
    except ValueError:
        return
    assert parse_formula(formula_text(formula)) == formula
